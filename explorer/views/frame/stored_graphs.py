"""Keep the visitor's own graphs in their browser. assets/page/stored_graphs.js is the other end."""

import base64
from dataclasses import replace
from typing import NamedTuple

from explorer.choices.settings import OPENING_GRAPH, GraphChoice, Upload
from explorer.choices.sketch import Sketch
from explorer.views.uploads import Receiver
from explorer.views.view import Context
from explorer.visitor.graph_records import read_record, write_record
from explorer.visitor.graph_store import OwnGraph
from explorer.visitor.scene import PAGE_LIMITS
from explorer.visitor.snapshot import Snapshot
from kernel.errors import InputError, quoted
from kernel.graphs import Graph

_LIMITS = replace(PAGE_LIMITS, file_bytes=PAGE_LIMITS.file_bytes + (1 << 20))  # and its record


class _Stored(NamedTuple):
    """What the browser has of one graph."""

    graph: tuple[str, GraphChoice | None, Sketch | None]
    pair: tuple[str, str] | None
    link: str

    @classmethod
    def of(cls, own: OwnGraph) -> "_Stored":
        return cls((own.name, own.choice, own.sketch), own.pair, own.link)


class StoredGraphsView:
    def __init__(self, context: Context) -> None:
        self._context, self._page, self._graph_store = context, context.page, context.store
        self._stored: dict[str, _Stored] = {}
        self._refused: set[str] = set()
        self._restored = False
        self._linked = context.driver.recipe.graph
        Receiver(context, "stored", _LIMITS, self._restore, asked=False)
        context.page.on("stored-all", self._finish_restoring)
        context.page.on("stored-elsewhere-removed", self._follow_removal)
        context.page.on("stored-refused", self._warn_of_refusal)
        context.on("remove-graph", self._remove)
        context.after_travel.append(self._drop_linked_copy)

    def update(self, _snapshot: Snapshot) -> None:
        graphs = self._graph_store.graphs
        self._page.set("stored-graphs", removable=[(key, own.name) for key, own in graphs.items()])
        for key in self._stored.keys() - graphs.keys():
            self._forget(key)
        for own in graphs.values():
            of_a_notebook = own.choice and isinstance(own.choice.source, Graph)
            may_be_a_copy = own.choice is self._linked and not self._restored
            if not (of_a_notebook or may_be_a_copy):
                self._store(own)

    def _store(self, own: OwnGraph) -> None:
        before, now = self._stored.get(own.key), _Stored.of(own)
        if now == before:
            return
        self._stored[own.key] = now
        news = before is None or before.graph != now.graph
        self._page.call("storeGraph", {"key": own.key, "record": write_record(own), "news": news})
        if before is None and own.choice and isinstance(file := own.choice.source, Upload):
            self._context.sender.offer(own.key, base64.b64encode(file.data).decode(), "storeFile")

    def _forget(self, key: str) -> None:
        self._stored.pop(key, None)
        self._page.call("forgetGraph", key)

    def _restore(self, stored: Upload) -> None:
        key, notice = stored.name, self._context.notice
        try:
            own = read_record(key, stored.data)
        except InputError as error:
            notice.warn(f"A graph that this browser keeps was left out of the menu. {error}")
            notice.offer("Remove it", lambda: self._forget(key))
            return
        self._stored[key] = _Stored.of(own)
        self._graph_store.restore(own)
        self._context.driver.redraw()

    def _finish_restoring(self, _value: object) -> None:
        self._restored = True
        self._context.driver.redraw()

    def _drop_linked_copy(self) -> None:
        """The page opened on the address's copy of a graph, and the browser had the original."""
        if self._restored or self._context.driver.recipe.graph is self._linked:
            return
        for own in list(self._graph_store.graphs.values()):
            if own.choice is self._linked and own.key not in self._stored:
                del self._graph_store.graphs[own.key]

    def _follow_removal(self, key: str) -> None:
        """Another tab has removed it. If it is on show here, it stays in this menu."""
        if (own := self._graph_store.graphs.get(key)) and not self._is_on_show(own):
            del self._graph_store.graphs[key]
            self._stored.pop(key, None)
            self._context.driver.redraw()

    def _remove(self, key: str) -> None:
        context = self._context
        if own := self._graph_store.graphs.pop(key, None):
            if self._is_on_show(own):
                context.driver.request(replace(context.driver.recipe, graph=OPENING_GRAPH))
            context.settings.editing = False
            context.notice.warn(f"{quoted(own.name)} was removed from this browser.")
            context.notice.offer("Undo", lambda: self._put_back(own))
            context.driver.redraw()

    def _put_back(self, own: OwnGraph) -> None:
        self._graph_store.restore(own)
        self._context.driver.redraw()

    def _is_on_show(self, own: OwnGraph) -> bool:
        return own.is_form_of(self._context.driver.recipe.graph)

    def _warn_of_refusal(self, key: str) -> None:
        if (own := self._graph_store.graphs.get(key)) and key not in self._refused:
            self._refused.add(key)
            self._context.notice.warn(
                f"This browser's storage is full or turned off, so {quoted(own.name)} will leave "
                "the menu when the page is reloaded or closed. “Open, save…” can download it."
            )
