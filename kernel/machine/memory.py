"""How much memory this process may use: the machine's, its container's, or its own limit."""

import sys
from collections.abc import Iterator

import psutil

from kernel.errors import TooLargeError, magnitude
from kernel.machine.cgroups import memory_limits

_TOO_LITTLE_TO_ASK = 2**20


def total_memory() -> int:
    """Return the tightest limit on this process's memory, in bytes."""
    return min(limit for limit, _ in _limits())


def available_memory() -> int:
    """Return how many more bytes this process can take just now."""
    return max(0, min(limit - used for limit, used in _limits()))


def require_memory(needed: float, subject: str, advice: str) -> None:
    """Refuse what would not fit, before it is begun. `advice` says how to ask for less."""
    if needed > _TOO_LITTLE_TO_ASK and needed > (available := available_memory()):
        raise shortage(needed, available, subject, advice)


def shortage(needed: float, available: int, subject: str, advice: str) -> TooLargeError:
    """Return the error that says what would not fit in memory."""
    return TooLargeError(
        f"{subject} would take about {_in_words(needed)} of memory, and "
        f"{_in_words(available)} is available. {advice}"
    )


def _in_words(count: float) -> str:
    if count < 1e10:
        return f"{count / 1e6:,.0f} MB"
    return f"{magnitude(count / 1e9)} GB"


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
