"""What a crowd is compared by: the number of occupied edges, in bins, and the kind of its ends.

Where the ends are is also counted on its own, as the noise of a joint count would hide it.
"""

from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.pairs import PairMap, classify, nothing_tracked, separation
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import compiled, inlined

# A crowd and its equilibrium each come as this many independent groups, which give the errors.
GROUPS = 16
OPEN, CLOSED = 0, 1  # kinds; any further ones are open too
OPEN_OR_CLOSED = np.zeros((0, 0), np.uint8)  # in place of a table of kinds
_MOST_BINS = 256
_BINS_PER_DEVIATION = 3
_DISTANCES, _REMOTENESSES = 6, 3
_DISTANCES_ALONE, _HUB_DEGREE = 16, 2  # a hub's is over the mean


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


class Places(NamedTuple):
    """Sorts the ends by their distance and by how many are at hubs. Class 0 is the closed worm."""

    separation: PairMap
    by_distance: Integers  # the first of its three classes
    is_hub: Integers
    number: int  # of classes; 0 switches the count off

    @classmethod
    def on(cls, graph: Graph, wanted: bool = True) -> "Places":
        apart = separation(graph) if wanted else nothing_tracked(graph)
        distances = np.arange(apart.table.max() + 1)
        # Classes widen with the distance, so that a long arm leaves the near ones their detail.
        edges = np.unique(np.geomspace(1, max(len(distances), 2), _DISTANCES_ALONE).astype(int))
        by_distance = 1 + 3 * edges.searchsorted(distances, side="right")
        is_hub = (graph.degrees > _HUB_DEGREE * graph.degrees.mean()).astype(np.uint8)
        return cls(apart, by_distance, is_hub, int(by_distance[-1]) + 3 if wanted else 0)


@inlined
def place_of(places: Places, a: Word, b: Word) -> Word:
    first = places.by_distance[classify(places.separation, a, b)]
    return 0 if a == b else first + np.int64(places.is_hub[a]) + np.int64(places.is_hub[b])


@compiled
def places_of(places: Places, heads: Integers, tails: Integers) -> Integers:
    return np.array([place_of(places, heads[i], tails[i]) for i in range(len(heads))])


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
