"""An estimate as it settles: its readout, its verdict, and its band against the steps."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import BoxAnnotation, Span
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, GREEN, MUTED, ORANGE, chart
from explorer.exports.tables import estimate_columns
from explorer.text import notation
from explorer.views.view import Context
from explorer.visitor.snapshot import Reading
from explorer.visitor.track import HISTORY_SPAN
from kernel import Result
from kernel.runs import Judged

_BAND = ("steps", "low", "high")


@Blueprint
def _figure() -> figure:
    plot = chart("steps (burn-in shaded)", x_axis_type="log")
    plot.yaxis.ticker.desired_num_ticks = 3  # under a banner, more would overlap
    shade = {"fill_color": MUTED, "fill_alpha": 0.1, "line_alpha": 0}
    plot.add_layout(BoxAnnotation(name="burn-in", right=1, **shade))
    dashes = {"line_color": GREEN, "line_width": 2.5, "line_dash": [8, 4]}
    plot.add_layout(Span(name="truth", location=0, dimension="width", visible=False, **dashes))
    hatch = {"hatch_pattern": "/", "hatch_color": MUTED, "hatch_alpha": 0.6, "hatch_scale": 7}
    plot.varea(*_BAND, source=source("provisional", *_BAND), fill_alpha=0, **hatch)
    plot.varea(*_BAND, source=source("settled", *_BAND), color=BLUE, alpha=0.25)
    # A band that has only just settled is too narrow to see, so its end is marked.
    latest = source("latest", *_BAND)
    plot.segment("steps", "low", "steps", "high", source=latest, color=BLUE, line_width=8)
    plot.varea(*_BAND, source=source("naive", *_BAND), color=ORANGE, alpha=0.85)
    plot.line(
        "steps", "value", source=source("value", "steps", "value"), color=BLUE, line_width=2.5
    )
    return plot


class RunningEstimate:
    """Fills the plot `name`, and the elements `{name}-value`, `-verdict` and `-exact`."""

    def __init__(self, context: Context, name: str) -> None:
        self._page, self._name = context.page, name
        self._plot = context.plot(name, _figure)

    def show_naive(self, history: Sequence[Reading]) -> None:
        rows = [(r.steps, r.naive.low, r.naive.high) for r in history if r.naive.low is not None]
        columns = np.array(rows, dtype=float).reshape(-1, 3).T.copy()
        self._plot.fill("naive", dict(zip(_BAND, columns, strict=True)))

    def show(
        self, judged: Judged, history: Sequence[Reading], result: Result, exact: float | None
    ) -> None:
        plot = self._plot
        plot.table = lambda: _table(history, exact)
        plot.put("truth", location=exact or 0, visible=exact is not None)
        estimate, verdict = judged
        self._page.set(f"{self._name}-exact", text=notation.exact(exact, estimate))
        readout = f"{'is' if estimate.value is None else '='} {estimate}"
        self._page.set(f"{self._name}-value", text=readout, style=f"--letters: {len(readout)}")
        self._page.set(
            f"{self._name}-verdict", text=verdict, title=verdict, data_settled=judged.settled
        )
        rows = [(r.steps, r.estimate.value, r.estimate.low, r.estimate.high) for r in history]
        steps, value, low, high = np.array(rows, dtype=float).reshape(-1, 4).T.copy()
        low, high = np.fmin(low, value), np.fmax(high, value)  # a missing band has no width
        # A band counts as settled from the last reading at which it was not.
        first = max((i + 1 for i, reading in enumerate(history) if not reading.settled), default=0)
        plot.fill("value", steps=steps, value=value)
        plot.put("burn-in", right=max(result.burn_in, 1))
        if not history:
            plot.set_range("y", *((0.5 * exact, 1.5 * exact) if exact else (0, 1)))
            plot.set_log_range(max(1, result.steps / HISTORY_SPAN), max(10, result.steps))
        else:
            shown = slice(first if first < len(history) else len(history) * 2 // 3, None)
            bottom, top = low[shown].min(), min(high[shown].max(), 3 * value[shown].max())
            # Leave room around the latest band, and for the truth however far off it is.
            reach = min(2 * (high[-1] - low[-1]), value[-1])
            ends = [bottom, top, value[-1] - reach, value[-1] + reach, exact or top]
            bottom, top = min(ends), max(ends)
            margin = 0.08 * (top - bottom) or 0.05 * top
            plot.set_range("y", bottom - margin, top + margin)
            plot.set_log_range(steps[0], max(steps[-1], 10 * steps[0]))
            high = np.minimum(high, top + 2 * margin)  # an early band can be 10²⁰ tall
        parts = {
            "provisional": slice(first),
            "settled": slice(max(first - 1, 0), None if first < len(history) else 0),
            "latest": slice(max(first, len(history) - 1), None),
        }
        for band, part in parts.items():
            plot.fill(band, steps=steps[part], low=low[part], high=high[part])


def _table(history: Sequence[Reading], exact: float | None) -> Columns:
    return {
        "steps": [reading.steps for reading in history],
        **estimate_columns([reading.estimate for reading in history]),
        "settled": [int(reading.settled) for reading in history],
        "exact": [exact] * len(history),
    }
