"""Show a graph and a state of it on a `Canvas`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.browser.plots import Columns, Plot
from explorer.views.drawing.canvas import MARK_SIZE, NAME_SIZE, STAGE_PIXELS
from explorer.views.drawing.labels import along_edges, beside_vertices
from explorer.views.drawing.raster import Raster, raster_of
from kernel.chains import cluster_roots
from kernel.graphs import Graph, Layout
from kernel.machine import Flags, Floats, Integers

_PIXELS_PER_NAME = 13
_NAMES_MARGIN_PIXELS = 31
_EDGE_LABEL_PIXELS = 30  # the room that it would like on each side
_MAX_DOTTED_CELLS = 600
_MAX_STROKED_ACROSS = 48  # lattice spacings, when zoomed in on an image
_MAX_CLEAR_SOLID = 64  # vertices
_MAX_CLEAR_INK = 220  # the length of all edges, in widths of the picture
_OVERHANG = 1.5  # spacings of a lattice that are drawn beyond the window


@dataclass(frozen=True, eq=False)
class DrawingView:
    """The part of a drawing that is in view.

    Each pair of corners is rows (x, y). `frame` fits the box, and `reach` fills it.
    """

    zoom: float
    frame: Floats
    reach: Floats


def whole_frame(graph: Graph, layout: Layout, pixels: int) -> Floats:
    named = graph.n * _PIXELS_PER_NAME <= pixels
    return layout.frame(_NAMES_MARGIN_PIXELS / pixels if named else 0.005)


class Drawing:
    def __init__(self, plot: Plot, pixels: int = STAGE_PIXELS, thins: bool = False) -> None:
        """`pixels` is about how wide the picture will be, to size its lines and dots.

        One that `thins` leaves out the vacant edges where they would be a haze; it is then `bare`.
        """
        self._plot, self._pixels, self._thins, self.fill = plot, pixels, thins, plot.fill
        self.bare = self.as_image = self.marks_spins = False
        self._graph: Graph | None = None
        self._layout: Layout | None = None
        self._part: Layout | None = None  # of the layout, that is in view
        self._frame: Floats = np.eye(2)
        self._in_view: Integers = np.zeros(0, int)
        self._raster: Raster | None = None
        self._whole_raster: Raster | None = None
        self._occupied: Flags = np.zeros(0, bool)
        self._tint: Floats | Flags | None = None
        self._tint_meaning = ""
        self.edge_columns: Columns = {}  # whatever else its owner draws on the edges, for export
        plot.table = self._table

    def show_graph(
        self,
        graph: Graph,
        layout: Layout | None,
        as_image: bool = False,
        frame: Floats | None = None,
        window: DrawingView | None = None,
    ) -> None:
        """`frame` is the two corners of the view; by default it fits the graph, or the `window`."""
        self._graph, self._layout, self._part, self._raster = graph, layout, layout, None
        self._occupied, self._tint = np.zeros(graph.m, bool), None
        self._in_view, self.bare, self.as_image = np.arange(graph.n), False, False
        for layer in ("vertices", "names", "edges", "outline", "edge-image", "occupied", "aside"):
            self.fill(layer)
        self.show_tint(None)
        if layout is None:
            return
        zoom = window.zoom if window else 1.0
        if frame is None:  # the editor gives its own, and may have no vertex to fit
            frame = window.frame if window else whole_frame(graph, layout, self._pixels)
        self._frame = frame
        self.fill("frame", _xy(frame))
        self._crop(graph, layout, as_image, window)
        self.bare = self._thins and not as_image and _is_hazy(graph, layout, zoom)
        if not self.as_image:
            self._show_vertices(graph, graph.n / zoom**2)
        if not (self.as_image or self.bare):
            self.fill("edges", self.strokes(~self._occupied))
        if self.as_image or (self._thins and layout.box is not None):
            self.fill("outline", _line(layout.outline()))
        self._plot.put("dots", fill_alpha=0.35 if self.bare and graph.lattice else 1)
        crowd = graph.n if self.bare else max(graph.n, graph.m / 2, 1)
        unit, thinnest = 0.17 * self._pixels * zoom / np.sqrt(crowd), 1.6 if graph.lattice else 2.4
        pixels = float(np.clip(unit, 2.4 if self.bare else thinnest, self._pixels / 75))
        self._plot.scale(pixels / self._pixels)

    def show_state(self, occupied: Flags, ends: Sequence[int] | None, drawn: bool = True) -> None:
        """In a bare picture, the worm stands out; where there are no ends, the largest cluster."""
        self._occupied = occupied
        self.fill("ends", self.points(ends or []))
        if self._raster and self.as_image:
            self.fill("edge-image", self._raster.of_edges(occupied) if drawn else None)
        elif self._graph and self.bare:
            graph = self._graph
            roots = cluster_roots(graph.n, graph.edges, occupied)
            chosen = np.bincount(roots).argmax() if ends is None else roots[list(ends)]
            bold = np.isin(roots, chosen)[graph.edges[:, 0]]
            self.fill("occupied", self.strokes(occupied & bold))
            self.fill("aside", self.strokes(occupied & ~bold))
        else:
            self.fill("occupied", self.strokes(occupied))

    def show_tint(self, values: Floats | None, meaning: str = "") -> None:
        """Colour each vertex by a value from 0 to 1, in place of any spins."""
        self._tint, self._tint_meaning = values, meaning
        for layer in ("spin-image", "spins-up", "spins-down"):
            self.fill(layer)
        if values is None:
            self.fill("tint-image")
            self.fill("tint-points")
        elif self._raster and self.as_image:
            self.fill("tint-image", self._raster.of_vertices(values[self._in_view]))
        else:
            shown = values[self._in_view].astype(np.float32)
            self.fill("tint-points", self.points(self._in_view), value=shown)

    def show_spins(self, up: Flags | None, flipped: Integers | None = None) -> None:
        """As tiles on a lattice that has them, and as arrowheads where there is room."""
        if up is None:
            self.show_tint(None)
            return
        self._tint, self._tint_meaning = up, "1 for spin up"
        self.fill("tint-image")
        self.fill("tint-points")
        if self._raster:
            shades = up + np.uint8(1)
            if flipped is not None:
                shades[flipped] += 2
            self.fill("spin-image", self._raster.of_tiles(shades[self._in_view]))
        if self.marks_spins:
            self.fill("spins-up", self.points(self._in_view[up[self._in_view]]))
            self.fill("spins-down", self.points(self._in_view[~up[self._in_view]]))

    def vertex_near(self, point: Sequence[float]) -> int | None:
        if self._layout is None:
            return None
        return int(((self._layout.points - point) ** 2).sum(axis=1).argmin())

    def points(self, vertices: Sequence[int] | Integers) -> Columns:
        return _xy(self._layout.points[np.array(vertices, int)]) if self._layout else {}

    def marks(self, vertices: Sequence[int], names: Sequence[str]) -> Columns:
        """The names take turns left and right, so that close vertices stay legible."""
        rightwards = [place % 2 == 1 for place in range(len(names))]
        return self._named(vertices, names, MARK_SIZE, rightwards=rightwards, upwards=False)

    def strokes(self, edges: Flags) -> Columns:
        part = self._part
        return _line(part.strokes[edges[part.edge_of_stroke]]) if part else {}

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

    def edge_labels(self, edges: Sequence[int], texts: Sequence[str]) -> Columns:
        """For `Canvas.add_labels`. Where edges cross, their labels move apart."""
        if self._layout is None:
            return {}
        radius = _EDGE_LABEL_PIXELS * np.ptp(self._frame, axis=0).max() / self._pixels
        return _xy(along_edges(self._layout, edges, radius)) | {"label": list(texts)}

    def _named(
        self, vertices: Sequence[int] | Integers, names: Sequence[str], size: int, **ways: Any
    ) -> Columns:
        if self._layout is None:
            return {}
        points = self._layout.points[np.array(vertices, int)]
        return _xy(points) | beside_vertices(points, names, self._frame, self._pixels, size, **ways)

    def _crop(
        self, graph: Graph, layout: Layout, as_image: bool, window: DrawingView | None
    ) -> None:
        lattice, zoom = graph.lattice, window.zoom if window else 1.0
        tiled = as_image or (lattice and lattice.kind == "hypercubic" and len(lattice.sides) == 2)
        self._raster, self.as_image = raster_of(layout) if tiled else None, as_image
        if window:
            overhang = [[-_OVERHANG], [_OVERHANG]]
            self._part, self._in_view = layout.part(window.reach + overhang)
        if window and self._raster:
            across = self._raster.across / zoom
            self._whole_raster = self._raster  # or it would be made again at each pan
            self._raster = Raster(self._part or layout, across)
            self.as_image = as_image and across > _MAX_STROKED_ACROSS
        self.marks_spins = not tiled or graph.n / zoom**2 <= _MAX_DOTTED_CELLS

    def _show_vertices(self, graph: Graph, count: float) -> None:
        """`count` is about how many are in view."""
        if graph.lattice is None or count <= _MAX_DOTTED_CELLS:
            labels = [graph.label(v) for v in self._in_view.tolist()]
            self.fill("vertices", self.points(self._in_view), label=labels)
            in_view = max(count, len(labels) / 3)  # they may bunch where the window is
            if in_view * _PIXELS_PER_NAME <= self._pixels:
                self.fill("names", self._named(self._in_view, labels, NAME_SIZE))

    def _table(self) -> Columns:
        """A row for each edge, with the colouring of its two vertices if there is one."""
        if (graph := self._graph) is None:
            return {}
        ends = dict(zip("uv", graph.edges.T, strict=True))
        table: Columns = {name: map(graph.label, end) for name, end in ends.items()}
        table["occupied"] = self._occupied.astype(int)
        if self._tint is not None:
            table |= {f"colour_{name}": self._tint[end] * 1.0 for name, end in ends.items()}
            if self._tint_meaning:
                table["colour_is"] = [self._tint_meaning] * graph.m
        return table | self.edge_columns


def _is_hazy(graph: Graph, layout: Layout, zoom: float) -> bool:
    if layout.box is not None:
        return graph.n > _MAX_CLEAR_SOLID
    if graph.lattice is not None:
        return False
    ink = np.hypot(*(layout.strokes[:, 2:] - layout.strokes[:, :2]).T).sum()
    return bool(ink > _MAX_CLEAR_INK * zoom * np.ptp(layout.frame(0), axis=0).max())


def _line(strokes: Floats) -> Columns:
    return _xy(np.hstack((strokes, np.full((len(strokes), 2), np.nan))).reshape(-1, 2))


def _xy(points: Floats) -> Columns:
    return {"x": points[:, 0].astype(np.float32), "y": points[:, 1].astype(np.float32)}
