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
from kernel.checking.functions.window import FEWEST_STATES, Window
from kernel.checking.verdicts import Verdict
from kernel.graphs.graph import Graph
from kernel.stats.intervals import Estimate

GLANCE = 2_500  # independent states: enough to see a gross fault, and to tell its kind
# To agree takes this many independent states, and a relative error in β of at most this.
_FEWEST_SAMPLES, _PRECISE = 300, 0.07
_SHARP = 0.01  # an error in β that tells the usual slips apart
# A run goes on while it has the first of these doubts, and cannot agree with the second.
_SUSPICIOUS, _DOUBTFUL = 0.01, 0.001
_LEAST_GROWTH, _MOST_GROWTH = 1.5, 6.0
# A chain is frozen once a heat-bath chain would have made this many moves for each of its own:
# the first at any time, and the second when a long wait is over.
_FROZEN, _FROZEN_AT_LAST = 100_000, 1_000
_CLUSTER_SWEEPS = 2_000


class Plan(NamedTuple):
    alarms: float  # the chance of accusing a correct chain, in all of this run's looks together
    samples: float  # independent states to collect
    steps: float = math.inf
    wait: float = 0.0  # seconds more for a chain that has not moved, if this is its only trial
    closed_weight: float = 1.0


@dataclass(eq=False)
class Trial:
    """What one run has shown so far."""

    law: Law
    beta: float
    closed_weight: float
    stream: InitVar[Stream]
    level: float  # of this look
    last_chance: bool = False

    def __post_init__(self, stream: Stream) -> None:
        self.steps, self.ended, self.opening = stream.steps, stream.ended, stream.opening
        self.graph = self.law.graph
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
    def frozen(self) -> bool:
        if not (self.window and self.still):
            return False
        excuse = _FROZEN_AT_LAST if self.last_chance else _FROZEN
        return self.moves_due > excuse * (self.window.changes + 1)

    @cached_property
    def forgetful(self) -> bool:
        """Is the run long against the memory of its energy and of its χ?"""
        return self.window is not None and bool(spread_of(self.window.observed).independent.all())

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
        return self.scores is not None and self.scores.doubt < _DOUBTFUL

    @property
    def may_be_trapped(self) -> bool:
        """With even degrees, a few starts lead Metropolis sweeps in fixed order round a circle."""
        if self.law.name != "spins" or self.window is None or (self.graph.degrees % 2).any():
            return False
        restless = (self.opening[1:] != self.opening[:-1]).any(axis=1).all()
        return bool(restless) and len(self.window.distinct) <= 4 * self.graph.n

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
        return self.window is not None and self.window.scores(weights).doubt >= _DOUBTFUL / 10

    def is_enough(self, plan: Plan) -> bool:
        if self.verdict == "differs":  # but a little more tells which fault it is
            return self.frozen or self.samples >= GLANCE or self.precision < _SHARP
        calm = self.scores is not None and self.scores.doubt >= _SUSPICIOUS
        return self.verdict == "agrees" and calm and self.samples >= plan.samples


def run_trial(stream: Stream, graph: Graph, beta: float, plan: Plan) -> Trial:
    """Look at the run each time that it has grown. Look k may spend 1/(k(k+1)) of the alarms."""
    laws = (SpinLaw(graph),) if stream.kind == "spins" else (WormLaw(graph), LoopLaw(graph))
    steps, lifetime = float(stream.first_steps), 1.0
    for look in count(1):
        stream.extend(int(min(steps, plan.steps)), lifetime)
        law = laws[-1] if _only_loops(laws[0], stream.states) else laws[0]
        judge = partial(Trial, law, beta, plan.closed_weight, stream)
        trial = judge(plan.alarms / (look * (look + 1)))
        if trial.illegal is not None:  # its density will say whether these are cluster bonds
            stream.extend(int(min(_CLUSTER_SWEEPS * graph.m, plan.steps)), graph.m)
            longer = judge(0.0)
            return trial if longer.illegal is None else longer
        if trial.is_enough(plan) or stream.ended or stream.late or stream.reached(plan.steps):
            break
        goal = GLANCE if trial.verdict == "differs" else plan.samples
        growth = 1.1 * goal / trial.samples if trial.samples else _MOST_GROWTH
        steps = stream.steps * min(max(growth, _LEAST_GROWTH), _MOST_GROWTH)
        lifetime = trial.scores.lifetime if trial.scores else 1.0
    # Only a long wait tells a frozen chain from a slow one.
    if plan.wait and trial.still and not trial.frozen and trial.moves_due > FEWEST_CHANGES:
        if not stream.late:
            stream.allow(plan.wait)
            stream.extend(int(2 * _FROZEN * trial.steps / trial.moves_due))
        if (waited := judge(0.0, last_chance=stream.late)).frozen:
            return waited
    return trial


def _only_loops(law: Law, states: Array) -> bool:
    return law.name == "worm" and bool(np.any(states != states[0])) and not law.odd(states).any()
