"""Keep the address bar describing the run, and give out links that replay it."""

from explorer.links import graph_parts, write_link
from explorer.room import ROOM
from explorer.snapshot import Snapshot
from explorer.views.view import Changes, Context

_WHOLE = "It opens this run, paused at the step on show."
_WITHOUT_TRACE = "A link cannot hold your trace, so it opens our own chain, at step 0."
_HELD = (
    "This graph is too large to fit in a link, so the link works only on this server, and only "
    "while somebody has the graph open. To keep it, save the graph's file as well."
)


class AddressView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._graph: dict[str, object] = {}
        self._replay = ""
        context.on("share", self._share)

    def update(self, snapshot: Snapshot) -> None:
        if snapshot.recipe is not self._driver.recipe:
            return  # the address must not mix a new run's settings with the old run
        if self._changed("graph", snapshot.recipe.graph):
            self._graph = graph_parts(snapshot)
        note = _WHOLE if snapshot.on_chain else _WITHOUT_TRACE
        if "held" in self._graph:
            note = _HELD if snapshot.on_chain else f"{note} {_HELD}"
        self._page.set("share-note", text=note)
        address, self._replay = write_link(self._graph, snapshot, self._settings)
        self._page.set("share", address=address if self._settings.playing else self._replay)
        self._page.set("connection", data_replay=self._replay)

    def _share(self, _value: object) -> None:
        self._page.call("share", {"query": self._replay, "room": ROOM.address})
