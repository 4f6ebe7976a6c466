"""The chain on its graph, with the chosen pair, its spins or the colouring by g, and a key."""

from dataclasses import replace

from bokeh.plotting import figure

from explorer.browser.plots import Blueprint
from explorer.text import notation
from explorer.views.drawing.steering import Steering
from explorer.views.drawing.worm_picture import WormPicture, worm_canvas
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.machine import Integers

_MOST_VERTICES_SOON_FILLED = 1024
_SPINS = "Spins drawn from this step's closed state."


@Blueprint
def _figure() -> figure:
    canvas = worm_canvas(steered=True)
    canvas.add_marks("pair")
    return canvas.figure


class GraphView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._next_end = 0
        self._picks: set[str] = set()  # what this sampler's steps have been seen to choose
        self._picture = WormPicture(context, _figure, thins=True)
        self._steering = Steering(context)
        context.on("equilibrate", lambda _: self._settings.param.update(equilibrium=True))
        context.on("graph-plot", self._choose_vertex)

    def update(self, snapshot: Snapshot) -> None:
        self._page.set("panel-watch", data_focus=self._settings.focus)
        progress = snapshot.progress
        self._page.set("hurry-progress", hidden=progress is None, value=round(progress or 0, 2))
        if not snapshot.reel:
            self._show(snapshot)
        for seconds, picture in snapshot.reel:
            with self._page.later(seconds):
                self._show(replace(snapshot, picture=picture))

    def _show(self, snapshot: Snapshot) -> None:
        picture, spins = self._picture, snapshot.spins
        aim = self._steering.aim(snapshot)
        picture.aim(*aim)
        if spins is None:
            self._changed("spins")
            picture.update(snapshot)
        elif self._changed("spins", snapshot.recipe, spins.step, *aim):
            picture.show_still(snapshot.scene, spins.loops)
            picture.say(_SPINS)
        if self._changed("pair", picture.views, snapshot.pair):
            picture.drawing.fill("pair", picture.drawing.marks(snapshot.pair, "uv"))
        self._colour_vertices(snapshot)
        self._page.set("step-count", text=f"{snapshot.picture.step:,}")
        run = picture.views, snapshot.recipe, snapshot.origin, snapshot.statistics
        burn_in = snapshot.burnt_in, snapshot.burning_in, self._settings.equilibrium
        if self._changed("heading", *run, *burn_in):
            self._show_heading(snapshot)
        change = snapshot.picture.change if picture.is_slow(snapshot) else None
        if self._changed("key", *run, spins is None, change):
            self._show_key(snapshot)

    def _colour_vertices(self, snapshot: Snapshot) -> None:
        drawing, views, picture = self._picture.drawing, self._picture.views, snapshot.picture
        field = snapshot.statistics.g_field
        if snapshot.spins is not None:
            if self._changed("tint", views, snapshot.recipe, snapshot.spins.step):
                drawing.show_spins(snapshot.spins.up)
        elif picture.spins is not None:
            flipped = self._flipped(snapshot)
            if self._changed("tint", views, snapshot.recipe, picture.step, flipped is None):
                drawing.show_spins(picture.spins, flipped)
        elif self._changed("tint", views, None if field is None else snapshot.statistics):
            source = snapshot.scene.graph.label(snapshot.pair[0])
            drawing.show_tint(field, f"g from vertex {source}")

    def _flipped(self, snapshot: Snapshot) -> Integers | None:
        """The spins that one cluster has just flipped, where its bonds cannot be drawn."""
        change = snapshot.picture.change
        wanted = self._picture.drawing.as_image and self._picture.is_slow(snapshot)
        return change.flipped if wanted and change and change.told.vertex is not None else None

    def _show_heading(self, snapshot: Snapshot) -> None:
        page, result, asked = self._page, snapshot.statistics.result, self._settings.equilibrium
        page.set("step-whose", text=snapshot.origin.of_steps)
        shown = f"chain 1 of {result.chains}; estimates" if result.chains > 1 else "its estimates"
        page.set("shown", text=shown)
        page.set("total-steps", text=notation.steps(result.steps))
        page.set("spins", disabled=not snapshot.draws_spins)
        page.set("colour", disabled=not snapshot.colours)
        ours, burnt_in = not snapshot.origin.file, snapshot.burnt_in
        state = "past its measured burn-in" if burnt_in else "not known to be in equilibrium"
        page.set("burn-in-state", text=state, hidden=not (asked and ours) or snapshot.burning_in)
        slow = snapshot.scene.layout and snapshot.scene.graph.n > _MOST_VERTICES_SOON_FILLED
        page.set("equilibrate", hidden=not (slow and ours) or asked or burnt_in)

    def _show_key(self, snapshot: Snapshot) -> None:
        picture, drawing, page = snapshot.picture, self._picture.drawing, self._page
        moving, has_spins = snapshot.spins is None, picture.spins is not None
        told = picture.change.told if picture.change and self._picture.is_slow(snapshot) else None
        edges, has_ends = self._picture.shows_edges(picture), picture.ends is not None
        if self._changed("sampler", snapshot.recipe.algorithm):
            self._picks.clear()
        if told:  # these stay, or the key would flicker
            self._picks |= {kind for kind in ("vertex", "edge") if getattr(told, kind) is not None}
        entries = {
            "end": moving and has_ends,
            "occupied": edges,
            "aside": edges and drawing.bare and "vertex" not in self._picks,
            "added": moving and not has_spins,
            "removed": moving and not has_spins,
            "proposed": moving and (snapshot.bounds is not None or "edge" in self._picks),
            "chosen": "vertex" in self._picks,
            "up": has_spins or not moving,
            "down": has_spins or not moving,
            "flipped": self._flipped(snapshot) is not None,
            "bare": drawing.bare,
        }
        for entry, shown in entries.items():
            page.set(f"key-{entry}", hidden=not shown)
        page.set("key-end-name", text=picture.display.end)
        page.set("key-occupied-name", text=picture.display.edge)
        page.set("key-aside-name", text="loops apart" if has_ends else "smaller clusters")
        page.set("stage", data_tiles=not drawing.marks_spins)
        page.set("colour-key", hidden=snapshot.statistics.g_field is None or not moving)
        title = f"{picture.display.title} on its graph"
        page.set("graph-plot", aria_label=title, data_title=title)

    def _choose_vertex(self, point: list[float]) -> None:
        if (vertex := self._picture.drawing.vertex_near(point)) is None:
            return
        end, self._next_end = self._next_end, 1 - self._next_end
        self._page.set("next-end", text="uv"[self._next_end])
        self._driver.submit(lambda simulation: simulation.choose_end(end, vertex))
