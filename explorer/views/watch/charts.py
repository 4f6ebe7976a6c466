"""The card that plots one thing at a time: an estimate as it settles, or g by distance."""

from explorer.text import notation
from explorer.views.drawing.running import RunningPlot
from explorer.views.view import Changes, Context, View
from explorer.views.watch.by_distance import ByDistanceView
from explorer.views.watch.quantities import QUANTITIES
from explorer.visitor.snapshot import Snapshot

CHARTS = {name: each.tab for name, each in QUANTITIES.items()} | {"distance": "g by distance"}


class ChartsView:
    """Only the chart on show is built and sent. One that is enlarged is always that one."""

    def __init__(self, context: Context) -> None:
        self._context, self._settings = context, context.settings
        self._views: dict[str, View] = {}
        context.on("chart", self._choose)

    def update(self, snapshot: Snapshot) -> None:
        context, focus = self._context, self._settings.focus
        name = focus if focus in CHARTS else self._settings.chart
        context.page.set("chart", value=name)
        if name not in self._views:
            running = name in QUANTITIES
            self._views[name] = _RunningView(context, name) if running else ByDistanceView(context)
        self._views[name].update(snapshot)

    def _choose(self, name: str) -> None:
        focus = self._settings.focus
        self._settings.param.update(chart=name, focus=name if focus in CHARTS else focus)


class _RunningView:
    def __init__(self, context: Context, name: str) -> None:
        self._page, self._settings, self._answers = context.page, context.settings, context.answers
        self._name, self._kept = name, context.kept
        self._plot = RunningPlot(context, name)
        self._changed = Changes()

    def update(self, snapshot: Snapshot) -> None:
        name, statistics, kept = self._name, snapshot.statistics, self._kept.run
        exact = self._answers.value_of(name, snapshot)
        if self._changed("kept", kept):
            self._plot.keep(history := kept.statistics.histories[name] if kept else ())
            self._page.set(f"{name}-kept-key", hidden=not history)
        if self._changed("statistics", statistics, exact, kept):
            self._plot.show(statistics.histories[name], statistics.result, exact)
        if name == "chi" and self._changed("chi", statistics, self._settings.naive):
            self._show_counts_behind_chi(snapshot)

    def _show_counts_behind_chi(self, snapshot: Snapshot) -> None:
        page, share = self._page, snapshot.statistics.closed
        page.set("chi-closed-key", hidden=share is None)
        page.set("chi-closed", text="–" if share is None else notation.percent(share))
        naive = snapshot.statistics.chi_history if self._settings.naive else ()
        self._plot.show_naive(naive)
        error = naive[-1].naive.stderr if naive else None
        page.set("chi-naive-key", hidden=error is None)
        page.set("chi-naive", text=f"{error or 0:.2g}")
