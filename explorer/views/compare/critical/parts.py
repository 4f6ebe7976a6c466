"""What the panel's views have in common: a place for a chart, and a slider."""

import re
from collections.abc import Callable
from functools import partial

from explorer.exports.chart import Chart
from explorer.text.critical_words import shortfall, sweep_in_words
from explorer.views.view import Context
from kernel.sweeps import Sweep
from kernel.text import real_number, reworded

_NOTE = "Bars and bands are at 95%."
_FIELDS = {"rel-error": "the error", "algorithm": "the sampler", "measure": "the plot"}
_COMMANDS_WORDS = {
    ", or raise --steps": "",
    "torus:8 torus:16 torus:32": "8 16 32",
    "These graphs are taken to be one family.*": "These graphs have no side, so their size is n.",
}


class ChartPlace:
    def __init__(self, context: Context, name: str, keyed: bool = True) -> None:
        self._page, self._plot = context.page, context.plot(name)
        self._key = f"{name}-key" if keyed else None

    def show(
        self, chart: Chart, columns: tuple[str, str], file_name: str, sweep: Sweep, note: str = ""
    ) -> None:
        """`columns` name x and y in its table. Its exports name the sweep, and add the `note`."""
        plot = self._plot
        chart.show_in(plot)
        plot.table = partial(chart.table, *columns)
        plot.subtitle, plot.source = [sweep_in_words(sweep), note], shortfall(sweep)
        plot.file_name = file_name.replace("_", "-")
        self._page.set(plot.place, data_title=chart.title, aria_label=chart.title)
        if self._key:
            self._page.set(self._key, html=chart.key())
            self._page.set(plot.place, data_note=_NOTE)


class Slider:
    """It is never told a value that came from it: by then it may have moved on."""

    def __init__(self, context: Context, name: str, moved: Callable[[float], object]) -> None:
        self._page, self._name, self._moved = context.page, name, moved
        self._stands: tuple[float, ...] = ()
        context.on(name, self._move)

    def show(self, value: float, text: str, low: float, high: float, step: float) -> None:
        page, name = self._page, self._name
        page.set(f"{name}-text", text=text)
        page.set(name, aria_valuetext=text)
        if self._stands != (low, high, step, value):
            self._stands = low, high, step, value
            page.set(name, scale=self._stands)

    def _move(self, text: object) -> None:
        value = real_number(text, "A slider's value")
        self._stands = *self._stands[:3], value
        self._page.set(self._name, scale=None)
        self._moved(value)


def on_the_form(message: str) -> str:
    """A message of the kernel's, with the form's fields in the place of flags."""
    for pattern, words in _COMMANDS_WORDS.items():
        message = re.sub(pattern, words, message)
    return reworded(message, lambda flag, value: value or _FIELDS.get(flag))
