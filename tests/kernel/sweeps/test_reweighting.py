import math

import numpy as np
import pytest
from scipy.special import gammaln, softmax
from scipy.stats import binom

import kernel
from kernel.sweeps.digest import Digest, digest_text
from kernel.sweeps.reweighting import Reweighted, Sampled
from kernel.theory.kaufman import torus_energy, torus_specific_heat

NAMES = ("chi", "energy", "magnetisation", "chi_connected", "specific_heat", "binder")


class Complete:
    """The complete graph, whose states can be drawn and summed without any of our code."""

    def __init__(self, n):
        up = np.arange(n + 1)
        self.n, self.graph = n, kernel.load_graph(f"complete:{n}")
        self.m, self.log_ways = 2.0 * up - n, -gammaln(up + 1) - gammaln(n - up + 1)
        self.h = (n - self.m**2) / 2

    def law(self, beta):
        return softmax(self.log_ways - beta * self.h)

    def exact(self, beta):
        p, n = self.law(beta), self.n
        absolute, square, energy = p @ abs(self.m), p @ self.m**2, p @ self.h
        heat = beta**2 * (p @ (self.h - energy) ** 2) / n
        binder = 1 - p @ self.m**4 / (3 * square**2)
        return square / n, energy / n, absolute / n, (square - absolute**2) / n, heat, binder

    def readings(self, beta, count, random, repeats=1):
        """They are drawn at a β a little too low, and carry the weights that make up for it."""
        states = random.choice(self.n + 1, (count // 8, 8), p=self.law(0.99 * beta))
        states = states.repeat(repeats, axis=0)
        h, m = self.h[states], self.m[states]
        return np.stack([np.exp(-0.01 * beta * h), h, m, 0 * m], axis=-1)

    def point(self, beta, *arguments):
        return Sampled(beta, Digest(digest_text(self.readings(beta, *arguments), self.n)))


@pytest.mark.parametrize("n", [9, 40, 301])
def test_a_digest_reweights_as_its_readings_would(n):
    system, beta = Complete(n), 1.2 / n
    readings = system.readings(beta, 20_000, np.random.default_rng(1))
    joined = Reweighted(system.graph, [Sampled(beta, Digest(digest_text(readings, n)))])
    weight, h, m, _ = readings.reshape(-1, 4).T
    for other in beta + np.array([-0.7, 0, 0.7]) / h.std():
        p = softmax(np.log(weight) - (other - beta) * h)
        direct = {
            "specific_heat": other**2 * (p @ (h - p @ h) ** 2) / n,
            "chi_connected": (p @ m**2 - (p @ abs(m)) ** 2) / n,
            "binder": 1 - p @ m**4 / (3 * (p @ m**2) ** 2),
        }
        for name, value in direct.items():
            curve = joined.curve(name, np.array([other]), 0.95)
            assert abs(curve.value[0] - value) < 0.01 * curve.stderr[0]


def test_the_bands_of_joined_points_hold_the_exact_curves_as_often_as_they_say():
    system, random, runs = Complete(50), np.random.default_rng(1), 150
    betas = np.array([0.7, 1.05, 1.5]) / 50
    exact, held = np.array([system.exact(beta) for beta in betas]).T, []
    for _ in range(runs):
        points = [system.point(beta / 50, 2000, random, 3) for beta in (0.6, 0.9, 1.2, 1.7)]
        joined = Reweighted(system.graph, points)
        curves = [joined.curve(name, betas, 0.8) for name in NAMES]
        held.append([(c.low < e) & (e < c.high) for c, e in zip(curves, exact, strict=True)])
    low, high = binom.interval(1 - 1e-3 / exact.size, runs, 0.8)
    assert low <= np.sum(held, axis=0).min() <= np.sum(held, axis=0).max() <= high


@pytest.mark.parametrize(("n", "least_drawn"), [(14, 0.95), (20, 0.8), (100, 0.3)])
def test_hot_points_do_not_bend_the_curves_where_h_has_wide_gaps(n, least_drawn):
    system, random = Complete(n), np.random.default_rng(1)
    points = [system.point(x / n, 40_000, random) for x in np.geomspace(0.8, 5, 16)]
    betas = np.geomspace(1, 5, 40) / n
    joined, exact = Reweighted(system.graph, points), np.array([system.exact(b) for b in betas]).T
    for name, truth in zip(NAMES, exact, strict=True):
        curve = joined.curve(name, betas, 0.95)
        drawn = np.isfinite(curve.value)
        assert drawn.mean() > least_drawn
        assert (abs(curve.value - truth) < 5 * curve.stderr)[drawn].all()


def test_repeated_readings_count_once():
    point = Complete(50).point(0.02, 4000, np.random.default_rng(1), 10)
    assert point.digest.effective == pytest.approx(4000, rel=4 * math.sqrt(2 / 63))


def test_a_curve_has_a_gap_where_the_histograms_do_not_overlap():
    system, random = Complete(400), np.random.default_rng(1)
    joined = Reweighted(system.graph, [system.point(x / 400, 8000, random) for x in (1.3, 2.5)])
    betas = np.array([0.9, 1.29, 1.33, 1.8, 2.45, 2.55, 6]) / 400
    curve = joined.curve("energy", betas, 0.95)
    drawn = np.isfinite(curve.value)
    assert list(drawn) == [False, True, True, False, True, True, False]
    exact = np.array([system.exact(beta)[1] for beta in betas])
    assert (abs(curve.value - exact) < 4 * curve.stderr)[drawn].all()


def test_a_cold_point_says_nothing_of_the_excitations_that_it_never_saw():
    system = Complete(12)
    joined = Reweighted(system.graph, [system.point(0.4, 8000, np.random.default_rng(1))])
    assert list(np.isnan(joined.curve("energy", np.array([0.4, 0.1]), 0.95).value)) == [False, True]


@pytest.mark.parametrize("n", [8, 9, 300, 301])
def test_histograms_follow_the_exact_law_with_no_comb(n):
    system, beta, count = Complete(n), 1.1 / n, 200_000
    digest, law = system.point(beta, count, np.random.default_rng(1)).digest, system.law(beta)
    of_m, of_h = digest.magnetisation_histogram(n), digest.energy_histogram(n)
    for (edges, density), values in ((of_m, system.m), (of_h, system.h)):
        exact = np.histogram(values / n, edges, weights=law)[0]
        assert (abs(density * np.diff(edges) - exact) < 5 * np.sqrt(exact / count) + 2e-5).all()
    assert list(of_m.density) == pytest.approx(list(of_m.density[::-1]))
    levels = np.histogram(system.m / n, of_m.edges)[0]
    assert list(levels) == pytest.approx(list(np.diff(of_m.edges) * n / 2))


def test_a_sweeps_curves_follow_kaufmans_and_one_peak_becomes_two():
    found = kernel.sweep(
        "torus:16",
        temperature="2:3:5",
        measure="specific_heat",
        algorithm="multispin-cluster",
        rel_error=0.01,
        seed=1,
    )
    for name, formula in (("energy", torus_energy), ("specific_heat", torus_specific_heat)):
        (curve,) = found.curves(name)
        exact = [formula((16, 16), beta) for beta in curve.beta]
        assert (abs(curve.value - exact) < 4.5 * curve.stderr).all()
    (cold_edges, cold), (hot_edges, hot) = (found.histograms(k)["magnetisation"] for k in (0, 4))
    assert abs(cold_edges[cold.argmax()]) > 0.8 > 0.2 > abs(hot_edges[hot.argmax()])
    with pytest.raises(kernel.InputError, match="has chi, energy, specific_heat; not 'xi'"):
        found.curves("xi")
