"""Which graphs and temperatures a chain is tried on, in what order, and for how long."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import count, takewhile

import numpy as np

from kernel.checking.boundaries import open_or_halved, other_orders, textbook_lattice
from kernel.checking.functions.laws import Array
from kernel.checking.functions.stream import Stream, processor_time
from kernel.checking.functions.trial import GLANCE, Trial, TrialPlan, law_of, run_trial
from kernel.checking.verdicts import StoppedError
from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.graphs.load import load_graph
from kernel.machine.arrays import Integers
from kernel.model.ising import Model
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
# A pass needs this many of those when the time runs out, as fewer often miss a mistyped boundary.
# Whoever chooses the steps may settle for less, but a busy or slow machine must not choose so.
_SAMPLES_IF_LATE, _SAMPLES_IF_TOLD = 5_000, 1_500
_COMPARED_STEPS, _COMPARED_BETA = 300, 0.3


@cache
def _graph(spec: str) -> Graph:
    return load_graph(spec)


@dataclass
class TrialRunner:
    """Runs the trials of one check, in about `seconds` of processor time.

    `closed_weight` is a function of the number of vertices. `effort` multiplies the number of
    states that is sought. `ambiguity` says why the trials prove nothing, if the lattice has two
    readings.
    """

    runner: Runner
    seed: int
    seconds: float = SECONDS
    steps: float = math.inf
    closed_weight: Callable[[int], float] = lambda _n: 1.0
    progress: Callable[[Progress], object] | None = None
    effort: int = 1

    def __post_init__(self) -> None:
        self.stopped, self.ambiguity = False, ""
        self.needed = _SAMPLES_IF_LATE if self.steps == math.inf else _SAMPLES_IF_TOLD
        self._seeds, self._began = count(self.seed, 2**32), math.inf
        self._trials: dict[Model, Trial] = {}
        self._case: Model | None = None

    def battery(self, beta: float | None) -> list[Trial]:
        """An error says on which case it came, and whether a lattice is all the chain knows."""
        try:
            return self._guarded(lambda: self._examine(self._suited_cases(beta)))
        except ChainError as error:
            error.args = (" ".join((str(error), *self._circumstances(error))),)
            raise

    def on(self, graph: Graph, betas: Sequence[float]) -> list[Trial]:
        trials = self._guarded(lambda: self._examine_as_meant(graph, betas))
        if graph.m < graph.n and any(t.law.name == "worm" and t.frozen for t in trials):
            with suppress(ChainError, StoppedError):
                if self._probe() == "loops":
                    raise InputError(
                        f"{self.runner.program.title} yields closed loops alone, and {graph.name} "
                        "has none. Name a graph with a cycle."
                    )
        return trials

    def _sought(self, graph: Graph) -> int:
        """Return the number of independent states at which a case stops, if time allows."""
        return self.effort * (_SAMPLES if graph.n <= _SMALL else _SAMPLES_IF_LARGER)

    def _guarded(self, work: Callable[[], None]) -> list[Trial]:
        try:
            work()
        except StoppedError:
            self.stopped = True
        return list(self._trials.values())

    def _examine_as_meant(self, graph: Graph, betas: Sequence[float]) -> None:
        """A chain that builds its own lattice may count its bonds, or its sides, in another way."""
        textbook = textbook_lattice(graph)
        follows = textbook is None or self._follows_the_edges(graph)
        meant = graph if follows else textbook or graph
        self._examine([Model(meant, beta) for beta in betas])
        failed = next((t for t in self._trials.values() if t.verdict == "differs"), None)
        if failed is None:
            return
        if meant is not graph and failed.fits_on(graph):
            as_textbook, self._trials, self._began = self._trials, {}, math.inf
            self._examine([Model(graph, beta) for beta in betas])
            if any(trial.verdict == "differs" for trial in self._trials.values()):
                self._trials = as_textbook
            elif follows is False and meant.m == 2 * graph.m:
                self.ambiguity = open_or_halved(graph)
        elif (others := other_orders(graph)) and not failed.fits_on(meant):
            for other in others:
                if any(map(failed.fits_on, filter(None, (other, textbook_lattice(other))))):
                    raise InputError(
                        f"{self.runner.program.title} stores its lattice the other way round: read "
                        f"row by row, its spins fit {other.name} and not {graph.name}. Check it "
                        f"on {other.name}."
                    )

    def _follows_the_edges(self, graph: Graph) -> bool | None:
        """Would its states be others on a path? None if that cannot be told, as by a seed."""

        def opening(edges: Integers) -> Array:
            case = Model(replace(graph, edges=edges), _COMPARED_BETA)
            stream = Stream(self.runner, case, self.seed, self.seconds / 10, self._interrupted)
            stream.extend(_COMPARED_STEPS)
            return stream.states

        first, again = opening(graph.edges), opening(graph.edges)
        if self.runner.kind != "spins":
            return True
        if graph.m == 1 or len(first) < _COMPARED_STEPS or not np.array_equal(first, again):
            return None
        try:
            on_a_path = opening(np.arange(graph.n - 1)[:, None] + (0, 1))
        except ChainError:
            return True
        return not np.array_equal(first[: len(on_a_path)], on_a_path)

    def _suited_cases(self, beta: float | None) -> list[Model]:
        """One edge cannot tell a worm's two weights apart, and closed loops need a cycle."""
        kind = self._probe()
        return [
            Model(graph, value)
            for spec, betas in _BATTERY.items()
            if (graph := _graph(spec)).m >= {"spins": 1, "worm": 2, "loops": graph.n}[kind]
            for value in (betas if beta is None else (beta,))
        ]

    def _probe(self) -> str:
        graph = _graph(_PROBE)
        probe = self._stream(Model(graph, _PROBE_BETA), self.seconds / 20)
        probe.extend(_PROBE_STEPS)
        return law_of(probe, graph).name

    def _examine(self, cases: list[Model]) -> None:
        """A glance at every case finds a gross fault, and its pattern. A long look follows."""
        alarms = ALARMS / len(cases)
        if len(cases) == 1 or self.steps < math.inf:
            for case in cases:
                samples = self._sought(case.graph) if self.steps == math.inf else math.inf
                wait = self.seconds if len(cases) == 1 else 0
                self._try(case, TrialPlan(alarms, samples, self.steps, wait), self.seconds)
            return
        for done, case in enumerate(cases):
            self._try(case, TrialPlan(alarms / 2, GLANCE), self._left() / (len(cases) - done))
        verdicts = [trial.verdict for trial in self._trials.values()]
        if "differs" in verdicts:
            smaller = zip(cases, verdicts[: verdicts.index("differs")], strict=False)
            cases = [case for case, verdict in smaller if verdict == "undecided"]
        for done, case in enumerate(cases):
            glanced, share = self._trials[case], self._left() / (len(cases) - done)
            trial = self._try(case, TrialPlan(alarms / 2, self._sought(case.graph)), share)
            if trial.verdict == "differs":
                break
            if trial.steps < glanced.steps:
                self._trials[case] = glanced

    def _try(self, case: Model, plan: TrialPlan, seconds: float) -> Trial:
        smaller = takewhile(lambda other: other != case, self._trials)
        first = all(self._trials[other].verdict != "differs" for other in smaller)
        plan = plan._replace(closed_weight=self.closed_weight(case.graph.n), first_fault=first)
        seconds = seconds if self.steps == math.inf else math.inf
        trial = run_trial(self._stream(case, seconds), case, plan)
        if trial.verdict == "differs" and trial.may_be_trapped:  # by an unlucky start
            trial = run_trial(self._stream(case, seconds), case, plan)
        self._trials[case] = trial
        return trial

    def _stream(self, case: Model, seconds: float) -> Stream:
        self._case = case
        stream = Stream(self.runner, case, next(self._seeds), seconds, self._interrupted)
        self._began = min(self._began, processor_time(self.runner))
        return stream

    def _spent(self) -> float:
        """Loading and compiling come before the first state, and are not counted."""
        return max(processor_time(self.runner) - self._began, 0)

    def _left(self) -> float:
        return max(self.seconds - self._spent(), 0)

    def _interrupted(self) -> object:
        spent = self._spent()
        total = math.ceil(max(self.seconds, spent)) if self.steps == math.inf else None
        return self.progress and self.progress(Progress(int(spent), total))

    def _circumstances(self, error: ChainError) -> list[str]:
        if self._case is None or not error.in_a_run:
            return []
        graph, beta = self._case.graph, self._case.beta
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
            self._stream(Model(graph, BETAS[1]), 1.0).extend(_PROBE_STEPS)
        except (ChainError, StoppedError):
            return False
        return True
