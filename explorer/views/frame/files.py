"""Upload or paste a graph, and download the one on show."""

from dataclasses import replace

from explorer.choices.settings import GraphChoice, Upload
from explorer.exports.report import GRAPH_FILE
from explorer.views.uploads import Receiver
from explorer.views.view import Changes, Context
from explorer.visitor.scene import PAGE_LIMITS
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel.errors import quoted
from kernel.graphs import edge_list_text, graphml_text


class FilesView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver = context.page, context.driver
        self._download = context.download
        self._changed = Changes()
        self._latest: Upload | None = None  # the file last given or chosen, even if it was refused
        Receiver(context, "graph", PAGE_LIMITS, self._read)
        context.on("read-again", self._read_again)
        context.on("save-graph", self._save)

    def update(self, snapshot: Snapshot) -> None:
        choice = snapshot.recipe.graph
        if self._changed("graph", choice):
            self._offer_again(choice.source if isinstance(choice.source, Upload) else None)

    def _offer_again(self, upload: Upload | None) -> None:
        self._latest = upload
        self._page.set("read-again", hidden=upload is None)
        if upload:
            self._page.set("read-again", text=f"Read {quoted(upload.name)} again")

    def _read_again(self, format: str) -> None:
        if self._latest:
            self._read(replace(self._latest, format=format or None))

    def _read(self, upload: Upload) -> None:
        self._offer_again(upload)
        self._driver.request(replace(self._driver.recipe, graph=GraphChoice(upload)))
        self._page.set("building", hidden=False)

    def _save(self, kind: str) -> None:
        if kind == "graphml":
            self._download(GRAPH_FILE, _graphml)
        else:
            self._download("graph.csv", lambda simulation: edge_list_text(simulation.scene.graph))


def _graphml(simulation: Simulation) -> str:
    scene = simulation.scene
    return graphml_text(scene.graph, scene.layout.points if scene.layout else None)
