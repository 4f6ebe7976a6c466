"""Sweeps over β and over size, drawn as their points arrive."""

import importlib
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from explorer.background import Answer, Task
from explorer.plots import serialised
from explorer.scene import PAGE_LIMITS
from explorer.snapshot import Snapshot
from explorer.sweep_form import read_percentage, read_range, read_specs
from explorer.sweep_words import chi_growth, time_growth
from explorer.tables import Table, estimate_columns
from explorer.views.view import Changes, Context
from kernel import Estimate, InputError
from kernel.graphs.families import graph_from_spec
from kernel.graphs.graph import Graph
from kernel.graphs.simplify import connected
from kernel.sweeps.curves import ExactCurves, exact_curves
from kernel.sweeps.plan import make_plan
from kernel.sweeps.scaling import scaling
from kernel.sweeps.sweep import Sweep, run_sweep

_SIDES = ("left", "right")
_REDRAW_SECONDS = 1.5
_REST_PER_DRAWING = 3  # or on a busy machine the drawing starves the sampling
_PLOTTING = "explorer.sweep_plots"
_HEADINGS = {
    False: ("Susceptibility against β", "Energy against β"),
    True: ("χ against size", "τ_int against size"),
}


class _Shown(NamedTuple):
    """The plots and the fits may be a few points behind the sweep."""

    sweep: Sweep
    plots: tuple[str, ...] = ()
    fits: tuple[str, ...] = ()


class SweepView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._task: Task[_Shown] = context.task()
        self._changed = Changes()
        self._stopped = False
        self._plots = [context.plot(f"sweep-{side}") for side in _SIDES]
        self._loading = Answer(importlib.import_module, context.driver.redraw)
        context.on("sweep-start", self._start_or_stop)

    def update(self, snapshot: Snapshot) -> None:
        page, task, critical = self._page, self._task, self._settings.sweep_mode == "critical"
        if self._settings.compare_panel == "sweep":
            self._loading.at(_PLOTTING)  # HoloViews takes seconds, so begin while the form is read
        page.set("sweep-range", hidden=critical)
        shown: _Shown | None = task.value or task.progress
        done, total = (len(shown.sweep.rows), len(shown.sweep.plan.points)) if shown else (0, 1)
        page.set("sweep-start", text="Stop the sweep" if task.busy else "Start the sweep")
        page.set("sweep-progress", hidden=not task.busy, value=round(done / total, 3))
        page.set("sweep-status", text=self._status(shown), data_problem=bool(task.problem))
        for name in _SIDES:
            page.set(f"sweep-{name}-empty", hidden=bool(shown and shown.plots))
        if shown is None or not shown.plots:
            self._caption(critical)
        elif self._changed("plots", shown.plots):
            for plot, text in zip(self._plots, shown.plots, strict=True):
                plot.replace(text)
                plot.table = partial(_table, shown.sweep)
            self._caption(shown.sweep.plan.betas is None, *shown.fits)

    def _caption(self, critical: bool, *fits: str) -> None:
        headings = _HEADINGS[critical]
        for name, heading, fit in zip(_SIDES, headings, fits or ("", ""), strict=True):
            self._page.set(f"sweep-{name}-heading", text=heading)
            self._page.set(f"sweep-{name}-fit", text=fit, hidden=not critical)
        self._page.set("sweep-key-beta", hidden=critical)
        self._page.set("sweep-key-critical", hidden=not critical)

    def _status(self, shown: _Shown | None) -> str:
        if self._task.problem:
            return self._task.problem
        if shown is None:
            return "Preparing…" if self._task.busy else "Stopped." if self._stopped else ""
        sweep = shown.sweep
        points = f"{len(sweep.rows)} of {len(sweep.plan.points)} points"
        if self._task.busy:
            return points
        return f"{'Finished' if sweep.complete else 'Stopped'}: {points}, seed {sweep.seed}."

    def _start_or_stop(self, _value: object) -> None:
        self._stopped = self._task.busy
        if self._task.busy:
            self._task.stop()
        else:
            form = self._settings
            specs, betas = read_specs(form.sweep_family, form.sweep_sizes), "critical"
            if form.sweep_mode == "beta":
                betas = read_range(form.sweep_from, form.sweep_to, form.sweep_count)
            request = specs, betas, form.sweep_algorithm, read_percentage(form.sweep_error) / 100
            self._task.start(partial(_sweep, *request, self._driver.recipe.seed))
        self._driver.redraw()


def _sweep(
    specs: list[str],
    betas: str,
    algorithm: str,
    rel_error: float,
    seed: int,
    report: Callable[[_Shown], bool],
) -> _Shown:
    """It takes one core, and leaves the others to the page and to other visitors."""
    plan = make_plan(_graphs(specs), betas, algorithm=algorithm, rel_error=rel_error)
    shown, curves = _Shown(Sweep(plan, seed, [])), []
    for graph in plan.graphs:
        if report(shown):
            return shown
        if plan.betas:
            curves.append(exact_curves(graph, plan.betas))
    drawn_rows, next_drawing = 0, 0.0

    def show(so_far: Sweep, last: bool = False) -> bool:
        nonlocal shown, drawn_rows, next_drawing
        shown = shown._replace(sweep=so_far)
        if len(so_far.rows) > drawn_rows and (last or time.monotonic() > next_drawing):
            began = time.monotonic()
            shown, drawn_rows = _drawn(so_far, curves), len(so_far.rows)
            now = time.monotonic()
            next_drawing = now + max(_REDRAW_SECONDS, _REST_PER_DRAWING * (now - began))
        return report(shown)

    show(run_sweep(plan, seed=seed, threads=1, progress=show), last=True)
    return shown


def _drawn(sweep: Sweep, curves: list[ExactCurves]) -> _Shown:
    """HoloViews takes half a second, so this runs in the task, where it holds up no visitor."""
    from explorer.sweep_plots import figures  # slow to import

    plots = tuple(map(serialised, figures(sweep, curves)))
    if sweep.plan.betas:
        return _Shown(sweep, plots)
    found = scaling(sweep)
    return _Shown(sweep, plots, (chi_growth(found), time_growth(found)))


def _table(sweep: Sweep) -> Table:
    rows = sweep.rows
    table: dict[str, list[Any]] = {
        "graph": [row["graph_name"] for row in rows],
        "n": [row["graph"]["n"] for row in rows],
        "beta": [row["beta"] for row in rows],
        "reliable": [int(row["reliable"]) for row in rows],
    }
    series = rows[0]["autocorrelation"]
    quantities = {name: [row[name] for row in rows] for name in ("chi", "energy")} | {
        f"tau_int_{name}": [row["autocorrelation"][name]["tau_int"] for row in rows]
        for name in series
    }
    for name, estimates in quantities.items():
        columns = estimate_columns([Estimate(**estimate) for estimate in estimates])
        table |= {f"{name}_{part}": column for part, column in columns.items()}
    return table


def _graphs(specs: list[str]) -> list[Graph]:
    """The largest first, to refuse it promptly. The page's limits hold for all of them together."""
    graphs: list[Graph] = []
    for spec in reversed(specs):
        graphs.insert(0, connected(graph_from_spec(spec, 0, PAGE_LIMITS), True))
        if sum(graph.m for graph in graphs) > PAGE_LIMITS.edges:
            raise InputError(f"The graphs together have over {PAGE_LIMITS.edges:,} edges.")
    return graphs
