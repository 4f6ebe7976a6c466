import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from kernel import InputError, load_graph
from kernel.graphs.critical import critical_point
from kernel.graphs.families import FAMILIES
from kernel.graphs.layout import layout
from tests.oracles import to_networkx


def row_major(*sides, periodic):
    graph = nx.grid_graph(sides[::-1], periodic=periodic)
    return nx.convert_node_labels_to_integers(graph, ordering="sorted")


@pytest.mark.parametrize(
    ("spec", "expected"),
    [
        ("grid:3x4", row_major(3, 4, periodic=False)),
        ("grid:2x3x4", row_major(2, 3, 4, periodic=False)),
        ("torus:5", row_major(5, 5, periodic=True)),
        ("torus:3x4x5", row_major(3, 4, 5, periodic=True)),
        ("torus:2x4", row_major(2, 4, periodic=True)),
        ("path:10", nx.path_graph(10)),
        ("cycle:12", nx.cycle_graph(12)),
        ("complete:8", nx.complete_graph(8)),
        ("star:5", nx.star_graph(5)),
        ("hypercube:4", nx.convert_node_labels_to_integers(nx.hypercube_graph(4))),
        ("petersen", nx.petersen_graph()),
        ("karate", nx.karate_club_graph()),
        ("tree:3,2", nx.balanced_tree(3, 2)),
        ("tree:1,4", nx.balanced_tree(1, 4)),
        ("lollipop:4,3", nx.lollipop_graph(4, 3)),
        ("lollipop:4,0", nx.lollipop_graph(4, 0)),
        ("barbell:5,2", nx.barbell_graph(5, 2)),
        ("barbell:3,0", nx.barbell_graph(3, 0)),
        ("regular:3,20", nx.random_regular_graph(3, 20, seed=0)),
        ("erdos-renyi:20,0.4", nx.gnp_random_graph(20, 0.4, seed=0)),
    ],
)
def test_a_family_is_numbered_as_networkx_numbers_it(spec, expected):
    graph = load_graph(spec)
    assert (graph.n, graph.m) == (len(expected), expected.size())
    for u in expected:
        assert graph.arcs_from(u)[:, 0].tolist() == sorted(expected[u])


@pytest.mark.parametrize(
    ("spec", "n", "degree", "girth"),
    [("triangular:8", 64, 6, 3), ("honeycomb:8", 128, 3, 6), ("regular:17,20", 20, 17, 3)],
)
def test_degree_and_girth(spec, n, degree, girth):
    graph = load_graph(spec)
    assert graph.degrees.tolist() == [degree] * n
    assert nx.girth(to_networkx(graph)) == girth


def test_a_thin_torus_warns_of_its_missing_edges():
    assert "side of 2" in load_graph("torus:2x5").warnings[0]
    assert not load_graph("torus:3").warnings


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("toruss:4", "Did you mean torus"),
        ("torus", "for example torus:16"),
        ("torus:0", "at least 1"),
        ("torus:-3", "at least 0"),
        ("torus:4.5", "whole number"),
        ("petersen:3", "no size"),
        ("path:1", "no edge"),
        ("complete:0", "no edge"),
        ("regular:3,5", "must be even"),
        ("erdos-renyi:10,1.5", "from 0 to 1"),
        ("erdos-renyi:10,nan", "finite"),
        ("regular:1,6", "3 components, of sizes 2, 2, 2"),
        ("barbell:1,3", "at least 2"),
    ],
)
def test_a_bad_spec_names_its_cause(spec, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(spec)


@pytest.mark.parametrize(
    "spec",
    [
        "torus:100000",
        "complete:1e6",
        "hypercube:1e9",
        "tree:9,1e9",
        "erdos-renyi:1e6,0.5",
        "star:1e12",
    ],
)
def test_a_huge_graph_is_refused_before_any_allocation(spec):
    tracemalloc.start()
    with pytest.raises(InputError, match="the limit is"):
        load_graph(spec)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_four_million_vertices_are_within_the_limits():
    assert load_graph("torus:2048").size.n == 2048**2


def test_a_networkx_graph_keeps_its_labels_and_is_simplified_aloud():
    graph = load_graph(nx.MultiDiGraph([("a", (1, 2)), ((1, 2), "a"), ("a", "a"), ("a", 7)]))
    assert (graph.n, graph.m) == (3, 2)
    assert [graph.index(v) for v in ("a", (1, 2), "(1, 2)", 7, "7")] == [0, 1, 1, 2, 2]
    assert graph.warnings == (
        "The edges' directions were dropped.",
        "Merged 1 repeated edge.",
        "Removed 1 self-loop.",
    )


def test_the_largest_component_keeps_its_labels():
    graph = load_graph(nx.Graph([(0, 1), (5, 6), (6, 7)]), largest_component=True)
    assert [[graph.label(v) for v in edge] for edge in graph.edges] == [["5", "6"], ["6", "7"]]


@pytest.mark.parametrize("spec", ["karate", "petersen", "barbell:4,3", "hypercube:3"])
def test_an_estimated_critical_point_follows_the_non_backtracking_matrix(spec):
    graph = load_graph(spec)
    arcs = [*graph.edges.tolist(), *graph.edges[:, ::-1].tolist()]
    matrix = [[v == w and u != z for w, z in arcs] for u, v in arcs]
    top = np.linalg.eigvals(np.array(matrix, float)).real.max()
    assert critical_point(graph).beta == pytest.approx(math.atanh(1 / top), rel=1e-6)


def test_trees_and_cycles_have_no_critical_point():
    assert [critical_point(load_graph(spec)) for spec in ("tree:2,3", "cycle:9")] == [None, None]


@pytest.mark.parametrize("family", FAMILIES)
def test_a_layout_keeps_the_vertices_apart(family):
    points = layout(load_graph(f"{family}:{FAMILIES[family].example}")).points
    assert pdist(points).min() > 0.02 * np.ptp(points, axis=0).max()


@pytest.mark.parametrize("spec", ["torus:6x4", "triangular:5", "honeycomb:4x6", "torus:4x4x4"])
def test_wrapping_edges_are_stubs_and_not_lines_across_the_picture(spec):
    strokes = layout(load_graph(spec)).strokes
    assert np.hypot(*(strokes[:, 2:] - strokes[:, :2]).T).max() < 1.001
