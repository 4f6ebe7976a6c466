"""Orders in which to eliminate vertices. Each suits some graphs; none is best for all."""

import heapq
import random
from collections.abc import Iterator

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Integers

# The greedy searches run in Python, so they are kept to graphs of this many edges.
_GREEDY_EDGES = 100_000
_SWEEP_EDGES = 40_000  # over all the sweeps together
_MAX_SWEEPS = 100
_PEELED_DEGREE = 3

Neighbours = dict[int, set[int]]


def candidate_orders(graph: Graph, max_width: int, effort: float) -> Iterator[Integers]:
    """The quickest to find come first. A greedy search is dropped once it passes `max_width`."""
    vertices = np.arange(graph.n)
    if lattice := graph.lattice:
        longest_first = np.argsort(np.negative(lattice.sides), kind="stable").tolist()
        yield vertices.reshape(lattice.shape).transpose(*longest_first, -1).ravel()
    else:
        yield vertices
    remote = int(distances_from(graph, 0).argmax())
    yield np.argsort(-distances_from(graph, remote), kind="stable")  # leaves first, on a tree
    if graph.m > _GREEDY_EDGES * effort:
        return

    core: Neighbours = {v: set() for v in range(graph.n)}
    for u, v in graph.edges.tolist():
        core[u].add(v)
        core[v].add(u)
    peeled = _remove_by_least_degree(core, _PEELED_DEGREE)
    rest = _remove_by_least_degree({v: set(near) for v, near in core.items()}, max_width)
    if len(rest) == len(core):
        yield np.array(peeled + rest)
    sweeps = min(_MAX_SWEEPS, _SWEEP_EDGES // graph.m) * effort if core else 0
    for seed in range(int(sweeps)):
        if swept := _sweep(core, max_width, random.Random(seed)):
            yield np.array(peeled + swept)


def _remove_by_least_degree(neighbours: Neighbours, max_degree: int) -> list[int]:
    """Eliminate vertices, joining the neighbours of each, until all have too high a degree."""
    heap = sorted((len(near), v) for v, near in neighbours.items())
    order = []
    while heap and heap[0][0] <= max_degree:
        degree, v = heapq.heappop(heap)
        if v not in neighbours or len(neighbours[v]) != degree:
            continue
        order.append(v)
        near = neighbours.pop(v)
        for u in near:
            neighbours[u] |= near
            neighbours[u] -= {u, v}
            heapq.heappush(heap, (len(neighbours[u]), u))
    return order


def _sweep(neighbours: Neighbours, max_width: int, ties: random.Random) -> list[int] | None:
    """Grow one connected region, always by the vertex that adds least to its frontier."""
    frontier = [ties.choice(list(neighbours))]
    reached, order = set(frontier), []
    while frontier:
        v = min(frontier, key=lambda u: len(neighbours[u] - reached) + ties.random())
        order.append(v)
        frontier.remove(v)
        frontier += neighbours[v] - reached
        reached |= neighbours[v]
        if len(frontier) > max_width:
            return None
    return order
