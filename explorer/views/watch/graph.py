"""The worm on its graph, with the chosen pair and the colouring by g."""

from dataclasses import replace

from bokeh.plotting import figure

from explorer.browser.plots import Blueprint
from explorer.text import notation
from explorer.views.drawing.worm_picture import WormPicture, worm_canvas
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot


@Blueprint
def _figure() -> figure:
    canvas = worm_canvas()
    canvas.add_marks("pair")
    return canvas.figure


class GraphView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._next_end = 0
        self._picture = WormPicture(context, _figure)
        context.on("graph-plot", self._choose_vertex)

    def update(self, snapshot: Snapshot) -> None:
        self._page.set("panel-watch", data_focus=self._settings.focus)
        if not snapshot.reel:
            self._show(snapshot)
        for seconds, picture in snapshot.reel:
            with self._page.later(seconds):
                self._show(replace(snapshot, picture=picture))

    def _show(self, snapshot: Snapshot) -> None:
        scene, drawing, page = snapshot.scene, self._picture.drawing, self._page
        spins = snapshot.spins
        if spins is None:
            self._changed("spins")
            self._picture.update(snapshot)
        elif self._changed("spins", snapshot.recipe, spins.step):
            self._picture.show_still(scene, spins.loops)
            self._picture.say("Spins drawn from this step's closed state; orange is up.")
        if self._changed("pair", scene, snapshot.pair):
            drawing.fill("pair", drawing.marks(snapshot.pair, "uv"))
        field = snapshot.statistics.g_field
        if spins is not None:
            if self._changed("tint", snapshot.recipe, spins.step):
                drawing.show_tint(spins.up.astype(float), "1 for spin up")
        elif (up := snapshot.picture.spins) is not None:
            if self._changed("tint", snapshot.picture):
                drawing.show_tint(up.astype(float), "1 for spin up")
        elif self._changed("tint", scene, None if field is None else snapshot.statistics):
            drawing.show_tint(field, f"g from vertex {scene.graph.label(snapshot.pair[0])}")
        page.set("step-count", text=f"{(spins or snapshot.picture).step:,}")
        page.set("step-whose", text=snapshot.origin.of_steps)
        result = snapshot.statistics.result
        shown = f"chain 1 of {result.chains}; estimates" if result.chains > 1 else "its estimates"
        page.set("shown", text=shown)
        page.set("total-steps", text=notation.count(result.steps))
        page.set("colour-key", hidden=field is None or spins is not None)

    def _choose_vertex(self, point: list[float]) -> None:
        if (vertex := self._picture.drawing.vertex_near(point)) is None:
            return
        end, self._next_end = self._next_end, 1 - self._next_end
        self._page.set("next-end", text="uv"[self._next_end])
        self._driver.submit(lambda simulation: simulation.choose_end(end, vertex))
