"""The observed t_rel of the paper's chain, and the function of its state that forgets last.

The search goes in rounds, each twice as long as the one before. A round measures the combination of
features that the last one chose, at the lag that the last one found, and chooses the next. So no
combination is measured on the steps that chose it, and earlier rounds are the later ones' burn-in.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from kernel.chains.protocol import split_into_batches
from kernel.chains.worm.rule import LANES, Worms, worm_rule
from kernel.machine.arrays import Floats
from kernel.model.ising import Model
from kernel.relaxation.bottleneck import SlowFeature, bottleneck
from kernel.relaxation.decay import relaxation_time
from kernel.relaxation.features import CLOSED, features_of
from kernel.relaxation.lagged_sums import (
    COLUMNS,
    LOOKS,
    LOOPS,
    ONE_LAG,
    LaggedSums,
    Round,
    advance_and_look,
)
from kernel.relaxation.rayleigh_ritz import Choice, Moments, choose, correlations
from kernel.stats.intervals import Estimate

DEFAULT_BUDGET = 2**32
CHAINS = 2 * LANES
_LOOK_COST = 128  # in steps, roughly
_FIRST_ROUND = 2**16
# It stops when a round is this long, and the standard error over t_rel is about this small. Even
# the first is long for a small graph, so that rare slow states have their chance.
_GOALS = ((2**26, 0.02), (2**28, 0.04))
_FEWEST_LOOKS = 64
_MOST_LAG_GROWTH = 8
_ROUGHEST = 0.15
_RELAXATIONS_TO_SHOW, _RELAXATIONS_TO_TRUST = 25, 100  # in a round, for each chain
_SLICE = 2**25

_TOO_SHORT = "the run was too short to see the slowest mode relax"
_TOO_STILL = "the worm hardly moves at this β"
_NO_LOOPS = "loops are too rare at this β to be timed, and they may be slower"


@dataclass(frozen=True, eq=False)
class SlowestMode:
    """`t_rel` is in lazy steps. It estimates a lower bound, which is close on small graphs.

    The weights are the mode's correlations with "an end is at v" and with "e is occupied". They and
    the `bottleneck` are None until `t_rel` has a value. `doubt` is a clause that says why `t_rel`
    is not to be trusted.
    """

    t_rel: Estimate = field(default_factory=Estimate)
    doubt: str | None = _TOO_SHORT
    steps: int = 0  # of all the chains
    lag: int = 0
    vertex_weights: Floats | None = field(default=None, repr=False)
    edge_weights: Floats | None = field(default=None, repr=False)
    bottleneck: SlowFeature | None = None

    @property
    def reliable(self) -> bool:
        return self.doubt is None

    @property
    def warnings(self) -> tuple[str, ...]:
        state = "not known" if self.t_rel.value is None else "provisional"
        return (f"t_rel is {state}: {self.doubt}.",) if self.doubt else ()


class ModeSearch:
    """Call `advance` until it is `done`. `mode` is the best so far; slices cannot change it.

    `budget` and `spent` are in steps of all the chains, with a look at a chain counted as some
    more. It stops sooner if t_rel is known to a few per cent.
    """

    def __init__(
        self,
        model: Model,
        seed: int,
        budget: int = DEFAULT_BUDGET,
        confidence: float = 0.95,
    ) -> None:
        graph = model.graph
        self.budget, self.spent, self.done = budget, 0, False
        self.mode = SlowestMode()
        self._graph, self._confidence = graph, confidence
        # A loop lasts until the worm opens on it, which on a cycle is at once.
        self._hides_loops = graph.m >= graph.n and graph.size.max_degree > 2
        self._features, self._poolings = features_of(graph)
        rule = worm_rule(model)
        self._batches = [Worms(rule, seed, chains) for chains in split_into_batches(CHAINS, LANES)]
        self._counts = [np.zeros((LANES, self._features.size)) for _ in self._batches]
        # The rounds to come, last first. Together they take the whole budget.
        rounds = max(1, (budget // _FIRST_ROUND).bit_length() - 1)
        self._shares = [budget >> (k + 1) for k in range(rounds)]
        self._begin_round(1, np.zeros(self._features.size), 0.0)

    def advance(self, steps: int = _SLICE) -> None:
        """Spend about this much more of the budget."""
        goal = self.spent + steps
        while not self.done and self.spent < goal:
            plan, step = self._round, self._batches[0].step
            cost = CHAINS * (plan.lag + _LOOK_COST) / plan.lag
            until = min(plan.end, step + math.ceil((goal - self.spent) / cost))
            for worms, counts, sums in zip(self._batches, self._counts, self._sums, strict=True):
                moving = worms.rule, worms.states, worms.logs, worms.occupied
                advance_and_look(*moving, step, until, self._features, counts, plan, sums)
                worms.step = until
            self.spent += math.ceil((until - step) * cost)
            if until == plan.end:
                self._end_round()

    def _begin_round(self, lag: float, combination: Floats, mean: float) -> None:
        self._share = self._shares.pop()
        each = self._share // CHAINS
        steps = max(1, round(min(lag, each / _FEWEST_LOOKS)))
        looks = max(_FEWEST_LOOKS, each // (steps + _LOOK_COST))
        self._round = Round(self._batches[0].step, steps, looks, combination, mean)
        self._sums = [LaggedSums.empty(LANES, self._features.size) for _ in self._batches]

    def _end_round(self) -> None:
        plan, before = self._round, self.mode
        series = np.concatenate([sums.series for sums in self._sums]).reshape(-1, COLUMNS)
        one, other = map(_moments, self._sums)
        choice = choose(one, other, self._poolings)
        t_rel = relaxation_time(series, plan.lag, self._confidence)
        self.mode = self._judged(t_rel, choice, series, Moments.of_both(one, other))
        self.done = not self._shares or self._is_enough(before)
        if not self.done:
            slowest = max(choice.lifetime * plan.lag, self.mode.t_rel.value or 0)
            lag = min(slowest / 2, _MOST_LAG_GROWTH * plan.lag)
            self._begin_round(lag, choice.combination, choice.mean)

    def _is_enough(self, before: SlowestMode) -> bool:
        """The round before must be precise too, so that a lucky small error does not stop it."""
        doubt = self.mode.doubt
        if doubt == _TOO_SHORT or (doubt and self._share < _GOALS[-1][0]):
            return False
        error = max(_relative_error(before.t_rel) / 1.5, _relative_error(self.mode.t_rel) / 1.25)
        return bool(doubt) or any(self._share >= long and error <= goal for long, goal in _GOALS)

    def _judged(
        self, t_rel: Estimate, choice: Choice, series: Floats, whole: Moments
    ) -> SlowestMode:
        """`choice` is this round's own. If it is much slower, the one measured was a poor one."""
        plan = self._round
        steps, length = CHAINS * plan.end, plan.end - plan.start
        if not _seen_often(series[:, ONE_LAG]):
            still = whole.mean[CLOSED] > 0.99
            return SlowestMode(doubt=_TOO_STILL if still else _TOO_SHORT, steps=steps)
        # A chain that is still filling up from the empty set looks as slow as the round is long.
        if not (t_rel.value and t_rel.stderr) or length < _RELAXATIONS_TO_SHOW * t_rel.value:
            return SlowestMode(steps=steps)
        doubt = None
        if (
            length < _RELAXATIONS_TO_TRUST * t_rel.value
            or _relative_error(t_rel) > _ROUGHEST
            or t_rel.value > 4 * plan.lag
            or choice.lifetime * plan.lag > 1.1 * t_rel.value + 3 * t_rel.stderr
        ):
            doubt = _TOO_SHORT
        elif self._hides_loops and whole.mean[CLOSED] > 0.1 and not _seen_often(series[:, LOOPS]):
            doubt = _NO_LOOPS
        # A large graph's regions are arbitrary, so a pattern among them must be more than noise.
        shown = choice.plainest if self._features.members.max() > 1 else choice.combination
        weights = correlations(self._features, whole, shown)
        kind = bottleneck(self._graph, *weights)
        return SlowestMode(t_rel, doubt, steps, plan.lag, *weights, kind)


def slowest_mode(model: Model, seed: int, budget: int = DEFAULT_BUDGET) -> SlowestMode:
    """Run a search to its end.

    >>> from kernel import exact
    >>> from kernel.model import load_model
    >>> found = slowest_mode(load_model("star:8", 1.0), seed=1)
    >>> round(found.t_rel.value / exact("star:8", 1.0, spectrum=True).t_rel, 1), found.reliable
    (1.0, True)
    """
    search = ModeSearch(model, seed, budget)
    while not search.done:
        search.advance()
    return search.mode


def _moments(sums: LaggedSums) -> Moments:
    looks = sums.series[..., LOOKS].sum()
    return Moments(sums.totals / looks, sums.products.swapaxes(0, 1) / looks, looks)


def _relative_error(estimate: Estimate) -> float:
    return estimate.stderr / estimate.value if estimate.value and estimate.stderr else math.inf


def _seen_often(counts: Floats) -> bool:
    return bool(np.count_nonzero(counts) >= 0.9 * len(counts))
