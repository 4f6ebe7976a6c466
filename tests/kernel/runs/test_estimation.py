import math
import pickle
import tracemalloc
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.model import Model
from kernel.runs.run import Run
from tests import reference
from tests.oracles import SIGMAS, assert_agrees, sum_over_spins, to_networkx


@pytest.mark.slow
@pytest.mark.parametrize("case", reference.SMALL, ids=lambda case: case.graph)
def test_estimates_match_the_exact_values(case):
    pair = 0, kernel.load_graph(case.graph).n - 1
    result = kernel.estimate(case.graph, case.beta, steps=4e7, pairs=[pair], seed=1)
    assert result.reliable
    assert result.chi.stderr < 0.003 * case.chi
    assert_agrees(result.chi, case.chi)
    assert_agrees(result.energy, case.energy)
    assert_agrees(result.g[pair], case.g)
    assert_agrees(result.tau_int, case.tau_int)


@pytest.mark.parametrize("side", [4, 8])
def test_the_critical_torus_matches_the_transfer_matrix_and_kaufman(side):
    result = kernel.estimate(f"torus:{side}", "critical", steps=1e8, seed=1)
    assert_agrees(result.chi, reference.TORUS_CHI[side])
    assert_agrees(result.energy, reference.TORUS_ENERGY[side])


@pytest.mark.slow
@pytest.mark.parametrize("spec", reference.MONTE_CARLO_CHI)
def test_larger_tori_match_published_cluster_runs(spec):
    result = kernel.estimate(spec, "critical", steps=4e8, seed=1)
    assert_agrees(result.chi, *reference.MONTE_CARLO_CHI[spec])


@pytest.mark.parametrize("spec", ["cycle:12", "lollipop:3,6"])
def test_the_energy_is_right_where_loops_are_too_rare_to_see(spec):
    graph = kernel.load_graph(spec)
    result = kernel.estimate(graph, 0.02, steps=1e6, seed=1)
    assert result.reliable
    assert_agrees(result.energy, sum_over_spins(graph, 0.02).energy)


@pytest.mark.parametrize("spec", ["torus:3x4", "honeycomb:2x3", "grid:3x4", "barbell:4,2"])
def test_g_for_pairs_by_distance_and_from_one_vertex(spec):
    graph = kernel.load_graph(spec)
    truth = sum_over_spins(graph, 0.5).g
    run = Run(Model(graph, 0.5), seed=1, pairs=[(1, v) for v in range(graph.n)], by_distance=True)
    run.follow_field(1)
    run.advance(4 * 10**6)
    analysis = run.analyse()
    for judged, exact in zip(run.g(analysis), truth[1], strict=True):
        assert_agrees(judged.estimate, exact)
    distance = nx.floyd_warshall_numpy(to_networkx(graph))
    for d, shell in enumerate(run.g_by_distance(analysis)):
        assert_agrees(shell, truth[distance == d].mean())
    # The field reads one step in 64 of at least half of the run, so its counts are about Poisson.
    closed = 4 * 10**6 * run.chains / 128 / truth.mean() / graph.n
    relative = np.sqrt(1 / closed + graph.n / (2 * closed * truth[1]))
    assert np.all(np.abs(run.g_field(analysis) / truth[1] - 1) < SIGMAS * relative)


def test_a_pair_chosen_in_mid_run_counts_only_its_own_steps():
    graph = kernel.load_graph("lollipop:4,3")
    run = Run(Model(graph, 0.5), seed=1, pairs=[(0, 1)])
    run.advance(1_000_003)
    run.follow_pairs([(0, 6)])
    assert run.result().g[0, 6].value is None
    run.advance(2_000_000)
    assert_agrees(run.result().g[0, 6], sum_over_spins(graph, 0.5).g[0, 6])


def test_threads_change_no_digit():
    results = [
        kernel.estimate("torus:24", 0.44, steps=6e7, chains=10, pairs=[(0, 3)], seed=7, threads=t)
        for t in (1, 3)
    ]
    assert replace(results[0], seconds=0) == replace(results[1], seconds=0)


def test_a_fresh_seed_is_reported_and_repeats_the_run():
    first, second = (kernel.estimate("karate", 0.2, steps=1e5) for _ in range(2))
    assert first.seed != second.seed
    assert kernel.estimate("karate", 0.2, steps=1e5, seed=first.seed).chi == first.chi


def test_memory_does_not_grow_with_the_run():
    graph = kernel.load_graph("torus:8")
    Run(Model(graph, 0.4)).compile()
    tracemalloc.start()
    run = Run(Model(graph, 0.4), chains=4, pairs=[(0, 1)], by_distance=True)
    # The scratch arrays reach their full size once each of the 16 coarse blocks spans a stride.
    run.advance(16 * run.sampler.stride)
    early = tracemalloc.get_traced_memory()[0]
    run.advance(48 * run.sampler.stride)
    late = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert late < 1.05 * early


def test_pairs_are_found_by_label_in_either_order():
    pair = (0, 0), (1, 1)
    result = kernel.estimate(nx.grid_2d_graph(2, 2), 0.5, steps=1e5, pairs=[pair], seed=1)
    assert list(result.g) == [pair]
    assert result.g[pair] == result.g[(1, 1), (0, 0)] == pickle.loads(pickle.dumps(result)).g[pair]
    assert ((0, 0), (0, 1)) not in result.g


def test_progress_can_stop_a_run():
    result = kernel.estimate("torus:8", 0.4, steps=1e15, progress=lambda _: True)
    assert 0 < result.steps < 1e9
    assert "stopped early" in result.warnings[0]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        ({"beta": 0}, "positive"),
        ({"beta": math.nan}, "finite"),
        ({"beta": "hot"}, "must be a number"),
        ({"beta": "critical"}, "no critical point"),
        ({"steps": -1}, "at least 0"),
        ({"steps": 10, "rel_error": 0.1}, "not both"),
        ({"steps": 10, "burn_in": 10}, "shorter"),
        ({"pairs": [(0, 4)]}, "no vertex '4'"),
        ({"pairs": (0, 1)}, "two vertices"),
        ({"chains": 0}, "chains"),
        ({"threads": 0}, "threads"),
        ({"seed": -1}, "seed"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"algorithm": "metropolis"}, "Unknown algorithm"),
        ({"graph": 1.5}, "not a float"),
        ({"graph": nx.empty_graph(3)}, "no edge"),
    ],
)
def test_bad_input_raises_a_value_error_that_names_the_cause(bad, cause):
    with pytest.raises(ValueError, match=cause):
        kernel.estimate(**({"graph": "path:4", "beta": 0.5} | bad))
