"""How much memory this process may use: the machine's, its container's, or its own limit."""

import sys
from collections.abc import Iterator

import psutil

from kernel.machine.cgroups import memory_limits


def total_memory() -> int:
    """Return the tightest limit on this process's memory, in bytes."""
    return min(limit for limit, _ in _limits())


def available_memory() -> int:
    """Return how many more bytes this process can take just now."""
    return max(0, min(limit - used for limit, used in _limits()))


def _limits() -> Iterator[tuple[int, int]]:
    """Yield each limit, and the bytes that count against it."""
    machine = psutil.virtual_memory()
    yield machine.total, machine.total - machine.available
    yield from memory_limits()
    if sys.platform == "linux":  # macOS does not enforce these, and Windows has none
        process = psutil.Process()
        taken = process.memory_info()
        for kind, used in ((psutil.RLIMIT_AS, taken.vms), (psutil.RLIMIT_DATA, taken.data)):
            if (limit := process.rlimit(kind)[0]) != psutil.RLIM_INFINITY:
                yield limit, used
