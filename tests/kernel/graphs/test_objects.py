"""Graphs given as Python objects. networkx writes each one, and knows what it should be."""

import itertools
import re
import subprocess
import sys
import tracemalloc
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given, settings, strategies as st

import kernel
from kernel import InputError, load_graph
from kernel.graphs.graph import Limits
from kernel.graphs.objects.kinds import read_object


def edges_of(graph):
    if isinstance(graph, nx.Graph):
        return {frozenset(map(str, edge)) for edge in graph.edges()}
    return {frozenset(map(graph.label, edge)) for edge in graph.edges.tolist()}


def random_graph(n, seed):
    graph = nx.random_labeled_tree(n, seed=seed)
    graph.add_edges_from(nx.gnm_random_graph(n, n // 2, seed=seed).edges)
    return graph


def shuffled(frame):
    return frame.sample(frac=1, random_state=0)


MATRICES = {
    "array": nx.to_numpy_array,
    "booleans": lambda g: nx.to_numpy_array(g) > 0,
    "nested lists": lambda g: nx.to_numpy_array(g, dtype=int).tolist(),
    "objects": lambda g: nx.to_numpy_array(g).astype(object),
    "sparse array": nx.to_scipy_sparse_array,
    "sparse matrix": lambda g: scipy.sparse.lil_matrix(nx.to_numpy_array(g)),
    "sparse triangle": lambda g: scipy.sparse.triu(nx.to_scipy_sparse_array(g)),
    "np.matrix": lambda g: scipy.sparse.csr_matrix(nx.to_numpy_array(g)).todense(),
    "array of edges": lambda g: np.array(g.edges),
    "whole floats": lambda g: np.array([(u, v, 1) for u, v in g.edges], float),
    "unnamed frame of a matrix": lambda g: pd.DataFrame(nx.to_numpy_array(g)),
}
NAMED = {
    "list": lambda g: list(g.edges),
    "set": lambda g: set(map(frozenset, g.edges)),
    "iterator": lambda g: iter(g.edges),
    "view": lambda g: g.edges,
    "view with data": lambda g: g.edges(data=True),
    "view of a multigraph": lambda g: nx.MultiGraph(g).edges,
    "triples": lambda g: tuple((u, v, 1.0) for u, v in g.edges),
    "dict of lists": nx.to_dict_of_lists,
    "dict of dicts": nx.to_dict_of_dicts,
    "adjacency view": lambda g: g.adj,
    "dict of pairs": lambda g: {u: [(v, 1) for v in g[u]] for u in g},
    "dict by edge": lambda g: dict.fromkeys(g.edges, 1.0),
    "frame": nx.to_pandas_edgelist,
    "reordered frame": lambda g: shuffled(nx.to_pandas_edgelist(g)).assign(J=1).iloc[:, ::-1],
    "indexed frame": lambda g: nx.to_pandas_edgelist(g).assign(J=1).set_index("source"),
    "unnamed frame": lambda g: shuffled(pd.DataFrame(list(g.edges))),
    "other names": lambda g: pd.DataFrame(list(g.edges), columns=["author", "reader"]),
    "records": lambda g: nx.to_pandas_edgelist(g).assign(J=1).iloc[:, ::-1].to_dict("records"),
    "named tuples": lambda g: nx.to_pandas_edgelist(g).itertuples(),
    "frame of a matrix": lambda g: shuffled(nx.to_pandas_adjacency(g)),
    "dict of a matrix": lambda g: nx.to_pandas_adjacency(g).to_dict(),
}
TEXT_ONLY = {
    "array of text": lambda g: np.array(g.edges),
    "matrix under a header": lambda g: nx.to_pandas_adjacency(g).reset_index(drop=True),
    "matrix beside its labels": lambda g: nx.to_pandas_adjacency(g).reset_index(),
    "structured array": lambda g: nx.to_pandas_edgelist(g).to_records(),
}
CASES = [
    *((f"{name}, numbered", write, int) for name, write in (MATRICES | NAMED).items()),
    *((f"{name}, named", write, "p{}".format) for name, write in (NAMED | TEXT_ONLY).items()),
    *((f"{name}, tuples", write, lambda v: divmod(v, 3)) for name, write in NAMED.items()),
]


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize(("write", "name"), [pytest.param(*c[1:], id=c[0]) for c in CASES])
def test_what_the_libraries_make_is_read_rightly_and_quietly(write, name):
    for seed, n in enumerate(range(5, 20)):
        graph = nx.relabel_nodes(random_graph(n, seed), name)
        loaded = load_graph(write(graph))
        assert (edges_of(loaded), loaded.n, loaded.warnings) == (edges_of(graph), n, ())


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("write", [pytest.param(w, id=k) for k, w in (MATRICES | NAMED).items()])
def test_the_smallest_graphs_are_right_or_refused_with_a_format_that_is(write):
    for shape in (nx.path_graph(2), nx.path_graph(3), nx.cycle_graph(3), nx.star_graph(3)):
        for order in itertools.permutations(shape):
            graph = nx.empty_graph(len(shape))
            graph.add_edges_from((order[u], order[v]) for u, v in shape.edges)
            try:
                readings = [edges_of(load_graph(write(graph)))]
            except InputError as error:
                format = re.search(r'format="(edgelist|adjlist)"', str(error))[1]
                readings = [edges_of(load_graph(write(graph), format=format))]
            assert readings == [edges_of(graph)], write(graph)


def test_every_call_takes_them_and_finds_their_vertices():
    graph = nx.relabel_nodes(nx.lollipop_graph(3, 2), lambda v: 10 * v + 1)
    truth = kernel.exact(graph, 0.4, [(1, 41)])
    edges = np.array(graph.edges, float)
    assert kernel.exact(edges, 0.4, [(1, 41)]).g["41", 1] == pytest.approx(truth.g[1, 41])
    assert kernel.bounds(edges, 0.4) == kernel.bounds(graph, 0.4)
    runs = [kernel.estimate(each, 0.4, steps=8000, seed=1).chi for each in (graph, edges)]
    assert runs[0] == runs[1]


RING = nx.cycle_graph(6)
LATTICE = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 4, periodic=True))
INCIDENCE = nx.incidence_matrix(nx.complete_graph(4)).toarray()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (np.array(RING.edges).T, "pass its transpose"),
        (np.nonzero(nx.to_numpy_array(RING)), "pass its transpose"),
        (np.array(nx.cycle_graph(3).edges).T, "two edges or three"),
        (np.array([[0, 0], [1, 2]]), "several readings"),
        (nx.to_numpy_array(RING, nonedge=np.nan), "nan in row 0, column 0"),
        (np.array([[0, 1], [1, 2], [2, np.nan]]), "end is missing"),
        (pd.DataFrame({"source": ["a", "b"], "target": ["b", None]}), "end is missing"),
        (np.random.default_rng(0).random((9, 2)), "a weight or a coordinate"),
        (INCIDENCE, 'format="bipartite"'),
        (INCIDENCE.T.tolist(), 'format="bipartite"'),
        (INCIDENCE.T[:, :3], 'format="bipartite"'),
        (scipy.sparse.csr_array(INCIDENCE), "not square"),
        (pd.DataFrame(INCIDENCE.T, columns=list("abcd")), 'format="bipartite"'),
        (pd.crosstab(*np.array(nx.path_graph(6).edges).T), 'format="matrix-by-label"'),
        ({"source": [0, 1, 2], "target": [1, 2, 0]}, "names of columns"),
        ({0: [0, 1, 1], 1: [1, 0, 1], 2: [1, 1, 0]}, "make a square"),
        (nx.node_link_data(RING, edges="edges"), "a graph's parts"),
        (nx.grid_2d_graph(2, 2).nodes, "holds no edges"),
        (RING.degree, "holds no edges"),
        ([("a", "binds", "b"), ("b", "binds", "c")], "perhaps a coupling"),
        (nx.to_dict_of_lists(RING).items(), r"pass dict\(rows"),
        ([(*edge, 0, 1.0) for edge in nx.cycle_graph(4).edges], "several readings"),
        (np.array([[0, 1, 2], [1, 2, 3], [0.5, 0.5, 0.5]]), "several readings"),
        (np.array([[1, 0, 1], [0, 1, 1]]), 'format="bipartite"'),
        (["ab", "bc"], "An edge is a pair"),
        (np.arange(4), "shape is"),
        ([], "no edge"),
        (7, "not a int"),
    ],
)
def test_what_has_no_one_reading_is_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        load_graph(given)


def test_a_format_settles_a_doubt():
    both = np.array([[0, 1, 2], [1, 2, 3], [2, 3, 0]])
    assert 'format="matrix"' in load_graph(both + np.eye(3, k=2), ignore_weights=True).warnings[0]
    assert load_graph(both, format="edgelist", ignore_weights=True).size.n == 4
    assert load_graph(both, format="matrix").size.n == 3
    assert load_graph(INCIDENCE, format="bipartite").size.n == 4 + 6
    assert load_graph(INCIDENCE.T.tolist(), format="bipartite").size.m == 12
    crossed = pd.crosstab(*np.array(RING.edges).T)
    assert edges_of(load_graph(crossed, format="matrix-by-label")) == edges_of(RING)
    columns = nx.to_pandas_edgelist(RING).to_dict("list")
    assert edges_of(load_graph(columns, format="edgelist")) == edges_of(RING)
    lists = [[v, *LATTICE[v]] for v in LATTICE]
    assert edges_of(load_graph(lists, format="adjlist")) == edges_of(LATTICE)


@pytest.mark.parametrize("graph", [nx.path_graph(2), nx.path_graph(3), LATTICE])
def test_a_laplacian_is_read_as_its_graph(graph):
    sparse = nx.laplacian_matrix(graph)
    for matrix in (sparse, sparse.toarray(), sparse.toarray().tolist()):
        loaded = load_graph(matrix)
        assert edges_of(loaded) == edges_of(graph)
        assert "Laplacian" in loaded.warnings[-1]


@pytest.mark.parametrize(
    ("given", "doubt"),
    [
        (
            np.array([(i, *edge) for i, edge in enumerate(nx.wheel_graph(5).edges)]),
            "though 2 and 3",
        ),
        (pd.DataFrame([(1, 2), (2, 3)], columns=["0", "1"]), "header=None"),
        (pd.DataFrame({"p": [1, 2], "q": [2, 3], "r": [5, 6]}), "'p' and 'q' were taken"),
        (np.array([[0, 2, 3], [1, 0, 0], [0, 0, 5], [2, 1, 0]]), 'format="bipartite"'),
        (pd.DataFrame({"a": [0, 2, 0], "b": [0, 0, 3], "c": [0, 0, 0]}), 'format="matrix"'),
        ([(1, "2"), (2, "1"), (1, 2)], "one type"),
        (nx.to_numpy_array(nx.cycle_graph(5, nx.DiGraph)), "not symmetric"),
    ],
)
def test_a_doubtful_reading_is_named(given, doubt):
    assert doubt in " ".join(load_graph(given, largest_component=True).warnings)


@pytest.mark.parametrize("name", ["J", "Jij", "coupling", "weight", "shift"])
@pytest.mark.parametrize(
    "write",
    [
        nx.MultiGraph,
        nx.to_dict_of_dicts,
        lambda g: nx.to_dict_of_dicts(nx.MultiGraph(g)),
        lambda g: g.edges,
        lambda g: dict(g.edges),
        lambda g: list(g.edges(data=True)),
        lambda g: nx.to_pandas_edgelist(g, "i", "j").iloc[:, ::-1],
    ],
)
def test_a_negative_number_on_an_edge_is_never_passed_over(write, name):
    glass = nx.cycle_graph(5)
    nx.set_edge_attributes(glass, 1, name)
    glass.edges[2, 3][name] = -1
    if name == "shift":
        assert "'shift'" in " ".join(load_graph(write(glass)).warnings)
    else:
        with pytest.raises(InputError, match="ignore_weights=True"):
            load_graph(write(glass))
    assert edges_of(load_graph(write(glass), ignore_weights=True)) == edges_of(glass)


def test_a_negative_entry_on_one_side_of_a_matrix_is_found():
    for place in ((0, 1), (1, 0)):
        matrix = nx.to_numpy_array(RING)
        matrix[place] = -1
        with pytest.raises(InputError, match="negative"):
            load_graph(matrix)


def test_stored_zeros_are_no_edges_and_the_callers_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 1, 0], ([0, 1, 0], [1, 2, 2])), shape=(3, 3))
    assert (load_graph(matrix).size.m, matrix.nnz) == (2, 3)


@pytest.mark.parametrize(
    "make",
    [
        lambda: np.broadcast_to(1, (10**5, 10**5)),
        lambda: np.broadcast_to([0, 1], (10**9, 2)),
        lambda: scipy.sparse.coo_array((10**9, 10**9)),
        lambda: [[1] * 5000] * 5000,
        lambda: ((i, i + 1) for i in itertools.count()),
        lambda: itertools.repeat((0, 1)),
        lambda: {0: itertools.count(1)},
    ],
)
def test_limits_are_checked_before_memory_is_spent(make):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            read_object(make(), None, Limits(vertices=10**5, edges=5000))
        assert tracemalloc.get_traced_memory()[1] < 5 << 20
    finally:
        tracemalloc.stop()


ATOMS = st.sampled_from([0, 1, 2, 3, -1, 0.5, np.nan, np.inf, None, True, "a", "J", 10**30])


def containers(inner):
    lists = st.lists(inner, max_size=4)
    return lists | lists.map(tuple) | st.dictionaries(ATOMS | st.tuples(ATOMS, ATOMS), inner)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Constructing a DataFrame")
@settings(max_examples=400)
@given(
    containers(st.recursive(ATOMS, containers, max_leaves=6)),
    st.sampled_from([None, None, "edgelist", "adjlist", "matrix", "matrix-by-label", "bipartite"]),
)
def test_any_object_is_read_or_refused_in_words(given, format):
    objects = [given]
    for convert in (np.array, pd.DataFrame):
        with suppress(Exception):
            objects.append(convert(given))
    for each in objects:
        with suppress(InputError):
            load_graph(each, format=format)


@pytest.mark.slow
def test_pandas_is_not_imported():
    script = "import kernel, sys; kernel.load_graph([(0, 1)]); sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0


def test_a_frame_with_two_pairs_of_ends_names_the_doubt():
    frame = pd.DataFrame({"u": [0, 1], "v": [1, 2], "start": [2001, 2003], "end": [2003, 2005]})
    assert "'start' and 'end' were taken" in kernel.load_graph(frame).warnings[0]


@pytest.mark.parametrize(
    "graph", [RING, LATTICE, nx.petersen_graph(), nx.ladder_graph(4), nx.star_graph(4)]
)
def test_a_list_of_each_sites_neighbours_is_read(graph):
    assert edges_of(load_graph([list(graph[v]) for v in sorted(graph)])) == edges_of(graph)
