"""Dicts: of each vertex's neighbours, of each edge's coupling, or of columns."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from kernel.errors import InputError
from kernel.graphs.files.headers import named_columns
from kernel.graphs.files.neighbours import NUMBER, lists_edges, read_dict
from kernel.graphs.graph import Limits
from kernel.graphs.objects.edges import Edges, label_of
from kernel.graphs.objects.frames import FrameTable, read_table
from kernel.graphs.simplify import Links

_AS_NEIGHBOURS = "If it gives each vertex's neighbours, use --format adjlist."


def read_mapping(source: Mapping[Any, Any], format: str | None, limits: Limits) -> Links:
    limits.check(0, len(source))
    of_edges = format in (None, "edgelist") and lists_edges(source)
    if not of_edges and format not in (None, "adjlist"):
        return read_table(table_of_columns(source), format, limits)
    if not of_edges and format is None:
        _refuse_lookalikes(source)
    edges = Edges(Limits(limits.vertices, 2 * limits.edges))  # each may be given from both ends
    links = read_dict(edges, source, label_of, of_edges)
    limits.check(0, len(links.ends))
    return links


def table_of_columns(source: Mapping[Any, Any]) -> FrameTable:
    if not _has_columns(source):
        raise InputError("The dict is no table: its values are not lists of one length.")
    columns = []
    for given in source.values():
        cells = list(given.values() if isinstance(given, Mapping) else given)
        numeric = all(isinstance(cell, NUMBER) for cell in cells)
        columns.append(np.array(cells) if numeric else np.fromiter(cells, object))
    return FrameTable(list(source), columns)


def _has_columns(source: Mapping[Any, Any]) -> bool:
    values = source.values()
    return all(isinstance(each, Collection) for each in values) and len(set(map(len, values))) == 1


def _refuse_lookalikes(source: Mapping[Any, Any]) -> None:
    has_edges = "edges" in source or "links" in source
    if has_edges and ("nodes" in source or "vertices" in source or len(source) == 1):
        raise InputError(
            "The dict seems to hold a graph's parts. Pass its list of edges alone, or a networkx "
            f"graph that is made from it. {_AS_NEIGHBOURS}"
        )
    if len(source) < 2 or not _has_columns(source):
        return
    columns = list(source.values())
    headings = all(isinstance(key, str) for key in source) and not any(
        isinstance(cell, str) and cell in source for column in columns for cell in column
    )
    if headings and (named_columns(list(source)) or len(source) <= 3 < len(columns[0])):
        raise InputError(
            "The dict's keys may be the names of columns. If it is a table of edges, use "
            f"--format edgelist. {_AS_NEIGHBOURS}"
        )
    if len(columns[0]) == len(source) and all(
        not isinstance(column, Mapping) and all(isinstance(cell, NUMBER) for cell in column)
        for column in columns
    ):
        raise InputError(
            "The dict's values make a square. If it is an adjacency matrix, use --format matrix. "
            + _AS_NEIGHBOURS
        )
