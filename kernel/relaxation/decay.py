"""The time in which one function of the state relaxes, which is at most t_rel.

The lazy chain has no negative eigenvalue. So for any function of the state, ρ(2t)/ρ(t) ≤ λ₂ᵗ, and
that ratio is nearer to λ₂ᵗ than ρ(t) is: whatever decays quickly has gone from both of its terms.
"""

import numpy as np

from kernel.machine.arrays import Floats
from kernel.relaxation.lagged_sums import LOOKS, ONE_LAG, SQUARE, TWO_LAGS, VALUE
from kernel.stats.intervals import Estimate
from kernel.stats.jackknife import Mean, jackknife


def relaxation_time(series: Floats, lag: int, confidence: float) -> Estimate:
    """From the batches of one round. The band is that of the gap 1 − λ₂, whose noise is even."""
    columns = (VALUE, SQUARE, ONE_LAG, TWO_LAGS)
    totals = series.sum(axis=0) / series[:, LOOKS].sum()
    # Where one step forgets nearly all, the ratio would be noise over noise, and ρ(1) is as good.
    forgetful = lag == 1 and totals[ONE_LAG] / 2 > 0.7 * (totals[SQUARE] - totals[VALUE] ** 2)

    def gap(mean: Floats, square: Floats, one_lag: Floats, two_lags: Floats) -> Floats:
        variance = square - mean**2
        near, far = variance - one_lag / 2, variance - two_lags / 2
        return 1 - (near / variance if forgetful else (far / near) ** (1 / lag))

    # A `Mean` is of counts, so the one column that can be negative is lifted.
    lift = np.abs(series[:, VALUE]).max() + 1
    means = [Mean(series[:, column], series[:, LOOKS]) for column in columns]
    means[0] = Mean(series[:, VALUE] + lift * series[:, LOOKS], series[:, LOOKS], offset=-lift)
    found = jackknife(gap, means, confidence)
    if not (found.value and found.stderr and found.low and found.high and found.low > 0):
        return Estimate()
    return Estimate(1 / found.value, found.stderr / found.value**2, 1 / found.high, 1 / found.low)
