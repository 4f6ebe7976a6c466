"""The histograms of M and H, for one size at one of the sweep's temperatures."""

from explorer.choices.as_text import read_choice
from explorer.exports.critical_charts import SweepFindings
from explorer.views.compare.critical.parts import ChartPlace, Slider
from explorer.views.view import Changes, Context


class Histograms:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._changed = context.page, context.settings, Changes()
        self._places = {
            name: ChartPlace(context, f"histogram-{name}", keyed=False)
            for name in ("magnetisation", "energy")
        }
        self._slider = Slider(context, "histogram-temperature", self._drag)
        self._temperatures: list[float] = []
        context.on("histogram-size", self._choose)

    def show(self, findings: SweepFindings) -> None:
        page, settings = self._page, self._settings
        wanted = settings.histogram_size, settings.histogram_temperature
        if not self._changed("charts", findings, wanted):
            return
        sizes = [round(size) for size in findings.sizes]
        measured = [place for place, rows in enumerate(findings.rows) if rows]
        place = sizes.index(wanted[0]) if wanted[0] in sizes else max(measured, default=0)
        options = (
            f'<option value="{size}"{" selected" * (size == sizes[place])}>'
            f"{findings.variable} = {size}</option>"
            for size in sizes
        )
        page.set("histogram-size", html="".join(options))

        values = self._temperatures = findings.axis.values()
        temperature = min(values, key=lambda value: abs(value - (wanted[1] or values[-1])))
        number, words = values.index(temperature), f"T = {temperature:.4g}"
        self._slider.show(number, words, 0, len(values) - 1, 1)
        point = place * len(values) + number
        row = next((row for row in findings.rows[place] if row["point"] == point), None)
        doubt = "" if row and row["reliable"] else "This point has not settled."
        page.set("histogram-note", text=doubt if row else "This point has not been measured yet.")
        said = f"{findings.labels[place]} at {words}. {doubt}"
        for name, chart in findings.histograms(place, point).items():
            file_name = f"{name}-histogram-{findings.variable}{sizes[place]}-T{temperature:.4g}"
            self._places[name].show(chart, (name, "density"), file_name, findings.sweep, said)

    def _drag(self, number: float) -> None:
        if 0 <= number < len(self._temperatures):
            self._settings.histogram_temperature = float(f"{self._temperatures[int(number)]:.6g}")

    def _choose(self, text: object) -> None:
        self._settings.histogram_size = read_choice("histogram_size", str(text))
