"""The covariance of a series' bins at every scale, joined from two correlators.

One sees the whole run, in bins of 1,024 steps. The other sees single steps, but perhaps only in
short probes. Those are too few to give a slow or a rare series' variance, so they give only how
the covariance falls within a bin, and the whole run gives where that fall starts and ends.
"""

from typing import NamedTuple

import numpy as np

from kernel.machine.arrays import Floats
from kernel.stats.correlator import CHANGE, COUNT, PRODUCT, TOTAL

BIN_LEVEL = 10
LEVELS = 36
PROBED_LEVELS = BIN_LEVEL + 1  # the two correlators share a level, to be joined there
WHOLE_LEVELS = LEVELS - BIN_LEVEL
WIDTHS = np.exp2(np.arange(LEVELS, dtype=np.float64))


class Correlations(NamedTuple):
    """The covariance of the bins' means, over the variance of single steps."""

    rho: Floats  # [series, level, lag]; NaN where the probes have shown nothing
    excess: Floats  # [series, level]: how much of it at lag 0 is only the noise of glances

    @property
    def taus(self) -> Floats:
        """τ_int, by [series, level], under the window that each level gives."""
        taus: Floats = WIDTHS * (self.rho.sum(axis=-1) - (self.rho[..., 0] + self.excess) / 2)
        return taus


class Lagged(NamedTuple):
    """Sums over one stretch of a run. Each may have a leading axis, such as blocks of time."""

    moments: Floats  # [series, (steps, Σ value, Σ value²)]
    probed: Floats  # [series, level, lag, kind]
    whole: Floats  # the same, from BIN_LEVEL up

    @property
    def counts(self) -> Floats:
        """The pairs of bins seen, by [series, level, lag]."""
        return np.concatenate((self.probed[..., :-1, :, COUNT], self.whole[..., COUNT]), axis=-2)

    @property
    def has_gaps(self) -> bool:
        """Whether the probes have missed some steps."""
        return bool((self.probed[..., 0, 0, COUNT] < self.moments[..., 0]).any())

    @property
    def variance(self) -> Floats:
        """By series; 0 for one that is constant."""
        per_step = self._per_step
        mean, square = per_step[..., 0], per_step[..., 1]
        return np.where(square - mean**2 > 1e-12 * mean**2, square - mean**2, 0.0)

    def correlations(self) -> Correlations:
        mean = self._per_step[..., 0, None, None]
        variance = self.variance[..., None, None]
        fine = _centred(self.probed, WIDTHS[:PROBED_LEVELS, None], mean)
        coarse = _centred(self.whole, WIDTHS[BIN_LEVEL:, None], mean)
        excess = np.zeros((*fine.shape[:-2], LEVELS, 1))
        if self.has_gaps:
            # Between probes, every series but the first may be known only by glances. For a fast
            # one they add so much noise that the probes know the neighbouring bins better.
            glanced = np.arange(fine.shape[-3])[:, None, None] > 0
            here, there = fine[..., -1:, :], coarse[..., :1, :]
            probes_are_better = glanced & (
                here[..., :1] ** 2 * self.whole[..., :1, 1:2, COUNT]
                < there[..., :1] ** 2 * self.probed[..., -1:, 1:2, COUNT]
            )
            fine = self._joined(np.where(probes_are_better, here[..., 1:2], there[..., 1:2]))
            noise = glanced * np.nan_to_num(there[..., :1] - fine[..., -1:, :1])
            excess[..., BIN_LEVEL:, :] = noise / WIDTHS[:WHOLE_LEVELS, None]
        scale = np.where(variance > 0, variance, np.inf)
        covariance = np.concatenate((fine[..., :-1, :], coarse), axis=-2)
        return Correlations(covariance / scale, (excess / scale)[..., 0])

    @property
    def _per_step(self) -> Floats:
        return self.moments[..., 1:] / np.maximum(self.moments[..., :1], 1)

    def _joined(self, neighbours: Floats) -> Floats:
        """The probes' curve, from the variance down to the covariance of `neighbours`: two bins."""
        pairs = np.maximum(self.probed[..., COUNT], 1)
        half_changes = self.probed[..., CHANGE] / pairs / WIDTHS[:PROBED_LEVELS, None] ** 2 / 2
        # Averaging two bins into one takes this much from the variance.
        blurs = half_changes[..., :1].copy()
        half_changes[..., 0] = 0
        fall = np.cumsum(blurs, axis=-2) - blurs + half_changes
        last = np.where(fall[..., -1:, 1:2] > 0, fall[..., -1:, 1:2], np.nan)
        variance, share = self.variance[..., None, None], np.minimum(fall / last, 1)
        # The probes know the start of the fall best, so the correction grows along it.
        stretch = np.maximum(variance - neighbours, 0) / last
        joined: Floats = variance - fall * stretch**share
        return joined


def _centred(sums: Floats, width: Floats, mean: Floats) -> Floats:
    centred = sums[..., PRODUCT] / width**2 - mean * sums[..., TOTAL] / width
    return np.where(sums[..., COUNT] > 0, centred / np.maximum(sums[..., COUNT], 1) + mean**2, 0.0)
