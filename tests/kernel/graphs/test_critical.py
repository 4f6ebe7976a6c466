import math

import networkx as nx
import numpy as np
import pytest

from kernel import load_graph
from kernel.graphs.critical import critical_point, resolve_beta
from kernel.sweeps.plan import make_plan
from kernel.sweeps.scaling import scaling
from kernel.sweeps.sweep import run_sweep


@pytest.mark.slow
@pytest.mark.parametrize("length", [3, 50, 1000, 10_000])
def test_the_estimate_converges_on_three_long_paths_between_two_vertices(length):
    """A walk that never turns back has two choices every `length` steps."""
    graph = nx.Graph()
    for path in range(3):
        nx.add_path(graph, ["a", *((path, i) for i in range(length - 1)), "b"])
    expected = math.atanh(2 ** (-1 / length))
    assert critical_point(load_graph(graph)).beta == pytest.approx(expected, rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph", [nx.barbell_graph(3, 100), nx.ladder_graph(150), nx.grid_2d_graph(5, 60)]
)
def test_the_estimate_matches_iharas_matrix(graph):
    adjacency, one = nx.to_numpy_array(graph), np.eye(len(graph))
    matrix = np.block([[adjacency, one - np.diag(adjacency.sum(axis=1))], [one, 0 * one]])
    expected = math.atanh(1 / np.linalg.eigvals(matrix).real.max())
    assert critical_point(load_graph(graph)).beta == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("sides", "spec"), [((8, 8), "torus:8"), ((5, 5, 5), "torus:5x5x5")])
def test_an_estimate_says_how_rough_it_is(sides, spec):
    beta, (warning,) = resolve_beta(load_graph(nx.grid_graph(sides, periodic=True)), "critical")
    assert f"{1 - beta / critical_point(load_graph(spec)).beta:.0%} on a" in warning


@pytest.mark.parametrize(
    ("spec", "words"),
    [
        ("torus:32x32x2", "slab 2 thick"),
        ("grid:3x16x16", "slab 3 thick"),
        ("torus:4x4x64", "strip 4 across"),
        ("grid:2x50", "strip 2 across"),
        ("triangular:4x64", "strip 4 across"),
    ],
)
def test_a_thin_lattice_is_told_that_the_critical_point_is_not_its_own(spec, words):
    assert words in resolve_beta(load_graph(spec), "critical")[1][0]


@pytest.mark.parametrize("spec", ["torus:16", "torus:8x16", "grid:9x9x1", "torus:8x8x4"])
def test_a_bulky_lattice_needs_no_warning(spec):
    assert resolve_beta(load_graph(spec), "critical")[1] == ()


@pytest.mark.parametrize(
    ("specs", "variable", "exponent"),
    [
        (["torus:4x4x4", "torus:6x6x6"], "L", 1.9637),
        (["torus:4x8", "torus:16x8"], "L", 1.75),
        (["torus:8x8x2", "torus:16x16x2"], "n", None),
        (["grid:4x8", "grid:4x32"], "n", None),
        (["grid:4", "torus:8"], "n", None),
        (["honeycomb:4", "triangular:8"], "n", None),
    ],
)
def test_only_one_shape_at_several_sizes_is_promised_an_exponent(specs, variable, exponent):
    plan = make_plan([load_graph(spec) for spec in specs], "critical", steps=80)
    found = scaling(run_sweep(plan, seed=1, threads=1))
    assert (found.variable, found.known_chi_exponent) == (variable, exponent)
