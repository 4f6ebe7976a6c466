"""The congestion, and the ladder from what is observed to what is proven."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from bokeh.core.properties import value
from bokeh.models import Span
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint, source
from explorer.browser.plotting import (
    BLUE,
    FAINT,
    FONT,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    chart,
    power_of_ten_labels,
)
from explorer.text import notation
from explorer.views.proof.subject import Subject
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer
from explorer.visitor.snapshot import Snapshot
from kernel.graphs import Graph
from kernel.model import Model
from kernel.runs import OBSERVED_STEPS, Ladder, find_ladder, observed_rung
from kernel.theory import Routes

_RUNGS = {
    "observed": ("τ_int + ½", "circle", 12, BLUE),
    "t_rel": ("t_rel", "diamond", 17, GREEN),
    "by_paths": ("4Lφ", "triangle", 15, ORANGE),
    "proven": ("4Δmn⁴", "square", 12, INK),
}
_BETAS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0)

_routes = lru_cache(2)(Routes)


@lru_cache(128)
def _ladder(model: Model) -> Ladder:
    return find_ladder(model, _routes(model.graph))


def _sweep(graph: Graph, report: Callable[[Any], bool]) -> None:
    found: tuple[Ladder, ...] = ()
    for beta in _BETAS:
        found += (_ladder(Model(graph, beta)),)
        if report(found):
            return


def _show_powers(axis: Any) -> None:
    axis.formatter = power_of_ten_labels(is_exponent=True)
    axis.ticker.update(min_interval=1, desired_num_ticks=8)


@Blueprint
def _rungs_figure() -> figure:
    plot = chart("lazy steps", y_range=[each[0] for each in _RUNGS.values()])
    _show_powers(plot.xaxis)
    plot.yaxis.update(major_label_text_font_size="15px", major_label_text_color=INK)
    gaps = source("gaps", "row", "low", "high", "label")
    plot.segment("low", "row", "high", "row", source=gaps, color=FAINT, line_width=9)
    font = {"text_font": value(FONT), "text_font_size": "15px", "text_color": INK}
    plot.text("high", "row", "label", source=gaps, x_offset=13, text_baseline="middle", **font)
    for name, (_, marker, size, colour) in _RUNGS.items():
        mark = source(name, "row", "exponent")
        plot.scatter("exponent", "row", source=mark, marker=marker, size=size, color=colour)
    return plot


@Blueprint
def _curves_figure() -> figure:
    plot = chart("β (the run's is dashed)", min_border_left=40)
    _show_powers(plot.yaxis)
    for name, (_, marker, size, colour) in _RUNGS.items():
        line = source(name, "beta", "exponent")
        plot.line("beta", "exponent", source=line, color=colour, line_width=2)
        plot.scatter("beta", "exponent", source=line, marker=marker, size=0.65 * size, color=colour)
    dashes = {"line_color": MUTED, "line_dash": "dashed"}
    plot.add_layout(Span(name="beta", location=0, dimension="height", **dashes))
    return plot


class LadderPart:
    """`follow` shows the path from I to F at its flip of an edge."""

    def __init__(self, context: Context, follow: Callable[[Subject, int, int, int], None]) -> None:
        self._page, self._follow = context.page, follow
        self._changed = Changes()
        self._answer, self._sweep = Answer(_ladder, context.driver.redraw), context.task()
        self._shown: tuple[Subject, Ladder] | None = None
        self._axis = context.plot("rungs", _rungs_figure)
        self._curves = context.plot("rungs-by-beta", _curves_figure)
        context.on("proof-follow", self._follow_heaviest)

    def update(self, snapshot: Snapshot, subject: Subject) -> None:
        page, graph = self._page, subject.graph
        found = self._answer.at(Model(graph, snapshot.model.beta))
        page.set("proof-working", text=self._answer.problem or "Following every path…")
        page.set("proof-working", hidden=found is not None)
        if found is None:
            return
        if self._changed("sweep", graph):
            self._sweep.start(partial(_sweep, graph))
        if self._changed("congestion", subject, found):
            self._shown = subject, found
            self._show_congestion(subject, found)
        live = subject.is_run_by(snapshot.scene) and snapshot.bounds and not snapshot.recipe.fault
        observed = observed_rung(snapshot.statistics.result) if live else found.observed
        origin = "the running chain" if live else f"a run of {notation.count(OBSERVED_STEPS)} steps"
        page.set("proof-observed-in", text=origin)
        if self._changed("rungs", found, observed):
            self._show_rungs(found, observed)
        if self._changed("curves", found, self._sweep.progress):
            self._show_curves(found, self._sweep.progress or ())

    def _show_congestion(self, subject: Subject, found: Ladder) -> None:
        page, paths = self._page, found.congestion
        worst = paths.bottleneck
        page.set("proof-bottleneck", html=subject.figure.of_transition(worst))
        page.set("proof-phi", text=f"{paths.phi:,.2f}")
        page.set("proof-phi-bound", text=f"{found.proven_phi:,}")
        page.set("proof-longest", text=str(paths.longest_path))
        page.set("proof-longest-bound", text=str(subject.graph.m))
        page.set(
            "proof-crossing",
            text=f"It {'adds' if worst.adds else 'removes'} {subject.figure.edge_name(worst.edge)},"
            f" and carries {paths.crossing:,} of the {paths.paths:,} paths.",
        )

    def _show_rungs(self, found: Ladder, observed: float | None) -> None:
        steps = {name: getattr(found, name) for name in _RUNGS} | {"observed": observed}
        gaps: dict[str, list[Any]] = {"row": [], "low": [], "high": [], "label": []}
        below = None
        for name, (row, *_) in _RUNGS.items():
            rung = steps[name]
            factor = f"× {notation.count(rung / below)}" if rung and below else ""
            self._page.set(f"proof-{name}", text=notation.count(rung) if rung else "not yet")
            self._page.set(f"proof-{name}-slack", text=factor)
            if rung:
                self._axis.fill(name, row=[row], exponent=[math.log10(rung)])
                cells = row, math.log10(below or rung), math.log10(rung), notation.count(rung)
                for column, cell in zip(gaps.values(), cells, strict=True):
                    column.append(cell)
            else:
                self._axis.fill(name)
            below = rung
        self._axis.fill("gaps", gaps)
        self._axis.table = lambda: {"rung": steps, "steps": steps.values()}
        self._axis.set_range("x", 0, 1.4 * math.log10(found.proven))

    def _show_curves(self, found: Ladder, sweep: tuple[Ladder, ...]) -> None:
        self._curves.table = lambda: {
            name: [getattr(each, name) for each in sweep] for name in ("beta", *_RUNGS)
        }
        for name in _RUNGS:
            known = [each for each in sweep if getattr(each, name)]
            exponents = [math.log10(getattr(each, name)) for each in known]
            self._curves.fill(name, beta=[each.beta for each in known], exponent=exponents)
        self._curves.put("beta", location=found.beta)
        self._curves.set_range("x", 0, 1.02 * _BETAS[-1])
        self._curves.set_range("y", 0, 1.08 * math.log10(found.proven))

    def _follow_heaviest(self, _value: Any) -> None:
        if self._shown:
            subject, paths = self._shown[0], self._shown[1].congestion
            self._follow(subject, *paths.heaviest, paths.bottleneck.edge)
