"""Glauber dynamics: each step is a heat-bath update of one uniform spin."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit

from kernel.chains.protocol import EVENTS, NORM, SERIES, STEPS, ChainState, Formula
from kernel.chains.random import random_word, stream_keys
from kernel.chains.reader import Reader, Readers, is_due, read_spins
from kernel.chains.serial import (
    BATCH_SIZE,
    SerialBatch,
    Sheet,
    chance_below,
    count_alike,
    drawn_index,
    hold,
    piece_end,
    power_of_two_below,
    span_of,
    threshold,
)
from kernel.chains.showing import StepDescription
from kernel.chains.spins.glauber_scouts import GlauberScouts
from kernel.chains.spins.state import (
    magnetisation_of,
    means_of_unsatisfied_edges,
    random_spins,
    unsatisfied_edges,
)
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, multiply_high
from kernel.model.ising import Model
from kernel.text.display import counted


class _Rule(NamedTuple):
    offsets: Integers
    neighbours: Integers
    flip_below: Integers  # by Δ + spin · field
    pair_interval: int


class GlauberSampler:
    name = "glauber"
    series: tuple[str, ...] = (
        "squared magnetisation",
        "unsatisfied edges",
        "absolute magnetisation",
    )
    events = "sweep"
    batch_size = BATCH_SIZE

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        alignments = np.arange(-graph.size.max_degree, graph.size.max_degree + 1)
        self._rule = _Rule(
            graph.offsets,
            graph.arcs[:, 0].copy(),
            np.array([threshold(chance) for chance in expit(-2.0 * alignments * model.beta)]),
            power_of_two_below(graph.n / 2),
        )
        self.stride = power_of_two_below(2**23 / (8 + 2 * graph.m / graph.n))
        self.reading_interval = power_of_two_below(graph.n / 2 + 16)
        self.means = {
            "squared_magnetisation": (Formula(SERIES, ceiling=graph.n**2),),
            **means_of_unsatisfied_edges(graph, series=1),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, 2.0, -1.0, ceiling=1)

    def batch(self, seed: int, chains: range) -> SerialBatch:
        readers = Readers(self._model, self.reading_interval, seed, chains)
        return SerialBatch(
            [_Chain(self._model.graph, self._rule, seed, chain) for chain in chains], readers
        )

    def scouts(self, seed: int) -> GlauberScouts:
        return GlauberScouts(self._model, seed)


class _Chain:
    def __init__(self, graph: Graph, rule: _Rule, seed: int, chain: int) -> None:
        self._graph, self._rule = graph, rule
        self._key, start = stream_keys(seed, chain, 2)
        self._spins = random_spins(graph, start)
        signs = 2 * self._spins.astype(np.int32) - 1
        self._fields = np.add.reduceat(signs[rule.neighbours], rule.offsets[:-1], dtype=np.int32)
        self._totals = magnetisation_of(self._spins), unsatisfied_edges(graph, self._spins)

    def look(self) -> ChainState:
        return ChainState(spins=self._spins.astype(bool))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        graph, below = self._graph, self._rule.flip_below
        u = drawn_index(self._key, step, graph.n)
        was, now = bool(np.asarray(before.spins)[u]), bool(self._spins[u])
        field, degree = int(self._fields[u]), int(graph.degrees[u])
        flips = chance_below(below[len(below) // 2 + (field if was else -field)])
        return describe_update(graph, u, was, now, (degree + field) // 2, degree, flips)

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        state = self._spins, self._fields, self._totals
        self._totals = _fill(self._rule, self._key, *state, sheet, reader)


def describe_update(
    graph: Graph, u: int, was: bool, now: bool, up: int, neighbours: int, flips: float
) -> StepDescription:
    """`flips` is the chance that it had of flipping."""
    outcome = f"{'stays' if was == now else 'flips'} {'up' if now else 'down'}"
    around = f"{up:,} of its {counted(neighbours, 'neighbour')} up"
    words = f"Spin {graph.label(u)} {outcome}, with {around}"
    return StepDescription(words, 1 - flips if was == now else flips, vertex=u)


@hot
def _fill(
    rule: _Rule,
    key: Word,
    spins: Integers,
    fields: Integers,
    totals: tuple[int, int],
    sheet: Sheet,
    reader: Reader | None,
) -> tuple[int, int]:
    """Each vertex keeps the sum of its neighbours' spins, so only a flip costs its degree."""
    magnetisation, unsatisfied = totals
    n, max_degree, first = len(spins), len(rule.flip_below) // 2, sheet.origin
    while first < sheet.until:
        last, sums = piece_end(sheet, first, rule.pair_interval), sheet.sums[span_of(sheet, first)]
        count_alike(sheet, sums, first, last, rule.pair_interval, spins)
        since = first
        for step in range(first, last):
            if reader is not None and is_due(reader, step):
                read_spins(reader, sheet.chain, step, spins, unsatisfied, 1.0)
            word = random_word(key, step)
            u = multiply_high(word, np.uint64(n))
            sign = 1 if spins[u] else -1
            alignment = sign * fields[u]
            if word * np.uint64(n) >= rule.flip_below[np.uint64(max_degree + alignment)]:
                continue
            hold(sheet, sums, since, step, magnetisation**2, unsatisfied, abs(magnetisation))
            since = step
            spins[u] ^= 1
            magnetisation -= 2 * sign
            unsatisfied += alignment
            for arc in range(rule.offsets[u], rule.offsets[u + np.uint64(1)]):
                fields[rule.neighbours[np.uint64(arc)]] -= 2 * sign
        hold(sheet, sums, since, last, magnetisation**2, unsatisfied, abs(magnetisation))
        sums[NORM] = sums[STEPS]
        sums[EVENTS] += last // n - first // n
        first = last
    return magnetisation, unsatisfied
