"""The states of a run after its burn-in, and all that is measured from them."""

import math
from collections import Counter
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import brentq

from kernel.checking.functions.laws import Array, Law, Moves, Topic, Weights
from kernel.checking.functions.scores import CHANGES, VARIANCE, Scores, Sums, motion, parts, score
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate, student_quantile

BLOCKS = 256
FEWEST_STATES = BLOCKS * 5 // 4  # the first fifth is the burn-in
_CELLS_AT_ONCE = 2**17
_WIDEST_CODE = 62
_FARTHEST = 12.0  # a fitted logarithm of a weight


class Window:
    """Each distinct state is worked on once, which on a small graph is nearly all of the saving."""

    def __init__(self, law: Law, states: Array, burn_in: bool = True) -> None:
        kept = len(states) // (FEWEST_STATES if burn_in else BLOCKS) * BLOCKS
        self.law, self.states = law, states[-kept:]
        count, width = self.states.shape
        self.distinct, which = self.states, np.arange(count)
        if width <= _WIDEST_CODE:
            codes = (self.states > 0) @ (1 << np.arange(width))
            _, first, which = np.unique(codes, return_index=True, return_inverse=True)
            self.distinct = self.states[first]
        visit = np.arange(count) // (count // BLOCKS), which
        self._visits = sparse.csc_array((np.ones(count), visit))  # by [block, distinct state]
        bonds = law.bonds(self.states)
        self._moved = motion(bonds, bonds[:1]).reshape(BLOCKS, -1, 3).sum(axis=1, dtype=float)
        self.changes = int(self._moved[:, CHANGES].sum())
        self._measured: dict[Weights, tuple[Scores, Sums]] = {}

    def scores(self, weights: Weights) -> Scores:
        return self._measure(weights)[0]

    @cached_property
    def observed(self) -> Floats:
        """By block, the means of `Law.observed`."""
        sums = [visits @ self.law.observed(states) for visits, states in self._pieces()]
        means: Floats = np.sum(sums, axis=0) * BLOCKS / len(self.states)
        return means

    def restlessness(self, weights: Weights) -> float:
        """How often a chain would move that tried one local move a step, by the heat-bath rule."""
        moves, counts = self._moves
        return float(counts @ self.law.shares(moves, weights) / counts.sum())

    def error_in(self, topic: Topic, weights: Weights) -> float:
        """The standard error of the logarithm of the weight that this topic's residual fixes."""
        scores, sums = self._measure(weights)
        slope = float(sums[topic][:, VARIANCE].sum())
        return float(scores.topics[topic].error[0]) / slope if slope else math.inf

    def fit_coupling(self) -> float | None:
        """By pseudo-likelihood. None if the states never show both sides of a move."""
        moves, counts = self._moves
        pull = counts * moves.gain * ((moves.closing == 0) | (self.law.graph.m == 1))
        return _root(lambda coupling: pull @ self.law.shares(moves, Weights(coupling)))

    def fit_closed(self, coupling: float) -> Estimate:
        """The weight of a closed state, over the paper's."""
        moves, counts = self._moves
        pull = counts * moves.closing
        found = _root(lambda log: pull @ self.law.shares(moves, Weights(coupling, math.exp(log))))
        if found is None:
            return Estimate()
        value = math.exp(found)
        error = min(self.error_in("closed", Weights(coupling, value)), _FARTHEST)
        reach = math.exp(_quantile() * error)
        return Estimate(value, value * error, value / reach, value * reach)

    def beta_of(self, coupling: float, error: float) -> Estimate:
        beta = self.law.beta
        if math.isinf(value := beta(coupling)):
            return Estimate()
        low, high = (beta(coupling + side * _quantile() * error) for side in (-1, 1))
        if math.isinf(high):
            return Estimate(value)
        return Estimate(value, (high - low) / 2 / _quantile(), low, high)

    def _measure(self, weights: Weights) -> tuple[Scores, Sums]:
        if weights not in self._measured:
            sums: Sums = {}
            for visits, states in self._pieces():
                blocks = np.unique(visits.indices)
                few = visits.tocsr()[blocks]
                for topic, part in parts(self.law.terms(states, weights)):
                    if topic not in sums:
                        sums[topic] = np.zeros((BLOCKS, *part.shape[1:]))
                    added = few @ part.reshape(len(part), -1)
                    sums[topic][blocks] += added.reshape(-1, *part.shape[1:])
            scores = score(sums, self._moved, len(self.states) // BLOCKS)
            kept: Sums = {topic: sums[topic] for topic in ("coupling", "closed") if topic in sums}
            self._measured[weights] = scores, kept
        return self._measured[weights]

    @cached_property
    def _moves(self) -> tuple[Moves, Floats]:
        """Each kind of move, and how often it was on offer."""
        tally: Counter[int] = Counter()
        for visits, states in self._pieces():
            gain, closing, possible = self.law.moves(states)
            kinds = (3 * gain + closing).astype(np.int64)
            times = np.broadcast_to(visits.sum(axis=0)[:, None] * possible, kinds.shape)
            least = int(kinds.min())
            counts = np.bincount(kinds.ravel() - least, times.ravel())
            tally.update({int(kind) + least: counts[kind] for kind in np.flatnonzero(counts)})
        gain, closing = np.divmod(np.array(list(tally), float) + 1, 3)
        return Moves(gain, closing - 1), np.array(list(tally.values()))

    def _pieces(self) -> Iterator[tuple[sparse.csc_array, Array]]:
        size = max(1, _CELLS_AT_ONCE // self.law.graph.m)
        for first in range(0, len(self.distinct), size):
            yield self._visits[:, first : first + size], self.distinct[first : first + size]


def _quantile() -> float:
    return student_quantile(0.95, BLOCKS // 4 - 1)


def _root(falling: Callable[[float], Any]) -> float | None:
    if not falling(-_FARTHEST) > 0 > falling(_FARTHEST):
        return None
    return float(brentq(falling, -_FARTHEST, _FARTHEST))
