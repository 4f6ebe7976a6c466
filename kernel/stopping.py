"""When to stop a run that aims at a relative error. Steps are those of one chain."""

from collections.abc import Sequence

from kernel.analysis import SETTLED, Analysis, Judged
from kernel.inputs import MAX_STEPS

_FIRST_CHECK = 2**10
_MARGIN = 1.15
_LEAST_GROWTH, _MOST_GROWTH = 1.25, 4
_PATIENCE_FOR_PAIRS = 16


class ErrorGoal:
    """Stopping at the first small error bar would favour runs whose error is underestimated.

    So the error is looked at only a few times. Each look forecasts the steps needed, with a
    margin, and the run stops when it has reached such a forecast and the error is small enough.
    """

    def __init__(self, rel_error: float, step: int = 0) -> None:
        self.rel_error = rel_error
        self.next_check = max(step, _FIRST_CHECK)
        self.forecast: int | None = None
        self._first_met: int | None = None

    def check(self, step: int, analysis: Analysis, pairs: Sequence[Judged] = ()) -> bool:
        """Call it at `next_check`. Returns whether to stop."""
        chi, foreseen = analysis.chi.estimate, self.forecast
        self.forecast, self.next_check = None, 2 * step
        if analysis.chi.verdict != SETTLED or not chi.value or chi.stderr is None:
            return False
        excess = min(chi.stderr / chi.value / self.rel_error, 1e9)
        growth = max(_MARGIN * excess**2, _LEAST_GROWTH)
        self.forecast = int(min(step * growth, MAX_STEPS))
        self.next_check = min(self.forecast, _MOST_GROWTH * step)
        if excess > 1 or foreseen is None or foreseen > step:
            return False
        # A pair that the ends hardly ever visit must not hold the run up for ever.
        self._first_met = self._first_met or step
        settled = all(judged.verdict == SETTLED for judged in (analysis.energy, *pairs))
        return settled or step >= _PATIENCE_FOR_PAIRS * self._first_met
