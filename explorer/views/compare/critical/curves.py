"""Any observable against the temperature, and the crossing of the Binder cumulants."""

from explorer.exports.critical_charts import SweepFindings
from explorer.text.critical_words import OBSERVABLE_WORDS, for_size
from explorer.views.compare.critical.parts import ChartPlace, on_the_form
from explorer.views.view import Changes, Context

_DRIFT = "The errors allow for the crossing's drift from size to size."
_WAITING = "The points so far show no clear crossing."


class Curves:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._changed = context.page, context.settings, Changes()
        self._place = ChartPlace(context, "curves")

    def show(self, findings: SweepFindings) -> None:
        settings = self._settings
        if settings.critical_observable not in findings.names:
            settings.critical_observable = next(iter(OBSERVABLE_WORDS))
        name, axis = settings.critical_observable, settings.critical_axis
        if not self._changed("chart", findings, name, axis):
            return
        self._place.show(
            findings.curves(name, axis), (axis, name), f"{name}-against-{axis}", findings.sweep
        )
        for each in OBSERVABLE_WORDS:
            self._page.set(f"about-{each}", hidden=each != name)
            self._page.set(f"critical-observable-{each}", disabled=each not in findings.names)


class CrossingView:
    """The plot of the Binder cumulants where they cross."""

    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._changed = context.page, context.settings, Changes()
        self._place = ChartPlace(context, "crossing")

    def show(self, findings: SweepFindings) -> None:
        page, found = self._page, findings.critical
        axis, close = self._settings.critical_axis, self._settings.crossing_close
        if not self._changed("chart", findings, axis, close):
            return
        words = found.in_words() if found else ""
        chart = findings.crossing(axis, close)
        self._place.show(chart, (axis, "binder"), "binder-crossing", findings.sweep, words)
        page.set("crossing-found", hidden=found is None)
        notes = " ".join(map(on_the_form, findings.caveats)) or _DRIFT
        if not findings.sweep.complete:
            notes = f"From the points so far. {_DRIFT}" if found else _WAITING
        page.set("crossing-note", text=notes)
        if found:
            known, nu = findings.known_temperature, findings.known_exponents.get("ν")
            known = 1 / known if known and axis == "beta" else known
            page.set("crossing-point", text=str(getattr(found, axis)))
            page.set("crossing-point-name", text="β_c" if axis == "beta" else "T_c")
            page.set("crossing-nu", text=str(found.nu))
            page.set("crossing-nu-name", text=for_size("ν", found.variable))
            page.set("crossing-known-point", text=f"known: {known:.6g}" if known else "")
            page.set("crossing-known-nu", text=f"known: {nu}" if nu else "")
