"""The blueprint of a picture of a graph, with the layers that every picture of a worm needs."""

from collections.abc import Sequence
from typing import Any

from bokeh.core.properties import field, value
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

from explorer.browser.plots import source
from explorer.browser.plotting import BLUE, FAINT, FONT, INK, MUTED, ORANGE, PAPER, SKY, VERMILION

STAGE_PIXELS = 520
RANGE_PADDING = 0.05
NAME_SIZE, MARK_SIZE, LABEL_GAP = 13, 19, 8  # pixels
_NAMED = ("x", "y", "label", "align", "baseline")
_IMAGE = ("image", "x", "y", "dw", "dh")
_TINTS = [f"{ORANGE}{alpha:02x}" for alpha in range(8, 256, 4)]  # the page's key repeats this ramp
# No vertex; down and up; the same, just flipped.
_SPIN_SHADES = [f"{PAPER}00", f"{SKY}48", f"{ORANGE}b0", BLUE, VERMILION]


class Canvas:
    """A `Drawing` fills it. `pixels` is about how wide it will be, to size its dots.

    Edges are one long line with gaps, which a browser strokes far faster than many segments.
    One that is `steered` has a camera, in place of Bokeh's tools.
    """

    def __init__(self, pixels: int = STAGE_PIXELS, steered: bool = False) -> None:
        self.figure = plot = _blank_figure(steered)
        # Only this invisible frame sets the ranges, so that no update can shift the picture.
        corners = ColumnDataSource({"x": [0, 1], "y": [0, 1]}, name="frame")
        frame = plot.scatter("x", "y", source=corners, alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [frame]

        tint = LinearColorMapper(_TINTS, low=0, high=1, nan_color=(0, 0, 0, 0))
        plot.image(source=source("tint-image", *_IMAGE), color_mapper=tint)
        shades = LinearColorMapper(_SPIN_SHADES, low=0, high=len(_SPIN_SHADES))
        plot.image(source=source("spin-image", *_IMAGE), color_mapper=shades)
        ink = LinearColorMapper([f"{FAINT}40", BLUE], low=0, high=1)
        plot.image(source=source("edge-image", *_IMAGE), color_mapper=ink)
        tinted = source("tint-points", "x", "y", "value")
        self._add_dots(tinted, 5.6, fill_color=field("value", tint), level="image")

        self.add_strokes("edges", 0.3, color=FAINT)
        plot.line("x", "y", source=source("outline", "x", "y"), color=MUTED, alpha=0.7)
        dots = self._add_dots(source("vertices", "x", "y", "label"), 0.9, fill_color=MUTED)
        dots.glyph.name = "dots"
        plot.add_tools(HoverTool(renderers=[dots], tooltips=[("vertex", "@label")], visible=False))
        self.add_strokes("aside", 0.6, color=BLUE, alpha=0.4)
        self.add_strokes("occupied", 1.0, color=BLUE, line_cap="round")
        for way, marker, colour in (("down", "inverted_triangle", SKY), ("up", "triangle", ORANGE)):
            look = {"marker": marker, "fill_color": colour, "line_color": MUTED}
            self._add_dots(source(f"spins-{way}", "x", "y"), 2.6, **look)
        self._add_names(source("names", *_NAMED), NAME_SIZE, text_color=MUTED)
        style = {"fill_color": VERMILION, "line_color": PAPER, "line_width": 2}
        ends = source("ends", "x", "y")
        plot.scatter("x", "y", source=ends, size=5 + pixels // 32, level="annotation", **style)

    def add_strokes(self, name: str, width: float, **style: Any) -> None:
        """A layer of edges, `width` times as wide as an occupied one, for `Drawing.strokes`."""
        line = self.figure.line("x", "y", source=source(name, "x", "y"), **style)
        line.glyph.tags = ["scaled", "line_width", width]

    def add_segments(self, name: str, width: float, own: Sequence[str] = (), **style: Any) -> None:
        """A layer for a few edges that each have their `own` columns, for `Drawing.segments`."""
        corners = ("x0", "y0", "x1", "y1")
        layer = self.figure.segment(*corners, source=source(name, *corners, *own), **style)
        layer.glyph.tags = ["scaled", "line_width", width]

    def add_marks(self, name: str) -> None:
        """A layer of named diamonds around vertices, for `Drawing.marks`."""
        marks = source(name, *_NAMED)
        style = {"marker": "diamond", "size": 30, "fill_alpha": 0, "line_color": INK}
        self.figure.scatter("x", "y", source=marks, line_width=2, **style)
        self._add_names(marks, MARK_SIZE, text_font_style="bold italic", text_color=INK)

    def add_labels(self, name: str) -> None:
        """A layer of small texts on cards, for points with a `label` column."""
        card = {"background_fill_color": PAPER, "background_fill_alpha": 0.85, "padding": 1}
        centred = {"text_align": "center", "text_baseline": "middle", "level": "annotation"}
        labels = source(name, "x", "y", "label")
        self._add_text(labels, text_color=INK, text_font_size="12px", **card, **centred)

    def _add_dots(self, points: ColumnDataSource, size: float, **style: Any) -> GlyphRenderer:
        dots = self.figure.scatter("x", "y", source=points, **{"line_color": None} | style)
        dots.glyph.tags = ["scaled", "size", size]
        return dots

    def _add_names(self, points: ColumnDataSource, size: int, **style: Any) -> None:
        corner = {"text_align": field("align"), "text_baseline": field("baseline")}
        self._add_text(points, text_font_size=f"{size}px", padding=LABEL_GAP, **corner, **style)

    def _add_text(self, points: ColumnDataSource, **style: Any) -> None:
        self.figure.text("x", "y", "label", source=points, text_font=value(FONT), **style)


def _blank_figure(steered: bool) -> figure:
    plot = figure(
        x_range=DataRange1d(range_padding=RANGE_PADDING),
        y_range=DataRange1d(range_padding=RANGE_PADDING),
        match_aspect=True,
        tools=[] if steered else [PanTool(), WheelZoomTool(), ResetTool()],
        toolbar_location=None if steered else "right",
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
