"""Our readers agree with Graphviz, SciPy and networkx on generated files."""

import io
import json
import os
import shutil
import subprocess

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings, strategies as st

from kernel.graphs.simplify import NegativeWeightsError
from tests.kernel.graphs.files.reading import contents, links_in, read, simple_contents

DOT_NAMES = st.sampled_from(
    ["a", '"a"', "<a>", "b:n", "c:p:sw", "é", "_1", "1", "01", "-2", ".5", '"x y"', '"x" + " y"',
     r'"q\"--"', '"lo\\\nng"', "long", '"node"', '"/*"', '"{"', r'"z\\"']
)  # fmt: skip
DOT_COUPLINGS = st.sampled_from(["[J=-1]", "[J=2]", '[color=red; J="-0.5"][style=bold]'])
DOT_GAPS = st.sampled_from([" ", ";", "\n", " /* a -- z */ ", " // y -- z\n", "\n# 1 z\n"])
LIST_GRAPH = r"""N { printf("%s\n", $.name) }
E { printf("%s\t%s\t%s\n", $.tail.name, $.head.name, hasAttr($, "J") ? aget($, "J") : "") }"""


@st.composite
def dot_blocks(draw, operator, depth=0):
    def operand():
        if depth < 3 and draw(st.integers(0, 2 + depth)) == 0:
            opening = draw(
                st.sampled_from(["", "subgraph ", "subgraph s ", 'SubGraph "s" ', "subgraph t "])
            )
            return opening + draw(dot_blocks(operator, depth + 1))
        return ", ".join(draw(st.lists(DOT_NAMES, min_size=1, max_size=2)))

    def statement():
        if draw(st.integers(0, 4)) == 0:
            return draw(st.sampled_from(["edge ", "node ", "rank=same; edge "])) + draw(
                DOT_COUPLINGS
            )
        chain = f" {operator} ".join(operand() for _ in range(draw(st.integers(1, 3))))
        return chain + draw(st.just("") | DOT_COUPLINGS)

    count = draw(st.integers(0, 2) if depth else st.integers(2, 6))
    return "{" + "".join(statement() + draw(DOT_GAPS) for _ in range(count)) + "}"


@pytest.mark.skipif(not (shutil.which("gvpr") or os.environ.get("CI")), reason="needs Graphviz")
@given(dot_blocks("--").map("graph G ".__add__) | dot_blocks("->").map("digraph ".__add__))
def test_dot_has_the_vertices_edges_and_signs_that_graphviz_finds(text):
    listing = subprocess.run(
        ["gvpr", LIST_GRAPH], input=text.encode(), capture_output=True, check=True
    )
    assert not listing.stderr
    rows = [line.split("\t") for line in listing.stdout.decode().splitlines()]
    links = links_in(text)
    assert sorted(links.labels) == sorted(row[0] for row in rows if len(row) == 1)
    ours = zip(links.ends.tolist(), links.weights.tolist(), strict=True)
    assert {(links.labels[u], links.labels[v], weight < 0) for (u, v), weight in ours} == {
        (row[0], row[1], row[2].startswith("-")) for row in rows if len(row) == 3
    }


@pytest.mark.slow
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(
    ("field", "symmetry"),
    [
        *((field, symmetry) for field in ("real", "integer", "complex") for symmetry in ("general", "symmetric", "skew-symmetric")),
        ("complex", "hermitian"),
        ("unsigned-integer", "general"),
        ("pattern", "general"),
        ("pattern", "symmetric"),
    ],
)  # fmt: skip
@settings(max_examples=15)
@given(n=st.integers(2, 7), seed=st.integers(0, 2**32), signed=st.booleans())
def test_matrix_market_has_the_entries_that_scipy_finds(sparse, field, symmetry, n, seed, signed):
    chance = np.random.default_rng(seed)
    lowest = -signed if field in ("real", "integer", "complex") else 0
    parts = chance.integers(lowest, 3, (2, n, n)) * (chance.random((2, n, n)) < 0.4)
    matrix = {
        "real": parts[0] / 8, "complex": parts[0] + 1j * parts[1], "unsigned-integer": parts[0].astype(np.uint64),
    }.get(field, parts[0])  # fmt: skip
    matrix = matrix + {"general": 0, "symmetric": matrix.T, "skew-symmetric": -matrix.T, "hermitian": matrix.conj().T}[symmetry]  # fmt: skip
    file = io.BytesIO()
    stored = scipy.sparse.coo_array(matrix) if sparse or field == "pattern" else matrix
    scipy.io.mmwrite(
        file, stored, "two\nlines", field if field == "pattern" else None, symmetry=symmetry
    )
    theirs = scipy.sparse.coo_array(
        scipy.io.mmread(io.BytesIO(file.getvalue()), spmatrix=False)
    ).toarray()
    graph = read(file.getvalue(), ignore_weights=True)
    assert contents(graph) == simple_contents(range(1, n + 1), (np.argwhere(theirs) + 1).tolist())
    said = " ".join(graph.warnings)
    assert ("negative" in said) == (theirs.real < 0).any()
    assert ("imaginary" in said) == theirs.imag.any()


def written(write, **options):
    def to_bytes(graph):
        file = io.BytesIO()
        write(graph, file, **options)
        return file.getvalue()

    return to_bytes


def as_json(convert):
    return lambda graph: json.dumps(convert(graph))


def with_text_keys(convert):
    return as_json(lambda graph: convert(nx.relabel_nodes(graph, str)))


WRITERS = {
    "gml": written(nx.write_gml, stringizer=str),
    "graphml": written(nx.write_graphml_xml),
    "graphml with named keys": written(nx.write_graphml_xml, named_key_ids=True),
    "gexf": written(nx.write_gexf),
    "gexf 1.1": written(nx.write_gexf, version="1.1draft"),
    "pajek": written(nx.write_pajek),
    "node_link_data": as_json(lambda graph: nx.node_link_data(graph, edges="links")),
    "adjacency_data": as_json(nx.adjacency_data),
    "cytoscape_data": as_json(nx.cytoscape_data),
    "dict of lists": with_text_keys(nx.to_dict_of_lists),
    "dict of dicts": with_text_keys(lambda graph: dict(graph.adjacency())),
    "edges": as_json(lambda graph: list(graph.edges())),
    "edges with data": as_json(lambda graph: list(graph.edges(data=True))),
}
ODD_NAMES = (
    st.integers(-3, 30)
    | st.tuples(st.integers(0, 3), st.integers(0, 3))
    | st.sampled_from(["nodes", "graph", "source", "target", "id", "children", "*Edges", "&amp;"])
    | st.text("ab1 -'\"\\,;#%<&[]{}é中", min_size=1, max_size=4).filter(lambda name: name == " ".join(name.split()))
)  # fmt: skip


@st.composite
def odd_graphs(draw):
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    names = draw(st.lists(ODD_NAMES, min_size=2, max_size=7, unique_by=str))
    graph.add_nodes_from(names)
    graph.add_edge(*names[:2])
    graph.add_edges_from(draw(st.lists(st.tuples(*[st.sampled_from(names)] * 2), max_size=12)))
    return graph


@pytest.mark.slow
@pytest.mark.parametrize("writer", WRITERS)
@settings(max_examples=40)
@given(graph=odd_graphs())
def test_what_networkx_writes_keeps_its_names_and_edges(writer, graph):
    def name(vertex):
        tight = writer == "gml" and isinstance(vertex, tuple)
        return str(vertex).replace(" ", "") if tight else str(vertex)

    vertices = [u for u in graph if graph.degree(u) or not writer.startswith("edges")]
    assert contents(read(WRITERS[writer](graph))) == simple_contents(vertices, graph.edges, name)


@pytest.mark.parametrize("writer", sorted(WRITERS.keys() - {"dict of lists", "edges"}))
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
def test_couplings_that_networkx_writes_are_refused_or_named(writer, kind):
    def file(name):
        graph = nx.cycle_graph(5, kind)
        graph.add_edge(0, 2, **{name: "-1.5" if writer == "pajek" else -1.5})
        nx.set_edge_attributes(graph, 2.0, "weight")
        return WRITERS[writer](graph)

    with pytest.raises(NegativeWeightsError):
        read(file("Jij"))
    assert "edges' 'shift' were ignored" in " ".join(read(file("shift")).warnings)


@given(st.integers(2, 30), st.integers(0, 2**32))
def test_tree_data_is_read(n, seed):
    tree = nx.bfs_tree(nx.random_labeled_tree(n, seed=seed), 0)
    assert contents(read(json.dumps(nx.tree_data(tree, 0)))) == simple_contents(tree, tree.edges)


@pytest.mark.parametrize("n", [2, 3, 4, 7, 8, 16, 17, 32, 62, 63, 64, 500])
def test_graph6_and_sparse6_decode_as_in_networkx(n):
    for seed, density in enumerate([0.1] if n > 64 else np.linspace(0, 1, 8) ** 2):
        graph = nx.gnp_random_graph(n, density, seed)
        multiple = nx.MultiGraph(graph)
        multiple.add_edges_from([(0, 0), (n - 2, n - 2), *list(graph.edges)[:2]])
        for data in nx.to_graph6_bytes(graph), *map(nx.to_sparse6_bytes, (graph, multiple)):
            assert contents(read(data)) == simple_contents(graph, graph.edges)
        assert len(links_in(data).ends) == multiple.number_of_edges()


@given(st.integers(4, 9), st.integers(0, 2**32))
def test_matrices_and_lists_in_json_are_told_from_edges(n, seed):
    graph = nx.cycle_graph(n)
    graph.add_edges_from([(0, 2), *nx.gnp_random_graph(n, 0.3, seed).edges])
    matrix = nx.to_numpy_array(graph, dtype=int).tolist()
    for document in (
        matrix,
        {u: dict(enumerate(row)) for u, row in enumerate(matrix)},
        [list(graph[u]) for u in graph],
        [[u, v, 1 + u] for u, v in graph.edges],
        np.array(graph.edges).T.tolist(),
    ):
        assert contents(read(json.dumps(document))) == simple_contents(graph, graph.edges), document
