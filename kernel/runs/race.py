"""Several samplers on one graph and β, each given the same processor time."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from kernel.chains.protocol import ChainState, Packed
from kernel.model.ising import Model
from kernel.runs.run import Run
from kernel.runs.stopping import FEWEST_PACKED_STEPS
from kernel.runs.verdict import Judged

_CHAINS = 4
_TURN_SECONDS = 0.02
_SHORTEST_TURN = 1e-3  # or a clock that ticks coarsely might never end a round


class Standing(NamedTuple):
    """`relative_error` is χ's standard error over χ, and `tau_int` is in the sampler's steps."""

    name: str
    seconds: float
    steps: int
    chi: Judged
    tau_int: float | None
    look: ChainState
    fewest_steps: int = 0  # to any error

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
        if now is None:
            return None
        return self.seconds * max((now / relative_error) ** 2, self.fewest_steps / self.steps)


class Lane(Protocol):
    @property
    def run(self) -> Run: ...

    @property
    def seconds(self) -> float:
        """Of the processor, so a busy machine favours nobody."""
        ...

    @property
    def retired(self) -> bool: ...

    def take_turn(self, seconds: float) -> bool:
        """Compute for about that long. False if nothing has come of it yet."""
        ...


class _OurLane:
    retired = False

    def __init__(self, run: Run) -> None:
        run.compile()
        self.run, self.seconds = run, 0.0

    def take_turn(self, seconds: float) -> bool:
        run, began = self.run, time.thread_time()
        affordable = int(run.step * seconds / self.seconds) if self.seconds else 1
        run.advance(run.step + max(1, min(affordable, 8 * run.step)))
        self.seconds += time.thread_time() - began
        return True


class Race:
    """`guests` are lanes that keep their own time."""

    def __init__(
        self,
        model: Model,
        seed: int,
        names: Sequence[str],
        guests: Mapping[str, Lane] | None = None,
    ) -> None:
        runs = {n: Run(model, seed=seed, chains=_CHAINS, algorithm=n) for n in names}
        self._lanes: dict[str, Lane] = {name: _OurLane(run) for name, run in runs.items()}
        self._lanes |= guests or {}

    @property
    def seconds(self) -> float:
        """The time that every sampler has had, of those that are still running."""
        return min((lane.seconds for lane in self._running()), default=math.inf)

    def advance(self, seconds: float, limit: float = math.inf) -> None:
        """Share out about this much time, always to the sampler that has had least.

        None gets more than `limit` in all, and one that stalls holds nobody up.
        """
        lanes = self._running()
        while seconds > 0 and (lanes := [lane for lane in lanes if lane.seconds < limit]):
            lane = min(lanes, key=lambda lane: lane.seconds)
            before = lane.seconds
            if not lane.take_turn(_TURN_SECONDS):
                lanes.remove(lane)
            seconds -= max(lane.seconds - before, _SHORTEST_TURN)

    def standings(self) -> list[Standing]:
        found = []
        for name, lane in self._lanes.items():
            run, analysis = lane.run, lane.run.analyse()
            tau = analysis.autocorrelation[run.sampler.series[0]].tau_int.value
            steps, look = run.step * run.chains, run.first_batch.look()
            # Each of so many chains needs its burn-in, which a long run's error does not show.
            fewest = run.chains * FEWEST_PACKED_STEPS * isinstance(run.sampler, Packed)
            found.append(Standing(name, lane.seconds, steps, analysis.chi, tau, look, fewest))
        return found

    def _running(self) -> list[Lane]:
        return [lane for lane in self._lanes.values() if not lane.retired]
