"""What the visitors of one server share: its seats and its processor."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from explorer.paths import ASSETS

MAX_VISITORS = 40


class Visitor(Protocol):
    @property
    def present(self) -> bool: ...

    @property
    def computing(self) -> bool: ...


@dataclass
class Room:
    max_visitors: int = MAX_VISITORS
    lesson_folders: tuple[Path, ...] = (ASSETS / "lessons",)
    visitors: set[Visitor] = field(default_factory=set)

    @property
    def full(self) -> bool:
        return sum(visitor.present for visitor in self.visitors) >= self.max_visitors

    @property
    def crowd(self) -> int:
        """How many runs the processor is shared between."""
        return max(1, sum(visitor.computing for visitor in self.visitors))


ROOM = Room()


class Turns:
    """Lets a few threads compute at once, first come first served. A semaphore is not fair."""

    def __init__(self, at_once: int) -> None:
        self._at_once = at_once
        self._queue: deque[int] = deque()
        self._moved = threading.Condition()

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._join()
        try:
            yield
        finally:
            self._leave()

    def give_way(self) -> None:
        """Go to the back of the queue, from within `taken`."""
        self._leave()
        self._join()

    def _join(self) -> None:
        me = threading.get_ident()
        with self._moved:
            self._queue.append(me)
            self._moved.wait_for(lambda: self._queue.index(me) < self._at_once)

    def _leave(self) -> None:
        with self._moved:
            self._queue.remove(threading.get_ident())
            self._moved.notify_all()
