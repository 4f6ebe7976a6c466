"""An uploaded log: its series, with the burn-in, the mean's band and the true value."""

import html
from functools import partial

import numpy as np
from bokeh.models import BoxAnnotation, Span
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, Plot, source
from explorer.browser.plotting import BLUE, GREEN, MUTED, ORANGE, chart, power_of_ten_labels
from explorer.views.view import Context
from kernel.checking import LogReport
from kernel.machine import Floats

_STRETCHES = 250


def _series(label: str) -> figure:
    plot = chart(f"{label}, by row")
    plot.xaxis.formatter = power_of_ten_labels()
    plot.xaxis.ticker.desired_num_ticks = plot.yaxis.ticker.desired_num_ticks = 3
    shade = {"fill_color": MUTED, "fill_alpha": 0.15, "line_alpha": 0}
    plot.add_layout(BoxAnnotation(name="burn-in", right=0, **shade))
    rows = source("rows", "row", "low", "high", "mean")
    plot.varea("row", "low", "high", source=rows, color=BLUE, alpha=0.25)
    plot.line("row", "mean", source=rows, color=BLUE)
    band = source("band", "from", "to", "low", "high")
    plot.quad("from", "to", "high", "low", source=band, color=ORANGE, alpha=0.9, line_width=3)
    dashes = {"line_color": GREEN, "line_width": 2.5, "line_dash": [8, 4]}
    plot.add_layout(Span(name="truth", location=0, dimension="width", visible=False, **dashes))
    return plot


# By the name of a series, and of the reading that it shows.
_BLUEPRINTS = {
    "energy": Blueprint(partial(_series, "energy per vertex")),
    "chi": Blueprint(partial(_series, "M²/n, whose mean is χ")),
}


class LogPlots:
    def __init__(self, context: Context) -> None:
        self._page = context.page
        self._plots = {
            name: context.plot(f"log-{name}", each) for name, each in _BLUEPRINTS.items()
        }

    def show(self, report: LogReport | None) -> None:
        self._page.set("log", hidden=report is None or not report.series)
        self._page.set("log-facts", text="" if report is None else report.summary().facts)
        self._page.set("log-table", html="" if report is None else _table(report))
        for name, plot in self._plots.items():
            self._page.set(f"log-{name}", hidden=report is None or name not in report.series)
            if report is not None and name in report.series:
                _draw(plot, report, name)


def _draw(plot: Plot, report: LogReport, name: str) -> None:
    rows, reading = _thinned(report.series[name]), report.readings.get(name)
    mean, truth = (reading.mean, reading.truth.value) if reading else (None, None)
    plot.table = lambda: rows
    plot.subtitle = [f"Your log, against {report.graph.name} at β = {report.beta:.6g}"]
    plot.fill("rows", rows)
    plot.put("burn-in", right=report.burn_in or 0)
    plot.put("truth", location=truth or 0, visible=truth is not None)
    band = {
        "from": report.burn_in,
        "to": report.rows,
        "low": mean and mean.low,
        "high": mean and mean.high,
    }
    plot.fill("band", {key: [] if band["low"] is None else [each] for key, each in band.items()})
    ends = [rows["low"].min(), rows["high"].max(), *([] if truth is None else [truth])]
    margin = 0.06 * (np.ptp(ends) or 1)
    plot.set_range("y", min(ends) - margin, max(ends) + margin)
    plot.set_range("x", 0, report.rows)


def _thinned(series: Floats) -> Columns:
    starts = np.arange(0, len(series), -(-len(series) // _STRETCHES))
    lengths = np.diff(starts, append=len(series))
    return {
        "row": starts + (lengths + 1) / 2,
        "low": np.minimum.reduceat(series, starts),
        "high": np.maximum.reduceat(series, starts),
        "mean": np.add.reduceat(series, starts) / lengths,
    }


def _table(report: LogReport) -> str:
    def cells(tag: str, texts: tuple[str, ...], scope: str = "") -> str:
        return "".join(f"<{tag}{scope}>{html.escape(text)}</{tag}>" for text in texts)

    summary = report.summary()
    head = cells("th", tuple(summary.heading), ' scope="col"')
    body = "".join(
        "<tr>" + cells("th", (name,), ' scope="row"') + cells("td", tuple(rest)) + "</tr>"
        for name, *rest in summary.rows
    )
    return f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody>"
