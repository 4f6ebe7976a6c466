"""Measure and end a process together with all that it has started.

In a Windows environment python.exe is only a launcher, and the interpreter is its child. A chain
may also hand its work to a pool, or to a compiled program.
"""

import time
from collections import defaultdict
from contextlib import suppress
from functools import lru_cache

import psutil

_LISTING_SECONDS = 0.5


class ProcessTree:
    """A process and its descendants. One that has been seen is followed even if its parent dies."""

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._seconds: dict[psutil.Process, float] = {}
        with suppress(psutil.Error):
            self._seconds[psutil.Process(pid)] = 0.0
        self._living = list(self._seconds)
        self._most_seconds = 0.0

    def memory(self) -> int:
        """Return the bytes in use. Pages that forked processes share are not counted again."""
        total = 0
        for process in self._members():
            with suppress(psutil.Error):
                size = process.memory_info().rss
                if process.pid != self._pid:
                    with suppress(psutil.AccessDenied):
                        size = process.memory_full_info().uss
                total += size
        return total

    def processor_seconds(self) -> float:
        """Return the processor time used so far, including that of processes that have ended."""
        living = 0.0  # on Unix, this takes in the children that were too brief to be seen
        for process in self._members():
            with suppress(psutil.Error):
                times = process.cpu_times()
                self._seconds[process] = times.user + times.system
                living += self._seconds[process] + times.children_user + times.children_system
        self._most_seconds = max(self._most_seconds, living, sum(self._seconds.values()))
        return self._most_seconds

    def is_asleep(self) -> bool:
        """Return whether none of the processes is asking for the processor."""
        with suppress(psutil.Error):
            return all(process.status() != psutil.STATUS_RUNNING for process in self._members())
        return False

    def kill(self) -> None:
        _children_by_parent.cache_clear()
        for process in reversed(self._members()):
            with suppress(psutil.Error):
                process.kill()

    def _members(self) -> list[psutil.Process]:
        children = _children_by_parent(time.monotonic() // _LISTING_SECONDS)
        members = [process for process in self._living if process.is_running()]
        for parent in members:  # which grows, by a generation at a time
            members += [child for child in children.get(parent.pid, ()) if child not in members]
        self._living = members
        return members


@lru_cache(1)
def _children_by_parent(_moment: float) -> dict[int, list[psutil.Process]]:
    """List our own descendants, once for all the trees that ask in the same moment."""
    children = defaultdict(list)
    for process in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            children[_parent_of(process)].append(process)
    return children


@lru_cache(1024)
def _parent_of(process: psutil.Process) -> int:
    """Ask only once, as Windows lists every process to answer."""
    return int(process.ppid())
