"""The Ising model's own values at any β: exact, or from a long run that can be relied on."""

import math
from collections.abc import Callable
from weakref import WeakKeyDictionary

import numpy as np
from scipy.optimize import brentq

from kernel.checking.verdicts import StoppedError
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.runs.estimation import Progress, estimate
from kernel.stats.intervals import Estimate
from kernel.stats.series import Average
from kernel.theory.exact import exact_values

_EFFORTS = 1e-4, 0.1  # the first is enough for the energy of a square torus
_SEED = 2**100 + 2  # not one that the log is likely to share
_WORK, _MOST_WORK = 4e8, 4e9  # vertices and edges that a run may visit, in all its sweeps
_SWEEPS = 8_000, 400_000
_ROUGH = 5  # a run that only tests a guess is this many times shorter
_REMEMBERED = 500
_NARROW = 1.04  # between two β this near, a straight line will do
_LEAST_BETA, _MOST_BETA = 1e-9, 10.0

_Values = dict[str, Estimate]
_known: WeakKeyDictionary[Graph, dict[tuple[object, ...], _Values]] = WeakKeyDictionary()


class Truth:
    """A quantity is "energy", per vertex, or "chi". What is out of reach has no value."""

    def __init__(self, graph: Graph, progress: Callable[[Progress], object] | None) -> None:
        self.graph, self._progress = graph, progress
        self._known = _known.setdefault(graph, {})
        if len(self._known) > _REMEMBERED:
            self._known.clear()

    def on(self, graph: Graph) -> "Truth":
        return Truth(graph, self._progress)

    def at(self, beta: float, quantity: str, rough: bool = False) -> Estimate:
        for effort in _EFFORTS:
            if found := self._once(self._exact, beta, effort).get(quantity):
                return found
        return self._once(self._run, beta, rough).get(quantity, Estimate())

    def is_exact(self, beta: float, quantity: str) -> bool:
        return any(quantity in self._once(self._exact, beta, effort) for effort in _EFFORTS)

    def energy_variance(self, beta: float) -> Estimate:
        """Of the energy per vertex in one state, which is −(de/dβ)/n. Only where that is exact."""
        if not self.is_exact(beta, "energy"):
            return Estimate()
        step = 1e-4 * beta
        low, high = (self.at(beta + side, "energy").value or 0 for side in (-step, step))
        scale = 2 * step * self.graph.n
        return Estimate((low - high) / scale, 1e-13 * abs(high) / scale)

    def beta_of(self, quantity: str, seen: Average, near: float) -> Estimate:
        """The β at which the quantity has this mean. Both move one way only as β rises."""
        sign = -1 if quantity == "energy" else 1

        def excess(beta: float) -> float:
            value = self.at(beta, quantity, rough=beta != near).value
            return math.nan if value is None else sign * (value - seen.value)

        if (bracket := _bracket(excess, near)) is None:
            return Estimate()
        low, high = bracket
        if self.is_exact(near, quantity):
            beta = brentq(excess, low, high, rtol=1e-6)
            slope = (excess(1.001 * beta) - excess(0.999 * beta)) / (0.002 * beta)
            noise = bend = 0.0
        else:
            while high > _NARROW * low and not math.isnan(middle := excess(math.sqrt(low * high))):
                low, high = (
                    (low, math.sqrt(low * high)) if middle > 0 else (math.sqrt(low * high), high)
                )
            slope = (excess(high) - excess(low)) / (high - low)
            beta = low - excess(low) / slope if slope > 0 else low
            noise = max(self.at(b, quantity, b != near).stderr or 0 for b in (low, high))
            bend = 0.2 * (beta - low) * (high - beta) / (high - low)
            if slope * (high - low) < 4 * noise:  # the runs' own noise would set the slope
                wide = excess(1.25 * beta) - excess(0.8 * beta)
                slope = wide / (0.45 * beta)
        if not slope > 0:
            return Estimate()
        own = seen.scaled(sign / slope)
        found = own._replace(value=beta, stderr=math.hypot(own.stderr, noise / slope, bend))
        band = found.estimate()
        return Estimate(band.value, band.stderr, max(band.low or 0, 0), band.high)

    def _once(self, find: Callable[..., _Values], *arguments: object) -> _Values:
        key = find.__name__, *arguments
        if (values := self._known.get(key)) is None:
            self._report(Progress(0, None))
            values = self._known[key] = find(*arguments)
        return values

    def _report(self, progress: Progress) -> None:
        if self._progress and self._progress(progress):
            raise StoppedError

    def _exact(self, beta: float, effort: float) -> _Values:
        found = exact_values(Model(self.graph, beta), [], effort)
        values = {"energy": found.energy, "chi": found.chi}
        return {name: Estimate.exactly(v) for name, v in values.items() if v is not None}

    def _run(self, beta: float, rough: bool) -> _Values:
        sweep = self.graph.n + self.graph.m
        steps = int(max(np.clip(_WORK / sweep, *_SWEEPS) / (_ROUGH if rough else 1), _SWEEPS[0]))
        if steps * sweep > _MOST_WORK / (_ROUGH if rough else 1):
            return {}
        run = estimate(
            self.graph,
            beta,
            steps=steps,
            chains=4,
            seed=_SEED,
            algorithm="swendsen-wang",
            progress=self._report,
        )
        return {"energy": run.energy, "chi": run.chi} if run.reliable else {}


def _bracket(excess: Callable[[float], float], near: float) -> tuple[float, float] | None:
    """Two β with a zero between them, by ever longer strides."""
    first = excess(near)
    last, stride = near, 1 / _NARROW if first > 0 else _NARROW
    while not math.isnan(first):
        beta = min(max(last * stride, _LEAST_BETA), max(_MOST_BETA, near))
        if beta == last or math.isnan(value := excess(beta)):
            break
        if (value > 0) != (first > 0):
            return min(last, beta), max(last, beta)
        last, stride = beta, stride**3
    return None
