"""Spread marks along open edges until nothing changes, in every bit at once.

Sweeps over all the edges do most of it. The slowest of the 256 chains would need twice as many
again, so once few edges are crossed a queue follows just those.
"""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Flags, Integers, Word
from kernel.machine.jit import compiled, hot, inlined
from kernel.machine.vectors import Vector, any_bit, load, store

_EDGES_PER_CROSSING = 16  # with fewer crossings than that, the queue is faster


class Route(NamedTuple):
    """The edges in the order of a sweep, on vertices renumbered in the order that it meets them."""

    ends: Integers  # [edge, end]
    places: Integers  # by the graph's own vertex
    offsets: Integers
    arcs: Integers  # (neighbour, edge) rows


class Trail(NamedTuple):
    """Room for `spread` to work in."""

    queue: Integers  # a ring of vertices
    queued: Flags

    @classmethod
    def along(cls, route: Route) -> "Trail":
        n = len(route.places)
        return cls(np.zeros(1 << n.bit_length(), np.uint32), np.zeros(n, bool))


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
        renumbered = Graph(graph.name, graph.n, places[edges])
        _routes[graph] = Route(renumbered.edges, places, renumbered.offsets, renumbered.arcs)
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
def _cross(ends: Integers, bonds: Integers, marks: Integers, edge: Word) -> Vector:
    u, v = ends[np.uint64(edge), 0], ends[np.uint64(edge), 1]
    at_u, at_v = load(marks, u), load(marks, v)
    crossing = (at_u ^ at_v) & load(bonds, edge)
    store(marks, u, at_u | crossing)
    store(marks, v, at_v | crossing)
    return crossing


@inlined
def _sweep(ends: Integers, bonds: Integers, marks: Integers, first: int, turn: int) -> int:
    """Returns about how many edges a mark crossed: it looks at one in four."""
    crossings = 0
    for group in range(len(ends) // 4):
        edge = first + 4 * turn * group
        crossings += 4 * any_bit(_cross(ends, bonds, marks, edge))
        for later in range(1, 4):
            _cross(ends, bonds, marks, edge + turn * later)
    return crossings


@hot
def spread(route: Route, bonds: Integers, marks: Integers, trail: Trail) -> None:
    ends, m = route.ends, len(route.ends)
    while _sweep(ends, bonds, marks, 0, 1) * _EDGES_PER_CROSSING > m:
        if _sweep(ends, bonds, marks, m - 1, -1) * _EDGES_PER_CROSSING <= m:
            break
    taken = added = 0
    for edge in range(m):
        u, v = ends[edge, 0], ends[edge, 1]
        if any_bit((load(marks, u) ^ load(marks, v)) & load(bonds, edge)):
            added = _enqueue(trail, _enqueue(trail, added, u, True), v, True)
    while taken < added:
        u = trail.queue[np.uint64(taken & len(trail.queue) - 1)]
        taken, trail.queued[u], at_u = taken + 1, False, load(marks, u)
        for arc in range(route.offsets[u], route.offsets[u + np.uint64(1)]):
            v, edge = route.arcs[np.uint64(arc), 0], route.arcs[np.uint64(arc), 1]
            at_v = load(marks, v)
            crossing = at_u & ~at_v & load(bonds, edge)
            store(marks, v, at_v | crossing)
            added = _enqueue(trail, added, v, any_bit(crossing))


@inlined
def _enqueue(trail: Trail, added: int, v: Word, wanted: bool) -> Word:
    """Without a branch, which would be mispredicted."""
    was = trail.queued[v]
    trail.queue[np.uint64(added & len(trail.queue) - 1)], trail.queued[v] = v, was | wanted
    return added + (wanted > was)
