"""Upload or paste a graph, and download the one on show."""

from dataclasses import replace

from explorer.choices.settings import GraphChoice, Upload
from explorer.exports.report import GRAPH_FILE
from explorer.views.uploads import Receiver
from explorer.views.view import Context
from explorer.visitor.scene import PAGE_LIMITS
from explorer.visitor.simulation import Simulation
from kernel.graphs import edge_list_text, graphml_text


class FilesView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver = context.page, context.driver
        self._download, self._shelf = context.download, context.shelf
        self._format: str | None = None
        self._upload: Upload | None = None
        self._before_upload: GraphChoice | None = None
        Receiver(context, "graph", PAGE_LIMITS, self._read)
        context.on("format", self._choose_format)
        context.on("save-graph", self._save)

    def _choose_format(self, name: str) -> None:
        """It is meant for the file that was just refused, or else for the one on show."""
        self._format = name or None
        graph = self._driver.recipe.graph
        refused = self._upload and graph is self._before_upload and not self._kept(self._upload)
        upload = graph.source if isinstance(graph.source, Upload) and not refused else self._upload
        if upload:
            self._read(upload)

    def _kept(self, upload: Upload) -> bool:
        return any(own.is_form_of(GraphChoice(upload)) for own in self._shelf.graphs.values())

    def _read(self, upload: Upload) -> None:
        self._upload, self._before_upload = upload, self._driver.recipe.graph
        choice = GraphChoice(replace(upload, format=self._format))
        self._driver.request(replace(self._driver.recipe, graph=choice))
        self._page.set("building", hidden=False)

    def _save(self, kind: str) -> None:
        if kind == "graphml":
            self._download(GRAPH_FILE, _graphml)
        else:
            self._download("graph.csv", lambda simulation: edge_list_text(simulation.scene.graph))


def _graphml(simulation: Simulation) -> str:
    scene = simulation.scene
    return graphml_text(scene.graph, scene.layout.points if scene.layout else None)
