"""What the samplers of the random-cluster model share."""

import numpy as np

from kernel.chains.protocol import Formula, Means
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Integers, Word
from kernel.machine.jit import compiled, inlined


def means_of_joined_pairs(graph: Graph, column: int) -> Means:
    """⟨M²⟩ = ⟨Σ size²⟩, from Σ size² − n: the ordered pairs of distinct vertices in one cluster."""
    n = graph.n
    return {"squared_magnetisation": (Formula(column, 1, n, ceiling=n * (n - 1)),)}


@inlined
def unite(parents: Integers, u: Word, v: Word) -> None:
    """Rem's union: climb from both ends at once, and splice each vertex under the lower parent."""
    while parents[u] != parents[v]:
        if parents[u] < parents[v]:
            u, v = v, u
        above = parents[u]
        parents[u] = parents[v]
        if above == u:
            break
        u = above


@compiled
def cluster_roots(n: int, edges: Integers, bonds: Flags) -> Integers:
    """For each vertex, the lowest that the bonds join it to."""
    roots = np.arange(n).astype(np.uint32)
    for edge in np.flatnonzero(bonds):
        unite(roots, edges[edge, 0], edges[edge, 1])
    for v in range(n):
        roots[v] = roots[roots[v]]
    return roots
