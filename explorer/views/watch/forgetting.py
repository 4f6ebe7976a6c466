"""How fast the chain forgets: the observed ρ(t) and τ_int of each series."""

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, GREEN, ORANGE, PURPLE, chart
from explorer.exports.tables import stacked
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.machine import Floats
from kernel.runs import tau_in_words

# For a sampler's series in order, named after the worm's. The page's key repeats the styles.
_LINES = {"closed": (BLUE, "solid"), "edges": (ORANGE, [7, 3]), "distance": (PURPLE, [2, 2])}


@Blueprint
def _figure() -> figure:
    plot = chart("lag t, in steps", (-0.1, 1.05), x_axis_type="log")
    exact = source("exact", "lag", "rho")
    plot.line("lag", "rho", source=exact, color=GREEN, alpha=0.4, line_width=8)
    for name, (colour, dash) in _LINES.items():
        curve = source(name, "lag", "rho")
        plot.line("lag", "rho", source=curve, color=colour, line_dash=dash, line_width=2.5)
    return plot


class AutocorrelationView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers = context.page, context.answers
        self._changed = Changes()
        self._curves: dict[str, Columns] = {}
        self._plot = context.plot("rho", _figure)
        self._names = {"exact": "exact"}
        self._plot.table = lambda: stacked(
            "series", {self._names[line]: curve for line, curve in self._curves.items()}
        )

    def update(self, snapshot: Snapshot) -> None:
        exact = self._answers.spectrum(snapshot)
        if self._changed("exact", exact):
            self._show("exact", *((exact.lags, exact.rho) if exact else (None, None)))
            self._page.set("tau-exact-key", hidden=exact is None)
            self._page.set("tau-exact", text=notation.count(exact.tau_int) if exact else "")
        if not self._changed("statistics", snapshot.statistics):
            return
        found = snapshot.statistics.result.autocorrelation
        for line, (name, series) in zip(_LINES, found.items(), strict=True):
            self._names[line] = name
            self._page.set(f"series-{line}", text=name)
            tau = series.tau_int
            text = "?" if tau.value is None else notation.count(tau.value)
            self._page.set(f"tau-{line}", text=text, title=tau_in_words(tau))
            self._show(line, series.lags, series.rho)
        self._page.set("tau-unknown", hidden=all(each.window for each in found.values()))
        longest = max(self._curves[name]["lag"].max(initial=10) for name in _LINES)
        self._plot.set_log_range(1, longest)

    def _show(self, name: str, lags: Floats | None, rho: Floats | None) -> None:
        """Lag 0 has no place on a logarithmic axis."""
        self._curves[name] = {
            key: np.zeros(0) if column is None else column[1:]
            for key, column in (("lag", lags), ("rho", rho))
        }
        lags, rho = self._curves[name].values()
        # Measured lags rise by at most a quarter, or by one. A longer stride breaks the line.
        gaps = np.flatnonzero(np.diff(lags) > np.maximum(lags[:-1] / 4, 1)) + 1
        gaps = gaps if name in _LINES else gaps[:0]
        lags, rho = (np.insert(column.astype(float), gaps, np.nan) for column in (lags, rho))
        self._plot.fill(name, lag=lags, rho=rho)
