"""Jerrum and Sinclair's chain: lazy Metropolis flips of one uniform edge, over all edge sets.

A set A has the weight x^#A · μ^(odd vertices), here with μ = 1/n.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from kernel.chains.protocol import (
    CHI,
    ENERGY,
    EVENTS,
    NORM,
    PAIRS,
    SPARE_ENERGY,
    ChainState,
    Formula,
    Means,
    WormState,
)
from kernel.chains.random import random_word, stream_keys
from kernel.chains.reader import (
    Reader,
    Readers,
    edge_set_interval,
    find_clusters,
    is_due,
    read_clusters,
)
from kernel.chains.serial import (
    BATCH_SIZE,
    SerialBatch,
    Sheet,
    chance_below,
    drawn_index,
    hold,
    span_of,
    threshold,
    word_at,
)
from kernel.chains.showing import StepDescription
from kernel.chains.worm.rule import WORD, next_multiple
from kernel.chains.worm.sampler import energy_from_loops
from kernel.chains.worm.scouts import WormScouts, worm_scouts
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import UNTRACKED, classify
from kernel.graphs.search import are_adjacent
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import hot, inlined, multiply_high, trailing_zeros
from kernel.model.ising import Model


def relaxation_bound(graph: Graph) -> int:
    """Jerrum and Sinclair's t_rel ≤ 2m²μ⁻⁴, in lazy steps, for every β."""
    return 2 * graph.m**2 * int(graph.n) ** 4


class _Rule(NamedTuple):
    edges: Integers
    offsets: Integers
    arcs: Integers
    flip_below: Integers  # [whether the edge is occupied, how many of its ends are odd]


class _State(NamedTuple):
    keys: Integers  # for the holds, and for the proposals
    occupied: Integers
    is_odd: Integers
    odd: Integers  # begins with the odd vertices, which are seldom more than a few


class JerrumSinclairSampler:
    name = "jerrum-sinclair"
    series: tuple[str, ...] = ("closed", "edges", "odd vertices")
    events = "closure"
    batch_size = BATCH_SIZE
    stride = 2**21

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        x, n = model.x, graph.n
        gains = [n**-2.0, 1.0, n**2.0]
        chances = [gain * x for gain in gains], [gain / x for gain in gains]
        flip_below = np.array([[threshold(min(1.0, chance)) for chance in row] for row in chances])
        self._rule = _Rule(graph.edges, graph.offsets, graph.arcs, flip_below)
        self.reading_interval = edge_set_interval(graph)
        self.means: Means = {
            "squared_magnetisation": (Formula(CHI, 2 * n**2, n),),
            # Where loops are too rare to give an honest band, −Σ_edges g(u,v) takes over.
            "hamiltonian": (energy_from_loops(model), Formula(SPARE_ENERGY, -(n**2))),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, self._model.graph.n**2 / copies)

    def batch(self, seed: int, chains: range) -> SerialBatch:
        readers = Readers(self._model, self.reading_interval, seed, chains)
        return SerialBatch(
            [_Chain(self._model.graph, self._rule, seed, chain) for chain in chains], readers
        )

    def batch_from(self, seed: int, chains: range, starts: Sequence[WormState]) -> SerialBatch:
        members = [_Chain(self._model.graph, self._rule, seed, chain) for chain in chains]
        for member, start in zip(members, starts, strict=True):
            member.place(start)
        return SerialBatch(members)

    def scouts(self, seed: int) -> WormScouts | None:
        return worm_scouts(self._model, seed, self.batch_from)


class _Chain:
    def __init__(self, graph: Graph, rule: _Rule, seed: int, chain: int) -> None:
        self._graph, self._rule = graph, rule
        self._state = _State(
            stream_keys(seed, chain, 2),
            np.zeros(graph.m, np.uint8),
            np.zeros(graph.n, np.uint8),
            np.zeros(graph.n, np.uint32),
        )
        self._totals = 0, 0

    def place(self, start: WormState) -> None:
        self._state.occupied[:], self._state.odd[:2] = start
        self._state.is_odd[list(start.ends)] = 1
        self._totals = int(np.count_nonzero(start.occupied)), 2

    def look(self) -> ChainState:
        odd = np.flatnonzero(self._state.is_odd)
        return ChainState(self._state.occupied.astype(bool), tuple(odd.tolist()))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        graph, (coins, proposals) = self._graph, self._state.keys
        if not int(word_at(coins, step // WORD)) >> step % WORD & 1:
            return StepDescription("Hold: the lazy coin says to stay put")
        edge = drawn_index(proposals, step, graph.m)
        was, ends = int(np.asarray(before.occupied)[edge]), graph.edges[edge].tolist()
        odd = sum(end in (before.ends or ()) for end in ends)
        action = f"{'Removing' if was else 'Adding'} {'–'.join(map(graph.label, ends))}"
        aim = ("make two odd vertices", "move an odd vertex", "cancel two odd vertices")[odd]
        decision = "rejected" if was == self._state.occupied[edge] else "accepted"
        chance = chance_below(self._rule.flip_below[was, odd])
        return StepDescription(f"{action}, to {aim}, was {decision}", chance, edge=edge)

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        self._totals = _fill(self._rule, self._state, self._totals, sheet, reader)


@inlined
def _toggle_parity(state: _State, v: Word, odd_count: Word) -> Word:
    """Returns the new number of odd vertices."""
    state.is_odd[v] ^= 1
    if state.is_odd[v]:
        state.odd[odd_count] = v
        return odd_count + 1
    place = 0
    while state.odd[place] != v:
        place += 1
    state.odd[place] = state.odd[odd_count - 1]
    return odd_count - 1


@inlined
def _count_stay(
    rule: _Rule,
    state: _State,
    totals: tuple[int, int],
    first: Word,
    last: Word,
    sheet: Sheet,
    sums: Floats,
) -> None:
    """Count the present state for the steps first…last−1."""
    edges, odd_count = totals
    steps = last - first
    hold(sheet, sums, first, last, odd_count == 0, edges, odd_count)
    if odd_count == 0:
        sums[NORM] += steps
        sums[ENERGY] += steps * edges
    elif odd_count == 2:
        u, v = state.odd[0], state.odd[1]
        sums[CHI] += steps
        sums[SPARE_ENERGY] += steps * are_adjacent(rule.offsets, rule.arcs[:, 0], u, v)
        if len(sheet.pair_ends):
            slot = classify(sheet.pairs, u, v)
            if slot != UNTRACKED:
                sums[PAIRS + slot] += steps


@inlined
def _next_flip(rule: _Rule, state: _State, step: Word, last: Word) -> tuple[Word, Word]:
    """The first step from `step` on that flips an edge, and the edge; failing that, `last`.

    One word holds the lazy coins of 64 steps, so a hold costs nothing.
    """
    m = np.uint64(len(rule.edges))
    while step < last:
        coins = random_word(state.keys[0], step // WORD) >> np.uint64(step % WORD)
        while coins:
            proposal = step + trailing_zeros(coins)
            word = random_word(state.keys[1], proposal)
            edge = multiply_high(word, m)
            odd_ends = state.is_odd[rule.edges[edge, 0]] + state.is_odd[rule.edges[edge, 1]]
            if word * m < rule.flip_below[state.occupied[edge], odd_ends]:
                return min(proposal, last), edge
            coins &= coins - np.uint64(1)
        step = next_multiple(step, WORD, last)
    return last, m


@hot
def _read(reader: Reader, chain: int, step: int, occupied: Integers) -> None:
    """A cluster is found as often as the sum of μ^size over its subsets of even size."""
    find_clusters(reader, chain, step, occupied)
    mu, weight = 1 / len(reader.room.sizes), 1.0
    for size in reader.room.sizes:
        if size > 1:
            weight *= 2 / ((1 + mu) ** size + (1 - mu) ** size)
    read_clusters(reader, chain, step, reader.room.roots, weight)


@hot
def _fill(
    rule: _Rule, state: _State, totals: tuple[int, int], sheet: Sheet, reader: Reader | None
) -> tuple[int, int]:
    edges, odd_count = totals
    step = since = sheet.origin
    while since < sheet.until:
        last, sums = (
            next_multiple(since, sheet.width, sheet.until),
            sheet.sums[span_of(sheet, since)],
        )
        if reader is not None:
            last = next_multiple(since, reader.interval, last)
        step, edge = _next_flip(rule, state, step, last)
        _count_stay(rule, state, (edges, odd_count), since, step, sheet, sums)
        since = step
        if step < last:
            edges += -1 if state.occupied[edge] else 1
            state.occupied[edge] ^= 1
            for end in range(2):
                odd_count = _toggle_parity(state, rule.edges[edge, end], odd_count)
            sums[EVENTS] += odd_count == 0
            step += 1
        elif reader is not None and is_due(reader, last - 1):
            _read(reader, sheet.chain, last - 1, state.occupied)
    return edges, odd_count
