"""Any sampler's first chain on show: replayed from copies if it can be, and else live."""

import copy
from abc import ABC, abstractmethod
from typing import Any, Self, cast

import numpy as np

from kernel.chains.protocol import PAIRS, SERIES_COUNT, ChainBatch, ChainState, Samples, no_gauges
from kernel.chains.showing import Replayable
from kernel.chains.worm.walk import Move
from kernel.debugger.changes import Change, last_change
from kernel.runs.run import Run

_CHECKPOINT_BYTES = 8 << 20
_FEWEST_CHECKPOINTS, _MOST_CHECKPOINTS = 3, 64
_ONE_SPAN = 2**61


class Compared(ABC):
    """It lists no moves, but compares the states on each side of its latest step."""

    def __init__(self, run: Run, batch: ChainBatch) -> None:
        self._graph, self._batch = run.graph, batch
        self._change: Change | None = None
        self._looked: tuple[int, ChainState] | None = None

    @property
    def step(self) -> int:
        return self._batch.step

    @property
    def last(self) -> int | None:
        return None

    @property
    def change(self) -> Change | None:
        return self._change if self._change and self._change.step == self.step else None

    def look(self) -> ChainState:
        if self._looked is None or self._looked[0] != self.step:
            self._looked = self.step, self._batch.look()
        return self._looked[1]

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        if steps > 0 and report:
            self._move_to(self.step + steps - 1)
            before = self.look()
            self._move_to(self.step + 1)
            self._change = last_change(self._graph, self._batch, before, self.look())
        else:
            self._move_to(self.step + steps)
        return []

    @abstractmethod
    def _move_to(self, step: int) -> None: ...


class Live(Compared):
    """With no replay of its own, it looks at the run, and moves the whole of it."""

    def __init__(self, run: Run) -> None:
        super().__init__(run, run.first_batch)
        self._run = run

    def _move_to(self, step: int) -> None:
        self._run.advance(step)


class Rewindable(Compared):
    @abstractmethod
    def seek(self, step: int) -> None: ...

    @abstractmethod
    def twin(self) -> Self: ...

    def from_the_start(self) -> Self:
        twin = self.twin()
        twin.seek(0)
        return twin


class Replay(Rewindable):
    """There is at most one checkpoint in each interval, and the intervals double as needed."""

    def __init__(self, run: Run) -> None:
        sampler, graph = run.sampler, run.graph
        # What the chains only read is shared by all their copies.
        constants = sampler, graph, *vars(sampler).values(), *vars(graph).values()
        self._constants = {id(each): each for each in constants}
        super().__init__(run, self._copy(run.first_batch))
        self._gauges = no_gauges(run.graph)
        self._stride = self._interval = sampler.stride
        self._checkpoints = {0: self._copy(self._batch)}
        self._lately: ChainBatch | None = None  # just short of the last step sought

    def seek(self, step: int) -> None:
        kept = (*self._checkpoints.values(), self._lately)
        nearest = max((t for t in kept if t and t.step <= step), key=lambda batch: batch.step)
        if not nearest.step <= self.step <= step:
            self._batch = self._copy(nearest)
        if step - self.step > self._stride:
            self._move_to(step - self._stride)
            self._lately = self._copy(self._batch)
        self._move_to(step)

    def remember(self, run: Run) -> None:
        self._keep(run.first_batch)

    def jump_to(self, run: Run) -> None:
        self._batch = self._copy(run.first_batch)

    def twin(self) -> Self:
        twin = copy.copy(self)
        twin._batch, twin._checkpoints = self._copy(self._batch), dict(self._checkpoints)
        return twin

    def _move_to(self, step: int) -> None:
        if step > self.step:
            sums, detail = np.zeros((1, 1, PAIRS)), np.empty((1, SERIES_COUNT, 0))
            unread = Samples(sums, detail, np.empty((0, 1, 2)), np.zeros(1, np.int64))
            self._batch.sample(step, _ONE_SPAN, self._gauges, unread)
            self._keep(self._batch)

    def _keep(self, batch: ChainBatch) -> None:
        if batch.step // self._interval in self._checkpoints:
            return
        self._checkpoints[batch.step // self._interval] = self._copy(batch)
        capacity = np.clip(_CHECKPOINT_BYTES // self._bytes, _FEWEST_CHECKPOINTS, _MOST_CHECKPOINTS)
        while len(self._checkpoints) > capacity:
            self._interval *= 2
            latest_first = sorted(self._checkpoints.values(), key=lambda kept: -kept.step)
            self._checkpoints = {kept.step // self._interval: kept for kept in latest_first}

    def _copy(self, batch: ChainBatch) -> ChainBatch:
        """Of its first chain. It notes the size of such a copy, too."""
        copies: dict[int, Any] = dict(self._constants)
        twin = copy.deepcopy(cast(Replayable, batch).first_alone(), copies)
        own = (each for key, each in copies.items() if key not in self._constants)
        self._bytes = 1 + sum(each.nbytes for each in own if isinstance(each, np.ndarray))
        return twin
