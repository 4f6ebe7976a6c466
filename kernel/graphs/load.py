"""One door for every way of naming a graph."""

import math
import numbers
import os
from pathlib import Path
from typing import Any

import numpy as np

from kernel.errors import InputError
from kernel.graphs.families import FAMILIES, graph_from_spec, split_spec
from kernel.graphs.files.formats import file_bytes, read_links
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.simplify import Links, connected, simplify
from kernel.inputs import whole_number


def load_graph(
    source: object,
    *,
    format: str | None = None,
    graph_seed: int = 0,
    largest_component: bool = False,
    ignore_weights: bool = False,
) -> Graph:
    """Make a connected simple graph from a spec, a file's path or a networkx graph.

    Every function that takes a graph calls this. Call it yourself to give it options, or to
    build a large graph only once.

    >>> load_graph("torus:16").size
    GraphSize(n=256, m=512, max_degree=4)
    """
    if isinstance(source, Graph):
        graph = source
    elif isinstance(source, str | os.PathLike) and _is_path(source):
        path = Path(source)
        links = read_links(path.name, file_bytes(path, Limits()), Limits(), format)
        graph = simplify(path.name, links, ignore_weights)
    elif isinstance(source, str):
        graph = graph_from_spec(source, whole_number(graph_seed, "graph seed"), Limits())
    else:
        graph = simplify("networkx graph", links_from_networkx(source), ignore_weights)
    return connected(graph, largest_component)


def _is_path(source: str | os.PathLike[str]) -> bool:
    """A family's name wins over a file of that name, which ``./name`` still reaches."""
    if not isinstance(source, str):
        return True
    family, size = split_spec(source)
    if family in FAMILIES or "\0" in source:
        return False
    return os.path.lexists(source) or any(mark in family for mark in "./\\") or "\\" in size


def links_from_networkx(source: Any) -> Links:
    import networkx as nx  # slow to import, and specs never need it

    if not isinstance(source, nx.Graph):
        raise InputError(
            "A graph is a spec such as 'torus:16', a path or a networkx graph, "
            f"not a {type(source).__name__}."
        )
    Limits().check(len(source), source.number_of_edges())
    index = {label: place for place, label in enumerate(source)}
    edges = list(source.edges(data="weight"))
    return Links(
        labels=list(index),
        ends=np.array([(index[u], index[v]) for u, v, _ in edges], dtype=np.int64),
        weights=np.array(
            [float(w) if isinstance(w, numbers.Real) else math.nan for *_, w in edges]
        ),
        directed=source.is_directed(),
    )
