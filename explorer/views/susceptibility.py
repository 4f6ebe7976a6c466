"""The running susceptibility χ, and the energy."""

from explorer.snapshot import Snapshot
from explorer.views.running import RunningEstimate
from explorer.views.view import Changes, Context


class SusceptibilityView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._running = RunningEstimate(context.page, "chi")
        self._changed = Changes()
        self.figures = {"chi": self._running.figure}

    def update(self, snapshot: Snapshot) -> None:
        statistics = snapshot.statistics
        if self._changed("statistics", statistics):
            self._running.show(statistics.chi, statistics.chi_history, statistics.result.burn_in)
            self._page.set("energy-value", text=str(statistics.result.energy).replace("-", "−", 1))
