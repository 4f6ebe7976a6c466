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
        pulls = [
            m.scale * (m.top - share * m.bottom) / m.bottom.sum()
            for m, share in zip(means, shares, strict=True)
        ]
        moves = function(*(values[:, None] - pulls)) - value
        stderr = widening * math.sqrt(np.sum(moves**2) * len(moves) / (len(moves) - 1))
        floors = np.diag(resolution * shares * [m.scale for m in means])
        stderr = max(stderr, float(np.abs(function(*(values[:, None] + floors)) - value).max()))
        if len(parts) == 1:
            ends = function(np.array([parts[0].low, parts[0].high]))
        else:
            ends = value + student_quantile(confidence, len(moves) - 1) * stderr * np.array([-1, 1])
    known = math.isfinite(stderr) and np.isfinite(ends).all()
    return (
        Estimate(value, stderr, float(ends.min()), float(ends.max())) if known else Estimate(value)
    )
