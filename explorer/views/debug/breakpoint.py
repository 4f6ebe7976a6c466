"""Run at full speed until something happens."""

from bokeh.models import Plot

from explorer.snapshot import Snapshot
from explorer.views.view import Context
from kernel.debugger.breakpoints import CONDITIONS
from kernel.graphs.graph import Graph


class BreakpointView:
    def __init__(self, context: Context) -> None:
        self.figures: dict[str, Plot] = {}
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._graph: Graph | None = None
        self._condition, self._text, self._searching = CONDITIONS["closes"], "", False
        context.on("break-on", self._choose)
        context.on("break-value", self._type)
        context.on("break-run", self._run_or_stop)

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.inspection is not None:
            self._graph, self._searching = snapshot.scene.graph, snapshot.inspection.searching
            self._page.set("break-run", text="Stop" if self._searching else "Run to it")
            self._page.set("break-outcome", text=snapshot.inspection.outcome)

    def _choose(self, name: str) -> None:
        self._condition = condition = CONDITIONS.get(name, self._condition)
        self._page.set("break-value", disabled=not condition.needs, placeholder=condition.needs)

    def _type(self, text: str) -> None:
        self._text = text

    def _run_or_stop(self, _value: object) -> None:
        if self._searching:
            self._driver.submit(lambda simulation: simulation.stop_hurrying())
        elif self._graph is not None:
            goal = self._condition.make(self._graph, self._text)
            self._settings.playing = False
            self._driver.submit(lambda simulation: simulation.cursor.seek_breakpoint(goal))
