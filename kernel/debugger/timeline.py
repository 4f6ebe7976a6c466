"""A chain that can be wound to any step: checkpoints in bounded memory, and replay between them."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from kernel.chains.protocol import ChainState
from kernel.chains.worm.loop_spins import SpinSample, SpinSampler, spins_of
from kernel.chains.worm.proposals import Proposals, record_proposals
from kernel.chains.worm.rule import LANES, Worms
from kernel.chains.worm.sampler import WormBatch
from kernel.chains.worm.walk import Move, Walk
from kernel.debugger.explain import Explainer
from kernel.model.ising import Model
from kernel.runs.run import Run
from kernel.theory.bounds import bounds

_MAX_CHECKPOINTS = 1024
_CHECKPOINT_BYTES = 8 << 20


class _Checkpoint(NamedTuple):
    step: int
    state: NDArray[np.void]
    packed: NDArray[np.uint8]


class ChainTimeline(Walk):
    """There is at most one checkpoint in each interval, and the intervals double as needed."""

    last = None
    flips_only = False
    bounds = staticmethod(bounds)

    def __init__(self, start: Walk) -> None:
        super().__init__(start.graph, start.worms)
        self._capacity = min(_MAX_CHECKPOINTS, max(8, _CHECKPOINT_BYTES * 8 // start.graph.m))
        self._interval = 2**12
        self._checkpoints: dict[int, _Checkpoint] = {}
        self._keep(self.worms)

    def look(self) -> ChainState:
        return ChainState(self.occupied, self.ends or ())

    def explainer(self, model: Model) -> Explainer:
        return Explainer(model, self.worms.rule, self.worms.pin)

    def spin_sampler(self, run: Run) -> SpinSampler:
        start = self if self.step > run.step else run.walk()
        return SpinSampler(start, run.model, run.seed, self._keep)

    def spins_here(self, run: Run) -> SpinSample | None:
        return None if self.ends else spins_of(self, run.model, run.seed)

    def remember(self, run: Run) -> None:
        self._keep(cast(WormBatch, run.first_batch).worms)

    def _keep(self, worms: Worms) -> None:
        """Keep the state of a batch whose first chain is this one, if a checkpoint is due."""
        if worms.step // self._interval in self._checkpoints:
            return
        self._checkpoints[worms.step // self._interval] = _checkpoint(worms)
        while len(self._checkpoints) > self._capacity:
            self._interval *= 2
            latest_first = sorted(self._checkpoints.values(), key=lambda kept: -kept.step)
            self._checkpoints = {kept.step // self._interval: kept for kept in latest_first}

    def jump_to(self, run: Run) -> None:
        worms = cast(WormBatch, run.first_batch).worms
        self.worms.step, self.worms.states[0] = worms.step, worms.states[0]
        self.worms.occupied[::LANES] = worms.occupied[::LANES]
        self._keep(worms)

    def seek(self, step: int) -> None:
        earlier = (kept for kept in self._checkpoints.values() if kept.step <= step)
        nearest = max(earlier, key=lambda kept: kept.step)
        if not nearest.step <= self.step <= step:
            self.worms.step, self.worms.states[0] = nearest.step, nearest.state[0]
            self.worms.occupied[::LANES] = np.unpackbits(nearest.packed, count=self.graph.m)
        # One more checkpoint just short of the goal makes the next step back instant.
        self.advance(max(0, step - self._interval - self.step))
        self.advance(step - self.step)

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        moves = super().advance(steps, report)
        self._keep(self.worms)
        return moves

    def proposals(self, until: int) -> Proposals:
        found = record_proposals(self.worms, until)
        self._keep(self.worms)
        return found

    def twin(self) -> "ChainTimeline":
        return ChainTimeline(self)

    def from_the_start(self) -> "ChainTimeline":
        twin = Walk(self.graph, self.worms)
        twin.worms.step, twin.worms.states[0] = 0, self._checkpoints[0].state[0]
        twin.worms.occupied[:] = 0
        return ChainTimeline(twin)


def _checkpoint(worms: Worms) -> _Checkpoint:
    return _Checkpoint(worms.step, worms.states[:1].copy(), np.packbits(worms.occupied[::LANES]))
