"""One visitor's page: the views that fill it, and its connection to their browser."""

import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import panel as pn
from bokeh.document import Document

from explorer.browser.bridge import Bridge, Handler
from explorer.browser.downloads import Sender
from explorer.browser.session import Session
from explorer.choices.remedies import REMEDIES
from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.page.precompile import precompile_once
from explorer.page.tabs import ALWAYS_SHOWN, TABS
from explorer.page.template import serve_template
from explorer.serving.presence import Presence
from explorer.serving.room import ROOM
from explorer.views.frame.lessons import LessonsView
from explorer.views.frame.settings import SettingsView
from explorer.views.notice import Alarm, Notice
from explorer.views.view import Context, View
from explorer.visitor.answers import ExactAnswers
from explorer.visitor.driver import Driver
from explorer.visitor.graph_store import GraphStore
from explorer.visitor.links import on_arrival
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel import InputError

_STARTING = (
    "Starting. If this is the very first launch, it is compiling the kernel, which takes about "
    "half a minute."
)


class Page:
    def __init__(self, document: Document, query: Mapping[str, str]) -> None:
        self._session = Session(document, self.fail)
        self.bridge = Bridge(self._session, self._dispatch)
        self._presence = Presence(document, self.bridge)
        self._notice, self._settings = Notice(self.bridge), Settings()
        self._alarm = Alarm(self.bridge)
        self._driver = Driver(self._settings, self)
        answers = ExactAnswers(self._driver.redraw_in_turn)
        self._context = Context(
            self.bridge,
            self._settings,
            self._driver,
            self._notice,
            answers,
            Sender(self.bridge),
            GraphStore(self._notice.warn),
        )
        self._context.open(query)
        # These only answer controls, and their handlers keep them alive.
        SettingsView(self._context)
        LessonsView(self._context, query)
        self._always_shown = [view(self._context) for view in ALWAYS_SHOWN]
        self._views: dict[str, list[View]] = {}
        self._settings.param.watch(lambda _: self._open_views(), "tab")
        self._open_views()
        self.bridge.on("hello", self._greet)
        self.bridge.on("drawn", lambda frame: self._driver.acknowledge(int(frame)))
        ROOM.visitors.add(self)
        self._session.run(self._driver.start, self._close)

    @property
    def own_chain(self) -> str:
        """The title of the chain that it offers beside ours, if it offers one."""
        chain = self._driver.recipe.chain
        return chain.title if chain else ""

    @property
    def connected(self) -> bool:
        return self._presence.connected

    @property
    def present(self) -> bool:
        return self._presence.seated

    @property
    def computing(self) -> bool:
        return self._driver.computing

    async def draw(self, snapshot: Snapshot, frame: int) -> float:
        began = ended = 0.0

        def update() -> None:
            nonlocal began, ended
            began = ended = time.thread_time()
            self._update(self._always_shown, snapshot)
            self._update(self._open_views(), snapshot)
            self.bridge.call("frame", frame)
            self.bridge.flush()
            ended = time.thread_time()

        await self._session.locked(update)
        precompile_once()
        return ended - began

    def refuse(self, recipe: Recipe, error: InputError) -> None:
        self.complain(str(error))
        if remedy := REMEDIES.get(type(error)):
            self._notice.offer(
                remedy.label, lambda: self._driver.request(remedy.applied_to(recipe))
            )
        if self._driver.running:
            return
        if recipe.graph == GraphChoice():  # there is nothing to fall back on
            self.fail(error)
        else:
            self._notice.warn("The link's graph was left out.")
            self._driver.request(replace(recipe, graph=GraphChoice()))

    def complain(self, sentence: str) -> None:
        self._notice.complain(sentence)
        self.bridge.flush_soon()

    def fail(self, error: BaseException, for_good: bool = False) -> None:
        self._alarm.sound(error, for_good)

    def _update(self, views: list[View], snapshot: Snapshot) -> None:
        """If one fails, the run pauses, so that the others do not leave it behind."""
        for view in views:
            try:
                view.update(snapshot)
            except InputError as error:
                self._settings.playing = False
                self._notice.complain(str(error))
            except Exception as error:
                self._settings.playing = False
                self.fail(error)

    def _open_views(self) -> list[View]:
        tab = self._settings.tab
        if tab not in self._views:
            self._views[tab] = [view(self._context) for view in TABS[tab].views]
        return self._views[tab]

    def _greet(self, wants_stillness: object) -> None:
        self._presence.send_promptly()
        self.bridge.set("starting", text=_STARTING)
        if wants_stillness and self._settings.playing:
            self._settings.playing = False
            self._driver.submit(Simulation.skip)  # the empty set would be a poor first sight
            self._notice.warn("Paused, as your browser asks for less motion. Play starts it.")
        self._driver.acknowledge()
        self._driver.redraw()

    def _close(self) -> None:
        ROOM.visitors.discard(self)
        self._driver.stop()

    def _dispatch(self, handler: Handler, value: Any) -> bool:
        try:
            handler(value)
        except InputError as error:
            self._notice.complain(str(error))
            return False
        return True


def serve_page() -> None:
    """Build the page for the visitor whose session Panel is now creating."""
    if ROOM.full:
        serve_template("full.html", {}, max_visitors=ROOM.max_visitors)
        return
    query = {
        name: values[-1].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    page = Page(pn.state.curdoc, on_arrival(query))
    panels = {"bridge": pn.pane.Bokeh(page.bridge.model)}
    serve_template("page.html", panels, own_chain=page.own_chain)
