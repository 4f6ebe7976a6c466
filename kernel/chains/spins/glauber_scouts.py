"""Copies of Glauber's chain that start apart on purpose, to show whether it can get stuck.

All make the same random choices, so two that meet stay together. Two start with all spins alike,
and the rest in patches of every size. They have met when each has joined one of the first two:
no estimate depends on the overall sign, which a cold chain may keep for ever.
"""

import math

import numpy as np

from kernel.chains.protocol import RunSoFar
from kernel.chains.random import random_word, uniform
from kernel.graphs.search import nearest_source
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, inlined, multiply_high
from kernel.model.ising import Model

_SCOUTS, _FEWEST_SCOUTS = 32, 8
_MAX_SPINS = 2**22
_RUN_STEPS_PER_STEP = 8  # so a run cannot settle until it is this many times their meeting time
# Scouts that took far longer to meet than the run's own τ_int have found a trap that it has not.
# It must then last many times as long as they took, to have its chance of falling in too.
_MOST_MEETINGS, _MEETINGS_PER_TAU = 200, 0.5


class GlauberScouts:
    def __init__(self, model: Model, seed: int) -> None:
        graph = model.graph
        self.met_at: int | None = None
        self._graph, self._beta, self._sweeps = graph, model.beta, 0
        random = np.random.default_rng(seed)  # no chain's stream, as those have spawn keys
        self._key = random.integers(2**64, dtype=np.uint64)
        count = _SCOUTS if _SCOUTS * graph.n <= _MAX_SPINS else _FEWEST_SCOUTS
        self._spins = np.empty((graph.n, count), np.int32)
        self._spins[:, :2] = 1, -1
        for scout, patches in enumerate(np.geomspace(2, graph.n, count - 2).round(), 2):
            centres = random.choice(graph.n, int(patches), replace=False)
            self._spins[:, scout] = 1 - 2 * (nearest_source(graph, centres) % 2)
        self._fields = np.zeros_like(self._spins)
        _fill_fields(graph.offsets, graph.arcs, self._spins, self._fields)
        self._changes = np.zeros(count, np.int32)

    def advance(self, run_steps: int) -> None:
        """They move by whole sweeps of n steps."""
        graph, first = self._graph, self._sweeps
        last = run_steps // _RUN_STEPS_PER_STEP // graph.n
        if self.met_at is None:
            state = self._spins, self._fields, self._changes
            met = _sweep(graph.offsets, graph.arcs, self._beta, self._key, *state, first, last)
            self._sweeps, self.met_at = max(first, last), met * graph.n or None

    def doubt(self, run: RunSoFar) -> str | None:
        if self.met_at is None:
            how = "have not met"
        elif run.steps < self.met_at * min(
            _MEETINGS_PER_TAU * self.met_at / run.slowest_tau, _MOST_MEETINGS
        ):
            how = "were slow to meet"
        else:
            return None
        return f"copies that started apart {how}"


@inlined
def _tell_neighbours(
    offsets: Integers, arcs: Integers, u: Word, changes: Integers, fields: Integers
) -> None:
    for arc in range(offsets[u], offsets[u + 1]):
        felt = fields[arcs[arc, 0]]
        for scout in range(len(changes)):
            felt[scout] += changes[scout]


@hot
def _fill_fields(offsets: Integers, arcs: Integers, spins: Integers, fields: Integers) -> None:
    for u in range(len(spins)):
        _tell_neighbours(offsets, arcs, u, spins[u], fields)


@inlined
def _have_met(spins: Integers) -> bool:
    for scout in range(2, spins.shape[1]):
        like_first = like_second = True
        for u in range(len(spins)):
            like_first &= spins[u, scout] == spins[u, 0]
            like_second &= spins[u, scout] == spins[u, 1]
            if not (like_first or like_second):
                return False
    return True


@hot
def _sweep(
    offsets: Integers,
    arcs: Integers,
    beta: float,
    key: Word,
    spins: Integers,
    fields: Integers,
    changes: Integers,
    first: int,
    last: int,
) -> int:
    """Returns the number of sweeps after which they have met, or 0."""
    n = len(spins)
    for sweep in range(first, last):
        for step in range(sweep * n, (sweep + 1) * n):
            word = random_word(key, step)
            u, luck = np.int64(multiply_high(word, np.uint64(n))), uniform(word * np.uint64(n))
            # The heat bath turns a spin up just when its field is above this.
            bar = math.log(luck / (1 - luck)) / (2 * beta)
            here, felt, changed = spins[u], fields[u], 0
            for scout in range(len(changes)):
                changes[scout] = (1 if felt[scout] > bar else -1) - here[scout]
                here[scout] += changes[scout]
                changed |= changes[scout]
            if changed:
                _tell_neighbours(offsets, arcs, u, changes, fields)
        if _have_met(spins):
            return sweep + 1
    return 0
