"""How a batch fills `Samples.readings`: from its spins, from its clusters, or from its edge sets.

Inner loops take a `Reader` or None, which compiles away. A reading only looks at the chain, and
its random numbers depend on nothing but the seed, the chain and the step.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from kernel.chains.clusters import unite
from kernel.chains.protocol import HAMILTONIAN, MAGNETISATION, WAVE, WEIGHT, Gauges, Samples
from kernel.chains.random import falls_below, random_word, stream_keys
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import hot, inlined, trailing_zeros
from kernel.model.ising import Model

_STREAM = 7  # of a chain's streams; those that move it come first
_FOR_EDGES, _FOR_CLUSTERS, _FOR_SIGN, _USES = range(4)


class Scratch(NamedTuple):
    """Scratch space, which a batch's chains share."""

    occupied: Integers
    bonds: Integers
    roots: Integers
    sizes: Integers  # by root, and 0 at any other vertex
    spins: Integers


class Reader(NamedTuple):
    keys: Integers  # by chain
    interval: int
    origin: int  # the step at which `readings` begins
    edges: Integers
    x: float
    phases: Floats  # [slab, (cos, sin)]
    room: Scratch
    readings: Floats


class Readers:
    """A batch's. It costs nothing until a reading is asked for."""

    def __init__(self, model: Model, interval: int, seed: int, chains: range) -> None:
        self._graph, self._x, self._interval = model.graph, model.x, interval
        self._seed, self._chains = seed, chains
        self._phases = np.zeros((1, 2))  # one slab, and no wave

    def starting_at(self, step: int, gauges: Gauges, samples: Samples) -> Reader | None:
        if not len(samples.readings):
            return None
        if gauges.slabs > len(self._phases):
            angles = np.linspace(0, 2 * math.pi, gauges.slabs, endpoint=False)
            self._phases = np.column_stack((np.cos(angles), np.sin(angles)))
        model = self._graph.edges, self._x, self._phases
        return Reader(self._keys, self._interval, step, *model, self._room, samples.readings)

    @cached_property
    def _keys(self) -> Integers:
        return np.array([stream_keys(self._seed, chain, _STREAM + 1)[-1] for chain in self._chains])

    @cached_property
    def _room(self) -> Scratch:
        n, m = self._graph.n, self._graph.m
        bonds, roots, sizes = (np.zeros(size, np.uint32) for size in (m, n, n))
        return Scratch(np.zeros(m, np.uint8), bonds, roots, sizes, np.zeros(n, np.uint8))


def edge_set_interval(graph: Graph) -> int:
    """The steps of a chain on edge sets that cost about as much as finding its clusters."""
    return 1 << (2 * (graph.n + graph.m) + 128).bit_length()


@inlined
def is_due(reader: Reader, step: Word) -> Word:
    """Whether this step, counted from 0, is the last of an interval."""
    return (step + 1) & (reader.interval - 1) == 0


@inlined
def is_early(reader: Reader, step: Word) -> Word:
    """Whether to read the state before a due step, for a chain that may have period 2."""
    return reader.interval > 1 and step & reader.interval != 0


@inlined
def _key(reader: Reader, chain: Word, step: Word, use: Word) -> Word:
    return random_word(reader.keys[chain], _USES * step + use)


@hot
def read_spins(
    reader: Reader, chain: int, step: int, spins: Integers, unsatisfied: int, weight: float
) -> None:
    """A coin turns them all over, so that M has either sign even if the chain keeps to one."""
    size = len(spins) // len(reader.phases)
    magnetisation, real, imaginary = 0, 0.0, 0.0
    for slab in range(len(reader.phases)):
        up = np.int32(0)
        for v in range(np.uint64(slab * size), np.uint64(slab * size + size)):
            up = np.int32(up + spins[v])
        total = 2 * int(up) - size
        magnetisation += total
        # The phases add up to 0, so this leaves the wave as it is, and exactly 0 in perfect order.
        against_first = total - size * (2 * int(spins[0]) - 1)
        real += against_first * reader.phases[slab, 0]
        imaginary += against_first * reader.phases[slab, 1]
    shift = trailing_zeros(np.uint64(reader.interval))
    reading = reader.readings[chain, (step >> shift) - (reader.origin >> shift)]
    turned = _key(reader, chain, step, _FOR_SIGN) >> np.uint64(63)
    reading[WEIGHT], reading[HAMILTONIAN] = weight, 2 * unsatisfied - len(reader.edges)
    reading[MAGNETISATION] = -magnetisation if turned else magnetisation
    reading[WAVE] = real**2 + imaginary**2


@hot
def read_clusters(reader: Reader, chain: int, step: int, labels: Integers, weight: float) -> None:
    """Give each cluster a random sign."""
    spins, edges, key = reader.room.spins, reader.edges, _key(reader, chain, step, _FOR_CLUSTERS)
    for v in range(len(spins)):
        spins[v] = random_word(key, labels[v]) >> np.uint64(63)
    unsatisfied = 0
    for edge in range(len(edges)):
        unsatisfied += spins[edges[edge, 0]] != spins[edges[edge, 1]]
    read_spins(reader, chain, step, spins, unsatisfied, weight)


@hot
def find_clusters(reader: Reader, chain: int, step: int, occupied: Integers) -> float:
    """Add each vacant edge with chance x, fill the room's roots and sizes, and return Σ size²."""
    _, bonds, roots, sizes, _ = reader.room
    key, edges, count = _key(reader, chain, step, _FOR_EDGES), reader.edges, np.uint64(0)
    for edge in range(len(edges)):
        bonds[count] = edge
        count += np.uint64(occupied[edge] | falls_below(random_word(key, edge), reader.x))
    for v in range(len(roots)):
        roots[v], sizes[v] = v, 0
    for place in range(count):
        unite(roots, edges[bonds[place], 0], edges[bonds[place], 1])
    squares = 0
    for v in range(len(roots)):
        root = roots[v] = roots[roots[v]]
        squares += 2 * int(sizes[root]) + 1
        sizes[root] += 1
    return float(squares)


@inlined
def read_worm(reader: Reader, chain: Word, step: Word, occupied: Integers, weight: Word) -> None:
    """A worm finds clusters as often as there are places for its two ends in one of them."""
    places = find_clusters(reader, chain, step, occupied)
    read_clusters(reader, chain, step, reader.room.roots, weight * len(reader.room.roots) / places)
