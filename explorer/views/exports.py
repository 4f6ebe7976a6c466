"""The Export dialog. The browser makes the images itself."""

import math

from explorer import report
from explorer.animation import MAX_STEPS, animation_page, record
from explorer.choices import CHOICES, choice_text
from explorer.simulation import Simulation
from explorer.snapshot import Snapshot
from explorer.tables import csv_text
from explorer.views.view import Context
from kernel import InputError
from kernel.inputs import whole_number

_CLIP_SECONDS = 20
_OWN_GRAPH = f"First download this graph as {report.GRAPH_FILE}, from “Open, save…”. "
_SAME = "It gives the same χ and energy, and the same g unless u or v was changed on the way."
_BROKEN = "The chain is broken on purpose, so this writes the moves on show as a trace."


class ExportView:
    def __init__(self, context: Context) -> None:
        self._context, self._page, self._settings = context, context.page, context.settings
        self._snapshot: Snapshot | None = None
        context.on("export", self._open)
        context.on("export-csv", self._save_table)
        context.on("export-json", self._save_results)
        context.on("export-clip", self._save_clip)

    def update(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._page.set("run-name", text=_describe(snapshot))
        if self._settings.playing:
            return
        recipe = snapshot.recipe
        note = "" if isinstance(recipe.graph.source, str) else _OWN_GRAPH
        note += _BROKEN if recipe.fault else _SAME
        command = report.command(snapshot, self._settings.burn_in)
        if recipe.fault and self._settings.mystery:
            command, note = "", "The command would name the mistake, so it is left out."
        self._page.set("export-command", value=command)
        self._page.set("export-note", text=note)
        self._page.set("export-from", text=f"{snapshot.picture.step:,}")

    def _open(self, _value: object) -> None:
        """It pauses the run, so that all the files tell of the same moment."""
        self._settings.playing = False
        self._context.driver.submit(Simulation.stop_hurrying)
        steps = math.ceil(min(self._settings.speed * _CLIP_SECONDS, MAX_STEPS))
        self._page.set("export-steps", value=str(steps))

    def _save_table(self, place: str) -> None:
        plot = self._context.plots.get(place)
        if plot is None or not (table := plot.table()):
            raise InputError("That plot has no data yet.")
        self._context.download(f"{place}.csv", lambda _: csv_text(table))

    def _save_results(self, _value: object) -> None:
        if snapshot := self._snapshot:
            settings = self._settings
            chosen = {part: choice_text(getattr(settings, name)) for part, name in CHOICES.items()}
            text = report.results_text(snapshot, chosen, settings.burn_in)
            self._context.download("results.json", lambda _: text)

    def _save_clip(self, text: str) -> None:
        steps = whole_number(text.replace(",", ""), "The animation's steps", 1, MAX_STEPS)
        if (snapshot := self._snapshot) is None:
            return

        def clip(simulation: Simulation) -> str:
            stretch = record(simulation.scene, simulation.cursor.twin(), steps)
            title, speed = _describe(snapshot), self._settings.speed
            return animation_page(stretch, title=title, pair=simulation.run.pairs[0], speed=speed)

        self._context.download("worm.html", clip)


def _describe(snapshot: Snapshot) -> str:
    recipe = snapshot.recipe
    origin = f"seed\N{NO-BREAK SPACE}{recipe.seed}" if snapshot.on_chain else "an uploaded trace"
    broken = ", broken on purpose" if recipe.fault else ""
    return f"{snapshot.scene.graph.name} at β = {snapshot.beta:.4g}, {origin}{broken}"
