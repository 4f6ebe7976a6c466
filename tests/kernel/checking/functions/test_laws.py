"""The residuals and their scores, against weights that are enumerated here."""

import itertools
import math

import numpy as np
import pytest

from kernel import load_graph
from kernel.checking import Misfit
from kernel.checking.functions.laws import LoopLaw, SpinLaw, Weights, WormLaw
from kernel.checking.functions.window import Window
from kernel.model import load_model

BETA = 0.45
LAWS = {"spins": SpinLaw, "worm": WormLaw, "loops": LoopLaw}


def enumerated(kind, graph, beta=BETA, closed=1):
    if kind == "spins":
        states = np.array(list(itertools.product((1, -1), repeat=graph.n)), np.int8)
        weights = [math.exp(beta * sum(s[u] * s[v] for u, v in graph.edges)) for s in states]
    else:
        states = np.array(list(itertools.product((False, True), repeat=graph.m)))
        psi = {0: closed * graph.n, 2: 2 * (kind == "worm")}
        weights = [
            math.tanh(beta) ** s.sum() * psi.get(sum(np.bincount(graph.edges[s].ravel()) % 2), 0)
            for s in states
        ]
    weights = np.array(weights)
    return states[weights > 0], weights[weights > 0] / weights.sum()


def sticky_draws(states, chances, count, rng, hold=0.7):
    """A correct chain with a memory: it keeps its state, or draws a fresh one."""
    latest = np.maximum.accumulate(np.arange(count) * (rng.random(count) > hold))
    return states[rng.choice(len(states), count, p=chances)[latest]]


@pytest.mark.parametrize("kind", LAWS)
@pytest.mark.parametrize("spec", ["lollipop:4,1", "grid:2x3", "barbell:3,1"])
def test_every_residual_averages_to_zero_at_the_right_beta_alone(kind, spec):
    law = LAWS[kind](load_graph(spec))
    states, chances = enumerated(kind, law.graph, closed=3)
    for topic, (residual, variance) in law.terms(states, Weights(law.coupling(BETA), 3)).items():
        assert chances @ residual == pytest.approx(0, abs=1e-5), topic
        if topic in ("step", "lean", "state"):  # of one move each, so no covariance is left out
            assert chances @ residual**2 == pytest.approx(chances @ variance, rel=1e-4)
    colder = law.terms(states, Weights(law.coupling(2 * BETA), 3))
    assert chances @ colder["coupling"][0] < -0.01


@pytest.mark.parametrize(("kind", "beta"), [("spins", 1.0), ("worm", BETA), ("loops", BETA)])
def test_chances_are_no_smaller_than_they_should_be_and_bands_hold_beta(kind, beta):
    law, rng, runs = LAWS[kind](load_graph("lollipop:4,1")), np.random.default_rng(1), 100
    exact, weights = enumerated(kind, law.graph, beta), Weights(law.coupling(beta))
    windows = [Window(law, sticky_draws(*exact, 12_800, rng)) for _ in range(runs)]
    assert all(window.scores(weights).settled for window in windows)
    small = sum(window.scores(weights).chance < 0.1 for window in windows)
    assert small <= 0.1 * runs + 3 * math.sqrt(0.09 * runs)
    bands = [w.beta_of(w.fit_coupling(), w.error_in("coupling", weights)) for w in windows]
    held = sum(band.low < beta < band.high for band in bands)
    assert held >= 0.95 * runs - 3 * math.sqrt(0.0475 * runs)
    assert np.mean([band.stderr for band in bands]) < 2 * np.std([band.value for band in bands])


def test_the_map_finds_the_edge_that_a_chain_does_not_know_however_the_stream_is_cut():
    graph, rng = load_graph("grid:3x3"), np.random.default_rng(2)
    lacking = load_graph(graph.edges[1:].astype(int), format="edgelist")
    order = [lacking.index(v) for v in range(graph.n)]
    states = sticky_draws(*enumerated("spins", lacking), 30_000, rng)[:, order]
    whole, cut = Misfit(load_model(graph, BETA)), Misfit(load_model(graph, BETA))
    whole.add(states)
    cut.add(states[:50])
    assert cut.map() is None
    for batch in np.array_split(states[50:], 37):
        cut.add(batch)
    found = whole.map()
    assert found.edges == pytest.approx(cut.map().edges, abs=0.01)
    assert (found.edges.argmin(), found.edges_off[0]) == (0, True)
    assert set(np.flatnonzero(found.vertices_off)) == set(graph.edges[0])
    assert "{}–{} joins equal spins less".format(*graph.edges[0]) in found.worst


@pytest.mark.parametrize("kind", LAWS)
def test_the_map_of_a_correct_chain_is_blank(kind):
    graph = load_graph("grid:2x4")
    misfit = Misfit(load_model(graph, BETA))
    misfit.add(sticky_draws(*enumerated(kind, graph), 30_000, np.random.default_rng(3)))
    found = misfit.map()
    assert (found.worst, found.vertices_off.any(), found.edges_off.any()) == (None, False, False)
    assert 0 < np.abs(found.edges).max() < 4.5
