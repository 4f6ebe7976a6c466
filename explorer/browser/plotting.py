"""The look that all plots share."""

from typing import Any

from bokeh.core.properties import value
from bokeh.models import CustomJSTickFormatter, FactorRange, FixedTicker, Range1d
from bokeh.plotting import figure

from explorer.text.notation import lowered

# Okabe and Ito's palette, which colour-blind viewers can tell apart. Shape always helps it.
BLUE, ORANGE, GREEN, VERMILION, PURPLE = "#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7"
SKY = "#56b4e9"
INK, MUTED, FAINT, PAPER = "#1b2430", "#566170", "#d5dae1", "#ffffff"
SERIES_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, INK, SKY, MUTED)
MARKERS = ("circle", "square", "triangle", "diamond", "inverted_triangle", "hex", "star", "plus")
# The browser swaps these for its theme's colours, which page.css has under the same names.
THEMED = {"ink": INK, "muted": MUTED, "faint": FAINT, "paper": PAPER, "blue": BLUE}
KEPT_ALPHA = 0.5  # of a kept run's curves
FONT = "system-ui, sans-serif"

_POWER_OF_TEN = """
const digits = "⁰¹²³⁴⁵⁶⁷⁸⁹", raise = (n) => [...`${n}`].map((d) => digits[d] ?? "⁻").join("")
if (is_exponent) return tick == 0 ? "1" : `10${raise(tick)}`
const [lead, power] = tick.toExponential(1).split("e").map(Number)
if (Math.abs(power) < 3) return `${+tick.toPrecision(3)}`
return `${lead == 1 ? "" : lead + "·"}10${raise(power)}`
"""


def power_of_ten_labels(is_exponent: bool = False) -> CustomJSTickFormatter:
    return CustomJSTickFormatter(args={"is_exponent": is_exponent}, code=_POWER_OF_TEN)


def chart(
    x_label: str, y: tuple[float, float] = (0, 1), fixed_ticks: bool = False, **options: Any
) -> figure:
    """An empty plot that fills its box, with ranges named x and y that the view sets.

    The view also sets the ticks of a logarithmic x, and with `fixed_ticks` those of both axes.
    """
    defaults = {"x_range": Range1d(1, 10), "y_range": Range1d(*y), "min_border_left": 44}
    plot = figure(
        tools="",
        toolbar_location=None,
        sizing_mode="stretch_both",
        outline_line_color=None,
        background_fill_color=None,
        border_fill_color=None,
        min_border_top=6,
        min_border_right=10,
        x_axis_label=x_label,
        **(defaults | options),
    )
    plot.x_range.name, plot.y_range.name = "x", "y"
    style_axes(plot)
    for axis in plot.axis:
        if hasattr(axis.ticker, "desired_num_ticks"):
            axis.ticker.desired_num_ticks = 4
    for name, axis, grid in (("x", plot.xaxis, plot.xgrid), ("y", plot.yaxis, plot.ygrid)):
        if fixed_ticks or (name == "x" and options.get("x_axis_type") == "log"):
            axis.ticker = grid.ticker = FixedTicker(ticks=[1, 10], name=f"{name}-ticks")
            axis.formatter = power_of_ten_labels()
    return plot


def style_axes(plot: figure, pixels: int = 12) -> None:
    """`pixels` is the size of the text. Symbols in the labels get their subscripts."""
    for axis in plot.axis:
        axis.update(
            axis_label=axis.axis_label and lowered(axis.axis_label),
            axis_line_color=FAINT,
            major_tick_line_color=FAINT,
            minor_tick_line_color=None,
            major_label_text_color=MUTED,
            major_label_text_font=FONT,
            major_label_text_font_size=f"{pixels}px",
            major_label_standoff=2,
            axis_label_text_color=MUTED,
            axis_label_text_font=FONT,
            axis_label_text_font_size=f"{pixels}px",
            axis_label_text_font_style="normal",
            axis_label_standoff=0,
        )
    if isinstance(plot.y_range, FactorRange):
        rows = {row: lowered(row) for row in plot.y_range.factors}
        plot.yaxis.formatter = CustomJSTickFormatter(
            args={"rows": rows}, code="return rows[tick] ?? tick"
        )
    for item in (item for legend in plot.legend for item in legend.items):
        item.label = value(lowered(item.label.value))
    for grid in plot.grid:
        grid.update(grid_line_color=FAINT, grid_line_alpha=0.5)
