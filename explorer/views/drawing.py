"""A Bokeh plot of a graph, with the layers that every picture of a worm needs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import field, value
from bokeh.events import Tap
from bokeh.models import (
    DataRange1d,
    GlyphRenderer,
    HoverTool,
    LinearColorMapper,
    PanTool,
    ResetTool,
    WheelZoomTool,
)
from bokeh.plotting import figure

from explorer.bridge import Bridge, Columns, Source
from explorer.views.plotting import BLUE, FAINT, FONT, INK, MUTED, ORANGE, PAPER, VERMILION
from explorer.views.raster import Raster
from kernel.arrays import Flags, Floats, Integers
from kernel.graphs.graph import Graph
from kernel.graphs.layout import Layout

_PIXELS_PER_NAME = 13
_MAX_DOTTED_CELLS = 600
_IMAGE = ("image", "x", "y", "dw", "dh")
_TINTS = [f"{ORANGE}{alpha:02x}" for alpha in range(8, 256, 4)]  # the page's key repeats this ramp


class Drawing:
    """Edges are one long line with gaps, which a canvas strokes far faster than many segments."""

    def __init__(
        self, page: Bridge, on_vertex: Callable[[int], object] | None = None, pixels: int = 520
    ) -> None:
        """`pixels` is about how wide the picture will be, to size its lines and dots."""
        self._page, self._on_vertex, self._pixels = page, on_vertex, pixels
        self._layout: Layout | None = None
        self._raster: Raster | None = None
        self._scaled: list[tuple[GlyphRenderer, str, float]] = []
        self.figure = plot = _blank_figure()
        plot.on_event(Tap, self._tapped)
        # Only this invisible frame sets the ranges, so that no update can shift the picture.
        self._frame = page.source("x", "y")
        self._frame.model.data = {"x": [0, 1], "y": [0, 1]}
        frame = plot.scatter("x", "y", source=self._frame.model, alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [frame]

        tint = LinearColorMapper(_TINTS, low=0, high=1, nan_color=(0, 0, 0, 0))
        self._tint_image, self._edge_image = page.source(*_IMAGE), page.source(*_IMAGE)
        plot.image(source=self._tint_image.model, color_mapper=tint)
        ink = LinearColorMapper([f"{BLUE}00", BLUE], low=0, high=1)
        plot.image(source=self._edge_image.model, color_mapper=ink)
        self._tint_points = page.source("x", "y", "value")
        self._add_dots(self._tint_points, 5.6, fill_color=field("value", tint), level="image")

        self._all_edges = self.add_strokes(0.3, color=FAINT)
        self._vertices, self._names = page.source("x", "y", "label"), page.source("x", "y", "label")
        dots = self._add_dots(self._vertices, 0.9, fill_color=MUTED)
        tooltips = [("vertex", "@label")]
        plot.add_tools(HoverTool(renderers=[dots], tooltips=tooltips, visible=False))
        self._occupied = self.add_strokes(1.0, color=BLUE, line_cap="round")
        self._add_text(
            self._names, x_offset=9, y_offset=-8, text_color=MUTED, text_font_size="13px"
        )
        self._ends = page.source("x", "y")
        style = {
            "size": 5 + pixels // 32,
            "fill_color": VERMILION,
            "line_color": PAPER,
            "line_width": 2,
        }
        plot.scatter("x", "y", source=self._ends.model, level="annotation", **style)

    def add_strokes(self, width: float, **style: Any) -> Source:
        """A layer of edges, `width` times as wide as an occupied one. Fill it with `strokes`."""
        source = self._page.source("x", "y")
        line = self.figure.line("x", "y", source=source.model, **style)
        self._scaled.append((line, "line_width", width))
        return source

    def add_segments(self, width: float, columns: Sequence[str] = (), **style: Any) -> Source:
        """A layer for a few edges that each have their own style. Fill it with `segments`."""
        source = self._page.source("x0", "y0", "x1", "y1", *columns)
        layer = self.figure.segment("x0", "y0", "x1", "y1", source=source.model, **style)
        self._scaled.append((layer, "line_width", width))
        return source

    def add_marks(self) -> Source:
        """A layer of named diamonds around vertices. Fill it with `marks`."""
        source = self._page.source("x", "y", "label", "side")
        style = {"marker": "diamond", "size": 30, "fill_alpha": 0, "line_color": INK}
        self.figure.scatter("x", "y", source=source.model, line_width=2, **style)
        font = {"text_font_style": "bold italic", "text_font_size": "19px"}
        self._add_text(
            source, x_offset="side", y_offset=25, text_align="center", text_color=INK, **font
        )
        return source

    def add_labels(self) -> Source:
        """A layer of small texts on cards. Fill it with points and a `label` column."""
        source = self._page.source("x", "y", "label")
        card = {"background_fill_color": PAPER, "background_fill_alpha": 0.85, "padding": 1}
        centred = {"text_align": "center", "text_baseline": "middle", "level": "annotation"}
        self._add_text(source, text_color=INK, text_font_size="12px", **card, **centred)
        return source

    def show_graph(
        self,
        graph: Graph,
        layout: Layout | None,
        as_image: bool = False,
        frame: Floats | None = None,
    ) -> None:
        """`frame` is the two corners of the view; by default it fits the graph."""
        self._layout = layout
        self._raster = Raster(layout) if layout and as_image else None
        stroked, named = (
            layout is not None and not as_image,
            graph.n * _PIXELS_PER_NAME <= self._pixels,
        )
        dotted = graph.lattice is None or graph.n <= _MAX_DOTTED_CELLS
        vertices = range(graph.n if stroked and dotted else 0)
        labelled = self.points(vertices) | {"label": [graph.label(v) for v in vertices]}
        self._vertices.fill(labelled)
        self._names.fill(labelled if named else None)
        self._all_edges.fill(self.strokes(np.full(graph.m, stroked)))
        for source in (self._edge_image, self._occupied, self._tint_image, self._tint_points):
            source.fill()
        if layout is None:
            return
        self._frame.fill(_xy(layout.frame(0.04 if named else 0.005) if frame is None else frame))
        crowding = np.sqrt(max(graph.n, graph.m / 2, 1))
        unit = float(
            np.clip(
                0.17 * self._pixels / crowding, 1.6 if graph.lattice else 2.4, self._pixels / 75
            )
        )
        for renderer, size, factor in self._scaled:
            self._page.put(renderer.glyph, **{size: max(0.6, factor * unit)})

    def show_state(self, occupied: Flags, ends: Sequence[int] | None) -> None:
        self._ends.fill(self.points(ends or []))
        if self._raster:
            self._edge_image.fill(self._raster.of_edges(occupied))
        else:
            self._occupied.fill(self.strokes(occupied))

    def show_tint(self, values: Floats | None) -> None:
        """Colour each vertex by a value from 0 to 1."""
        if values is None:
            self._tint_image.fill()
            self._tint_points.fill()
        elif self._raster:
            self._tint_image.fill(self._raster.of_vertices(values))
        else:
            self._tint_points.fill(self.points(range(len(values))), value=values.astype(np.float32))

    def points(self, vertices: Sequence[int] | Integers) -> Columns:
        return _xy(self._layout.points[np.array(vertices, int)]) if self._layout else {}

    def marks(self, vertices: Sequence[int], names: Sequence[str]) -> Columns:
        """The names take turns left and right, so that close vertices stay legible."""
        sides = ([-18, 18] * len(names))[: len(names)]
        return self.points(vertices) | {"label": list(names), "side": sides} if self._layout else {}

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

    def _add_dots(self, source: Source, size: float, **style: Any) -> GlyphRenderer:
        dots = self.figure.scatter("x", "y", source=source.model, line_color=None, **style)
        self._scaled.append((dots, "size", size))
        return dots

    def _add_text(self, source: Source, **style: Any) -> None:
        self.figure.text("x", "y", "label", source=source.model, text_font=value(FONT), **style)

    def _tapped(self, event: Tap) -> None:
        if self._on_vertex and self._layout:
            offsets = self._layout.points - (event.x, event.y)
            self._on_vertex(int((offsets**2).sum(axis=1).argmin()))


def _xy(points: Floats) -> Columns:
    return {"x": points[:, 0].astype(np.float32), "y": points[:, 1].astype(np.float32)}


def _blank_figure() -> figure:
    plot = figure(
        x_range=DataRange1d(range_padding=0.05),
        y_range=DataRange1d(range_padding=0.05),
        match_aspect=True,
        tools=[PanTool(), WheelZoomTool(), ResetTool()],
        active_drag=None,  # or a phone could not scroll past it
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
    return plot
