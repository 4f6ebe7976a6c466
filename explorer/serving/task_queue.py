"""A fair queue for the processor, for long tasks."""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager


class TaskQueue:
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

    def give_way(self, seconds: float = 0.0) -> None:
        """From within `taken`: step out for that long, and then go to the back of the queue."""
        if seconds:
            self._leave()
            time.sleep(seconds)
            self._join()
        else:
            with self._moved:  # or a thread that is slow to rejoin would lose its turns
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
