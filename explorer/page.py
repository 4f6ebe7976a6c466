"""One visitor's page: the template, and the views that fill it."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2
import panel as pn
from bokeh.document import Document

from explorer.answers import ExactAnswers
from explorer.bridge import Bridge, Handler
from explorer.driver import Driver
from explorer.links import read_link
from explorer.notation import BOUND_NAMES, SERIES_NAMES
from explorer.paths import ASSETS
from explorer.settings import GraphChoice, Recipe, Settings
from explorer.snapshot import Snapshot
from explorer.views.bounds import BoundsView
from explorer.views.controls import Controls
from explorer.views.correlation import CorrelationView
from explorer.views.diagnostics import DiagnosticsView
from explorer.views.editor import EditorView
from explorer.views.files import FilesView
from explorer.views.forgetting import AutocorrelationView
from explorer.views.fpras import FprasView
from explorer.views.graph import GraphView
from explorer.views.mixing import MixingView
from explorer.views.notice import Notice
from explorer.views.susceptibility import SusceptibilityView
from explorer.views.view import Context, View
from kernel import InputError
from kernel.graphs.families import FAMILIES
from kernel.graphs.files.formats import FORMATS
from kernel.graphs.simplify import DisconnectedGraphError, NegativeWeightsError

_VIEWS: tuple[Callable[[Context], View], ...] = (
    Controls,
    FilesView,
    GraphView,
    EditorView,
    SusceptibilityView,
    CorrelationView,
    AutocorrelationView,
    BoundsView,
    DiagnosticsView,
    MixingView,
    FprasView,
)
_REMEDIES: dict[type[InputError], tuple[str, dict[str, Any]]] = {
    DisconnectedGraphError: ("Use the largest component", {"largest_component": True}),
    NegativeWeightsError: ("Ignore the weights", {"ignore_weights": True}),
}


class Page:
    def __init__(self, document: Document, query: Mapping[str, str]) -> None:
        link = read_link(query)
        self._document = document
        self._bridge = Bridge(document, self._dispatch)
        self._notice = Notice(self._bridge)
        self._notice.warn(*link.problems)
        settings = Settings(speed=link.speed)
        self._driver = Driver(settings, self, link.recipe)
        context = Context(
            self._bridge, settings, self._driver, self._notice, ExactAnswers(self._driver.redraw)
        )
        self._views = [view(context) for view in _VIEWS]
        self._bridge.on("drawn", self._frame_drawn)

        self.template = pn.Template(_template())
        self.template.add_variable("families", list(FAMILIES))
        self.template.add_variable("bound_names", BOUND_NAMES)
        self.template.add_variable("series_names", SERIES_NAMES)
        self.template.add_variable("formats", list(FORMATS))
        self.template.add_panel("bridge", pn.pane.Bokeh(self._bridge.model))
        for view in self._views:
            for name, figure in view.figures.items():
                pane = pn.pane.Bokeh(figure, sizing_mode="stretch_both", margin=0)
                self.template.add_panel(name, pane)
        document.add_next_tick_callback(self._driver.start)
        document.on_session_destroyed(lambda _context: self._driver.stop())

    @property
    def connected(self) -> bool:
        """Bokeh keeps a session for many seconds after its tab has closed."""
        session = getattr(self._document.session_context, "session", None)
        return session is not None and session.connection_count > 0

    async def draw(self, snapshot: Snapshot, frame: int) -> None:
        def update() -> None:
            for view in self._views:
                view.update(snapshot)
            self._bridge.call("frame", frame)

        await self._with_lock(update)

    def refuse(self, recipe: Recipe, error: InputError) -> None:
        self._notice.complain(str(error))
        self._driver.redraw()
        if remedy := _REMEDIES.get(type(error)):
            label, change = remedy
            mended = replace(recipe, graph=replace(recipe.graph, **change))
            self._notice.offer(label, lambda: self._driver.request(mended))
        if not self._driver.running:
            self._notice.warn("The link's graph was left out.")
            self._driver.request(replace(recipe, graph=GraphChoice()))
        self._with_lock(lambda: None)

    def report_failure(self) -> None:
        self._notice.complain(
            "The run failed, through no fault of yours. The server's log says why."
        )
        self._with_lock(lambda: None)

    def _frame_drawn(self, frame: int) -> None:
        self._driver.drawn_frame = int(frame)

    def _dispatch(self, handler: Handler, value: Any) -> None:
        try:
            handler(value)
        except InputError as error:
            self._notice.complain(str(error))

    def _with_lock(self, change: Callable[[], None]) -> asyncio.Future[None]:
        """Change the document, and send all of the changes as one message."""
        done = asyncio.get_running_loop().create_future()

        def locked() -> None:
            try:
                change()
                self._bridge.flush()
            finally:
                if not done.done():
                    done.set_result(None)

        self._document.add_next_tick_callback(locked)
        return done


@cache
def _template() -> jinja2.Template:
    return jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS / "page")).get_template(
        "page.html"
    )


def serve_page() -> None:
    """Build the page for the visitor whose session Panel is now creating."""
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    assert pn.state.curdoc is not None
    Page(pn.state.curdoc, query).template.servable(title="Ising worm explorer", location=False)
