"""The directed worm's estimators: those of the paper's worm, with each visit weighted."""

import copy
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kernel.chains.directed.clusters import (
    ClusterWorkspace,
    census_spacing,
    new_census,
    next_census,
    take_census,
)
from kernel.chains.directed.exits import arc_length
from kernel.chains.directed.rule import (
    LANE,
    PIECE,
    DirectedRule,
    Memory,
    directed_rule,
    empty_patterns,
    make_visits,
    occupy,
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
    SURPRISES,
    ChainState,
    Formula,
    Gauges,
    Means,
    Samples,
    WormState,
)
from kernel.chains.random import stream_keys
from kernel.chains.reader import Reader, Readers, edge_set_interval, is_due, is_early, read_worm
from kernel.chains.showing import StepDescription
from kernel.chains.worm.rule import LANES, next_multiple
from kernel.chains.worm.sampler import (
    add_spike,
    add_to_histograms,
    add_to_series,
    energy_from_loops,
)
from kernel.chains.worm.scouts import WormScouts, worm_scouts
from kernel.graphs.pairs import UNTRACKED, PairMap, classify, separation
from kernel.graphs.search import are_adjacent
from kernel.machine.arrays import Floats, Word
from kernel.machine.jit import hot, inlined
from kernel.model.ising import Model

# The spare energy is the weight of the visits at which the ends are adjacent. The head crosses an
# edge at a rate of its length times the state's weight, so closings, each over that length, add up
# to the same for nothing. But when it is hot they vary only with a rare loop, and then by a lot.
# So with up to this many edges, the visits themselves are counted.
_FEW_EDGES = 16


class DirectedWormSampler:
    name = "directed-worm"
    series: tuple[str, ...] = ("closed", "edges", "distance")
    events = "closure"
    batch_size = LANES
    stride = 2**20

    def __init__(self, model: Model) -> None:
        self.model, graph = model, model.graph
        self.rule, self.separation = directed_rule(model), separation(graph)
        self.reading_interval = max(edge_set_interval(graph) // 4, PIECE)  # visits cost more
        # When it is hot, nearly every worm is one edge, out and back. On a single edge all are.
        varies_with = self._varies_with = SURPRISES if graph.m > 1 else None
        n, loops = graph.n, energy_from_loops(model)
        self.means: Means = {
            "squared_magnetisation": (Formula(CHI, n, n, varies_with=varies_with),),
            "hamiltonian": (loops, Formula(SPARE_ENERGY, -n / 2, varies_with=varies_with)),
        }
        if census_spacing(model):  # loops are then common, so their spare column is free
            from_clusters = Formula(CHI, n, norm=SPARE_ENERGY)
            self.means = {"squared_magnetisation": (from_clusters,), "hamiltonian": (loops,)}

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, self.model.graph.n / (2 * copies), varies_with=self._varies_with)

    def batch(self, seed: int, chains: range) -> "_Batch":
        return _Batch(self, seed, chains)

    def batch_from(self, seed: int, chains: range, starts: Sequence[WormState]) -> "_Batch":
        return _Batch(self, seed, chains, starts)

    def scouts(self, seed: int) -> WormScouts | None:
        return worm_scouts(self.model, seed, self.batch_from)


class _Batch:
    lists_spikes = True

    def __init__(
        self,
        sampler: DirectedWormSampler,
        seed: int,
        chains: range,
        starts: Sequence[WormState] = (),
    ) -> None:
        self.step = 0
        self._sampler, graph, tabled = sampler, sampler.model.graph, len(sampler.rule.arrivals) > 0
        self._lanes = np.zeros(LANES, LANE)  # any that are left over move unmeasured
        for number, lane in enumerate(self._lanes):
            keys = stream_keys(seed, chains[0] + number, 3)
            lane["draw_key"], lane["jump_key"], lane["census_key"] = keys
        self._census = new_census(sampler.model)
        self._readers = Readers(sampler.model, sampler.reading_interval, seed, chains)
        trees = 0 if tabled else len(chains)
        self._memory = Memory(
            empty_patterns(graph) if tabled else np.zeros(0, np.uint8),
            np.zeros((trees, graph.m), np.uint8),
            np.zeros((trees, 2 * graph.m), np.int32),
        )
        for number, (occupied, ends) in enumerate(starts):
            lane = self._lanes[number]
            lane["head"], lane["tail"], lane["edges"] = *ends, np.count_nonzero(occupied)
            occupy(sampler.rule, self._memory, number, occupied, ends[0])

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        moving = self._sampler.rule, self._lanes, self._memory, self._census
        reader = self._readers.starting_at(self.step, gauges, samples)
        _sample(*moving, self.step, until, width, self._sampler.separation, gauges, samples, reader)
        self.step = until

    def look(self) -> ChainState:
        graph, memory = self._sampler.model.graph, self._memory
        head, entry, tail = (int(self._lanes[0][name]) for name in ("head", "entry", "tail"))
        occupied = np.zeros(graph.m, bool)
        if len(memory.patterns):
            patterns = np.array(memory.patterns[::LANES], np.uint8)
            patterns[head] ^= 1 << entry
            bits = np.unpackbits(patterns[:, None], axis=1, bitorder="little")
            occupied[graph.arcs[:, 1]] = bits[np.arange(8) < graph.degrees[:, None]]
        else:
            occupied[:] = memory.occupied[0]
        return ChainState(occupied, () if head == tail else (head, tail))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        graph, lane = self._sampler.model.graph, self._lanes[0]
        head = int(lane["head"])
        source, edge = graph.arcs_from(head)[lane["entry"]].tolist()
        action = "removing" if np.asarray(before.occupied)[edge] else "adding"
        way = f"from {graph.label(source)} to {graph.label(head)}, {action} that edge"
        if head == lane["tail"]:
            return StepDescription(f"The worm closes: the head goes {way}")
        return StepDescription(f"The head goes {way}" if before.ends else f"The worm opens {way}")

    def first_alone(self) -> "_Batch":
        alone, (patterns, occupied, counts) = copy.copy(self), self._memory
        alone._memory = Memory(patterns, occupied[:1], counts[:1])
        return alone


class _Counting(NamedTuple):
    """What to count in one chain's piece, and where."""

    separation: PairMap
    gauges: Gauges
    chain: int
    adjacent: bool  # whether some visits may have few edges, and the spare energy is wanted
    sums: Floats
    detail: Floats  # [series, visit], from the piece's first visit in this call


@hot
def _tally_stretch(
    rule: DirectedRule,
    lane: Any,
    start: Word,
    first: Word,
    last: Word,
    tail: Word,
    counting: _Counting,
) -> None:
    """Add the visits first…last−1, during which the tail stays put."""
    gauges, sums, detail = counting.gauges, counting.sums, counting.detail[:, first - start :]
    heads, weights = lane.heads[first:last], lane.weights[first:last]
    removals = lane.removed[first:last]
    for i in range(len(heads) if gauges.pair_slots else 0):
        slot = classify(gauges.pairs, heads[i], tail)
        if slot != UNTRACKED:
            sums[PAIRS + slot] += weights[i]
    for i in range(len(heads) if gauges.shells.shape[1] + gauges.field.shape[1] else 0):
        add_to_histograms(gauges, counting.chain, np.int64(heads[i]), tail, weights[i])
    edges = lane.edges
    for i in range(len(heads) if counting.detail.shape[1] else 0):
        at = np.uint64(i)
        detail[0, at] = weights[i] if heads[i] == tail else 0.0
        detail[1, at], detail[2, at] = edges, classify(counting.separation, heads[i], tail)
        edges += 1 - 2 * np.int64(removals[i])
    edges = lane.edges
    for i in range(len(heads) if counting.adjacent and edges - len(heads) < _FEW_EDGES else 0):
        if edges <= _FEW_EDGES and heads[i] != tail:
            adjacent = edges == 1 or are_adjacent(rule.offsets, rule.targets, tail, heads[i])
            sums[SPARE_ENERGY] += weights[i] * adjacent
        edges += 1 - 2 * np.int64(removals[i])
    removed = np.int32(0)
    for i in range(len(removals)):
        removed = np.int32(removed + removals[i])
    lane.edges += len(heads) - 2 * removed


@inlined
def _tally_closing(
    rule: DirectedRule, lane: Any, closing: Word, step: Word, spare: Word, sums: Floats
) -> None:
    at, added = lane.closed_at[closing], np.int64(lane.closed_by_adding[closing])
    weight, edges = lane.weights[at], lane.edges - 1 + 2 * np.int64(lane.removed[at])
    sums[NORM] += weight
    sums[ENERGY] += weight * edges
    add_to_series(sums, 0, weight, 1)
    if spare and edges + 1 - 2 * added > _FEW_EDGES:
        sums[SPARE_ENERGY] += 1 / rule.lengths[1 - added]
    sums[SURPRISES] += (step - lane.last_closed_step != 2) | (weight != lane.last_closed_weight)
    lane.last_closed_step, lane.last_closed_weight = step, weight


@hot
def _tally(
    rule: DirectedRule,
    lane: Any,
    origin: int,
    start: int,
    stop: int,
    spare: bool,
    counting: _Counting,
) -> None:
    """Add the visits start…stop−1 of the piece that begins at step `origin`."""
    first: Word = start
    tail, sums, detail = lane.first_tail, counting.sums, counting.detail
    for closing in range(lane.closings):
        at = np.int64(lane.closed_at[closing])
        _tally_stretch(rule, lane, start, first, at + 1, tail, counting)
        _tally_closing(rule, lane, closing, origin + at, spare, sums)
        first, tail = at + 1, np.int64(lane.new_tails[closing])
    _tally_stretch(rule, lane, start, first, stop, tail, counting)
    sums[STEPS] += stop - start
    sums[EVENTS] += lane.closings
    for series in (1, 2):
        total = squares = 0.0
        for i in range(stop - start if detail.shape[1] else 0):
            total += detail[series, i]
            squares += detail[series, i] ** 2
        sums[SERIES + series] += total
        sums[SQUARES + series] += squares
        for parity in range(0 if detail.shape[1] else 2):
            add_to_series(sums, series, lane.glances[parity, series - 1], (stop - start) / 2)


@inlined
def _glance(lane: Any, separation: PairMap) -> None:
    """Note the edge count and the distance at the end of a piece, to stand for the next piece.

    Every step flips an edge, so one step of each parity is read.
    """
    last = PIECE - 1
    closed = lane.closings > 0 and lane.closed_at[lane.closings - 1] == last
    lane.glances[0, 0] = lane.edges
    lane.glances[0, 1] = classify(separation, lane.head, lane.tail)
    lane.glances[1, 0] = lane.edges - 1 + 2 * np.int64(lane.removed[last])
    lane.glances[1, 1] = 0 if closed else classify(separation, lane.heads[last], lane.tail)


@hot
def _read(
    rule: DirectedRule, lane: Any, memory: Memory, reader: Reader, chain: int, step: int
) -> None:
    """At the end of a piece, read its last visit and the coming one by turns, as in a glance."""
    occupied, first = reader.room.occupied, np.int64(rule.offsets[lane.head])
    entered = rule.edges[first + lane.entry]
    for edge in range(len(occupied) if len(memory.occupied) else 0):
        occupied[edge] = memory.occupied[chain, edge]
    for v in range(len(memory.patterns) // LANES):
        pattern = memory.patterns[v * LANES + chain]
        for arc in range(rule.offsets[v], rule.offsets[v + 1]):
            occupied[rule.edges[arc]] = pattern >> (arc - rule.offsets[v]) & 1
    if is_early(reader, step):
        occupied[entered], weight = lane.removed[PIECE - 1], lane.weights[PIECE - 1]
    else:
        occupied[entered] = 1 - lane.removed[PIECE - 1]
        degree, count = rule.offsets[lane.head + 1] - first, 0
        for slot in range(degree):
            count += occupied[rule.edges[first + slot]]
        weight = 1 / arc_length(rule.lengths, degree, count)
    read_worm(reader, chain, step, occupied, weight)


@hot
def _sample(
    rule: DirectedRule,
    lanes: Any,
    memory: Memory,
    census: ClusterWorkspace,
    origin: int,
    until: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
    reader: Reader | None,
) -> None:
    step, spare = origin, census.spacing == 0
    counts_pairs = gauges.pair_slots + gauges.shells.shape[1] + gauges.field.shape[1]
    while step < until:
        end = next_multiple(step, min(width, PIECE), until)
        due = next_census(census, step) if census.spacing else until + 1
        end = min(end, due)
        first = step % PIECE
        last = first + end - step
        make_visits(rule, lanes, memory, step - first, first, last)
        span = step // width - origin // width
        for chain in range(len(samples.sums)):
            lane, sums = lanes[chain], samples.sums[chain, span]
            detail = samples.detail[chain, :, step - origin :]
            adjacent = spare and lane.edges < PIECE + _FEW_EDGES
            reads_visits = counts_pairs or detail.shape[1] or adjacent
            unpack_visits(rule, lane, first if reads_visits else last - 1, last)
            counting = _Counting(separation, gauges, chain, adjacent, sums, detail)
            _tally(rule, lane, step - first, first, last, spare, counting)
            if last == PIECE:
                _glance(lane, separation)
            for closing in range(lane.closings if len(samples.spikes) else 0):
                at = lane.closed_at[closing]
                add_spike(samples, chain, step - first + at, lane.weights[at])
            if spare:
                sums[CHI] += lane.open_weight
            elif end == due:
                weight, closed = take_census(rule, census, lane, memory, chain, end)
                sums[CHI] += weight
                sums[SPARE_ENERGY] += weight * closed
            if reader is not None and is_due(reader, end - 1):
                _read(rule, lane, memory, reader, chain, end - 1)
        step = end
