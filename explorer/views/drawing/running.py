"""An estimate as it settles: its readout, its verdict, and its band against the steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from bokeh.models import BoxAnnotation, Span
from bokeh.plotting import figure

from explorer.browser.bridge import Bridge
from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, GREEN, KEPT_ALPHA, MUTED, ORANGE, chart
from explorer.exports.tables import estimate_columns
from explorer.text import notation
from explorer.views.view import Context
from explorer.visitor.snapshot import RunningEstimate
from explorer.visitor.track import HISTORY_SPAN
from kernel import Result
from kernel.machine import Floats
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
    kept = source("kept", *_BAND, "value")
    plot.varea(*_BAND, source=kept, color=MUTED, alpha=0.15)
    plot.line("steps", "value", source=kept, color=MUTED, alpha=KEPT_ALPHA, line_width=2.5)
    dots = {"line_color": MUTED, "line_alpha": KEPT_ALPHA, "line_width": 1.5, "line_dash": [2, 3]}
    plot.add_layout(Span(name="kept-value", location=0, dimension="width", visible=False, **dots))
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


def show_readout(
    page: Bridge, name: str, judged: Judged, exact: float | None, brief: bool = False
) -> None:
    """Fills the elements `{name}-value`, `-verdict` and `-exact`."""
    estimate, verdict = judged
    kind = str(verdict.kind) if verdict.reason or judged.settled else "provisional"
    readout = notation.readout(estimate)
    page.set(f"{name}-value", text=readout, style=f"--letters: {len(readout)}")
    off = judged.misses(exact)  # a faulty chain settles too, and must get no green tick for it
    page.set(
        f"{name}-verdict",
        text=kind if brief else str(verdict),
        data_settled=judged.settled and not off,
    )
    page.set(f"{name}-exact", text="≠ " * off + notation.exact(exact, estimate), data_off=off)


class _Curve(NamedTuple):
    steps: Floats
    value: Floats
    low: Floats
    high: Floats
    settled_from: int

    @classmethod
    def of(cls, history: Sequence[RunningEstimate]) -> "_Curve":
        rows = [(r.steps, r.estimate.value, r.estimate.low, r.estimate.high) for r in history]
        steps, value, low, high = np.array(rows, dtype=float).reshape(-1, 4).T.copy()
        # A band counts as settled from the last reading at which it was not.
        first = max((i + 1 for i, reading in enumerate(history) if not reading.settled), default=0)
        # A missing band has no width.
        return cls(steps, value, np.fmin(low, value), np.fmax(high, value), first)

    def extent(self) -> list[float]:
        """Values to keep in sight: the settled band or else the latest third, and room around."""
        if not (count := len(self.steps)):
            return []
        shown = slice(self.settled_from if self.settled_from < count else count * 2 // 3, None)
        limit, latest = 3 * np.abs(self.value[shown]).max(), self.value[-1]
        reach = min(2 * (self.high[-1] - self.low[-1]), abs(latest))
        band = max(self.low[shown].min(), -limit), min(self.high[shown].max(), limit)
        return [*band, latest - reach, latest + reach]


class RunningPlot:
    """Fills the plot `name`, which has a `running_key` in the template."""

    def __init__(self, context: Context, name: str) -> None:
        self._page, self._name = context.page, name
        self._plot = context.plot(name, _figure)
        self._kept = _Curve.of(())

    def keep(self, history: Sequence[RunningEstimate]) -> None:
        """Another run's readings, which `show` then draws faintly beside this one's."""
        self._kept = _Curve.of(history)
        latest = float(self._kept.value[-1]) if history else 0
        self._plot.put("kept-value", location=latest, visible=bool(history))

    def show_naive(self, history: Sequence[RunningEstimate]) -> None:
        rows = [(r.steps, r.naive.low, r.naive.high) for r in history if r.naive.low is not None]
        columns = np.array(rows, dtype=float).reshape(-1, 3).T.copy()
        self._plot.fill("naive", dict(zip(_BAND, columns, strict=True)))

    def show(self, history: Sequence[RunningEstimate], result: Result, exact: float | None) -> None:
        plot, curve, kept = self._plot, _Curve.of(history), self._kept
        plot.table = lambda: _table(history, exact)
        plot.put("truth", location=exact or 0, visible=exact is not None)
        self._page.set(f"{self._name}-exact-key", hidden=exact is None)
        plot.put("burn-in", right=max(result.burn_in, 1))
        plot.fill("value", steps=curve.steps, value=curve.value)
        limits = self._frame(curve, result.steps, exact)
        low, high = np.clip((kept.low, kept.high), *limits)
        plot.fill("kept", steps=kept.steps, value=kept.value, low=low, high=high)
        first, count = curve.settled_from, len(history)
        parts = {
            "provisional": slice(first),
            "settled": slice(max(first - 1, 0), None if first < count else 0),
            "latest": slice(max(first, count - 1), None),
        }
        low, high = np.clip((curve.low, curve.high), *limits)
        for band, part in parts.items():
            plot.fill(band, steps=curve.steps[part], low=low[part], high=high[part])

    def _frame(self, curve: _Curve, steps: int, exact: float | None) -> tuple[float, float]:
        """Fit the axes, and return where to cut the bands: an early one can be 10²⁰ tall."""
        times = [*curve.steps[:1], *curve.steps[-1:]] or [max(1, steps / HISTORY_SPAN), steps or 1]
        times += [*self._kept.steps[:1], *self._kept.steps[-1:]]
        self._plot.set_log_range(min(times), max(*times, 10 * min(times)))
        ends = curve.extent() + self._kept.extent()
        if exact is not None:  # however far off it is
            ends += [exact] if ends else [0.5 * exact, 1.5 * exact]
        bottom, top = min(ends, default=0), max(ends, default=1)
        margin = 0.08 * (top - bottom) if top - bottom > 1e-12 * abs(top) else 0.05 * abs(top or 1)
        self._plot.set_range("y", bottom - margin, top + margin)
        return bottom - 2 * margin, top + 2 * margin


def _table(history: Sequence[RunningEstimate], exact: float | None) -> Columns:
    return {
        "steps": [reading.steps for reading in history],
        **estimate_columns([reading.estimate for reading in history]),
        "settled": [int(reading.settled) for reading in history],
        "exact": [exact] * len(history),
    }
