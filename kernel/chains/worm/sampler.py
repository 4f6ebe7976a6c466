"""The worm's estimators, read from the log of its moves."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kernel.chains.protocol import (
    CHI,
    ENERGY,
    EVENTS,
    NORM,
    PAIRS,
    SERIES,
    SERIES_COUNT,
    SPARE_ENERGY,
    SQUARES,
    STEPS,
    ChainBatch,
    ChainState,
    Formula,
    Gauges,
    Means,
    Samples,
    WormState,
)
from kernel.chains.reader import Reader, Readers, edge_set_interval, is_due, read_worm
from kernel.chains.worm.rule import (
    CHUNK,
    LANES,
    WORD,
    Rule,
    Worms,
    coins_between,
    next_multiple,
    play_chunk,
    roll_chunk,
    worm_rule,
)
from kernel.chains.worm.scouts import WormScouts, worm_scouts
from kernel.graphs.pairs import UNTRACKED, PairMap, classify, separation
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import count_ones, hot, inlined, trailing_zeros
from kernel.model.ising import Model

_CLOSED, _EDGES, _DISTANCE = range(SERIES_COUNT)
# With more gaps than this, screening a word costs as much as counting it.
_MAX_SCREENED_GAPS = 12
_SCREENED_ENTRIES = 48  # one word in 25,000 has as many proposals


def energy_from_loops(model: Model) -> Formula:
    """⟨H⟩ = −m·x − (1/x − x)·⟨#A⟩_closed, with 1/x − x in a form that survives x rounding to 1."""
    graph, beta = model.graph, model.beta
    spread = 4 * math.exp(-2 * beta) / -math.expm1(-4 * beta) if graph.m >= graph.n else 0.0
    return Formula(ENERGY, -spread, -graph.m * model.x)


class WormSampler:
    name = "worm"
    series: tuple[str, ...] = ("closed", "edges", "distance")
    events = "closure"
    batch_size = LANES
    stride = 2**21

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        self.rule = worm_rule(model)
        self.separation = separation(graph)
        self.reading_interval = edge_set_interval(graph)
        self.means: Means = {
            "squared_magnetisation": (Formula(CHI, graph.n, graph.n),),
            # Where loops are too rare to give an honest band, −Σ_edges g(u,v) takes over.
            "hamiltonian": (energy_from_loops(model), Formula(SPARE_ENERGY, -graph.n)),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, self._model.graph.n / (2 * copies))

    def batch(self, seed: int, chains: range) -> ChainBatch:
        readers = Readers(self._model, self.reading_interval, seed, chains)
        return WormBatch(Worms(self.rule, seed, chains), self.separation, readers)

    def batch_from(self, seed: int, chains: range, starts: Sequence[WormState]) -> ChainBatch:
        worms = Worms(self.rule, seed, chains)
        for lane, start in enumerate(starts):
            worms.place(lane, *start)
        return WormBatch(worms, self.separation)

    def scouts(self, seed: int) -> WormScouts | None:
        return worm_scouts(self._model, seed, self.batch_from)


class WormBatch:
    lists_spikes = True

    def __init__(self, worms: Worms, separation: PairMap, readers: Readers | None = None) -> None:
        self.worms = worms
        self._separation, self._readers = separation, readers

    @property
    def step(self) -> int:
        return self.worms.step

    def look(self) -> ChainState:
        head, tail = (int(self.worms.states[end][0]) for end in ("head", "tail"))
        return ChainState(
            self.worms.occupied[::LANES].astype(bool), () if head == tail else (head, tail)
        )

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        worms = self.worms
        moving = worms.rule, worms.states, worms.logs, worms.occupied
        reader = self._readers.starting_at(worms.step, gauges, samples) if self._readers else None
        _sample(*moving, worms.step, until, width, self._separation, gauges, samples, reader)
        worms.step = until


@inlined
def _worth_counting(log: Any, entry: Word, coins: Word, gaps: Integers) -> Word:
    """Whether the next word's entries may hold a closed state, a closing or a chosen pair.

    It reads a fixed number of entries, which vectorises. A false alarm only costs time.
    """
    if len(gaps) > _MAX_SCREENED_GAPS or count_ones(coins) >= _SCREENED_ENTRIES:
        return True
    found = False
    for ahead in range(_SCREENED_ENTRIES):
        i = entry + np.uint64(ahead)
        found |= (log.mover[i] == log.other[i]) | (log.target[i] == log.other[i])
    for gap in gaps:
        for ahead in range(_SCREENED_ENTRIES):
            a, b = log.mover[entry + np.uint64(ahead)], log.other[entry + np.uint64(ahead)]
            found |= np.uint32(max(a, b) - min(a, b)) == gap
    return found


@inlined
def count_word(
    rule: Any, log: Any, entry: Word, coins: Word, length: Word, gauges: Any, sums: Any, pair: Any
) -> tuple[Word, Word]:
    """Weigh each state by the steps that it lasted. Returns those closed, and those at `pair`.

    The rare states go into `sums`, by `rule` and `gauges`. What is given as None compiles away.
    """
    closed_steps = closed_edges = closures = at_pair = time = 0
    while True:
        a, b = log.mover[entry], log.other[entry]
        proposal_time = trailing_zeros(coins) if coins else length
        lasted = proposal_time - time
        closed_steps += lasted * (a == b)
        closed_edges += lasted * (a == b) * np.int64(log.edges[entry])
        if pair is not None:
            u, v = pair
            at_pair += lasted * ((a == u) & (b == v) | (a == v) & (b == u))
        if sums is not None and gauges.pair_slots:
            slot = classify(gauges.pairs, a, b)
            if slot != UNTRACKED:
                sums[np.uint64(PAIRS + slot)] += lasted
        if not coins:
            break
        if sums is not None and log.target[entry] == b:
            # A proposal to close shows that the ends are adjacent, with chance 1/(4·degree).
            # The end of lower degree speaks for both, so that a hub adds no variance.
            near, far = rule.degrees[a], rule.degrees[b]
            sums[SPARE_ENERGY] += near * ((near <= far) + (near < far))
            closures += log.edges[entry] != log.edges[entry + np.uint64(1)]
        entry += np.uint64(1)
        time = proposal_time
        coins &= coins - np.uint64(1)
    if sums is not None:
        sums[NORM] += closed_steps
        sums[ENERGY] += closed_edges
        sums[EVENTS] += closures
    return closed_steps, at_pair


@inlined
def add_to_series(sums: Floats, series: Word, value: Word, steps: Word) -> None:
    sums[SERIES + series] += steps * value
    sums[SQUARES + series] += steps * value * value


@inlined
def add_spike(samples: Samples, chain: Word, step: Word, value: Word) -> None:
    place = samples.spike_counts[chain]
    samples.spikes[place, chain, 0], samples.spikes[place, chain, 1] = step, value
    samples.spike_counts[chain] += 1


@hot
def _list_closed_steps(
    log: Any, entry: Word, coins: Word, first: int, last: int, lane: int, samples: Samples
) -> None:
    for time in range(last - first):
        entry += (coins >> np.uint64(time)) & np.uint64(1)
        if log.mover[entry] == log.other[entry]:
            add_spike(samples, lane, first + time, 1.0)


@inlined
def _spell_out(
    log: Any, entry: Word, coins: Word, separation: PairMap, detail: Floats, sums: Floats
) -> None:
    """Write the series' value at each step of a word into detail[series, step], and sum them."""
    edges_sum = edges_squares = distance_sum = distance_squares = 0.0
    for time in range(detail.shape[1]):
        entry += (coins >> np.uint64(time)) & np.uint64(1)
        a, b = log.mover[entry], log.other[entry]
        edges, distance = np.float64(log.edges[entry]), np.float64(classify(separation, a, b))
        detail[_CLOSED, time] = a == b
        detail[_EDGES, time], detail[_DISTANCE, time] = edges, distance
        edges_sum, edges_squares = edges_sum + edges, edges_squares + edges**2
        distance_sum, distance_squares = distance_sum + distance, distance_squares + distance**2
    sums[SERIES + _EDGES] += edges_sum
    sums[SQUARES + _EDGES] += edges_squares
    sums[SERIES + _DISTANCE] += distance_sum
    sums[SQUARES + _DISTANCE] += distance_squares


@inlined
def add_to_histograms(gauges: Gauges, lane: Word, a: Word, b: Word, weight: Word) -> None:
    if gauges.shells.shape[1]:
        shell = 0 if a == b else classify(gauges.shell_map, a, b)
        if shell != UNTRACKED:
            gauges.shells[lane, np.uint64(shell)] += weight
    if gauges.field.shape[1]:
        place = gauges.field.shape[1] - 1 if a == b else classify(gauges.field_map, a, b)
        if place != UNTRACKED:
            gauges.field[0, np.uint64(place)] += weight


@hot
def tally_chunk(
    rule: Rule,
    log: Any,
    lane: int,
    origin: int,
    step: int,
    last: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
) -> None:
    """Measure one chain's steps step…last−1, into samples that begin at step `origin`.

    Closed states and chosen pairs are counted at every step. The edge count and the distance
    change slowly, so outside detailed stretches one glance stands for the word that follows it.
    """
    detail, entry = samples.detail[lane], np.uint64(0)
    shift, piece = trailing_zeros(np.uint64(width)), min(width, WORD)
    histograms = gauges.shells.shape[1] + gauges.field.shape[1]
    while step < last:
        end = next_multiple(step, piece, last)
        sums = samples.sums[lane, (step >> shift) - (origin >> shift)]
        coins = coins_between(log, step, end)
        sums[STEPS] += end - step
        if _worth_counting(log, entry, coins, gauges.pair_gaps):
            closed, _ = count_word(rule, log, entry, coins, end - step, gauges, sums, None)
            if len(samples.spikes) and closed:
                _list_closed_steps(log, entry, coins, step, end, lane, samples)
            if closed and not detail.shape[1]:  # glances at these would shake every g together
                add_to_histograms(gauges, lane, log.mover[entry], log.mover[entry], float(closed))
        if detail.shape[1]:
            _spell_out(log, entry, coins, separation, detail[:, step - origin : end - origin], sums)
            for time in range(end - step if histograms else 0):
                at = entry + np.uint64(count_ones(coins << np.uint64(WORD - 1 - time)))
                add_to_histograms(gauges, lane, log.mover[at], log.other[at], 1.0)
        else:
            add_to_series(sums, _EDGES, log.glance[0], end - step)
            add_to_series(sums, _DISTANCE, log.glance[1], end - step)
        entry += np.uint64(count_ones(coins))
        if end % WORD == 0:
            a, b = log.mover[entry], log.other[entry]
            log.glance[0], log.glance[1] = log.edges[entry], classify(separation, a, b)
            if a != b and not detail.shape[1]:
                add_to_histograms(gauges, lane, a, b, float(WORD))
        sums[CHI] = sums[STEPS] - sums[NORM]
        sums[SERIES + _CLOSED] = sums[SQUARES + _CLOSED] = sums[NORM]
        step = end


@hot
def _sample(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    origin: int,
    until: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
    reader: Reader | None,
) -> None:
    step = origin
    while step < until:
        end = next_multiple(step, CHUNK, until)
        if reader is not None:
            end = next_multiple(step, reader.interval, end)
        play_chunk(rule, states, logs, occupied, roll_chunk(rule, states, logs, step, end))
        for lane in range(len(states)):
            log = logs[lane]
            tally_chunk(rule, log, lane, origin, step, end, width, separation, gauges, samples)
            if reader is not None and is_due(reader, end - 1):
                read_worm(reader, lane, end - 1, occupied[lane::LANES], 1.0)
        step = end
