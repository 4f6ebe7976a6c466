"""One thread at a time, and the most deserving first."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Rank = Callable[[], tuple[float, ...]]


class RankedTurns:
    """The lowest rank goes next. Only so many may be under way, which bounds their memory."""

    def __init__(self, most_under_way: int) -> None:
        self._most = most_under_way
        self._waiting: list[Rank] = []
        self._under_way: set[Rank] = set()
        self._holder: Rank | None = None
        self._passed = threading.Condition()

    @contextmanager
    def taken(self, rank: Rank) -> Iterator[None]:
        self.give_way(rank)
        try:
            yield
        finally:
            with self._passed:
                self._under_way.remove(rank)
                self._pass_on()

    def give_way(self, rank: Rank) -> None:
        """From within `taken`: let any that now rank lower go first."""
        with self._passed:
            self._waiting.append(rank)
            if self._holder in (None, rank):
                self._pass_on()
            self._passed.wait_for(lambda: self._holder == rank)

    def _pass_on(self) -> None:
        has_room = len(self._under_way) < self._most
        ready = (each for each in self._waiting if has_room or each in self._under_way)
        self._holder = min(ready, key=lambda rank: rank(), default=None)
        if self._holder:
            self._waiting.remove(self._holder)
            self._under_way.add(self._holder)
            self._passed.notify_all()
