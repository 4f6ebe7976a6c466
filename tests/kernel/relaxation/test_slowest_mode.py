import math

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.model import Model, load_model
from kernel.relaxation.features import features_of
from kernel.relaxation.slowest_mode import ModeSearch, slowest_mode

SHORT = 2**25


def exact_t_rel(graph, beta):
    return kernel.exact(graph, beta, spectrum=True).t_rel


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta"),
    [
        ("path:2", 3.0),
        ("path:8", 0.3),
        ("cycle:8", 0.44),
        ("star:8", 0.1),
        ("star:8", 1.0),
        ("tree:2,3", 0.44),
        ("tree:3,2", 3.0),
        ("barbell:4,2", 0.44),
        ("lollipop:4,3", 0.2),
        ("lollipop:4,3", 20.0),
        ("grid:3x3", 0.44),
        ("petersen", 0.55),
        ("complete:5", 0.2),
        ("torus:3", 1.0),
        ("star:100", 0.5),  # these two are large enough to have their features in groups
        ("tree:2,6", 1.0),
    ],
)
def test_it_is_close_to_the_transition_matrix(spec, beta):
    graph = kernel.load_graph(spec)
    found = slowest_mode(load_model(graph, beta), seed=1, budget=2 * SHORT)
    assert found.reliable
    assert not found.warnings
    assert 0.85 <= found.t_rel.value / exact_t_rel(graph, beta) <= 1.1


def test_its_errors_are_the_scatter_over_seeds():
    """At this β the star's slowest mode is among the features, so nothing is lost to the bound."""
    graph, seeds = kernel.load_graph("star:8"), 60
    found = [slowest_mode(Model(graph, 3.0), seed, budget=2**21).t_rel for seed in range(seeds)]
    truth = exact_t_rel(graph, 3.0)
    pulls = np.array([(each.value - truth) / each.stderr for each in found])
    assert abs(pulls.mean()) < 3.5 / math.sqrt(seeds)
    assert abs(pulls.std() - 1) < 3.5 / math.sqrt(2 * seeds)


@pytest.mark.slow
def test_a_slow_mode_that_the_features_fit_poorly_beats_a_quicker_one_that_they_fit_well():
    """The ends are seldom in different bells, but then stay so for longer than #A remembers."""
    graph = kernel.load_graph("barbell:20,3")
    edges = kernel.estimate(graph, 0.5, steps=10**8, seed=1, threads=1).autocorrelation["edges"]
    assert slowest_mode(Model(graph, 0.5), seed=1, budget=2**28).t_rel.low > edges.tau_int.high


@pytest.mark.slow
def test_slices_change_nothing():
    graph = kernel.load_graph("karate")
    whole = slowest_mode(Model(graph, 0.2), seed=3, budget=2**23)
    search = ModeSearch(Model(graph, 0.2), seed=3, budget=2**23)
    while not search.done:
        spent = search.spent
        search.advance(77_777)
        assert search.spent - spent < 80_000
    assert search.spent <= 1.02 * search.budget
    assert search.mode.t_rel == whole.t_rel
    assert (search.mode.edge_weights == whole.edge_weights).all()
    assert slowest_mode(Model(graph, 0.2), seed=4, budget=2**23).t_rel != whole.t_rel


@pytest.mark.parametrize("budget", [1, 2**18, 2**21, 2**24])
def test_a_chain_that_is_still_filling_up_gives_no_value(budget):
    found = slowest_mode(load_model("torus:128", 0.44), seed=1, budget=budget)
    assert found.t_rel.value is None
    assert found.vertex_weights is None
    assert found.warnings == (f"t_rel is not known: {found.doubt}.",)
    assert "too short" in found.doubt


@pytest.mark.parametrize(("beta", "doubt"), [(1e-12, "hardly moves"), (0.02, "loops are too rare")])
def test_what_is_too_hot_to_see_is_said(beta, doubt):
    assert doubt in slowest_mode(load_model("grid:3x3", beta), 1, budget=SHORT).doubt


@pytest.mark.parametrize(
    "source", ["torus:64", "complete:200", nx.barabasi_albert_graph(5000, 2, seed=1)]
)
def test_a_large_graph_has_few_features_and_its_greatest_hub_has_its_own(source):
    graph = kernel.load_graph(source)
    features, poolings = features_of(graph)
    assert features.size < 100
    assert poolings[0].max() == 4
    assert poolings[-1].max() == features.size - 1
    alone = features.members[features.of_vertex[graph.degrees.argmax()]] == 1
    assert alone != graph.is_regular
