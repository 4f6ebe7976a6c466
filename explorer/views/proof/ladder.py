"""The congestion, and the ladder from what is observed to what is proven."""

import math
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

from bokeh.core.properties import value
from bokeh.models import Span

from explorer import notation
from explorer.background import Answer
from explorer.snapshot import Snapshot
from explorer.views.plotting import (
    BLUE,
    FAINT,
    FONT,
    GREEN,
    INK,
    MUTED,
    ORANGE,
    chart,
    power_of_ten_labels,
    set_range,
)
from explorer.views.proof.subject import Subject
from explorer.views.view import Changes, Context
from kernel.graphs.graph import Graph
from kernel.theory.congestion import Routes
from kernel.theory.ladder import OBSERVED_STEPS, Ladder, ladder, observed_rung

_RUNGS = {
    "observed": ("τ_int + ½", "circle", 12, BLUE),
    "t_rel": ("t_rel", "diamond", 17, GREEN),
    "by_paths": ("4Lφ", "triangle", 15, ORANGE),
    "proven": ("4Δmn⁴", "square", 12, INK),
}
_BETAS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.25, 1.5, 2.0)

_routes = lru_cache(2)(Routes)


@lru_cache(128)
def _ladder(graph: Graph, beta: float) -> Ladder:
    return ladder(graph, beta, _routes(graph))


def _sweep(graph: Graph, report: Callable[[Any], bool]) -> None:
    found: tuple[Ladder, ...] = ()
    for beta in _BETAS:
        found += (_ladder(graph, beta),)
        if report(found):
            return


class LadderPart:
    """`follow` shows the path from I to F at its flip of an edge."""

    def __init__(self, context: Context, follow: Callable[[Subject, int, int, int], None]) -> None:
        self._page, self._follow = context.page, follow
        self._changed = Changes()
        self._answer, self._sweep = Answer(_ladder, context.driver.redraw), context.task()
        self._shown: tuple[Subject, Ladder] | None = None
        self._axis = axis = chart("lazy steps", y_range=[each[0] for each in _RUNGS.values()])
        self._curves = curves = chart("β (the run's is dashed)", min_border_left=40)
        for scale in (axis.xaxis, curves.yaxis):
            scale.formatter = power_of_ten_labels(is_exponent=True)
            scale.ticker.update(min_interval=1, desired_num_ticks=8)
        axis.yaxis.update(major_label_text_font_size="15px", major_label_text_color=INK)
        self._gaps = context.page.source("row", "low", "high", "label")
        gaps = self._gaps.model
        axis.segment("low", "row", "high", "row", source=gaps, color=FAINT, line_width=9)
        font: dict[str, Any] = {"text_font": value(FONT), "text_font_size": "15px"}
        axis.text("high", "row", "label", source=gaps, x_offset=13, text_baseline="middle", **font)
        self._marks = {name: context.page.source("row", "exponent") for name in _RUNGS}
        self._lines = {name: context.page.source("beta", "exponent") for name in _RUNGS}
        for name, (_, marker, size, colour) in _RUNGS.items():
            mark, line = self._marks[name].model, self._lines[name].model
            axis.scatter("exponent", "row", source=mark, marker=marker, size=size, color=colour)
            curves.line("beta", "exponent", source=line, color=colour, line_width=2)
            style: dict[str, Any] = {"marker": marker, "size": 0.65 * size, "color": colour}
            curves.scatter("beta", "exponent", source=line, **style)
        self._beta = Span(location=0, dimension="height", line_color=MUTED, line_dash="dashed")
        curves.add_layout(self._beta)
        self.figures = {"proof_ladder": axis, "proof_sweep": curves}
        context.on("proof-follow", self._follow_heaviest)

    def update(self, snapshot: Snapshot, subject: Subject) -> None:
        page, graph = self._page, subject.graph
        found = self._answer.at(graph, snapshot.beta)
        page.set("proof-working", text=self._answer.problem or "Following every path…")
        page.set("proof-working", hidden=found is not None)
        if found is None:
            return
        if self._changed("sweep", graph):
            self._sweep.start(partial(_sweep, graph))
        if self._changed("congestion", subject, found):
            self._shown = subject, found
            self._show_congestion(subject, found)
        live = subject.is_run_by(snapshot.scene) and snapshot.recipe.fault is None
        observed = observed_rung(snapshot.statistics.result) if live else found.observed
        source = "the running chain" if live else f"a run of {notation.count(OBSERVED_STEPS)} steps"
        page.set("proof-observed-in", text=source)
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
                self._marks[name].fill(row=[row], exponent=[math.log10(rung)])
                cells = row, math.log10(below or rung), math.log10(rung), notation.count(rung)
                for column, cell in zip(gaps.values(), cells, strict=True):
                    column.append(cell)
            else:
                self._marks[name].fill()
            below = rung
        self._gaps.fill(gaps)
        set_range(self._page, self._axis.x_range, 0, 1.4 * math.log10(found.proven))

    def _show_curves(self, found: Ladder, sweep: tuple[Ladder, ...]) -> None:
        for name, line in self._lines.items():
            known = [each for each in sweep if getattr(each, name)]
            exponents = [math.log10(getattr(each, name)) for each in known]
            line.fill(beta=[each.beta for each in known], exponent=exponents)
        self._page.put(self._beta, location=found.beta)
        set_range(self._page, self._curves.x_range, 0, 1.02 * _BETAS[-1])
        set_range(self._page, self._curves.y_range, 0, 1.08 * math.log10(found.proven))

    def _follow_heaviest(self, _value: Any) -> None:
        if self._shown:
            subject, paths = self._shown[0], self._shown[1].congestion
            self._follow(subject, *paths.heaviest, paths.bottleneck.edge)
