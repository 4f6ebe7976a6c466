import math

import networkx as nx
import pytest
from hypothesis import given, settings, strategies as st

import kernel
from kernel.model import load_model
from kernel.theory.elimination import chi_and_energy
from kernel.theory.exact import exact_values
from kernel.theory.kaufman import torus_energy
from kernel.theory.schedule import best_schedule
from tests.oracles import connected_graphs, sum_over_spins
from tests.reference import CRITICAL, SMALL, TORUS_CHI, TORUS_ENERGY


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


@pytest.mark.parametrize("row", SMALL, ids=lambda row: row.graph)
def test_values_match_the_reference(row):
    last = kernel.load_graph(row.graph).n - 1
    found = kernel.exact(row.graph, row.beta, [(0, last)])
    assert (found.chi, found.energy, found.g[last, 0]) == close((row.chi, row.energy, row.g))


@settings(max_examples=60)
@given(connected_graphs(), st.sampled_from([0.05, 0.4, 2.0, 50.0]))
def test_values_match_the_sum_over_spins(made, beta):
    graph = kernel.load_graph(made)
    truth = sum_over_spins(graph, beta)
    found = exact_values(load_model(graph, beta), [(0, v) for v in range(graph.n)])
    assert [found.chi, found.energy, *found.g] == pytest.approx(
        [truth.chi, truth.energy, *truth.g[0]], rel=1e-9, abs=1e-12
    )


@pytest.mark.parametrize("side", TORUS_CHI)
def test_tori_match_the_transfer_matrix_at_reduced_effort(side):
    found = exact_values(load_model(f"torus:{side}", CRITICAL), [], effort=0.25)
    assert found.chi == close(TORUS_CHI[side])


@pytest.mark.parametrize("spec", ["karate", "grid:12x12", "tree:3,8", "barbell:12,5", "grid:5x300"])
def test_narrow_graphs_are_ordered_at_low_temperature_and_free_at_high(spec):
    graph = kernel.load_graph(spec)
    cold, hot = (exact_values(load_model(graph, beta), [], effort=0.25) for beta in (50.0, 1e-12))
    assert (cold.chi, cold.energy) == close((graph.n, -graph.m / graph.n))
    assert (hot.chi, hot.energy) == close((1, -1e-12 * graph.m / graph.n))


def test_a_long_cycle_matches_the_infinite_chain():
    found, x = kernel.exact("cycle:100000", 1.0, [(0, 1000)]), math.tanh(1)
    assert (found.chi, found.energy, found.g[0, 1000]) == close((math.exp(2), -x, x**1000))


def test_a_tiny_correlation_keeps_its_digits():
    shortest_paths = math.comb(6, 3)
    assert kernel.exact("grid:4x4", 1e-12, [(0, 15)]).g[0, 15] == close(shortest_paths * 1e-72)


@pytest.mark.parametrize("beta", [1e-12, 1e-3, 0.1, 0.3, 8.0, 50.0, 1e308])
def test_the_closed_form_matches_elimination(beta):
    graph = kernel.load_graph(nx.complete_graph(12))
    found = exact_values(load_model(graph, beta), [])
    assert (found.chi, found.energy) == close(
        chi_and_energy(load_model(graph, beta), best_schedule(graph))
    )


def test_a_large_complete_graph_has_its_limits_on_both_sides():
    assert kernel.exact("complete:200", 1e-12).energy == close(-199e-12 / 2)
    assert kernel.exact("complete:200", 50).chi == close(200)


@pytest.mark.parametrize("side", TORUS_ENERGY)
def test_kaufmans_energy_matches_the_table(side):
    assert torus_energy((side, side), CRITICAL) == close(TORUS_ENERGY[side], 1e-12)


@pytest.mark.parametrize("sides", [(3, 3), (3, 7), (6, 5)])
@pytest.mark.parametrize("beta", [1e-12, 9e-7, 1e-5, 0.2, CRITICAL, 0.6, 5.0, 50.0])
def test_kaufmans_energy_matches_elimination(sides, beta):
    found = kernel.exact("torus:{}x{}".format(*sides), beta)
    assert torus_energy(sides, beta) == close(found.energy)


def test_a_large_torus_gives_its_energy_and_says_what_is_missing():
    found = kernel.exact("torus:64", CRITICAL, [(0, 1), (5, 5)])
    assert (found.chi, found.g[0, 1], found.g[5, 5]) == (None, None, 1.0)
    assert found.energy == close(TORUS_ENERGY[64])
    assert "the limit is 21" in found.warnings[0]


def test_a_wide_graph_is_refused_with_its_width():
    with pytest.raises(kernel.TooLargeError, match="width 30; the limit is 21"):
        kernel.exact("grid:30x30", 0.3)


def test_pairs_past_the_budget_are_left_unknown():
    pairs = [(0, v) for v in range(1, 100)]
    found = exact_values(load_model("path:100", 0.5), pairs, effort=1e-5)
    assert (found.g[0], found.g[-1]) == (close(math.tanh(0.5)), None)
    assert "99 asked for" in found.limit
