"""One run of a chain: evenly spaced states, which are thinned as the run grows."""

import math
import time
from collections.abc import Callable

import numpy as np

from kernel.checking.functions.laws import Array
from kernel.checking.functions.window import FEWEST_STATES
from kernel.checking.verdicts import StoppedError
from kernel.model.ising import Model
from kernel.programs import Runner

_MOST_STATES, _MOST_CELLS = 2**17, 2**24
_FIRST_STATES = 4 * FEWEST_STATES
# An even stride would see only one phase of a chain that alternates, as a cold Wolff chain does.
_THINNING = 3
_POLL_SECONDS = 0.1


def processor_time(runner: Runner) -> float:
    """Return the clock of a check: the seconds that the chain and this thread have computed for."""
    return runner.spent() + time.thread_time()


class Stream:
    """The states of one run, for `seconds` of processor time from the first of them.

    `interrupted` is asked a few times a second.
    """

    def __init__(
        self,
        runner: Runner,
        model: Model,
        seed: int,
        seconds: float,
        interrupted: Callable[[], object],
    ) -> None:
        self._runner, self._interrupted = runner, interrupted
        self._room = max(min(_MOST_STATES, _MOST_CELLS // model.graph.m), _THINNING * FEWEST_STATES)
        self._every, self._deadline = 1, math.inf
        runner.start(model, seed)
        self.states, self.steps = self._take(1), 1
        self.kind = runner.kind
        self.allow(seconds)
        self.first_steps = min(_FIRST_STATES, self._room)
        self.opening = self.states  # the first states, none left out

    @property
    def ended(self) -> bool:
        return self._runner.ended

    @property
    def late(self) -> bool:
        return processor_time(self._runner) > self._deadline

    def allow(self, seconds: float) -> None:
        self._deadline = processor_time(self._runner) + seconds

    def extend(self, steps: int, lifetime: float = 1.0) -> None:
        """To this many steps in all. States much closer than a `lifetime` only cost time."""
        while (count := steps // self._every) > self._room or (
            lifetime > 2 * _THINNING and count >= _THINNING * self.first_steps
        ):
            self.states = self.states[::-_THINNING][::-1]
            self._every *= _THINNING
            lifetime /= _THINNING
        fresh = self._take((steps - self.steps) // self._every)
        self.steps += len(fresh) * self._every
        self.states = np.concatenate((self.states, fresh)) if len(fresh) else self.states
        if self._every == 1:
            self.opening = self.states[: self.first_steps]

    def reached(self, steps: float) -> bool:
        return self.steps + self._every > steps

    def _take(self, count: int) -> Array:
        batches = []
        while count > 0 and not self.ended and not self.late:
            if self._interrupted():
                raise StoppedError
            if len(batch := self._runner.take(count, _POLL_SECONDS, self._every)):
                batches.append(batch)
                count -= len(batch)
        return np.concatenate(batches) if batches else np.zeros(0)
