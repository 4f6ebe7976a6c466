"""Distances and components, by breadth-first search on the graph's own arrays."""

from collections.abc import Sequence

import numpy as np

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import compiled, inlined

UNREACHED = -1


def distance_rows(graph: Graph, sources: Sequence[int] | Integers) -> Integers:
    """The distance from each source (a row) to each vertex (a column)."""
    return _distance_rows(graph.offsets, graph.arcs, np.array(sources, dtype=np.int64))


def distances_from(graph: Graph, source: int) -> Integers:
    row: Integers = distance_rows(graph, [source])[0]
    return row


def component_of_each_vertex(graph: Graph) -> Integers:
    """Number the components from 0, in the order of their lowest vertices."""
    return _components(graph.offsets, graph.arcs)


def nearest_source(graph: Graph, sources: Integers) -> Integers:
    """For each vertex, the place in `sources` of one that is nearest to it."""
    return _nearest_source(graph.offsets, graph.arcs, sources.astype(np.int64))


@inlined
def are_adjacent(offsets: Integers, neighbours: Integers, u: Word, v: Word) -> Word:
    low, high = np.int64(offsets[u]), np.int64(offsets[u + 1]) - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if neighbours[middle] < v else (low, middle)
    return neighbours[low] == v


@compiled
def _flood(
    offsets: Integers, arcs: Integers, source: int, distance: Integers, queue: Integers
) -> int:
    """Fill in `distance` around `source`. The vertices reached are the first ones in `queue`."""
    distance[source] = 0
    queue[0] = source
    done, reached = 0, 1
    while done < reached:
        u = queue[done]
        done += 1
        for arc in range(offsets[u], offsets[u + 1]):
            v = arcs[arc, 0]
            if distance[v] == UNREACHED:
                distance[v] = distance[u] + 1
                queue[reached] = v
                reached += 1
    return reached


@compiled
def _distance_rows(offsets: Integers, arcs: Integers, sources: Integers) -> Integers:
    n = len(offsets) - 1
    rows = np.full((len(sources), n), UNREACHED, np.int32)
    queue = np.empty(n, np.uint32)
    for row in range(len(sources)):
        _flood(offsets, arcs, sources[row], rows[row], queue)
    return rows


@compiled
def _nearest_source(offsets: Integers, arcs: Integers, sources: Integers) -> Integers:
    nearest = np.full(len(offsets) - 1, UNREACHED, np.int32)
    queue = np.empty(len(nearest), np.uint32)
    for place in range(len(sources)):
        queue[place], nearest[sources[place]] = sources[place], place
    reached = len(sources)
    for done in range(len(nearest)):
        for v in arcs[offsets[queue[done]] : offsets[queue[done] + 1], 0]:
            if nearest[v] == UNREACHED:
                queue[reached], nearest[v] = v, nearest[queue[done]]
                reached += 1
    return nearest


@compiled
def _components(offsets: Integers, arcs: Integers) -> Integers:
    n = len(offsets) - 1
    distance = np.full(n, UNREACHED, np.int32)
    component = np.empty(n, np.int32)
    queue = np.empty(n, np.uint32)
    count = 0
    for source in range(n):
        if distance[source] == UNREACHED:
            for place in range(_flood(offsets, arcs, source, distance, queue)):
                component[queue[place]] = count
            count += 1
    return component
