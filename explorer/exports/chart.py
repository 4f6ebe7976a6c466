"""A chart of several sizes, as plain data, and the one figure that shows any such chart.

The page sends each new chart to the browser's copy of the figure. A file gets a figure of its own.
"""

import html
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from bokeh.models import FixedTicker, LinearColorMapper, Span
from bokeh.plotting import figure

from explorer.browser import plotting
from explorer.browser.plots import Blueprint, Columns, Plot, source
from explorer.browser.plotting import FAINT, INK, MARKERS, PAPER, SERIES_COLOURS, THEMED
from explorer.exports.tables import Table, stacked
from kernel.machine import Floats
from kernel.sweeps import Histogram

_SIGNS = "●■▲◆▼⬢★✚"  # the MARKERS, for a key
_HOLLOW = len(SERIES_COLOURS)
_TEXT_PIXELS = 15
_MARGIN = 0.04

Limits = tuple[float, float]


class Values(NamedTuple):
    """y against x, with its band where that is known. NaN is a gap."""

    x: Floats
    y: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, *columns: Any) -> "Values":
        """Without `low` and `high` it has no band. None is NaN."""
        x, y, *band = (np.array(column, float) for column in columns)
        return cls(x, y, *(band or [np.full_like(y, np.nan)] * 2))


NOTHING = Values.of([], [])


class Series(NamedTuple):
    """One size. `place` gives it the same colour and marker in every chart."""

    label: str
    place: int
    points: Values = NOTHING
    settled: Sequence[bool] = ()
    curve: Values = NOTHING
    exact: Values = NOTHING
    histogram: Histogram | None = None

    @property
    def bars(self) -> Values:
        if self.histogram is None:
            return NOTHING
        edges, density = self.histogram
        return Values.of((edges[:-1] + edges[1:]) / 2, density)


class Mark(NamedTuple):
    """An upright line."""

    label: str
    x: float


class Strip(NamedTuple):
    """An upright band."""

    label: str
    low: float
    high: float


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series] = ()
    limit: Values = NOTHING  # of the infinite lattice; it may run off the chart
    mark: Mark | None = None
    strip: Strip | None = None
    x_limits: Limits | None = None
    y_limits: Limits | None = None
    log_y: bool = False
    curve_label: str = "reweighted, with its band"

    def show_in(self, plot: Plot) -> None:
        plot.replace((_logarithmic if self.log_y else _linear).text)
        self._fill(plot)

    def _fill(self, plot: Plot) -> None:
        for name, columns in self._sources().items():
            plot.fill(name, columns)
        plot.put("mark", visible=bool(self.mark), location=self.mark.x if self.mark else 0)
        plot.put("x-axis", axis_label=self.x_label)
        plot.put("y-axis", axis_label=self.y_label)
        plot.set_range("x", *self._range("x"))
        if self.log_y:
            plot.set_log_range(*self._range("y"), axis="y", leads=(1, 2, 5))
        else:
            plot.set_linear_range("y", *self._range("y"))

    def figure(self) -> figure:
        plot = _FigureAtHand(_empty_figure(self.log_y))
        self._fill(plot)
        return plot.figure

    def key(self) -> str:
        """The items of an HTML list. They take the page's colours, where there are any."""
        entries = [
            (f'<span style="color: {_css(s.place)}">{_SIGNS[s.place % _HOLLOW]}</span>', s.label)
            for s in self.series
            if len(s.points.x)
        ]
        for shown, mark, label in (
            (not all(all(s.settled) for s in self.series), "<span>○</span>", "not settled"),
            (self._has("curve"), _stroke("2px solid", "muted"), self.curve_label),
            (self._has("exact"), _stroke("2px dashed", "ink"), "exact, at that size"),
            (len(self.limit.x), _stroke("4px solid", "ink"), "infinite lattice (Onsager)"),
            (self.strip, _stroke("8px solid", "faint"), self.strip.label if self.strip else ""),
            (self.mark, _stroke("2px dotted", "ink"), self.mark.label if self.mark else ""),
        ):
            if shown:
                entries.append((mark, label))
        return "".join(f"<li>{mark}{html.escape(label)}</li>" for mark, label in entries)

    def table(self, x_name: str, y_name: str) -> Table:
        """A row for each point of everything that is drawn."""
        tables: dict[str, Columns] = {}
        for series, kind, values in (*self._parts(), (Series("infinite", 0), "exact", self.limit)):
            known, blank = np.isfinite(values.y), [None] * len(values.x)
            settled = list(map(int, series.settled)) if kind == "points" else blank
            columns = {"size": [series.label] * len(blank), x_name: values.x, y_name: values.y}
            columns |= {"low": values.low, "high": values.high, "reliable": settled}
            part = tables.setdefault(_KINDS[kind], {name: [] for name in columns})
            for name, column in columns.items():
                part[name] += np.array(column, object)[known].tolist()
        return stacked("kind", tables)

    def _parts(self) -> Iterator[tuple[Series, str, Values]]:
        return ((series, kind, getattr(series, kind)) for kind in _KINDS for series in self.series)

    def _has(self, kind: str) -> bool:
        return any(np.isfinite(getattr(series, kind).y).any() for series in self.series)

    def _range(self, axis: str) -> Limits:
        given = self.x_limits if axis == "x" else self.y_limits
        values = np.concatenate([[], *self._in_view(axis)]) if given is None else np.array(given)
        log = axis == "y" and self.log_y
        values = np.log(values[values > 0]) if log else values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        margin = _MARGIN * (high - low or abs(high) or 1)
        start = 0 if axis == "y" and self._has("bars") else low - margin
        return (math.exp(start), math.exp(high + margin)) if log else (start, high + margin)

    def _in_view(self, axis: str) -> Iterator[Floats]:
        first, last = self.x_limits or (-math.inf, math.inf)
        for _, kind, values in self._parts():
            within = (first <= values.x) & (values.x <= last)
            columns = values[:1] if axis == "x" else values[1:] if kind == "points" else values[1:2]
            yield from (column[within] for column in columns)
            if kind == "bars" and axis == "y" and len(values.x):
                yield np.zeros(1)

    def _sources(self) -> dict[str, Columns]:
        rows: dict[str, list[tuple[Any, ...]]] = {name: [] for name in _COLUMNS}
        floor, ceiling = self._range("y")
        for series in self.series:
            colour = series.place % _HOLLOW
            for x, y, low, high, settled in zip(*series.points, series.settled, strict=True):
                if math.isfinite(y):
                    fill = colour if settled else _HOLLOW
                    rows["points"].append((x, y, MARKERS[colour], colour, fill))
                if math.isfinite(low + high):
                    rows["errors"].append((x, max(low, floor), high, colour))
            for x, y, low, high in _stretches(series.curve):
                rows["curves"].append((x, y, colour))
                if np.isfinite(low + high).all():
                    outline = np.r_[np.maximum(low, floor), high[::-1]]
                    rows["bands"].append((np.r_[x, x[::-1]], outline, colour))
            rows["exact"] += [each[:2] for each in _stretches(series.exact)]
            if series.histogram:
                edges, density = series.histogram
                bars = zip(edges[:-1], edges[1:], density, strict=True)
                rows["bars"] += [(*bar, colour) for bar in bars]
        rows["limit"] = [each[:2] for each in _stretches(self.limit)]
        if self.strip:
            rows["strip"] = [(self.strip.low, self.strip.high, floor, ceiling)]
        return {
            name: dict(zip(columns, map(list, zip(*rows[name], strict=True)), strict=False))
            for name, columns in _COLUMNS.items()
        }


_KINDS = {"points": "measured", "curve": "curve", "exact": "exact", "bars": "histogram"}
_COLUMNS = {
    "strip": ("left", "right", "bottom", "top"),
    "bars": ("left", "right", "top", "colour"),
    "limit": ("xs", "ys"),
    "bands": ("xs", "ys", "colour"),
    "curves": ("xs", "ys", "colour"),
    "exact": ("xs", "ys"),
    "errors": ("x", "low", "high", "colour"),
    "points": ("x", "y", "marker", "colour", "fill"),
}


def _stretches(values: Values) -> Iterator[Values]:
    """Those between its gaps."""
    known = np.r_[False, np.isfinite(values.y), False]
    for start, end in np.flatnonzero(np.diff(known)).reshape(-1, 2):
        yield Values(*(column[start:end] for column in values))


def _css(place: int) -> str:
    colour = SERIES_COLOURS[place % _HOLLOW]
    return next((f"var(--{name}, {colour})" for name in THEMED if THEMED[name] == colour), colour)


def _stroke(style: str, colour: str) -> str:
    border = f"{style} var(--{colour}, {THEMED[colour]})"
    return f'<span class="stroke" style="border-top: {border}"></span>'


def _empty_figure(log_y: bool) -> figure:
    plot = plotting.chart("", (1, 10), y_axis_type="log" if log_y else "linear")
    plotting.style_axes(plot, _TEXT_PIXELS)
    plot.min_border_left = 64  # or a drag would shift the frame as the labels change
    plot.xaxis.name, plot.yaxis.name = "x-axis", "y-axis"
    plot.axis.axis_label_standoff = 6
    plot.xaxis.ticker.desired_num_ticks = 5
    # Both figures need the same named parts, as the browser carries them from one to the other.
    plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker(ticks=[], name="y-ticks")
    if log_y:
        plot.yaxis.formatter = plotting.power_of_ten_labels()
    # The colours are in the figure, and not in the data, so that they follow the theme.
    palette = LinearColorMapper(palette=[*SERIES_COLOURS, PAPER], low=-0.5, high=_HOLLOW + 0.5)
    colour, fill = ({"field": name, "transform": palette} for name in ("colour", "fill"))
    data = {name: {"source": source(name, *columns)} for name, columns in _COLUMNS.items()}
    plot.quad(fill_color=FAINT, line_color=FAINT, line_width=3, **data["strip"])
    plot.quad(bottom=0, fill_color=colour, fill_alpha=0.8, line_color=colour, **data["bars"])
    plot.multi_line(color=INK, line_width=4, **data["limit"])
    plot.patches(fill_color=colour, fill_alpha=0.25, line_color=None, **data["bands"])
    plot.multi_line(line_color=colour, line_width=2, **data["curves"])
    plot.multi_line(color=INK, line_width=1.2, line_dash=[4, 6], **data["exact"])
    plot.segment("x", "low", "x", "high", line_color=colour, line_width=2, **data["errors"])
    marks = {"line_color": colour, "fill_color": fill, "line_width": 1.5, "size": 10}
    plot.scatter("x", "y", marker="marker", **marks, **data["points"])
    dotted = {"line_color": INK, "line_width": 2, "line_dash": [2, 4]}
    plot.add_layout(Span(name="mark", dimension="height", **dotted))
    return plot


_linear = Blueprint(lambda: _empty_figure(False))
_logarithmic = Blueprint(lambda: _empty_figure(True))


class _FigureAtHand(Plot):
    """Takes what would be sent to a browser."""

    def __init__(self, built: figure) -> None:
        self.figure = built

    def put(self, part: str, **properties: object) -> None:
        if properties != {"data": {}}:
            self.figure.select_one({"name": part}).update(**properties)
