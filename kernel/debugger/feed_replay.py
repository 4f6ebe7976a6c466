"""Somebody's chain on show. Its states are on a tape, so any that is kept is cheap to go to."""

import copy
from typing import Self

from kernel.chains.protocol import ChainState
from kernel.chains.worm.walk import Move
from kernel.debugger.feed_sampler import FeedBatch, FeedSampler
from kernel.debugger.replay import Rewindable
from kernel.runs.run import Run


class FeedReplay(Rewindable):
    _batch: FeedBatch

    def __init__(self, run: Run, sampler: FeedSampler) -> None:
        super().__init__(run, FeedBatch(sampler))
        self.feed = sampler.feed

    @property
    def last(self) -> int | None:
        return self.feed.tape.end if self.feed.ended else None

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        """It goes no further than the states that have come, and leaps over those that are gone."""
        until = min(self.step + max(steps, 0), self.feed.tape.end)
        self.seek(self.step)
        return super().advance(max(until - self.step, 0), report)

    def look(self) -> ChainState:
        self.seek(self.step)
        return super().look()

    def seek(self, step: int) -> None:
        """Step 0 comes before any state, and can be returned to for as long as step 1 can."""
        tape = self.feed.tape
        self._move_to(min(max(step, tape.first if tape.first > 1 else 0), tape.end))

    def remember(self, run: Run) -> None:
        """Any step is cheap already."""

    def jump_to(self, run: Run) -> None:
        self.seek(run.step)

    def twin(self) -> Self:
        twin = copy.copy(self)
        twin._batch = copy.copy(self._batch)
        return twin

    def _move_to(self, step: int) -> None:
        self._batch.step = max(0, step)
