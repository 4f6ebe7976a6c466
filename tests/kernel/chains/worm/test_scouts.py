"""A worm that has not crossed a bottleneck must not call itself settled."""

import math

import networkx as nx
import numpy as np
import pytest

import kernel
from benchmarks.coverage import joined_hubs
from kernel.chains.protocol import NORM, PAIRS, SERIES_COUNT, Samples, no_gauges
from kernel.chains.samplers import make_sampler
from kernel.chains.worm.spanning_tree import SpanningTree
from kernel.model import Model, load_model
from kernel.runs.run import Run
from tests.oracles import SIGMAS, assert_agrees

WORMS = "worm", "directed-worm", "jerrum-sinclair"


def starts_on(graph, beta, trees):
    keys = np.random.default_rng(1).integers(2**64, size=trees, dtype=np.uint64)
    return [SpanningTree(load_model(graph, beta), key).slow_starts(4) for key in keys]


@pytest.mark.parametrize("spec", ["path:2", "karate", "barbell:6,2", "regular:3,40"])
def test_a_start_is_a_path_between_its_ends_through_its_edge(spec):
    graph = kernel.load_graph(spec)
    for starts in starts_on(graph, 0.7, 30):
        for (occupied, ends), edge, _ in starts:
            odd = np.flatnonzero(np.bincount(graph.edges[occupied].ravel()) % 2)
            assert odd.tolist() == sorted(ends)
            assert occupied[edge]


def test_weighted_starts_on_a_tree_give_pairs_their_share_of_pi():
    tree, beta = joined_hubs(6, 3), 0.6
    x, lengths = math.tanh(beta), np.array(nx.floyd_warshall_numpy(tree), int).ravel()
    truth = np.bincount(lengths, x**lengths) / np.sum(x**lengths)  # as g = x^distance on a tree
    found = np.array(
        [
            sum(np.eye(len(truth))[s.state.occupied.sum()] * s.weight / 4 for s in starts)
            for starts in starts_on(kernel.load_graph(tree), beta, 4000)
        ]
    )
    errors = found.std(axis=0) / math.sqrt(len(found))
    assert (abs(found.mean(axis=0) - truth)[1:] <= SIGMAS * errors[1:]).all()


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", WORMS)
@pytest.mark.parametrize("spec", ["lollipop:4,3", "lollipop:9,2"])  # with and without exit tables
def test_a_batch_that_starts_open_goes_on_to_sample_pi(algorithm, spec):
    graph, beta, spans, width = kernel.load_graph(spec), 0.3, 32, 2**16
    sampler, starts = (
        make_sampler(algorithm, load_model(graph, beta)),
        starts_on(graph, 2.0, 1)[0][::-1],
    )
    batch = sampler.batch_from(1, range(4), [start.state for start in starts])
    assert sorted(batch.look().ends) == sorted(starts[0].state.ends)
    assert (batch.look().occupied == starts[0].state.occupied).all()

    sums, detail = np.zeros((4, spans, PAIRS)), np.zeros((4, SERIES_COUNT, 0))
    samples = Samples(sums, detail, np.zeros((0, 4, 2)), np.zeros(4, np.int64))
    batch.sample(spans * width, width, no_gauges(graph), samples)
    exact = kernel.exact(graph, beta)
    for name, truth in (("squared_magnetisation", exact.chi), ("hamiltonian", exact.energy)):
        formula = sampler.means[name][0]
        top, bottom = sums[..., formula.column].ravel(), sums[..., NORM].ravel()
        mean = top.sum() / bottom.sum()
        error = np.sqrt(np.sum((top - mean * bottom) ** 2)) / bottom.sum()
        assert abs(mean - (truth * graph.n - formula.offset) / formula.scale) <= SIGMAS * error


def test_two_hubs_are_said_to_be_stuck_and_the_sampler_that_is_named_copes():
    hubs = kernel.load_graph(joined_hubs(3000))
    stuck = kernel.estimate(hubs, 0.3, seed=3)
    assert not stuck.reliable
    assert "from '0' to '1'" in stuck.verdict
    assert "swendsen-wang" in stuck.verdict
    assert stuck.tau_int.value is None
    coping = kernel.estimate(hubs, 0.3, seed=3, algorithm="swendsen-wang", rel_error=0.01)
    assert coping.reliable
    assert_agrees(coping.chi, 330.31195)  # Σ tanh(β)^distance / n


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "beta", "steps", "algorithm"),
    [
        (joined_hubs(3000), 0.1, 1e7, "worm"),
        (joined_hubs(300), 0.3, 3e5, "worm"),
        (joined_hubs(1000, 3), 0.4, 1e7, "worm"),
        (joined_hubs(2000, hubs=12, all_pairs=True), 0.015, 1e7, "worm"),
        # No bottleneck, but a dense part that the worm seldom opens in.
        (nx.compose(nx.path_graph(30000), nx.complete_graph(100)), 0.08, 1e4, "worm"),
        (nx.barabasi_albert_graph(2000, 2, 1), 0.05, 2e4, "directed-worm"),
    ],
)
def test_runs_that_miss_a_part_of_pi_do_not_settle_wrongly(graph, beta, steps, algorithm):
    graph = kernel.load_graph(graph)
    truth = kernel.estimate(graph, beta, algorithm="swendsen-wang", rel_error=0.005, seed=1).chi
    runs = [
        kernel.estimate(graph, beta, steps=steps, seed=s, algorithm=algorithm) for s in range(20)
    ]
    held = [run.chi.low <= truth.high and truth.low <= run.chi.high for run in runs if run.reliable]
    assert held.count(False) <= 0.05 * len(held) + SIGMAS * math.sqrt(0.05 * 0.95 * len(held))


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", WORMS[:2])
@pytest.mark.parametrize(
    ("spec", "beta", "steps"),
    [("karate", 0.2, 3e5), ("regular:3,200", 0.3, 2e5), ("tree:3,3", 0.5, 1e5)],
)
def test_scouts_seldom_hold_up_an_ordinary_run(spec, beta, steps, algorithm):
    graph = kernel.load_graph(spec)
    runs = [
        kernel.estimate(graph, beta, steps=steps, seed=s, algorithm=algorithm) for s in range(30)
    ]
    assert sum(run.reliable for run in runs) >= 15
    stuck = sum(run.verdict.startswith("may be stuck") for run in runs)
    assert stuck <= 0.02 * 30 + SIGMAS * math.sqrt(0.02 * 0.98 * 30)


def test_the_verdict_does_not_depend_on_how_the_run_is_cut():
    graph = kernel.load_graph(joined_hubs(300))
    whole, cut = (Run(Model(graph, 0.3), seed=1) for _ in range(2))
    whole.advance(2**17)
    for step in (1, 700, 5000, 70_001, 2**17):
        cut.advance(step)
    assert whole._scouts._waits.tolist() == cut._scouts._waits.tolist()
    assert whole._scouts._waits.max() > 2**14


def test_a_few_short_crossings_do_not_lift_the_doubt():
    """This run's own τ_int has begun to show the bridge, but its χ is still six errors low."""
    leaves = [(hub, f"{hub}{i}") for hub, count in (("A", 2200), ("B", 4100)) for i in range(count)]
    result = kernel.estimate([("A", "B"), *leaves], 0.3, steps=2.7e8, seed=11)
    assert result.chi.high < 363.98  # Σ tanh(β)^distance / n
    assert result.verdict.startswith("may be stuck")
