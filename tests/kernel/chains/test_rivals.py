"""The samplers that the paper compares the worm with."""

import json
import math

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.chains.edges.jerrum_sinclair import relaxation_bound
from kernel.chains.protocol import PAIRS, SERIES, SERIES_COUNT, Gauges, Samples
from kernel.graphs.pairs import chosen_pairs
from kernel.model import Model, load_model
from kernel.runs.run import Run
from tests.oracles import SIGMAS, assert_agrees, odd_vertices, sum_over_spins

STEPS = {
    "glauber": 8e6,
    "swendsen-wang": 4e5,
    "wolff": 1e6,
    "sweeny": 2e6,
    "jerrum-sinclair": 3e7,
}
every_rival = pytest.mark.parametrize("algorithm", STEPS)


@pytest.mark.slow
@every_rival
@pytest.mark.parametrize(
    ("spec", "beta", "pairs"),
    [
        ("lollipop:4,3", 0.1, [(0, 1), (0, 4)]),
        ("lollipop:4,3", 1.0, [(0, 4), (6, 1)]),
        ("star:5", 0.6, [(0, 5), (1, 2)]),
        ("barbell:3,1", 0.8, [(0, 6)]),
        ("torus:3", 0.35, [(0, 1), (3, 4), (0, 4)]),
        ("path:2", 0.5, [(0, 1)]),
    ],
)
def test_a_modest_run_is_reliable_and_right(algorithm, spec, beta, pairs):
    exact = sum_over_spins(kernel.load_graph(spec), beta)
    result = kernel.estimate(
        spec, beta, steps=STEPS[algorithm], pairs=pairs, seed=1, algorithm=algorithm
    )
    assert result.verdict == "settled"
    assert_agrees(result.chi, exact.chi)
    assert_agrees(result.energy, exact.energy)
    for pair in pairs:
        assert_agrees(result.g[pair], exact.g[pair])


@pytest.mark.slow
@every_rival
def test_reliable_bands_hold_the_truth_95_times_in_100(algorithm):
    graph, held = kernel.load_graph("lollipop:4,3"), []
    exact = sum_over_spins(graph, 0.5)
    for seed in range(100):
        run = Run(Model(graph, 0.5), seed=seed, pairs=[(0, 4)], algorithm=algorithm)
        run.advance(int(STEPS[algorithm]) // 200)
        if (result := run.result()).reliable:
            bands = result.chi, result.energy, result.g[0, 4]
            truths = exact.chi, exact.energy, exact.g[0, 4]
            held.append([b.low <= x <= b.high for b, x in zip(bands, truths, strict=True)])
    assert len(held) > 80
    assert abs(np.mean(held) - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / len(held))


def follow(algorithm, graph, beta, cuts):
    """One chain's look, sums and series, after it has stopped at each of the cuts."""
    batch = Run(load_model(graph, beta), algorithm=algorithm).sampler.batch(7, range(1))
    pairs, off = chosen_pairs(graph, [(0, graph.n - 1)]), np.zeros((1, 0))
    gauges = Gauges(pairs.map, pairs.gaps, 1, pairs.ends, pairs.map, off, pairs.map, off)
    sums, details = np.zeros((1, 1, PAIRS + 1)), []
    for until in cuts:
        detail = np.full((1, SERIES_COUNT, until - batch.step), np.nan)
        samples = Samples(np.zeros_like(sums), detail, np.empty((0, 1, 2)), np.zeros(1, np.int64))
        batch.sample(until, 2**20, gauges, samples)
        sums += samples.sums
        details.append(samples.detail[0])
    return batch.look(), sums[0, 0], np.hstack(details)


@every_rival
def test_cuts_change_neither_the_trajectory_nor_the_sums(algorithm):
    graph = kernel.load_graph("lollipop:5,4")
    look, sums, detail = follow(algorithm, graph, 0.5, [5000])
    cut_look, cut_sums, cut_detail = follow(
        algorithm, graph, 0.5, [1, 2, *range(3, 5000, 37), 5000]
    )
    np.testing.assert_equal(tuple(cut_look), tuple(look))
    np.testing.assert_array_equal(cut_detail, detail)
    np.testing.assert_allclose(cut_sums, sums, rtol=1e-12)
    np.testing.assert_array_equal(detail.sum(axis=1), sums[SERIES : SERIES + SERIES_COUNT])


@every_rival
def test_threads_do_not_change_the_numbers(algorithm):
    one, two = (
        kernel.estimate("karate", 0.2, steps=1e5, seed=3, algorithm=algorithm, threads=threads)
        for threads in (1, 2)
    )
    assert (one.chi, one.energy) == (two.chi, two.energy)


def cluster_sizes(graph, occupied):
    opened = nx.empty_graph(graph.n)
    opened.add_edges_from(graph.edges[occupied].tolist())
    return np.array([len(cluster) for cluster in nx.connected_components(opened)])


@every_rival
@pytest.mark.parametrize("steps", [1, 30, 1000, 20_000])
def test_the_tracked_series_match_the_picture(algorithm, steps):
    graph = kernel.load_graph("karate")
    look, _, detail = follow(algorithm, graph, 0.25, [steps])
    if look.occupied is not None:
        sizes, edges = cluster_sizes(graph, look.occupied), look.occupied.sum()
    if look.spins is not None:
        magnetisation = abs(2 * look.spins.sum() - graph.n)
        unsatisfied = np.not_equal(*look.spins[graph.edges.T])
        assert look.occupied is None or not (unsatisfied & look.occupied).any()
    last = detail[:, -1].tolist()
    match algorithm:
        case "glauber":
            assert last == [magnetisation**2, unsatisfied.sum(), magnetisation]
        case "swendsen-wang":
            assert last[::2] == [sizes @ sizes - graph.n, edges]
        case "wolff":
            assert last == [sizes.max(), unsatisfied.sum(), magnetisation]
        case "sweeny":
            assert last == [sizes @ sizes - graph.n, edges, len(sizes)]
        case "jerrum-sinclair":
            assert set(look.ends) == odd_vertices(graph, look.occupied)
            assert last == [not look.ends, edges, len(look.ends)]


@every_rival
def test_pairs_can_be_changed_in_mid_run(algorithm):
    graph = kernel.load_graph("lollipop:4,3")
    run = Run(Model(graph, 0.5), seed=1, pairs=[(0, 1)], algorithm=algorithm)
    run.advance(1001)
    run.follow_pairs([(0, 5)])
    run.advance(int(STEPS[algorithm]) // 32)
    assert_agrees(run.result().g[0, 5], sum_over_spins(graph, 0.5).g[0, 5])


@pytest.mark.slow
@every_rival
@pytest.mark.parametrize("chains", [1, 8])
@pytest.mark.parametrize("steps", [0, 1, 2, 3])
def test_the_shortest_runs_say_that_it_is_too_early(algorithm, steps, chains):
    for seed in range(5):
        run = Run(
            load_model("cycle:3", 1),
            seed=seed,
            chains=chains,
            pairs=[(0, 1)],
            algorithm=algorithm,
        )
        run.advance(steps)
        result = run.result()
        json.dumps(result.to_dict(), allow_nan=False)
        assert result.verdict.startswith("too early")


@pytest.mark.slow
@every_rival
@pytest.mark.parametrize("beta", [1e-12, 50])
def test_extreme_temperatures_are_right_or_provisional(algorithm, beta):
    exact = sum_over_spins(kernel.load_graph("lollipop:4,3"), beta)
    result = kernel.estimate(
        "lollipop:4,3", beta, steps=STEPS[algorithm], pairs=[(0, 6)], seed=1, algorithm=algorithm
    )
    json.dumps(result.to_dict(), allow_nan=False)
    if result.reliable:
        assert_agrees(result.chi, exact.chi)
        assert_agrees(result.energy, exact.energy)
        assert_agrees(result.g[0, 6], exact.g[0, 6])
    else:
        assert "provisional" in result.warnings[-1]


@pytest.mark.parametrize("algorithm", ["glauber", "swendsen-wang", "sweeny"])
def test_a_pair_that_has_never_parted_is_not_trusted(algorithm):
    result = kernel.estimate(
        "lollipop:12,3", 1.0, steps=STEPS[algorithm], pairs=[(0, 1)], seed=1, algorithm=algorithm
    )
    assert result.verdict == "too early: the pair has parted too seldom"


def test_glauber_is_stuck_on_a_cold_barbell():
    result = kernel.estimate("barbell:10,2", 1.0, steps=1e6, seed=1, algorithm="glauber")
    assert result.verdict == "the chains disagree"


def test_wolff_takes_longer_strides_where_clusters_are_small():
    graph = kernel.load_graph("torus:64")
    hot, cold = (
        Run(load_model(graph, beta), algorithm="wolff").sampler.stride for beta in (0.1, 1.0)
    )
    assert hot > 100 * cold


@pytest.mark.parametrize("beta", [0.05, 2.0])
def test_jerrum_and_sinclairs_bound_exceeds_the_exact_relaxation_time(beta):
    graph = kernel.load_graph("lollipop:3,2")
    states = np.arange(2**graph.m)
    sets = (states[:, None] >> np.arange(graph.m)) & 1 == 1
    odd = np.array([len(odd_vertices(graph, occupied)) for occupied in sets])
    weights = math.tanh(beta) ** sets.sum(axis=1) / graph.n**odd
    moves = np.zeros((len(states), len(states)))
    for flipped in (states ^ (1 << edge) for edge in range(graph.m)):
        moves[states, flipped] = np.minimum(1, weights[flipped] / weights) / (2 * graph.m)
    moves[states, states] = 1 - moves.sum(axis=1)
    gap = 1 - np.sort(np.linalg.eigvals(moves).real)[-2]
    assert 1 / gap <= relaxation_bound(graph) == 2 * 5**2 * 5**4
