"""Sweeny's algorithm: each step is a heat-bath update of one edge of the random-cluster model."""

from typing import NamedTuple

import numpy as np

from kernel.chains.clusters import means_of_joined_pairs
from kernel.chains.edges.connectivity import Clusters, merge, search_apart, split
from kernel.chains.protocol import (
    ENERGY,
    EVENTS,
    NORM,
    SERIES,
    SPARE_ENERGY,
    STEPS,
    ChainState,
    Formula,
    Means,
)
from kernel.chains.random import random_word, stream_keys
from kernel.chains.reader import Reader, Readers, is_due, read_clusters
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
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, multiply_high
from kernel.model.ising import Model


class _Rule(NamedTuple):
    edges: Integers
    loop_below: Word  # p, for an edge whose ends are joined without it
    bridge_below: Word  # p/(2 − p), which is tanh β
    pair_interval: int


class SweenySampler:
    name = "sweeny"
    series: tuple[str, ...] = ("joined pairs", "open edges", "clusters")
    events = "sweep"
    batch_size = BATCH_SIZE

    def __init__(self, model: Model) -> None:
        self._model, graph = model, model.graph
        x = model.x
        interval = power_of_two_below(graph.n / 2)
        self._rule = _Rule(graph.edges, threshold(model.p), threshold(x), interval)
        # Near the critical point, searches lengthen with the graph.
        self.stride = power_of_two_below(2**19 / graph.m**0.25)
        self.reading_interval = power_of_two_below((graph.n + graph.m) / 3 + 8)
        # Across an edge, g = x + (1 + x)·P(it is closed, and its ends are joined) = P(joined).
        from_loops = Formula(ENERGY, -(1 + x) * graph.m if graph.m >= graph.n else 0, -x * graph.m)
        self.means: Means = {
            **means_of_joined_pairs(graph, SERIES),
            "hamiltonian": (from_loops, Formula(SPARE_ENERGY, -graph.m, ceiling=1)),
        }

    def pair(self, column: int, copies: int) -> Formula:
        return Formula(column, ceiling=1)

    def batch(self, seed: int, chains: range) -> SerialBatch:
        readers = Readers(self._model, self.reading_interval, seed, chains)
        return SerialBatch(
            [_Chain(self._model.graph, self._rule, seed, chain) for chain in chains], readers
        )


class _Chain:
    def __init__(self, graph: Graph, rule: _Rule, seed: int, chain: int) -> None:
        self._graph, self._rule = graph, rule
        (self._key,) = stream_keys(seed, chain, 1)
        self._clusters = Clusters.singletons(graph)
        self._totals = 0, 0, graph.n

    def look(self) -> ChainState:
        return ChainState(self._clusters.is_open.copy())

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        graph, rule = self._graph, self._rule
        edge = drawn_index(self._key, step, graph.m)
        was, now = bool(np.asarray(before.occupied)[edge]), bool(self._clusters.is_open[edge])
        outcome = (("stays closed", "opens"), ("closes", "stays open"))[was][now]
        on_a_loop = self._is_on_a_loop(edge)
        why = "another path joins its ends" if on_a_loop else "no other path joins its ends"
        opens = chance_below(rule.loop_below if on_a_loop else rule.bridge_below)
        words = f"Edge {'–'.join(map(graph.label, graph.edges[edge]))} {outcome}: {why}"
        return StepDescription(words, opens if now else 1 - opens, edge=edge)

    def _is_on_a_loop(self, edge: int) -> bool:
        """The search leaves marks, so it gets its own."""
        clusters, (u, v) = self._clusters, self._graph.edges[edge]
        if not clusters.is_open[edge]:
            return bool(clusters.labels[u] == clusters.labels[v])
        marks, without = np.full_like(clusters.marks, -1), clusters.is_open.copy()
        without[edge] = False
        return not search_apart(clusters._replace(is_open=without, marks=marks), u, v, 0)[1]

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        self._totals = _fill(self._rule, self._key, self._clusters, self._totals, sheet, reader)


@hot
def _fill(
    rule: _Rule,
    key: Word,
    clusters: Clusters,
    totals: tuple[int, int, int],
    sheet: Sheet,
    reader: Reader | None,
) -> tuple[int, int, int]:
    """The coin is tossed first, so that only an open edge that may close needs a search."""
    joined_pairs, open_edges, count = totals
    m, labels, is_open, first = len(rule.edges), clusters.labels, clusters.is_open, sheet.origin
    while first < sheet.until:
        last, sums = piece_end(sheet, first, rule.pair_interval), sheet.sums[span_of(sheet, first)]
        count_alike(sheet, sums, first, last, rule.pair_interval, labels)
        since, joined_ends, closed_loops = first, 0, 0
        for step in range(first, last):
            if reader is not None and is_due(reader, step):
                read_clusters(reader, sheet.chain, step, labels, 1.0)
            word = random_word(key, step)
            edge, coin = multiply_high(word, np.uint64(m)), word * np.uint64(m)
            u, v, was_open = rule.edges[edge, 0], rule.edges[edge, 1], is_open[edge]
            joined = labels[u] == labels[v]
            joined_ends += joined
            closed_loops += joined & (not was_open)
            opens = (coin < rule.bridge_below) | (joined & (coin < rule.loop_below))
            if was_open & (coin < rule.bridge_below) | (not was_open) & (not opens):
                continue
            hold(sheet, sums, since, step, joined_pairs, open_edges, count)
            since = step
            if was_open:
                is_open[edge] = False
                side, size = search_apart(clusters, u, v, step)
                if size:
                    opens = False
                    joined_pairs -= split(clusters, side, size)
                    count += 1
            elif not joined:
                joined_pairs += merge(clusters, u, v)
                count -= 1
            is_open[edge] = opens
            open_edges += opens - was_open
        hold(sheet, sums, since, last, joined_pairs, open_edges, count)
        sums[NORM] = sums[STEPS]
        sums[ENERGY] += closed_loops
        sums[SPARE_ENERGY] += joined_ends
        sums[EVENTS] += last // m - first // m
        first = last
    return joined_pairs, open_edges, count
