"""The multispin cluster sampler: open bonds, mark a few vertices, and flip the marked clusters.

The marks are made without looking at the spins, so the step keeps the Ising law. A set bit is a
spin that is down. Chains start with every spin up, from where they settle soonest.
"""

import copy
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kernel.chains.multispin.counting import PLANES, count_bits
from kernel.chains.multispin.dice import Dice, dice_for, generator_from, roll
from kernel.chains.multispin.spread import Route, Trail, route_through, spread
from kernel.chains.protocol import (
    EVENTS,
    HAMILTONIAN,
    MAGNETISATION,
    NORM,
    PAIRS,
    SERIES,
    SQUARES,
    STEPS,
    WAVE,
    WEIGHT,
    ChainState,
    Formula,
    Gauges,
    Samples,
)
from kernel.chains.random import random_word, stream_keys
from kernel.chains.serial import power_of_two_below
from kernel.chains.showing import StepDescription
from kernel.chains.spins.state import means_of_unsatisfied_edges
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.machine.vectors import BITS, Vector, load, store, vectors
from kernel.model.ising import Model
from kernel.text.display import counted

# A cluster changes most with about one mark: one with many flips every time, with all its like. So
# even steps mark sparsely, to suit the large clusters, and odd ones densely. The sizes are sounded
# at a few early steps, and then the chances stand.
_MARKS_PER_LARGE_CLUSTER, _MARKS_PER_MEAN_CLUSTER = 1.4, 1.6
_SOUNDINGS = (1, 2, 4, 8, 16, 32)
_FEWEST_MARKS, _DENSEST_MARKS = 3.5, 0.35
_LONGEST_STRIDE = 256  # which bounds what a recorder holds of so many chains


class _State(NamedTuple):
    keys: Integers  # for the single bits of the bonds, and of the marks
    generator: Integers
    spins: Integers
    bonds: Integers  # between steps, the unsatisfied edges
    marks: Integers
    trail: Trail
    planes: Integers
    counts: Integers  # [(down, unsatisfied), lane]


class MultispinSampler:
    name = "multispin-cluster"
    series: tuple[str, ...] = (
        "squared magnetisation",
        "unsatisfied edges",
        "absolute magnetisation",
    )
    events = "sweep"
    batch_size = lanes = BITS
    reading_interval = 1

    def __init__(self, model: Model) -> None:
        graph = model.graph
        self._route, self._bonds = (
            route_through(graph),
            dice_for(model.p, math.exp(-2 * model.beta)),
        )
        self.stride = min(_LONGEST_STRIDE, power_of_two_below(2**19 / graph.m))
        self.means = {
            "squared_magnetisation": (Formula(SERIES, ceiling=graph.n**2),),
            **means_of_unsatisfied_edges(graph, series=1),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, 2.0, -1.0, ceiling=1)

    def batch(self, seed: int, chains: range) -> "MultispinBatch":
        return MultispinBatch(self._route, self._bonds, seed, chains)


class MultispinBatch:
    """Every lane moves, however few of them are its `chains`."""

    lists_spikes = False

    def __init__(self, route: Route, bonds: Dice, seed: int, chains: range) -> None:
        self.step = 0
        self._route, self._bonds, self._chains = route, bonds, len(chains)
        n, m, keys = len(route.places), len(route.ends), stream_keys(seed, chains.start, 14)
        self._state = _State(
            keys=keys[:2],
            generator=generator_from(keys[2:]),
            spins=vectors(n),
            bonds=vectors(m),
            marks=vectors(n),
            trail=Trail.along(route),
            planes=vectors(PLANES),
            counts=np.zeros((2, BITS), np.int64),
        )
        self._suit_marks_to(np.array([n]))

    def look(self) -> ChainState:
        return self._look_at(0)

    def looks(self) -> Iterator[ChainState]:
        return map(self._look_at, range(self._chains))

    def first_alone(self) -> "MultispinBatch":
        """The other lanes come along, since they share its random words and set its marks."""
        alone = copy.copy(self)
        alone._chains = 1
        return alone

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        flipped = int(np.count_nonzero(before.spins != self.look().spins))
        words = f"Marks spread along new bonds, and flip {counted(flipped, 'spin')}"
        return StepDescription(words if flipped else "No vertex is marked, so nothing flips")

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        origin, pairs = self.step, self._route.places[gauges.pair_ends]
        sheet = _Sheet(
            origin,
            width,
            pairs,
            gauges.slabs,
            samples.sums,
            samples.detail,
            samples.readings,
            np.empty((2, BITS)),
        )
        for last in (*(step for step in _SOUNDINGS if origin < step < until), until):
            _run(self._route, self._bonds, self._marks, self._state, sheet, self.step, last)
            self.step = last
            if last in _SOUNDINGS and last > origin:
                self._suit_marks_to(self._cluster_sizes())

    def _look_at(self, lane: int) -> ChainState:
        quarter, bit = divmod(lane, 64)
        return ChainState(
            spins=self._state.spins[self._route.places, quarter] >> np.uint64(bit) & 1 == 0
        )

    def _cluster_sizes(self) -> Integers:
        """By lane, that of a uniform vertex, under fresh bonds."""
        state, lanes = self._state, np.arange(BITS, dtype=np.uint64)
        random = np.random.default_rng([int(state.keys[1]), self.step])
        state.marks.fill(0)
        marked = random.integers(len(state.marks), size=BITS), lanes // 64
        np.bitwise_or.at(state.marks, marked, 1 << lanes % 64)
        _open_bonds(self._route.ends, self._bonds, state, random.integers(2**64, dtype=np.uint64))
        spread(self._route, state.bonds, state.marks, state.trail)
        count_bits(state.marks, state.planes, state.counts[0])
        sizes: Integers = state.counts[0]
        return sizes

    def _suit_marks_to(self, sizes: Integers) -> None:
        mean, large = sizes.mean(), np.average(sizes, weights=sizes)
        wanted = _MARKS_PER_LARGE_CLUSTER / large, _MARKS_PER_MEAN_CLUSTER / mean
        chances = np.clip(wanted, _FEWEST_MARKS / len(self._route.places), _DENSEST_MARKS)
        rounded = np.exp2(np.round(4 * np.log2(chances)) / 4)  # so that the dice are found once
        self._marks = tuple(dice_for(chance, 1 - chance) for chance in rounded.tolist())


class _Sheet(NamedTuple):
    origin: int
    width: int
    pairs: Integers  # [slot, end], as places
    slabs: int
    sums: Floats
    detail: Floats
    readings: Floats
    waves: Floats  # [(real, imaginary), lane]


@hot
def _run(
    route: Route,
    bonds: Dice,
    marks: tuple[Dice, ...],
    state: _State,
    sheet: _Sheet,
    first: int,
    last: int,
) -> None:
    for step in range(first, last):
        _move(route, bonds, marks[step % 2], state, step)
        count_bits(state.spins, state.planes, state.counts[0])
        count_bits(state.bonds, state.planes, state.counts[1])
        _write(state, sheet, step)
        if sheet.slabs:
            _read_waves(route.places, state, sheet, step)


@inlined
def _differing(ends: Integers, spins: Integers, edge: int) -> Vector:
    return load(spins, ends[np.uint64(edge), 0]) ^ load(spins, ends[np.uint64(edge), 1])


@hot
def _open_bonds(ends: Integers, dice: Dice, state: _State, key: Word) -> None:
    roll(dice, state.generator, key, state.bonds)
    for edge in range(len(ends)):
        store(state.bonds, edge, load(state.bonds, edge) & ~_differing(ends, state.spins, edge))


@inlined
def _move(route: Route, bonds: Dice, marks: Dice, state: _State, step: int) -> None:
    _open_bonds(route.ends, bonds, state, random_word(state.keys[0], step))
    roll(marks, state.generator, random_word(state.keys[1], step), state.marks)
    spread(route, state.bonds, state.marks, state.trail)
    for v in range(len(state.spins)):
        store(state.spins, v, load(state.spins, v) ^ load(state.marks, v))
    for edge in range(len(route.ends)):
        store(state.bonds, edge, _differing(route.ends, state.spins, edge))


@inlined
def _write(state: _State, sheet: _Sheet, step: int) -> None:
    n, m, time = len(state.spins), len(state.bonds), step - sheet.origin
    span = step // sheet.width - sheet.origin // sheet.width
    for lane in range(len(sheet.sums)):
        sums, magnetisation = sheet.sums[lane, span], float(n - 2 * state.counts[0, lane])
        unsatisfied = float(state.counts[1, lane])
        sums[STEPS] = sums[NORM] = sums[EVENTS] = sums[STEPS] + 1
        for series, value in enumerate((magnetisation**2, unsatisfied, abs(magnetisation))):
            sums[SERIES + series] += value
            sums[SQUARES + series] += value**2
            if sheet.detail.shape[2]:
                sheet.detail[lane, series, time] = value
        for slot in range(len(sheet.pairs)):
            u, v = (
                state.spins[sheet.pairs[slot, 0], lane // 64],
                state.spins[sheet.pairs[slot, 1], lane // 64],
            )
            sums[PAIRS + slot] += ~(u ^ v) >> np.uint64(lane % 64) & np.uint64(1)
        if len(sheet.readings):
            reading = sheet.readings[lane, time]
            reading[WEIGHT], reading[WAVE] = 1, 0
            reading[HAMILTONIAN], reading[MAGNETISATION] = 2 * unsatisfied - m, magnetisation


@inlined
def _read_waves(places: Integers, state: _State, sheet: _Sheet, step: int) -> None:
    """The bonds have been used, and make room for one slab's spins at a time."""
    size, down, waves = len(places) // sheet.slabs, state.counts[0], sheet.waves
    waves[:] = 0
    for slab in range(sheet.slabs):
        for v in range(size):
            store(state.bonds, v, load(state.spins, places[slab * size + v]))
        count_bits(state.bonds[:size], state.planes, down)
        angle = 2 * math.pi * slab / sheet.slabs
        for part, phase in enumerate((math.cos(angle), math.sin(angle))):
            for lane in range(BITS):
                waves[part, lane] += phase * (size - 2 * down[lane])
    for lane in range(len(sheet.readings)):
        sheet.readings[lane, step - sheet.origin, WAVE] = waves[0, lane] ** 2 + waves[1, lane] ** 2
