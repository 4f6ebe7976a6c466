"""The proven bounds beside what is observed: a table, and one logarithmic axis."""

import math
from functools import partial

from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, Columns, source
from explorer.browser.plotting import BLUE, FAINT, GREEN, INK, chart, power_of_ten_labels
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.shared_crowd import CrowdSoFar
from explorer.visitor.shared_mode import ModeSoFar
from explorer.visitor.snapshot import Snapshot
from kernel import Estimate, InputError
from kernel.relaxation import observed_times

_KINDS = ("observed", "exact", "proven")
_ROWS = {
    "t_rel": "t_rel",
    "t_mix_from_empty": "t_mix(∅)",
    "burn_in_chi": "burn-in τ",
    "samples_chi": "N for χ",
    "samples_g": "N for g",
}
_OF_THE_CROWD = ("t_mix_from_empty", "t_mix", "burn_in_chi", "burn_in_g")
_NONE = CrowdSoFar(), ModeSoFar()
_GUARANTEE = "exact: a guarantee from the exact t_rel, not an exact count"
_NOTES = {
    **dict.fromkeys(("t_rel", *_OF_THE_CROWD), "observed: it estimates a lower bound"),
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
        self._times: dict[str, Estimate] = {}
        self._choices: dict[str, object] = {}
        self._plot = context.plot("bounds", _figure)
        self._plot.table = self._table
        context.on("k-follow", lambda _: self._settings.param.update(k=None))

    def update(self, snapshot: Snapshot) -> None:
        settings, answers, statistics = self._settings, self._answers, snapshot.statistics
        choices = settings.epsilon, settings.delta
        model = snapshot.bounds, snapshot.scene, snapshot.model.beta
        if self._changed("proven", *model, *choices, settings.k, snapshot.distance):
            self._show_proven(snapshot)
            self._show_k(snapshot.distance)
        # The crowd and the mode are of the paper's chain, and would flatter a broken one.
        own = snapshot.bounds is not None and not snapshot.origin.estimates
        crowd, mode = (answers.crowd(snapshot), answers.slowest_mode(snapshot)) if own else _NONE
        if self._changed("times", crowd.crowd, mode, settings.delta):
            t_rel = mode.mode.t_rel if mode.done or mode.mode.reliable else None
            self._times = observed_times(crowd.crowd, t_rel, settings.delta)
        waiting = own and not (crowd.crowd or crowd.problem)
        if self._changed("observed", statistics, *choices, self._times, waiting, mode):
            self._show_observed(snapshot.observed_costs(*choices), waiting, mode.mode.reliable)
        exact = dict(answers.costs("bounds", snapshot, *choices))
        if exact and (worst := answers.worst_mixing_time(snapshot, settings.delta)) is not None:
            exact["t_mix"] = worst
        if snapshot.distance == 0:  # g(u, u) is 1, and takes no samples
            exact.pop("samples_g", None)
        if self._changed("exact", exact):
            self._show_exact(exact)

    def _show_observed(self, costs: dict[str, float], waiting: bool, settled: bool) -> None:
        """Until the slowest mode is known, the run's own longest τ_int stands for t_rel."""
        times = self._times
        texts = {name: notation.roughly(cost) for name, cost in costs.items()}
        texts |= dict.fromkeys(_OF_THE_CROWD if waiting else (), "…")
        texts |= {name: notation.observed(time) for name, time in times.items()}
        if provisional := "t_rel" in times and not settled:
            texts["t_rel"] += " ?"
        steps = costs | {name: time.value or time.low or 0 for name, time in times.items()}
        self._show("observed", steps, texts)
        self._page.set("observed-doubt", hidden=not provisional)
        for name in ("t_rel", *_OF_THE_CROWD):
            valued = times[name].value is not None if name in times else name in costs
            self._page.set(f"observed-{name}", data_floor=valued)

    def _show_exact(self, steps: dict[str, float]) -> None:
        self._show(
            "exact",
            steps,
            {name: "–" for name in notation.BOUND_NAMES if steps and name not in steps},
        )
        self._page.set("bounds-table", data_exact=bool(steps))
        self._page.set("bounds-exact-key", hidden=not steps)
        self._page.set("exact-n-note", hidden="samples_chi" not in steps)
        for name in ("samples_chi", "samples_g"):
            self._page.set(f"exact-{name}", data_guarantee=name in steps)

    def _show(
        self, kind: str, steps: dict[str, float], texts: dict[str, str] | None = None
    ) -> None:
        self._steps[kind] = steps
        texts = {name: notation.count(count) for name, count in steps.items()} | (texts or {})
        for name in notation.BOUND_NAMES:
            self._page.set(f"{kind}-{name}", text=texts.get(name, ""))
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
            snapshot.bounds,
            snapshot.scene.graph,
            snapshot.model.beta,
            settings.epsilon,
            settings.delta,
        )
        try:
            found = bounds(settings.k_for(snapshot.distance))
        except InputError as error:
            self._notice.complain(str(error))
            found = bounds(0)
            names.remove("samples_g")
        return {name: getattr(found, name) for name in names}

    def _table(self) -> Columns:
        names, times = notation.BOUND_NAMES, self._times
        floors = {name for name, time in times.items() if time.value is None}
        notes = _NOTES | dict.fromkeys(floors, "observed: at least this; it was out of reach")
        return {
            "quantity": names,
            **{kind: map(steps.get, names) for kind, steps in self._steps.items()},
            **{choice: [value] * len(names) for choice, value in self._choices.items()},
            "note": map(notes.get, names),
            "observed_stderr": [times[name].stderr if name in times else None for name in names],
        }


def describe_k(k: int, distance: int) -> str:
    if k < distance:
        return f"k = {k:,} is below d(u,v) = {distance:,}: the bound does not cover this pair."
    return f"k = {k:,} covers this pair, as d(u,v) = {distance:,}."
