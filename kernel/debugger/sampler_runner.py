"""One of our samplers on spins, asked for its states as somebody's function is, to be checked."""

import time

import numpy as np
from numpy.typing import NDArray

from kernel.debugger.abilities import Chain
from kernel.debugger.watching import first_chain
from kernel.machine.arrays import Flags
from kernel.model.ising import Model
from kernel.programs import Kind, Program
from kernel.runs.run import Run


class SamplerRunner:
    """It has what a check uses of a `Runner`, but computes on the caller's thread."""

    kind: Kind | None = "spins"
    ended = False
    printed = ""
    _chain: Chain

    def __init__(self, algorithm: str, fault: str | None = None) -> None:
        self.program, self._fault = Program(algorithm, None), fault

    def spent(self) -> float:
        """Return nothing, as a check already counts the time of its own thread."""
        return 0.0

    def start(self, model: Model, seed: int) -> None:
        run = Run(model, seed=seed, chains=1, algorithm=self.program.title, fault=self._fault)
        self._chain, self._n = first_chain(run), model.graph.n

    def take(self, count: int, seconds: float | None = None, every: int = 1) -> NDArray[np.int8]:
        deadline = time.monotonic() + (np.inf if seconds is None else seconds)
        states: list[Flags | None] = []
        while len(states) < count and not (states and time.monotonic() > deadline):
            self._chain.advance(every)
            states.append(self._chain.look().spins)
        return 2 * np.array(states, np.int8).reshape(-1, self._n) - 1
