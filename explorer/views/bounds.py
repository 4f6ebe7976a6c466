"""The proven bounds beside what is observed: a table, and one logarithmic axis."""

import math

import kernel
from explorer import notation
from explorer.bridge import Source
from explorer.settings import with_point
from explorer.snapshot import Snapshot
from explorer.views.plotting import BLUE, FAINT, GREEN, INK, chart, power_of_ten_labels, set_range
from explorer.views.view import Changes, Context
from kernel.graphs.graph import MAX_VERTICES
from kernel.inputs import proper_fraction, whole_number
from kernel.theory.costs import observed_costs

_ROWS = {
    "t_rel": "t_rel",
    "t_mix_from_empty": "t_mix",
    "burn_in_chi": "burn-in τ",
    "samples_chi": "N for χ",
    "samples_g": "N for g",
}


class BoundsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._notice = context.page, context.settings, context.notice
        self._answers = context.answers
        self._changed = Changes()
        context.bind("epsilon", lambda text: proper_fraction(with_point(text), "ε"))
        context.bind("delta", lambda text: proper_fraction(with_point(text), "δ"))
        context.bind("k", lambda text: whole_number(text, "k", high=MAX_VERTICES))

        # Exponents on a linear axis: the bounds can be too large for a float.
        self._proven = context.page.source("row", "exponent")
        self._observed = context.page.source("row", "exponent")
        self._exact = context.page.source("row", "exponent")
        self._plot = plot = chart("", y_range=list(_ROWS.values())[::-1])
        plot.xaxis.formatter = power_of_ten_labels(is_exponent=True)
        plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=6)
        plot.segment(
            0, "row", "exponent", "row", source=self._proven.model, color=FAINT, line_width=4
        )
        plot.scatter(
            "exponent", "row", source=self._proven.model, marker="square", size=11, color=INK
        )
        plot.scatter(
            "exponent", "row", source=self._exact.model, marker="diamond", size=18, color=GREEN
        )
        plot.scatter("exponent", "row", source=self._observed.model, size=10, color=BLUE)
        self.figures = {"ladder": plot}

    def update(self, snapshot: Snapshot) -> None:
        settings = self._settings
        choices = settings.epsilon, settings.delta, settings.k
        if self._changed("proven", snapshot.scene, snapshot.beta, *choices):
            for name, value in zip(("epsilon", "delta", "k"), choices, strict=True):
                self._page.set(name, value=str(value))
            self._show_proven(snapshot)
        if self._changed("observed", snapshot.statistics, *choices):
            costs = observed_costs(snapshot.statistics.result, settings.epsilon, settings.delta)
            self._show("observed", self._observed, costs)
        exact = self._answers.costs("bounds", snapshot, settings.epsilon, settings.delta)
        if self._changed("exact", exact):
            self._show("exact", self._exact, exact)

    def _show(self, kind: str, marks: Source, steps: dict[str, float]) -> None:
        for name in notation.BOUND_NAMES:
            self._page.set(
                f"{kind}-{name}", text=notation.count(steps[name]) if name in steps else ""
            )
        shown = [name for name in _ROWS if name in steps]
        exponents = [round(math.log10(max(steps[name], 1)), 1) for name in shown]
        marks.fill(row=[_ROWS[name] for name in shown], exponent=exponents)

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
        self._show("proven", self._proven, proven)
        set_range(self._page, self._plot.x_range, 0, 1.04 * math.log10(max(proven.values())))
