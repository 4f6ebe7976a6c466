"""T_c and ν, from where the Binder cumulants of several sizes cross."""

from dataclasses import astuple, dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate
from kernel.sweeps.finite_size import Line, Terms, fit_line, sizes_in_one_family
from kernel.sweeps.reweighting import Reweighted, band_reach, jackknife_error
from kernel.sweeps.sweep import Sweep
from kernel.text.display import Displayed, Summary, band, counted

_CLEAR = 4  # standard errors; many, as the curves are compared at every β
_PLAUSIBLE = 0.05, 0.655  # nearer to its limits of 0 and 2/3, all the curves run together
_NUDGE = 0.01  # in β, times the spread of H
_REFINEMENTS = 4
_MORE_SAMPLES = "Lower --rel-error, or raise --steps."


@dataclass(frozen=True)
class Critical(Displayed):
    """The critical point of the infinite system. Its errors allow for the drift between sizes.

    `sizes` are those that had a say, and `variable` is L or n. With n, `nu` is the exponent of n:
    dν on a lattice of d dimensions. `binder` is the cumulant where the largest ones cross.
    """

    temperature: Estimate
    beta: Estimate
    nu: Estimate
    binder: float
    variable: str
    sizes: tuple[int, ...]

    def to_dict(self) -> dict[str, Any]:
        return {name: getattr(self, name).to_dict() for name in ("temperature", "beta", "nu")}

    def in_words(self) -> str:
        return ", ".join(f"{name} = {each}" for name, each in self._named().items())

    def _named(self) -> dict[str, Estimate]:
        nu = "ν" if self.variable == "L" else "dν"
        return {"T_c": self.temperature, "β_c": self.beta, nu: self.nu}

    def _summary(self) -> Summary:
        named = self._named()
        return Summary(
            f"The Binder cumulants of {self.variable} = {', '.join(map(str, self.sizes))} cross",
            heading=("", "estimate", "band"),
            rows=[(name, str(each), band(each.low, each.high)) for name, each in named.items()],
            notes=["The errors allow for the drift between sizes."],
        )


class Found(NamedTuple):
    """Without a `critical` point, the one warning says why, and what to do."""

    critical: Critical | None
    warnings: tuple[str, ...] = ()


def find_critical(sweep: Sweep) -> Found:
    """Of a sweep that measures `binder`, finished or not. Any other has no warning either."""
    if "binder" not in sweep.plan.measured:
        return Found(None)
    try:
        crossing = Crossing(sweep)
        return Found(crossing.critical(), crossing.caveats())
    except InputError as reason:
        return Found(None, (f"No critical point: {reason}",))


class _Local(NamedTuple):
    """Some observable of each size, and its first two derivatives in β. Each is [replica, size]."""

    value: Floats
    slope: Floats
    bend: Floats


class Crossing:
    """The sizes, seen from where the largest cross. Raises InputError if they do not."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._family = sweep, sizes_in_one_family(sweep.plan.graphs)
        self._corrections = self._family.corrections
        # A graph that is given twice has the same seeds, and so nothing to add.
        by_size = dict(zip(self._family.values, sweep.reweighted, strict=True))
        sampled = {size: by_size[size] for size in sorted(by_size) if by_size[size].points}
        if len(sampled) < 2:
            raise InputError(f"fewer than two sizes have settled points. {self._advice()}")
        self._curves = list(sampled.values())
        self._beta = self._first_guess()
        reach = np.isfinite(self._near("binder", self._beta).bend[0])
        self._curves = [each for each, kept in zip(self._curves, reach, strict=True) if kept]
        self._sizes = np.array(list(sampled))[reach]
        self._binder = self._near("binder", self._beta)
        slopes = self._binder.slope
        if len(self._sizes) < 2:
            raise self._gap()
        if not (_is_clear(slopes).all() and _is_clear(slopes[:, -1] - slopes[:, 0])):
            raise self._noise()
        self._level = float(self._binder.value[0, -1])
        self._reach = band_reach(sweep.plan.options["confidence"])

    def critical(self) -> Critical:
        growth = self._fit(np.log(self._sizes), self._log_slopes(), self._corrections.slope)
        estimates = [self._estimate(each) for each in (self._critical_beta(), growth)]
        if min(each.low or 0 for each in estimates) <= 0:
            raise InputError("the sizes are too small or too alike to place it. Add a larger one.")
        sizes, variable = tuple(map(int, self._sizes)), self._family.variable
        temperature, exponent = map(_reciprocal, estimates)
        return Critical(temperature, estimates[0], exponent, self._level, variable, sizes)

    def power_of(self, name: str) -> Estimate:
        """The power of the size that an observable grows by, at the critical point."""
        local, shift = self._near(name, self._beta), self._shifts()
        logs = np.log(local.value) + shift * local.slope / local.value
        return self._estimate(self._fit(np.log(self._sizes), logs, self._corrections.height))

    def caveats(self) -> tuple[str, ...]:
        variable, notes = self._family.variable, []
        if missing := sorted({*self._family.values} - {*self._sizes}):
            listed = ", ".join(f"{size:.0f}" for size in missing)
            notes.append(
                f"The critical point leaves out {variable} = {listed}, "
                "whose settled points do not reach the crossing."
            )
        if len(self._sizes) == 2:
            notes.append(
                "Two sizes cannot show how their crossing drifts, so the errors of T_c and ν allow "
                "for a usual drift. A third size would measure it."
            )
        if variable == "n":
            notes.append(
                "These graphs are taken to be one family, since they share a degree. They have no "
                "side, so their size is n, and nu is dν: 2 for random regular graphs, and ν times "
                "the dimension for lattices. A lattice that is given as a spec, such as torus:16, "
                "has far smaller errors."
            )
        return tuple(notes)

    def _critical_beta(self) -> Line:
        """There the cumulants differ only by their corrections: a line in their slopes."""
        beta, local = self._beta, self._binder
        for _ in range(_REFINEMENTS):
            line = self._fit(-local.slope[0], local.value, self._corrections.binder)
            beta += line.slope
            local = self._near("binder", beta)
            if not np.isfinite(local.bend).all():
                break
        return Line(beta, line.stderr)

    def _shifts(self) -> Floats:
        """From β to where all sizes have one cumulant. Powers found there owe nothing to β_c."""
        return (self._level - self._binder.value) / self._binder.slope

    def _log_slopes(self) -> Floats:
        local = self._binder
        return np.log(local.slope) + self._shifts() * local.bend / local.slope

    def _fit(self, x: Floats, y: Floats, terms: Terms) -> Line:
        return fit_line(x, y, self._sizes, terms, self._corrections.scatter)

    def _estimate(self, line: Line) -> Estimate:
        value, reach = line.slope, self._reach * line.stderr
        return Estimate(value, line.stderr, value - reach, value + reach)

    def _near(self, name: str, beta: float) -> _Local:
        nudges = np.array([_NUDGE * _width(each, beta) for each in self._curves])
        around = [
            each.replicas(name, beta + nudge * np.arange(-1, 2))
            for each, nudge in zip(self._curves, nudges, strict=True)
        ]
        below, at, above = np.transpose(around)
        return _Local(at, (above - below) / (2 * nudges), (above - 2 * at + below) / nudges**2)

    def _first_guess(self) -> float:
        """The larger of two sizes must be clearly lower when hot, and clearly higher when cold."""
        betas = self._sweep.curve_betas
        if len(betas) < 2:
            (only,) = self._curves[-1].points
            betas = only.beta + only.width * np.linspace(-2, 2, 81)
        binders = [each.replicas("binder", betas) for each in self._curves]
        hot, cold = np.zeros((2, len(betas)), bool)
        for large, small in combinations(reversed(binders), 2):
            gap = large - small
            lower, higher = _is_clear(-gap), _is_clear(gap)
            hot, cold = hot | lower, cold | higher
            if lower.any() and higher.any():
                between = np.arange(np.flatnonzero(lower)[-1], higher.argmax())
                rising = between[(gap[0, between] < 0) & (gap[0, between + 1] >= 0)]
                rising = rising[np.digitize(large[0, rising], _PLAUSIBLE) == 1]
                if rising.size:
                    step = rising[len(rising) // 2] + np.arange(2)
                    return float(np.interp(0, gap[0, step], betas[step]))
        raise self._why_none(hot, cold, np.isfinite(binders)[:, 0].sum(axis=0) > 1)

    def _why_none(self, hot: Any, cold: Any, compared: Any) -> InputError:
        """Each says, for each β, whether some two sizes are clearly so, or can be compared."""
        possible = ~np.logical_or.accumulate(hot[::-1])[::-1] & ~np.logical_or.accumulate(cold)
        if not compared[possible].all():
            return self._gap()
        if hot.any() == cold.any():
            return self._noise()
        side = "lower" if hot.any() else "higher"
        closer = f" If the crossing is within it, {self._advice().lower()}" * bool(possible.any())
        return InputError(
            "the Binder cumulants do not clearly cross in this range. "
            f"The larger size's is {side}, so try {side} temperatures.{closer}{self._unsettled()}"
        )

    def _gap(self) -> InputError:
        return InputError(
            "the settled points are too far apart for curves to join them where they might cross. "
            f"Narrow the range, or give it more points.{self._unsettled()}"
        )

    def _noise(self) -> InputError:
        return InputError(
            "the Binder cumulants are too noisy to tell a crossing, or too far from one. "
            f"{self._advice()}{self._unsettled()}"
        )

    def _advice(self) -> str:
        return _MORE_SAMPLES if self._sweep.complete else "Let the sweep finish."

    def _unsettled(self) -> str:
        count = sum(not row["reliable"] for row in self._sweep.rows)
        return f" {counted(count, 'provisional point')} had no say." if count else ""


def _is_clear(replicas: Floats) -> Any:
    return replicas[0] > _CLEAR * jackknife_error(replicas)


def _width(curves: Reweighted, beta: float) -> float:
    return min(curves.points, key=lambda point: abs(point.beta - beta)).width


def _reciprocal(found: Estimate) -> Estimate:
    value, stderr, low, high = astuple(found)
    return Estimate(1 / value, stderr / value**2, 1 / high, 1 / low)
