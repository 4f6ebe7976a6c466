"""Keep the address bar describing the run, follow Back and Forward, and give out links."""

from typing import Any
from urllib.parse import parse_qsl

from explorer.serving.room import ROOM
from explorer.views.view import Changes, Context
from explorer.visitor.graph_store import OwnGraph
from explorer.visitor.links import graph_parts, write_link
from explorer.visitor.snapshot import Snapshot

_WHOLE = "It opens this run, paused at the step on show."
_WITHOUT_TRACE = "A link cannot hold your trace, so it opens our own chain, at step 0."
_WITHOUT_CODE = (
    "A link holds no code. On this server it runs your chain as it then is, with this seed, to the "
    "step on show. Elsewhere it opens the paper's worm, and says why."
)
_HELD = (
    "This graph is too large to fit in a link, so the link works only on this server, and only "
    "while somebody has the graph open. To keep it, save the graph's file as well."
)


class AddressView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._context = context
        self._changed = Changes()
        self._graph: dict[str, object] = {}
        self._replay = ""
        self._own: OwnGraph | None = None
        self._travels = 0
        context.on("share", self._share)
        context.on("travel", self._travel)

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.recipe is not self._driver.recipe:
            return  # the address must not mix a new run's settings with the old run
        if self._changed("graph", snapshot.recipe.graph):
            self._graph = graph_parts(snapshot)
        if self._changed("recipe", id(snapshot.recipe), snapshot.recipe):
            self._own = self._context.store.keep(snapshot.recipe.graph, snapshot.scene.graph.name)
        if own := self._own:
            u, v = map(snapshot.scene.graph.label, snapshot.pair)
            own.pair, (own.link,) = (u, v), map(str, self._graph.values())
        note = _WITHOUT_TRACE if snapshot.origin.file else _WHOLE
        if snapshot.origin.yours:
            note = _WITHOUT_CODE
        if "held" in self._graph:
            note = _HELD if note == _WHOLE else f"{note} {_HELD}"
        self._page.set("share-note", text=note)
        address, self._replay = write_link(self._graph, snapshot, self._settings)
        # The browser starts an entry in its history for each new place, and else rewrites one.
        key = own.key if own else None
        place = key or self._graph, self._settings.lesson, self._settings.lesson_step
        entry = {"place": repr(place), "own": key}
        query = address if self._settings.playing else self._replay
        self._page.set("share", address={"query": query, "entry": entry, "travels": self._travels})
        self._page.set("connection", data_replay=self._replay)

    def _travel(self, to: dict[str, Any]) -> None:
        """The store has a file's name and a drawing's later edits, which an address lacks."""
        context, self._travels = self._context, int(to["travels"])
        own = context.store.graphs.get(to["own"])
        query = dict(parse_qsl(str(to["query"]), keep_blank_values=True))
        context.open(query, graph=own.choice if own else None)
        if own:
            context.resume(own)
        for follow in context.after_travel:
            follow()

    def _share(self, _value: object) -> None:
        self._page.call("share", {"query": self._replay, "room": ROOM.address})
