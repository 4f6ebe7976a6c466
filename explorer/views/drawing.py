"""A Bokeh plot of a graph, with the layers that every picture of a worm needs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from bokeh.events import Tap
from bokeh.models import (
    ColumnDataSource,
    DataRange1d,
    GlyphRenderer,
    HoverTool,
    LinearColorMapper,
    PanTool,
    ResetTool,
    WheelZoomTool,
)
from bokeh.plotting import figure

from explorer.views.plotting import BLUE, FAINT, FONT, INK, MUTED, PAPER, VERMILION
from explorer.views.raster import Raster
from kernel.arrays import Flags, Floats, Integers
from kernel.graphs.graph import Graph
from kernel.graphs.layout import Layout

_MAX_NAMED_VERTICES = 40
_MAX_DOTTED_CELLS = 600
_TYPICAL_PIXELS = 520
_NO_IMAGE: dict[str, Any] = {"image": [], "x": [], "y": [], "dw": [], "dh": []}


class Drawing:
    """Edges are one long line with gaps, which a canvas strokes far faster than many segments."""

    def __init__(self, on_vertex: Callable[[int], object] | None = None) -> None:
        self._on_vertex = on_vertex
        self._layout: Layout | None = None
        self._raster: Raster | None = None
        self._scaled: list[tuple[GlyphRenderer, str, float]] = []
        self.figure = plot = figure(
            x_range=DataRange1d(range_padding=0.05),
            y_range=DataRange1d(range_padding=0.05),
            match_aspect=True,
            tools=[PanTool(), WheelZoomTool(), ResetTool()],
            active_drag=None,
            x_axis_type=None,
            y_axis_type=None,
            sizing_mode="stretch_both",
            outline_line_color=None,
            background_fill_color=None,
            border_fill_color=None,
            min_border=0,
            toolbar_inner=True,
        )
        plot.toolbar.update(logo=None, autohide=True)
        # Only this invisible frame sets the ranges, so that no update can shift the picture.
        self._frame = ColumnDataSource({"x": [0, 1], "y": [0, 1]})
        frame = plot.scatter("x", "y", source=self._frame, alpha=0)
        plot.x_range.update(renderers=[frame])
        plot.y_range.update(renderers=[frame])

        self.tint = LinearColorMapper(_tints(), low=0, high=1, nan_color=(0, 0, 0, 0))
        self._tint_image = ColumnDataSource(dict(_NO_IMAGE))
        plot.image(source=self._tint_image, color_mapper=self.tint)
        self._tint_points = ColumnDataSource({"x": [], "y": [], "value": []})
        colour = {"field": "value", "transform": self.tint}
        discs = plot.scatter("x", "y", source=self._tint_points, fill_color=colour, line_color=None)
        discs.level = "image"
        self._scaled.append((discs, "size", 5.6))
        self._edge_image = ColumnDataSource(dict(_NO_IMAGE))
        plot.image(source=self._edge_image, color_mapper=LinearColorMapper(_inks(), low=0, high=2))

        self._all_edges = self.add_strokes(0.3, color=FAINT)
        self._vertices = ColumnDataSource({"x": [], "y": [], "label": []})
        self._dots = plot.scatter("x", "y", source=self._vertices, color=MUTED, line_color=None)
        self._scaled.append((self._dots, "size", 0.9))
        plot.add_tools(
            HoverTool(renderers=[self._dots], tooltips=[("vertex", "@label")], visible=False)
        )
        self._occupied = self.add_strokes(1.0, color=BLUE)
        self._names = plot.text(
            *("x", "y", "label"),
            source=self._vertices,
            x_offset=10,
            y_offset=-9,
            text_color=MUTED,
            text_font=value(FONT),
            text_font_size="13px",
        )
        self._ends = _points()
        ends = plot.scatter(
            "x", "y", source=self._ends, fill_color=VERMILION, line_color=PAPER, line_width=2
        )
        ends.level = "annotation"
        ends.glyph.size = 21
        plot.on_event(Tap, self._tapped)

    def add_strokes(self, width: float, **style: Any) -> ColumnDataSource:
        """A layer of edges, `width` times as wide as an occupied one. Fill it with `strokes`."""
        source = _points()
        line = self.figure.line("x", "y", source=source, **({"line_cap": "round"} | style))
        self._scaled.append((line, "line_width", width))
        return source

    def add_segments(self, width: float, columns: Sequence[str], **style: Any) -> ColumnDataSource:
        """A layer for a few edges that each have their own style. Fill it with `segments`."""
        source = ColumnDataSource({name: [] for name in ("x0", "y0", "x1", "y1", *columns)})
        layer = self.figure.segment("x0", "y0", "x1", "y1", source=source, **style)
        self._scaled.append((layer, "line_width", width))
        return source

    def add_marks(self) -> ColumnDataSource:
        """A layer of named diamonds around vertices. Fill it with `marks`."""
        source = ColumnDataSource({"x": [], "y": [], "name": [], "side": []})
        self.figure.scatter(
            "x",
            "y",
            source=source,
            marker="diamond",
            size=30,
            fill_alpha=0,
            line_color=INK,
            line_width=2,
        )
        self.figure.text(
            *("x", "y", "name"),
            source=source,
            x_offset="side",
            y_offset=-10,
            text_align="center",
            text_color=INK,
            text_font=value(FONT),
            text_font_style="bold italic",
            text_font_size="19px",
        )
        return source

    def show_graph(self, graph: Graph, layout: Layout | None, as_image: bool = False) -> None:
        self._layout = layout
        self._raster = Raster(layout) if layout and as_image else None
        self._edge_image.data = dict(_NO_IMAGE)
        stroked = layout is not None and not as_image
        vertices = range(graph.n if stroked else 0)
        self._vertices.data = self.points(vertices) | {"label": [graph.label(v) for v in vertices]}
        self._dots.glyph.fill_alpha = float(graph.n <= _MAX_DOTTED_CELLS or graph.lattice is None)
        self._names.visible = graph.n <= _MAX_NAMED_VERTICES
        self._all_edges.data = self.strokes(np.full(graph.m, stroked))
        self._occupied.data = self.points([])
        self.show_tint(None)
        if layout is not None:
            corners = layout.strokes.reshape(-1, 2)
            low, high = corners.min(axis=0), corners.max(axis=0)
            pad = (0.04 if self._names.visible else 0.005) * (high - low).max()
            self._frame.data = dict(
                zip("xy", np.array([low - pad, high + pad]).T.tolist(), strict=True)
            )
            crowding = max(np.sqrt(graph.n), np.sqrt(graph.m / 2))
            unit = float(np.clip(0.17 * _TYPICAL_PIXELS / crowding, 1.6, 7))
            for renderer, size, factor in self._scaled:
                renderer.glyph.update(**{size: max(0.6, factor * unit)})

    def show_state(self, occupied: Flags, ends: Sequence[int] | None) -> None:
        self._ends.data = self.points(ends or [])
        if self._raster:
            self._edge_image.data = self._raster.of_edges(occupied)
        else:
            self._occupied.data = self.strokes(occupied)

    def show_tint(self, values: Floats | None) -> None:
        """Colour each vertex by a value from 0 to 1."""
        image = self._raster.of_vertices(values) if self._raster and values is not None else None
        self._tint_image.data = image or dict(_NO_IMAGE)
        tinted = np.zeros(0) if values is None or image else values
        self._tint_points.data = self.points(np.arange(len(tinted))) | {"value": tinted}

    def points(self, vertices: Sequence[int] | Integers) -> dict[str, Any]:
        chosen = self._layout.points[np.array(vertices, int)] if self._layout else np.zeros((0, 2))
        return {"x": chosen[:, 0].astype(np.float32), "y": chosen[:, 1].astype(np.float32)}

    def marks(self, vertices: Sequence[int], names: Sequence[str]) -> dict[str, Any]:
        """The names take turns left and right, so that close vertices stay legible."""
        count = len(vertices) if self._layout else 0
        return self.points(vertices) | {
            "name": list(names)[:count],
            "side": ([-18, 18] * count)[:count],
        }

    def strokes(self, edges: Flags) -> dict[str, Any]:
        if self._layout is None:
            return self.points([])
        chosen = self._layout.strokes[edges[self._layout.edge_of_stroke]]
        path = np.full((2, len(chosen), 3), np.nan, np.float32)
        path[0, :, :2], path[1, :, :2] = chosen[:, 0::2], chosen[:, 1::2]
        return {"x": path[0].ravel(), "y": path[1].ravel()}

    def segments(self, edges: Sequence[int], **columns: Sequence[Any]) -> dict[str, Any]:
        """One row for each stroke of these edges, with a value for each edge in every column."""
        layout = self._layout
        rows = (
            [(i, s) for i, edge in enumerate(edges) for s in layout.strokes_of(edge)]
            if layout
            else []
        )
        corners = layout.strokes[[stroke for _, stroke in rows]] if layout else np.zeros((0, 4))
        data = dict(zip(("x0", "y0", "x1", "y1"), corners.T.tolist(), strict=True))
        return data | {name: [values[i] for i, _ in rows] for name, values in columns.items()}

    def _tapped(self, event: Any) -> None:
        if self._on_vertex and self._layout:
            offsets = self._layout.points - (event.x, event.y)
            self._on_vertex(int((offsets**2).sum(axis=1).argmin()))


def _points() -> ColumnDataSource:
    return ColumnDataSource({"x": [], "y": []})


def _tints() -> list[str]:
    """From clear to orange; the page's key shows the same ramp."""
    return [f"#e69f00{alpha:02x}" for alpha in range(8, 256, 4)]


def _inks() -> list[str]:
    return [f"{BLUE}{alpha:02x}" for alpha in (0, 150, 255)]
