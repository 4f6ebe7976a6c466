"""Spread marks along open edges until nothing changes, in every bit at once."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Integers
from kernel.machine.jit import compiled, hot, inlined
from kernel.machine.vectors import Vector, any_bit, load, repeated, store


class Route(NamedTuple):
    """The edges in the order of a sweep, on vertices renumbered in the order that it meets them."""

    ends: Integers  # [edge, end]
    places: Integers  # by the graph's own vertex


_routes: WeakKeyDictionary[Graph, Route] = WeakKeyDictionary()


def route_through(graph: Graph) -> Route:
    """Outward from one vertex, so that a sweep carries a mark far.

    Edges then go in rounds that share no vertex, or each would wait for the last one's store.
    """
    if graph not in _routes:
        rank = np.argsort(np.argsort(distances_from(graph, 0), kind="stable"))
        edges = graph.edges[np.lexsort(np.sort(rank[graph.edges], axis=1).T)]
        edges = edges[np.argsort(_rounds(edges, graph.n), kind="stable")]
        _, first_met = np.unique(edges, return_index=True)
        places = np.argsort(np.argsort(first_met)).astype(np.uint32)
        _routes[graph] = Route(places[edges], places)
    return _routes[graph]


@compiled
def _rounds(edges: Integers, n: int) -> Integers:
    """The earliest round for each edge that keeps the order of the edges at every vertex."""
    rounds, last = np.zeros(len(edges), np.int64), np.zeros(n, np.int64)
    for edge in range(len(edges)):
        u, v = edges[edge, 0], edges[edge, 1]
        rounds[edge] = last[u] = last[v] = max(last[u], last[v]) + 1
    return rounds


@inlined
def _cross(ends: Integers, bonds: Integers, marks: Integers, edge: int) -> Vector:
    u, v = ends[np.uint64(edge), 0], ends[np.uint64(edge), 1]
    at_u, at_v = load(marks, u), load(marks, v)
    crossing = (at_u ^ at_v) & load(bonds, edge)
    store(marks, u, at_u | crossing)
    store(marks, v, at_v | crossing)
    return crossing


@hot
def spread(ends: Integers, bonds: Integers, marks: Integers) -> int:
    """Returns the number of sweeps, which go forward and back in turn."""
    sweeps = 0
    while True:
        crossed = repeated(0)
        if sweeps % 2:
            for edge in range(len(ends) - 1, -1, -1):
                crossed |= _cross(ends, bonds, marks, edge)
        else:
            for edge in range(len(ends)):
                crossed |= _cross(ends, bonds, marks, edge)
        sweeps += 1
        if not any_bit(crossed):
            return sweeps
