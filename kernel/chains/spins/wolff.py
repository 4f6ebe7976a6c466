"""Wolff's algorithm: each step grows one cluster from a uniform vertex, and flips it."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from kernel.chains.protocol import (
    CHI,
    EVENTS,
    NORM,
    PAIRS,
    SERIES,
    SERIES_COUNT,
    ChainState,
    Formula,
)
from kernel.chains.random import random_word, stream_keys
from kernel.chains.reader import Reader, Readers, is_due, is_early, read_spins
from kernel.chains.serial import (
    BATCH_SIZE,
    SerialBatch,
    Sheet,
    hold,
    power_of_two_below,
    span_of,
    threshold,
)
from kernel.chains.showing import StepDescription
from kernel.chains.spins.state import (
    magnetisation_of,
    means_of_unsatisfied_edges,
    random_spins,
    unsatisfied_edges,
)
from kernel.graphs.graph import Graph
from kernel.graphs.pairs import chosen_pairs
from kernel.machine.arrays import Floats, Integers, Word
from kernel.machine.jit import hot, inlined, multiply_high
from kernel.model.ising import Model
from kernel.text.display import counted

_MARKED = 2  # a second bit in a spin's byte, which is clear between steps
_ARCS_PER_STRIDE = 2**21
_ARCS_PER_STEP = 16  # what a step costs besides its cluster
_PILOT_SWEEPS = 8


class _Rule(NamedTuple):
    offsets: Integers
    neighbours: Integers
    open_below: Word


class _State(NamedTuple):
    key: Word
    spins: Integers
    members: Integers  # begins with the last cluster
    arcs_in: Integers  # the arc by which each member but the first joined it


class WolffSampler:
    name = "wolff"
    series: tuple[str, ...] = ("cluster size", "unsatisfied edges", "absolute magnetisation")
    events = "cluster flip"
    batch_size = BATCH_SIZE

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        self._rule = _Rule(graph.offsets, graph.arcs[:, 0].copy(), threshold(model.p))
        self.means = {
            "squared_magnetisation": (Formula(CHI, graph.n, graph.n, ceiling=graph.n - 1),),
            **means_of_unsatisfied_edges(graph, series=1),
        }

    @cached_property
    def stride(self) -> int:
        """A cluster may hold one vertex or all of them, so a short pilot finds its size.

        The pilot starts with all spins up, where clusters are largest, and has a fixed key.
        """
        graph, pairs = self._model.graph, chosen_pairs(self._model.graph, [])
        pilot = _Chain(graph, self._rule, np.uint64(0), np.ones(graph.n, np.uint8))
        no_pairs, no_detail = np.empty(0), np.empty((SERIES_COUNT, 0))
        steps, arcs = 1, 0.0
        while arcs < max(_ARCS_PER_STRIDE / 8, _PILOT_SWEEPS * graph.m):
            steps, sums = 2 * steps, np.zeros((1, PAIRS))
            sheet = Sheet(steps, 2 * steps, steps, pairs.map, pairs.ends, no_pairs, sums, no_detail)
            pilot.fill(sheet, None)
            arcs = sums[0, SERIES] * 2 * graph.m / graph.n + _ARCS_PER_STEP * steps
        return power_of_two_below(_ARCS_PER_STRIDE * steps / arcs)

    @cached_property
    def reading_interval(self) -> int:
        """The steps that look along about as many arcs as there are vertices."""
        return power_of_two_below(2 * self._model.graph.n * self.stride / _ARCS_PER_STRIDE)

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column)

    def batch(self, seed: int, chains: range) -> SerialBatch:
        graph, keys = self._model.graph, (stream_keys(seed, chain, 2) for chain in chains)
        return SerialBatch(
            [_Chain(graph, self._rule, key, random_spins(graph, start)) for key, start in keys],
            Readers(self._model, self.reading_interval, seed, chains),
        )


class _Chain:
    def __init__(self, graph: Graph, rule: _Rule, key: Word, spins: Integers) -> None:
        self._graph, self._rule, self._size = graph, rule, 0
        # The search writes one place past the cluster's end.
        self._state = _State(key, spins, *np.zeros((2, graph.n + 1), np.uint32))
        self._totals = magnetisation_of(spins), unsatisfied_edges(graph, spins)

    def look(self) -> ChainState:
        occupied = np.zeros(self._graph.m, bool)
        occupied[self._graph.arcs[self._state.arcs_in[1 : self._size], 1]] = True
        return ChainState(occupied, spins=self._state.spins.astype(bool))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        root = int(self._state.members[0])
        grown = f"A cluster of {counted(self._size, 'spin')} grows from {self._graph.label(root)}"
        return StepDescription(
            f"{grown}, and flips {'up' if self._state.spins[root] else 'down'}", vertex=root
        )

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        self._size, self._totals = _fill(self._rule, self._state, self._totals, sheet, reader)


@inlined
def _flip_cluster(rule: _Rule, state: _State, key: Word, root: Word) -> tuple[Word, Word]:
    """Returns the cluster's size, and the change in the number of unsatisfied edges.

    A member is marked when it joins, and flips only when its turn comes. So the change is a sum
    over single flips, read from the neighbours that the search looks at anyway.
    """
    spins, old = state.spins, np.int64(state.spins[root])
    state.members[0] = root
    done, size, change = 0, 1, 0
    while done < size:
        u = state.members[np.uint64(done)]
        done += 1
        spins[u] = old ^ 1
        for arc in range(np.uint64(rule.offsets[u]), np.uint64(rule.offsets[u + np.uint64(1)])):
            v = rule.neighbours[arc]
            spin: Word = np.int64(spins[v])
            change += 1 - 2 * ((spin ^ old) & 1)
            joins = (spin == old) & (random_word(key, arc) < rule.open_below)
            spins[v] = spin | _MARKED * joins
            state.members[np.uint64(size)], state.arcs_in[np.uint64(size)] = v, arc
            size += joins
    return size, change


@inlined
def _count_pairs(state: _State, size: Word, pair_ends: Integers, sums: Floats) -> None:
    """A cluster is chosen with chance size/n, so a pair inside it counts n/size."""
    spins = state.spins
    for place in range(size):
        spins[state.members[place]] ^= _MARKED
    for slot in range(len(pair_ends)):
        if spins[pair_ends[slot, 0]] & spins[pair_ends[slot, 1]] & _MARKED:
            sums[PAIRS + slot] += len(spins) / size
    for place in range(size):
        spins[state.members[place]] ^= _MARKED


@hot
def _fill(
    rule: _Rule, state: _State, totals: tuple[int, int], sheet: Sheet, reader: Reader | None
) -> tuple[int, tuple[int, int]]:
    """When it is hot a step flips one spin, so the number that are up is odd and even by turns."""
    magnetisation, unsatisfied = totals
    size = 0
    for step in range(sheet.origin, sheet.until):
        if reader is not None and is_due(reader, step) and is_early(reader, step):
            read_spins(reader, sheet.chain, step, state.spins, unsatisfied, 1.0)
        key = random_word(state.key, step)
        root = multiply_high(key, np.uint64(len(state.spins)))
        size, change = _flip_cluster(rule, state, key, root)
        unsatisfied += change
        magnetisation += 2 * size * (1 if state.spins[root] else -1)
        sums = sheet.sums[span_of(sheet, step)]
        hold(sheet, sums, step, step + 1, size, unsatisfied, abs(magnetisation))
        sums[CHI] += size - 1
        sums[NORM] += 1
        sums[EVENTS] += 1
        if len(sheet.pair_ends):
            _count_pairs(state, size, sheet.pair_ends, sums)
        if reader is not None and is_due(reader, step) and not is_early(reader, step):
            read_spins(reader, sheet.chain, step, state.spins, unsatisfied, 1.0)
    return size, (magnetisation, unsatisfied)
