"""Upload or paste a graph, and download the one on show."""

from dataclasses import replace

from bokeh.models import Plot

from explorer.background import Task
from explorer.scene import PAGE_LIMITS, Scene
from explorer.settings import GraphChoice, Upload
from explorer.snapshot import Snapshot
from explorer.uploads import Receiver
from explorer.views.view import Context
from kernel.graphs.files.writers import edge_list_text, graphml_text


class FilesView:
    def __init__(self, context: Context) -> None:
        self.figures: dict[str, Plot] = {}
        self._page, self._driver = context.page, context.driver
        self._scene: Scene | None = None
        self._format: str | None = None
        self._upload: Upload | None = None
        self._saving: Task[dict[str, str]] = context.task()
        Receiver(context, "graph", PAGE_LIMITS, self._read)
        context.on("format", self._choose_format)
        context.on("save-graph", self._save)

    def update(self, snapshot: Snapshot) -> None:
        self._scene = snapshot.scene
        if file := self._saving.value:
            self._page.call("download", file)
            self._saving.forget()

    def _choose_format(self, name: str) -> None:
        self._format = name or None
        if self._upload:
            self._read(self._upload)

    def _read(self, upload: Upload) -> None:
        self._upload = upload
        choice = GraphChoice(replace(upload, format=self._format))
        self._driver.request(replace(self._driver.recipe, graph=choice))
        self._page.set("building", hidden=False)

    def _save(self, kind: str) -> None:
        if (scene := self._scene) is None:
            return

        def write(_report: object) -> dict[str, str]:
            if kind == "graphml":
                points = scene.layout.points if scene.layout else None
                return {"name": "graph.graphml", "text": graphml_text(scene.graph, points)}
            return {"name": "graph.csv", "text": edge_list_text(scene.graph)}

        self._saving.start(write)
