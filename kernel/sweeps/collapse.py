"""A data collapse: every size on one curve, for the right T_c and exponents."""

from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate
from kernel.sweeps.crossing import Crossing
from kernel.sweeps.finite_size import sizes_in_one_family
from kernel.sweeps.reweighting import Curve
from kernel.sweeps.sweep import Sweep

_WINDOW = 0.1  # the most that the smallest size is from T_c, over T_c, where sizes are compared
_PLACES = 64


class Scaled(NamedTuple):
    """How an observable is scaled. It is multiplied by size^(sign·ratio + power)."""

    label: str  # of the scaled observable
    ratio: str | None = None  # the name of its ratio of exponents, if it has one
    sign: int = 0
    power: int = 0


COLLAPSES = {
    "magnetisation": Scaled("magnetisation · L^(β/ν)", "β/ν", 1),
    "chi": Scaled("χ / L^(γ/ν)", "γ/ν", -1),
    "chi_connected": Scaled("connected χ / L^(γ/ν)", "γ/ν", -1),
    "binder": Scaled("Binder cumulant"),
    "xi": Scaled("ξ / L", power=-1),
}


class ScaledPoints(NamedTuple):
    """One graph's, in the order of its rows. x is (T/T_c − 1)·L^(1/ν). What is unknown is NaN."""

    x: Floats
    y: Floats
    low: Floats
    high: Floats
    reliable: list[bool]


class CollapseFit(NamedTuple):
    temperature: Estimate
    nu: Estimate
    ratio: Estimate | None  # β/ν or γ/ν, as the observable needs


class Collapse:
    """Make one for a sweep and one of COLLAPSES; `points` and `spread` then take under a ms.

    It raises InputError, with the reason, if the graphs are not one family at several sizes.
    `variable` is L, or n for graphs that have no side.
    """

    def __init__(self, sweep: Sweep, name: str) -> None:
        offered = [each for each in COLLAPSES if each in ("chi", *sweep.plan.measured)]
        if not sweep.plan.measured:
            raise InputError("A collapse needs a sweep with --measure.")
        if name not in offered:
            raise InputError(f"This sweep can collapse {', '.join(offered)}; not {quoted(name)}.")
        try:
            self.variable, self.sizes, _ = sizes_in_one_family(sweep.plan.graphs)
        except InputError as reason:
            raise InputError(f"No collapse: {reason}") from None
        self._sweep, self._name, self._scaled = sweep, name, COLLAPSES[name]
        self._curves = sweep.curves(name)
        self._transitions = [_steepest(curve) for curve in sweep.curves("energy")]
        self._rows = [sweep.rows_of(graph) for graph in range(len(self.sizes))]

    def points(self, temperature: float, nu: float, ratio: float = 0.0) -> list[ScaledPoints]:
        """For each graph, with this T_c, ν and ratio of exponents."""
        found = []
        for size, rows in zip(self.sizes, self._rows, strict=True):
            x = _scaled_distance(np.array([r["temperature"] for r in rows]), size, temperature, nu)
            y, low, high = (
                np.array([row[self._name][key] for row in rows], float) * self._factor(size, ratio)
                for key in ("value", "low", "high")
            )
            found.append(ScaledPoints(x, y, low, high, [row["reliable"] for row in rows]))
        return found

    def spread(self, temperature: float, nu: float, ratio: float = 0.0) -> float | None:
        """How far the sizes' scaled curves lie from their mean, as a share of it; 0 is perfect.

        It is the root mean square near T_c, and None if no two curves can be compared there.
        Sizes agree anyway when hot enough, so the range also takes in each size's transition.
        """
        smallest = self.sizes.min()
        ends = [-_WINDOW, _WINDOW]
        for size, steepest in zip(self.sizes, self._transitions, strict=True):
            ends += list(_scaled_distance(steepest, size / smallest, temperature, nu))
        places = np.linspace(min(ends), max(ends), _PLACES)
        heights = np.full((len(self.sizes), _PLACES), np.nan)
        for height, size, curve in zip(heights, self.sizes, self._curves, strict=True):
            if len(curve.beta):
                x = _scaled_distance(curve.temperature[::-1], size / smallest, temperature, nu)
                y = curve.value[::-1] * self._factor(size, ratio)
                height[:] = np.interp(places, x, y, np.nan, np.nan)
        shared = heights[:, np.isfinite(heights).sum(axis=0) > 1]
        if not shared.size:
            return None
        # The cumulant falls to 0, where a share of it would be all noise.
        scale = 2 / 3 if self._name == "binder" else np.nanmean(shared, axis=0)
        return float(np.sqrt(np.mean(np.nanvar(shared, axis=0, ddof=1) / scale**2)))

    def fit(self) -> CollapseFit:
        """The values that make the sizes agree at T_c, once their corrections are allowed for.

        T_c and ν are the Binder crossing's. Small sizes can have a lower `spread` at values that
        are wrong for the infinite system. Raises InputError, with the reason, if there is no fit.
        """
        try:
            crossing = Crossing(self._sweep)
            critical, sign = crossing.critical(), self._scaled.sign
        except InputError as reason:
            raise InputError(f"No fit: {reason}") from None
        ratio = crossing.power_of(self._name).transformed(-sign) if sign else None
        return CollapseFit(critical.temperature, critical.nu, ratio)

    def _factor(self, size: float, ratio: float) -> float:
        return float(size ** (self._scaled.sign * ratio + self._scaled.power))


def _steepest(curve: Curve) -> Floats:
    """The temperature at which it changes fastest, unless it has no slope anywhere."""
    slopes = np.abs(np.diff(curve.value) / np.diff(curve.temperature))
    known = np.flatnonzero(np.isfinite(slopes))
    return curve.temperature[known[np.argsort(slopes[known])[-1:]]]


def _scaled_distance(temperatures: Floats, size: float, critical: float, nu: float) -> Floats:
    if not (critical > 0 and nu > 0):
        raise InputError(f"T_c and ν must be positive, not {critical:g} and {nu:g}.")
    distance: Floats = (temperatures / critical - 1) * size ** (1 / nu)
    return distance
