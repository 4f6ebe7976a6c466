"""The layers that show a worm in motion: its edges and ends, its fading flips, and its proposal."""

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import GREEN, INK, PURPLE
from explorer.views.drawing.canvas import Canvas
from explorer.views.drawing.captions import describe_move, describe_state
from explorer.views.drawing.drawing import Drawing
from explorer.views.view import Changes, Context
from explorer.visitor.scene import MAX_DRAWN_EDGES, MAX_IMAGE_SIDE, Scene
from explorer.visitor.snapshot import Picture, Snapshot
from kernel.chains import Kind
from kernel.machine import Flags

# Past this speed, single moves flash by too fast to read.
_MAX_CAPTIONED_SPEED = 8
_FADE = 0.78
_SHORT_CAPTION = 64  # characters
_TOO_LARGE = (
    f"This graph is too large to draw: the limit is {MAX_DRAWN_EDGES:,} edges, or a flat lattice "
    f"of {MAX_IMAGE_SIDE}×{MAX_IMAGE_SIDE}. It still runs, and the estimates are live."
)


def worm_canvas() -> Canvas:
    canvas = Canvas()
    halo = {"level": "underlay", "line_cap": "round"}
    canvas.add_segments("added", 2.3, ["fade"], color=GREEN, alpha="fade", **halo)
    canvas.add_segments("removed", 1, ["fade"], color=PURPLE, alpha="fade", line_dash=[3])
    canvas.add_segments("proposed", 0.6, color=INK, line_dash=[5, 4])
    cross = {"marker": "x", "size": 18, "color": INK, "line_width": 3}
    canvas.figure.scatter("x", "y", source=source("rejected", "x", "y"), **cross)
    return canvas


class WormPicture:
    """Fills the plot `{prefix}graph`, and elements `{prefix}caption` and `{prefix}graph-message`.

    The blueprint is a `worm_canvas`, with any layers of the caller's own.
    """

    def __init__(self, context: Context, blueprint: Blueprint, prefix: str = "") -> None:
        self._page, self._settings, self._prefix = context.page, context.settings, prefix
        self._changed = Changes()
        self.drawing = Drawing(context.plot(f"{prefix}graph", blueprint))

    def update(self, snapshot: Snapshot) -> None:
        scene, picture, drawing = snapshot.scene, snapshot.picture, self.drawing
        self._show_scene(scene)
        if self._changed("state", scene, picture.state, picture.flips):
            drawing.show_state(picture.occupied, picture.ends)
            self._show_flips(picture)

        slow = self._settings.speed <= _MAX_CAPTIONED_SPEED or not self._settings.playing
        move = picture.move if slow else None
        if self._changed("move", scene, move):
            proposed = [move.edge] if move and move.kind is not Kind.HOLD else []
            drawing.fill("proposed", drawing.segments(proposed))
            drawing.fill("rejected", drawing.midpoints([] if move and move.accepted else proposed))
        caption = describe_move(scene.graph, move) if move else describe_state(scene.graph, picture)
        self.say("Running ahead…" if snapshot.hurrying else caption)

    def say(self, caption: str) -> None:
        long = len(caption) > _SHORT_CAPTION
        self._page.set(f"{self._prefix}caption", text=caption, data_long=long)

    def show_still(self, scene: Scene, occupied: Flags) -> None:
        """Show these edges in place of the worm, until the next update."""
        self._show_scene(scene)
        self.drawing.show_state(occupied, None)
        for layer in ("added", "removed", "proposed", "rejected"):
            self.drawing.fill(layer)
        self._changed("state")
        self._changed("move")

    def _show_scene(self, scene: Scene) -> None:
        if self._changed("scene", scene):
            self.drawing.show_graph(scene.graph, scene.layout, scene.as_image)
            drawn = scene.layout is not None
            self._page.set(f"{self._prefix}graph-message", text=_TOO_LARGE, hidden=drawn)

    def _show_flips(self, picture: Picture) -> None:
        latest = {move.edge: (place, move.adds) for place, move in enumerate(picture.flips, 1)}
        for layer, adds in (("added", True), ("removed", False)):
            edges = [edge for edge, (_, added) in latest.items() if added == adds]
            fade = [round(_FADE ** (len(picture.flips) - latest[edge][0]), 2) for edge in edges]
            self.drawing.fill(layer, self.drawing.segments(edges, fade=fade))
