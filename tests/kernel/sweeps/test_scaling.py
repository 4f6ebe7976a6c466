import numpy as np
import pytest

import kernel
from kernel.stats.intervals import Estimate
from kernel.sweeps.plan import make_plan
from kernel.sweeps.scaling import Growth, fit_power_law, scaling, sizes_of
from kernel.sweeps.sweep import run_sweep

SIZES = np.array([8.0, 12, 16, 24, 32])


def test_the_fit_agrees_with_numpy_and_its_error_covers_the_truth():
    random, truth = np.random.default_rng(1), 2 * SIZES**1.75
    errors = truth * np.linspace(0.005, 0.03, len(SIZES))
    samples = random.normal(truth, errors, (1000, len(SIZES)))
    laws = [fit_power_law(SIZES, values, errors) for values in samples]
    slope = np.polyfit(np.log(SIZES), np.log(samples[0]), 1, w=samples[0] / errors)[0]
    assert laws[0].exponent == pytest.approx(slope)
    assert 0.93 < np.mean([abs(law.exponent - 1.75) < 1.96 * law.stderr for law in laws]) < 0.99


def test_a_curve_that_is_no_power_law_gets_a_wider_error():
    straight, bent = (fit_power_law(SIZES, y, y / 1000) for y in (SIZES**2, SIZES**2 + 50))
    assert bent.misfit > 100
    assert bent.stderr == pytest.approx(straight.stderr * bent.misfit**0.5)


def test_only_trusted_values_at_two_sizes_are_fitted():
    values = [Estimate(4, 0.1), Estimate(16, 0.1), Estimate(1, 0.1)]
    assert Growth([2, 4, 8], values, [True, True, False]).fit.exponent == pytest.approx(2)
    assert Growth([2, 2, 8], values, [True, True, False]).fit is None


def test_lattices_are_measured_by_side_and_other_graphs_by_vertices():
    assert sizes_of([kernel.load_graph(f"torus:{k}x{k}x{k}") for k in (3, 5)]) == ("L", [3, 5])
    assert sizes_of([kernel.load_graph(spec) for spec in ("torus:3", "star:5")]) == ("n", [9, 6])


def test_the_square_torus_gives_seven_quarters_and_grows_far_below_the_bound():
    graphs = [kernel.load_graph(f"torus:{side}") for side in (8, 12, 16, 24)]
    found = scaling(run_sweep(make_plan(graphs, "critical", rel_error=0.015), seed=1))
    law = found.chi.fit
    assert abs(law.exponent - found.known_chi_exponent) < 3 * law.stderr < 0.1
    assert found.bound.fit.exponent == pytest.approx(10)
    assert 1.5 < found.tau_int["edges"].fit.exponent < 3.5
