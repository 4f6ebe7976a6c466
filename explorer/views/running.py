"""An estimate as it settles: its readout, its verdict, and its band against the steps."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import BoxAnnotation, Span

from explorer import notation
from explorer.bridge import Bridge
from explorer.snapshot import Reading
from explorer.views.plotting import BLUE, GREEN, MUTED, chart, set_log_range, set_range
from kernel.analysis import SETTLED, Judged


class RunningEstimate:
    """Fills the elements `{name}-value` and `{name}-verdict`, and a plot."""

    def __init__(self, page: Bridge, name: str) -> None:
        self._page, self._name = page, name
        self._values = page.source("steps", "value")
        self._provisional = page.source("steps", "low", "high")
        self._settled = page.source("steps", "low", "high")
        self._burn_in = BoxAnnotation(right=1, fill_color=MUTED, fill_alpha=0.1, line_alpha=0)
        self.figure = plot = chart("steps (burn-in shaded)", x_axis_type="log")
        self._truth = Span(
            location=0,
            dimension="width",
            line_color=GREEN,
            line_width=2.5,
            line_dash=[8, 4],
            visible=False,
        )
        plot.add_layout(self._burn_in)
        plot.add_layout(self._truth)
        plot.varea(
            *("steps", "low", "high"),
            source=self._provisional.model,
            fill_alpha=0,
            hatch_pattern="/",
            hatch_color=MUTED,
            hatch_alpha=0.6,
            hatch_scale=7,
        )
        plot.varea("steps", "low", "high", source=self._settled.model, color=BLUE, alpha=0.25)
        plot.line("steps", "value", source=self._values.model, color=BLUE, line_width=2.5)

    def show(
        self, judged: Judged, history: Sequence[Reading], burn_in: int, exact: float | None
    ) -> None:
        self._page.set(f"{self._name}-exact", text=notation.exact(exact))
        self._page.put(self._truth, location=exact or 0, visible=exact is not None)
        estimate, verdict = judged
        self._page.set(f"{self._name}-value", text=f"{'=' if estimate.value else 'is'} {estimate}")
        self._page.set(
            f"{self._name}-verdict", text=verdict, title=verdict, data_settled=verdict == SETTLED
        )
        rows = [(r.steps, r.estimate.value, r.estimate.low, r.estimate.high) for r in history]
        steps, value, low, high = np.array(rows, dtype=float).reshape(-1, 4).T.copy()
        low, high = np.fmin(low, value), np.fmax(high, value)  # a missing band has no width
        # A band counts as settled from the last time that it was not.
        first = max((i + 1 for i, reading in enumerate(history) if not reading.settled), default=0)
        self._values.fill({"steps": steps, "value": value})
        self._page.put(self._burn_in, right=max(burn_in, 1))
        if history:
            shown = slice(first if first < len(history) else len(history) * 2 // 3, None)
            bottom, top = low[shown].min(), min(high[shown].max(), 3 * value[shown].max())
            # Leave room around the latest band, and for the truth however far off it is.
            reach = min(2 * (high[-1] - low[-1]), value[-1])
            ends = [bottom, top, value[-1] - reach, value[-1] + reach, exact or top]
            bottom, top = min(ends), max(ends)
            margin = 0.08 * (top - bottom) or 0.05 * top
            set_range(self._page, self.figure.y_range, bottom - margin, top + margin)
            set_log_range(self._page, self.figure, steps[0], max(steps[-1], 10 * steps[0]))
            high = np.minimum(high, top + 2 * margin)  # an early band can be 10²⁰ tall
        for source, part in (
            (self._provisional, slice(first + 1 if first else 0)),
            (self._settled, slice(first, None)),
        ):
            source.fill({"steps": steps[part], "low": low[part], "high": high[part]})
