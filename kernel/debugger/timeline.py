"""A chain that can be wound to any step: checkpoints in bounded memory, and replay between them."""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from kernel.chains.worm.proposals import Proposals, record_proposals
from kernel.chains.worm.rule import LANES, Worms
from kernel.chains.worm.walk import Move, Walk
from kernel.machine.arrays import Flags

_MAX_CHECKPOINTS = 1024
_CHECKPOINT_BYTES = 8 << 20


class Timeline(Protocol):
    """One history, at some step of it. It is our own chain's, or a trace's."""

    @property
    def step(self) -> int: ...

    @property
    def last(self) -> int | None:
        """The step at which the history ends, if it does."""
        ...

    @property
    def occupied(self) -> Flags: ...

    @property
    def ends(self) -> tuple[int, int] | None: ...

    def seek(self, step: int) -> None: ...

    def advance(self, steps: int, report: int = 0) -> list[Move]: ...

    def proposals(self, until: int) -> Proposals:
        """Advance to `until`, listing the proposals on the way."""
        ...

    def from_the_start(self) -> "Timeline":
        """The same history at step 0, to be moved independently."""
        ...


class _Checkpoint(NamedTuple):
    step: int
    state: NDArray[np.void]
    packed: NDArray[np.uint8]


class ChainTimeline(Walk):
    """There is at most one checkpoint in each interval, and the intervals double as needed."""

    last = None

    def __init__(self, start: Walk) -> None:
        super().__init__(start.graph, start.worms)
        self._capacity = min(_MAX_CHECKPOINTS, max(8, _CHECKPOINT_BYTES * 8 // start.graph.m))
        self._interval = 2**12
        self._checkpoints: dict[int, _Checkpoint] = {}
        self.remember(self.worms)

    def remember(self, worms: Worms) -> None:
        """Keep the state of a team whose first chain is this one, if a checkpoint is due."""
        if worms.step // self._interval in self._checkpoints:
            return
        self._checkpoints[worms.step // self._interval] = _checkpoint(worms)
        while len(self._checkpoints) > self._capacity:
            self._interval *= 2
            latest_first = sorted(self._checkpoints.values(), key=lambda kept: -kept.step)
            self._checkpoints = {kept.step // self._interval: kept for kept in latest_first}

    def jump_to(self, worms: Worms) -> None:
        """Take the state of a team whose first chain is this one."""
        self.worms.step, self.worms.states[0] = worms.step, worms.states[0]
        self.worms.occupied[::LANES] = worms.occupied[::LANES]
        self.remember(worms)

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
        self.remember(self.worms)
        return moves

    def proposals(self, until: int) -> Proposals:
        found = record_proposals(self.worms, until)
        self.remember(self.worms)
        return found

    def from_the_start(self) -> "ChainTimeline":
        twin = Walk(self.graph, self.worms)
        twin.worms.step, twin.worms.states[0] = 0, self._checkpoints[0].state[0]
        twin.worms.occupied[:] = 0
        return ChainTimeline(twin)


def _checkpoint(worms: Worms) -> _Checkpoint:
    return _Checkpoint(worms.step, worms.states[:1].copy(), np.packbits(worms.occupied[::LANES]))
