"""How long a visitor computes for, and rests for, so that all get an equal share of the server.

A run that costs more gets fewer frames. As the shares add up to less than the whole, a click finds
the server free.
"""

import math
import time

from kernel.machine import core_quota

FRAME_SECONDS = 1 / 30
_CORES = max(1, core_quota() - 1)  # one is left for the server's loop and the lecturer
_PART_OF_A_CORE = min(1, core_quota())  # a container may grant less than a whole one
_COMPUTING_SHARE = 0.8 * _PART_OF_A_CORE  # of each of those cores
_DRAWING_SHARE = 0.5  # of one core, as Python draws on one thread at a time
_SENDING_SECONDS = 0.0015  # Bokeh's work on a frame and on its receipt, which we cannot time
_SHORTEST_SLICE, _LONGEST_SLICE = 0.002, _COMPUTING_SHARE * FRAME_SECONDS
_LONGEST_FRAME = 2.0
_MEMORY = 0.8
_TOLERATED_LATENESS = 0.008
_MAX_STRAIN = 8
_STRAIN_PER_SECOND = 0.4


class Load:
    """What the server's loop is coping with.

    Processor times miss whatever else the machine is doing, such as running the lecturer's browser.
    So every cost is multiplied by a `strain`, which grows while the loop wakes late and then fades.
    """

    def __init__(self) -> None:
        self.strain = 1.0
        self._noted_at = time.monotonic()

    def note(self, lateness: float) -> None:
        now = time.monotonic()
        seconds, self._noted_at = min(now - self._noted_at, 1), now
        excess = min(lateness / _TOLERATED_LATENESS - 1, 4)
        grown = self.strain * math.exp(_STRAIN_PER_SECOND * seconds * excess)
        self.strain = min(max(grown, 1), _MAX_STRAIN)


LOAD = Load()


class Pace:
    def __init__(self) -> None:
        self.slice_seconds = 4 * _SHORTEST_SLICE
        self.share = _COMPUTING_SHARE  # of a core, for computing
        self._drawing = 0.0

    def period(self, crowd: int, computed: float, drew: float, took: float) -> float:
        """The time from a frame's start to the next, given its processor times and clock time."""
        self._drawing += (1 - _MEMORY) * (drew - self._drawing)
        sharers = 1 + (crowd - 1) * LOAD.strain
        drawing = (self._drawing + _SENDING_SECONDS) / _PART_OF_A_CORE
        period = max(FRAME_SECONDS, sharers * drawing / _DRAWING_SHARE)
        cores = _CORES if crowd == 1 else _CORES - _DRAWING_SHARE
        share = self.share = _COMPUTING_SHARE * min(1, cores / sharers)
        # Computing gives way to drawing when the machine is busy.
        longer = self.slice_seconds + (period - took) / 4
        self.slice_seconds = max(_SHORTEST_SLICE, min(longer, share * period, _LONGEST_SLICE))
        return min(max(period, computed / share), _LONGEST_FRAME)
