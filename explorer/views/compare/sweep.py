"""Sweeps over β and over size, drawn as their points arrive."""

import importlib
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from explorer.browser.plots import serialised
from explorer.choices.settings import Settings
from explorer.choices.sweep_form import read_fraction, read_range, read_specs
from explorer.exports import commands
from explorer.exports.tables import Table, estimate_columns
from explorer.text.critical_words import shortfall
from explorer.text.sweep_words import chi_growth, mixing_growth, time_growth
from explorer.views.compare.sweep_graphs import graphs_of, reading_flags
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer, Task
from explorer.visitor.snapshot import Snapshot
from kernel import Estimate, InputError
from kernel.runs import OBSERVABLES
from kernel.sweeps import (
    MIXING_TIMES,
    ExactCurves,
    Sweep,
    exact_curves,
    fit_scaling,
    make_plan,
    run_sweep,
)
from kernel.text import AUTO

_SIDES = ("left", "right")
_REDRAW_SECONDS = 1.5
_REST_PER_DRAWING = 3  # or on a busy machine the drawing starves the sampling
_MOST_EDGES_TO_MIX = 20_000  # no larger crowd reaches equilibrium in its steps
_PLOTTING = "explorer.exports.sweep_plots"
_FORM = [name for name in Settings.param if name.startswith("sweep_")]


class _Chart(NamedTuple):
    title: str
    file_name: str


_AGAINST_BETA = (
    _Chart("Susceptibility against β", "sweep-chi-against-beta"),
    _Chart("Energy per vertex against β", "sweep-energy-against-beta"),
)
_AGAINST_SIZE = (
    _Chart("Critical χ against size", "sweep-chi-against-size"),
    _Chart("Critical τ_int against size", "sweep-tau-against-size"),
)
_OF_MIXING = (
    _Chart("Relaxation time against size", "sweep-t-rel-against-size"),
    _Chart("Mixing time from empty against size", "sweep-t-mix-against-size"),
)
_CHARTS = {"beta": _AGAINST_BETA, "critical": _AGAINST_SIZE, "mixing": _OF_MIXING}
_BETA_KEY = "95% bands; hollow markers are provisional. Bold lines are exact; dotted is β critical."
_SIZE_KEY = "95% bands; hollow markers are provisional, and left out of the dashed fits."


class _Request(NamedTuple):
    specs: list[str]
    betas: str
    algorithm: str
    rel_error: float
    seed: int
    mode: str

    def command(self) -> str:
        words = ["--beta", self.betas, "--algorithm", self.algorithm, "--seed", self.seed]
        if self.mode == "mixing":
            words.append("--mixing")
        words += reading_flags(self.specs)
        return commands.line("sweep", *self.specs, *words, "--rel-error", self.rel_error)

    def __str__(self) -> str:
        each = f"each point to ±{100 * self.rel_error:g}% in χ"
        each = "at β critical, δ = ¼" if self.mode == "mixing" else each
        return f"{', '.join(self.specs)}; {self.algorithm}, seed {self.seed}, {each}"


class _Shown(NamedTuple):
    """The plots and the fits are of `drawn`, which may be a few points behind the sweep."""

    sweep: Sweep
    drawn: Sweep | None = None
    plots: tuple[str, ...] = ()
    fits: tuple[str, ...] = ("", "")


class SweepView:
    """A sweep is shown only beside the form and the seed that it was started with."""

    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._task: Task[_Shown] = context.task()
        self._changed = Changes()
        self._request: _Request | None = None  # the latest; the form may have changed since
        self._form: dict[str, object] = {}  # as it was then
        self._stopped = False
        self._plots = [context.plot(f"sweep-{side}") for side in _SIDES]
        self._loading = Answer(importlib.import_module, context.driver.redraw)
        context.on("sweep-start", self._start_or_stop)
        context.on("sweep-back", self._restore_form)
        context.commands["sweep"] = self._command

    def update(self, snapshot: Snapshot) -> None:
        page, task, mode = self._page, self._task, self._settings.sweep_mode
        if self._settings.compare_panel == "sweep":
            self._loading.at(_PLOTTING)  # HoloViews takes seconds, so begin while the form is read
        self._settings.sweep_algorithm = self._sampler()
        page.set("sweep-algorithm-auto", disabled=mode != "beta")
        page.set("sweep-range", hidden=mode != "beta")
        page.set("sweep-sampling", hidden=mode == "mixing")
        shown: _Shown | None = task.value or task.progress
        done, total = (len(shown.sweep.rows), len(shown.sweep.plan.points)) if shown else (0, 1)
        page.set("sweep-start", text="Stop the sweep" if task.busy else "Start the sweep")
        page.set("sweep-progress", hidden=not task.busy, value=round(done / total, 3))
        current = self._is_current()
        status = self._status(shown) if current or task.busy else ""
        page.set("sweep-status", text=status, data_problem=bool(task.problem))
        page.set("sweep-back", hidden=current or shown is None or bool(task.problem))
        drawn, subject = shown.drawn if shown and current else None, ""
        if self._request and drawn:
            ran = self._request._replace(algorithm=drawn.samplers)
            subject = "; ".join(filter(None, (str(ran), shortfall(drawn))))
        page.set("sweep-subject", text=subject)
        for name, plot in zip(_SIDES, self._plots, strict=True):
            page.set(f"sweep-{name}-empty", hidden=drawn is not None)
            page.set(plot.place, hidden=drawn is None)  # it may still hold the last sweep
        self._caption(mode, shown.fits if shown and drawn else ("", ""))
        if shown and drawn and self._changed("plots", shown.plots):
            for plot, text, fit in zip(self._plots, shown.plots, shown.fits, strict=True):
                plot.replace(text)
                plot.table, plot.subtitle = partial(_table, drawn), [subject, fit]
                plot.source = shortfall(drawn)

    def _read_form(self) -> _Request:
        form, mode = self._settings, self._settings.sweep_mode
        specs, betas = read_specs(form.sweep_family, form.sweep_sizes), "critical"
        if mode == "beta":
            betas = read_range(form.sweep_from, form.sweep_to, form.sweep_count)
        algorithm = "worm" if mode == "mixing" else self._sampler()
        rel_error = read_fraction(form.sweep_error)
        return _Request(specs, betas, algorithm, rel_error, self._driver.recipe.seed, mode)

    def _is_current(self) -> bool:
        """Whether the form and the seed still ask for the latest sweep."""
        try:
            return self._read_form() == self._request
        except InputError:
            return False

    def _restore_form(self, _value: object) -> None:
        self._settings.param.update(**self._form)
        if self._request and self._request.seed != self._driver.recipe.seed:
            self._driver.request(replace(self._driver.recipe, seed=self._request.seed))

    def _command(self) -> str:
        on_show = self._is_current() and not self._task.problem
        return self._request.command() if self._request and on_show else ""

    def _sampler(self) -> str:
        """Times are counted in steps, so they must be of one sampler at every size."""
        chosen, mode = self._settings.sweep_algorithm, self._settings.sweep_mode
        return "worm" if chosen == AUTO and mode != "beta" else chosen

    def _caption(self, mode: str, fits: tuple[str, ...]) -> None:
        page, charts, key = self._page, _CHARTS[mode], _BETA_KEY if mode == "beta" else _SIZE_KEY
        for name, plot, chart, fit in zip(_SIDES, self._plots, charts, fits, strict=True):
            plot.file_name = chart.file_name
            page.set(plot.place, data_title=chart.title, aria_label=chart.title, data_note=key)
            page.set(f"sweep-{name}-heading", text=chart.title)
            page.set(f"sweep-{name}-fit", text=fit, hidden=mode == "beta")
        for each in _CHARTS:
            page.set(f"sweep-key-{each}", hidden=each != mode)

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
        if self._task.busy:
            self._stopped = True
            self._task.stop()
        else:
            self._request, self._stopped = self._read_form(), False
            self._form = {name: getattr(self._settings, name) for name in _FORM}
            self._task.start(partial(_sweep, self._request))
        self._driver.redraw()


def _sweep(request: _Request, report: Callable[[_Shown], bool]) -> _Shown:
    """It takes one core, and leaves the others to the page and to other visitors."""
    specs, betas, algorithm, rel_error, seed, mode = request
    graphs, mixing = graphs_of(specs), mode == "mixing"
    if mixing and (largest := graphs[-1]).m > _MOST_EDGES_TO_MIX:
        raise InputError(
            f"{largest.name} has {largest.m:,} edges; for the mixing times, "
            f"the limit is {_MOST_EDGES_TO_MIX:,}."
        )
    plan = make_plan(graphs, betas, algorithm=algorithm, rel_error=rel_error, mixing=mixing)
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
    from explorer.exports.sweep_plots import figures  # slow to import

    plots = tuple(map(serialised, figures(sweep, curves)))
    if sweep.plan.betas:
        return _Shown(sweep, sweep, plots)
    found = fit_scaling(sweep)
    fits = tuple(mixing_growth(found, name) for name in found.mixing)
    return _Shown(sweep, sweep, plots, fits or (chi_growth(found), time_growth(found)))


def _table(sweep: Sweep) -> Table:
    rows = sweep.rows
    table: dict[str, list[Any]] = {
        "graph": [row["graph_name"] for row in rows],
        "n": [row["graph"]["n"] for row in rows],
        "beta": [row["beta"] for row in rows],
        "reliable": [int(row["reliable"]) for row in rows],
        **{name: [row[name] for row in rows] for name in ("algorithm", "seed", "steps")},
    }
    # With "auto", the samplers and so their series may differ from row to row.
    series = dict.fromkeys(name for row in rows for name in row["autocorrelation"])
    if sweep.plan.mixing:
        table["mixing_reliable"] = [int(row["mixing_reliable"]) for row in rows]
    names = (name for name in (*OBSERVABLES, *MIXING_TIMES) if name in rows[0])
    quantities = {name: [row[name] for row in rows] for name in names} | {
        f"tau_int_{name}": [row["autocorrelation"].get(name, {}).get("tau_int", {}) for row in rows]
        for name in series
    }
    for name, estimates in quantities.items():
        columns = estimate_columns([Estimate(**estimate) for estimate in estimates])
        table |= {f"{name}_{part}": column for part, column in columns.items()}
    return table
