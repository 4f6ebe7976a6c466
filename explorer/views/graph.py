"""The worm on its graph."""

from explorer import notation
from explorer.scene import MAX_DRAWN_EDGES, MAX_IMAGE_SIDE
from explorer.snapshot import Picture, Snapshot
from explorer.views.captions import describe_move, describe_state
from explorer.views.drawing import Drawing
from explorer.views.plotting import GREEN, INK, PURPLE
from explorer.views.view import Changes, Context
from kernel.chains.walk import Kind

# Past this speed, single moves flash by too fast to read.
_MAX_CAPTIONED_SPEED = 8
_TOO_LARGE = (
    f"This graph is too large to draw: the limit is {MAX_DRAWN_EDGES:,} edges, or a flat lattice "
    f"of {MAX_IMAGE_SIDE}×{MAX_IMAGE_SIDE}. It still runs, and the estimates are live."
)


class GraphView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._next_end = 0
        self._drawing = drawing = Drawing(context.page, on_vertex=self._choose_vertex)
        self._added = drawing.add_segments(
            2.3, ["fade"], level="underlay", color=GREEN, alpha="fade", line_cap="round"
        )
        self._removed = drawing.add_segments(
            1.0, ["fade"], color=PURPLE, alpha="fade", line_dash=[3, 3]
        )
        self._proposed = drawing.add_segments(0.6, color=INK, line_dash=[5, 4])
        self._cross = context.page.source("x", "y")
        drawing.figure.scatter(
            "x", "y", source=self._cross.model, marker="x", size=18, color=INK, line_width=3
        )
        self._pair = drawing.add_marks()
        self.figures = {"graph": drawing.figure}
        context.bind("colour", bool)

    def update(self, snapshot: Snapshot) -> None:
        scene, picture, drawing, page = snapshot.scene, snapshot.picture, self._drawing, self._page
        if self._changed("scene", scene):
            drawing.show_graph(scene.graph, scene.layout, scene.as_image)
            page.set("graph-message", text=_TOO_LARGE, hidden=scene.layout is not None)
        if self._changed("pair", scene, snapshot.pair):
            self._pair.fill(drawing.marks(snapshot.pair, "uv"))
        field = snapshot.statistics.g_field
        if self._changed("tint", scene, None if field is None else snapshot.statistics):
            drawing.show_tint(field)
        if self._changed("state", scene, snapshot.beta, picture.flips or picture.step):
            drawing.show_state(picture.occupied, picture.ends)
            self._show_flips(picture)

        slow = self._settings.speed <= _MAX_CAPTIONED_SPEED or not self._settings.playing
        move = picture.move if slow else None
        if self._changed("move", scene, move):
            proposed = [move.edge] if move and move.kind is not Kind.HOLD else []
            self._proposed.fill(drawing.segments(proposed))
            self._cross.fill(drawing.midpoints([] if move and move.accepted else proposed))
        caption = describe_move(scene.graph, move) if move else describe_state(scene.graph, picture)
        page.set("caption", text="Skipping ahead…" if snapshot.skipping else caption)
        page.set("step-count", text=f"{picture.step:,}")
        page.set("total-steps", text=notation.count(snapshot.steps))
        page.set("colour", checked=self._settings.colour)
        page.set("colour-key", hidden=field is None)

    def _show_flips(self, picture: Picture) -> None:
        latest = {move.edge: (place, move.adds) for place, move in enumerate(picture.flips, 1)}
        for source, adds in ((self._added, True), (self._removed, False)):
            edges = [edge for edge, (_, added) in latest.items() if added == adds]
            fade = [round(0.78 ** (len(picture.flips) - latest[edge][0]), 2) for edge in edges]
            source.fill(self._drawing.segments(edges, fade=fade))

    def _choose_vertex(self, vertex: int) -> None:
        end, self._next_end = self._next_end, 1 - self._next_end
        self._page.set("next-end", text="uv"[self._next_end])
        self._driver.submit(lambda simulation: simulation.choose_end(end, vertex))
