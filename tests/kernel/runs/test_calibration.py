"""The bands are right or say that they are not. benchmarks/coverage.py is the long version."""

import json
import math
import re

import networkx as nx
import numpy as np
import pytest

import kernel
from benchmarks.coverage import Case, exact_answers, joined_hubs, outcome
from kernel.chains.protocol import SERIES
from kernel.model import load_model
from kernel.runs.run import Run
from tests import reference
from tests.oracles import SIGMAS, assert_agrees


def held_when_reliable(case, seeds, **options):
    """For each reliable run, whether the bands of χ, g and the energy hold the truth."""
    graph, truth = kernel.load_graph(case.graph), exact_answers(case)
    options |= {"pairs": [case.pair], "chains": case.chains, "threads": 1}
    runs = (kernel.estimate(graph, case.beta, seed=seed, **options) for seed in range(seeds))
    outcomes = np.array([outcome(run, truth) for run in runs])
    return outcomes[outcomes[:, 0] > 0, 1:]


def assert_95_in_100(held):
    assert abs(np.mean(held) - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / len(held))


@pytest.mark.slow
def test_reliable_bands_hold_the_truth_95_times_in_100():
    held = []
    for case, length in (
        (Case("path:2", 0.5, (0, 1)), {"steps": 300}),
        (Case("path:2", 0.5, (0, 1)), {"steps": 1000}),
        (Case("lollipop:4,3", 0.05, (0, 3)), {"steps": 1e5}),
        (Case("barbell:4,1", 1.0, (0, 8)), {"steps": 3e4}),
        (Case("torus:4", "critical", (0, 10)), {"steps": 4e4}),
        (Case("star:5", 0.6, (0, 5)), {"rel_error": 0.03}),
    ):
        # A run's three bands count as one trial, since they need not be independent.
        held += np.nanmean(held_when_reliable(case, 400, **length), axis=1).tolist()
    assert len(held) > 1500
    assert_95_in_100(held)


@pytest.mark.slow
def test_the_directed_worms_energy_is_honest_where_loops_are_rare():
    case = Case("petersen", 0.1, (0, 1))
    held = held_when_reliable(case, 300, algorithm="directed-worm", rel_error=0.01)
    assert len(held) > 270
    assert_95_in_100(held[:, 2])


@pytest.mark.parametrize("chains", [1, 2, 8])
@pytest.mark.parametrize(("spec", "beta"), [("barbell:10,2", 0.4), ("barbell:12,0", 0.5)])
def test_glauber_dynamics_held_by_a_bottleneck_never_settles(spec, beta, chains):
    for seed in range(30140, 30150):
        result = kernel.estimate(
            spec, beta, algorithm="glauber", steps=3e5, chains=chains, seed=seed
        )
        assert not result.reliable
        assert re.search("stuck|disagree|warming up|too short", result.verdict)


def test_glauber_dynamics_settles_in_the_cold_once_it_has_had_time_to_turn_over():
    result = kernel.estimate("barbell:4,1", 0.5, algorithm="glauber", steps=3e6, chains=1, seed=1)
    assert result.reliable
    assert_agrees(result.chi, kernel.exact("barbell:4,1", 0.5).chi)


def test_an_estimate_that_rests_on_a_few_falls_into_a_trap_does_not_settle():
    cliques = nx.disjoint_union(nx.complete_graph(7), nx.complete_graph(7))
    cliques.add_edges_from((u, u + 7) for u in range(4))
    # In this time the cliques turn against each other about five times.
    held = held_when_reliable(Case(cliques, 0.45, (0, 13), 1), 100, algorithm="glauber", steps=5e5)
    misses = np.count_nonzero(held[:, 0] == 0)
    assert misses <= 0.05 * len(held) + SIGMAS * math.sqrt(0.05 * 0.95 * len(held))


def test_a_run_to_an_error_that_is_stuck_ends_and_says_why():
    result = kernel.estimate(
        "barbell:14,2", 0.5, algorithm="glauber", rel_error=0.01, chains=1, seed=1
    )
    assert not result.reliable
    assert "stuck" in result.warnings[0]


def test_a_pair_that_is_nearly_always_together_is_not_said_to_be_seen_too_seldom():
    result = kernel.estimate("torus:4", 1.3, algorithm="wolff", steps=3e4, pairs=[(0, 10)], seed=1)
    assert result.g[0, 10].value > 0.999
    assert "seen too seldom" not in result.verdict
    assert not result.reliable


@pytest.mark.parametrize(("spec", "beta"), [("torus:5", "critical"), ("karate", 0.2)])
def test_a_million_steps_are_enough_on_a_small_graph(spec, beta):
    runs = (kernel.estimate(spec, beta, steps=1e6, pairs=[(0, 12)], seed=s) for s in range(20))
    assert [run.verdict for run in runs] == ["settled"] * 20


def assert_honest(result):
    json.dumps(result.to_dict(), allow_nan=False)
    assert not any(band.value == 0 for band in (result.chi, result.energy, *result.g.values()))
    assert result.reliable or "provisional" in result.warnings[-1]


@pytest.mark.parametrize("chains", [1, 8])
@pytest.mark.parametrize("steps", [0, 1, 2, 3, 24])
def test_the_shortest_runs_say_that_it_is_too_early(steps, chains):
    for seed in range(20):
        result = kernel.estimate(
            "cycle:3", 1, steps=steps, chains=chains, pairs=[(0, 1)], seed=seed
        )
        assert_honest(result)
        assert result.verdict.startswith("too early")


def test_a_worm_that_never_opens_gives_no_band():
    result = kernel.estimate("torus:4", 1e-12, steps=1e6, pairs=[(0, 1)], seed=1)
    assert_honest(result)
    assert (result.chi, result.g[0, 1], result.tau_int.value) == (
        kernel.Estimate(1.0),
        kernel.Estimate(),
        None,
    )
    assert not result.reliable


def test_running_to_an_error_gives_up_on_a_worm_that_never_opens():
    result = kernel.estimate("torus:4", 1e-12, rel_error=0.01, chains=1, seed=1)
    assert "out of reach" in result.warnings[0]


def test_a_frozen_graph_gives_the_ground_state():
    result = kernel.estimate("karate", 50, steps=1e7, pairs=[(0, 33)], seed=1)
    assert result.reliable
    assert_agrees(result.chi, 34)
    assert_agrees(result.g[0, 33], 1)
    assert result.energy.value == -78 / 34


def test_a_pair_never_seen_is_unknown_and_makes_the_run_unreliable():
    result = kernel.estimate("path:60", 0.3, steps=1e6, pairs=[(0, 59)], seed=1)
    assert_honest(result)
    assert result.g[0, 59] == kernel.Estimate()
    assert result.verdict == "too early: the pair has not been seen yet"


@pytest.mark.slow
@pytest.mark.parametrize("steps", [1e5, 1e6, 1e8])
@pytest.mark.parametrize(
    ("spec", "beta"),
    [
        ("complete:200", 0.003),
        ("complete:200", 0.01),
        ("barbell:20,10", 0.03),
        ("barbell:20,10", 1.0),
    ],
)
def test_dense_graphs_are_right_or_not_yet(spec, beta, steps):
    result = kernel.estimate(spec, beta, steps=steps, seed=1)
    assert_honest(result)
    assert result.reliable or steps < 1e8
    if result.reliable:
        exact = kernel.exact(spec, beta)
        assert_agrees(result.chi, exact.chi)
        assert_agrees(result.energy, exact.energy)


def test_a_cold_large_torus_is_still_warming_up():
    result = kernel.estimate("torus:256", "critical", steps=2e8, seed=1)
    assert result.verdict == "still warming up"


@pytest.mark.slow
def test_more_than_two_to_the_32_steps():
    result = kernel.estimate("torus:64", "critical", steps=2**32 + 2**20, seed=2)
    assert result.reliable
    assert result.steps > 2**32
    assert_agrees(result.chi, *reference.MONTE_CARLO_CHI["torus:64"])
    assert_agrees(result.energy, reference.TORUS_ENERGY[64])


def test_chains_that_disagree_are_called_out():
    run = Run(load_model("torus:4", 0.4), seed=1)
    run.advance(10**5)
    edges = run.recorders[0].totals.filled(run.step)[:, 0]
    edges[:, SERIES + 4] += 2 * 20 * edges[:, SERIES + 1] + 20**2 * edges[:, 0]
    edges[:, SERIES + 1] += 20 * edges[:, 0]  # as if one chain always had 20 more edges
    assert run.result().verdict == "the chains disagree"


def test_the_burn_in_can_be_chosen_but_too_short_a_one_is_not_trusted():
    chosen = kernel.estimate("torus:32", "critical", steps=1e8, burn_in=3e7, seed=1)
    assert 3e7 <= chosen.burn_in < 3.1e7
    assert chosen.reliable
    none = kernel.estimate("torus:32", "critical", steps=1e8, burn_in=0, seed=1)
    assert none.burn_in == 0
    assert none.verdict.startswith("still warming up")


def test_running_to_an_error_stops_soon_after_reaching_it():
    result = kernel.estimate("torus:8", "critical", rel_error=0.005, seed=1)
    assert result.reliable
    assert 0.003 < result.chi.stderr / result.chi.value <= 0.005
    assert_agrees(result.chi, reference.TORUS_CHI[8])


def test_a_pair_out_of_reach_does_not_hold_up_a_run_to_an_error():
    result = kernel.estimate("path:60", 0.3, rel_error=0.01, pairs=[(0, 59)], seed=1)
    assert not result.reliable


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "beta", "steps"), [("star:1000", 0.3, 1e6), (nx.wheel_graph(1000), 0.1, 1e6)]
)
def test_a_directed_worm_lost_among_a_hubs_neighbours_does_not_settle_wrongly(graph, beta, steps):
    held = held_when_reliable(Case(graph, beta, (0, 0)), 30, algorithm="directed-worm", steps=steps)
    misses = np.count_nonzero(held[:, 0] == 0)
    assert misses <= 0.05 * len(held) + SIGMAS * math.sqrt(0.05 * 0.95 * len(held))


@pytest.mark.parametrize(("algorithm", "steps"), [("sweeny", 1e6), ("multispin-cluster", 2**15)])
def test_in_the_cold_a_band_allows_for_a_split_that_no_chain_has_made(algorithm, steps):
    case = Case(joined_hubs(1000), 4.0, (0, 0))  # the hubs part in one sample of 3,000
    held = held_when_reliable(case, 20, algorithm=algorithm, steps=steps)
    assert len(held) >= 5
    misses = np.count_nonzero(held[:, 0] == 0)
    assert misses <= 0.05 * len(held) + SIGMAS * math.sqrt(0.05 * 0.95 * len(held))
