"""How fast the chain forgets: the observed ρ(t) and τ_int of each series."""

import numpy as np

from explorer import notation
from explorer.snapshot import Snapshot
from explorer.views.plotting import BLUE, GREEN, ORANGE, PURPLE, chart, set_log_range
from explorer.views.view import Changes, Context

# The page's key repeats these colours and dashes.
_LINES = {"closed": (BLUE, "solid"), "edges": (ORANGE, [7, 3]), "distance": (PURPLE, [2, 2])}


class AutocorrelationView:
    def __init__(self, context: Context) -> None:
        self._page, self._answers = context.page, context.answers
        self._changed = Changes()
        self._curves = {name: context.page.source("lag", "rho") for name in _LINES}
        self._plot = plot = chart("lag t, in steps", (-0.1, 1.05), x_axis_type="log")
        self._exact = context.page.source("lag", "rho")
        plot.line("lag", "rho", source=self._exact.model, color=GREEN, alpha=0.4, line_width=8)
        for name, (colour, dash) in _LINES.items():
            source = self._curves[name]
            plot.line(
                "lag", "rho", source=source.model, color=colour, line_dash=dash, line_width=2.5
            )
        self.figures = {"rho": plot}

    def update(self, snapshot: Snapshot) -> None:
        exact = self._answers.spectrum(snapshot)
        if self._changed("exact", exact):
            self._exact.fill({"lag": exact.lags[1:], "rho": exact.rho[1:]} if exact else None)
            self._page.set("tau-exact-key", hidden=exact is None)
            self._page.set("tau-exact", text=notation.count(exact.tau_int) if exact else "")
        if not self._changed("statistics", snapshot.statistics):
            return
        longest = 10.0
        for name, series in snapshot.statistics.result.autocorrelation.items():
            tau = series.tau_int.value
            self._page.set(f"tau-{name}", text="–" if tau is None else notation.count(tau))
            lags, rho = (
                np.zeros(0) if column is None else column[1:].astype(np.float32)
                for column in (series.lags, series.rho)
            )
            self._curves[name].fill({"lag": lags, "rho": rho})
            longest = max(longest, float(lags.max(initial=0)))
        set_log_range(self._page, self._plot, 1, longest)
