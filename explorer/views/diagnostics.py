"""What the verdict rests on, and the controls for the burn-in and for running to an error."""

from explorer import notation
from explorer.snapshot import Snapshot
from explorer.views.view import Changes, Context


class DiagnosticsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._answers = context.answers
        self._changed = Changes()
        context.on("run-until", self._run_until)

    def update(self, snapshot: Snapshot) -> None:
        page, result = self._page, snapshot.statistics.result
        page.set("goal-status", text=_goal_status(snapshot))
        exact = self._answers.values(snapshot)
        if exact is None:
            page.set("exact-status", text="Working out the exact values…")
        else:
            method = f"Exact values: {exact.method}." if exact.energy is not None else ""
            page.set("exact-status", text=f"{method} {exact.limit or ''}")
        if not self._changed("statistics", snapshot.statistics):
            return
        page.set("burn-in-used", text=f"{result.burn_in:,} of {result.steps:,} steps are left out")
        page.set("verdict", text=result.verdict)
        for name, series in result.autocorrelation.items():
            for column, text in enumerate(notation.diagnostics(series)):
                page.set(f"diagnostic-{name}-{column}", text=text)

    def _run_until(self, _value: object) -> None:
        goal = self._settings.goal / 100
        self._settings.playing = True
        self._driver.submit(lambda simulation: simulation.run_until(goal))


def _goal_status(snapshot: Snapshot) -> str:
    goal = snapshot.goal
    if goal is None:
        return ""
    if goal.met:
        return f"χ is known to ±{100 * goal.rel_error:g}%"
    if goal.seconds_left is None:
        return "waiting for χ to settle…"
    return f"about {notation.duration(max(goal.seconds_left, 1))} left"
