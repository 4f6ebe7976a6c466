import itertools

import networkx as nx
import numpy as np
import pytest

from kernel import load_graph
from kernel.graphs import pairs
from tests.oracles import to_networkx

SPECS = [
    "torus:4x5",
    "torus:2x4",
    "grid:3x4",
    "grid:2x3x2",
    "honeycomb:3",
    "triangular:4",
    "cycle:6",
    "path:5",
    "karate",
]


@pytest.mark.parametrize("spec", SPECS)
def test_distances_and_their_counts_match_networkx(spec):
    graph = load_graph(spec)
    truth = nx.floyd_warshall_numpy(to_networkx(graph)).astype(int)
    assert np.array_equal(pairs.separation(graph).classes(*np.indices(truth.shape)), truth)
    assert np.array_equal(pairs.shells(graph).pair_counts, np.bincount(truth.ravel()) / 2)


@pytest.mark.slow
def test_a_large_irregular_graph_tracks_a_sample_of_its_pairs():
    graph = load_graph("tree:2,11")
    shells = pairs.shells(graph)
    a, b = np.triu_indices(graph.n, 1)
    found = shells.map.classes(a, b)
    assert 0.1 < np.mean(found != pairs.UNTRACKED) < 0.9
    assert np.array_equal(np.bincount(found[found > 0])[1:], shells.pair_counts[1:])
    assert (pairs.separation(graph).classes(a, b) <= found)[found > 0].all()


@pytest.mark.parametrize("spec", SPECS)
def test_a_slot_pools_as_many_pairs_as_it_says_and_all_are_screened_for(spec):
    graph = load_graph(spec)
    chosen = pairs.chosen_pairs(graph, list(itertools.permutations(range(5), 2)))
    a, b = np.triu_indices(graph.n, 1)
    slots = chosen.map.classes(a, b)
    assert tuple(np.bincount(slots[slots >= 0])) == chosen.copies
    assert set((b - a)[slots >= 0]) == set(chosen.gaps)
