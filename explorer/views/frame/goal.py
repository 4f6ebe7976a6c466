"""Run at full speed until χ is known well enough."""

from explorer.text import notation
from explorer.views.view import Context
from explorer.visitor.snapshot import Goal, Snapshot


class GoalView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        context.on("run-until", self._run_until)

    def update(self, snapshot: Snapshot) -> None:
        status, tag = _status(snapshot.goal) if snapshot.goal else "", snapshot.origin.estimates
        self._page.set("goal-status", text=f"For {tag}: {status}" if status and tag else status)

    def _run_until(self, _value: object) -> None:
        rel_error = self._settings.goal / 100
        self._settings.playing = True
        self._driver.submit(lambda simulation: simulation.run_until(rel_error))


def _status(goal: Goal) -> str:
    if goal.failure:
        return goal.failure
    if goal.met:
        return f"χ is known to ±{100 * goal.rel_error:g}%"
    if goal.seconds_left is None:
        return "waiting for χ to settle…"
    return f"about {notation.duration(max(goal.seconds_left, 1))} left"
