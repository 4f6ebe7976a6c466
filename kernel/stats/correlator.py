"""Lagged sums of a few series at every time scale: a multiple-τ correlator.

Level ℓ sees each series summed over bins of 2^ℓ values, and keeps sums over pairs of bins that are
0 to 7 apart. They are plain sums, so they can be kept by block and the burn-in left out later.
"""

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import compiled, hot

LAGS = 8
PRODUCT, TOTAL, CHANGE, COUNT = range(4)
_HISTORY = LAGS - 1


def lagged_shape(series: int, levels: int) -> tuple[int, ...]:
    """[series, level, lag, kind]: over pairs (a, b) of bins, Σ a·b, Σ (a + b), Σ (a − b)² and 1.

    At lag 0 the change is that between the two halves of each bin of the next level.
    """
    return (series, levels, LAGS, 4)


class Correlator:
    """For several chains at once."""

    def __init__(self, chains: int, series: int, levels: int) -> None:
        self._history = np.zeros((levels, chains, series, _HISTORY))
        self._seen = np.zeros(levels, np.int64)

    def forget(self) -> None:
        """The next values do not follow on from the last ones."""
        self._seen[:] = 0

    def feed(self, values: Floats, lagged: Floats) -> None:
        """Take the next values[chain, series, time], and add to `lagged`."""
        _feed(np.ascontiguousarray(values), self._history, self._seen, lagged)


class SpikeCorrelator:
    """The changes and counts of one series that is nearly always zero, at a cost per spike."""

    def __init__(self, chains: int, levels: int) -> None:
        self._bins = np.full((chains, levels, LAGS), -LAGS)  # a ring: which bin each sum is of
        self._sums = np.zeros((chains, levels, LAGS))

    def feed(self, spikes: Floats, counts: Integers, steps: int, lagged: Floats) -> None:
        """Take `steps` more steps, as spikes[place, chain, (step, value)]."""
        _feed_spikes(spikes, counts, self._bins, self._sums, lagged)
        lagged[..., COUNT] += len(counts) * steps / 2.0 ** np.arange(len(lagged))[:, None]


@compiled
def _feed(values: Floats, history: Floats, seen: Integers, lagged: Floats) -> None:
    line = np.empty(_HISTORY + values.shape[2])
    for chain in range(values.shape[0]):
        for series in range(values.shape[1]):
            count = values.shape[2]
            for i in range(count):
                line[_HISTORY + i] = values[chain, series, i]
            for level in range(len(seen)):
                if count:
                    past, sums = history[level, chain, series], lagged[series, level]
                    count = _absorb(line, count, seen[level], past, sums)
    count = values.shape[2]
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
        product = total = change = 0.0
        for i in range(count - first):
            product += later[i] * earlier[i]
            total += later[i] + earlier[i]
            change += (later[i] - earlier[i]) ** 2
        sums[lag, PRODUCT] += product
        sums[lag, TOTAL] += total
        sums[lag, CHANGE] += change
        sums[lag, COUNT] += max(0, count - first)
    for i in range(_HISTORY):
        past[i] = line[count + i]
    waiting = seen % 2  # an earlier bin that still lacks its partner
    merged, unmerged, change = line[_HISTORY:], line[_HISTORY - waiting :], 0.0
    for i in range((waiting + count) // 2):
        change += (unmerged[2 * i] - unmerged[2 * i + 1]) ** 2
        merged[i] = unmerged[2 * i] + unmerged[2 * i + 1]
    sums[0, CHANGE] += change
    return (waiting + count) // 2


@hot
def _feed_spikes(
    spikes: Floats, counts: Integers, bins: Integers, sums: Floats, lagged: Floats
) -> None:
    """A bin is in two pairs at each lag, so Σ(a − b)² is twice the squares less the products."""
    for chain in range(len(counts)):
        for level in range(len(lagged)):
            numbers, ring, place = bins[chain, level], sums[chain, level], 0
            while place < counts[chain]:
                now, value = np.int64(spikes[place, chain, 0]) >> level, 0.0
                while place < counts[chain] and np.int64(spikes[place, chain, 0]) >> level == now:
                    value, place = value + spikes[place, chain, 1], place + 1
                if numbers[now % LAGS] != now:
                    numbers[now % LAGS], ring[now % LAGS] = now, 0.0
                square = value * (2 * ring[now % LAGS] + value)
                ring[now % LAGS] += value
                lagged[level, 0, CHANGE] += square
                for lag in range(1, LAGS):
                    then = now - lag
                    product = value * ring[then % LAGS] * (numbers[then % LAGS] == then)
                    lagged[level, lag, CHANGE] += 2 * (square - product)
                    if lag == 1 and now % 2:
                        lagged[level, 0, CHANGE] -= 2 * product
