"""Check a trace or a log from somebody's own program, and play a trace in the debugger."""

import html
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from explorer.choices.settings import GraphChoice, Upload
from explorer.exports import commands
from explorer.views.debug.log_plots import LogPlots
from explorer.views.uploads import Receiver
from explorer.views.view import Changes, Context
from explorer.visitor.background import Task
from explorer.visitor.scene import PAGE_LIMITS
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel.checking import LogReport, Report, UnfitError, check_file
from kernel.debugger import TraceTimeline
from kernel.model import Model

_LIMITS = replace(PAGE_LIMITS, file_bytes=256 << 20)

_Outcome = Report | LogReport | UnfitError | None


class TraceView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._snapshot: Snapshot | None = None
        self._checking: Task[_Outcome] = context.task()
        self._upload = Upload("", b"")
        self._log = LogPlots(context)
        Receiver(context, "trace", _LIMITS, self._receive)
        context.on("trace-play", self._play_or_leave)
        context.on("trace-offer", self._take_offer)
        context.commands["traces"] = self._command

    def update(self, snapshot: Snapshot) -> None:
        page, checking, self._snapshot = self._page, self._checking, snapshot
        if self._changed("model", snapshot.scene, snapshot.model.beta):
            page.set(
                "trace-model", text=f"{snapshot.scene.graph.name} at β = {snapshot.model.beta:.6g}"
            )
            self._check()
        outcome = checking.value
        if self._changed("outcome", outcome, checking.busy, checking.problem, self._upload.name):
            self._show(outcome)
        label = "Back to our chain" if snapshot.origin.file else "Play it in the debugger"
        page.set("trace-play", text=label, hidden=not isinstance(outcome, Report))

    def _show(self, outcome: _Outcome) -> None:
        page, name, offer = (
            self._page,
            self._upload.name,
            None if outcome is None else outcome.offer,
        )
        status = _summary(outcome) or self._checking.problem
        page.set("trace-help", hidden=isinstance(outcome, LogReport))
        waiting = f"Checking {name}…" if self._checking.busy else ""
        page.set("trace-status", text=f"{name}: {status}" if status else waiting)
        page.set("trace-offer", text=f"Check it {offer}", hidden=offer is None)
        findings, notes = [], []
        if isinstance(outcome, Report | LogReport):
            # The button stands for the offer's advice, and the notice has the graph's warnings.
            said = *outcome.graph.warnings, offer and offer.advice
            findings, notes = list(outcome.findings), [w for w in outcome.warnings if w not in said]
        page.set("trace-findings", html=_items(findings))
        page.set("trace-notes", html=_items(notes))
        self._log.show(outcome if isinstance(outcome, LogReport) else None)

    def _command(self) -> str:
        snapshot, checked = self._snapshot, isinstance(self._checking.value, Report | LogReport)
        return commands.check(snapshot, self._upload.name) if snapshot and checked else ""

    def _receive(self, upload: Upload) -> None:
        self._upload = replace(upload, name=upload.name or "trace.csv")
        self._check()
        self._driver.submit(Simulation.leave_trace)

    def _check(self) -> None:
        if self._snapshot is None or not self._upload.name:
            return
        data, graph, beta = self._upload.data, self._snapshot.scene.graph, self._snapshot.model.beta

        def check(progress: Callable[[Any], bool]) -> _Outcome:
            if progress(None):  # the slider has moved on
                return None
            try:
                return check_file(data, graph, beta, _LIMITS, progress)
            except UnfitError as error:
                return error.with_traceback(None)

        self._checking.start(check)

    def _take_offer(self, _value: object) -> None:
        outcome, recipe = self._checking.value, self._driver.recipe
        if self._snapshot and outcome is not None and (offer := outcome.offer):
            graph = GraphChoice(offer.graph) if offer.graph else recipe.graph
            self._driver.request(
                replace(recipe, graph=graph, beta=offer.beta or self._snapshot.model.beta)
            )

    def _play_or_leave(self, _value: object) -> None:
        if self._snapshot is None or not isinstance(report := self._checking.value, Report):
            return
        self._settings.playing = False
        if self._snapshot.origin.file:
            self._driver.submit(Simulation.leave_trace)
            return
        trace, name = report.trace, self._upload.name
        flips = TraceTimeline(
            Model(report.graph, report.beta), trace.steps, trace.edges, trace.start.edges
        )
        self._driver.submit(lambda simulation: simulation.play_trace(flips, name))


def _items(sentences: Iterable[str]) -> str:
    return "".join(f"<li>{html.escape(sentence)}</li>" for sentence in sentences)


def _summary(outcome: _Outcome) -> str:
    if isinstance(outcome, Report):
        moves = "every move is legal" if outcome.valid else "it has an illegal move"
        verdicts = f"sampling π: {outcome.stationary}; the paper's matrix: {outcome.transitions}"
        return " ".join((f"{moves}; {verdicts}.", *outcome.caveats))
    if isinstance(outcome, LogReport):
        model = f"the Ising model on {outcome.graph.name} at β = {outcome.beta:.6g}"
        verdict = {
            "agrees": f"{'what was tested' if outcome.partial else 'it'} agrees with {model}.",
            "differs": f"it differs from {model}.",
            "undecided": f"undecided, against {model}.",
        }[outcome.stationary]
        return " ".join((verdict, *outcome.caveats))
    return outcome.reason if outcome else ""
