"""The proven bounds beside what is observed: a table, and one logarithmic axis."""

import math

from bokeh.plotting import figure

import kernel
from explorer import notation
from explorer.plots import Blueprint, source
from explorer.snapshot import Snapshot
from explorer.views.plotting import BLUE, FAINT, GREEN, INK, chart, power_of_ten_labels
from explorer.views.view import Changes, Context
from kernel.theory.costs import observed_costs

_KINDS = ("observed", "exact", "proven")
_ROWS = {
    "t_rel": "t_rel",
    "t_mix_from_empty": "t_mix",
    "burn_in_chi": "burn-in τ",
    "samples_chi": "N for χ",
    "samples_g": "N for g",
}


@Blueprint
def _figure() -> figure:
    """Exponents on a linear axis: the bounds can be too large for a float."""
    plot = chart("", y_range=list(_ROWS.values())[::-1])
    plot.xaxis.formatter = power_of_ten_labels(is_exponent=True)
    plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=6)
    observed, exact, proven = (source(kind, "row", "exponent") for kind in _KINDS)
    plot.segment(0, "row", "exponent", "row", source=proven, color=FAINT, line_width=4)
    plot.scatter("exponent", "row", source=proven, marker="square", size=11, color=INK)
    plot.scatter("exponent", "row", source=exact, marker="diamond", size=18, color=GREEN)
    plot.scatter("exponent", "row", source=observed, size=10, color=BLUE)
    return plot


class BoundsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._notice = context.page, context.settings, context.notice
        self._answers = context.answers
        self._changed = Changes()
        self._steps: dict[str, dict[str, float]] = {kind: {} for kind in _KINDS}
        self._plot = context.plot("bounds", _figure)
        self._plot.table = lambda: (
            {"quantity": notation.BOUND_NAMES}
            | {kind: map(steps.get, notation.BOUND_NAMES) for kind, steps in self._steps.items()}
        )

    def update(self, snapshot: Snapshot) -> None:
        settings = self._settings
        choices = settings.epsilon, settings.delta, settings.k
        if self._changed("proven", snapshot.scene, snapshot.beta, *choices):
            self._show_proven(snapshot)
        if self._changed("observed", snapshot.statistics, *choices):
            costs = observed_costs(snapshot.statistics.result, settings.epsilon, settings.delta)
            self._show("observed", costs)
        exact = self._answers.costs("bounds", snapshot, settings.epsilon, settings.delta)
        if self._changed("exact", exact):
            self._show("exact", exact)

    def _show(self, kind: str, steps: dict[str, float]) -> None:
        self._steps[kind] = steps
        for name in notation.BOUND_NAMES:
            self._page.set(
                f"{kind}-{name}", text=notation.count(steps[name]) if name in steps else ""
            )
        shown = [name for name in _ROWS if name in steps]
        exponents = [round(math.log10(max(steps[name], 1)), 1) for name in shown]
        self._plot.fill(kind, row=[_ROWS[name] for name in shown], exponent=exponents)

    def _show_proven(self, snapshot: Snapshot) -> None:
        settings, scene = self._settings, snapshot.scene
        try:
            found = kernel.bounds(
                scene.graph, snapshot.beta, settings.epsilon, settings.delta, settings.k
            )
        except kernel.InputError as error:
            self._notice.complain(str(error))
            settings.k = 1
            return
        proven = {name: getattr(found, name) for name in notation.BOUND_NAMES}
        for name, steps in proven.items():
            self._page.set(f"time-{name}", text=notation.duration(steps, scene.steps_per_second))
        rate = f"at {notation.count(scene.steps_per_second)} steps a second, on one core"
        self._page.set("machine-speed", title=rate)
        self._show("proven", proven)
        self._plot.set_range("x", 0, 1.04 * math.log10(max(proven.values())))
