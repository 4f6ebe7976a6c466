"""A doubt is named, and the advice that comes with it leads to the right graph."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from kernel import InputError, load_graph
from kernel.graphs.simplify import connected
from tests.kernel.graphs.files.test_formats import edges_of, read
from tests.kernel.graphs.files.test_grids import neighbour_table
from tests.kernel.graphs.files.test_other_tools import lines, named_edges

STEPS = [(0, 1), (1, 0), (0, -1), (-1, 0)]
TORUS, OPEN = (np.array(neighbour_table(5, STEPS, kind)) for kind in ("periodic", "open"))
SITES = np.arange(25)[:, None]
LONG = [(u, k, v) for u, row in enumerate(TORUS.tolist()) for k, v in enumerate(row)]


def lattice(periodic, first=0):
    grid = nx.grid_2d_graph(5, 5, periodic=periodic)
    return nx.convert_node_labels_to_integers(grid, first, "sorted")


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("mark", [None, -1, 25, SITES], ids=["torus", "-1", "ghost", "itself"])
@pytest.mark.parametrize("width", [2, 4])
def test_a_table_of_neighbours_is_read_alike_in_every_form(first, mark, width):
    table = (TORUS if mark is None else np.where(OPEN < 0, mark, OPEN))[:, :width] + first
    frame = pd.DataFrame(table, columns=["right", "down", "left", "up"][:width])
    objects = table, table.tolist(), iter(table.tolist()), frame, pd.DataFrame(table)
    texts = [lines(table), frame.to_csv()]
    texts += [pd.DataFrame(table).to_csv(index=index) for index in (True, False)]
    for graph in (*map(load_graph, objects), *map(read, texts)):
        assert edges_of(graph) == named_edges(lattice(mark is None, first))


@pytest.mark.parametrize(
    ("header", "rows", "vertices"),
    [
        ("site x y r d l u", np.hstack((SITES, SITES % 5, SITES // 5, TORUS)), [0, 3, 4, 5, 6]),
        ("site direction neighbour", np.array(LONG), [0, 2]),
    ],
)
def test_coordinates_and_directions_are_not_taken_for_ends(header, rows, vertices):
    for above in ("", f"{header}\n", f"# {header}\n"):
        with pytest.raises(InputError, match="look more like vertices"):
            read(above + lines(rows))
    with pytest.raises(InputError, match="look more like vertices"):
        load_graph(pd.DataFrame(rows, columns=header.split()))
    assert edges_of(read(lines(rows[:, vertices]))) == named_edges(lattice(True))


def test_an_edge_list_may_have_loops_and_whole_weights():
    rows = [(u, v, 1 + (3 * u + v) % 25) for u, v in [*lattice(True).edges, (3, 3)]]
    assert len(read(lines(rows)).warnings) == 2  # of the weights and of the loop


@pytest.mark.parametrize("graph", [lattice(True, 1), nx.cycle_graph(range(1, 9))])
def test_numbered_edges_may_stand_under_their_counts(graph):
    rows = [(len(graph), graph.size()), *((k, *e) for k, e in enumerate(graph.edges, 1))]
    assert edges_of(read(lines(rows))) == named_edges(graph)


def test_a_first_column_of_negative_numbers_is_named():
    text = lines(((-1) ** k, *edge) for k, edge in enumerate(lattice(True).edges))
    with pytest.raises(InputError, match="Column 1 has negative"):
        read(text)
    assert "Negative numbers in the edges' 'first" in read(text, "edgelist-indexed").warnings[0]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ('graph { a -- b [label="J=-1"] }', "Negative numbers"),
        ('graph { a -- b [xlabel="bond 1, $J_{ij} = -0.5$"] }', "Negative numbers"),
        ('graph { a -- b [label="J=1", URL="map?x=-1"] }', None),
        ("from,to,weight\n1,2,1\n2,3,NA\n", "no value for 'weight'"),
        ("from,to,J\n1,2,1\n2,3,\n", "no value for 'J'"),
        ("a b 1\nb c nan\n", "no value for 'weight'"),
        ("from,to,weight\n1,2,NA\n2,3,NA\n", None),
        ("graph { a -- b [weight=1]; b -- c }", None),
    ],
)
def test_a_coupling_that_is_passed_over_is_named(text, doubt):
    warnings = read(text).warnings
    assert doubt in warnings[0] if doubt else not warnings


def test_a_missing_coupling_in_an_array_is_named():
    edges = np.array([(0, 1, 1), (1, 2, np.nan), (2, 3, 1), (3, 0, 1)])
    assert "no value" in load_graph(edges).warnings[0]


@pytest.mark.parametrize(
    ("text", "refusal"),
    [
        ("0 0 -0.5\n1 1 -0.5\n0 1 1.0\n1 2 1.0\n", "is a field"),
        ("{0 <-> 1, 1 <-> 2}", "Mathematica"),
        ('{"a" -> "b", "b" -> "c"}', "Mathematica"),
        (r"Graph[{1 \[UndirectedEdge] 2}]", "Mathematica"),
        ("{UndirectedEdge[1, 2]}", "Mathematica"),
        ("[(0, 1), 2, (1, 2)]", "in brackets, but"),
        ("0 1 1 -1\n2 3 1 1\n3 4 1 1\n", "^Negative numbers.*if that reading is right"),
        ("a b\nb a\nc d\n", "^The graph is not connected: .*Merged"),
    ],
)
def test_a_refusal_names_its_cause(text, refusal):
    with pytest.raises(InputError, match=refusal):
        connected(read(text))


def test_a_saved_sparse_matrix_is_told_how_to_load(tmp_path):
    sparse.save_npz(path := tmp_path / "a.npz", nx.to_scipy_sparse_array(lattice(True)))
    with pytest.raises(InputError, match=r"scipy\.sparse\.load_npz"):
        load_graph(path)
    assert load_graph(sparse.load_npz(path)).m == 50
