"""The proven bounds beside what is observed: a table, and one logarithmic axis."""

import math
from functools import partial

from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, FAINT, GREEN, INK, chart, power_of_ten_labels
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel import InputError

_KINDS = ("observed", "exact", "proven")
_ROWS = {
    "t_rel": "t_rel",
    "t_mix_from_empty": "t_mix(∅)",
    "burn_in_chi": "burn-in τ",
    "samples_chi": "N for χ",
    "samples_g": "N for g",
}
_GUARANTEE = "exact: a guarantee from the exact t_rel, not an exact count"
_NOTES = {
    "t_rel": "observed: the longest τ_int + ½, which estimates a floor under t_rel",
    "samples_chi": _GUARANTEE,
    "samples_g": f"{_GUARANTEE}; proven: only for pairs up to k apart",
}


@Blueprint
def _figure() -> figure:
    """Exponents on a linear axis: the bounds can be too large for a float."""
    plot = chart("", y_range=list(_ROWS.values())[::-1])
    plot.xaxis.formatter = power_of_ten_labels(is_exponent=True)
    plot.xaxis.ticker.update(min_interval=1, desired_num_ticks=6)
    observed, exact, proven = (source(kind, "row", "exponent") for kind in _KINDS)
    plot.segment(0, "row", "exponent", "row", source=proven, color=FAINT, line_width=4)
    plot.scatter("exponent", "row", source=proven, marker="square", size=11, color=INK)
    plot.scatter("exponent", "row", source=exact, marker="diamond", size=18, color=GREEN)
    plot.scatter("exponent", "row", source=observed, size=10, color=BLUE)
    return plot


class BoundsView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._notice = context.page, context.settings, context.notice
        self._answers = context.answers
        self._changed = Changes()
        self._steps: dict[str, dict[str, float]] = {kind: {} for kind in _KINDS}
        self._choices: dict[str, object] = {}
        self._plot = context.plot("bounds", _figure)
        self._plot.table = self._table
        context.on("k-follow", lambda _: self._settings.param.update(k=None))

    def update(self, snapshot: Snapshot) -> None:
        settings, statistics = self._settings, snapshot.statistics
        choices = settings.epsilon, settings.delta
        model = snapshot.bounds, snapshot.scene, snapshot.beta
        if self._changed("proven", *model, *choices, settings.k, snapshot.distance):
            self._show_proven(snapshot)
            self._show_k(snapshot.distance)
        if self._changed("observed", statistics, *choices):
            self._show("observed", snapshot.observed_costs(*choices))
        exact = dict(self._answers.costs("bounds", snapshot, *choices))
        if snapshot.distance == 0:  # g(u, u) is 1, and takes no samples
            exact.pop("samples_g", None)
        if self._changed("exact", exact):
            self._show("exact", exact)
            self._page.set("exact-n-note", hidden="samples_chi" not in exact)

    def _show(self, kind: str, steps: dict[str, float]) -> None:
        self._steps[kind] = steps
        for name in notation.BOUND_NAMES:
            self._page.set(
                f"{kind}-{name}", text=notation.count(steps[name]) if name in steps else ""
            )
        shown = [name for name in _ROWS if name in steps]
        exponents = [round(math.log10(max(steps[name], 1)), 1) for name in shown]
        self._plot.fill(kind, row=[_ROWS[name] for name in shown], exponent=exponents)

    def _show_k(self, distance: int) -> None:
        page, settings = self._page, self._settings
        k = settings.k_for(distance)
        self._choices = {"epsilon": settings.epsilon, "delta": settings.delta}
        self._choices |= {"k": k, "pair_distance": distance}
        page.set("k-used", text=f"{k:,}")
        page.set("k-note", hidden=settings.k is None, data_uncovered=k < distance)
        page.set("k-note-text", text=describe_k(k, distance))

    def _show_proven(self, snapshot: Snapshot) -> None:
        speed, proven = snapshot.scene.steps_per_second, self._proven(snapshot)
        self._show("proven", proven)
        for name in notation.BOUND_NAMES:
            time = notation.duration(proven[name], speed) if name in proven else ""
            self._page.set(f"time-{name}", text=time)
        if proven and "samples_g" not in proven:
            self._page.set("proven-samples_g", text="too large")
        rate = f"The proven steps at {notation.count(speed)} steps a second, on one core"
        self._page.set("machine-speed", title=rate)
        self._plot.set_range("x", 0, 1.04 * math.log10(max(proven.values(), default=10)))

    def _proven(self, snapshot: Snapshot) -> dict[str, float]:
        """Only N for g depends on k, so the others outlive a k that is refused."""
        if snapshot.bounds is None:
            return {}
        settings, names = self._settings, list(notation.BOUND_NAMES)
        bounds = partial(
            snapshot.bounds, snapshot.scene.graph, snapshot.beta, settings.epsilon, settings.delta
        )
        try:
            found = bounds(settings.k_for(snapshot.distance))
        except InputError as error:
            self._notice.complain(str(error))
            found = bounds(0)
            names.remove("samples_g")
        return {name: getattr(found, name) for name in names}

    def _table(self) -> Columns:
        names = notation.BOUND_NAMES
        return {
            "quantity": names,
            **{kind: map(steps.get, names) for kind, steps in self._steps.items()},
            **{choice: [value] * len(names) for choice, value in self._choices.items()},
            "note": map(_NOTES.get, names),
        }


def describe_k(k: int, distance: int) -> str:
    if k < distance:
        return f"k = {k:,} is below d(u,v) = {distance:,}: the bound does not cover this pair."
    return f"k = {k:,} covers this pair, as d(u,v) = {distance:,}."
