"""Swendsen–Wang: open each satisfied edge with chance p, and give each cluster a fresh sign."""

from typing import NamedTuple

import numpy as np

from kernel.chains.clusters import means_of_joined_pairs, unite
from kernel.chains.protocol import EVENTS, NORM, SERIES, ChainState, Formula
from kernel.chains.random import random_word, stream_keys
from kernel.chains.reader import Reader, Readers, read_spins
from kernel.chains.serial import (
    BATCH_SIZE,
    SerialBatch,
    Sheet,
    count_alike,
    hold,
    power_of_two_below,
    span_of,
    threshold,
)
from kernel.chains.showing import StepDescription
from kernel.chains.spins.state import means_of_unsatisfied_edges, random_spins
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.model.ising import Model
from kernel.text.display import counted


class _State(NamedTuple):
    keys: Integers  # for the edges, and for the signs
    spins: Integers
    bonds: Integers  # begins with the open edges
    parents: Integers  # a forest in which no vertex is lower than its parent
    sizes: Integers  # by root


class SwendsenWangSampler:
    name = "swendsen-wang"
    series: tuple[str, ...] = ("joined pairs", "unsatisfied edges", "open edges")
    events = "sweep"
    batch_size = BATCH_SIZE
    reading_interval = 1

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        self._open_below = threshold(model.p)
        self.stride = power_of_two_below(2**21 / (graph.n + graph.m + 8))
        self.means = {
            **means_of_joined_pairs(graph, SERIES),
            **means_of_unsatisfied_edges(graph, series=1),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, ceiling=1)

    def batch(self, seed: int, chains: range) -> SerialBatch:
        readers = Readers(self._model, self.reading_interval, seed, chains)
        return SerialBatch(
            [_Chain(self._model.graph, self._open_below, seed, chain) for chain in chains], readers
        )


class _Chain:
    def __init__(self, graph: Graph, open_below: Word, seed: int, chain: int) -> None:
        self._edges, self._open_below, self._opened = graph.edges, open_below, 0
        keys = stream_keys(seed, chain, 3)
        scratch = (np.zeros(size, np.uint32) for size in (graph.m, graph.n, graph.n))
        self._state = _State(keys[:2], random_spins(graph, keys[2]), *scratch)

    def look(self) -> ChainState:
        occupied = np.zeros(len(self._edges), bool)
        occupied[self._state.bonds[: self._opened]] = True
        return ChainState(occupied, spins=self._state.spins.astype(bool))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        sizes, flipped = self._state.sizes, self._state.spins != before.spins
        clusters = counted(int(np.count_nonzero(sizes)), "cluster")
        turned = counted(int(np.count_nonzero(sizes[flipped])), "flips", "flip")
        return StepDescription(
            f"New bonds make {clusters}, the largest of {sizes.max():,}; by coin, {turned}"
        )

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        self._opened = _fill(self._edges, self._open_below, self._state, sheet, reader)


@inlined
def _open_edges(edges: Integers, open_below: Word, state: _State, key: Word) -> tuple[Word, Word]:
    """List the open edges without a branch. Returns their number, and that of unsatisfied ones."""
    opened = unsatisfied = 0
    for edge in range(len(edges)):
        satisfied = state.spins[edges[edge, 0]] == state.spins[edges[edge, 1]]
        state.bonds[np.uint64(opened)] = edge
        opened += satisfied & (random_word(key, edge) < open_below)
        unsatisfied += not satisfied
    return opened, unsatisfied


@inlined
def _sign_clusters(state: _State, key: Word) -> Word:
    """Point each vertex at its root and give it the root's new spin. Returns Σ size² − n."""
    joined: Word = 0
    for v in range(len(state.spins)):
        root = state.parents[v] = state.parents[state.parents[v]]
        state.spins[v] = random_word(key, root) >> np.uint64(63)
        joined += 2 * np.int64(state.sizes[root])
        state.sizes[root] += 1
    return joined


@hot
def _fill(
    edges: Integers, open_below: Word, state: _State, sheet: Sheet, reader: Reader | None
) -> int:
    opened = 0
    for step in range(sheet.origin, sheet.until):
        key = random_word(state.keys[0], step)
        opened, unsatisfied = _open_edges(edges, open_below, state, key)
        if reader is not None:
            read_spins(reader, sheet.chain, step, state.spins, unsatisfied, 1.0)
        for v in range(len(state.spins)):
            state.parents[v], state.sizes[v] = v, 0
        for place in range(opened):
            edge = state.bonds[place]
            unite(state.parents, edges[edge, 0], edges[edge, 1])
        joined = _sign_clusters(state, random_word(state.keys[1], step))
        sums = sheet.sums[span_of(sheet, step)]
        hold(sheet, sums, step, step + 1, joined, unsatisfied, opened)
        count_alike(sheet, sums, step, step + 1, 1, state.parents)
        sums[NORM] += 1
        sums[EVENTS] += 1
    return opened
