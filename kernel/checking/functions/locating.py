"""Check a running chain on one graph at one β, and map where it is off."""

from collections.abc import Callable
from typing import NamedTuple

from kernel.checking.functions.battery import TrialRunner
from kernel.checking.functions.judging import report_on
from kernel.checking.functions.misfit import Misfit, MisfitMap
from kernel.checking.functions.report import ChainReport
from kernel.checking.functions.stream import processor_time
from kernel.model.ising import Model
from kernel.programs import Runner
from kernel.runs.estimation import Progress

_KEPT_SHARE = 0.8  # of a check's run, after its burn-in
_LONGER = 10
_BATCH, _POLL_SECONDS = 1024, 0.2


class Located(NamedTuple):
    """A check, and a map of the graph's own edges, whichever way its bonds were counted."""

    report: ChainReport
    misfit: MisfitMap | None  # unless the states were too few, or too much alike


def check_and_locate(
    runner: Runner,
    model: Model,
    seed: int,
    seconds: float,
    progress: Callable[[Progress], object] | None = None,
    effort: int = 1,
) -> Located:
    """The check takes up to `seconds` of processor time, and a fault's map half as long again.

    `effort` multiplies that time, and the states sought. Both stop if `progress` returns True.
    """
    trial_runner = TrialRunner(runner, seed, effort * seconds, progress=progress, effort=effort)
    trials = trial_runner.on(model.graph, [model.beta])
    misfit = Misfit(trials[0].model if trials else model)
    report = report_on(trial_runner, trials)
    for trial in trials:
        if trial.window and trial.illegal is None:
            misfit.add(trial.window.states)
            if report.faulty:
                _run_on(
                    runner, trial.steps, len(trial.window.states), misfit, seconds / 2, progress
                )
    if found := misfit.map():
        found = found._replace(
            edges=found.edges[: model.graph.m], edges_off=found.edges_off[: model.graph.m]
        )
    return Located(report, found)


def _run_on(
    runner: Runner,
    steps: int,
    states: int,
    misfit: Misfit,
    seconds: float,
    progress: Callable[[Progress], object] | None,
) -> None:
    """A check stops as soon as it is sure of a fault, when its places have barely begun to show."""
    every, left = int(_KEPT_SHARE * steps / states) | 1, _LONGER * states
    deadline = processor_time(runner) + seconds
    while left > 0 and not runner.ended and processor_time(runner) < deadline:
        if progress and progress(Progress(0, None)):
            break
        misfit.add(batch := runner.take(min(left, _BATCH), _POLL_SECONDS, every))
        left -= len(batch)
