"""One door for every way of naming a graph."""

import math
import numbers
from typing import Any

import numpy as np

from kernel.errors import InputError
from kernel.graphs.families import graph_from_spec
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.simplify import Links, connected, simplify
from kernel.inputs import whole_number


def load_graph(
    source: object,
    *,
    graph_seed: int = 0,
    largest_component: bool = False,
    ignore_weights: bool = False,
) -> Graph:
    """Make a connected simple graph from a spec or a networkx graph.

    Every function that takes a graph calls this. Call it yourself to give it options, or to
    build a large graph only once.

    >>> load_graph("torus:16").size
    GraphSize(n=256, m=512, max_degree=4)
    """
    if isinstance(source, Graph):
        graph = source
    elif isinstance(source, str):
        graph = graph_from_spec(source, whole_number(graph_seed, "graph seed"), Limits())
    else:
        graph = simplify("networkx graph", links_from_networkx(source), ignore_weights)
    return connected(graph, largest_component)


def links_from_networkx(source: Any) -> Links:
    import networkx as nx  # slow to import, and specs never need it

    if not isinstance(source, nx.Graph):
        raise InputError(
            "A graph is a spec such as 'torus:16' or a networkx graph, "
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
