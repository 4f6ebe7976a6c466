"""The running g(u, v) for a chosen pair, and g by distance."""

import numpy as np
from bokeh.models import FixedTicker
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import BLUE, chart
from explorer.exports.tables import estimate_columns
from explorer.views.drawing.running import RunningEstimate
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel import Estimate


@Blueprint
def _by_distance() -> figure:
    plot = chart("distance", (0, 1.08))
    plot.xaxis.ticker.min_interval = 1
    plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker(ticks=[0, 0.5, 1])  # more would overlap
    shells = source("shells", "distance", "value", "low", "high")
    plot.segment("distance", "low", "distance", "high", source=shells, color=BLUE)
    plot.line("distance", "value", source=shells, color=BLUE, alpha=0.4)
    plot.scatter("distance", "value", source=shells, color=BLUE, size=5)
    return plot


class CorrelationView:
    def __init__(self, context: Context) -> None:
        self._answers = context.answers
        self._running = RunningEstimate(context, "g")
        self._plot = context.plot("g-by-distance", _by_distance)
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        statistics = snapshot.statistics
        exact = self._answers.values(snapshot)
        g = exact.g[0] if exact else None
        if self._changed("statistics", statistics, g):
            self._running.show(statistics.g, statistics.histories["g"], statistics.result, g)
            self._show_by_distance(statistics.g_by_distance)

    def _show_by_distance(self, shells: list[Estimate]) -> None:
        rows = np.array([(g.value, g.low, g.high) for g in shells], dtype=np.float32)
        value, low, high = np.minimum(rows, 2).T.copy()
        distance = np.arange(len(shells), dtype=np.int32)
        self._plot.fill("shells", distance=distance, value=value, low=low, high=high)
        self._plot.table = lambda: {"distance": distance} | estimate_columns(shells)
        farthest = max(1, np.flatnonzero(~np.isnan(value))[-1])
        self._plot.set_range("x", -0.03 * farthest, 1.03 * farthest)
