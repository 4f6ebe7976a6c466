import numpy as np
import pytest

import kernel
from kernel.model import Model, load_model
from kernel.relaxation import Slow, find_slowest_mode
from kernel.relaxation.bottleneck import bottleneck
from kernel.theory import StateSpace


def true_weights(graph, beta):
    space = StateSpace(load_model(graph, beta))
    root = np.sqrt(space.pi)
    mode = np.linalg.eigh(root[:, None] * space.transitions.toarray() / root)[1][:, -2] / root
    states = range(len(space))
    ends = [[v in space.odd_vertices(state) for v in range(graph.n)] for state in states]
    features = np.hstack((ends, [space.occupied(state) for state in states]))
    chance = space.pi @ features
    weights = (space.pi * mode) @ features / np.sqrt(chance * (1 - chance))
    return np.split(weights * np.sign(max(weights, key=abs)), [graph.n])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta", "kind", "hub"),
    [
        ("star:8", 1.0, Slow.WAY_THROUGH_HUB, 0),
        ("tree:2,3", 1.0, Slow.BRIDGES, None),
        ("cycle:10", 0.8, Slow.EDGE_COUNT, None),
        ("lollipop:4,3", 0.44, Slow.SOME_EDGES, None),
    ],
)
def test_a_run_names_what_the_true_mode_is(spec, beta, kind, hub):
    graph = kernel.load_graph(spec)
    assert bottleneck(graph, *true_weights(graph, beta)) == (kind, hub)
    assert find_slowest_mode(Model(graph, beta), seed=1, budget=2**24).bottleneck == (kind, hub)


def test_the_weights_are_the_true_modes_correlations():
    graph = kernel.load_graph("lollipop:4,3")
    found = find_slowest_mode(Model(graph, 0.44), seed=1, budget=2**25)
    truth = np.concatenate(true_weights(graph, 0.44))
    assert np.r_[found.vertex_weights, found.edge_weights] == pytest.approx(truth, abs=0.1)


def test_on_a_torus_noise_draws_no_pattern():
    found = find_slowest_mode(Model(kernel.load_graph("torus:16"), 0.44), seed=1, budget=2**25)
    assert found.bottleneck.kind is Slow.EDGE_COUNT
    assert np.ptp(found.edge_weights) == 0


def test_opposite_signs_and_hubs_are_told_apart():
    path, karate = kernel.load_graph("path:5"), kernel.load_graph("karate")
    slope, flat = np.linspace(1, -1, 5), np.zeros(5)
    assert bottleneck(path, slope, flat[1:]).kind is Slow.END_BALANCE
    assert bottleneck(path, flat, slope[:4]).kind is Slow.EDGE_BALANCE
    assert bottleneck(path, slope.clip(0), flat[1:]).kind is Slow.SOME_VERTICES
    at_hub = (karate.edges == 33).any(axis=1).astype(float)
    assert bottleneck(karate, np.zeros(34), at_hub) == (Slow.HUB_EDGES, 33)
