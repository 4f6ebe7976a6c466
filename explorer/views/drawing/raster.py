"""Large flat lattices as images: a browser cannot stroke 10⁵ edges thirty times a second."""

from functools import cached_property
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from kernel.graphs import Layout
from kernel.machine import Flags, Floats, Integers

_MAX_PIXELS_ACROSS = 520
_MAX_TINT_ACROSS = 128


class Raster:
    """`across` is about how many lattice spacings span the picture, if not the whole layout's."""

    def __init__(self, layout: Layout, across: float | None = None) -> None:
        self._layout = layout
        self._corner = layout.points.min(axis=0)
        self._extent = np.ptp(layout.points, axis=0)
        self.across = across or float(np.sqrt(np.prod(self._extent + 1)))
        # A whole number of pixels to each lattice spacing, so that no moiré appears.
        self._scale = float(np.clip(int(_MAX_PIXELS_ACROSS / self.across), 1, 5))

    def of_edges(self, occupied: Flags) -> dict[str, Any]:
        """Pixels are 0 where empty and 1 where an occupied edge passes."""
        image = np.zeros(self._shape(self._scale), np.uint8)
        image.ravel()[self._stroke_pixels[occupied[self._layout.edge_of_stroke]]] = 1
        return self._placed(image, self._scale)

    def of_vertices(self, values: Floats) -> dict[str, Any]:
        """The mean of the values in each pixel; a value that is not known counts as 0."""
        scale = min(1.0, _MAX_TINT_ACROSS / self.across)
        pixels, shape = self._pixels(self._layout.points, scale), self._shape(scale)
        size = shape[0] * shape[1]
        totals = np.bincount(pixels, np.nan_to_num(values), size)
        means = totals / np.maximum(np.bincount(pixels, minlength=size), 1)
        return self._placed(means.astype(np.float32).reshape(shape), scale)

    def of_tiles(self, shades: Integers) -> dict[str, Any]:
        """A pixel for each vertex, in the lattice's own rows. One with no vertex is 0."""
        places, shape = self._tiles
        image = np.zeros(shape, np.uint8)
        image.ravel()[places] = shades
        row = self._extent[1] / (shape[0] - 1) if shape[0] > 1 else 1.0
        x, y = self._corner - (0.5, row / 2)
        return {"image": [image], "x": [x], "y": [y], "dw": [shape[1]], "dh": [row * shape[0]]}

    @cached_property
    def _tiles(self) -> tuple[Integers, tuple[int, int]]:
        x, y = (self._layout.points - self._corner).T
        columns, rows = (x + 1e-6).astype(np.int32), np.unique(y.round(3), return_inverse=True)[1]
        width = int(columns.max()) + 1
        return rows * width + columns, (int(rows.max()) + 1, width)

    @cached_property
    def _stroke_pixels(self) -> Integers:
        along = np.linspace(0, 1, int(self._scale) + 1)[:, None]
        start, end = self._layout.strokes[:, None, :2], self._layout.strokes[:, None, 2:]
        return self._pixels(start + along * (end - start), self._scale)

    def _shape(self, scale: float) -> tuple[int, int]:
        width, height = np.rint(self._extent * scale).astype(int) + 1
        return int(height), int(width)

    def _pixels(self, points: Floats, scale: float) -> Integers:
        height, width = self._shape(scale)
        place = np.rint((points - self._corner) * scale).astype(np.int32)
        pixels: Integers = place[..., 1].clip(0, height - 1) * width + place[..., 0].clip(
            0, width - 1
        )
        return pixels

    def _placed(self, image: Any, scale: float) -> dict[str, Any]:
        x, y = self._corner - 0.5 / scale
        height, width = image.shape
        return {"image": [image], "x": [x], "y": [y], "dw": [width / scale], "dh": [height / scale]}


_rasters: WeakValueDictionary[int, Raster] = WeakValueDictionary()


def raster_of(layout: Layout) -> Raster:
    """Pictures of the same lattice share one. It keeps its layout alive, and so the id valid."""
    return _rasters.get(id(layout)) or _rasters.setdefault(id(layout), Raster(layout))
