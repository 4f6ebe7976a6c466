"""Sweeps over β and over size, drawn as their points arrive."""

import importlib
import re
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from bokeh.models import Column, Plot

from explorer.background import Answer, Task
from explorer.scene import PAGE_LIMITS
from explorer.settings import with_point
from explorer.snapshot import Snapshot
from explorer.sweep_words import chi_growth, time_growth
from explorer.views.view import Changes, Context
from kernel.chains.samplers import SAMPLERS
from kernel.errors import InputError, quoted
from kernel.graphs.families import graph_from_spec
from kernel.graphs.graph import Graph
from kernel.graphs.simplify import connected
from kernel.inputs import real_number, whole_number
from kernel.sweeps.curves import ExactCurves, exact_curves
from kernel.sweeps.plan import make_plan, read_betas
from kernel.sweeps.scaling import scaling
from kernel.sweeps.sweep import Sweep, run_sweep

SWEEP_PLOTS = ("sweep_left", "sweep_right")

_MAX_SIZES, _MAX_BETAS = 8, 100
_REDRAW_SECONDS = 1.5
_REST_PER_DRAWING = 3  # or on a busy machine the drawing starves the sampling
_PLOTTING = "explorer.sweep_plots"


class _Family(NamedTuple):
    """A spec with a gap for the size, and defaults that suit a lecture's patience."""

    label: str
    spec: str
    sizes: str
    betas: tuple[str, str]
    critical_sizes: str


_FAMILIES = {
    "square": _Family("square torus", "torus:{0}", "4 8 16 32", ("0.3", "0.6"), "6 8 12 16 24 32"),
    "cubic": _Family("cubic torus", "torus:{0}x{0}x{0}", "4 6 8", ("0.15", "0.3"), "4 6 8 12"),
    "grid": _Family("open grid", "grid:{0}", "4 8 16", ("0.3", "0.7"), "8 12 16 24 32"),
    "triangular": _Family("triangular", "triangular:{0}", "4 8 16", ("0.18", "0.38"), "6 8 12 24"),
    "honeycomb": _Family("honeycomb", "honeycomb:{0}", "4 8 16", ("0.45", "0.9"), "4 6 8 12 16"),
    "complete": _Family("complete", "complete:{0}", "8 16 32", ("0.01", "0.25"), "16 32 64 128"),
    "regular": _Family("3-regular", "regular:3,{0}", "16 64 256", ("0.3", "0.9"), "32 64 128 256"),
}
_CHOICES = {"family": [*_FAMILIES], "algorithm": [*SAMPLERS], "mode": ["beta", "critical"]}
_HEADINGS = {
    False: ("Susceptibility against β", "Energy against β"),
    True: ("χ against size", "τ_int against size"),
}


class _Shown(NamedTuple):
    """The plots and the fits may be a few points behind the sweep."""

    sweep: Sweep
    plots: tuple[Plot, ...] = ()
    fits: tuple[str, ...] = ()


class SweepView:
    def __init__(self, context: Context) -> None:
        self.figures = {name: Column(sizing_mode="stretch_both") for name in SWEEP_PLOTS}
        self._page, self._driver = context.page, context.driver
        self._task: Task[_Shown] = context.task()
        self._changed = Changes()
        self._stopped = False
        self._form = {"mode": "beta", "family": "square", "algorithm": "worm"}
        self._form |= {"count": "13", "error": "2"}
        self._page.set("sweep-family", html=_options({k: f.label for k, f in _FAMILIES.items()}))
        self._page.set("sweep-algorithm", html=_options({name: name for name in SAMPLERS}))
        self._fill_defaults()
        for name in self._form:
            context.on(f"sweep-{name}", partial(self._edit, name))
        context.on("sweep-start", self._start_or_stop)
        # HoloViews takes seconds to load, so that begins while the visitor reads the form.
        loading = Answer(importlib.import_module, context.driver.redraw)
        context.on("compare-panel", lambda name: name == "sweep" and loading.at(_PLOTTING))

    def update(self, snapshot: Snapshot) -> None:
        page, task = self._page, self._task
        shown: _Shown | None = task.value or task.progress
        done, total = (len(shown.sweep.rows), len(shown.sweep.plan.points)) if shown else (0, 1)
        page.set("sweep-start", text="Stop the sweep" if task.busy else "Start the sweep")
        page.set("sweep-progress", hidden=not task.busy, value=round(done / total, 3))
        page.set("sweep-status", text=self._status(shown), data_problem=bool(task.problem))
        for name in ("left", "right"):
            page.set(f"sweep-{name}-empty", hidden=bool(shown and shown.plots))
        if shown is None or not shown.plots:
            self._caption(self._form["mode"] == "critical")
        elif self._changed("plots", shown.plots):
            for place, plot in zip(self.figures.values(), shown.plots, strict=True):
                place.children = [plot]
            self._caption(shown.sweep.plan.betas is None, *shown.fits)

    def _caption(self, critical: bool, *fits: str) -> None:
        headings = _HEADINGS[critical]
        for name, heading, fit in zip(("left", "right"), headings, fits or ("", ""), strict=True):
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

    def _edit(self, name: str, value: object) -> None:
        if name in _CHOICES and value not in _CHOICES[name]:
            raise InputError(f"Unknown {name} {quoted(value)}.")
        self._form[name] = str(value)
        self._page.set(f"sweep-{name}", value=str(value))  # a default may have overwritten it
        if name in ("mode", "family"):
            self._fill_defaults()
        self._driver.redraw()

    def _fill_defaults(self) -> None:
        family, critical = _FAMILIES[self._form["family"]], self._form["mode"] == "critical"
        self._form["sizes"] = family.critical_sizes if critical else family.sizes
        self._form["from"], self._form["to"] = family.betas
        self._form["error"] = "0.7" if critical else "2"
        for name in ("sizes", "from", "to", "count", "error"):
            self._page.set(f"sweep-{name}", value=self._form[name])
        self._page.set("sweep-range", hidden=critical)

    def _start_or_stop(self, _value: object) -> None:
        self._stopped = self._task.busy
        if self._task.busy:
            self._task.stop()
        else:
            form = self._form
            request = self._specs(), self._betas(), form["algorithm"], self._rel_error()
            self._task.start(partial(_sweep, *request, self._driver.recipe.seed))
        self._driver.redraw()

    def _specs(self) -> list[str]:
        words = re.findall(r"[^\s,;]+", self._form["sizes"])
        if not 0 < len(words) <= _MAX_SIZES:
            raise InputError(f"Give from 1 to {_MAX_SIZES} sizes, such as 8 16 32.")
        sizes = sorted({whole_number(word, "A size", 2) for word in words})
        return [_FAMILIES[self._form["family"]].spec.format(size) for size in sizes]

    def _betas(self) -> str:
        form = self._form
        if form["mode"] == "critical":
            return "critical"
        count = whole_number(form["count"], "The number of points", 1, _MAX_BETAS)
        return str(read_betas(f"{with_point(form['from'])}:{with_point(form['to'])}:{count}"))

    def _rel_error(self) -> float:
        percent = real_number(with_point(self._form["error"]), "The error")
        if not 0 < percent < 100:
            raise InputError(f"The error must be between 0 and 100%, not {percent:g}%.")
        return percent / 100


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

    if sweep.plan.betas:
        return _Shown(sweep, figures(sweep, curves))
    found = scaling(sweep)
    return _Shown(sweep, figures(sweep, curves), (chi_growth(found), time_growth(found)))


def _graphs(specs: list[str]) -> list[Graph]:
    """The largest first, to refuse it promptly. The page's limits hold for all of them together."""
    graphs: list[Graph] = []
    for spec in reversed(specs):
        graphs.insert(0, connected(graph_from_spec(spec, 0, PAGE_LIMITS), True))
        if sum(graph.m for graph in graphs) > PAGE_LIMITS.edges:
            raise InputError(f"The graphs together have over {PAGE_LIMITS.edges:,} edges.")
    return graphs


def _options(labels: dict[str, str]) -> str:
    return "".join(f'<option value="{value}">{label}</option>' for value, label in labels.items())
