"""The clusters of a set of open edges, kept up to date as single edges open and close."""

from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Integers, Word
from kernel.machine.jit import hot, inlined


class Clusters(NamedTuple):
    offsets: Integers
    arcs: Integers
    is_open: Flags  # by edge
    labels: Integers  # by vertex
    sizes: Integers  # by label
    spare_labels: Integers  # a stack, whose height is entry 0
    queues: Integers  # [side, place]
    marks: Integers  # by vertex: which side of which search last reached it

    @classmethod
    def singletons(cls, graph: Graph) -> "Clusters":
        n = graph.n
        return cls(
            graph.offsets,
            graph.arcs,
            np.zeros(graph.m, bool),
            np.arange(n, dtype=np.uint32),
            np.ones(n, np.int64),
            np.zeros(n, np.uint32),
            np.zeros((2, n + 1), np.uint32),
            np.full(n, -1, np.int64),
        )


@inlined
def _arcs_from(clusters: Clusters, u: Word) -> range:
    return range(np.uint64(clusters.offsets[u]), np.uint64(clusters.offsets[u + np.uint64(1)]))


@hot
def merge(clusters: Clusters, u: Word, v: Word) -> Word:
    """Relabel the smaller cluster, before an edge joins the two. Returns the gain in Σ size²."""
    labels, sizes, queue = clusters.labels, clusters.sizes, clusters.queues[0]
    if sizes[labels[u]] > sizes[labels[v]]:
        u, v = v, u
    lost, kept = labels[u], labels[v]
    queue[0], labels[u] = u, kept
    done, found = 0, 1
    while found < sizes[lost]:
        for arc in _arcs_from(clusters, queue[done]):
            w = clusters.arcs[arc, 0]
            if clusters.is_open[clusters.arcs[arc, 1]] & (labels[w] == lost):
                queue[found], labels[w] = w, kept
                found += 1
        done += 1
    clusters.spare_labels[0] += 1
    clusters.spare_labels[clusters.spare_labels[0]] = lost
    sizes[kept] += found
    return 2 * found * (sizes[kept] - found)


@hot
def search_apart(clusters: Clusters, u: Word, v: Word, search: Word) -> tuple[Word, Word]:
    """Search from u and v by turns, until the two sides meet or one of them runs out.

    Returns that side and its size, or a size of 0 if they meet. `search` must never repeat.
    """
    queues, marks = clusters.queues, clusters.marks
    queues[0, 0], queues[1, 0] = u, v
    marks[u], marks[v] = 2 * search, 2 * search + 1
    turn, found, found_opposite = 0, 1, 1
    while turn >> 1 < found:
        side = turn & 1
        mark, met = 2 * search + side, False
        for arc in _arcs_from(clusters, queues[side, np.uint64(turn >> 1)]):
            w, is_open = clusters.arcs[arc, 0], clusters.is_open[clusters.arcs[arc, 1]]
            seen = marks[w]
            met |= is_open & (seen == mark ^ 1)
            fresh = is_open & (seen != mark)
            queues[side, np.uint64(found)] = w
            marks[w] = seen + (mark - seen) * fresh
            found += fresh
        if met:
            return 0, 0
        turn, found, found_opposite = turn + 1, found_opposite, found
    return turn & 1, found


@inlined
def split(clusters: Clusters, side: Word, size: Word) -> Word:
    """Give the side that a search exhausted its own label. Returns the loss in Σ size²."""
    old = clusters.labels[clusters.queues[side, 0]]
    new = clusters.spare_labels[clusters.spare_labels[0]]
    clusters.spare_labels[0] -= 1
    for place in range(size):
        clusters.labels[clusters.queues[side, place]] = new
    clusters.sizes[new] = size
    clusters.sizes[old] -= size
    return 2 * size * clusters.sizes[old]
