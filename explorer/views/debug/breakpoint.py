"""Run at full speed until something happens."""

from explorer.views.view import Context
from explorer.visitor.snapshot import Snapshot
from kernel.debugger import CONDITIONS
from kernel.graphs import Graph


class BreakpointView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._graph: Graph | None = None
        self._searching = False
        context.on("break-run", self._run_or_stop)

    def update(self, snapshot: Snapshot) -> None:
        needs = CONDITIONS[self._settings.break_on].needs
        self._page.set("break-value", disabled=not needs, placeholder=needs)
        if snapshot.inspection is not None:
            self._graph, self._searching = snapshot.scene.graph, snapshot.inspection.searching
            self._page.set("break-run", text="Stop" if self._searching else "Run to it")
            self._page.set("break-outcome", text=snapshot.inspection.outcome)

    def _run_or_stop(self, _value: object) -> None:
        if self._searching:
            self._driver.submit(lambda simulation: simulation.stop_hurrying())
        elif self._graph is not None:
            condition = CONDITIONS[self._settings.break_on]
            goal = condition.make(self._graph, self._settings.break_value)
            self._settings.playing = False
            self._driver.submit(lambda simulation: simulation.cursor.seek_breakpoint(goal))
