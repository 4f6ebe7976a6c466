"""Several samplers on one graph and β, each given the same processor time."""

import time
from collections.abc import Sequence
from typing import NamedTuple

from kernel.chains.protocol import Look
from kernel.graphs.graph import Graph
from kernel.runs.analysis import Judged
from kernel.runs.run import Run

_CHAINS = 4
_TURN_SECONDS = 0.02


class Standing(NamedTuple):
    """`relative_error` is χ's standard error over χ, and `tau_int` is in the sampler's steps."""

    name: str
    seconds: float
    steps: int
    chi: Judged
    tau_int: float | None
    look: Look

    @property
    def relative_error(self) -> float | None:
        value, stderr = self.chi.estimate.value, self.chi.estimate.stderr
        return stderr / value if value and stderr else None

    @property
    def seconds_per_step(self) -> float | None:
        return self.seconds / self.steps if self.steps else None

    def seconds_to(self, relative_error: float) -> float | None:
        """An error falls as one over the square root of the time."""
        now = self.relative_error
        return None if now is None else self.seconds * (now / relative_error) ** 2


class Race:
    """Time is the calling thread's own, so a busy machine favours nobody."""

    def __init__(self, graph: Graph, beta: float, seed: int, names: Sequence[str]) -> None:
        self._runs = {n: Run(graph, beta, seed=seed, chains=_CHAINS, algorithm=n) for n in names}
        self._seconds = dict.fromkeys(names, 0.0)
        for run in self._runs.values():
            run.compile()

    @property
    def seconds(self) -> float:
        """The time that every sampler has had."""
        return min(self._seconds.values())

    def advance(self, seconds: float) -> None:
        """Share out about this much time, always to the sampler that has had least."""
        deadline = time.thread_time() + seconds
        while (began := time.thread_time()) < deadline:
            name = min(self._seconds, key=self._seconds.__getitem__)
            run, spent = self._runs[name], self._seconds[name]
            affordable = int(run.step * _TURN_SECONDS / spent) if spent else 1
            run.advance(run.step + max(1, min(affordable, 8 * run.step)))
            self._seconds[name] += time.thread_time() - began

    def standings(self) -> list[Standing]:
        found = []
        for name, run in self._runs.items():
            analysis = run.analyse()
            tau = analysis.autocorrelation[run.sampler.series[0]].tau_int.value
            steps, look = run.step * run.chains, run.first_team.look()
            found.append(Standing(name, self._seconds[name], steps, analysis.chi, tau, look))
        return found
