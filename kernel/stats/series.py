"""The burn-in, τ_int and mean of series that are held whole, as somebody's file gives them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import ndtri, stdtr

from kernel.machine.arrays import Floats
from kernel.stats.convergence import first_crossing, skewness
from kernel.stats.intervals import Estimate, student_quantile

_CROSSING_BLOCKS = 2048
_MOST_BINS = 2**20
_MOST_BATCHES = 4096


class Average(NamedTuple):
    """A series' mean. `skew` is that of the mean, and `freedom` that of its error."""

    value: float
    stderr: float
    skew: float
    freedom: float
    tau: float

    def estimate(self, confidence: float = 0.95) -> Estimate:
        """The band is longer on the side of the rare values, which a short run sees too few of."""
        reach = student_quantile(confidence, self.freedom)
        pulls = (reach**2 * max(side * self.skew, 0) / 2 for side in (-1, 1))
        below, above = (self.stderr * (pull + math.hypot(pull, reach)) for pull in pulls)
        return Estimate(self.value, self.stderr, self.value - below, self.value + above)

    def tau_estimate(self) -> Estimate:
        spread = math.sqrt(2 / self.freedom)
        factor = math.exp(2 * spread)
        return Estimate(self.tau, self.tau * spread, self.tau / factor, self.tau * factor)

    def surprise(self, truth: Estimate, slack: float = 0.0) -> float:
        """The normal score that is as unlikely as this mean's distance from the truth.

        As in Wilson's interval, the variance is taken where the truth lies.
        """
        gap = (truth.value or 0) - self.value
        distance = max(abs(gap) - slack, 0)
        toward_the_tail = max(self.skew * math.copysign(distance, gap), 0)
        variance = self.stderr * (self.stderr + toward_the_tail) + (truth.stderr or 0) ** 2
        score = distance / math.sqrt(max(variance, 1e-300))
        return min(score, -float(ndtri(stdtr(self.freedom, -score))))

    def scaled(self, scale: float, offset: float = 0.0) -> "Average":
        skew = self.skew if scale > 0 else -self.skew
        stderr = abs(scale) * self.stderr
        return self._replace(value=offset + scale * self.value, stderr=stderr, skew=skew)


def burn_in(series: Sequence[Floats]) -> int:
    """Twice the time until each has reached the mean of its later half."""
    count = len(series[0])
    starts = np.arange(0, count, -(-count // _CROSSING_BLOCKS))
    sums = np.column_stack([np.add.reduceat(each, starts) for each in series])
    lengths = np.diff(starts, append=count)
    return 2 * int(lengths[: first_crossing(sums, lengths.astype(float))].sum())


def averages(series: Sequence[Floats]) -> list[Average]:
    """Of series from one chain. Each is summed to Geyer's window, and to the widest of them all.

    A slow mode that is faint in one series is usually plain in another.

    >>> noise = np.random.default_rng(1).normal(size=10**5)
    >>> round(averages([np.repeat(noise, 10)])[0].tau)
    5
    """
    count = len(series[0])
    width = -(-count // _MOST_BINS)
    bins = [each[count % width :].reshape(-1, width).mean(axis=1) for each in series]
    covariances = [_autocovariance(each) for each in bins]
    windows = [_geyers_window(each) for each in covariances]
    terms, length = 2 * max(windows) + 1, count // width
    found = []
    for each, covariance, own in zip(series, covariances, windows, strict=True):
        summed = max(2 * covariance[: 1 + window].sum() for window in (own, max(windows)))
        # Taking out the mean lowers every lag's covariance by the variance of that mean.
        of_the_mean = (summed - covariance[0]) / max(length - terms, length / 2)
        variance = float(each.var()) if np.ptp(each) else 0.0
        tau = max(0.5, count * of_the_mean / (2 * variance)) if variance else 0.5
        starts = np.arange(0, count, max(math.ceil(2 * tau), count // _MOST_BATCHES))
        sizes = np.diff(starts, append=count).astype(float)
        skew = skewness(np.add.reduceat(each - each.mean(), starts), sizes) if variance else 0.0
        stderr = math.sqrt(2 * tau * variance / count)
        found.append(Average(float(each.mean()), stderr, skew, max(length / terms, 1), float(tau)))
    return found


def _autocovariance(series: Floats) -> Floats:
    size = fft.next_fast_len(2 * len(series), real=True)
    power = np.abs(fft.rfft(series - series.mean() if np.ptp(series) else 0 * series, size)) ** 2
    covariance: Floats = fft.irfft(power, size)[: len(series)] / len(series)
    return covariance


def _geyers_window(covariance: Floats) -> int:
    """The last lag before a pair of lags sums to zero or less, which only noise can make it do."""
    pairs = covariance[: len(covariance) // 2 * 2].reshape(-1, 2).sum(axis=1)
    return max(2 * int(np.append(pairs <= 0, True).argmax()) - 1, 0)
