"""Sort pairs of vertices into classes, in constant time and without an n×n table.

A PairMap looks up ``table[row[a] + column[b]]``. On a lattice the sum encodes the displacement
from a to b, so the table is a small multiple of n. Elsewhere only chosen vertices have a row.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.lattices import Lattice
from kernel.graphs.search import distance_rows, distances_from
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import inlined

UNTRACKED = -1
MAX_SHELL = 256
_TABLE_ENTRIES = 2**22


class PairMap(NamedTuple):
    row: Integers
    column: Integers
    table: Integers

    @classmethod
    def of(cls, row: Integers, column: Integers, table: Integers) -> "PairMap":
        """Fix the types, so that the kernel is compiled for one kind of map only."""
        return cls(*(np.array(part, dtype=np.int32).ravel() for part in (row, column, table)))

    def classes(self, a: Word, b: Word) -> Integers:
        forward, backward = (self.table[self.row[i] + self.column[j]] for i, j in ((a, b), (b, a)))
        return np.asarray(np.where(forward == UNTRACKED, backward, forward))


@inlined
def classify(pairs: PairMap, a: Word, b: Word) -> Word:
    found = pairs.table[np.uint32(pairs.row[a] + pairs.column[b])]
    if found == UNTRACKED:
        found = pairs.table[np.uint32(pairs.row[b] + pairs.column[a])]
    return found


class ChosenPairs(NamedTuple):
    """Each chosen pair's class, pooled with its translates where translations are symmetries."""

    map: PairMap
    slots: tuple[int, ...]
    copies: tuple[int, ...]  # how many pairs each slot pools
    ends: Integers  # [slot, end]: the first pair in each slot
    gaps: Integers  # every value of |a − b| among them


class Shells(NamedTuple):
    """Pairs by their distance, and the number of unordered pairs tracked at each distance."""

    map: PairMap
    pair_counts: Floats


class Field(NamedTuple):
    """Every pair that holds one vertex; on a torus, every displacement."""

    map: PairMap
    classes: int
    copies: int  # how often a pair is counted when both of its orders are looked up


def nothing_tracked(graph: Graph) -> PairMap:
    return PairMap.of(np.zeros(graph.n, int), np.zeros(graph.n, int), np.array([UNTRACKED]))


def chosen_pairs(graph: Graph, pairs: Sequence[tuple[int, int]]) -> ChosenPairs:
    """Track pairs of distinct vertices. Pairs of the same class share a slot."""
    lattice = _torus(graph)
    if lattice is not None and pairs:
        pair_map = _by_displacement(lattice, np.full(_displacement_shape(lattice), UNTRACKED))
    else:
        chosen = np.unique(np.array(pairs, dtype=int))
        place = np.zeros(graph.n, int)
        place[chosen] = np.arange(1, len(chosen) + 1)
        side = len(chosen) + 1
        pair_map = PairMap.of(place * side, place, np.full(side * side, UNTRACKED))
    copies: list[int] = []
    gaps, firsts = [], []
    for u, v in pairs:
        if pair_map.classes(u, v) != UNTRACKED:
            continue
        a, b = _corner_translates(lattice, u, v) if lattice else (np.array([u]), np.array([v]))
        pair_map.table[pair_map.row[a] + pair_map.column[b]] = len(copies)
        firsts.append((u, v))
        gaps += np.abs(a - b).tolist()
        reverse_is_a_translate = pair_map.table[pair_map.row[v] + pair_map.column[u]] != UNTRACKED
        copies.append(lattice.cells // (2 if reverse_is_a_translate else 1) if lattice else 1)
    slots = tuple(int(pair_map.classes(u, v)) for u, v in pairs)
    ends = np.array(firsts, dtype=np.int64).reshape(-1, 2)
    return ChosenPairs(
        pair_map, slots, tuple(copies), ends, np.unique(np.array(gaps, dtype=np.uint32))
    )


def separation_is_exact(graph: Graph) -> bool:
    return graph.lattice is not None or graph.n**2 <= _TABLE_ENTRIES


def separation(graph: Graph) -> PairMap:
    """The distance between two vertices.

    On a large graph that is no lattice, a lower bound stands in for it: the difference of their
    distances from one remote vertex.
    """
    if separation_is_exact(graph):
        return _distances(graph).map
    depth = distances_from(graph, int(distances_from(graph, 0).argmax()))
    deepest = int(depth.max())
    return PairMap.of(depth, deepest - depth, np.abs(np.arange(-deepest, deepest + 1)))


def shells(graph: Graph) -> Shells:
    """Pairs by distance, up to MAX_SHELL. A large irregular graph tracks a sample of them."""
    pair_map, pair_counts = _distances(graph)
    pair_map.table[pair_map.table > MAX_SHELL] = UNTRACKED
    return Shells(pair_map, np.trim_zeros(pair_counts[: MAX_SHELL + 1], "b"))


def field(graph: Graph, source: int) -> Field:
    lattice = _torus(graph)
    if lattice is not None:
        shape = _displacement_shape(lattice)
        classes = np.arange(np.prod(shape)).reshape(shape)
        return Field(_by_displacement(lattice, classes), classes.size, lattice.cells)
    vertices = np.arange(graph.n)
    table = np.concatenate((vertices, np.full(graph.n, UNTRACKED)))
    return Field(PairMap.of((vertices != source) * graph.n, vertices, table), graph.n, 2)


def _torus(graph: Graph) -> Lattice | None:
    return graph.lattice if graph.lattice is not None and graph.lattice.periodic else None


def _displacement_shape(lattice: Lattice) -> tuple[int, ...]:
    """Classes are indexed [site of a, *cells from a to b, site of b]."""
    return (len(lattice.sites), *lattice.shape)


def _by_displacement(lattice: Lattice, classes: Integers) -> PairMap:
    """A map whose table covers the displacements from −side to side − 1 along each axis."""
    table = np.tile(classes, (1, *[2] * len(lattice.sides), 1)) if lattice.periodic else classes
    first, *strides, _ = np.array(table.strides) // table.itemsize
    *cell, site = np.indices(lattice.shape, sparse=True)
    code = sum(along * stride for along, stride in zip(cell, strides, strict=True))
    return PairMap.of(site * first + np.dot(lattice.sides, strides) - code, code + site, table)


def _corner_translates(lattice: Lattice, u: int, v: int) -> tuple[Integers, Integers]:
    """Move the pair so that u is in each corner: that meets every way of wrapping around."""
    *cell_u, site_u = np.unravel_index(u, lattice.shape)
    *cell_v, site_v = np.unravel_index(v, lattice.shape)
    corners = np.array(list(itertools.product(*((0, side - 1) for side in lattice.sides))))
    partners = (corners + cell_v - cell_u) % lattice.sides
    return (
        np.asarray(np.ravel_multi_index((*corners.T, site_u), lattice.shape)),
        np.asarray(np.ravel_multi_index((*partners.T, site_v), lattice.shape)),
    )


def _distances(graph: Graph) -> Shells:
    lattice = graph.lattice
    if lattice is None:
        return _distances_from_sample(graph)
    if lattice.periodic:
        rows = distance_rows(graph, range(len(lattice.sites)))
        pair_map = _by_displacement(lattice, rows.reshape(_displacement_shape(lattice)))
        return Shells(pair_map, np.bincount(rows.ravel()) * lattice.cells / 2)
    steps = np.ix_(*(np.abs(np.arange(-side, side)) for side in lattice.sides))
    distance = np.asarray(sum(steps))
    pair_counts = np.ones(1)
    for side in lattice.sides:
        pair_counts = np.convolve(pair_counts, np.r_[side, 2 * np.arange(side - 1, 0, -1)])
    return Shells(_by_displacement(lattice, distance[None, ..., None].copy()), pair_counts / 2)


def _distances_from_sample(graph: Graph) -> Shells:
    sources = np.random.default_rng(0).permutation(graph.n)[: max(4, _TABLE_ENTRIES // graph.n)]
    rows = distance_rows(graph, sources)
    row = np.full(graph.n, len(sources))
    row[sources] = np.arange(len(sources))
    table = np.vstack((rows, np.full(graph.n, UNTRACKED, np.int32)))
    with_a_source = np.bincount(rows.ravel())
    counted_twice = np.bincount(rows[:, sources].ravel(), minlength=len(with_a_source))
    pair_map = PairMap.of(row * graph.n, np.arange(graph.n), table)
    return Shells(pair_map, with_a_source - counted_twice / 2)
