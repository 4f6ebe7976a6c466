"""ρ(t) and τ_int = ½ + Σ ρ(t), from a correlator's products.

Summing a level's lags from −7 to 7 sums ρ under a window that is flat to 7 bins and then falls
to zero. So choosing a level chooses the window. Several series share one window, the widest that
any of them needs: a slow mode that is faint in one series is usually plain in another.
"""

from dataclasses import dataclass

import numpy as np

from kernel.arrays import Floats
from kernel.stats.correlator import COUNT, LAGS, LEVELS, PRODUCT, TOTAL

_WIDTHS = 2.0 ** np.arange(LEVELS)
_WINDOWS = (LAGS - 0.5) * _WIDTHS
_OUTER = slice(LAGS // 2, LAGS)
_TERMS = 2 * LAGS - 1
_WINDOW_IN_TAUS = 8
# A tail counts when its outer lags stand this many errors above zero, in a level with enough bins.
_TAIL_ERRORS = 3.5
_TAIL_BINS = 1024


@dataclass(frozen=True)
class Decay:
    """One series' autocorrelation. `closed` is false while the run is shorter than the window."""

    tau: float
    stderr: float
    window: float
    closed: bool
    lags: Floats
    rho: Floats


def decays(
    products: Floats, means: Floats, variances: Floats, whole_from: int = 0
) -> list[Decay | None]:
    """Analyse products[block, series, level, lag, kind]. A constant series gives None.

    Levels below `whole_from` may have seen only some stretches of the run, and so are scaled by
    their own variance. From that level up, only the first series is known to be summed exactly.
    """
    total = products.sum(axis=0)
    covariance, variance = _covariances(total, means, variances, whole_from)
    bins = total[0, :, 0, COUNT]
    varying = (variances > 0) & (covariance[:, 0, 0] > 0)
    if not varying.any():
        return [None] * len(means)
    taus = _taus(covariance, variance)
    usable = total[0, :, -1, COUNT] > 0
    level, closed = _window_level(taus[varying], covariance[varying], bins, usable)
    others = _taus(*_covariances(total - products, means, variances, whole_from))

    def decay(series: int) -> Decay:
        whole_is_better = series == 0 and level < whole_from and bins[whole_from] > bins[level]
        best = whole_from if whole_is_better else level
        tau = max(0.5, float(taus[series, best]))
        gaussian = tau * np.sqrt(2 * _TERMS / bins[best])
        # Rare events are noisier than the Gaussian formula says; a jackknife over blocks sees it.
        jackknife = np.sqrt((len(products) - 1) * np.var(others[:, series, best]))
        lags, rho = _curve(covariance[series], variance[series], total[series], level + 2)
        return Decay(tau, float(max(gaussian, jackknife)), float(_WINDOWS[best]), closed, lags, rho)

    return [decay(series) if varying[series] else None for series in range(len(means))]


def _covariances(
    products: Floats, means: Floats, variances: Floats, whole_from: int
) -> tuple[Floats, Floats]:
    """The covariance of the bins' means by [series, level, lag], and the variance to scale it."""
    count, width = np.maximum(products[..., COUNT], 1), _WIDTHS[:, None]
    mean = means[:, None, None]
    centred = products[..., PRODUCT] / width**2 - mean * products[..., TOTAL] / width
    covariance = np.where(products[..., COUNT] > 0, centred / count + mean**2, 0.0)
    variance = np.where(np.arange(LEVELS) < whole_from, covariance[..., :1, 0], variances[:, None])
    return covariance, np.where(variance > 0, variance, np.inf)


def _taus(covariance: Floats, variance: Floats) -> Floats:
    taus: Floats = _WIDTHS * (covariance.sum(axis=-1) - covariance[..., 0] / 2) / variance
    return taus


def _window_level(
    taus: Floats, covariance: Floats, bins: Floats, usable: Floats
) -> tuple[int, bool]:
    """The first level past every significant tail whose window is several times τ."""
    inner = covariance[..., 0] ** 2 + 2 * (covariance[..., 1 : _OUTER.start] ** 2).sum(axis=-1)
    noise = np.sqrt(inner * LAGS / np.maximum(bins, 1))  # Bartlett's formula, generously
    tail = (covariance[..., _OUTER].sum(axis=-1) > _TAIL_ERRORS * noise).any(axis=0)
    past_tails = np.arange(LEVELS) > np.flatnonzero(tail & (bins >= _TAIL_BINS)).max(initial=-1)
    wide_enough = np.flatnonzero(usable & past_tails & (_WINDOW_IN_TAUS * taus.max(0) <= _WINDOWS))
    if len(wide_enough):
        return int(wide_enough[0]), True
    return int(np.flatnonzero(usable).max(initial=0)), False


def _curve(
    covariance: Floats, variance: Floats, products: Floats, levels: int
) -> tuple[Floats, Floats]:
    """Each level adds its outer lags, where averaging over a bin hardly blurs the curve."""
    shown = (products[..., COUNT] > 0) & (np.arange(LEVELS) < levels)[:, None]
    shown[1:, : _OUTER.start] = False
    return np.outer(_WIDTHS, np.arange(LAGS))[shown], (covariance / variance[:, None])[shown]
