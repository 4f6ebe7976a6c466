"""Confidence bands for ratios of sums, from batches that are long enough to be independent."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import stdtrit

from kernel.machine.arrays import Floats
from kernel.text.display import band, escaped

_MAX_BATCHES = 256
_MIN_BATCHES = 8


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error and its band. What is not known yet is None.

    A `low` alone is a floor under a value that was out of reach.

    >>> print(Estimate(139.2431, 1.38, 136.6, 141.9))
    139.2 ± 1.4
    """

    value: float | None = None
    stderr: float | None = None
    low: float | None = None
    high: float | None = None

    @classmethod
    def exactly(cls, value: float) -> "Estimate":
        return cls(value, 0.0, value, value)

    def to_dict(self) -> dict[str, float | None]:
        return asdict(self)

    def transformed(self, scale: float, offset: float = 0.0) -> "Estimate":
        if self.value is None:
            return self
        value = offset + scale * self.value
        if self.stderr is None or self.low is None or self.high is None:
            return Estimate(value)
        low, high = sorted((offset + scale * self.low, offset + scale * self.high))
        return Estimate(value, abs(scale) * self.stderr, low, high)

    def __str__(self) -> str:
        if self.value is None:
            return f"at least {self.low:,.10g}" if self.low else "not seen yet"
        if self.stderr is None:
            return f"{self.value:.6g} (no error yet)"
        if self.stderr <= 1e-13 * abs(self.value):
            return f"{self.value:.10g}"
        last_place = math.floor(math.log10(self.stderr)) - 1
        power = math.floor(math.log10(max(abs(self.value), self.stderr)))
        if -300 < power < -6:  # too many zeros to count
            value, stderr = self.value / 10.0**power, self.stderr / 10.0**power
            return f"({value:.{power - last_place}f} ± {stderr:.{power - last_place}f})e{power}"
        decimals = max(0, -last_place)
        return f"{self.value:,.{decimals}f} ± {self.stderr:,.{decimals}f}"

    def _repr_pretty_(self, printer: Any, _cycle: bool) -> None:
        printer.text(self._with_band())

    def _repr_html_(self) -> str:
        return f"<span>{escaped(self._with_band())}</span>"

    def _with_band(self) -> str:
        limits = band(self.low, self.high)
        return f"{self} (band {limits})" if limits else str(self)


def batches(blocks: Floats, shortest: float) -> Floats:
    """Merge blocks[block, chain, column] into batches[batch, column] of `shortest` blocks or more.

    Whole chains are independent however short they are. Only when there are too few of them are
    batches cut shorter than asked, and the band is then provisional.
    """
    count, chains, columns = blocks.shape
    most, fewest = -(-_MAX_BATCHES // chains), -(-_MIN_BATCHES // chains)
    per_chain = min(count, most, max(fewest, int(count / shortest)))
    if not per_chain:
        return np.zeros((0, columns))
    merged = np.add.reduceat(blocks, np.arange(per_chain) * count // per_chain)
    return merged.reshape(-1, columns)


def ratio(
    top: Floats,
    bottom: Floats,
    confidence: float,
    resolution: float = 0.0,
    ceiling: float | None = None,
    widening: float = 1.0,
) -> Estimate:
    """Σ top / Σ bottom, from independent batches of counts.

    The error follows the residuals top − ratio·bottom, and so the covariance of the two counts.
    However well the batches agree, the relative error is at least `resolution`. The band is
    Student's on the logarithm, which takes out most of a count's skew; or, for a ratio that cannot
    pass a `ceiling`, on the log-odds.
    """
    if not bottom.sum() > 0:
        return Estimate()
    value, count = float(top.sum() / bottom.sum()), len(top)
    squares = float(((top - value * bottom) ** 2).sum())
    if count < 2 or value <= 0:
        return Estimate(value)
    stderr = widening * math.sqrt(squares * count / (count - 1)) / float(bottom.sum())
    stderr = max(stderr, resolution * value)
    full = value / ceiling if ceiling and value < ceiling else 0.0
    reach = student_quantile(confidence, count - 1) * stderr / value / (1 - full)
    factor = math.exp(min(reach, 50.0))
    low, high = (value / (full + (1 - full) * odds) for odds in (factor, 1 / factor))
    return Estimate(value, stderr, low, high)


def clipped(estimate: Estimate, least: float, most: float) -> Estimate:
    value, low, high = (
        None if each is None else float(min(max(each, least), most))
        for each in (estimate.value, estimate.low, estimate.high)
    )
    return Estimate(value, estimate.stderr, low, high)


def square_root(square: Estimate) -> Estimate:
    """Near 0 the root is too steep for its slope to give an error, so a chord over two does.

    >>> print(square_root(Estimate(-0.01, 0.02, -0.05, 0.03)))
    0.00 ± 0.10
    """
    if square.value is None:
        return square
    value = max(square.value, 0.0)
    root = math.sqrt(value)
    if square.stderr is None or square.low is None or square.high is None:
        return Estimate(root)
    ends = value - 2 * square.stderr, value + 2 * square.stderr, square.low
    below, above, low = (math.sqrt(max(end, 0.0)) for end in ends)
    high = math.sqrt(value + square.high - square.value)
    return Estimate(root, max(root - below, above - root) / 2, low, high)


def student_quantile(confidence: float, degrees_of_freedom: float) -> float:
    return float(stdtrit(degrees_of_freedom, (1 + confidence) / 2))
