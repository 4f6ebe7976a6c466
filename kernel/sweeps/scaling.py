"""How χ, τ_int, the observed mixing times and the paper's bounds grow with size."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate
from kernel.sweeps.plan import MIXING_TIMES, Row
from kernel.sweeps.sweep import Sweep
from kernel.theory.bounds import bounds

_GAMMA_OVER_NU = {2: 7 / 4, 3: 1.9637}  # by dimension
_ALIKE = 1.25  # the most that two lattices of one shape differ in a ratio of their sides


class PowerLaw(NamedTuple):
    """amplitude · size^exponent. `misfit` is the fit's chi-square per degree of freedom."""

    exponent: float
    stderr: float
    amplitude: float
    misfit: float | None

    def at(self, sizes: Floats) -> Floats:
        return self.amplitude * sizes**self.exponent


@dataclass(frozen=True)
class Growth:
    """One quantity at each size. `fit` uses only the `trusted` values, and needs two sizes."""

    sizes: list[float]
    values: list[Estimate]
    trusted: list[bool]

    @property
    def fitted_points(self) -> list[tuple[float, float, float]]:
        return [
            (size, found.value, found.stderr)
            for size, found, trusted in zip(self.sizes, self.values, self.trusted, strict=True)
            if trusted and found.value and found.value > 0 and found.stderr is not None
        ]

    @property
    def fit(self) -> PowerLaw | None:
        points = self.fitted_points
        if len({point[0] for point in points}) < 2:
            return None
        return fit_power_law(*np.array(points).T)


class Bounded(NamedTuple):
    observed: Growth
    bound: Growth


@dataclass(frozen=True)
class Scaling:
    """`variable` is L, the side, if all are lattices of one kind and shape, and otherwise n."""

    variable: str
    chi: Growth
    tau_int: dict[str, Growth]  # by series; the first is the one behind χ
    bound: Growth | None  # on t_rel, which is proven for the paper's chain alone
    known_chi_exponent: float | None
    mixing: dict[str, Bounded]  # by MIXING_TIMES, if the sweep has them

    def to_dict(self) -> dict[str, Any]:
        """Return the fitted power laws, with None for any that could not be fitted."""

        def fitted(growth: Growth | None) -> dict[str, Any] | None:
            law = growth.fit if growth else None
            return law._asdict() if law else None

        return {
            "variable": self.variable,
            "chi": fitted(self.chi),
            "tau_int": {name: fitted(growth) for name, growth in self.tau_int.items()},
            "bound": fitted(self.bound),
            **{
                name: {"observed": fitted(observed), "bound": fitted(bound)}
                for name, (observed, bound) in self.mixing.items()
            },
        }


def fit_power_law(sizes: Floats, values: Floats, errors: Floats) -> PowerLaw:
    """Weighted least squares on the logarithms. Values with no error count equally.

    The error grows by √misfit when the points stray from the line by more than their own errors.

    >>> sizes = np.array([4.0, 8.0, 16.0])
    >>> law = fit_power_law(sizes, 3 * sizes**2, 0.03 * sizes**2)
    >>> round(law.exponent, 6), round(law.stderr, 4)
    (2.0, 0.0102)
    """
    x, y, noisy = np.log(sizes), np.log(values), bool(errors.all())
    weights = (values / errors) ** 2 if noisy else np.ones(len(x))
    x_mean, y_mean = np.average(x, weights=weights), np.average(y, weights=weights)
    spread = weights @ (x - x_mean) ** 2
    slope = float(weights @ ((x - x_mean) * (y - y_mean)) / spread)
    residuals = y - y_mean - slope * (x - x_mean)
    misfit = float(weights @ residuals**2 / (len(x) - 2)) if len(x) > 2 else None
    stderr = math.sqrt(max(float(noisy), misfit or 0) / spread)
    return PowerLaw(slope, stderr, math.exp(y_mean - slope * x_mean), misfit if noisy else None)


def sizes_of(graphs: Sequence[Graph]) -> tuple[str, list[float]]:
    dimension = _common_dimension(graphs)
    if dimension is None:
        return "n", [graph.n for graph in graphs]
    cells = [graph.lattice.cells for graph in graphs if graph.lattice]
    return "L", [round(count ** (1 / dimension), 9) for count in cells]


def scaling(sweep: Sweep) -> Scaling:
    """Of a sweep over sizes, finished or not."""
    graphs, rows = sweep.plan.graphs, sweep.rows
    variable, every_size = sizes_of(graphs)
    sizes = [every_size[sweep.plan.points[row["point"]].graph] for row in rows]
    reliable = [row["reliable"] for row in rows]
    tau_int = {}
    one_sampler = len({row["algorithm"] for row in rows}) == 1  # or their steps do not compare
    for name in rows[0]["autocorrelation"] if one_sampler else ():
        times = [Estimate(**row["autocorrelation"][name]["tau_int"]) for row in rows]
        # The logarithm of a value that is mostly noise has no symmetric error.
        clear = [(time.value or 0) > 3 * (time.stderr or 0) for time in times]
        trusted = [a and b for a, b in zip(reliable, clear, strict=True)]
        tau_int[name] = Growth(sizes, times, trusted)

    def proven(name: str) -> Growth:
        """Neither bound depends on β. That on t_mix is for δ = ¼, as the observed time is."""
        steps = [float(getattr(bounds(graph, beta=1, delta=0.25), name)) for graph in graphs]
        return Growth(every_size, list(map(Estimate.exactly, steps)), [True] * len(graphs))

    plan = sweep.plan
    return Scaling(
        variable,
        Growth(sizes, [Estimate(**row["chi"]) for row in rows], reliable),
        tau_int,
        proven("t_rel") if plan.options["algorithm"] == "worm" else None,
        None if plan.betas else _known_chi_exponent(graphs),
        {
            name: Bounded(observed_time(name, sizes, rows), proven(name))
            for name in (MIXING_TIMES if plan.mixing else ())
        },
    )


def observed_time(name: str, places: list[float], rows: Sequence[Row]) -> Growth:
    """One of the MIXING_TIMES. One that is only "at least" so long has no value, and so no say."""
    times = [Estimate(**row[name]) for row in rows]
    return Growth(places, times, [name != "t_rel" or row["mixing_reliable"] for row in rows])


def _common_dimension(graphs: Sequence[Graph]) -> int | None:
    """Of lattices that are one shape at several sizes. Slabs of one thickness, say, are not."""
    lattices = [graph.lattice for graph in graphs if graph.lattice]
    kinds = {(each.kind, each.periodic, len(each.long_sides)) for each in lattices}
    if len(lattices) < len(graphs) or len(kinds) != 1:
        return None
    shapes = np.array([np.sort(each.long_sides) / max(each.sides) for each in lattices])
    return shapes.shape[1] if np.all(shapes <= _ALIKE * shapes.min(axis=0)) else None


def _known_chi_exponent(graphs: Sequence[Graph]) -> float | None:
    if dimension := _common_dimension(graphs):
        return _GAMMA_OVER_NU.get(dimension)
    return 1 / 2 if all(2 * graph.m == graph.n * (graph.n - 1) for graph in graphs) else None
