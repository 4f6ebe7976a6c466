"""The exact distance from equilibrium, on graphs whose transition matrix fits in memory."""

from bokeh.models import Span

from explorer import notation
from explorer.snapshot import Snapshot
from explorer.views.plotting import GREEN, MUTED, chart, set_log_range
from explorer.views.view import Changes, Context


class MixingView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._changed = Changes()
        self._curve = context.page.source("time", "distance")
        self._delta = Span(location=0.25, dimension="width", line_color=MUTED, line_dash="dashed")
        self._plot = plot = chart(
            "steps from the empty set (δ dashed)", (0, 1.02), x_axis_type="log"
        )
        plot.line("time", "distance", source=self._curve.model, color=GREEN, line_width=2.5)
        plot.add_layout(self._delta)
        self.figures = {"mixing": plot}

    def update(self, snapshot: Snapshot) -> None:
        page, delta = self._page, self._settings.delta
        found, problem = self._answers.spectrum(snapshot), self._answers.spectrum_problem
        t_mix = self._answers.costs("bounds", snapshot, self._settings.epsilon, delta).get(
            "t_mix_from_empty"
        )
        if not self._changed("spectrum", found, problem, delta, t_mix):
            return
        page.set("mixing-plot", hidden=found is None)
        if found is None:
            page.set("mixing-text", text=problem or "Working out the transition matrix…")
            return
        later = found.times > 0
        self._curve.fill(time=found.times[later], distance=found.distance[later])
        set_log_range(page, self._plot, 1, max(10, found.times[-1]))
        page.put(self._delta, location=delta)
        facts = {"t_rel": found.t_rel, "τ_int": found.tau_int, "t_mix": t_mix}
        known = ", ".join(
            f"{name} = {value:.4g}" for name, value in facts.items() if value is not None
        )
        page.set(
            "mixing-text",
            text=f"Total-variation distance from π, over {notation.count(found.states)} states. "
            f"Exactly, {known}. {found.limit or ''}",
        )
