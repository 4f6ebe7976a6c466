"""Break the chain on purpose, and watch χ settle on a wrong value."""

from dataclasses import replace

from explorer.choices.settings import GraphChoice, Recipe
from explorer.views.drawing.running import RunningPlot, show_readout
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.chains import FAULTS

_IRREGULAR, _REGULAR = "lollipop:4,3", "torus:4"
_SHOWN_BETA = 0.5
_SECRET = "One rule is wrong. Compare χ with the exact line, then step and read the last move."


class FaultView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver, self._answers = context.page, context.driver, context.answers
        self._settings = context.settings
        self._changed = Changes()
        self._running = RunningPlot(context, "fault-chi")
        context.on("fault", self._choose)
        context.on("fault-graph", self._try_on)

    def update(self, snapshot: Snapshot) -> None:
        statistics, exact = snapshot.statistics, self._answers.values(snapshot)
        fault, chi = FAULTS.get(snapshot.recipe.fault or ""), exact.chi if exact else None
        secret = fault is not None and self._settings.mystery
        if self._changed("fault", fault, secret):
            self._page.set("fault", value="?" if secret else snapshot.recipe.fault or "")
            why = "Choose a mistake, and compare χ with the exact line."
            if fault:
                why = _SECRET if secret else f"{fault.why} {fault.on_a_lattice}"
            self._page.set("fault-why", text=why)
        if self._changed("statistics", statistics, chi):
            show_readout(self._page, "fault-chi", statistics.chi, chi)
            self._running.show(statistics.chi_history, statistics.result, chi)

    def _choose(self, name: str) -> None:
        self._settings.param.update(playing=True, mystery=False)
        fault = name if name in FAULTS else None
        self._driver.request(replace(self._driver.recipe, fault=fault, algorithm=Recipe.algorithm))

    def _try_on(self, kind: str) -> None:
        self._settings.playing = True
        graph = GraphChoice(_REGULAR if kind == "regular" else _IRREGULAR)
        self._driver.request(replace(self._driver.recipe, graph=graph, beta=_SHOWN_BETA))
