"""Worms that start open on purpose, to find states that a run from the empty set has missed.

χ is one over the share of closed steps. A part of π from which a worm takes very long to close is
as slow to enter, and until a chain has entered it, nothing in the run's history shows its absence.
"""

from collections.abc import Callable, Sequence

import numpy as np

from kernel.chains.protocol import (
    NORM,
    PAIRS,
    SERIES_COUNT,
    ChainBatch,
    RunSoFar,
    Samples,
    WormState,
    no_gauges,
)
from kernel.chains.random import stream_keys
from kernel.chains.worm.rule import LANES
from kernel.chains.worm.spanning_tree import SpanningTree
from kernel.errors import quoted
from kernel.model.ising import Model

_FIRST_STREAM = 2**42  # far from the numbers of any run's chains
_MOST_BATCHES, _BATCHES_PER_TREE = 8, 4
# Costs, in the run's steps. The allowance takes less time than one analysis of a run.
_SHARE_OF_RUN, _ALLOWANCE = 1 / 10, 2**18
_COST_OF_BATCH, _COST_OF_CALL, _TREE_COST_PER_PART = 2**16, 2**11, 12
_SHORTEST_PIECE, _SPANS = 2**10, 64
# A wait is long past this many of the run's own times. States with long waits matter if they hold
# this share of an error of χ, and the run knows them once it should have entered them this often.
_LONG_WAIT, _LONG_MEAN_WAIT, _SHARE_OF_ERROR, _ENTRIES = 6, 2, 0.25, 30

BatchFrom = Callable[[int, range, Sequence[WormState]], ChainBatch]


class WormScouts:
    """Batches of four take turns, and each runs until all its worms have closed."""

    def __init__(self, model: Model, seed: int, batch_from: BatchFrom) -> None:
        self._model, self._seed, self._batch_from = model, seed, batch_from
        self._gauges = no_gauges(model.graph)
        self._batch: ChainBatch | None = None
        self._tree: SpanningTree | None = None
        self._open = np.zeros(0, bool)
        self._edges: list[int] = []
        self._weights, self._waits = np.zeros((2, 0))
        self._spent = 0

    def advance(self, run_steps: int) -> None:
        budget = _ALLOWANCE + _SHARE_OF_RUN * run_steps
        parts = self._model.graph.n + self._model.graph.m
        while self._batch or len(self._edges) < _MOST_BATCHES * LANES:
            if self._batch:
                piece = max(_SHORTEST_PIECE, 1 << (self._batch.step // 16).bit_length())
                cost = LANES * piece + _COST_OF_CALL
            else:  # the first is always needed, and takes about as long as loading the graph
                set_up = _COST_OF_BATCH + parts * (1 if self._tree else _TREE_COST_PER_PART)
                cost = set_up if self._edges else 0
            if self._spent + cost > budget:
                return
            self._spent += cost
            if self._batch:
                self._move(self._batch, piece)
            else:
                self._launch()

    def doubt(self, run: RunSoFar) -> str | None:
        """Each of the longest waits in turn marks off a part of π: the states that wait as long."""
        order = np.argsort(-self._waits)
        waits, weights = self._waits[order], self._weights[order] / max(len(order), 1)
        shares, mean_waits = np.cumsum(weights), np.cumsum(weights * waits)
        overdue = (np.cumsum(self._open[order]) > 0) & (waits > _LONG_WAIT * run.slowest_tau)
        # χ's relative variance is twice the mean wait over the steps, if the chain is reversible.
        implied = run.steps * run.chi_error**2 / 2
        missed = (
            (waits > _LONG_WAIT * max(implied, run.mean_wait))
            & (overdue | (mean_waits > _LONG_MEAN_WAIT * implied))
            & (shares > _SHARE_OF_ERROR * run.chi_error)
            & (run.steps * shares**2 < _ENTRIES * mean_waits)
        )
        if not missed.any():
            return None
        ends = self._model.graph.edges[self._edges[order[0]]].tolist()
        u, v = (quoted(self._model.graph.label(end), 20) for end in ends)
        return f"the ends should often lie across the edge from {u} to {v}, but seldom cross it"

    def _launch(self) -> None:
        first = _FIRST_STREAM + len(self._edges)
        key = stream_keys(self._seed, first + _MOST_BATCHES * LANES, 1)[0]
        tree = self._tree or SpanningTree(self._model, key)
        starts = tree.slow_starts(LANES)
        states, edges, weights = zip(*starts, strict=True)
        self._batch = self._batch_from(self._seed, range(first, first + LANES), states)
        self._open = np.append(self._open, np.ones(LANES, bool))
        self._edges += edges
        self._tree = tree if len(self._edges) % (_BATCHES_PER_TREE * LANES) else None
        self._weights = np.append(self._weights, weights)
        self._waits = np.append(self._waits, np.zeros(LANES))

    def _move(self, batch: ChainBatch, steps: int) -> None:
        sums, width = np.zeros((LANES, _SPANS, PAIRS)), steps // _SPANS
        detail, spikes = np.zeros((LANES, SERIES_COUNT, 0)), np.zeros((0, LANES, 2))
        samples = Samples(sums, detail, spikes, np.zeros(LANES, np.int64))
        batch.sample(batch.step + steps, width, self._gauges, samples)
        still_open = self._open[-LANES:, None] & (sums[..., NORM].cumsum(axis=1) == 0)
        self._waits[-LANES:] += width * still_open.sum(axis=1)
        self._open[-LANES:] = still_open[:, -1]
        if not self._open.any():
            self._batch = None


def worm_scouts(model: Model, seed: int, batch_from: BatchFrom) -> WormScouts | None:
    """A lattice needs none, as no part of it is harder to reach than the others."""
    return None if model.graph.lattice else WormScouts(model, seed, batch_from)
