"""The layers that show a chain in motion: its edges and ends, fading flips, and latest choice."""

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import GREEN, INK, PURPLE
from explorer.views.drawing.canvas import Canvas
from explorer.views.drawing.captions import describe_state, describe_step
from explorer.views.drawing.drawing import Drawing, DrawingView
from explorer.views.view import Changes, Context
from explorer.visitor.scene import MAX_DRAWN_EDGES, MAX_IMAGE_SIDE, Scene
from explorer.visitor.snapshot import Picture, Snapshot
from kernel.chains import MoveKind
from kernel.graphs import Layout
from kernel.machine import Flags

# Past this speed, single moves flash by too fast to read.
_MAX_CAPTIONED_SPEED = 8
_FADE = 0.78
_SHORT_CAPTION = 60  # characters
_BURNING_IN = "Running through the burn-in… Pause gives up."
_TOO_LARGE = (
    f"This graph is too large to draw: the limit is {MAX_DRAWN_EDGES:,} edges, or a flat lattice "
    f"of {MAX_IMAGE_SIDE}×{MAX_IMAGE_SIDE}. It still runs, and the estimates are live."
)


def worm_canvas(steered: bool = False) -> Canvas:
    canvas = Canvas(steered=steered)
    halo = {"level": "underlay", "line_cap": "round"}
    canvas.add_segments("added", 2.3, ["fade"], color=GREEN, alpha="fade", **halo)
    canvas.add_segments("removed", 1, ["fade"], color=PURPLE, alpha="fade", line_dash=[3])
    canvas.add_segments("proposed", 0.6, color=INK, line_dash=[5, 4])
    ink = {"line_color": INK, "fill_color": None, "line_width": 3}
    canvas.figure.scatter("x", "y", source=source("rejected", "x", "y"), marker="x", size=18, **ink)
    canvas.figure.scatter("x", "y", source=source("chosen", "x", "y"), size=28, **ink)
    return canvas


class WormPicture:
    """Fills the plot `{prefix}graph`, and elements `{prefix}caption` and `{prefix}graph-message`.

    The blueprint is a `worm_canvas`, with any layers of the caller's own.
    """

    def __init__(
        self, context: Context, blueprint: Blueprint, prefix: str = "", thins: bool = False
    ) -> None:
        self._page, self._settings, self._prefix = context.page, context.settings, prefix
        self._changed = Changes()
        self.drawing = Drawing(context.plot(f"{prefix}graph", blueprint), thins=thins)
        self.views = 0  # rises whenever the drawing has been wiped, and its layers must be refilled
        self._aim: tuple[Layout | None, DrawingView | None] | None = None

    def aim(self, layout: Layout | None, window: DrawingView | None) -> None:
        """In place of the scene's own layout, seen whole."""
        self._aim = layout, window

    def is_slow(self, snapshot: Snapshot) -> bool:
        """Whether single steps can be read."""
        speed = snapshot.tempo.speed(self._settings)
        return not snapshot.hurrying and (
            speed <= _MAX_CAPTIONED_SPEED or not self._settings.playing
        )

    def shows_edges(self, picture: Picture) -> bool:
        """In an image, bonds would cover the spins."""
        return picture.has_edges and not (self.drawing.as_image and picture.spins is not None)

    def update(self, snapshot: Snapshot) -> None:
        scene, picture, drawing = snapshot.scene, snapshot.picture, self.drawing
        self._show_scene(scene)
        state = picture.state, picture.ends, picture.trail, picture.display
        if self._changed("state", self.views, *state):
            drawing.show_state(picture.occupied, picture.ends, self.shows_edges(picture))
            self._show_trail(picture)

        slow = self.is_slow(snapshot)
        if self._changed("move", self.views, slow and (picture.move, picture.change)):
            self._show_choice(picture if slow else None)
        if snapshot.hurrying:
            self.say(_BURNING_IN if snapshot.burning_in else "Running ahead…")
        else:
            step = describe_step(scene.graph, picture) if slow else ""
            self.say(step or describe_state(scene.graph, picture))

    def say(self, caption: str) -> None:
        long = len(caption) > _SHORT_CAPTION
        self._page.set(f"{self._prefix}caption", text=caption, data_long=long)

    def show_still(self, scene: Scene, occupied: Flags) -> None:
        """Show these edges in place of the worm, until the next update."""
        self._show_scene(scene)
        self.drawing.show_state(occupied, None)
        for layer in ("added", "removed", "proposed", "rejected", "chosen"):
            self.drawing.fill(layer)
        self._changed("state")
        self._changed("move")

    def _show_scene(self, scene: Scene) -> None:
        layout, window = self._aim or (scene.layout, None)
        if self._changed("scene", scene, layout, window):
            self.views += 1
            self.drawing.show_graph(scene.graph, layout, scene.as_image, window=window)
            drawn = scene.layout is not None
            self._page.set(f"{self._prefix}graph-message", text=_TOO_LARGE, hidden=drawn)

    def _show_choice(self, picture: Picture | None) -> None:
        """The edge or the vertex that the latest step picked, crossed if it refused a proposal."""
        edges, vertices, refused = [], [], False
        if picture and picture.move and picture.move.kind is not MoveKind.HOLD:
            edges, refused = [picture.move.edge], not picture.move.accepted
        elif picture and (change := picture.change):
            edges = [] if change.told.edge is None else [change.told.edge]
            vertices = [] if change.told.vertex is None else [change.told.vertex]
            refused = not len(change.added) + len(change.removed)
        self.drawing.fill("proposed", self.drawing.segments(edges))
        self.drawing.fill("rejected", self.drawing.midpoints(edges if refused else []))
        self.drawing.fill("chosen", self.drawing.points(vertices))

    def _show_trail(self, picture: Picture) -> None:
        latest = {edge: (place, adds) for place, (edge, adds) in enumerate(picture.trail, 1)}
        for layer, adds in (("added", True), ("removed", False)):
            edges = [edge for edge, (_, added) in latest.items() if added == adds]
            fade = [round(_FADE ** (len(picture.trail) - latest[edge][0]), 2) for edge in edges]
            self.drawing.fill(layer, self.drawing.segments(edges, fade=fade))
