"""The running susceptibility χ, and the energy."""

from explorer.text import notation
from explorer.views.drawing.running import RunningEstimate
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot


class SusceptibilityView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._running = RunningEstimate(context, "chi")
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        statistics, exact = snapshot.statistics, self._answers.values(snapshot)
        chi, energy = (exact.chi, exact.energy) if exact else (None, None)
        if self._changed("statistics", statistics, chi, energy):
            result = statistics.result
            self._running.show(statistics.chi, statistics.chi_history, result, chi)
            self._page.set("energy-value", text=str(result.energy).replace("-", "−", 1))
            self._page.set("energy-exact", text=notation.exact(energy, result.energy))
            doubtful = result.energy.value is not None and not statistics.judged["energy"].settled
            self._page.set(
                "energy-doubt", hidden=not doubtful, title=statistics.judged["energy"].verdict
            )
            share = statistics.closed
            self._page.set("chi-closed", text="–" if share is None else notation.percent(share))
        naive = statistics.chi_history if self._settings.naive else ()
        if self._changed("naive", naive):
            self._running.show_naive(naive)
            error = naive[-1].naive.stderr if naive else None
            self._page.set("chi-naive-key", hidden=error is None)
            self._page.set("chi-naive", text=f"{error or 0:.2g}")
