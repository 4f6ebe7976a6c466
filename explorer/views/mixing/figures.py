"""The two plots. assets/page/mixing.js fills whatever moves in them."""

from bokeh.core.properties import value
from bokeh.models import NumeralTickFormatter
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import (
    BLUE,
    FONT,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PAPER,
    chart,
    style_axes,
)

_TEXT_PIXELS = 15


def _large_chart(x_label: str, y_label: str, y_format: str) -> figure:
    plot = chart(x_label, (0, 1.04), y_axis_label=y_label, min_border_left=72)
    style_axes(plot, _TEXT_PIXELS)
    plot.min_border_right = 24
    plot.xaxis.formatter = NumeralTickFormatter(format="0,0")
    plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=4)
    plot.yaxis.formatter = NumeralTickFormatter(format=y_format)
    plot.xgrid.visible = False
    return plot


@Blueprint
def histogram() -> figure:
    plot = _large_chart("occupied edges", "worms", "0%")
    bars = {"source": source("bars", "left", "right", "matched", "share"), "line_color": None}
    plot.quad("left", "right", "matched", 0, fill_color=BLUE, **bars)
    stripes = {"hatch_pattern": "/", "hatch_color": PAPER, "hatch_scale": 8, "hatch_alpha": 0.6}
    plot.quad("left", "right", "share", "matched", fill_color=ORANGE, **stripes, **bars)
    outline = source("equilibrium", "edges", "share")
    plot.line("edges", "share", source=outline, color=INK, line_width=3)
    return plot


@Blueprint
def distance() -> figure:
    plot = _large_chart("steps from the empty set", "distance", "0.[00]")
    plot.yaxis.ticker = plot.ygrid.ticker = [0, 0.25, 0.5, 0.75, 1]
    exact = source("exact", "steps", "distance")
    plot.line("steps", "distance", source=exact, color=GREEN, line_width=8, alpha=0.4)
    level = source("level", "steps", "distance")
    plot.line("steps", "distance", source=level, color=MUTED, line_width=2, line_dash=[8, 6])
    curve = source("curve", "steps", "distance", "low", "high")
    plot.varea("steps", "low", "high", source=curve, color=ORANGE, alpha=0.35)
    plot.line("steps", "distance", source=curve, color=ORANGE, line_width=3)
    words = {"text_color": INK, "text_font": value(FONT), "text_font_size": "18px"}
    name = source("level-name", "steps", "distance", "text", "baseline")
    beside = {"text_align": "right", "text_baseline": "baseline", "x_offset": -4}
    plot.text("steps", "distance", "text", source=name, **beside, **words)
    crossing = source("crossing", "steps", "distance", "text")
    plot.segment("steps", 0, "steps", "distance", source=crossing, color=INK, line_width=2)
    plot.scatter("steps", "distance", source=crossing, marker="diamond", size=16, color=INK)
    plot.text("steps", "distance", "text", source=crossing, x_offset=8, y_offset=-8, **words)
    now = source("now", "steps", "distance")
    plot.scatter("steps", "distance", source=now, size=15, color=ORANGE, line_color=INK)
    return plot
