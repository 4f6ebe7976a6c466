"""Run a chain on one graph at one β, until its states show a fault or are known well enough."""

import math
from dataclasses import InitVar, dataclass
from functools import cached_property, partial
from itertools import count
from typing import NamedTuple

import numpy as np

from kernel.checking.functions.laws import Array, Law, LoopLaw, SpinLaw, Weights, WormLaw
from kernel.checking.functions.scores import FEWEST_CHANGES, Scores, spread_of
from kernel.checking.functions.stream import Stream
from kernel.checking.functions.window import BLOCKS, FEWEST_STATES, Window
from kernel.checking.verdicts import Verdict
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.stats.intervals import Estimate

GLANCE = 2_500  # independent states: enough to see a gross fault, and to tell its kind
# To agree takes this many independent states, and a relative error in β of at most this.
_FEWEST_SAMPLES, _PRECISE = 300, 0.07
_ROUGH = 0.15  # a relative error in the weight of closed states
_SHARP, _PLAIN = 0.01, 25  # an error in β, and a score, that tell the usual slips apart
# A run cannot agree while some residual has so small a chance, or its β is so many errors off.
# It goes on instead, if need be to this many times its steps.
_SUSPICIOUS_CHANCE, _SUSPICIOUS_ERRORS, _OVERTIME = 0.02, 2.5, 3
_FITS = 1e-4  # the least chance of states under a law that is said to fit them
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 6.0
# A chain is frozen once a heat-bath chain would have made this many moves for each of its own:
# the first if it may merely be idle, and the second if it is busy or a long wait is over.
_FROZEN, _SURELY_FROZEN = 100_000, 1_000
_SLUGGISH = 100  # and is waited for, past its steps, from this many
_BRIEF_WAIT = 30_000  # steps of a case that is not the smallest to fail
_CLUSTER_SWEEPS = 2_000


class TrialPlan(NamedTuple):
    """How much evidence one trial is to gather."""

    alarms: float  # the chance of accusing a correct chain, in all of this run's looks together
    samples: float  # independent states to collect
    steps: float = math.inf
    wait: float = 0.0  # seconds more for a chain that has not moved, if this is its only trial
    closed_weight: float = 1.0
    first_fault: bool = True  # would a fault be the first, and so the one to be explained?

    @property
    def to_explain(self) -> float:
        return 4 * GLANCE if self.first_fault else GLANCE


@dataclass(eq=False)
class Trial:
    """What one run has shown so far."""

    law: Law
    model: Model
    closed_weight: float
    stream: InitVar[Stream]
    level: float  # of this look
    last_chance: bool = False

    def __post_init__(self, stream: Stream) -> None:
        self.steps, self.ended, self.opening = stream.steps, stream.ended, stream.opening
        self.graph, self.beta = self.model.graph, self.model.beta
        self.weights = Weights(self.law.coupling(self.beta), self.closed_weight)
        enough = len(stream.states) >= FEWEST_STATES
        self.window = Window(self.law, stream.states) if enough else None
        self.illegal: Array | None = None
        if self.law.name != "spins":
            many = self.law.odd(stream.states).sum(axis=1) > 2
            self.illegal = stream.states[many.argmax()] if many.any() else None

    @cached_property
    def scores(self) -> Scores | None:
        return self.window.scores(self.weights) if self.window and self.illegal is None else None

    @property
    def samples(self) -> float:
        """How many independent states the run is worth."""
        if not (self.window and self.scores and self.scores.settled):
            return 0.0
        return len(self.window.states) / self.scores.lifetime

    @property
    def still(self) -> bool:
        """Has it changed too seldom for any average to be judged?"""
        return self.window is not None and self.window.changes < FEWEST_CHANGES

    @cached_property
    def moves_due(self) -> float:
        """The moves of a heat-bath chain of single steps, among the same states."""
        return 0.8 * self.steps * self.window.restlessness(self.weights) if self.window else 0.0

    @property
    def restless(self) -> bool:
        """Did each of its first steps change something, if only the sign of every spin?"""
        return bool((self.opening[1:] != self.opening[:-1]).any(axis=1).all())

    def lags_by(self, factor: float) -> bool:
        """Is it `still`, where a heat-bath chain would have moved this many times as often?"""
        changes = self.window.changes if self.window else 0
        return self.still and self.moves_due > factor * (changes + 1)

    @property
    def frozen(self) -> bool:
        return self.lags_by(_SURELY_FROZEN if self.last_chance or self.restless else _FROZEN)

    @cached_property
    def forgetful(self) -> bool:
        """Is the run long against the memory of its energy and of its χ?"""
        if self.window is None or not spread_of(self.window.observed).independent.all():
            return False
        # A worm that has hardly closed shows no memory of closing, and nothing of χ either.
        return self.law.name != "worm" or self.window.error_in("closed", self.weights) < _ROUGH

    @cached_property
    def precision(self) -> float:
        """The relative error to which a correct chain's states would fix β."""
        if not (self.window and self.samples):
            return math.inf
        error = self.window.error_in("coupling", self.weights)
        return (self.window.beta_of(self.weights.coupling, error).stderr or math.inf) / self.beta

    @cached_property
    def verdict(self) -> Verdict:
        if self.illegal is not None or self.frozen:
            return "differs"
        if self.scores is None:
            return "undecided"
        if self.scores.chance < self.level:
            return "differs"
        known = self.samples >= _FEWEST_SAMPLES and self.precision <= _PRECISE and self.forgetful
        return "agrees" if known and not self.doubted else "undecided"

    @property
    def doubted(self) -> bool:
        """Is something too far off for a pass, if not far enough for an accusation?"""
        if self.window is None or self.scores is None:
            return False
        error = self.window.error_in("coupling", self.weights)
        gap = 0 if self.coupling is None else abs(self.coupling - self.weights.coupling)
        return self.scores.doubt < _SUSPICIOUS_CHANCE or gap > _SUSPICIOUS_ERRORS * error

    @property
    def may_be_trapped(self) -> bool:
        """With even degrees, a few starts lead Metropolis sweeps in fixed order round a circle."""
        if self.law.name != "spins" or self.window is None or (self.graph.degrees % 2).any():
            return False
        return self.restless and len(self.window.distinct) <= min(4 * self.graph.n, BLOCKS // 2)

    @cached_property
    def coupling(self) -> float | None:
        """The one that the states fit best."""
        return self.window.fit_coupling() if self.window and self.scores else None

    @cached_property
    def apparent_beta(self) -> Estimate:
        if self.window is None or self.coupling is None or self.still:
            return Estimate()
        weights = self.weights if self.verdict == "agrees" else self.fitted
        found = self.window.beta_of(self.coupling, self.window.error_in("coupling", weights))
        return found if self.samples or self.verdict == "differs" else Estimate(found.value)

    @property
    def fitted(self) -> Weights:
        return self.weights._replace(coupling=self.coupling or 0.0)

    def fits(self, weights: Weights) -> bool:
        """Would the states pass, had these weights been asked for?"""
        return self.window is not None and self.window.scores(weights).doubt >= _FITS

    def fits_on(self, graph: Graph) -> bool:
        """Are the spins a fair sample of the model on another graph, at a β of their own?"""
        if self.window is None or self.law.name != "spins" or self.still:
            return False
        window = Window(SpinLaw(graph), self.window.states, burn_in=False)
        coupling = window.fit_coupling()
        return coupling is not None and window.scores(Weights(coupling)).doubt >= _FITS

    def is_enough(self, plan: TrialPlan) -> bool:
        side_issue = not plan.first_fault and self.steps > _BRIEF_WAIT
        if side_issue and (self.still or self.verdict == "differs"):
            return True
        if self.verdict == "differs":  # but a little more tells which fault it is
            plain = self.scores is not None and self.scores.largest > _PLAIN
            sharp = plain and self.precision < _SHARP
            return self.frozen or sharp or self.samples >= plan.to_explain
        return self.verdict == "agrees" and self.samples >= plan.samples


def run_trial(stream: Stream, model: Model, plan: TrialPlan) -> Trial:
    """Look at the run each time that it has grown. Look k may spend 1/(k(k+1)) of the alarms."""
    graph = model.graph
    steps, lifetime, law = float(stream.first_steps), 1.0, None
    most = plan.steps
    for look in count(1):
        stream.extend(int(min(steps, most)), lifetime)
        fitting = law_of(stream, graph)
        law = law if law and law.name == fitting.name else fitting  # which keeps its cycles
        judge = partial(Trial, law, model, plan.closed_weight, stream)
        trial = judge(plan.alarms / (look * (look + 1)))
        if trial.illegal is not None:  # its density will say whether these are cluster bonds
            stream.extend(int(min(_CLUSTER_SWEEPS * graph.m, plan.steps)), graph.m)
            longer = judge(0.0)
            return trial if longer.illegal is None else longer
        if stream.reached(plan.steps):
            suspect = trial.verdict == "undecided" and trial.doubted
            most = plan.steps * (_OVERTIME if suspect and trial.samples >= _FEWEST_SAMPLES else 1)
        if trial.is_enough(plan) or stream.ended or stream.late or stream.reached(most):
            break
        goal = plan.to_explain if trial.verdict == "differs" else plan.samples
        growth = 1.1 * goal / trial.samples if trial.samples else _MOST_GROWTH
        if trial.window and not trial.window.changes and trial.moves_due:
            growth = 1.1 * _FROZEN / trial.moves_due
        steps = stream.steps * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        lifetime = trial.scores.lifetime if trial.scores else 1.0
    # Only a long wait tells a frozen chain from a slow one.
    if plan.wait and trial.lags_by(_SLUGGISH) and not trial.frozen:
        if not stream.late:
            stream.allow(plan.wait)
            stream.extend(int(2 * _FROZEN * trial.steps / trial.moves_due))
        if (waited := judge(0.0, last_chance=stream.late)).frozen:
            return waited
    return trial


def law_of(stream: Stream, graph: Graph) -> Law:
    if stream.kind == "spins":
        return SpinLaw(graph)
    worm, moves = WormLaw(graph), np.any(stream.states != stream.states[0])
    return LoopLaw(graph) if moves and not worm.odd(stream.states).any() else worm
