"""The panel's form and its sweep, which starts by itself and follows the form."""

from functools import partial
from typing import Protocol

from explorer.choices.as_text import read_choice
from explorer.choices.critical_form import FIELDS, FRESH, CriticalRequest, filled_in, read_form
from explorer.exports import commands
from explorer.exports.critical_charts import SweepFindings
from explorer.text.critical_words import sweep_in_words
from explorer.views.compare.critical.collapse import Collapsing
from explorer.views.compare.critical.curves import CrossingView, Curves
from explorer.views.compare.critical.histograms import Histograms
from explorer.views.compare.critical.parts import on_the_form
from explorer.views.compare.critical.work import SharedSweep, SweepSoFar
from explorer.views.compare.sweep_graphs import reading_flags
from explorer.views.view import Context
from explorer.visitor.background import Answer
from explorer.visitor.shared_work import SoFar
from explorer.visitor.snapshot import Snapshot
from kernel import InputError


class _Way(Protocol):
    def show(self, findings: SweepFindings) -> None: ...


class CriticalView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._sweep = SharedSweep(self._hear_news)
        self._catching_up = Answer(SweepSoFar.caught_up, self._driver.redraw)
        self._request: CriticalRequest | None = None
        self._so_far: SoFar[SweepSoFar] = SoFar()
        self._stopped = self._has_measured = False
        self._ways: dict[str, _Way] = {
            "curves": Curves(context),
            "crossing": CrossingView(context),
            "collapse": Collapsing(context),
            "histograms": Histograms(context),
        }
        for name in FIELDS:
            context.on(name.replace("_", "-"), partial(self._type, name))
        context.on("critical-family", self._choose_family)
        context.on("critical-stop", self._stop_or_restart)
        context.commands["critical"] = self._command

    def update(self, snapshot: Snapshot) -> None:
        page, settings = self._page, self._settings
        if settings.compare_panel != "critical":
            return
        problem = self._follow_form()
        self._ask()
        measured, done, failure = self._so_far
        problem = problem or on_the_form(failure or "")
        if measured and measured.behind and self._stopped:
            measured = self._catching_up.at(measured) or measured
        drawn = measured.findings.sweep if measured else None
        count, total = (len(drawn.rows), len(drawn.plan.points)) if drawn else (0, 1)
        running = self._request is not None and not (done or self._stopped)
        status = f"{count} of {total} points" if measured else "Preparing…" * running
        if running and not count and not self._has_measured:
            status += " (the first time, it compiles)"
        self._has_measured |= count > 0
        if self._stopped:
            behind = measured and measured.behind and not self._catching_up.problem
            status = "Drawing the last points…" if behind else f"Stopped: {status or 'no points'}"
        page.set("critical-status", text=problem or ("Finished: " * done + status))
        page.set("critical-status", data_problem=bool(problem))
        page.set("critical-progress", hidden=not running, value=round(count / total, 3))
        page.set("critical-stop", text="Stop" if running else "Start again")
        page.set("critical-stop", hidden=not (running or self._stopped))
        page.set("panel-critical", data_empty=measured is None)
        page.set("critical-subject", text=sweep_in_words(drawn) if drawn else "")
        if measured:
            self._ways[settings.critical_view].show(measured.findings)

    def _follow_form(self) -> str:
        """Returns what is wrong with a form that a link has filled in. It then has no sweep."""
        family, request, problem = self._settings.critical_family, None, ""
        self._page.set("critical-family", value=family)
        for name, text in zip(FIELDS, filled_in(family, self._texts()), strict=True):
            self._page.set(name.replace("_", "-"), value=text)
        try:
            request = self._read_form()
        except InputError as error:
            problem = str(error)
        if request != self._request:
            self._request, self._so_far, self._stopped = request, SoFar(), False
        return problem

    def _texts(self, **typed: object) -> list[str]:
        return [str(typed.get(name, getattr(self._settings, name))) for name in FIELDS]

    def _read_form(self, **typed: object) -> CriticalRequest:
        family, algorithm = self._settings.critical_family, self._settings.critical_algorithm
        return read_form(family, self._texts(**typed), algorithm, self._driver.recipe.seed)

    def _ask(self) -> None:
        if self._request and not (self._stopped or self._so_far.done):
            self._so_far = self._sweep.at(self._request)

    def _hear_news(self) -> None:
        """It asks again from any tab, so that the sweep goes on until the visitor has gone."""
        if self._driver.running:
            self._ask()
            self._driver.redraw_in_turn()

    def _type(self, name: str, text: object) -> None:
        typed = {name: read_choice(name, str(text).strip())}
        if self._request:  # a form that is wrong already is mended one box at a time
            self._read_form(**typed)
        self._settings.param.update(**typed)
        self._driver.redraw()

    def _choose_family(self, text: object) -> None:
        family = read_choice("critical_family", str(text))
        self._settings.param.update(**FRESH, critical_family=family)

    def _stop_or_restart(self, _value: object) -> None:
        self._stopped = not (self._stopped or self._so_far.done)
        if self._stopped:
            self._sweep.leave()
        self._driver.redraw()

    def _command(self) -> str:
        if self._request is None or self._so_far.problem:
            return ""
        specs, temperatures, algorithm, rel_error, seed = self._request
        words = ("--temperature", temperatures, "--measure", "all", "--algorithm", algorithm)
        more = ("--seed", seed, *reading_flags(specs), "--rel-error", rel_error)
        return commands.line("sweep", *specs, *words, *more)
