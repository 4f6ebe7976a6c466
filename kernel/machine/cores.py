"""How many cores this process may use."""

import math
import os

from kernel.machine.cgroups import processor_limits


def core_quota() -> float:
    """Return how many cores' worth of time this process may use, which can be a fraction."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return min([cores, *processor_limits()])


def available_cores() -> int:
    """Return how many busy threads it takes to use all of this process's processor time."""
    return math.ceil(core_quota())
