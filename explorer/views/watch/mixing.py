"""The exact distance from equilibrium, on graphs whose transition matrix fits in memory."""

from bokeh.models import Span
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import GREEN, MUTED, chart
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot


@Blueprint
def _figure() -> figure:
    plot = chart("steps from the empty set (δ dashed)", (0, 1.02), x_axis_type="log")
    curve = source("curve", "steps", "distance")
    plot.line("steps", "distance", source=curve, color=GREEN, line_width=2.5)
    dashes = {"line_color": MUTED, "line_dash": "dashed"}
    plot.add_layout(Span(name="delta", location=0.25, dimension="width", **dashes))
    return plot


class MixingView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._changed = Changes()
        self._plot = context.plot("mixing", _figure)

    def update(self, snapshot: Snapshot) -> None:
        page, delta = self._page, self._settings.delta
        found, problem = self._answers.spectrum(snapshot), self._answers.spectrum_problem
        problem = problem if snapshot.bounds else "It is worked out only for the paper's worm."
        t_mix = self._answers.costs("bounds", snapshot, self._settings.epsilon, delta).get(
            "t_mix_from_empty"
        )
        if not self._changed("spectrum", found, problem, delta, t_mix):
            return
        page.set("mixing-chart", hidden=found is None)
        if found is None:
            page.set("mixing-text", text=problem or "Working out the transition matrix…")
            return
        later = found.times > 0
        curve = {"steps": found.times[later], "distance": found.distance[later]}
        self._plot.fill("curve", curve)
        self._plot.table = lambda: curve
        self._plot.set_log_range(1, max(10, found.times[-1]))
        self._plot.put("delta", location=delta)
        facts = {"t_rel": found.t_rel, "τ_int": found.tau_int, "t_mix": t_mix}
        known = ", ".join(
            f"{name} = {value:.4g}" if value < 1000 else f"{name} = {value:,.0f}"
            for name, value in facts.items()
            if value is not None
        )
        page.set(
            "mixing-text",
            text=f"The correct chain has {notation.count(found.states)} states, and exactly {known}"
            f" (τ_int of being closed; t_mix from empty, to δ). {found.limit or ''}",
        )
