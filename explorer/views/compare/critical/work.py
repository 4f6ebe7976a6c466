"""The sweep behind the panel. A class that asks for the same one shares it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from explorer.choices.critical_form import CriticalRequest
from explorer.exports.critical_charts import SweepFindings
from explorer.views.compare.sweep_graphs import graphs_of
from explorer.visitor.shared_work import SharedAnswer, SoFar
from kernel.sweeps import ExactCurves, Sweep, exact_curves, make_plan, run_sweep

_ANALYSIS_SECONDS = 0.5
_REST_PER_ANALYSIS = 5


@dataclass(frozen=True, eq=False)
class SweepSoFar:
    """A sweep so far, and its findings, which may be a few points behind it."""

    sweep: Sweep
    exact: list[ExactCurves]
    findings: SweepFindings

    @property
    def behind(self) -> bool:
        return len(self.findings.sweep.rows) < len(self.sweep.rows)

    def caught_up(self) -> "SweepSoFar":
        """The same, with the findings of every point. It may take a second or two."""
        return replace(self, findings=SweepFindings(self.sweep, self.exact))


class _Everybody:
    """Shared work is kept by its subject, and a sweep is not of any visitor's graph."""


_EVERYBODY = _Everybody()


class SharedSweep:
    def __init__(self, wake: Callable[[], object]) -> None:
        self._shared = SharedAnswer(measure, wake, clock=time.monotonic)
        self.leave = self._shared.leave

    def at(self, request: CriticalRequest) -> SoFar[SweepSoFar]:
        return self._shared.at(_EVERYBODY, request)


def measure(
    _subject: object, request: CriticalRequest, report: Callable[[SweepSoFar], bool]
) -> SweepSoFar:
    plan = make_plan(
        graphs_of(request.specs),
        temperature=request.temperatures,
        measure="all",
        algorithm=request.algorithm,
        rel_error=request.rel_error,
    )
    assert plan.axis is not None
    exact: list[ExactCurves] = []
    empty = Sweep(plan, request.seed, [])
    measured, due = SweepSoFar(empty, exact, SweepFindings(empty, exact)), 0.0
    for graph in plan.graphs:
        if report(measured):
            return measured
        exact.append(exact_curves(graph, plan.axis, plan.measured))

    def take(so_far: Sweep) -> bool:
        nonlocal measured, due
        measured, began = replace(measured, sweep=so_far), time.monotonic()
        if measured.behind and (so_far.complete or began > due):
            measured, now = measured.caught_up(), time.monotonic()
            due = now + max(_ANALYSIS_SECONDS, _REST_PER_ANALYSIS * (now - began))
        return report(measured)

    run_sweep(plan, seed=request.seed, threads=1, progress=take)
    return measured
