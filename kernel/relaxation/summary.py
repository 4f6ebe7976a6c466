"""What a crowd is compared by: the number of occupied edges, in bins, and whether it is closed."""

from typing import NamedTuple

import numpy as np

from kernel.machine.arrays import Floats, Integers

# A crowd and its equilibrium each come as this many independent groups, which give the errors.
GROUPS = 16
OPEN, CLOSED = 0, 1
_MOST_BINS = 256
_BINS_PER_DEVIATION = 3


class Bins(NamedTuple):
    """`number` bins of `width` edges, from 0. The last also takes all that lies beyond it."""

    width: int
    number: int

    @classmethod
    def suiting(cls, edges: Floats, weights: Floats) -> "Bins":
        """Finer bins would add noise, and hardly any distance."""
        mean = np.average(edges, weights=weights)
        deviation = np.sqrt(np.average((edges - mean) ** 2, weights=weights))
        top = int(edges.max()) + 1
        width = max(int(deviation / _BINS_PER_DEVIATION), top // (_MOST_BINS - 1) + 1)
        # The closed states of a bipartite graph are all even, and would fill odd bins by turns.
        width += width % 2 if width > 1 else 0
        return cls(width, top // width + 1)

    def of(self, edges: Floats | Integers) -> Integers:
        return np.minimum(edges.astype(np.int64) // self.width, self.number - 1)
