"""The plots of the page's Sweep, and any against size. HoloViews makes it slow to load."""

import math
import threading
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.document import Document
from bokeh.models import FixedTicker, Plot, PrintfTickFormatter

from explorer.browser import plotting
from explorer.browser.plotting import FONT, INK, MARKERS, MUTED, SERIES_COLOURS, style_axes
from explorer.text.sweep_words import TIME_NAMES, series_name, slope
from kernel.stats import Estimate
from kernel.sweeps import ExactCurves, Growth, Scaling, Sweep, fit_scaling, observed_time, sizes_of

# Other modes ignore the document that they are given, and change the current visitor's.
_renderer = hv.renderer("bokeh").instance(mode="server")
_drawing = threading.Lock()  # HoloViews keeps the options of all plots in one store


def figures(sweep: Sweep, curves: Sequence[ExactCurves]) -> list[Plot]:
    """The page's two: the mixing times if it has them, and otherwise those of its estimates."""
    with _drawing:
        return _mixing_plots(sweep) or _estimate_plots(sweep, curves)


def scaling_plots(sweep: Sweep) -> list[Plot]:
    """For a file: any mixing times, and χ and τ_int if it is at the critical point."""
    with _drawing:
        return _mixing_plots(sweep) + ([] if sweep.plan.axis else _estimate_plots(sweep, ()))


def _estimate_plots(sweep: Sweep, curves: Sequence[ExactCurves]) -> list[Plot]:
    """χ and the energy against β or, at the critical point, χ and τ_int against size."""
    if sweep.plan.betas:
        return [_against_beta(sweep, curves, name) for name in ("chi", "energy")]
    found, sizes = fit_scaling(sweep), sizes_of(sweep.plan.graphs)[1]
    return [_chi_against_size(found, sizes), _times_against_size(found, sizes)]


def _mixing_plots(sweep: Sweep) -> list[Plot]:
    if not sweep.plan.over_sizes:
        return [_against_beta(sweep, (), name) for name in TIME_NAMES if sweep.plan.mixing]
    found, sizes, plots = fit_scaling(sweep), sizes_of(sweep.plan.graphs)[1], []
    for name, (observed, bound) in found.mixing.items():
        layers = _fitted(bound, 5, "the paper's bound") + _fitted(observed, 0, "observed")
        label = f"{TIME_NAMES[name]}, in steps"
        plots.append(_against_size(layers, found.variable, label, sizes, headroom=0.3))
    return plots


def _against_beta(sweep: Sweep, curves: Sequence[ExactCurves], quantity: str) -> Plot:
    plan, layers = sweep.plan, []
    positive = quantity in ("chi", *TIME_NAMES)
    assert plan.betas is not None
    known = {graph.known_critical_beta for graph in plan.graphs}
    if len(known) == 1 and (critical := known.pop()):
        layers.append(hv.VLine(critical).opts(color=MUTED, line_dash="dotted", line_width=1.5))
    for place, graph in enumerate(plan.graphs):
        rows, colour = sweep.rows_of(place), SERIES_COLOURS[place % len(SERIES_COLOURS)]
        betas, values = (
            [row["beta"] for row in rows],
            [Estimate(**row.get(quantity, {})) for row in rows],
        )
        exact = curves[place].get(quantity, []) if place < len(curves) else []
        if exact:
            layers.append(hv.Curve(exact).opts(color=colour, line_width=2))
        if band := _bands(betas, values, positive):
            area = hv.Area(band, vdims=["y", "high"])
            layers.append(
                area.opts(color=colour, fill_alpha=0.25, line_color=colour, line_alpha=0.25)
            )
        growth = Growth(betas, values, [row["reliable"] for row in rows])
        growth = observed_time(quantity, betas, rows) if quantity in TIME_NAMES else growth
        layers += _points(growth, place, graph.name, positive)
    margin = 0.04 * ((plan.betas.last - plan.betas.first) or plan.betas.first)
    limits = plan.betas.first - margin, plan.betas.last + margin
    if positive:
        label = "susceptibility χ" if quantity == "chi" else f"{TIME_NAMES[quantity]}, in steps"
        return _rendered(layers, "β", label, limits, "top_left", logy=True)
    return _rendered(layers, "β", "energy per vertex", limits, "top_right")


def _chi_against_size(found: Scaling, sizes: list[float]) -> Plot:
    layers = _fitted(found.chi, 0, "χ")
    return _against_size(layers, found.variable, "χ at the critical point", sizes)


def _times_against_size(found: Scaling, sizes: list[float]) -> Plot:
    layers = _fitted(found.bound, 5, "bound on t_rel") if found.bound else []
    for place, (name, growth) in enumerate(found.tau_int.items()):
        layers += _fitted(growth, place, series_name(name))
    return _against_size(layers, found.variable, "τ_int, in steps", sizes, headroom=0.7)


def _fitted(growth: Growth, style: int, name: str) -> list[Any]:
    law = growth.fit
    if law is None:
        return _points(growth, style, name, positive=True)
    ends = np.array([min(growth.sizes), max(growth.sizes)], float)
    line = hv.Curve((ends, law.at(ends))).opts(color=SERIES_COLOURS[style], line_dash="dashed")
    return [line, *_points(growth, style, f"{name}: slope {slope(growth)}", positive=True)]


def _points(growth: Growth, style: int, label: str, positive: bool) -> list[Any]:
    """Markers with their error bars. A marker is hollow if its band is provisional."""
    colour, marker = SERIES_COLOURS[style % len(SERIES_COLOURS)], MARKERS[style % len(MARKERS)]
    shown = [
        (x, found.value, colour if trusted else plotting.PAPER)
        for x, found, trusted in zip(growth.sizes, growth.values, growth.trusted, strict=True)
        if found.value is not None and (found.value > 0 or not positive)
    ]
    if not shown:
        return []
    bars = [(x, low, x, high) for x, low, high in _bands(growth.sizes, growth.values, positive)]
    markers = hv.Scatter(shown, vdims=["y", "fill"], label=label)
    layers = [hv.Segments(bars, ["x", "y", "x1", "y1"]).opts(color=colour, line_width=2)]
    markers = markers.opts(marker=marker, size=10, line_color=colour, fill_color="fill")
    return [*(layers if bars else []), markers]


def _bands(
    places: Sequence[float], values: Sequence[Estimate], positive: bool
) -> list[tuple[float, float, float]]:
    return [
        (x, found.low, found.high)
        for x, found in zip(places, values, strict=True)
        if found.low is not None and found.high is not None and (found.low > 0 or not positive)
    ]


def _against_size(
    layers: list[Any], variable: str, label: str, sizes: list[float], headroom: float = 0.06
) -> Plot:
    name = "side L" if variable == "L" else "vertices n"
    limits = min(sizes) / 1.15, max(sizes) * 1.15
    plot = _rendered(layers, name, label, limits, "top_left", headroom, logx=True, logy=True)
    ticker = FixedTicker(ticks=sorted(set(sizes)))
    plot.xaxis[0].update(ticker=ticker, formatter=PrintfTickFormatter(format="%d"))
    plot.xgrid.ticker = ticker
    return plot


def _rendered(
    layers: list[Any],
    x_label: str,
    y_label: str,
    x_limits: tuple[float, float],
    legend: str,
    headroom: float = 0.06,
    **axes: bool,
) -> Plot:
    # The empty curve gives the axes their names and scales before there are any points.
    overlay = hv.Overlay([hv.Curve([]), *layers]).opts(
        xlabel=x_label,
        ylabel=y_label,
        xlim=x_limits,
        padding=(0, (0.06, headroom)),
        responsive=True,
        show_grid=True,
        legend_position=legend,
        toolbar=None,
        **axes,
    )
    # With a document of its own, the visitor's does not keep every plot that it was ever shown.
    plot = _renderer.get_plot(overlay, doc=Document()).state
    plot.update(sizing_mode="stretch_both", outline_line_color=None, tools=[], title=None)
    plot.update(background_fill_color=None, border_fill_color=None)
    plot.output_backend = "canvas"  # a browser has only a few WebGL contexts to give out
    plot.toolbar.update(active_drag=None, active_scroll=None)
    style_axes(plot, 15)
    if axes.get("logy"):
        _label_log_axis(plot)
    for box in plot.legend:
        box.update(
            label_text_font=FONT,
            label_text_font_size="14px",
            label_text_color=INK,
            border_line_color=None,
            background_fill_color=f"{plotting.PAPER}b0",  # plain white would not be sent, or themed
            spacing=0,
            padding=4,
        )
    return plot


def _label_log_axis(plot: Plot) -> None:
    """Bokeh's own ticks turn linear on a range of a decade or two."""
    plot.yaxis.formatter = plotting.power_of_ten_labels()
    low, high = plot.y_range.start, plot.y_range.end
    if 0 < 4 * low < high < 1000 * low:
        powers = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
        ticks = [lead * 10.0**power for power in powers for lead in (1, 2, 5)]
        plot.yaxis.ticker = plot.ygrid.ticker = FixedTicker(ticks=ticks)
