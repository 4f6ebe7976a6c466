"""Run at full speed until something happens."""

from explorer.views.view import Context
from explorer.visitor.snapshot import Snapshot
from kernel.debugger import CONDITIONS
from kernel.graphs import Graph

_FOR_ANY_CHAIN = "flip"


class BreakpointView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._graph: Graph | None = None
        self._searching = False
        context.on("break-run", self._run_or_stop)

    def update(self, snapshot: Snapshot) -> None:
        page, settings, a_worm = self._page, self._settings, snapshot.from_the_start is not None
        usable = {name: a_worm or not each.of_a_worm for name, each in CONDITIONS.items()}
        usable["balance"] = a_worm or snapshot.spin_explainer is not None
        for name in CONDITIONS:
            page.set(f"break-on-{name}", disabled=not usable[name])
        current = snapshot.recipe is self._driver.recipe
        if current and not usable[settings.break_on]:
            settings.break_on = _FOR_ANY_CHAIN
        needs = CONDITIONS[settings.break_on].needs
        page.set("break-value", hidden=not needs, placeholder=needs)
        self._graph, self._searching = snapshot.scene.graph, snapshot.search.searching
        page.set("break-run", text="Stop" if self._searching else "Run to it")
        page.set("break-outcome", text=snapshot.search.outcome)

    def _run_or_stop(self, _value: object) -> None:
        if self._searching:
            self._driver.submit(lambda simulation: simulation.stop_hurrying())
        elif self._graph is not None:
            condition = CONDITIONS[self._settings.break_on]
            goal = condition.make(self._graph, self._settings.break_value)
            self._settings.playing = False
            self._driver.submit(lambda simulation: simulation.cursor.seek_breakpoint(goal))
