"""Draw a graph by clicking. The run restarts on each sketch that the worm can run on."""

from collections import deque
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint
from explorer.choices.settings import GraphChoice
from explorer.choices.sketch import CANVAS, Point, Sketch
from explorer.views.drawing.canvas import Canvas
from explorer.views.drawing.drawing import Drawing
from explorer.views.view import Changes, Context
from explorer.visitor.graph_store import OwnGraph
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel import InputError
from kernel.errors import quoted
from kernel.graphs import component_of_each_vertex
from kernel.text import counted

_UNDO_STEPS = 200
# By tool: what a click does now, and what it does once a vertex is selected.
_HINTS = {
    "add": (
        "Click a space to add a vertex, or a vertex to start an edge.",
        "Click a vertex or a space to join it; click it again to let go.",
    ),
    "move": ("Click the vertex to move.", "Click its new place."),
    "remove": ("Click a vertex or an edge to remove it.", ""),
}


class _Earlier(NamedTuple):
    """The drawing before an edit, and the names of its u and v."""

    own: OwnGraph | None
    sketch: Sketch
    pair: tuple[str, ...]


@Blueprint
def _figure() -> figure:
    canvas = Canvas()
    canvas.add_marks("selection")
    return canvas.figure


class EditorView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver = context.page, context.driver
        self._settings, self._store = context.settings, context.store
        self._changed = Changes()
        self._snapshot: Snapshot | None = None
        self._sketch = Sketch()
        self._own: OwnGraph | None = None  # until the first edit
        self._earlier: deque[_Earlier] = deque(maxlen=_UNDO_STEPS)
        self._pair: tuple[str, ...] = ()  # by name; edits may come faster than snapshots
        self._news = ""  # what the last step did that the picture does not show
        self._tool = "add"
        self._selected: int | None = None
        self._drawing = Drawing(context.plot("editor", _figure))
        context.on("editor-plot", lambda point: self._click((float(point[0]), float(point[1]))))
        context.on("edit-done", lambda _: self._settings.param.update(editing=False))
        context.on("edit-tool", self._choose_tool)
        context.on("edit-undo", self._undo)
        context.on("edit-clear", self._clear)

    def update(self, snapshot: Snapshot) -> None:
        scene, source, settings = snapshot.scene, snapshot.recipe.graph.source, self._settings
        self._snapshot = snapshot
        if snapshot.recipe is self._driver.recipe or not self._pair:
            self._pair = tuple(map(scene.graph.label, snapshot.pair))
        new_scene = self._changed("scene", scene)
        opened = self._changed("editing", settings.editing) and settings.editing
        own, self._store.to_edit = self._store.to_edit, None
        if own and settings.editing:
            self._resume(own)
        elif opened:
            self._begin(snapshot)
        elif new_scene and not isinstance(source, Sketch):
            settings.editing = False  # another graph was chosen
        elif settings.editing and source == self._sketch:
            self._drawing.show_state(snapshot.picture.occupied, snapshot.picture.ends)
        self._page.set("editor", hidden=not settings.editing)
        self._page.set("stage", hidden=settings.editing)

    def _begin(self, snapshot: Snapshot) -> None:
        scene, choice = snapshot.scene, self._driver.recipe.graph
        if isinstance(choice.source, Sketch) and (own := self._store.keep(choice, "drawing")):
            self._resume(own)
            return
        self._earlier.clear()
        self._own, self._selected, self._news = None, None, ""
        try:
            self._sketch = Sketch.of(scene.graph, scene.layout.points if scene.layout else None)
        except InputError as error:
            self._sketch, self._news = Sketch(), str(error)
        self._redraw()

    def _resume(self, own: OwnGraph) -> None:
        if own is not self._own:
            self._earlier.clear()
        self._own, self._sketch, self._selected = own, own.sketch or Sketch(), None
        self._news = ""
        self._redraw()

    def _choose_tool(self, tool: str) -> None:
        if tool in _HINTS:
            self._tool, self._selected = tool, None
            self._redraw()

    def _click(self, point: Point) -> None:
        sketch, selected, self._selected = self._sketch, self._selected, None
        vertex = sketch.vertex_near(point)
        if self._tool == "remove":
            sketch = sketch.without_part_at(point)
        elif self._tool == "move":
            if selected is not None and vertex in (None, selected):
                sketch = sketch.moved(selected, point)
            else:
                self._selected = vertex
        elif vertex is None:
            sketch = sketch.with_vertex(point)
            if selected is not None:
                self._selected = len(sketch.labels) - 1
                sketch = sketch.with_edge(selected, self._selected)
        elif selected is None:
            self._selected = vertex
        else:
            sketch = sketch.with_edge(selected, vertex)
        self._edit(sketch)

    def _edit(self, sketch: Sketch) -> None:
        if sketch != self._sketch:
            self._own = self._own or self._store.draw(None, sketch)
            self._earlier.append(_Earlier(self._own, self._sketch, self._pair))
            self._adopt(sketch)
        self._redraw()

    def _clear(self, _value: object) -> None:
        """It starts another drawing, and leaves this one in the menu."""
        if self._sketch.labels:
            self._earlier.append(_Earlier(self._own, self._sketch, self._pair))
            self._own = None
            self._adopt(Sketch())
        self._redraw()

    def _undo(self, _value: object) -> None:
        """An end that an edit displaced goes back. One that was chosen since stays, if it can."""
        if self._earlier:
            self._selected = None
            self._own, sketch, pair = self._earlier.pop()
            self._pair = tuple(
                now if then in self._sketch.labels and now in sketch.labels else then
                for then, now in zip(pair, self._pair, strict=True)
            )
            self._adopt(sketch)
            self._redraw()

    def _adopt(self, sketch: Sketch) -> None:
        self._sketch, self._news = sketch, ""
        if not sketch.labels:
            self._selected = None
            if self._own:
                self._store.forget_edits(self._own)
            return
        self._own = self._store.draw(self._own, sketch)
        if not _problem(sketch):
            self._own.choice = GraphChoice(sketch)
            self._run(self._own.choice, sketch)

    def _run(self, choice: GraphChoice, sketch: Sketch) -> None:
        """An edit changes the graph alone: β stays, and so do u and v unless it removes them."""
        recipe = replace(self._driver.recipe, graph=choice)
        if shown := self._snapshot:
            recipe = replace(recipe, beta=recipe.beta or shown.scene.natural_beta)
        spare = (name for name in sketch.labels if name not in self._pair)
        u, v = (name if name in sketch.labels else next(spare) for name in self._pair)
        self._news = " ".join(
            f"Vertex {quoted(then)} has gone, so {end} is now {quoted(now)}."
            for end, then, now in zip("uv", self._pair, (u, v), strict=True)
            if then != now
        )
        self._pair = u, v
        self._driver.request(recipe, partial(Simulation.name_pair, names=(u, v)))

    def _redraw(self) -> None:
        page, drawing, graph = self._page, self._drawing, self._sketch.graph()
        drawing.show_graph(graph, self._sketch.layout(), frame=CANVAS)
        drawing.show_state(np.zeros(graph.m, bool), None)
        selected = [] if self._selected is None else [self._selected]
        drawing.fill("selection", drawing.marks(selected, [""] * len(selected)))
        for tool in _HINTS:
            page.set(f"edit-{tool}", aria_pressed=tool == self._tool)
        page.set("edit-undo", disabled=not self._earlier)
        page.set("edit-hint", text=_HINTS[self._tool][len(selected)])
        size = f"{counted(graph.n, 'vertex', 'vertices')}, {counted(graph.m, 'edge')}"
        page.set("edit-status", text=f"{size}. {self._news or _problem(self._sketch)}")
        self._driver.redraw()


def _problem(sketch: Sketch) -> str:
    if not sketch.edges:
        return "The worm needs an edge, so the last run carries on."
    pieces = int(component_of_each_vertex(sketch.graph()).max()) + 1
    return f"It is in {pieces} pieces, so the last run carries on." if pieces > 1 else ""
