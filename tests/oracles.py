"""Slow, plain calculations to test the fast ones against."""

import itertools
import math
from typing import NamedTuple

import networkx as nx
import numpy as np
from hypothesis import strategies as st

# A normal variable passes this once in 150,000 draws, so a suite of seeded checks can use it.
SIGMAS = 4.5


def assert_agrees(estimate, truth, truth_error=0.0):
    error = math.hypot(estimate.stderr, truth_error)
    assert abs(estimate.value - truth) <= SIGMAS * error + 1e-9 * abs(truth), (estimate, truth)


def to_networkx(graph):
    made = nx.empty_graph(graph.n)
    made.add_edges_from(graph.edges.tolist())
    return made


class Ising(NamedTuple):
    chi: float
    energy: float
    g: np.ndarray


def sum_over_spins(graph, beta):
    spins = np.array(list(itertools.product((1, -1), repeat=graph.n)))
    bonds = (spins[:, graph.edges[:, 0]] * spins[:, graph.edges[:, 1]]).sum(axis=1)
    weight = np.exp(beta * (bonds - bonds.max()))
    weight /= weight.sum()
    g = spins.T @ (spins * weight[:, None])
    return Ising(g.sum() / graph.n, -(weight @ bonds) / graph.n, g)


def odd_vertices(graph, occupied):
    return set(np.flatnonzero(np.bincount(graph.edges[occupied].ravel(), minlength=graph.n) % 2))


def papers_transitions(graph, beta, occupied):
    """P(A, A △ e) for each edge e, from the paper's three cases."""
    x, d, odd = math.tanh(beta), graph.degrees, odd_vertices(graph, occupied)
    chances = np.zeros(graph.m)
    for e, (u, v) in enumerate(graph.edges.tolist()):
        factor = 1 if occupied[e] else x
        if not odd:
            chances[e] = factor / (2 * graph.n) * (1 / d[u] + 1 / d[v])
        elif odd == {u, v}:
            chances[e] = factor / 4 * (1 / d[u] + 1 / d[v])
        elif odd & {u, v}:
            u, v = (u, v) if u in odd else (v, u)
            chances[e] = min(1, d[u] / d[v] * (1 / x if occupied[e] else x)) / (4 * d[u])
    return chances


@st.composite
def connected_graphs(draw, most=12):
    """A random tree, with random edges added."""
    n = draw(st.integers(2, most))
    graph = nx.Graph((draw(st.integers(0, v - 1)), v) for v in range(1, n))
    extra = draw(st.lists(st.tuples(st.integers(0, n - 1), st.integers(0, n - 1)), max_size=2 * n))
    graph.add_edges_from((u, v) for u, v in extra if u != v)
    return graph
