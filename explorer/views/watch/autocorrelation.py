"""How fast the chain forgets: the observed ρ(t) and τ_int of each series."""

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, GREEN, KEPT_ALPHA, MUTED, ORANGE, PURPLE, chart
from explorer.exports.tables import stacked
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.kept import KeptRun
from explorer.visitor.snapshot import Snapshot
from kernel.machine import Floats, Integers
from kernel.runs import Autocorrelation

# For a sampler's series in order, named after the worm's. The page's key repeats the styles.
_LINES = {"closed": (BLUE, "solid"), "edges": (ORANGE, [7, 3]), "distance": (PURPLE, [2, 2])}


@Blueprint
def _figure() -> figure:
    plot = chart("lag t, in steps", (-0.1, 1.05), x_axis_type="log")
    exact = source("exact", "lag", "rho")
    plot.line("lag", "rho", source=exact, color=GREEN, alpha=0.4, line_width=8)
    other = source("kept-other", "lag", "rho")
    plot.line("lag", "rho", source=other, color=MUTED, alpha=KEPT_ALPHA, line_width=2.5)
    for name, (colour, dash) in _LINES.items():
        kept = source(f"kept-{name}", "lag", "rho")
        plot.line("lag", "rho", source=kept, color=colour, alpha=0.35, line_dash=dash, line_width=2)
        curve = source(name, "lag", "rho")
        plot.line("lag", "rho", source=curve, color=colour, line_dash=dash, line_width=2.5)
    return plot


class AutocorrelationView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers, self._kept = context.page, context.answers, context.kept
        self._changed = Changes()
        self._exact = _curve(None, None)
        self._observed: dict[str, Columns] = {}
        self._longest_kept = 0.0
        self._plot = context.plot("rho", _figure)
        self._plot.table = lambda: stacked("series", {"exact": self._exact} | self._observed)

    def update(self, snapshot: Snapshot) -> None:
        page, exact, kept = self._page, self._answers.spectrum(snapshot), self._kept.run
        if self._changed("exact", exact):
            self._exact = _curve(exact.lags, exact.rho) if exact else _curve(None, None)
            self._plot.fill("exact", self._exact)
            page.set("tau-exact-key", hidden=exact is None)
            page.set("tau-exact", text=notation.count(exact.tau_int) if exact else "")
        if not self._changed("statistics", snapshot.statistics, kept):
            return
        found = snapshot.statistics.result.autocorrelation
        labels = [notation.series_label(name, snapshot.scene.graph) for name in found]
        self._observed = {name: _curve(each.lags, each.rho) for name, each in found.items()}
        longest = 10.0
        for line, label, series in zip(_LINES, labels, found.values(), strict=True):
            page.set(f"series-{line}", text=label)
            page.set(f"tau-{line}", text=notation.rough(series.tau_int))
            longest = max(longest, self._draw(line, series))
        if self._changed("kept", kept, labels):
            self._show_kept(kept, labels)
        self._plot.set_log_range(1, max(longest, self._longest_kept))

    def _show_kept(self, kept: KeptRun | None, labels: list[str]) -> None:
        """A series that both runs have keeps its colour. Of the others, the slowest is shown."""
        page, others, lags = self._page, {}, []
        if kept:
            found = kept.statistics.result.autocorrelation.values()
            others = dict(zip(kept.series, found, strict=True))
        for line, label in zip(_LINES, labels, strict=True):
            series = others.pop(label, None)
            page.set(f"tau-{line}-kept", text=f"kept {_kept_tau(series)}", hidden=series is None)
            lags.append(self._draw(f"kept-{line}", series))
        slowest = max(others, key=lambda label: others[label].tau_int.value or 0, default="")
        page.set("tau-other", text=f"kept: {slowest} {_kept_tau(others.get(slowest))}")
        page.set("tau-other-key", hidden=not others)
        page.set("tau-kept-key", hidden=kept is None)
        self._longest_kept = max(*lags, self._draw("kept-other", others.get(slowest)))

    def _draw(self, line: str, series: Autocorrelation | None) -> float:
        """Returns its longest lag."""
        lags, rho = (_curve(series.lags, series.rho) if series else _curve(None, None)).values()
        # Measured lags rise by at most a quarter, or by one. A longer stride breaks the line.
        gaps = np.flatnonzero(np.diff(lags) > np.maximum(lags[:-1] / 4, 1)) + 1
        x, y = (np.insert(column.astype(float), gaps, np.nan) for column in (lags, rho))
        self._plot.fill(line, lag=x, rho=y)
        return float(lags.max(initial=0))


def _curve(lags: Floats | Integers | None, rho: Floats | None) -> Columns:
    """Lag 0 has no place on a logarithmic axis."""
    columns = {"lag": lags, "rho": rho}
    return {key: np.zeros(0) if each is None else each[1:] for key, each in columns.items()}


def _kept_tau(series: Autocorrelation | None) -> str:
    if series is None or series.tau_int.value is None:
        return "unknown"
    return notation.rough(series.tau_int, with_error=False)
