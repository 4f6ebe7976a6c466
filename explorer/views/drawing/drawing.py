"""Show a graph and a state of it on a `Canvas`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from explorer.browser.plots import Columns, Plot
from explorer.views.drawing.canvas import STAGE_PIXELS
from explorer.views.drawing.raster import Raster, raster_of
from kernel.graphs import Graph, Layout
from kernel.machine import Flags, Floats, Integers

_PIXELS_PER_NAME = 13
_MAX_DOTTED_CELLS = 600


class Drawing:
    def __init__(self, plot: Plot, pixels: int = STAGE_PIXELS) -> None:
        """`pixels` is about how wide the picture will be, to size its lines and dots."""
        self._plot, self._pixels, self.fill = plot, pixels, plot.fill
        self._graph: Graph | None = None
        self._layout: Layout | None = None
        self._raster: Raster | None = None
        self._occupied: Flags = np.zeros(0, bool)
        self._tint: Floats | None = None
        self._tint_meaning = ""
        self.edge_columns: Columns = {}  # whatever else its owner draws on the edges, for export
        plot.table = self._table

    def show_graph(
        self,
        graph: Graph,
        layout: Layout | None,
        as_image: bool = False,
        frame: Floats | None = None,
    ) -> None:
        """`frame` is the two corners of the view; by default it fits the graph."""
        self._graph, self._layout = graph, layout
        self._raster = raster_of(layout) if layout and as_image else None
        self._occupied, self._tint = np.zeros(graph.m, bool), None
        stroked = layout is not None and not as_image
        named = graph.n * _PIXELS_PER_NAME <= self._pixels
        dotted = graph.lattice is None or graph.n <= _MAX_DOTTED_CELLS
        vertices = range(graph.n if stroked and dotted else 0)
        labelled = self.points(vertices) | {"label": [graph.label(v) for v in vertices]}
        self.fill("vertices", labelled)
        self.fill("names", labelled if named else None)
        self.fill("edges", self.strokes(~self._occupied) if stroked else None)
        for layer in ("edge-image", "occupied", "tint-image", "tint-points"):
            self.fill(layer)
        if layout is None:
            return
        self.fill("frame", _xy(layout.frame(0.06 if named else 0.005) if frame is None else frame))
        unit = 0.17 * self._pixels / np.sqrt(max(graph.n, graph.m / 2, 1))
        pixels = float(np.clip(unit, 1.6 if graph.lattice else 2.4, self._pixels / 75))
        self._plot.scale(pixels / self._pixels)

    def show_state(self, occupied: Flags, ends: Sequence[int] | None) -> None:
        self._occupied = occupied
        self.fill("ends", self.points(ends or []))
        if self._raster:
            self.fill("edge-image", self._raster.of_edges(occupied))
        else:
            self.fill("occupied", self.strokes(occupied))

    def show_tint(self, values: Floats | None, meaning: str = "") -> None:
        """Colour each vertex by a value from 0 to 1."""
        self._tint, self._tint_meaning = values, meaning
        if values is None:
            self.fill("tint-image")
            self.fill("tint-points")
        elif self._raster:
            self.fill("tint-image", self._raster.of_vertices(values))
        else:
            points = self.points(range(len(values)))
            self.fill("tint-points", points, value=values.astype(np.float32))

    def vertex_near(self, point: Sequence[float]) -> int | None:
        if self._layout is None:
            return None
        return int(((self._layout.points - point) ** 2).sum(axis=1).argmin())

    def points(self, vertices: Sequence[int] | Integers) -> Columns:
        return _xy(self._layout.points[np.array(vertices, int)]) if self._layout else {}

    def marks(self, vertices: Sequence[int], names: Sequence[str]) -> Columns:
        """The names take turns left and right, so that close vertices stay legible."""
        sides = (["right", "left"] * len(names))[: len(names)]
        labels = [f"  {name}  " for name in names]
        return self.points(vertices) | {"label": labels, "side": sides} if self._layout else {}

    def strokes(self, edges: Flags) -> Columns:
        if self._layout is None:
            return {}
        chosen = self._layout.strokes[edges[self._layout.edge_of_stroke]]
        return _xy(np.hstack((chosen, np.full((len(chosen), 2), np.nan))).reshape(-1, 2))

    def segments(self, edges: Sequence[int], **columns: Sequence[Any]) -> Columns:
        """One row for each stroke of these edges, with a value for each edge in every column."""
        if (layout := self._layout) is None:
            return {}
        rows = [(i, stroke) for i, edge in enumerate(edges) for stroke in layout.strokes_of(edge)]
        corners = layout.strokes[[stroke for _, stroke in rows]].astype(np.float32)
        data = dict(zip(("x0", "y0", "x1", "y1"), corners.T, strict=True))
        return data | {name: [values[i] for i, _ in rows] for name, values in columns.items()}

    def midpoints(self, edges: Sequence[int]) -> Columns:
        if self._layout is None:
            return {}
        return _xy(self._layout.strokes[np.array(edges, int)].reshape(-1, 2, 2).mean(axis=1))

    def _table(self) -> Columns:
        """A row for each edge, with the colouring of its two vertices if there is one."""
        if (graph := self._graph) is None:
            return {}
        ends = dict(zip("uv", graph.edges.T, strict=True))
        table: Columns = {name: map(graph.label, end) for name, end in ends.items()}
        table["occupied"] = self._occupied.astype(int)
        if self._tint is not None:
            table |= {f"colour_{name}": self._tint[end] for name, end in ends.items()}
            if self._tint_meaning:
                table["colour_is"] = [self._tint_meaning] * graph.m
        return table | self.edge_columns


def _xy(points: Floats) -> Columns:
    return {"x": points[:, 0].astype(np.float32), "y": points[:, 1].astype(np.float32)}
