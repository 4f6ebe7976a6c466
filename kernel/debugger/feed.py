"""Bring the states of somebody's chain from its process to a tape, without ever waiting for it."""

import time

import numpy as np
from scipy.sparse import csr_array

from kernel.chains.protocol import ChainState
from kernel.chains.serial import power_of_two_below
from kernel.debugger.tape import TAPE_BYTES, Tape
from kernel.machine.arrays import Flags
from kernel.model.ising import Model
from kernel.programs import ChainError, Kind, Runner
from kernel.text.display import counted

_CELLS_PER_STRIDE = 2**23  # vertices and edges, in all its states together
_FIRST_BATCH, _BATCH_GROWTH = 16, 8
_SAMPLED_STEPS = 256


class Feed:
    """It is empty until it is given a runner. `kind` is known once a state has come."""

    def __init__(self, model: Model, seed: int, capacity: int = TAPE_BYTES) -> None:
        graph = self.graph = model.graph
        self.model, self.seed, self._capacity = model, seed, capacity
        self.stride = power_of_two_below(_CELLS_PER_STRIDE / (graph.n + graph.m))
        self.kind: Kind | None = None
        self.tape = Tape(graph.n)
        self.runner: Runner | None = None
        self.ended = False
        self.failure: ChainError | None = None
        self.one_at_a_time = True  # whether no step has been seen to change more than one thing
        self._ordered = 0
        self._heard_at = 0.0
        self._incidence: csr_array | None = None

    @property
    def seconds(self) -> float:
        """Of the processor, in the chain's own process."""
        return self.runner.seconds if self.runner else 0.0

    @property
    def rate(self) -> float | None:
        """States in each of those seconds."""
        return self.tape.end / self.seconds if self.seconds else None

    @property
    def silence(self) -> float:
        """For how long a state has been awaited."""
        return time.monotonic() - self._heard_at if self._ordered and not self.ended else 0.0

    def connect(self, runner: Runner) -> None:
        self.runner = runner
        runner.start(self.model, self.seed)
        if self.ended:  # by another thread, meanwhile
            runner.close()

    def end(self, failure: ChainError | None = None) -> None:
        """The tape stays, and the process goes."""
        if not self.ended:
            self.ended, self.failure = True, failure
        if self.runner:
            self.runner.close()

    def order(self, seconds: float, counted_to: int) -> None:
        """Ask for about that much computing, short of getting far ahead of the step counted to."""
        end, rate = self.tape.end, self.rate or 0
        lead = min(2 * self.stride, max(_FIRST_BATCH, int(rate)))
        batch = min(max(1, int(rate * seconds)), _BATCH_GROWTH * end) if rate else _FIRST_BATCH
        if (count := min(batch, counted_to + lead - end)) > self._ordered:
            self._heard_at = self._heard_at if self._ordered else time.monotonic()
            self._ordered = count
            self.collect()
        self.tape.trim(counted_to)

    def collect(self, patience: float = 0.0) -> None:
        """Take in what has come of the order, waiting that many seconds at most for the rest."""
        if self.ended or self.runner is None or not self._ordered:
            return
        try:
            states = self.runner.take(self._ordered, patience)
        except ChainError as error:
            self.end(error)
            return
        if len(states):
            self._ordered, self._heard_at = self._ordered - len(states), time.monotonic()
            self._file(states > 0, self.runner)
        if self.runner.ended:
            self.end()

    def look(self, step: int) -> ChainState:
        if step == 0:
            return ChainState()
        state = self.tape.between(step - 1, step)
        if self.kind == "spins":
            return ChainState(spins=state[0])
        return ChainState(state[0], tuple(np.flatnonzero(self.odd_vertices(state)).tolist()))

    def odd_vertices(self, occupied: Flags) -> Flags:
        """A row for each row of edges."""
        if self._incidence is None:
            n, m = self.graph.n, self.graph.m
            places = self.graph.edges.ravel(), np.arange(m).repeat(2)
            self._incidence = csr_array((np.ones(2 * m, np.uint8), places), shape=(n, m))
        return np.asarray((self._incidence @ occupied.T.view(np.uint8)).T & 1, np.bool_)

    def _file(self, states: Flags, runner: Runner) -> None:
        if self.kind is None:
            self.kind, self.tape = runner.kind, Tape(states.shape[1], self._capacity)
        if self.kind == "edges":
            states = self._up_to_the_first_non_worm(states, runner.program.title)
        tape = self.tape
        tape.add(states)
        if self.one_at_a_time:
            count = min(len(states) + 1, _SAMPLED_STEPS, tape.end)
            latest = tape.between(tape.end - count, tape.end)
            self.one_at_a_time = bool((np.diff(latest, axis=0).sum(axis=1) <= 1).all())

    def _up_to_the_first_non_worm(self, states: Flags, title: str) -> Flags:
        """No estimate would mean anything after it. It is kept, to be looked at."""
        odd = self.odd_vertices(states).sum(axis=1)
        if not (odd > 2).any():
            return states
        first = int((odd > 2).argmax())
        self.end(
            ChainError(
                f"{title}: its state number {self.tape.end + first + 1:,} has "
                f"{counted(int(odd[first]), 'odd vertex', 'odd vertices')}. A worm has two or none."
            )
        )
        return states[: first + 1]
