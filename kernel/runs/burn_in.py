"""How far a run has come through its burn-in."""

from typing import NamedTuple

from kernel.runs.analysis import Analysis

_AGREED_EXCESS = 0.1  # of R-hat over 1
_MOST_UNCONFIRMED = 0.75


class BurnIn(NamedTuple):
    """The step of each chain at which the burn-in ended, and a rough share of the wait for that."""

    ended_at: int | None
    progress: float


def measure_burn_in(analysis: Analysis, step: int) -> BurnIn:
    """It has ended only once the run is twice as long, as the verdict "still warming up" has it.

    Until the chains agree, the excess of R-hat falls about as 1/steps, which gives the progress.
    """
    if (end := analysis.burnt_in_at) is not None:
        return BurnIn(end, 1.0) if 2 * end <= step else BurnIn(None, step / (2 * end))
    excesses = [each.r_hat - 1 for each in analysis.autocorrelation.values() if each.r_hat]
    if not excesses or max(excesses) <= 0:
        return BurnIn(None, 0.0)
    return BurnIn(None, min(_AGREED_EXCESS / max(excesses), _MOST_UNCONFIRMED))
