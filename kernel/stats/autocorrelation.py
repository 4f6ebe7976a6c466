"""ρ(t) and τ_int = ½ + Σ ρ(t), as far as a run has measured them.

Summing a level's lags from −7 to 7 sums ρ under a window that is flat to 7 bins and then falls
to zero. So choosing a level chooses the window. Several series share one window, the widest that
any of them needs: a slow mode that is faint in one series is usually plain in another.
"""

from dataclasses import dataclass

import numpy as np

from kernel.machine.arrays import Flags, Floats
from kernel.stats.correlator import LAGS
from kernel.stats.covariance import BIN_LEVEL, LEVELS, WIDTHS, Lagged

_WINDOWS = (LAGS - 0.5) * WIDTHS
_OUTER = slice(LAGS // 2, LAGS)
_TERMS = 2 * LAGS - 1
_WINDOW_IN_TAUS = 8
# A tail counts when its outer lags stand this many errors above zero, in a level with enough bins.
_TAIL_ERRORS = 3.5
_TAIL_BINS = 1024
# In a shorter run the variance is too low, and so ρ falls too soon.
_TAUS_TO_MEASURE = 50
_PROBES_ERROR = 0.05  # in ρ


@dataclass(frozen=True)
class Decay:
    """One series' autocorrelation. Until `measured`, `tau` is a guess, and most likely too low.

    `lags` holds only those at which ρ has been measured, and may be empty.
    """

    tau: float
    stderr: float
    window: float
    measured: bool
    lags: Floats
    rho: Floats


def decays(blocks: Lagged) -> list[Decay | None]:
    """Analyse sums whose leading axis is blocks of time. A constant series gives None."""
    total = Lagged(*(part.sum(axis=0) for part in blocks))
    varying = total.variance > 0
    if not varying.any():
        return [None] * len(varying)
    found, counts, steps = total.correlations(), total.counts, total.moments[0, 0]
    rho, taus, bins = found.rho, found.taus, counts[..., 0]
    usable = (counts[..., -1] > 0) & np.isfinite(taus)
    # Taking out the mean makes the sum fall again once the window nears the length of the run.
    peaks = np.fmax.accumulate(np.where(usable, taus, 0), axis=1)
    fits = usable & _past_tails(rho, counts) & (_WINDOW_IN_TAUS * peaks <= _WINDOWS)
    fits[:, 0] = False  # single steps may alternate for ever, as a directed worm's do
    level, closed = _first(fits[varying].all(axis=0), usable[varying].all(axis=0))
    measured = closed and steps >= _TAUS_TO_MEASURE * peaks[varying, level].max()

    but_one = Lagged(*(whole - part for whole, part in zip(total, blocks, strict=True)))
    tau_errors = _jackknife(but_one.correlations().taus)
    probed_enough = np.ones(rho.shape, bool)
    if total.has_gaps:
        same = (np.broadcast_to(t, b.shape) for t, b in zip(total, blocks, strict=True))
        errors = _jackknife(Lagged(*same)._replace(probed=but_one.probed).correlations().rho)
        probed_enough[:, :BIN_LEVEL] = errors[:, :BIN_LEVEL] <= _PROBES_ERROR

    def decay(series: int) -> Decay:
        whole_is_better = series == 0 and level < BIN_LEVEL and bins[0, BIN_LEVEL] > bins[0, level]
        best = BIN_LEVEL if whole_is_better else level
        # The variance of a bin alone gives a steadier τ, which sets the scale of the noise.
        scale = max(taus[series, best], WIDTHS[best] * rho[series, best, 0] / 2)
        gaussian = scale * np.sqrt(2 * _TERMS / max(bins[series, best], 1))
        # Rare events are noisier than the Gaussian formula says; a jackknife over blocks sees it.
        stderr = np.nan_to_num(np.maximum(gaussian, tau_errors[series, best]), nan=np.inf)
        tau = np.nan_to_num(taus[series, best]) if closed else peaks[series, level]

        own_level, own_closed = _first(fits[series], usable[series])
        within = np.arange(LEVELS) <= max(own_level, level * closed)
        shown = (counts[series] > 0) & within[:, None]
        shown &= own_closed and steps >= _TAUS_TO_MEASURE * peaks[series, own_level]
        shown &= probed_enough[series]
        # Each level adds its outer lags, where averaging over a bin hardly blurs the curve.
        shown[1:, : _OUTER.start] = False
        lags = np.outer(WIDTHS, np.arange(LAGS))[shown]
        window = float(_WINDOWS[best])
        return Decay(float(tau), float(stderr), window, bool(measured), lags, rho[series][shown])

    return [decay(series) if varying[series] else None for series in range(len(varying))]


def _past_tails(rho: Floats, counts: Floats) -> Flags:
    """By [series, level]: whether no wider level's outer lags stand clear of zero, nor its own."""
    inner = rho[..., 0] ** 2 + 2 * (rho[..., 1 : _OUTER.start] ** 2).sum(axis=-1)
    # Bartlett's formula, generously. Many short chains have far fewer pairs at a lag than bins.
    noise = np.sqrt(inner * LAGS * np.mean(1 / np.maximum(counts[..., _OUTER], 1), axis=-1))
    tail = (rho[..., _OUTER].sum(axis=-1) > _TAIL_ERRORS * noise) & (counts[..., 0] >= _TAIL_BINS)
    return ~np.logical_or.accumulate(tail[:, ::-1], axis=1)[:, ::-1]


def _first(fits: Flags, usable: Flags) -> tuple[int, bool]:
    """The first level that fits; failing that, the last usable one."""
    if fits.any():
        return int(fits.argmax()), True
    return int(np.flatnonzero(usable).max(initial=0)), False


def _jackknife(leaving_one_out: Floats) -> Floats:
    errors: Floats = np.sqrt((len(leaving_one_out) - 1) * np.var(leaving_one_out, axis=0))
    return errors
