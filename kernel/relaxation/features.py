"""The features of a worm's state among which the slowest combination is sought.

They count the ends and the occupied edges in each of some groups. On a small graph every vertex and
every edge is a group. On a large one, a group is a hub, or the vertices of like degree in a region.
"""

from typing import Any, NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import distances_from
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import inlined

# The first three are of the whole state. Being closed with edges left tells a loop from a worm, and
# the square of #A singles out the rare long worms that are slowest at high temperature.
CLOSED, LOOP_EDGES, SQUARED_EDGES, FIRST_GROUP = range(4)
_SQUARED_UP_TO = 16

_MOST_SINGLES = 128  # vertices and edges together
_MOST_HUBS = 6
_REGIONS = 24  # shared among the classes of degree


class Features(NamedTuple):
    """The feature that an end at each vertex adds to, and the one that each occupied edge does."""

    of_vertex: Integers
    of_edge: Integers

    @property
    def size(self) -> int:
        return int(self.of_edge.max()) + 1

    @property
    def members(self) -> Integers:
        """How many vertices or edges each feature counts."""
        return np.bincount(np.concatenate(self))


def features_of(graph: Graph) -> tuple[Features, list[Integers]]:
    """The features, and ever finer ways to pool them: each gives every feature's pool.

    A short run finds a better combination of a few pools than of all the features.
    """
    u, v = graph.edges.T
    # Metropolis's ratio makes an edge flip at the pace of its end of higher degree.
    owner = np.where(graph.degrees[u] >= graph.degrees[v], u, v)
    kinds = _degree_classes(graph)
    vertex_groups: Integers
    edge_groups: Integers
    if graph.n + graph.m <= _MOST_SINGLES:
        vertex_groups, edge_groups = np.arange(graph.n), np.arange(graph.m)
    else:
        regions = _regions(graph, max(4, _REGIONS // len(np.unique(kinds[kinds >= 0]))))
        vertex_groups = _ranks(kinds * _REGIONS + regions)
        edge_groups = _ranks(vertex_groups[owner])
    first_edge = FIRST_GROUP + vertex_groups.max() + 1
    features = Features(
        (FIRST_GROUP + vertex_groups).astype(np.uint8), (first_edge + edge_groups).astype(np.uint8)
    )

    def pooled(by_vertex: Integers, by_edge: Integers) -> Integers:
        pools = np.arange(features.size)
        pools[features.of_vertex] = FIRST_GROUP + _ranks(by_vertex)
        pools[features.of_edge] = FIRST_GROUP + graph.n + _ranks(by_edge)
        return _ranks(pools)

    poolings = [
        pooled(kinds, kinds[owner]),
        pooled(vertex_groups, kinds[owner]),
        pooled(vertex_groups, edge_groups),
    ]
    totals = pooled(np.zeros(graph.n, int), np.zeros(graph.m, int))
    return features, [totals, *{pooling.max(): pooling for pooling in poolings}.values()]


@inlined
def complete_features(features: Features, state: Any, values: Floats, sign: Word) -> None:
    """Add the other features to the counts of occupied edges; with `sign` −1, take them off."""
    values[SQUARED_EDGES] += sign * min(state.edges, _SQUARED_UP_TO) ** 2
    if state.head == state.tail:
        values[CLOSED] += sign
        values[LOOP_EDGES] += sign * state.edges
    else:
        values[features.of_vertex[state.head]] += sign
        values[features.of_vertex[state.tail]] += sign


def _degree_classes(graph: Graph) -> Integers:
    """Each degree's octave; and for each of the few greatest hubs, a negative class of its own."""
    degrees = graph.degrees
    classes: Integers = np.log2(degrees).astype(int)
    greatest = np.argsort(-degrees, kind="stable")[:_MOST_HUBS]
    hubs = greatest[degrees[greatest] > 2 * np.median(degrees)]
    classes[hubs] = -1 - np.arange(len(hubs))
    return classes


def _regions(graph: Graph, count: int) -> Integers:
    """Each vertex's nearest centre, where each centre is as far as can be from those before it."""
    ties = np.random.default_rng(0)  # broken by lot, or one region would get all of a star's leaves
    nearest, distance = np.zeros(graph.n, int), np.full(graph.n, np.inf)
    centre = distances_from(graph, 0).argmax()
    for region in range(count):
        from_centre = distances_from(graph, int(centre)) + ties.random(graph.n)
        nearest[from_centre < distance] = region
        distance = np.minimum(distance, from_centre)
        centre = distance.argmax()
    return nearest


def _ranks(labels: Integers) -> Integers:
    return np.unique(labels, return_inverse=True)[1]
