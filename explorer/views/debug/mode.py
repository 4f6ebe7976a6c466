"""The slowest mode, drawn on the graph in place of the worm."""

import numpy as np

from explorer.browser.plots import source
from explorer.browser.plotting import BLUE, INK, ORANGE
from explorer.views.drawing.canvas import Canvas
from explorer.views.drawing.drawing import Drawing
from explorer.views.drawing.worm_picture import WormPicture
from explorer.views.view import Changes, Context
from explorer.visitor.scene import Scene
from explorer.visitor.shared_mode import ModeSoFar
from explorer.visitor.snapshot import Snapshot
from kernel.machine import Floats
from kernel.relaxation import Slow, SlowFeature

_LEVELS = (-4, -3, -2, -1, 1, 2, 3, 4)  # a weight's sign, and its quarters of the greatest
_SENTENCES = {
    Slow.EDGE_COUNT: "The number of occupied edges is slowest: a step changes it by one at most.",
    Slow.EDGE_BALANCE: "Which part has more occupied edges, solid or dashed, is slowest to change.",
    Slow.BRIDGES: "Whether the ends are on opposite sides of the thick edges is slowest to change:"
    " there is no way round, so an end must cross back.",
    Slow.HUB_EDGES: "The edges at hubs such as {hub} are slowest: the degree ratio seldom lets an"
    " end in, and it leaves by one edge of many.",
    Slow.SOME_EDGES: "How many of the thick edges are occupied is slowest to change: each waits for"
    " an end to pass along it.",
    Slow.WAY_THROUGH_HUB: "An end is slowest to get from ▲ to ▼: it must pass the hub, {hub}, which"
    " the degree ratio seldom lets it enter.",
    Slow.END_BALANCE: "Which part the ends are in, ▲ or ▼, is slowest to change.",
    Slow.SOME_VERTICES: "Whether an end is at a large ▲ is slowest to change.",
}
_TINTED = "Occupied edges in the tinted parts raise the slowest mode."
_NOT_OURS = "The slowest mode is found only for the paper's chain, and this is {chain}."


def add_mode_layers(canvas: Canvas) -> None:
    """A sign has its colour, and also its own dash and its own marker."""
    for level in _LEVELS:
        colour, dash = (ORANGE, []) if level > 0 else (BLUE, [7, 4])
        style = {"color": colour, "line_dash": dash}
        canvas.add_strokes(f"mode-edges{level}", 0.1 + 0.17 * abs(level), **style)
    for level in _LEVELS:
        colour, marker = (ORANGE, "triangle") if level > 0 else (BLUE, "inverted_triangle")
        points = source(f"mode-vertices{level}", "x", "y")
        style = {"marker": marker, "fill_color": colour, "line_color": INK}
        layer = canvas.figure.scatter("x", "y", source=points, **style)
        layer.glyph.tags = ["scaled", "size", 1 + 0.8 * abs(level)]
    canvas.add_marks("mode-hub")


def fill_mode_layers(drawing: Drawing, vertex_weights: Floats, edge_weights: Floats) -> None:
    """The weights are from −1 to 1."""
    vertices, edges = (np.rint(each * _LEVELS[-1]) for each in (vertex_weights, edge_weights))
    for level in _LEVELS:
        drawing.fill(f"mode-edges{level}", drawing.strokes(edges == level))
        drawing.fill(f"mode-vertices{level}", drawing.points(np.flatnonzero(vertices == level)))


class ModePicture:
    def __init__(self, context: Context, picture: WormPicture) -> None:
        self._page, self._answers, self._picture = context.page, context.answers, picture
        self._changed = Changes()

    def show(self, snapshot: Snapshot) -> None:
        scene, origin = snapshot.scene, snapshot.origin
        ours = snapshot.bounds is not None and not origin.picture
        found = self._answers.slowest_mode(snapshot) if ours else ModeSoFar(done=True)
        mode = found.mode
        shown = mode if mode.t_rel.value else mode.doubt
        if not self._changed("mode", scene, shown, found.done, ours, origin):
            return
        graph, drawing = scene.graph, self._picture.drawing
        self._picture.show_still(scene, np.zeros(graph.m, bool))
        self._page.set("mode-time", hidden=mode.t_rel.value is None)
        state = "" if mode.reliable else ", provisional"
        self._page.set("mode-value", text=f"{mode.t_rel} steps{state}")
        self._page.set(
            "mode-key", hidden=mode.bottleneck is None or scene.as_image or not scene.layout
        )
        if mode.vertex_weights is None or mode.edge_weights is None or mode.bottleneck is None:
            self._clear()
            waiting = f"Not found: {mode.doubt}." if found.done else "Looking for it…"
            other = _NOT_OURS.format(chain=origin.picture or snapshot.recipe.algorithm)
            self._picture.say(waiting if ours else other)
            return
        doubt = f" But {mode.doubt}." if found.done and mode.doubt else ""
        self._picture.say(_sentence(scene, mode.bottleneck) + doubt)
        self._draw(scene, mode.vertex_weights, mode.edge_weights)
        hubs = [] if mode.bottleneck.hub is None else [mode.bottleneck.hub]
        drawing.fill("mode-hub", drawing.marks(hubs, ["hub"] * len(hubs)))
        u, v = mode.vertex_weights[graph.edges.T]
        drawing.edge_columns = {"mode_edge": mode.edge_weights, "mode_u": u, "mode_v": v}

    def hide(self) -> None:
        if self._changed("mode"):
            self._clear()
            for part in ("mode-key", "mode-time"):
                self._page.set(part, hidden=True)

    def _clear(self) -> None:
        drawing = self._picture.drawing
        drawing.edge_columns = {}
        drawing.show_tint(None)
        drawing.fill("mode-hub")
        for level in _LEVELS:
            drawing.fill(f"mode-edges{level}")
            drawing.fill(f"mode-vertices{level}")

    def _draw(self, scene: Scene, vertex_weights: Floats, edge_weights: Floats) -> None:
        drawing, top = self._picture.drawing, max(vertex_weights.max(), edge_weights.max())
        self._clear()
        if scene.as_image:  # too many edges to stroke, so their ends are tinted instead
            shade = np.bincount(scene.graph.edges.ravel(), np.repeat(edge_weights, 2))
            shade = (shade / scene.graph.degrees / top).clip(0)
            drawing.show_tint(shade, "mean weight of its edges")
            return
        fill_mode_layers(drawing, vertex_weights / top, edge_weights / top)


def _sentence(scene: Scene, found: SlowFeature) -> str:
    if found.kind is not Slow.EDGE_COUNT and (scene.as_image or scene.layout is None):
        return _TINTED if scene.as_image else "The slowest mode differs across the graph."
    hub = "" if found.hub is None else f"vertex {scene.graph.label(found.hub)}"
    return _SENTENCES[found.kind].format(hub=hub)
