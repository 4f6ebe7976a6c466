"""Lagged products of a few series at every time scale: a multiple-τ correlator.

Level ℓ sees each series summed over bins of 2^ℓ steps, and keeps its products at lags of 0 to 7
bins. The products are plain sums, so they can be kept by block and the burn-in left out later.
"""

import numpy as np

from kernel.arrays import Floats, Integers
from kernel.jit import compiled, hot

LAGS = 8
LEVELS = 36
PRODUCT, TOTAL, COUNT = range(3)
_HISTORY = LAGS - 1


def products_shape(series: int) -> tuple[int, ...]:
    """[series, level, lag, kind]: over pairs (a, b) of bins, Σ a·b, Σ (a + b), and their count."""
    return (series, LEVELS, LAGS, 3)


class Correlator:
    """Feeds the levels from `first` up to `last` − 1, for several chains at once."""

    def __init__(self, chains: int, series: int, first: int, last: int = LEVELS) -> None:
        self._first = first
        self._history = np.zeros((last - first, chains, series, _HISTORY))
        self._seen = np.zeros(last - first, np.int64)

    def forget(self) -> None:
        """The next values do not follow on from the last ones."""
        self._seen[:] = 0

    def feed(self, bins: Floats, products: Floats) -> None:
        """Take the next bins[chain, series, bin] of the first level, and add to `products`."""
        _feed(np.ascontiguousarray(bins), self._history, self._seen, products, self._first)


@compiled
def _feed(bins: Floats, history: Floats, seen: Integers, products: Floats, first: int) -> None:
    line = np.empty(_HISTORY + bins.shape[2])
    for chain in range(bins.shape[0]):
        for series in range(bins.shape[1]):
            count = bins.shape[2]
            for i in range(count):
                line[_HISTORY + i] = bins[chain, series, i]
            for level in range(len(seen)):
                if count:
                    past, sums = history[level, chain, series], products[series, first + level]
                    count = _absorb(line, count, seen[level], past, sums)
    count = bins.shape[2]
    for level in range(len(seen)):
        count, seen[level] = (seen[level] % 2 + count) // 2, seen[level] + count


@hot
def _absorb(line: Floats, count: int, seen: int, past: Floats, sums: Floats) -> int:
    """Correlate the new bins in `line`, then replace them by the next level's, and count those."""
    for i in range(_HISTORY):
        line[i] = past[i]
    for lag in range(LAGS):
        first = max(0, lag - seen)
        later, earlier = line[_HISTORY + first :], line[_HISTORY + first - lag :]
        product = total = 0.0
        for i in range(count - first):
            product += later[i] * earlier[i]
            total += later[i] + earlier[i]
        sums[lag, PRODUCT] += product
        sums[lag, TOTAL] += total
        sums[lag, COUNT] += max(0, count - first)
    for i in range(_HISTORY):
        past[i] = line[count + i]
    waiting = seen % 2  # an earlier bin that still lacks its partner
    merged, unmerged = line[_HISTORY:], line[_HISTORY - waiting :]
    for i in range((waiting + count) // 2):
        merged[i] = unmerged[2 * i] + unmerged[2 * i + 1]
    return (waiting + count) // 2
