"""The count behind the worm's χ, and the error that one would claim by ignoring correlation."""

import math

from kernel.runs.results import Result
from kernel.stats.intervals import Estimate, student_quantile


def closed_share(result: Result) -> float | None:
    """The share of the kept steps that were closed. The worm's χ is its reciprocal."""
    return 1 / result.chi.value if result.chi.value else None


def naive_chi(result: Result) -> Estimate:
    """χ with the binomial error that would be right if each step were an independent sample."""
    share, kept = closed_share(result), result.steps - result.burn_in
    if share is None or not kept:
        return Estimate()
    chi = 1 / share
    stderr = chi**2 * math.sqrt(share * (1 - share) / kept)
    reach = student_quantile(result.confidence, math.inf) * stderr
    return Estimate(chi, stderr, chi - reach, chi + reach)
