import math

import numpy as np
import pytest
from hypothesis import given, strategies as st

import kernel
from kernel.chains.directed import exits
from kernel.chains.directed.clusters import census_spacing
from kernel.model import Model, load_model
from kernel.runs.run import Run
from tests import reference
from tests.oracles import assert_agrees, connected_graphs, odd_vertices


def estimate(spec, beta, steps, **options):
    return kernel.estimate(spec, beta, steps=steps, seed=1, algorithm="directed-worm", **options)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta"),
    [
        *(("lollipop:4,3", beta) for beta in (0.02, 0.5, 50)),  # by the table
        *(("karate", beta) for beta in (0.2, 2.0)),  # by the tree
        *(("torus:4", beta) for beta in (1e-5, 1.4, 1.6, 50)),
        ("star:20", 0.6),
        ("path:2", 0.5),
        ("cycle:9", 1.0),
        ("complete:9", 50),
    ],
)
def test_it_matches_the_exact_values(spec, beta):
    # When it is very hot, the energy's error comes from rare loops, which need a longer run.
    result = estimate(spec, beta, 8e6 if beta > 0.1 else 4e7, pairs=[(0, 1)])
    exact = kernel.exact(spec, beta, pairs=[(0, 1)])
    assert result.reliable
    assert_agrees(result.chi, exact.chi)
    assert_agrees(result.energy, exact.energy)
    assert_agrees(result.g[0, 1], exact.g[0, 1])


@pytest.mark.slow
def test_it_matches_published_values_on_the_critical_torus():
    result = estimate("torus:64", "critical", 3e8)
    assert_agrees(result.chi, *reference.MONTE_CARLO_CHI["torus:64"])
    assert_agrees(result.energy, reference.TORUS_ENERGY[64])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta"), [("grid:8x32", 0.5), ("torus:4x64", 0.44), ("triangular:4x64", 0.3)]
)
def test_chi_from_clusters_matches_the_exact_value(spec, beta):
    assert census_spacing(load_model(spec, beta))
    result = estimate(spec, beta, 6e7)
    assert result.reliable
    assert result.chi.stderr < 0.005 * result.chi.value
    assert_agrees(result.chi, kernel.exact(spec, beta).chi)


@pytest.mark.slow
@given(connected_graphs(), st.lists(st.integers(0, 30_000), max_size=4))
def test_its_state_keeps_its_parity_and_does_not_depend_on_cuts(source, cuts):
    graph = kernel.load_graph(source)
    whole, pieces = (
        Run(Model(graph, 0.7), seed=1, chains=1, algorithm="directed-worm") for _ in range(2)
    )
    whole.advance(100_001)
    for until in (*np.cumsum(cuts).clip(max=100_000).tolist(), 100_001):
        pieces.advance(until)
    one, other = (run.recorders[0].batch.look() for run in (whole, pieces))
    assert odd_vertices(graph, one.occupied) == set(one.ends)
    assert np.array_equal(one.occupied, other.occupied)
    assert whole.result().chi.value == pytest.approx(pieces.result().chi.value, rel=1e-12)


@pytest.mark.parametrize("degree", range(1, 8))
def test_the_exit_table_carries_the_same_flow_each_way_between_two_edges(degree):
    lengths = np.array([math.sqrt(0.3), 1 / math.sqrt(0.3)])
    aliases = exits.exit_table(np.array([degree]), lengths, 0.0).aliases.reshape(256, 8, 8)
    for pattern in range(1 << degree, 2 << degree):
        flow = np.zeros((degree, 8))
        for entry in range(degree):
            kept = (aliases[pattern, entry] >> 3) / 2**29
            chances = kept + np.bincount(aliases[pattern, entry] & 7, 1 - kept, 8)
            flow[entry] = lengths[pattern >> entry & 1] * chances / 8
        assert flow[:, degree:].sum() == 0
        assert flow[:, :degree] == pytest.approx(flow[:, :degree].T, abs=1e-8)
