"""Which graphs and temperatures a chain is tried on, in what order, and for how long."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile
from typing import NamedTuple

from kernel.checking.functions.stream import StoppedError, Stream
from kernel.checking.functions.trial import GLANCE, Plan, Trial, law_of, run_trial
from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.graphs.load import load_graph
from kernel.programs import ChainError, Runner
from kernel.runs.estimation import Progress

ALARMS = 0.002  # the chance of accusing a correct chain, in a whole check
SECONDS = 25.0
LATTICE = "torus:4"
# Smallest first. Each graph but the last has a vertex of odd degree: where none has, as on a cycle,
# a Metropolis sweep in fixed order really does miss states, which is no slip of its author's.
_BATTERY = {
    "path:2": (0.4, 1.2),
    "star:3": (0.4, 0.8),
    "lollipop:3,1": (0.6,),
    "complete:4": (0.25, 0.6),
    "grid:2x3": (0.4,),
    "star:6": (0.3,),
    "petersen": (0.5,),
    LATTICE: (0.4,),
}
_PROBE, _PROBE_BETA, _PROBE_STEPS = "complete:4", 0.6, 4_000
BETAS = 0.25, 0.4, 0.6  # for a graph that is named without one
_SAMPLES, _SAMPLES_IF_LARGER, _SMALL = 40_000, 12_000, 6


class Case(NamedTuple):
    graph: Graph
    beta: float


@cache
def _graph(spec: str) -> Graph:
    return load_graph(spec)


@dataclass
class Examiner:
    """Runs the trials of one check. `closed_weight` is a function of the number of vertices."""

    runner: Runner
    seed: int
    seconds: float = SECONDS
    steps: float = math.inf
    closed_weight: Callable[[int], float] = lambda _n: 1.0
    progress: Callable[[Progress], object] | None = None

    def __post_init__(self) -> None:
        self.stopped = False
        self._seeds, self._began = count(self.seed, 2**32), math.inf
        self._trials: dict[Case, Trial] = {}
        self._case: Case | None = None

    def battery(self, beta: float | None) -> list[Trial]:
        """An error says on which case it came, and whether a lattice is all the chain knows."""
        try:
            return self._guarded(lambda: self._examine(self._suited_cases(beta)))
        except ChainError as error:
            error.args = (" ".join((str(error), *self._circumstances(error))),)
            raise

    def on(self, graph: Graph, betas: Sequence[float]) -> list[Trial]:
        trials = self._guarded(lambda: self._examine([Case(graph, beta) for beta in betas]))
        if graph.m < graph.n and any(t.law.name == "worm" and t.frozen for t in trials):
            with suppress(ChainError, StoppedError):
                if self._probe() == "loops":
                    raise InputError(
                        f"{self.runner.program.title} yields closed loops alone, and {graph.name} "
                        "has none. Name a graph with a cycle."
                    )
        return trials

    def _guarded(self, work: Callable[[], None]) -> list[Trial]:
        try:
            work()
        except StoppedError:
            self.stopped = True
        return list(self._trials.values())

    def _suited_cases(self, beta: float | None) -> list[Case]:
        """One edge cannot tell a worm's two weights apart, and closed loops need a cycle."""
        kind = self._probe()
        return [
            Case(graph, value)
            for spec, betas in _BATTERY.items()
            if (graph := _graph(spec)).m >= {"spins": 1, "worm": 2, "loops": graph.n}[kind]
            for value in (betas if beta is None else (beta,))
        ]

    def _probe(self) -> str:
        graph = _graph(_PROBE)
        probe = self._stream(Case(graph, _PROBE_BETA), self.seconds / 20)
        probe.extend(_PROBE_STEPS)
        return law_of(probe, graph).name

    def _examine(self, cases: list[Case]) -> None:
        """A glance at every case finds a gross fault, and its pattern. A long look follows."""
        alarms = ALARMS / len(cases)
        if len(cases) == 1 or self.steps < math.inf:
            for case in cases:
                samples = _samples(case.graph) if self.steps == math.inf else math.inf
                wait = self.seconds if len(cases) == 1 else 0
                self._try(case, Plan(alarms, samples, self.steps, wait), self.seconds)
            return
        for done, case in enumerate(cases):
            self._try(case, Plan(alarms / 2, GLANCE), self._left() / (len(cases) - done))
        verdicts = [trial.verdict for trial in self._trials.values()]
        if "differs" in verdicts:
            smaller = zip(cases, verdicts[: verdicts.index("differs")], strict=False)
            cases = [case for case, verdict in smaller if verdict == "undecided"]
        for done, case in enumerate(cases):
            glanced, share = self._trials[case], self._left() / (len(cases) - done)
            trial = self._try(case, Plan(alarms / 2, _samples(case.graph)), share)
            if trial.verdict == "differs":
                break
            if trial.steps < glanced.steps:
                self._trials[case] = glanced

    def _try(self, case: Case, plan: Plan, seconds: float) -> Trial:
        smaller = takewhile(lambda other: other != case, self._trials)
        first = all(self._trials[other].verdict != "differs" for other in smaller)
        plan = plan._replace(closed_weight=self.closed_weight(case.graph.n), first_fault=first)
        seconds = seconds if self.steps == math.inf else math.inf
        trial = run_trial(self._stream(case, seconds), *case, plan)
        if trial.verdict == "differs" and trial.may_be_trapped:  # by an unlucky start
            trial = run_trial(self._stream(case, seconds), *case, plan)
        self._trials[case] = trial
        return trial

    def _stream(self, case: Case, seconds: float) -> Stream:
        self._case = case
        stream = Stream(self.runner, *case, next(self._seeds), seconds, self._interrupted)
        self._began = min(self._began, time.monotonic())
        return stream

    def _spent(self) -> float:
        """Loading and compiling come before the first state, and are not counted."""
        return max(time.monotonic() - self._began, 0)

    def _left(self) -> float:
        return max(self.seconds - self._spent(), 0)

    def _interrupted(self) -> object:
        spent = self._spent()
        total = math.ceil(max(self.seconds, spent)) if self.steps == math.inf else None
        return self.progress and self.progress(Progress(int(spent), total))

    def _circumstances(self, error: ChainError) -> list[str]:
        if self._case is None or not error.in_a_run:
            return []
        graph, beta = self._case
        where = f"That was on {graph.name} at β = {beta:g}."
        side = math.isqrt(error.spins or 0)
        if side > 2 and side**2 == error.spins and error.spins > graph.n:
            lattice = f"torus:{side}"
        elif graph.name != LATTICE and self._runs_on(_graph(LATTICE)):
            lattice = LATTICE
        else:
            return [where]
        return [
            where,
            "If it knows only the square lattice, use --graph to name its graph in place of the "
            f"battery: {lattice}, or {lattice.replace('torus', 'grid')} for open boundaries.",
        ]

    def _runs_on(self, graph: Graph) -> bool:
        try:
            self._stream(Case(graph, BETAS[1]), 1.0).extend(_PROBE_STEPS)
        except (ChainError, StoppedError):
            return False
        return True


def _samples(graph: Graph) -> int:
    return _SAMPLES if graph.n <= _SMALL else _SAMPLES_IF_LARGER
