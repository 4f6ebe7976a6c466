import math

import numpy as np
import pytest

import kernel
from kernel.chains.worm.rule import Worms, worm_rule
from kernel.chains.worm.visits import VisitCounter
from kernel.model import Model, load_model
from kernel.runs.fpras import plan_fpras
from tests.oracles import SIGMAS, odd_vertices
from tests.reference import BOUNDS, CRITICAL, SMALL


@pytest.mark.parametrize("spec", ["lollipop:4,3", "cycle:5"])
@pytest.mark.parametrize("chains", [1, 3])
def test_visits_are_those_of_the_steps_after_the_burn_in(spec, chains):
    graph, burn_in, last = kernel.load_graph(spec), 101, 2500
    rule = worm_rule(Model(graph, 0.6))
    counter = VisitCounter(Worms(rule, 1, range(chains)), burn_in, (2, 0))
    for until in (37, 1030, last):
        counter.advance(until)
    worms, expected = Worms(rule, 1, range(chains)), np.zeros((chains, 2), int)
    for step in range(burn_in + 1, last + 1):
        worms.advance(step)
        for lane in range(chains):
            odd = odd_vertices(graph, worms.occupied.reshape(-1, 4)[:, lane] == 1)
            expected[lane] += not odd, odd == {0, 2}
    assert expected.all()
    assert (counter.visits == expected).all()


def test_the_plan_has_the_papers_burn_in_and_samples():
    graph = kernel.load_graph("grid:3x3")
    chi, g, far = (
        plan_fpras(load_model(graph, CRITICAL), 0.1, pair=p) for p in (None, (0, 1), (0, 8))
    )
    assert (chi.burn_in, chi.samples, g.burn_in, g.samples) == BOUNDS["grid:3x3", CRITICAL][3:]
    assert far.samples == pytest.approx(g.samples / math.tanh(CRITICAL) ** 3)


@pytest.mark.parametrize(("eta", "runs"), [(0.5, 7), (0.25, 13), (0.2, 19), (0.01, 43)])
def test_the_median_takes_the_papers_number_of_runs(eta, runs):
    plan = plan_fpras(load_model("path:2", 0.5), 0.1, eta=eta)
    assert (plan.runs, plan.steps) == (runs, runs * (178 + 247808))


def test_chi_and_g_are_within_their_sampling_errors():
    row = SMALL[1]
    chi = kernel.fpras(row.graph, row.beta, seed=1)
    variance = 2 * row.tau_int * (row.chi - 1) / chi.samples
    assert chi.value == pytest.approx(row.chi, rel=SIGMAS * math.sqrt(variance))
    g = kernel.fpras(row.graph, row.beta, epsilon=0.5, pair=(0, 2), seed=1)
    # τ_int is below t_rel, and the relative errors of the two counts at worst add.
    spread = math.sqrt(row.chi - 1) + math.sqrt(3 * row.chi / (2 * row.g) - 1)
    error = spread * math.sqrt(2 * row.t_rel / g.samples)
    assert g.value == pytest.approx(row.g, rel=SIGMAS * error)


def test_threads_do_not_change_the_median():
    one, two = (kernel.fpras("path:2", 0.5, eta=0.25, seed=2, threads=t) for t in (1, 2))
    assert one.value == two.value == pytest.approx(SMALL[0].chi, rel=0.1)


def test_a_stopped_run_says_that_it_has_no_guarantee():
    found = kernel.fpras("grid:4x4", 0.4, seed=1, progress=lambda _: True)
    assert found.stopped
    assert "nothing is guaranteed" in found.warnings[-1]


def test_a_vertex_is_correlated_with_itself_without_a_run():
    found = kernel.fpras("grid:3x3", 0.4, pair=(4, 4))
    assert (found.value, found.samples, found.stopped) == (1.0, 0, False)


def test_an_uncountable_run_is_refused():
    with pytest.raises(kernel.TooLargeError, match="steps here"):
        kernel.fpras("path:50", 1e-12, pair=(0, 49))
