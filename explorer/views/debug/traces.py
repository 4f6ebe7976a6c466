"""Check a trace from somebody's own program, and play it in the debugger."""

import html
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from explorer.choices.settings import Upload
from explorer.exports import commands
from explorer.views.uploads import Receiver
from explorer.views.view import Changes, Context
from explorer.visitor.background import Task
from explorer.visitor.scene import PAGE_LIMITS
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel.checking import Report, check_trace, read_trace
from kernel.debugger import TraceTimeline

_LIMITS = replace(PAGE_LIMITS, file_bytes=256 << 20)


class TraceView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._snapshot: Snapshot | None = None
        self._checking: Task[tuple[Report, TraceTimeline]] = context.task()
        self._name = ""
        Receiver(context, "trace", _LIMITS, self._check)
        context.on("trace-play", self._play_or_leave)
        context.commands["traces"] = self._command

    def update(self, snapshot: Snapshot) -> None:
        page, checking, self._snapshot = self._page, self._checking, snapshot
        if self._changed("model", snapshot.scene, snapshot.beta):
            checking.forget()  # a trace means nothing on another graph, or at another β
            page.set("trace-model", text=f"{snapshot.scene.graph.name} at β = {snapshot.beta:.6g}")
        report = checking.value[0] if checking.value else None
        status = f"Checking {self._name}…" if checking.busy else checking.problem or ""
        page.set(
            "trace-status",
            text=f"{self._name}: {_summary(report)}" if report is not None else status,
        )
        findings = report.findings if report is not None else ()
        page.set("trace-findings", html="".join(f"<li>{html.escape(f)}</li>" for f in findings))
        label = "Back to our chain" if snapshot.origin.file else "Play it in the debugger"
        page.set("trace-play", text=label, hidden=report is None)

    def _command(self) -> str:
        snapshot = self._snapshot
        return commands.check(snapshot, self._name) if snapshot and self._checking.value else ""

    def _check(self, upload: Upload) -> None:
        if self._snapshot is None:
            return
        graph, beta, self._name = self._snapshot.scene.graph, self._snapshot.beta, upload.name

        def check(progress: Callable[[Any], bool]) -> tuple[Report, TraceTimeline]:
            trace = read_trace(upload.data, graph, _LIMITS)
            report = check_trace(trace, graph, beta, progress)
            return report, TraceTimeline(graph, beta, trace.steps, trace.edges)

        self._checking.start(check)
        self._driver.submit(Simulation.leave_trace)

    def _play_or_leave(self, _value: object) -> None:
        if self._snapshot is not None and self._checking.value:
            trace, name = self._checking.value[1], self._name or "trace.csv"
            self._settings.playing = False
            if self._snapshot.origin.file:
                self._driver.submit(Simulation.leave_trace)
            else:
                self._driver.submit(lambda simulation: simulation.play_trace(trace, name))


def _summary(report: Report) -> str:
    moves = "every move is legal" if report.valid else "it has an illegal move"
    return f"{moves}; sampling π: {report.stationary}; the paper's matrix: {report.transitions}."
