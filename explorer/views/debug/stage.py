"""The chain under the debugger, with its possible moves or its profile; or its slowest mode."""

from fractions import Fraction

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint
from explorer.browser.plotting import ORANGE
from explorer.text import notation
from explorer.views.debug.mode import ModePicture, add_mode_layers
from explorer.views.drawing.worm_picture import WormPicture, worm_canvas
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Inspection, Picture, Snapshot
from kernel.text import counted, whole_number

_MAX_LABELLED_MOVES, _MAX_LABELLED_EDGES = 40, 130  # or the labels would cover one another
_HEAT_LEVELS = 5
_SCRUB_POSITIONS = 1000
_OF_THE_WORM = ("debug-heading", "debug-scrubber", "debug-key")


@Blueprint
def stage_figure() -> figure:
    canvas = worm_canvas()
    for level in range(1, _HEAT_LEVELS + 1):
        style = {"color": ORANGE, "alpha": 0.25 + 0.12 * level, "level": "underlay"}
        canvas.add_strokes(f"heat-{level}", 0.4 + 0.5 * level, **style)
    add_mode_layers(canvas)
    canvas.add_labels("chances")
    return canvas.figure


class StageView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._reach = 0, 0
        self._picture = WormPicture(context, stage_figure, "debug-")
        self._mode = ModePicture(context, self._picture)
        context.on("scrub", self._scrub)
        context.on("go-to", lambda step: self._go_to(whole_number(step, "The step")))

    def update(self, snapshot: Snapshot) -> None:
        inspection, picture = snapshot.inspection, snapshot.picture
        if inspection is None and snapshot.from_the_start:  # it was taken for another tab
            return
        overlay = self._settings.overlay if inspection else None
        for part in _OF_THE_WORM:
            self._page.set(part, hidden=overlay == "mode")
        self._page.set("mode-heading", hidden=overlay != "mode")
        if overlay == "mode":
            if self._changed("overlay"):
                self._clear_overlay()
            self._mode.show(snapshot)
            return
        self._mode.hide()
        self._picture.update(snapshot)
        self._show_place(snapshot)
        title = f"{'The worm' if inspection else picture.display.title} under the debugger"
        self._page.set("debug-graph-plot", aria_label=title, data_title=title)
        self._show_key(picture)
        if inspection is None or overlay is None:
            if self._changed("overlay", self._picture.views, snapshot.recipe, picture.step):
                self._clear_overlay()
                self._picture.drawing.show_spins(picture.spins)
            return
        shown = picture.state if overlay == "moves" else inspection.profile.steps
        if self._changed("overlay", inspection.explainer, overlay, shown):
            self._show_overlay(snapshot, inspection, overlay)

    def _show_key(self, picture: Picture) -> None:
        """The paper's worm has its overlay's key instead."""
        page, has_spins = self._page, picture.spins is not None
        entries = {
            "end": picture.ends is not None,
            "occupied": self._picture.shows_edges(picture),
            **dict.fromkeys(("up", "down"), has_spins),
            **dict.fromkeys(("added", "removed"), not has_spins),
        }
        for entry, shown in entries.items():
            page.set(f"debug-key-{entry}", hidden=not shown)
        page.set("debug-key-end-name", text=picture.display.end)
        page.set("debug-key-occupied-name", text=picture.display.edge)
        page.set("debug-sampler-key", data_tiles=not self._picture.drawing.marks_spins)

    def _show_place(self, snapshot: Snapshot) -> None:
        step, self._reach = snapshot.picture.step, snapshot.reach
        earliest, furthest = snapshot.reach
        self._page.set("debug-step", text=f"{step:,}")
        self._page.set("debug-whose", text=snapshot.origin.of_steps)
        kept = f"{earliest:,} to " if earliest > 1 else ""
        self._page.set("debug-furthest", text=f"{kept}{furthest:,}")
        position = round((step - earliest) / self._steps_per_position)
        last = min(furthest - earliest, _SCRUB_POSITIONS)
        self._page.set("scrub", max=last, value=position, aria_valuetext=f"step {step}")

    @property
    def _steps_per_position(self) -> Fraction:
        """In a short run the scrubber has a position for each step, so that each one is a move."""
        earliest, furthest = self._reach
        return max(Fraction(furthest - earliest, _SCRUB_POSITIONS), Fraction(1))

    def _clear_overlay(self) -> None:
        drawing = self._picture.drawing
        for layer in ("chances", *(f"heat-{level + 1}" for level in range(_HEAT_LEVELS))):
            drawing.fill(layer)
        drawing.show_tint(None)
        drawing.edge_columns = {}

    def _show_overlay(self, snapshot: Snapshot, inspection: Inspection, overlay: str) -> None:
        drawing, options, counts = (
            self._picture.drawing,
            inspection.options,
            inspection.profile.counts,
        )
        heat, labels, tint = np.zeros(snapshot.scene.graph.m), None, None
        counted_over = f"in {notation.count(inspection.profile.steps)} steps"
        drawing.edge_columns, meaning = {}, "mean shade of its edges"
        if overlay == "moves":
            drawing.edge_columns = {"our_chance" if inspection.flips_only else "chance": heat}
            heat[options.edges] = options.chances
            low, high = options.chances.min(initial=1), options.chances.max(initial=0)
            chances = " to ".join(dict.fromkeys((f"{low:.2g}", f"{high:.2g}")))
            key = f"{counted(len(options.edges), 'possible flip')}, with chance {chances}"
            key += f"; no flip: {notation.chance(options.stay)}"
            key = f"by our rule, {key}" if inspection.flips_only else key
            if len(options.edges) <= _MAX_LABELLED_MOVES and len(heat) <= _MAX_LABELLED_EDGES:
                texts = [f"{chance:.2g}".removeprefix("0") for chance in options.chances]
                labels = drawing.edge_labels(options.edges.tolist(), texts)
        elif overlay == "flips":
            heat = counts.flips.astype(float)
            drawing.edge_columns = {"flips": counts.flips}
            key = f"flips of each edge {counted_over}: "
            key += f"{counts.flips.min():,} to {counts.flips.max():,}"
        else:
            tint = counts.visits / counts.visits.max(initial=1)
            meaning = "steps with an end here, over the most at any vertex"
            key = f"steps spent at each vertex {counted_over}: "
            key += f"{counts.visits.min():,} to {counts.visits.max():,}"
        levels = np.ceil(heat * _HEAT_LEVELS / (heat.max() or 1) - 1e-9)
        if snapshot.scene.as_image:  # too many edges to stroke, so their ends are tinted instead
            ends = snapshot.scene.graph.edges.ravel()
            spread = np.bincount(ends, np.repeat(levels, 2)) / snapshot.scene.graph.degrees
            tint, levels = spread / _HEAT_LEVELS if tint is None else tint, levels * 0
        for level in range(1, _HEAT_LEVELS + 1):
            drawing.fill(f"heat-{level}", drawing.strokes(levels == level))
        drawing.fill("chances", labels)
        drawing.show_tint(tint if snapshot.scene.layout else None, meaning)
        self._page.set("overlay-key", text=key)

    def _scrub(self, position: str) -> None:
        share = whole_number(position, "The position", high=_SCRUB_POSITIONS)
        self._go_to(self._reach[0] + round(share * self._steps_per_position))

    def _go_to(self, step: int) -> None:
        self._settings.playing = False
        self._driver.submit(lambda simulation: simulation.go_to(step))
