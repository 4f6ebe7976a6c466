"""One visitor's page: the template, and the views that fill it."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import jinja2
import panel as pn
from bokeh.document import Document
from bokeh.models import Column

from explorer.answers import ExactAnswers
from explorer.bridge import Bridge, Handler
from explorer.driver import Driver
from explorer.links import read_link
from explorer.notation import BOUND_NAMES, SERIES_NAMES
from explorer.paths import ASSETS
from explorer.settings import GraphChoice, Recipe, Settings
from explorer.snapshot import Snapshot
from explorer.tabs import ALWAYS_SHOWN, TABS
from explorer.views.address import AddressView
from explorer.views.compare import race
from explorer.views.notice import Notice
from explorer.views.view import Context, View
from kernel import InputError
from kernel.chains.faults import FAULTS
from kernel.debugger.breakpoints import CONDITIONS
from kernel.debugger.profile import MOVE_KINDS
from kernel.graphs.families import FAMILIES
from kernel.graphs.files.formats import FORMATS
from kernel.graphs.simplify import DisconnectedGraphError, NegativeWeightsError

_TEMPLATE_VARIABLES = {
    "tab_labels": {name: tab.label for name, tab in TABS.items()},
    "families": FAMILIES,
    "formats": FORMATS,
    "bound_names": BOUND_NAMES,
    "series_names": SERIES_NAMES,
    "conditions": CONDITIONS,
    "move_kinds": MOVE_KINDS,
    "faults": FAULTS,
    "sampler_colours": race.COLOURS,
    "first_entrants": race.FIRST_ENTRANTS,
}
_REMEDIES: dict[type[InputError], tuple[str, dict[str, Any]]] = {
    DisconnectedGraphError: ("Use the largest component", {"largest_component": True}),
    NegativeWeightsError: ("Ignore the weights", {"ignore_weights": True}),
}


class Page:
    def __init__(self, document: Document, query: Mapping[str, str]) -> None:
        link = read_link(query, TABS)
        self._document = document
        self._bridge = Bridge(document, self._dispatch)
        self._notice = Notice(self._bridge)
        self._notice.warn(*link.problems)
        settings = Settings(**link.settings)
        self._driver = Driver(settings, self, link.recipe)
        answers = ExactAnswers(self._driver.redraw)
        self._context = Context(self._bridge, settings, self._driver, self._notice, answers)
        self._always_shown = [view(self._context) for view in ALWAYS_SHOWN]
        self._always_shown.append(AddressView(self._context, link))
        self._views: dict[str, list[View]] = {}
        names = (name for tab in TABS.values() for name in tab.plots)
        self._places = {name: Column(sizing_mode="stretch_both") for name in names}
        self._open_tab(settings.tab)
        self._bridge.on("tab", self._open_tab)
        self._bridge.on("hello", lambda _: self._driver.resume_drawing())
        self._bridge.on("drawn", self._frame_drawn)

        self.template = pn.Template(_template())
        for name, value in _TEMPLATE_VARIABLES.items():
            self.template.add_variable(name, value)
        self.template.add_panel("bridge", pn.pane.Bokeh(self._bridge.model))
        for name, place in self._places.items():
            self.template.add_panel(
                name, pn.pane.Bokeh(place, sizing_mode="stretch_both", margin=0)
            )
        document.add_next_tick_callback(self._driver.start)
        document.on_session_destroyed(lambda _context: self._driver.stop())

    @property
    def connected(self) -> bool:
        """Bokeh keeps a session for many seconds after its tab has closed."""
        session = getattr(self._document.session_context, "session", None)
        return session is not None and session.connection_count > 0

    async def draw(self, snapshot: Snapshot, frame: int) -> None:
        def update() -> None:
            for view in (*self._always_shown, *self._views[self._context.settings.tab]):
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

    def _open_tab(self, name: str) -> None:
        if name not in TABS:
            return
        if name not in self._views:
            self._views[name] = [view(self._context) for view in TABS[name].views]
            with self._document.models.freeze():
                for view in self._views[name]:
                    for place, figure in view.figures.items():
                        self._places[place].children = [figure]
        self._context.settings.tab = name
        self._bridge.set("tabs", selected=f"tab-{name}")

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
    # Unless frozen, Bokeh walks every model again for each of the template's two dozen roots.
    with pn.state.curdoc.models.freeze():
        Page(pn.state.curdoc, query).template.servable(title="Ising worm explorer", location=False)
