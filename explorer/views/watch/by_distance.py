"""The mean g at each distance, on linear or logarithmic axes."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import BLUE, KEPT_ALPHA, MUTED, chart
from explorer.exports.tables import estimate_columns
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel import Estimate
from kernel.machine import Floats
from kernel.text import counted

_TALLEST = 2  # an early band can be 10²⁰ tall


class DistancePoints(NamedTuple):
    """The mean g at each distance, ready to plot.

    NaN stands where there is nothing to draw, and breaks the line.
    """

    distance: Floats
    value: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, estimates: Sequence[Estimate], axes: str) -> "DistancePoints":
        rows = np.array([(g.value, g.low, g.high) for g in estimates], dtype=float).reshape(-1, 3)
        distance = np.arange(len(rows), dtype=float)
        if axes != "linear":
            rows[rows[:, 0] <= 0] = np.nan
        first = int(axes == "log-log")
        return cls(distance[first:], *np.clip(rows[first:], -_TALLEST, _TALLEST).T)

    @property
    def drawn(self) -> "DistancePoints":
        return DistancePoints(*(column[~np.isnan(self.value)] for column in self))


def _figure(x_axis: str, y_axis: str) -> figure:
    plot = chart("distance", (0.1, 1), x_axis_type=x_axis, y_axis_type=y_axis, fixed_ticks=True)
    for name, colour, alpha, marker in (
        ("kept", MUTED, KEPT_ALPHA, "square"),
        ("shells", BLUE, 1, "circle"),
    ):
        look = {"source": source(name, *DistancePoints._fields), "color": colour}
        plot.segment("distance", "low", "distance", "high", alpha=alpha, **look)
        plot.line("distance", "value", alpha=0.4, **look)
        plot.scatter("distance", "value", marker=marker, size=6, alpha=alpha, **look)
    return plot


_FIGURES = {
    "linear": Blueprint(partial(_figure, "linear", "linear")),
    "log": Blueprint(partial(_figure, "linear", "log")),
    "log-log": Blueprint(partial(_figure, "log", "log")),
}


class ByDistanceView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._kept = context.page, context.settings, context.kept
        self._plot = context.plot("g-by-distance")
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        axes, kept, plot = self._settings.distance_axes, self._kept.run, self._plot
        if not self._changed("shells", snapshot.statistics, axes, kept):
            return
        estimates = snapshot.statistics.g_by_distance
        plot.replace(_FIGURES[axes].text)
        plot.table = lambda: {"distance": range(len(estimates))} | estimate_columns(estimates)
        curves = {
            "shells": DistancePoints.of(estimates, axes),
            "kept": DistancePoints.of(kept.statistics.g_by_distance if kept else (), axes),
        }
        bottom = self._frame([shells.drawn for shells in curves.values()], axes)
        for name, shells in curves.items():
            # A band that passes zero goes down to the edge of a logarithmic plot.
            columns = shells._replace(low=np.maximum(shells.low, bottom))._asdict()
            plot.fill(name, {key: column.astype(np.float32) for key, column in columns.items()})
        self._page.set("distance-kept-key", hidden=not len(curves["kept"].drawn.value))
        note = left_out(estimates, axes)
        self._page.set("distance-left-out", text=note, hidden=not note)

    def _frame(self, curves: Sequence[DistancePoints], axes: str) -> float:
        """Fit the axes to the curves, and return the lowest g on show."""
        plot = self._plot
        farthest = max(shells.distance.max(initial=1) for shells in curves)
        lowest = min(shells.value.min(initial=1) for shells in curves)
        if axes == "log-log":
            plot.set_log_range(0.9, 1.1 * max(farthest, 2), leads=(1, 2, 5))
        else:
            plot.set_linear_range("x", -0.03 * farthest, 1.03 * farthest, least_stride=1)
        if axes == "linear":
            bottom = 1.08 * min(lowest, 0) - 0.03
            plot.set_linear_range("y", bottom, 1.08)
        else:
            margin = max(1 / lowest, 2) ** 0.08
            bottom = min(lowest, 0.5) / margin
            plot.set_log_range(bottom, margin, axis="y", leads=(1, 2, 5), most=5)
        return float(bottom)


def left_out(estimates: Sequence[Estimate], axes: str) -> str:
    """
    >>> left_out([Estimate(1.0), Estimate(-0.1), Estimate(), Estimate()], "log")
    'Not drawn: 2 distances unseen, 1 with g ≤ 0'
    """
    if not estimates:
        return "This sampler does not count g by distance."
    unseen = sum(g.value is None for g in estimates)
    unfit = sum(g.value is not None and g.value <= 0 for g in estimates) * (axes != "linear")
    reasons = [f"{counted(unseen, 'distance')} unseen"] if unseen else []
    reasons += [f"{unfit if unseen else counted(unfit, 'distance')} with g ≤ 0"] if unfit else []
    return f"Not drawn: {', '.join(reasons)}" if reasons else ""
