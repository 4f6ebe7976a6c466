"""The running g(u, v) for a chosen pair, and g by distance."""

import numpy as np

from explorer.snapshot import Snapshot
from explorer.views.plotting import BLUE, chart, set_range
from explorer.views.running import RunningEstimate
from explorer.views.view import Changes, Context
from kernel import Estimate


class CorrelationView:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._answers = context.answers
        self._running = RunningEstimate(context.page, "g")
        self._changed = Changes()
        self._shells = context.page.source("distance", "value", "low", "high")
        self._by_distance = plot = chart("distance", (0, 1.08))
        plot.xaxis.ticker.min_interval = 1
        plot.segment("distance", "low", "distance", "high", source=self._shells.model, color=BLUE)
        plot.line("distance", "value", source=self._shells.model, color=BLUE, alpha=0.4)
        plot.scatter("distance", "value", source=self._shells.model, color=BLUE, size=5)
        self.figures = {"g": self._running.figure, "g_by_distance": plot}

    def update(self, snapshot: Snapshot) -> None:
        statistics = snapshot.statistics
        exact = self._answers.values(snapshot)
        g = exact.g[0] if exact else None
        if self._changed("statistics", statistics, g):
            self._running.show(statistics.g, statistics.g_history, statistics.result.burn_in, g)
            self._show_by_distance(statistics.g_by_distance)

    def _show_by_distance(self, shells: list[Estimate]) -> None:
        rows = np.array([(g.value, g.low, g.high) for g in shells], dtype=np.float32)
        value, low, high = np.minimum(rows, 2).T.copy()
        distance = np.arange(len(shells), dtype=np.int32)
        self._shells.fill({"distance": distance, "value": value, "low": low, "high": high})
        farthest = max(1, np.flatnonzero(~np.isnan(value))[-1])
        set_range(self._page, self._by_distance.x_range, -0.03 * farthest, 1.03 * farthest)
