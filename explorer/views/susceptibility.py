"""The running susceptibility χ, and the energy."""

from explorer import notation
from explorer.snapshot import Snapshot
from explorer.views.running import RunningEstimate
from explorer.views.view import Changes, Context


class SusceptibilityView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers = context.page, context.answers
        self._running = RunningEstimate(context.page, "chi")
        self._changed = Changes()
        self.figures = {"chi": self._running.figure}

    def update(self, snapshot: Snapshot) -> None:
        statistics, exact = snapshot.statistics, self._answers.values(snapshot)
        chi, energy = (exact.chi, exact.energy) if exact else (None, None)
        if self._changed("statistics", statistics, chi, energy):
            result = statistics.result
            self._running.show(statistics.chi, statistics.chi_history, result.burn_in, chi)
            self._page.set("energy-value", text=str(result.energy).replace("-", "−", 1))
            self._page.set("energy-exact", text=notation.exact(energy))
