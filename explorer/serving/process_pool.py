"""The processes in which visitors run the server's own chain, and the memory that they share."""

import statistics
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import psutil

from kernel.machine import available_memory, core_quota, total_memory
from kernel.programs import Program, Runner

_PATIENCE = 30.0  # longer than a check's, as a graph may be large, and there is a Stop button
_SHARE_OF_MEMORY = 1 / 3
_FULL = 0.8  # of that share; the rest is spare
_LEAST_BYTES, _SPARE_BYTES = 70 << 20, 256 << 20
_LAUNCH_SECONDS = 0.7  # of a core, to import NumPy and networkx
_ROUND_SECONDS = 0.5
_NICENESS = getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 10)
_AWAY = "it was stopped while this page had no connection."


@dataclass
class _Process:
    attended: Callable[[], bool]
    attended_at: float
    size: int = 0


class ProcessPool:
    """The processes that run visitors' chains, within a budget of memory.

    A process yields the processor to the server, and ends soon after its visitor has left.
    """

    def __init__(self, memory: int | None = None, absence: float = 8.0) -> None:
        self._memory = memory or int(_SHARE_OF_MEMORY * total_memory())
        self._absence = absence
        self._processes: WeakKeyDictionary[Runner, _Process] = WeakKeyDictionary()
        self._lock = threading.Lock()
        self._next_launch = 0.0
        self._watching = False

    def enter(
        self, program: Program, attended: Callable[[], bool], spare: bool = False
    ) -> Runner | None:
        """None if there is no room just now. Closing or dropping the runner frees its process.

        A short job may take `spare` room, as visitors who fill the rest may stay for an hour.
        """
        with self._lock:
            sizes = [process.size for process in self._taken().values()]
            if sizes and not self._has_room(sizes, 1 if spare else _FULL):
                return None
            runner, now = Runner(program, _PATIENCE), time.monotonic()
            self._processes[runner] = _Process(attended, now)
            self._next_launch = now + _LAUNCH_SECONDS / core_quota()
            if not self._watching:
                self._watching = True
                threading.Thread(target=self._watch, name="pool", daemon=True).start()
        with suppress(psutil.Error):
            if runner.pid:
                psutil.Process(runner.pid).nice(_NICENESS)
        return runner

    def _taken(self) -> dict[Runner, _Process]:
        return {runner: process for runner, process in self._processes.items() if runner.pid}

    def _has_room(self, sizes: list[int], share: float) -> bool:
        """One that is still loading will grow to the size of the others."""
        usual = max(_LEAST_BYTES, statistics.median_high(sizes))
        return (
            time.monotonic() >= self._next_launch
            and sum(max(size, usual) for size in sizes) + usual <= share * self._memory
            and available_memory() > usual + _SPARE_BYTES
        )

    def _watch(self) -> None:
        while self._do_a_round():
            time.sleep(_ROUND_SECONDS)

    def _do_a_round(self) -> bool:
        with self._lock:
            taken = self._taken()
            self._watching = bool(taken)
        for runner, process in taken.items():
            if process.attended():
                process.attended_at = time.monotonic()
            elif time.monotonic() > process.attended_at + self._absence:
                runner.interrupt(_AWAY)
            process.size = runner.check_memory()
        total = sum(process.size for process in taken.values())
        for runner, process in sorted(taken.items(), key=lambda each: -each[1].size):
            if total > self._memory:
                runner.check_memory(most_bytes=0)
                total -= process.size
        return bool(taken)


CHAIN_PROCESSES = ProcessPool()
