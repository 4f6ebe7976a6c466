"""Exact values of what a course measures."""

import decimal
import itertools
import math
import pickle
from collections import Counter
from decimal import Decimal
from functools import cache

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.model import Model, load_model
from kernel.theory import cheap_values, cumulants
from kernel.theory.kaufman import torus_specific_heat
from kernel.theory.schedule import best_schedule
from tests.reference import CRITICAL

NAMES = "chi", "energy", "magnetisation", "chi_connected", "specific_heat", "binder"
BETAS = 1e-8, 0.01, CRITICAL, 3.0, 50.0
# From sums over all spins, made apart from this project.
PUBLISHED = {
    ("torus:4", 0.3): (0.520358003, 1.389989531, 0.4409926536, 0.4120282912),
    ("torus:4", 0.6): (0.9728674502, 0.1028317162, 0.3155537971, 0.6607535638),
    ("petersen", 0.1): (0.2934229922, 0.5122741596, 0.01511252018, 0.1168672491),
    ("lollipop:4,3", 0.5): (0.6202854327, 0.7145210524, 0.3279136972, 0.4586381814),
    ("star:5", 0.6): (0.6224485534, 0.5318368596, 0.2134733288, 0.4836215382),
}
# 2·cos(2πk/side) is a whole number on these sides, so the sums below are exact.
TWICE_COSINE = {2: (2, -2), 3: (2, -1, -1), 4: (2, 0, -2, 0), 6: (2, 1, -1, -2, -1, 1)}


def close(value, rel=1e-10):
    return pytest.approx(value, rel=rel, abs=0)


@cache
def states_of(spec, side):
    graph = kernel.load_graph(spec)
    spins = np.array(list(itertools.product((1, -1), repeat=graph.n)))
    bonds = spins[:, graph.edges].prod(axis=2).sum(axis=1)
    waves = np.zeros(len(spins), int)
    if side:
        slab = np.arange(graph.n) * side // graph.n
        waves = ((spins @ np.array(TWICE_COSINE[side])[slab[:, None] - slab]) * spins).sum(axis=1)
    rows = np.column_stack((bonds, abs(spins.sum(axis=1)), waves)).tolist()
    return graph, Counter(map(tuple, rows))


def by_definition(spec, beta, side=0):
    """The textbook formulas, with so many digits that nothing is lost where they cancel."""
    graph, states = states_of(spec, side)
    with decimal.localcontext(prec=400):
        n, base = graph.n, Decimal(beta).exp()
        weights = {state: count * base ** state[0] for state, count in states.items()}
        total = sum(weights.values())

        def mean(part, power=1):
            return sum(w * state[part] ** power for state, w in weights.items()) / total

        values = {
            "chi": mean(1, 2) / n,
            "energy": -mean(0) / n,
            "magnetisation": mean(1) / n,
            "chi_connected": (mean(1, 2) - mean(1) ** 2) / n,
            "specific_heat": Decimal(beta) ** 2 * (mean(0, 2) - mean(0) ** 2) / n,
            "binder": 1 - mean(1, 4) / (3 * mean(1, 2) ** 2),
        }
        if side:
            chord = Decimal(2 * math.sin(math.pi / side))
            values["xi"] = (2 * mean(1, 2) / mean(2) - 1).sqrt() / chord
    return {name: float(value) for name, value in values.items()}


@pytest.mark.parametrize(("spec", "beta"), PUBLISHED)
def test_values_match_the_reference(spec, beta):
    found = kernel.exact(spec, beta, measure="all")
    assert [getattr(found, name) for name in NAMES[2:]] == close(PUBLISHED[spec, beta], 1e-9)


@pytest.mark.parametrize("beta", BETAS)
@pytest.mark.parametrize(
    ("spec", "side"),
    [
        *((spec, 0) for spec in ("path:2", "petersen", "lollipop:4,3", "tree:2,2", "complete:7")),
        *(("complete:6", 0), ("cycle:6", 6), ("cycle:3", 3), ("torus:4x3", 4), ("torus:3x4", 3)),
        *(("torus:1x4x2", 4), ("torus:2x2x3", 2), ("triangular:3", 3), ("honeycomb:3x2", 3)),
    ],
)
def test_the_count_and_the_elimination_keep_their_digits_at_any_beta(spec, side, beta):
    graph, truth = kernel.load_graph(spec), by_definition(spec, beta, side)
    model = Model(graph, beta)
    assert cheap_values(model) == close(truth)
    for name in ("specific_heat", "binder"):
        assert getattr(cumulants, name)(model, best_schedule(graph)) == close(truth[name])


@pytest.mark.parametrize("sides", [(3, 3), (3, 50), (6, 5), (4, 7)])
@pytest.mark.parametrize("beta", [1e-100, *BETAS, CRITICAL + 1e-12, CRITICAL - 1e-7, 1e308])
def test_kaufmans_specific_heat_matches_elimination(sides, beta):
    graph = kernel.load_graph("torus:{}x{}".format(*sides))
    truth = cumulants.specific_heat(Model(graph, beta), best_schedule(graph))
    assert torus_specific_heat(sides, beta) == close(truth)


def test_kaufmans_specific_heat_grows_as_ferdinand_and_fisher_found():
    assert torus_specific_heat((16, 16), CRITICAL) == pytest.approx(1.498705, abs=1e-6)
    small, large = (torus_specific_heat((side, side), CRITICAL) for side in (500, 1000))
    # The next term is of order 1/side.
    assert large - small == pytest.approx(8 / math.pi * CRITICAL**2 * math.log(2), abs=1 / 2000)


def test_a_long_cycle_matches_the_infinite_chain():
    n, beta, x = 20_000, 0.7, math.tanh(0.7)
    found = kernel.exact(f"cycle:{n}", beta, measure="specific_heat,binder,xi")
    assert found.specific_heat == close((beta / math.cosh(beta)) ** 2, 1e-9)
    assert found.xi == close(math.sqrt(x) / (1 - x), 1e-9)
    assert found.binder == close((3 * math.exp(2 * beta) - math.exp(-2 * beta)) / (3 * n), 1e-9)


def test_a_large_complete_graph_has_free_spins_in_the_heat_and_a_mean_field_in_the_cold():
    graph = kernel.load_graph("complete:1000")
    assert cheap_values(Model(graph, 1e-20))["binder"] == close(2 / 3000, 1e-9)
    ordered = cheap_values(load_model(graph, 2 / 1000))["magnetisation"]
    assert ordered == pytest.approx(math.tanh(2 * ordered), abs=1 / 1000)


def test_a_graph_too_wide_to_eliminate_is_counted():
    dense = nx.complete_graph(24)
    dense.remove_edge(0, 1)
    found = kernel.exact(dense, 1e-9, pairs=[(0, 1)], measure="specific_heat")
    assert (found.energy, found.specific_heat) == close((-275e-9 / 24, 275e-18 / 24), 1e-6)
    assert found.g[0, 1] is None
    assert "Exact g is out of reach" in found.warnings[0]


def test_what_is_out_of_reach_is_null_and_the_rest_is_kept(worm):
    finished = worm("exact torus:16 --beta critical --measure binder --measure all --json")
    found = finished.json
    assert found["specific_heat"] == pytest.approx(1.498705)
    assert [found[name] for name in ("magnetisation", "chi_connected", "binder", "xi")] == [
        None
    ] * 4
    assert "magnetisation and chi_connected are out of reach. All states" in finished.err
    assert "binder and xi are out of reach. The narrowest" in finished.err
    assert worm("exact torus:3 --beta 1e9 --measure xi --json").json["xi"] is None
    assert "Binder cumulant  0.1168672491" in worm("exact petersen --beta 0.1 --measure binder").out


def test_only_what_was_asked_for_is_given_and_it_survives_a_pickle():
    found = pickle.loads(pickle.dumps(kernel.exact("cycle:4", 0.5, measure=["binder"])))
    assert (
        found.to_dict()["binder"] == found.binder == close(by_definition("cycle:4", 0.5)["binder"])
    )
    assert found.xi is None
    assert "xi" not in found.to_dict()


@pytest.mark.parametrize("beta", [0.0, math.nan, 1e-100, 0.3, 1e308])
def test_cheap_values_are_finite_or_absent(beta):
    for spec in ("torus:3", "torus:30", "karate", "complete:40", "torus:6x6x6"):
        found = cheap_values(Model(kernel.load_graph(spec), beta), [*NAMES, "xi", "guess"])
        assert all(map(math.isfinite, found.values()))
        assert ("specific_heat" in found) == (beta > 0 and spec != "torus:6x6x6")
