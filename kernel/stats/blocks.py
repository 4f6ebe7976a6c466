"""Sums over blocks of time, in memory that does not grow with the run."""

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import hot


class Blocks:
    """At most `capacity` blocks, which merge in pairs when time outgrows them.

    Blocks end at multiples of `width`, a power of two, so the first and last may be partial.
    The result does not depend on when the merges happen.
    """

    def __init__(
        self, capacity: int, shape: tuple[int, ...], origin: int = 0, width: int = 1
    ) -> None:
        self.capacity, self.origin, self.width = capacity, origin, width
        self._sums = np.zeros((capacity, *shape))

    def reserve(self, until: int) -> None:
        """Make room for every step before `until`."""
        while self._place(until - 1) >= len(self._sums):
            old, lead = self._sums, self.origin // self.width % 2
            self._sums = np.zeros_like(old)
            for parity in (0, 1):
                part = old[parity::2]
                first = (parity + lead) // 2
                self._sums[first : first + len(part)] += part
            self.width *= 2

    def at(self, step: int) -> Floats:
        """The block that holds `step`, to add to in place."""
        block: Floats = self._sums[self._place(step)]
        return block

    def add(self, step: int, width: int, spans: Floats, columns: Integers) -> None:
        """Add some columns of spans[chain, span, column], which end at multiples of `width`."""
        per_block = self.width // width
        _add(self._sums[self._place(step) :], step // width % per_block, per_block, spans, columns)

    def filled(self, until: int) -> Floats:
        return self._sums[: self._count(until)]

    def starts(self, until: int) -> Integers:
        """The step at which each filled block begins."""
        first = self.origin // self.width
        return np.maximum((first + np.arange(self._count(until))) * self.width, self.origin)

    def since(self, step: int, until: int) -> Floats:
        """The filled blocks that begin at or after `step`, or failing that the last one."""
        first = min(int(np.searchsorted(self.starts(until), step)), self._count(until) - 1)
        return self.filled(until)[max(first, 0) :]

    def _count(self, until: int) -> int:
        return self._place(until - 1) + 1 if until > self.origin else 0

    def _place(self, step: int) -> int:
        return step // self.width - self.origin // self.width


@hot
def _add(blocks: Floats, lead: int, per_block: int, spans: Floats, columns: Integers) -> None:
    for chain in range(spans.shape[0]):
        for span in range(spans.shape[1]):
            block = (lead + span) // per_block
            for place in range(len(columns)):
                blocks[block, chain, place] += spans[chain, span, columns[place]]
