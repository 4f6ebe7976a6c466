"""The directed worm's estimators: those of the paper's worm, with each visit weighted."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from kernel.arrays import Floats, Word
from kernel.chains.directed_clusters import (
    Census,
    census_spacing,
    new_census,
    next_census,
    take_census,
)
from kernel.chains.directed_worm import (
    LANE,
    PIECE,
    Memory,
    Rule,
    directed_rule,
    empty_patterns,
    make_visits,
    unpack_visits,
)
from kernel.chains.protocol import (
    CHI,
    ENERGY,
    EVENTS,
    NORM,
    PAIRS,
    SERIES,
    SPARE_ENERGY,
    SQUARES,
    STEPS,
    Formula,
    Gauges,
    Look,
    Samples,
)
from kernel.chains.random import stream_keys
from kernel.chains.worm import LANES, next_multiple
from kernel.chains.worm_sampler import energy_from_loops
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import UNTRACKED, PairMap, classify, separation
from kernel.jit import hot, inlined


class DirectedWormSampler:
    name = "directed-worm"
    series: tuple[str, ...] = ("closed", "edges", "distance")
    events = "closure"
    team_size = LANES
    stride = 2**20

    def __init__(self, graph: Graph, beta: float) -> None:
        self.graph, self.rule, self.separation = (
            graph,
            directed_rule(graph, beta),
            separation(graph),
        )
        # The head crosses an edge at a rate of its length times the state's weight. So closings,
        # each over that length, add up to the weight of the states whose ends are adjacent.
        self.energy: Sequence[Formula] = energy_from_loops(graph, beta), Formula(SPARE_ENERGY, -0.5)
        self.beta, self.chi = beta, Formula(CHI, offset=1.0)
        if census_spacing(graph, beta):  # loops are then common, so their spare column is free
            self.chi, self.energy = Formula(CHI, norm=SPARE_ENERGY), self.energy[:1]

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, self.graph.n / (2 * copies))

    def team(self, seed: int, chains: range) -> "_Team":
        return _Team(self, seed, chains)


class _Team:
    def __init__(self, sampler: DirectedWormSampler, seed: int, chains: range) -> None:
        self.step = 0
        self._sampler, graph, tabled = sampler, sampler.graph, len(sampler.rule.arrivals) > 0
        self._lanes = np.zeros(LANES, LANE)  # any that are left over move unmeasured
        for number, lane in enumerate(self._lanes):
            keys = stream_keys(seed, chains[0] + number, 3)
            lane["draw_key"], lane["jump_key"], lane["census_key"] = keys
        self._census = new_census(graph, sampler.beta)
        trees = 0 if tabled else len(chains)
        self._memory = Memory(
            empty_patterns(graph) if tabled else np.zeros(0, np.uint8),
            np.zeros((trees, graph.m), np.uint8),
            np.zeros((trees, 2 * graph.m), np.int32),
        )

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        moving = self._sampler.rule, self._lanes, self._memory, self._census
        _sample(*moving, self.step, until, width, self._sampler.separation, gauges, samples)
        self.step = until

    def look(self) -> Look:
        graph, memory = self._sampler.graph, self._memory
        head, entry, tail = (int(self._lanes[0][name]) for name in ("head", "entry", "tail"))
        occupied = np.zeros(graph.m, bool)
        if len(memory.patterns):
            patterns = np.array(memory.patterns[::LANES], np.uint8)
            patterns[head] ^= 1 << entry
            bits = np.unpackbits(patterns[:, None], axis=1, bitorder="little")
            occupied[graph.arcs[:, 1]] = bits[np.arange(8) < graph.degrees[:, None]]
        else:
            occupied[:] = memory.occupied[0]
        return Look(occupied, () if head == tail else (head, tail))


@inlined
def _add_series(sums: Floats, series: Word, value: Word, steps: Word) -> None:
    sums[SERIES + series] += steps * value
    sums[SQUARES + series] += steps * value * value


@hot
def _tally_stretch(
    lane: Any,
    first: Word,
    last: Word,
    tail: Word,
    separation: PairMap,
    gauges: Gauges,
    sums: Floats,
    detail: Floats,
) -> None:
    """Add the visits first…last−1, during which the tail stays put."""
    heads, weights, removals = (
        lane.heads[first:last],
        lane.weights[first:last],
        lane.removed[first:last],
    )
    for i in range(len(heads) if gauges.pair_slots else 0):
        slot = classify(gauges.pairs, heads[i], tail)
        if slot != UNTRACKED:
            sums[PAIRS + slot] += weights[i]
    edges = np.float64(lane.edges)
    for i in range(len(heads) if detail.shape[1] else 0):
        at = np.uint64(i)
        detail[0, at] = weights[i] if heads[i] == tail else 0.0
        detail[1, at], detail[2, at] = edges, classify(separation, heads[i], tail)
        edges += 1.0 - 2.0 * removals[i]
    removed = np.int32(0)
    for i in range(len(removals)):
        removed = np.int32(removed + removals[i])
    lane.edges += len(heads) - 2 * removed


@hot
def _tally(
    lane: Any,
    start: int,
    stop: int,
    separation: PairMap,
    gauges: Gauges,
    sums: Floats,
    detail: Floats,
) -> None:
    first: Word = start
    tail, count = lane.first_tail, stop - start
    for closing in range(lane.closings):
        at = np.int64(lane.closed_at[closing])
        _tally_stretch(
            lane, first, at + 1, tail, separation, gauges, sums, detail[:, first - start :]
        )
        weight, edges = lane.weights[at], lane.edges - 1 + 2 * np.int64(lane.removed[at])
        sums[NORM] += weight
        sums[ENERGY] += weight * edges
        _add_series(sums, 0, weight, 1)
        first, tail = at + 1, np.int64(lane.new_tails[closing])
    _tally_stretch(lane, first, stop, tail, separation, gauges, sums, detail[:, first - start :])
    sums[STEPS] += count
    sums[EVENTS] += lane.closings
    if detail.shape[1]:
        for series in (1, 2):
            total = squares = 0.0
            for i in range(count):
                total += detail[series, i]
                squares += detail[series, i] ** 2
            sums[SERIES + series] += total
            sums[SQUARES + series] += squares
    elif stop == PIECE:
        _add_series(sums, 1, np.float64(lane.edges), PIECE)
        _add_series(sums, 2, np.float64(classify(separation, lane.head, lane.tail)), PIECE)


@inlined
def _add_open_visits(lane: Any, sums: Floats) -> None:
    sums[CHI] += lane.open_weight
    for closing in range(lane.closings):
        sums[SPARE_ENERGY] += 1 / lane.closing_lengths[closing]


@hot
def _sample(
    rule: Rule,
    lanes: Any,
    memory: Memory,
    census: Census,
    origin: int,
    until: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
) -> None:
    step = origin
    while step < until:
        end = next_multiple(step, min(width, PIECE), until)
        due = next_census(census, step) if census.spacing else until + 1
        end = min(end, due)
        first = step % PIECE
        last = first + end - step
        make_visits(rule, lanes, memory, step - first, first, last)
        span = step // width - origin // width
        for chain in range(len(samples.sums)):
            sums, detail = samples.sums[chain, span], samples.detail[chain, :, step - origin :]
            if gauges.pair_slots or detail.shape[1]:
                unpack_visits(rule, lanes[chain], first, last)
            _tally(lanes[chain], first, last, separation, gauges, sums, detail)
            if not census.spacing:
                _add_open_visits(lanes[chain], sums)
            elif end == due:
                weight, closed = take_census(rule, census, lanes[chain], memory, chain, end)
                sums[CHI] += weight
                sums[SPARE_ENERGY] += weight * closed
        step = end
