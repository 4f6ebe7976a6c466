"""The Export dialog. The browser makes the images itself."""

import math
from functools import partial

from explorer.browser.plots import Plot
from explorer.choices.as_text import CHOICES, choice_text
from explorer.exports import report
from explorer.exports.animation import MAX_STEPS, animation_page, record
from explorer.exports.film import film
from explorer.exports.tables import csv_text
from explorer.views.frame.repeating import Repeating
from explorer.views.frame.subtitles import Subtitle, kept_lines, subtitle
from explorer.views.view import Context
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel import InputError
from kernel.text import whole_number

_CLIP_SECONDS = 20
_NO_DATA = "That plot has no data yet."


class ExportView:
    def __init__(self, context: Context) -> None:
        self._context, self._page, self._settings = context, context.page, context.settings
        self._snapshot: Snapshot | None = None
        self._repeating = Repeating(context)
        context.on("export", self._open)
        for kind in ("png", "svg"):
            context.on(f"export-{kind}", partial(self._save_image, kind))
        context.on("export-csv", self._save_table)
        context.on("export-json", self._save_results)
        context.on("export-clip", self._save_clip)

    def update(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        if self._settings.playing:
            return
        self._repeating.show(snapshot)
        self._page.set("export-estimates", text=snapshot.origin.title)
        self._page.set("export-picture", text=snapshot.origin.picture or "the picture")
        self._page.set("export-from", text=f"{snapshot.picture.step:,}")

    def _open(self, _value: object) -> None:
        """It pauses the run, so that all the files tell of the same moment."""
        self._settings.playing = False
        self._context.driver.submit(Simulation.stop_hurrying)
        if self._snapshot:
            steps = self._snapshot.tempo.speed(self._settings) * _CLIP_SECONDS
            most = min(MAX_STEPS, self._snapshot.tempo.longest)
            self._page.set("export-steps", value=str(math.ceil(min(steps, most))))

    def _save_image(self, kind: str, place: str) -> None:
        plot = self._plot_at(place)
        lines = [line for line in self._subtitle(place).lines if line]
        if kept := self._context.kept.run:
            lines += kept_lines(place, kept)
        image = {"id": plot.place, "name": plot.file_name, "kind": kind, "lines": lines}
        self._page.call("saveImage", image)

    def _save_table(self, place: str) -> None:
        plot = self._plot_at(place)
        if not (table := plot.table()):
            raise InputError(_NO_DATA)
        source = self._subtitle(place).source
        self._context.download(f"{plot.file_name}.csv", lambda _: csv_text(table, source))

    def _plot_at(self, place: str) -> Plot:
        if place not in self._context.plots:
            raise InputError(_NO_DATA)
        return self._context.plots[place]

    def _subtitle(self, place: str) -> Subtitle:
        plot = self._context.plots[place]
        if plot.subtitle or self._snapshot is None:
            return Subtitle(plot.subtitle, plot.source)
        exact = self._context.answers.values(self._snapshot)
        return subtitle(place, self._snapshot, self._settings, exact)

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
            scene, timeline = simulation.scene, simulation.cursor.timeline
            stretch = record(scene, timeline.twin(), steps) if timeline else film(simulation, steps)
            title, speed = snapshot.origin.title, snapshot.tempo.speed(self._settings)
            return animation_page(stretch, title=title, pair=simulation.run.pairs[0], speed=speed)

        self._context.download("worm.html", clip)
