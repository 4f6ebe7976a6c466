"""Work that is shared among threads, and reported in slices so that it can be stopped."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from typing import Any, TypeVar

from kernel.runs.estimation import Progress

Value = TypeVar("Value")

SLICE_STEPS = 2**25  # about a tenth of a second


class Effort:
    """Counts in steps of the worm, or in other work that takes as long."""

    def __init__(
        self, pool: Executor | None = None, progress: Callable[[Progress], object] | None = None
    ) -> None:
        self._pool, self._progress = pool, progress
        self._done = 0
        self.stopped = False

    def share(self, work: Callable[..., Value], parts: Iterable[Any], *more: Any) -> list[Value]:
        """`work(part, *more)` for each part."""
        spread = self._pool.map if self._pool else map
        return list(spread(lambda part: work(part, *more), parts))

    def spend(self, steps: int, remaining: int | None = None) -> None:
        self._done += steps
        total = None if remaining is None else self._done + remaining
        if self._progress and self._progress(Progress(self._done, total)) is True:
            self.stopped = True
