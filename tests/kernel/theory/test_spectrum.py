import math

import numpy as np
import pytest

import kernel
from kernel.model import Model, load_model
from kernel.runs.costs import exact_costs
from kernel.theory import mixing
from kernel.theory.spectrum import spectrum
from kernel.theory.states import StateSpace
from tests.oracles import odd_vertices, papers_transitions
from tests.reference import SMALL


@pytest.mark.parametrize("row", SMALL, ids=lambda row: row.graph)
def test_time_scales_match_the_reference(row):
    found = kernel.exact(row.graph, row.beta, spectrum=True)
    assert (found.states, found.t_mix_from_empty) == (row.states, row.t_mix_from_empty)
    assert (found.t_rel, found.tau_int) == pytest.approx((row.t_rel, row.tau_int), rel=1e-8)


@pytest.mark.parametrize("spec", ["star:5", "lollipop:4,3", "grid:3x3", "cycle:70"])
def test_the_matrix_is_the_papers_and_keeps_pi(spec):
    graph = kernel.load_graph(spec)
    space = StateSpace(Model(graph, 0.7))
    matrix = space.transitions
    assert space.pi @ matrix == pytest.approx(space.pi, rel=1e-12, abs=0)
    for state in range(0, len(space), 1 + len(space) // 200):
        occupied = space.occupied(state)
        assert set(space.odd_vertices(state)) == odd_vertices(graph, occupied)
        chances, row = papers_transitions(graph, 0.7, occupied), np.zeros(len(space))
        row[state] = 1 - chances.sum()
        for edge in np.flatnonzero(chances).tolist():
            row[space.index(space.mask(state) ^ 1 << edge)] = chances[edge]
        np.testing.assert_allclose(matrix[[state]].toarray()[0], row, rtol=1e-12)


@pytest.mark.parametrize("beta", [1e-12, 0.5, 50.0])
def test_the_curves_match_powers_of_the_matrix(beta):
    graph = kernel.load_graph("lollipop:4,3")
    space, found = StateSpace(load_model(graph, beta)), spectrum(load_model(graph, beta))
    matrix, pi, is_open = space.transitions.toarray(), space.pi, ~space.closed
    gap = 1 - np.linalg.eigvalsh(np.sqrt(matrix * matrix.T))[-2]
    assert found.t_rel == pytest.approx(1 / gap, rel=1e-8)
    share = pi[is_open].sum()
    for lag, rho in zip(found.lags[::9], found.rho[::9], strict=True):
        again = (pi * is_open) @ np.linalg.matrix_power(matrix, lag) @ is_open / share
        assert rho == pytest.approx((again - share) / (1 - share), abs=1e-10)
    for time, distance in zip(found.times[::9], found.distance[::9], strict=True):
        spread = np.linalg.matrix_power(matrix, time)[0]
        assert distance == pytest.approx(np.abs(spread - pi).sum() / 2, abs=1e-11)


def test_leaps_find_the_same_mixing_times_as_single_steps(monkeypatch):
    graph, deltas = kernel.load_graph("cycle:20"), (0.5, 0.25, 0.1, 0.02)
    stepped = spectrum(Model(graph, 2.0))
    monkeypatch.setattr(mixing, "_MAX_SINGLE_STEPS", 8)
    leapt = spectrum(Model(graph, 2.0))
    assert [*map(leapt.t_mix_from_empty, deltas)] == [*map(stepped.t_mix_from_empty, deltas)]
    monkeypatch.setattr(mixing, "_LEAPING_WORK", 0)
    cut_short = spectrum(Model(graph, 2.0))
    assert cut_short.t_mix_from_empty(0.25) is None
    assert "over 7 steps" in cut_short.limit


def test_too_many_states_are_refused_with_their_number():
    with pytest.raises(kernel.TooLargeError, match="15,859,712 states"):
        kernel.exact("torus:4", 0.4, spectrum=True)


def test_exact_costs_match_the_two_state_chain():
    x = math.tanh(0.5)
    t_rel = 2 / (1 + x)
    costs = exact_costs(spectrum(load_model("path:2", 0.5)), 1 + x, x, 2, 0.1, 0.25)
    assert costs["samples_chi"] == math.ceil(4 * x * 11**2 * 4 * t_rel)
    assert costs["samples_g"] == math.ceil(4 / x * 21**2 * 8 * t_rel)
    # The distance after t steps is x/(1 + x)·((1 − x)/2)ᵗ: 0.316, 0.085, 0.023.
    assert (costs["t_mix_from_empty"], costs["burn_in_chi"], costs["burn_in_g"]) == (1, 1, 2)
