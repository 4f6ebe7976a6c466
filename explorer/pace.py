"""How long a visitor computes for, and rests for, so that all get an equal share of the server.

A run that costs more gets fewer frames. As the shares add up to less than the whole, a click finds
the server free.
"""

from kernel.run import available_cores

FRAME_SECONDS = 1 / 30
_CORES = max(1, available_cores() - 1)  # one is left for the server's loop and the lecturer
_COMPUTING_SHARE = 0.8  # of each of those cores
_DRAWING_SHARE = 0.5  # of one core, as Python draws on one thread at a time
_SENDING_SECONDS = 0.001  # Bokeh's work on a frame and on its receipt, which we cannot time
_SHORTEST_SLICE, _LONGEST_SLICE = 0.002, _COMPUTING_SHARE * FRAME_SECONDS
_LONGEST_FRAME = 2.0
_MEMORY = 0.8


class Pace:
    def __init__(self) -> None:
        self.slice_seconds = 4 * _SHORTEST_SLICE
        self._drawing = 0.0

    def period(self, crowd: int, computed: float, drew: float, took: float) -> float:
        """The time from a frame's start to the next, given its processor times and its clock time.

        >>> [round(Pace().period(crowd, 0, 0.01, 0.01), 2) for crowd in (1, 30)]
        [0.03, 0.18]
        """
        self._drawing += (1 - _MEMORY) * (drew - self._drawing)
        period = max(FRAME_SECONDS, crowd * (self._drawing + _SENDING_SECONDS) / _DRAWING_SHARE)
        share = _COMPUTING_SHARE * min(1, _CORES / crowd)
        if crowd > 1:
            share *= 1 - _DRAWING_SHARE / _CORES
        # Computing gives way to drawing when the machine is busy.
        longer = self.slice_seconds + (period - took) / 4
        self.slice_seconds = max(_SHORTEST_SLICE, min(longer, share * period, _LONGEST_SLICE))
        return min(max(period, computed / share), _LONGEST_FRAME)
