"""Bokeh plots that live in the browser. assets/page/plots.js is the other end.

Building a page's figures takes Bokeh over a second, which a class arriving together cannot afford.
So each figure is built once, as a blueprint, and a visitor only sends data to its named parts.
"""

import base64
import json
import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import ColumnDataSource
from bokeh.plotting import figure

from explorer.browser.bridge import Bridge

Columns = dict[str, Any]


def source(name: str, *columns: str) -> ColumnDataSource:
    """An empty data source for a blueprint, to be filled by its name."""
    return ColumnDataSource({column: [] for column in columns}, name=name)


def serialised(plot: figure) -> str:
    item = json_item(plot)
    # Bokeh copies in the callbacks of whichever visitor's session happens to be current.
    for unused in ("callbacks", "config", "defs"):
        item["doc"].pop(unused, None)
    return json.dumps(item, separators=(",", ":"))


class Blueprint:
    """Decorates a function that builds a figure."""

    def __init__(self, build: Callable[[], figure]) -> None:
        self._build = build
        BLUEPRINTS.append(self)

    @cached_property
    def text(self) -> str:
        return serialised(self._build())


BLUEPRINTS: list[Blueprint] = []


class Plot:
    """One visitor's copy of a figure, in the element `place`.

    `table` gives what it shows as columns for export, in plain units. A plot that is not of the
    visitor's run gives its exports a `subtitle`, and may give them a better `file_name`. Its
    `source`, if any, becomes a column of its table.
    """

    def __init__(self, page: Bridge, place: str, blueprint: Blueprint | None = None) -> None:
        self.table: Callable[[], Mapping[str, Any]] = dict
        self.place, self._page = place, page
        self.file_name = place.removesuffix("-plot")
        self.subtitle: list[str] = []
        self.source = ""
        if blueprint:
            self.replace(blueprint.text)

    def replace(self, text: str) -> None:
        """Show another `serialised` figure."""
        self._page.set(self.place, figure=text)

    def put(self, part: str, **properties: object) -> None:
        """Set properties of the figure's model with that name."""
        encoded = {key: _encoded(value) for key, value in properties.items()}
        self._page.set(f"{self.place}/{part}", **encoded)

    def fill(self, source: str, columns: Columns | None = None, **more: Any) -> None:
        """Replace a source's data. With no columns, empty it."""
        self.put(source, data=(columns or {}) | more)

    def scale(self, unit: float) -> None:
        """Size the glyphs tagged with "scaled", a property, and its multiple of this unit.

        The unit is a share of the plot's shorter side.
        """
        self._page.set(self.place, unit=unit)

    def set_range(self, axis: str, start: float, end: float) -> None:
        self.put(axis, start=float(start), end=float(end))

    def set_log_range(
        self,
        start: float,
        end: float,
        axis: str = "x",
        leads: tuple[int, ...] = (1, 3),
        most: int = 6,
    ) -> None:
        """Bokeh's own ticks turn linear, and often lonely, on a range of a decade or two.

        Such a range is marked at these `leads` of each decade, and a wide one `most` times.
        """
        self.set_range(axis, start, end)
        low, high = math.ceil(math.log10(start)), math.floor(math.log10(end))
        powers = range(low - 1, high + 1)
        if end >= 50 * start:
            leads, powers = (1,), range(low, high + 1, 1 + (high - low) // most)
        self.put(f"{axis}-ticks", ticks=[lead * 10.0**power for power in powers for lead in leads])

    def set_linear_range(self, axis: str, start: float, end: float, least_stride: int = 0) -> None:
        """For a chart with fixed ticks: five at most, so that their labels never meet."""
        self.set_range(axis, start, end)
        least = max((end - start) / 5, least_stride)
        unit = 10.0 ** math.floor(math.log10(least))
        stride = next(lead * unit for lead in (1, 2, 5, 10) if lead * unit >= least)
        places = range(math.ceil(start / stride), math.floor(end / stride) + 1)
        self.put(f"{axis}-ticks", ticks=[place * stride for place in places])


def _encoded(value: object) -> object:
    if isinstance(value, np.ndarray):
        array = value if value.dtype in (np.uint8, np.float32) else value.astype(np.float64)
        packed = base64.b64encode(array.tobytes()).decode()
        return {"packed": packed, "dtype": array.dtype.name, "shape": array.shape}
    if isinstance(value, float) and not math.isfinite(value):
        return None  # JSON has no word for it
    if isinstance(value, dict):
        return {key: _encoded(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_encoded(each) for each in value]
    return value
