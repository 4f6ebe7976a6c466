"""Which graphs and temperatures a chain is tried on, in what order, and for how long."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import NamedTuple

from kernel.checking.functions.laws import WormLaw
from kernel.checking.functions.stream import StoppedError, Stream
from kernel.checking.functions.trial import GLANCE, Plan, Trial, run_trial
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
_SAMPLES, _SAMPLES_IF_LARGER, _SMALL = 25_000, 8_000, 6
_GLANCES_SHARE = 0.3  # of the time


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
        self._seeds, self._began = count(self.seed), math.inf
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
        return self._guarded(lambda: self._examine([Case(graph, beta) for beta in betas]))

    def _guarded(self, work: Callable[[], None]) -> list[Trial]:
        try:
            work()
        except StoppedError:
            self.stopped = True
        return list(self._trials.values())

    def _suited_cases(self, beta: float | None) -> list[Case]:
        """One edge cannot tell a worm's two weights apart, and closed loops need a cycle."""
        graph = _graph(_PROBE)
        probe = self._stream(Case(graph, _PROBE_BETA), self.seconds / 20)
        probe.extend(int(min(_PROBE_STEPS, self.steps)))
        edges = probe.kind == "edges"
        loops = edges and probe.states.any() and not WormLaw(graph).odd(probe.states).any()
        return [
            Case(graph, value)
            for spec, betas in _BATTERY.items()
            if (graph := _graph(spec)).m >= (graph.n if loops else 1 + edges)
            for value in (betas if beta is None else (beta,))
        ]

    def _examine(self, cases: list[Case]) -> None:
        """A glance at every case finds a gross fault, and its pattern. A long look follows."""
        alarms = ALARMS / len(cases)
        if len(cases) == 1 or self.steps < math.inf:
            for case in cases:
                samples = _samples(case.graph) if self.steps == math.inf else math.inf
                wait = self.seconds if len(cases) == 1 else 0
                self._try(case, Plan(alarms, samples, self.steps, wait), self.seconds)
            return
        for case in cases:
            self._try(case, Plan(alarms / 2, GLANCE), _GLANCES_SHARE * self.seconds / len(cases))
        verdicts = [trial.verdict for trial in self._trials.values()]
        if "differs" in verdicts:
            smaller = zip(cases, verdicts[: verdicts.index("differs")], strict=False)
            cases = [case for case, verdict in smaller if verdict == "undecided"]
        for done, case in enumerate(cases):
            share = (self.seconds - (time.monotonic() - self._began)) / (len(cases) - done)
            glanced = self._trials[case]
            trial = self._try(case, Plan(alarms / 2, _samples(case.graph)), max(share, 0))
            if trial.verdict == "differs":
                break
            if trial.steps < glanced.steps:
                self._trials[case] = glanced

    def _try(self, case: Case, plan: Plan, seconds: float) -> Trial:
        plan = plan._replace(closed_weight=self.closed_weight(case.graph.n))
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

    def _interrupted(self) -> object:
        spent = max(time.monotonic() - self._began, 0)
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
            "If it knows only the square lattice, name its graph in place of the battery: "
            f"--graph {lattice}, or {lattice.replace('torus', 'grid')} for open boundaries.",
        ]

    def _runs_on(self, graph: Graph) -> bool:
        try:
            self._stream(Case(graph, BETAS[1]), 1.0).extend(_PROBE_STEPS)
        except (ChainError, StoppedError):
            return False
        return True


def _samples(graph: Graph) -> int:
    return _SAMPLES if graph.n <= _SMALL else _SAMPLES_IF_LARGER
