"""Dicts: of each vertex's neighbours, of each edge's coupling, or of columns."""

from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes
from kernel.graphs.files.headers import named_columns
from kernel.graphs.graph import Limits
from kernel.graphs.objects.edges import Edges, each_edge_once
from kernel.graphs.objects.frames import Table, read_table
from kernel.graphs.simplify import Links

_NUMBER = (Real, np.bool_)
_AS_NEIGHBOURS = "If it gives each vertex's neighbours, use --format adjlist."


def read_mapping(source: Mapping[Any, Any], format: str | None, limits: Limits) -> Links:
    limits.check(0, len(source))
    if format in (None, "edgelist") and all(_is_edge(*item) for item in source.items()):
        edges = Edges(limits)
        for (u, v), value in source.items():
            edges.add(u, v, _attributes(value))
        return edges.links()
    if format not in (None, "adjlist"):
        return read_table(table_of_columns(source), format, limits)
    if format is None:
        _refuse_lookalikes(source)
    return _read_neighbours(source, limits)


def table_of_columns(source: Mapping[Any, Any]) -> Table:
    if not _has_columns(source):
        raise InputError("The dict is no table: its values are not lists of one length.")
    columns = []
    for given in source.values():
        cells = list(given.values() if isinstance(given, Mapping) else given)
        numeric = all(isinstance(cell, _NUMBER) for cell in cells)
        columns.append(np.array(cells) if numeric else np.fromiter(cells, object))
    return Table(list(source), columns)


def _has_columns(source: Mapping[Any, Any]) -> bool:
    if not all(isinstance(value, Collection) for value in source.values()):
        return False
    return len({len(value) for value in source.values()}) == 1


def _is_edge(key: object, value: object) -> bool:
    if not (isinstance(key, tuple) and len(key) == 2):
        return False
    if isinstance(value, Mapping):
        return all(isinstance(name, str) and not isinstance(value[name], Mapping) for name in value)
    return isinstance(value, _NUMBER)


def _attributes(value: object) -> Attributes:
    return value.items() if isinstance(value, Mapping) else (("weight", value),)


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
        not isinstance(column, Mapping) and all(isinstance(cell, _NUMBER) for cell in column)
        for column in columns
    ):
        raise InputError(
            "The dict's values make a square. If it is an adjacency matrix, use --format matrix. "
            + _AS_NEIGHBOURS
        )


def _read_neighbours(source: Mapping[Any, Any], limits: Limits) -> Links:
    limits.check(len(source), 0)
    edges = Edges(Limits(limits.vertices, 2 * limits.edges))  # each may be given from both ends
    for vertex in source:
        edges.vertex(vertex)
    tuple_names = any(isinstance(vertex, tuple) for vertex in source)
    for vertex, neighbours in source.items():
        if isinstance(neighbours, str | bytes) or not isinstance(neighbours, Iterable):
            raise InputError(
                f"A dict gives a list of neighbours for each vertex, but for {quoted(vertex)} it "
                f"gives {quoted(neighbours)}. If each item is an edge, pass its items()."
            )
        if isinstance(neighbours, Mapping):
            for neighbour, value in neighbours.items():
                _add_valued(edges, vertex, neighbour, value)
            continue
        for entry in neighbours:
            paired = isinstance(entry, tuple | list) and len(entry) == 2
            valued = paired and isinstance(entry[1], (*_NUMBER, Mapping))
            if valued and (not tuple_names or isinstance(entry[0], tuple)):
                _add_valued(edges, vertex, *entry)
            else:
                edges.add(vertex, entry)
    links = each_edge_once(edges.links())
    limits.check(0, len(links.ends))
    return links


def _add_valued(edges: Edges, u: object, v: object, value: Any) -> None:
    if isinstance(value, Mapping) and value and all(isinstance(a, Mapping) for a in value.values()):
        for attributes in value.values():  # a multigraph's, by key
            edges.add(u, v, attributes.items())
    elif isinstance(value, _NUMBER) and not np.isfinite(float(value)):
        raise InputError(
            f"The dict gives {value} for {quoted(u)} and {quoted(v)}. Put 0 wherever there is no "
            "edge."
        )
    elif not isinstance(value, _NUMBER) or value:  # as in a matrix, 0 is no edge
        edges.add(u, v, _attributes(value))
