"""Join one graph's points into curves, by Ferrenberg and Swendsen's multiple histograms (1989).

Products are written with `einsum`, since BLAS's threads spin when the cores are busy.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers
from kernel.model.ising import Model
from kernel.stats.intervals import student_quantile
from kernel.sweeps.digest import GROUPS, MOMENTS, Digest
from kernel.theory.observables import OBSERVABLES, needs, slabs_of

_MEANS = (*MOMENTS, "hamiltonian", "unsatisfied", "squared_unsatisfied")
_MOST_POINTS = 200  # the work grows as the cube of their number
# All in independent readings.
_LEAST_OVERLAP = 10
_LEAST_EFFECTIVE = 100
_LEAST_SHARE = 0.1  # of those that were taken near by
_HEAVIEST = 0.02  # the share of one; a tail that was never seen would weigh more still
# Past the end points, in spreads of H. A run that has missed a tail would pass the other tests.
_FURTHEST = 0.8
_MOST_SLACK = 0.25  # in standard errors
_NEWTON_STEPS, _CONVERGED = 50, 1e-9


class Sampled(NamedTuple):
    beta: float
    digest: Digest

    @property
    def width(self) -> float:
        """The change in β that moves the histogram of H by its own spread."""
        return float(max(_energy_moments(self.digest)[1], 1) ** -0.5)


class Curve(NamedTuple):
    """An observable along rising β. All but `beta` is NaN where the samples do not reach."""

    beta: Floats
    value: Floats
    stderr: Floats
    low: Floats
    high: Floats

    @property
    def temperature(self) -> Floats:
        return 1 / self.beta


def jackknife_error(replicas: Floats) -> Floats:
    """The first of the replicas has all the readings, and each other one leaves out a group."""
    error: Floats = replicas[1:].std(axis=0) * np.sqrt(GROUPS - 1)
    return error


def band_reach(confidence: float) -> float:
    """In standard errors."""
    return student_quantile(confidence, GROUPS - 1)


class Reweighted:
    """One graph's observables at any β that its settled points support."""

    def __init__(self, graph: Graph, points: Sequence[Sampled]) -> None:
        self.graph = graph
        useful = (each for each in points if each.digest.effective >= _LEAST_EFFECTIVE)
        ordered = sorted(useful, key=lambda each: each.beta)
        kept = np.linspace(0, len(ordered) - 1, min(len(ordered), _MOST_POINTS)).round()
        self.points = [ordered[int(place)] for place in kept]
        runs = [self.points[:1]] if self.points else []
        for before, point in pairwise(self.points):
            if _overlap(before, point) < _LEAST_OVERLAP:
                runs.append([])
            runs[-1].append(point)
        self._islands = [_Island(run, graph.m) for run in runs]
        self._borders = [(a[-1].beta + b[0].beta) / 2 for a, b in pairwise(runs)]

    def replicas(self, name: str, betas: Floats) -> Floats:
        """By [replica, β], as `jackknife_error` takes them. NaN where there is no support."""
        way = OBSERVABLES[name].way_with(_MEANS)
        if way is None or (OBSERVABLES[name].needs_wave and not slabs_of(self.graph)):
            return np.full((1 + GROUPS, len(betas)), np.nan)
        wanted = np.array([_MEANS.index(mean) for mean in needs(way)])
        means = np.full((len(wanted), 2 + GROUPS, len(betas)), np.nan)
        nearest = np.searchsorted(self._borders, betas)
        with np.errstate(all="ignore"):
            for number, island in enumerate(self._islands):
                means[..., nearest == number] = island.means(wanted, betas[nearest == number])
            values = way(Model(self.graph, betas), *means)  # type: ignore[arg-type]
            # A hot point's nodes may be too coarse for a cold β, as where H has wide gaps.
            values, slack = values[:-1], np.abs(values[-1] - values[0])
            smooth = slack <= _MOST_SLACK * jackknife_error(values)
        return np.where(smooth & np.isfinite(values).all(axis=0), values, np.nan)

    def curve(self, name: str, betas: Floats, confidence: float) -> Curve:
        replicas = self.replicas(name, betas)
        value, stderr = replicas[0], jackknife_error(replicas)
        reach = band_reach(confidence) * stderr
        low = np.maximum(value - reach, np.minimum(value, OBSERVABLES[name].least))
        return Curve(betas, value, stderr, low, value + reach)


class _Island:
    """Points whose histograms overlap, each with the next, and so share one density of states."""

    def __init__(self, points: Sequence[Sampled], edges: int) -> None:
        digests = [each.digest for each in points]
        energy = np.concatenate([each.nodes for each in digests])
        counts = np.concatenate([_replicated(each) for each in digests], axis=-1)
        effective = np.array([each.effective for each in digests])
        self._taken = np.repeat(effective, [len(each.nodes) for each in digests])
        self._counts, self._energy = counts[0, 0], energy
        self._hottest = points[0].beta - _FURTHEST * points[0].width
        self._coldest = points[-1].beta + _FURTHEST * points[-1].width

        free = np.cumsum([0, *(_free_energy_step(a, b) for a, b in pairwise(points))])
        exponents = np.log(effective)[:, None] - np.outer([each.beta for each in points], energy)
        for _ in range(_NEWTON_STEPS):
            logs = exponents + free[:, None]
            self._log_mixture = np.logaddexp.reduce(logs, axis=0)
            shares = np.exp(logs - self._log_mixture)  # by [point, node]
            expected = np.einsum("rj,kj->rk", counts[0], shares)
            hessian = np.diag(expected[0]) - np.einsum("kj,lj->kl", shares * self._counts, shares)
            steps = np.zeros_like(expected)  # the first point's free energy stays at 0
            steps[:, 1:] = np.linalg.solve(hessian[1:, 1:], (effective - expected).T[1:]).T
            if (longest := np.abs(steps[0]).max()) < _CONVERGED:
                break
            free = free + steps[0] / max(1, longest)
        # One step of Newton's takes each replica to its own solution, as near as matters.
        counts /= np.einsum("rk,kj->rj", np.exp(steps), shares)
        unsatisfied = (energy + edges) / 2
        of_energy = np.array([energy, unsatisfied, unsatisfied**2])[:, None] * counts[0]
        self._sums = np.concatenate([counts, of_energy])

    def means(self, wanted: Integers, betas: Floats) -> Floats:
        """By [mean, replica, β], for these places in _MEANS."""
        logs = -np.outer(betas, self._energy) - self._log_mixture
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        sums = np.einsum("mrj,bj->mrb", self._sums[np.r_[0, 1 + wanted]], weights)
        weights /= sums[0, 0, :, None]
        effective = 1 / (self._counts * weights**2).sum(axis=1)
        taken = (self._counts * self._taken * weights).sum(axis=1)
        enough = effective >= np.maximum(_LEAST_EFFECTIVE, _LEAST_SHARE * taken)
        near = (self._hottest <= betas) & (betas <= self._coldest)
        supported = enough & near & (np.abs(weights).max(axis=1) <= _HEAVIEST)
        return np.where(supported, sums[1:] / sums[0], np.nan)


def _energy_moments(digest: Digest) -> tuple[float, float]:
    """The mean and the variance of H."""
    weights = digest.sums[0].sum(axis=0)
    mean = np.average(digest.nodes, weights=weights)
    return float(mean), float(np.average((digest.nodes - mean) ** 2, weights=weights))


def _replicated(digest: Digest) -> Floats:
    """Its sums by [column, replica, node], in independent readings. The last has the slack."""
    whole = digest.sums.sum(axis=1, keepdims=True)
    sums = np.concatenate([whole, whole - digest.sums, whole + digest.slack], axis=1)
    scaled: Floats = sums * (digest.effective / sums[0].sum(axis=1, keepdims=True))
    return scaled


def _free_energy_step(hot: Sampled, cold: Sampled) -> float:
    """A first guess, by the trapezium rule: −log Z has the slope ⟨H⟩."""
    slopes = _energy_moments(hot.digest)[0] + _energy_moments(cold.digest)[0]
    return (cold.beta - hot.beta) * slopes / 2


def _overlap(hot: Sampled, cold: Sampled) -> float:
    """How many readings of each could have come from the other."""
    guess, counts = _free_energy_step(hot, cold), []
    for digest, sign in ((hot.digest, 1), (cold.digest, -1)):
        odds = sign * (guess - (cold.beta - hot.beta) * digest.nodes)
        counts.append(digest.effective * max(0, digest.sums[0].sum(axis=0) @ expit(odds)))
    return float(np.sqrt(np.prod(counts)))  # in which an error in the guess mostly cancels
