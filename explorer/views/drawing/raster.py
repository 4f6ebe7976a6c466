"""Large flat lattices as images: a browser cannot stroke 10⁵ edges thirty times a second."""

from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from kernel.graphs import Layout
from kernel.machine import Flags, Floats, Integers

_MAX_PIXELS_ACROSS = 520
_MAX_TINT_ACROSS = 128


class Raster:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._corner = layout.points.min(axis=0)
        self._extent = np.ptp(layout.points, axis=0)
        # A whole number of pixels to each lattice spacing, so that no moiré appears.
        fitting = _MAX_PIXELS_ACROSS / (np.sqrt(np.prod(self._extent + 1)))
        self._scale = float(np.clip(int(fitting), 1, 4))
        along = np.linspace(0, 1, int(self._scale) + 1)[:, None]
        start, end = layout.strokes[:, None, :2], layout.strokes[:, None, 2:]
        self._stroke_pixels = self._pixels(start + along * (end - start), self._scale)

    def of_edges(self, occupied: Flags) -> dict[str, Any]:
        """Pixels are 0 where empty and 1 where an occupied edge passes."""
        image = np.zeros(self._shape(self._scale), np.uint8)
        image.ravel()[self._stroke_pixels[occupied[self._layout.edge_of_stroke]]] = 1
        return self._placed(image, self._scale)

    def of_vertices(self, values: Floats) -> dict[str, Any]:
        """The mean of the values in each pixel; a value that is not known counts as 0."""
        scale = min(1.0, _MAX_TINT_ACROSS / np.sqrt(np.prod(self._extent + 1)))
        pixels, shape = self._pixels(self._layout.points, scale), self._shape(scale)
        size = shape[0] * shape[1]
        totals = np.bincount(pixels, np.nan_to_num(values), size)
        means = totals / np.maximum(np.bincount(pixels, minlength=size), 1)
        return self._placed(means.astype(np.float32).reshape(shape), scale)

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
