"""The race's plot of each sampler's error against its computing time."""

import math
from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
from bokeh.core.properties import value
from bokeh.models import FixedTicker
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, Plot, source
from explorer.browser.plotting import (
    BLUE,
    FONT,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    chart,
)
from explorer.choices.settings import YOURS
from explorer.text.notation import shortened
from kernel.chains import SAMPLERS
from kernel.machine import Floats

History = Mapping[str, Sequence[tuple[float, float]]]
"""For each sampler, its seconds and its relative error at each report."""

COLOURS = dict(zip(SAMPLERS, cycle((BLUE, VERMILION, ORANGE, SKY, GREEN, PURPLE, INK, MUTED))))
_LINES = {name: {"color": colour} for name, colour in COLOURS.items()}
_LINES[YOURS] = {"color": INK, "line_dash": "dashed"}
_FIRST_SECONDS = 0.04
_LABEL_ROWS = 11  # as many as fit the plot's height
_LABEL_LETTERS = max(map(len, SAMPLERS))


@Blueprint
def errors_figure() -> figure:
    plot = chart("seconds of computing, each", (1e-3, 1), x_axis_type="log", y_axis_type="log")
    ticks = {10.0**power: f"{100 * 10.0**power:g}%" for power in range(-7, 1)}
    plot.yaxis.update(ticker=FixedTicker(ticks=list(ticks)), major_label_overrides=ticks)
    font = {"text_font": value(FONT), "text_font_size": "12px", "text_baseline": "middle"}
    for name, style in _LINES.items():
        curve, leader = (source(each, "seconds", "error") for each in (name, f"{name}-leader"))
        plot.line("seconds", "error", source=curve, line_width=3, **style)
        plot.line("seconds", "error", source=leader, color=style["color"], line_dash=[2, 2])
        label = source(f"{name}-label", "seconds", "error", "label")
        plot.scatter("seconds", "error", source=label, color=style["color"], size=7)
        plot.text("seconds", "error", "label", source=label, text_color=INK, x_offset=7, **font)
    return plot


def curves(history: History) -> dict[str, Columns]:
    return {
        name: dict(zip(("seconds", "error"), np.array(points).reshape(-1, 2).T, strict=True))
        for name, points in history.items()
    }


def show_errors(plot: Plot, history: History, titles: Mapping[str, str]) -> None:
    """The labels stand in a column past all the curves, and a dotted line joins each to its own."""
    for name, curve in curves(history).items():
        plot.fill(name, curve)
        plot.fill(f"{name}-leader")
        plot.fill(f"{name}-label")
    tips = {name: points[-1] for name, points in history.items() if points}
    latest = max((seconds for seconds, _ in tips.values()), default=0.3)
    errors = np.array([error for _, error in tips.values()] or [0.01])
    low, high = min(errors.min() / 2, 0.008), max(min(errors.max() * 8, 2), 0.12)
    span = max(latest / _FIRST_SECONDS, 4)
    column = _FIRST_SECONDS * span**1.12
    heights = np.exp(_spread_out(np.log(errors[: len(tips)]), math.log(low), math.log(high)))
    for (name, (seconds, error)), height in zip(tips.items(), heights.tolist(), strict=True):
        plot.fill(f"{name}-leader", seconds=[seconds, column], error=[error, height])
        label = shortened(titles[name], _LABEL_LETTERS)
        plot.fill(f"{name}-label", seconds=[column], error=[height], label=[label])
    plot.set_log_range(_FIRST_SECONDS, column * span**0.8)
    plot.set_range("y", low, high)


def _spread_out(heights: Floats, low: float, high: float) -> Floats:
    """Move labels apart until each has a row to itself between `low` and `high`."""
    gap, order, spread = (high - low) / _LABEL_ROWS, np.argsort(heights), heights.copy()
    floor, ceiling = low - gap / 2, high + gap / 2
    for place in order:
        floor = spread[place] = max(spread[place], floor + gap)
    for place in order[::-1]:
        ceiling = spread[place] = min(spread[place], ceiling - gap)
    return spread
