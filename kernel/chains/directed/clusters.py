"""χ from the clusters that the directed worm's edges stand for, where closures are the scarcer.

Add each vacant edge with probability x. Given the clusters that result, the worm's two ends are a
uniform ordered pair within one of them, so it is closed with probability n/Σ size². Averaging that
probability, in place of the event, gives 1/χ with far less variance when clusters are large.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from kernel.chains.clusters import unite
from kernel.chains.directed.exits import arc_length
from kernel.chains.directed.rule import DirectedRule, Memory
from kernel.chains.random import random_word
from kernel.chains.worm.rule import LANES
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import choose, count_ones, hot, inlined
from kernel.model.ising import Model

_FEWEST_VERTICES = 256
_VISITS_PER_VERTEX = 2  # between measurements, which then take about half of the time


class ClusterWorkspace(NamedTuple):
    """How often to find the clusters, and room to do it in. A spacing of 0 means never."""

    spacing: int
    added_below: int  # of 2³²
    ends: Integers  # [edge, side]
    slots: Integers  # by edge: its slot at its first end
    links: Integers  # by vertex v: the edge to v − 1, or m if there is none
    crossings: Integers  # the other edges
    present: Integers
    bonds: Integers
    parents: Integers
    sizes: Integers


def census_spacing(model: Model) -> int:
    """It pays where χ is a good share of n: on lattices from about the critical point to colder.

    Much colder, the clusters vary too seldom for an honest band.
    """
    graph = model.graph
    lattice, critical = graph.lattice, graph.known_critical_beta
    if lattice is None or critical is None or graph.n < _FEWEST_VERTICES:
        return 0
    warmest = 0.98 if len(lattice.sides) == 2 else 1.1
    pays = warmest <= model.beta / critical <= 1.5
    return 1 << round(math.log2(_VISITS_PER_VERTEX * graph.n)) if pays else 0


def new_census(model: Model) -> ClusterWorkspace:
    graph = model.graph
    spacing = census_spacing(model)
    n, m = (graph.n, graph.m) if spacing else (0, 0)
    slots = np.zeros(m, np.uint8)
    if spacing:
        sources = np.repeat(np.arange(n), graph.degrees)
        first = np.flatnonzero(graph.edges[graph.arcs[:, 1], 0] == sources)
        slots[graph.arcs[first, 1]] = first - graph.offsets[sources[first]]
    low, high = np.sort(graph.edges[:m], axis=1).T
    links, consecutive = np.full(n, m, np.uint32), high - low == 1
    links[high[consecutive]] = np.flatnonzero(consecutive)
    crossings = np.flatnonzero(~consecutive).astype(np.uint32)
    room = (np.zeros(size, np.uint32) for size in (m + 1, m + 1, n, n))
    return ClusterWorkspace(
        spacing, round(model.x * 2**32), graph.edges, slots, links, crossings, *room
    )


@inlined
def next_census(census: ClusterWorkspace, step: Word) -> Word:
    """The first step after `step` at which to measure.

    On a bipartite graph a step's parity is that of the distance between the ends, so it alternates.
    """
    turn = step // census.spacing
    due = turn * census.spacing + turn % 2
    return due if due > step else (turn + 1) * census.spacing + (turn + 1) % 2


@hot
def take_census(
    rule: DirectedRule, census: ClusterWorkspace, lane: Any, memory: Memory, number: int, step: int
) -> tuple[float, float]:
    """The weight of the coming visit, and the chance that it is closed given the clusters."""
    patterns, ends, present = memory.patterns[number:], census.ends, census.present
    key, half = random_word(lane.census_key, step), (len(ends) + 1) // 2
    later = present[half:]
    for i in range(half):
        word = random_word(key, i)
        present[i] = np.uint32(word) < census.added_below
        later[i] = word >> np.uint64(32) < np.uint64(census.added_below)
    present[len(ends)] = 0

    patterns[lane.head * LANES] ^= 1 << lane.entry  # the flip that is still pending
    for edge in range(len(ends)):
        pattern = patterns[np.uint64(ends[edge, 0]) * np.uint64(LANES)]
        present[edge] |= pattern >> census.slots[edge] & 1
    degree = rule.offsets[lane.head + 1] - np.int64(rule.offsets[lane.head])
    circle = arc_length(
        rule.lengths, degree, count_ones(np.uint64(patterns[lane.head * LANES])) - 1
    )
    patterns[lane.head * LANES] ^= 1 << lane.entry
    return 1 / circle, len(census.parents) / _sum_of_squared_sizes(census)


@hot
def _sum_of_squared_sizes(census: ClusterWorkspace) -> float:
    parents, sizes, present, bonds = census.parents, census.sizes, census.present, census.bonds
    # Runs along a row are joined without a branch, which halves the unions that are left.
    start = np.uint32(0)
    for v in range(len(parents)):
        start = choose(present[census.links[v]] != 0, start, np.uint32(v))
        parents[v], sizes[v] = start, 1
    count = np.uint64(0)
    for edge in census.crossings:
        bonds[count] = edge
        count += np.uint64(present[edge])
    for place in range(count):
        unite(parents, census.ends[bonds[place], 0], census.ends[bonds[place], 1])
    squares = 0.0
    for back in range(len(parents)):
        child = np.uint64(len(parents) - 1 - back)  # a parent is never above its child
        size, is_root = sizes[child], parents[child] == child
        squares += is_root * np.float64(size) ** 2
        sizes[parents[child]] += size
    return squares
