"""What a crowd is compared by: the number of occupied edges, in bins, and the kind of its ends."""

from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Floats, Integers

# A crowd and its equilibrium each come as this many independent groups, which give the errors.
GROUPS = 16
OPEN, CLOSED = 0, 1  # kinds; any further ones are open too
OPEN_OR_CLOSED = np.zeros((0, 0), np.uint8)  # in place of a table of kinds
_MOST_BINS = 256
_BINS_PER_DEVIATION = 3
_DISTANCES, _REMOTENESSES = 6, 3


def kinds_of_ends(graph: Graph) -> Integers:
    """By [u, v]: closed, or the classes of the pair's distance and of its remoteness.

    On a long arm the count of edges settles well before the ends have found their way along it.
    """
    apart = np.array([distances_from(graph, v) for v in range(graph.n)], np.int64)
    remoteness, is_open = apart.sum(axis=0) + apart.sum(axis=1, keepdims=True), apart > 0
    far, remote = (
        np.searchsorted(np.quantile(np.unique(each[is_open]), np.arange(1, count) / count), each)
        for each, count in ((apart, _DISTANCES), (remoteness, _REMOTENESSES))
    )
    kinds = _REMOTENESSES * far + remote
    return np.where(is_open, kinds + (kinds >= CLOSED), CLOSED).astype(np.uint8)


def count_kinds(kinds: Integers) -> int:
    return int(kinds.max(initial=CLOSED)) + 1


class Bins(NamedTuple):
    """`number` bins of `width` edges, from 0. The last also takes all that lies beyond it."""

    width: int
    number: int

    @classmethod
    def suiting(cls, edges: Floats, weights: Floats) -> "Bins":
        """Finer bins would add noise, and hardly any distance."""
        mean = np.average(edges, weights=weights)
        deviation = np.sqrt(np.average((edges - mean) ** 2, weights=weights))
        top = int(edges.max()) + 1
        width = max(int(deviation / _BINS_PER_DEVIATION), top // (_MOST_BINS - 1) + 1)
        # The closed states of a bipartite graph are all even, and would fill odd bins by turns.
        width += width % 2 if width > 1 else 0
        return cls(width, top // width + 1)

    def of(self, edges: Floats | Integers) -> Integers:
        return np.minimum(edges.astype(np.int64) // self.width, self.number - 1)
