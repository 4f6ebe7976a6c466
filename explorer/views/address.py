"""Keep the address bar describing the run, and give out links that replay it."""

from functools import partial

from bokeh.models import Plot

from explorer.links import Link, graph_parts, write_link
from explorer.simulation import Simulation
from explorer.snapshot import Snapshot
from explorer.views.view import Changes, Context
from kernel import InputError

_WHOLE = "It opens this run, paused at the step on show."
_NO_GRAPH = "This graph is too large for a link, so the link leaves it out. Send its file as well."


class AddressView:
    def __init__(self, context: Context, link: Link) -> None:
        self.figures: dict[str, Plot] = {}
        self._page, self._settings = context.page, context.settings
        self._driver, self._notice = context.driver, context.notice
        self._changed = Changes()
        self._unapplied: Link | None = link
        self._graph: dict[str, object] | None = None
        self._query, self._step = "", 0
        context.page.on("share", self._share)

    def update(self, snapshot: Snapshot) -> None:
        if self._unapplied:
            self._apply(self._unapplied, snapshot)
            self._unapplied = None
        if self._changed("graph", snapshot.scene):
            self._graph = graph_parts(snapshot)
        self._query = write_link(self._graph, snapshot, self._settings)
        self._step = snapshot.picture.step if snapshot.on_chain else 0
        self._page.set("share", address=self._query)

    def _apply(self, link: Link, snapshot: Snapshot) -> None:
        """The parts that mean nothing until there is a graph."""
        for end, name in enumerate(link.pair):
            try:
                if name is not None:
                    vertex = snapshot.scene.graph.index(name)
                    self._driver.submit(partial(Simulation.choose_end, end=end, vertex=vertex))
            except InputError as error:
                self._notice.warn(f"The link's {'uv'[end]} was left out. {error}")
        if link.step:
            self._driver.submit(partial(Simulation.skip_to, step=link.step))

    def _share(self, _value: object) -> None:
        self._page.set("share-note", text=_WHOLE if self._graph else _NO_GRAPH)
        self._page.call("share", f"{self._query}&step={self._step}")
