"""Any smooth function of several means, with its error from a jackknife over batches."""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate, ratio, student_quantile


class Mean(NamedTuple):
    """``offset + scale · Σ top / Σ bottom``, over batches that all the means share."""

    top: Floats
    bottom: Floats
    scale: float = 1.0
    offset: float = 0.0
    ceiling: float | None = None


def jackknife(
    function: Callable[..., Any],
    means: Sequence[Mean],
    confidence: float,
    resolution: float = 0.0,
    widening: float = 1.0,
) -> Estimate:
    """Each batch is left out to first order, so that no one batch can empty a denominator.

    A function of one mean keeps that mean's lopsided band. The other arguments are `ratio`'s.

    >>> sides, ones = np.array([1.0, 2, 3, 2, 1, 3, 2, 2]), np.ones(8)
    >>> print(jackknife(lambda a, b: b - a**2, [Mean(sides, ones), Mean(sides**2, ones)], 0.95))
    0.50 ± 0.21
    """
    ratios = [ratio(m.top, m.bottom, confidence, resolution, m.ceiling, widening) for m in means]
    parts = [each.transformed(m.scale, m.offset) for each, m in zip(ratios, means, strict=True)]
    if any(part.value is None for part in parts):
        return Estimate()
    values = np.array([part.value for part in parts], float)
    with np.errstate(all="ignore"):
        if not math.isfinite(value := float(function(*values))):
            return Estimate()
        if any(part.stderr is None for part in parts):
            return Estimate(value)
        shares = np.array([each.value for each in ratios], float)
        moves = function(*(values[:, None] - _pulls(means))) - value
        stderr = widening * math.sqrt(np.sum(moves**2) * len(moves) / (len(moves) - 1))
        floors = resolution * shares * [m.scale for m in means]
        stderr = max(stderr, abs(float(function(*(values + floors))) - value))
        if len(parts) == 1:
            ends = function(np.array([parts[0].low, parts[0].high]))
        else:
            ends = value + student_quantile(confidence, len(moves) - 1) * stderr * np.array([-1, 1])
    known = math.isfinite(stderr) and np.isfinite(ends).all()
    return (
        Estimate(value, stderr, float(ends.min()), float(ends.max())) if known else Estimate(value)
    )


def lopsided(
    function: Callable[..., Any],
    means: Sequence[Mean],
    confidence: float,
    widening: float = 1.0,
    unseen: Floats | None = None,
) -> Estimate:
    """A jackknife for high moments, whose error is too small just when their tail was missed.

    So the band reaches further on the side to which the batches are skewed, by twice the first
    term of Edgeworth's series: the skewness is itself too small then. `unseen` is how far one
    event that no batch has met would shift each mean. It adds to the error, and not to the value.

    >>> spikes, ones = np.array([1.0, 1, 1, 9] * 8), np.ones(32)
    >>> found = lopsided(lambda mean: mean, [Mean(spikes, ones)], 0.95)
    >>> round(found.low, 1), found.value, round(found.high, 1)
    (1.7, 3.0, 4.7)
    """
    if not all(m.bottom.sum() > 0 for m in means):
        return Estimate()
    values = np.array([m.offset + m.scale * m.top.sum() / m.bottom.sum() for m in means])
    with np.errstate(all="ignore"):
        if not math.isfinite(value := float(function(*values))):
            return Estimate()
        pushes = value - function(*(values[:, None] - _pulls(means)))
        if unseen is not None:
            pushes = np.append(pushes, function(*(values + unseen)) - value)
        spread, count = math.sqrt(np.sum(pushes**2)), len(means[0].top)
    if count < 2 or not 0 < spread < math.inf:
        return Estimate(value)
    stderr = widening * spread * math.sqrt(count / (count - 1))
    reach = student_quantile(confidence, count - 1)
    lean = float(np.sum(np.square(pushes / spread) * pushes)) / spread * (2 * reach**2 + 1) / 3
    below, above = reach + max(-lean, 0), reach + max(lean, 0)
    return Estimate(value, stderr, value - below * stderr, value + above * stderr)


def _pulls(means: Sequence[Mean]) -> Floats:
    """By [mean, batch]: how much lower the mean would be without the batch."""
    totals = ((m, m.top.sum(), m.bottom.sum()) for m in means)
    return np.array([m.scale * (m.top - top / norm * m.bottom) / norm for m, top, norm in totals])
