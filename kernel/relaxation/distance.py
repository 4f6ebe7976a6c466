"""A crowd's distance from equilibrium, and the steps after which it is within some δ."""

import math
from dataclasses import dataclass, fields

import numpy as np

from kernel.machine.arrays import Floats, Integers
from kernel.relaxation.summary import GROUPS
from kernel.stats.intervals import Estimate, student_quantile

CONFIDENCE = 0.95
_REACH = student_quantile(CONFIDENCE, GROUPS - 1)
# Nearer to 0 than this many errors, noise picks the set, and the distance reads too low.
_RESOLVED_ERRORS = 2.5
_WHOLE_STEP_ERROR = 12**-0.5
# A summary may miss a tenth of the distance. That matters if it would add half to the time.
_SEEN_SHARE, _LOOSE_FACTOR, _LOOSE_STEPS = 0.9, 1.5, 2


def distance_between(counts: Integers, weights: Floats) -> tuple[Floats, Floats]:
    """Total variation and its error, of counts[group, time, …] from weights[group, …].

    Two histograms differ by noise alone, so their plain distance is too large. Here each group is
    measured on the set of cells that the other groups chose, which in the mean can only give less
    than the truth.
    """
    crowd = counts.reshape(GROUPS, counts.shape[1], -1)
    target = weights.reshape(GROUPS, 1, -1)
    sizes, totals = crowd.sum(axis=2, keepdims=True), target.sum(axis=2, keepdims=True)
    chains, total = float(sizes[:, 0].sum()), float(totals.sum())
    others = (crowd.sum(axis=0) - crowd) / (chains - sizes)
    too_full = others >= (target.sum(axis=0) - target) / (total - totals)
    share = (crowd * too_full).sum(axis=(0, 2)) / chains
    expected = (target * too_full).sum(axis=(0, 2)) / total

    # The equilibrium's sweeps are not independent, so its error comes from its groups' residuals.
    law, pi = crowd.sum(axis=0) / chains, target.sum(axis=0) / total
    residuals = (target - totals * pi) / total * math.sqrt(GROUPS / (GROUPS - 1))
    on_the_set = share * (1 - share) / chains + ((residuals * (law >= pi)).sum(axis=2) ** 2).sum(0)
    # A cell whose two shares are within noise is in the set by chance. That doubles the variance
    # when all cells are.
    noise = np.maximum(law, pi) * (1 - np.maximum(law, pi)) / chains + (residuals**2).sum(axis=0)
    by_chance = np.exp(-((law - pi) ** 2) / np.maximum(2 * noise, 1e-300)) * noise / math.sqrt(8)
    return share - expected, np.sqrt(np.maximum(on_the_set + by_chance.sum(axis=1), chains**-2))


@dataclass(frozen=True, eq=False)
class Curve:
    """The distance from equilibrium after each number of `steps`. Noise can take it below 0."""

    steps: Integers
    distance: Floats
    stderr: Floats

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Curve) and all(
            np.array_equal(getattr(self, each.name), getattr(other, each.name))
            for each in fields(self)
        )

    def __hash__(self) -> int:
        return hash(self.distance.tobytes())

    @property
    def low(self) -> Floats:
        return np.clip(self.distance - _REACH * self.stderr, 0, 1)

    @property
    def high(self) -> Floats:
        return np.clip(self.distance + _REACH * self.stderr, 0, 1)

    @property
    def resolution(self) -> float:
        """The least distance that this crowd can tell from none."""
        return _RESOLVED_ERRORS * self._lately(self.stderr)

    @property
    def lost_in_noise(self) -> bool:
        """Whether more steps would show nothing more. The equilibrium's own noise never fades."""
        lately, later_half = self._lately(self.distance), self._lately(self.distance, 0.5)
        return lately <= 0.2 * self.resolution or later_half <= 0.75 * self.resolution

    @property
    def last_of_interest(self) -> int:
        """A run may overshoot. By this step the distance has all but gone."""
        gone = self.steps[self.distance <= 0.4 * self.resolution]
        return int(min(max(1.1 * gone[0], 8), self.steps[-1]) if len(gone) else self.steps[-1])

    def has_crossed(self, delta: float) -> bool:
        return self._lately(self.high) <= delta

    def crossing(self, delta: float) -> Estimate:
        """The first step within δ. Where the curve cannot show it, only `low` is given."""
        if not self.has_crossed(delta) or delta < self.resolution:
            return self.floor(delta)
        low, value, high = (
            self._time_above(self.distance + errors * self.stderr, delta)
            for errors in (-_REACH, 0, _REACH)
        )
        error = (high - low) / (2 * _REACH)
        rounding = _WHOLE_STEP_ERROR if math.ceil(low) == math.ceil(high) else 0.5
        stderr = math.hypot(error, rounding) if high else 0.0
        # It is a floor, so noise alone should not round it up by a whole step.
        whole = math.ceil(max(value - min(error, _WHOLE_STEP_ERROR), low))
        return Estimate(whole, stderr, math.ceil(low), math.ceil(high))

    def is_flat_at(self, delta: float) -> bool:
        """Whether it lingers near δ, so that the least shortfall in distance is a long time."""
        early, late = (self._time_above(self.distance, each * delta) for each in (1, _SEEN_SHARE))
        return delta >= self.resolution and late > _LOOSE_FACTOR * early + _LOOSE_STEPS

    def or_above(self, other: "Curve") -> "Curve":
        """The other's points where they are clearly higher. The higher of two noises is biased."""
        higher = other.distance - self.distance > np.hypot(self.stderr, other.stderr)
        distance = np.where(higher, other.distance, self.distance)
        return Curve(self.steps, distance, np.where(higher, other.stderr, self.stderr))

    def floor(self, delta: float) -> Estimate:
        """The steps for which the whole band is known to stay above δ."""
        above = int(np.append(self.low > delta, False).argmin())
        return Estimate(low=int(self.steps[above - 1]) + 1 if above else 0)

    def to_list(self) -> list[dict[str, float]]:
        columns = self.steps, np.clip(self.distance, 0, 1), self.stderr, self.low, self.high
        names = "step", "value", "stderr", "low", "high"
        rows = zip(*(column.tolist() for column in columns), strict=True)
        return [dict(zip(names, row, strict=True)) for row in rows]

    def _lately(self, values: Floats, share: float = 0.15) -> float:
        """The mean over that last share of the run."""
        return float(values[self.steps >= (1 - share) * self.steps[-1]].mean())

    def _time_above(self, values: Floats, delta: float) -> float:
        """A noisy curve crosses several times: the first is too early, and the last too late."""
        upper = np.maximum(values[:-1], values[1:]) - delta
        span = np.maximum(np.abs(np.diff(values)), 1e-300)
        return float(np.diff(self.steps) @ (np.clip(upper, 0, span) / span))
