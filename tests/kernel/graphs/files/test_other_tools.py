"""Tables and prints of random graphs, as networkx, NumPy, pandas, R and others write them."""

import io
import random
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from kernel import InputError
from tests.kernel.graphs.files.test_formats import edges_of, read

NAMINGS = {
    "from 0": lambda v: v,
    "from 1": lambda v: v + 1,
    "sparse": lambda v: 99_990 + 5 * v,
    "words": lambda v: f"{'abcdefg'[v % 7]}{'xyz'[v % 3]}n{v}",
    "tuples": lambda v: divmod(v, 4),
    "nested": lambda v: (("a", v % 2), v // 2),
    "marks": lambda v: (f"Cu({v})", f"O'N{v}", f"s[{v}]")[v % 3],
    "spaces": lambda v: f"Mx {'ABCDEFG'[v % 7]}. Ng{v}",
}
NUMBERS = ("from 0", "from 1", "sparse")
UNSPACED = tuple(name for name in NAMINGS if name != "spaces")
DOUBT = "--format"


def random_graphs(naming, count=12):
    chance = random.Random(naming)
    shapes = [nx.path_graph(5), nx.cycle_graph(7), nx.star_graph(5), nx.complete_graph(4)]
    while len(shapes) < count:
        n = chance.randint(5, 24)
        graph = nx.gnm_random_graph(n, chance.randint(n - 1, 3 * n), seed=chance)
        shapes += [graph] * nx.is_connected(graph)
    for shape in shapes:
        graph = nx.relabel_nodes(shape, NAMINGS[naming])
        yield graph
        graph = graph.copy()
        for *_, attributes in graph.edges(data=True):
            attributes["weight"] = chance.choice((0.5, 1.25, 2.0))
        yield graph


def written(write, *arguments, **options):
    out = io.BytesIO()
    write(*arguments, out, **options)
    return out.getvalue()


def saved(array, **options):
    return written(lambda out: np.savetxt(out, array, **options))


def printed(array):
    with np.printoptions(threshold=sys.maxsize):
        return str(array)


def frame(graph):
    return pd.DataFrame(list(graph.edges))


def r_table(header, rows, row_names, separator):
    """As write.csv or write.table: text is quoted, and round numbers are short."""

    def cell(value):
        return f'"{value}"' if isinstance(value, str) else "1e+05" if value == 1e5 else f"{value:g}"

    if row_names:
        header = ["", *header] if separator == "," else header
        rows = [[str(name), *row] for name, row in zip(row_names, rows, strict=True)]
    return "".join(separator.join(map(cell, row)) + "\n" for row in [header, *rows] if row)


def r_edges(graph, header, numbered, separator):
    return r_table(header, graph.edges, numbered and range(1, graph.size() + 1), separator)


def r_matrix(graph, separator, named=False, row_names=True):
    names = list(map(str, graph)) if named else range(1, len(graph) + 1)
    header = names if named else [f"V{name}" for name in names]
    return r_table(header, nx.to_numpy_array(graph).tolist(), row_names and names, separator)


def metis(graph, code=""):
    place = {v: i for i, v in enumerate(graph, 1)}
    own, each = [7] * code.startswith("01"), [3] * code.endswith("1")
    rows = [[*own, *(x for v in graph[u] for x in (place[v], *each))] for u in graph]
    head = f"% a comment\n{len(graph)} {graph.size()} {code}\n"
    return head + "".join(" ".join(map(str, row)) + "\n" for row in rows)


def tgf(graph):
    place = {v: i for i, v in enumerate(graph, 1)}
    edges = (f"{place[u]} {place[v]} an edge" for u, v in graph.edges)
    return "\n".join([*(f"{i} {v}" for v, i in place.items()), "#", *edges])


def sif_lists(graph):
    lines = nx.generate_adjlist(graph, "\t")
    return "\n".join(line.replace("\t", "\tpp\t", 1) for line in lines)


KEEPING_NAMES = {
    "write_edgelist": (lambda g: written(nx.write_edgelist, g), UNSPACED),
    "no data": (lambda g: written(nx.write_edgelist, g, data=False), UNSPACED),
    "commas": (lambda g: written(nx.write_edgelist, g, delimiter=","), NAMINGS),
    "bare commas": (lambda g: written(nx.write_edgelist, g, delimiter=",", data=False), NAMINGS),
    "tabs": (lambda g: written(nx.write_edgelist, g, delimiter="\t"), NAMINGS),
    "weighted": (lambda g: written(nx.write_weighted_edgelist, g), UNSPACED),
    "adjlist": (lambda g: written(nx.write_adjlist, g), UNSPACED),
    "adjlist commas": (lambda g: written(nx.write_adjlist, g, delimiter=","), NAMINGS),
    "generated adjlist": (lambda g: "\n".join(nx.generate_adjlist(g)), UNSPACED),
    "multiline": (lambda g: written(nx.write_multiline_adjlist, g), NAMINGS),
    "print": (lambda g: str(g.edges), NAMINGS),
    "repr": (lambda g: repr(g.edges), NAMINGS),
    "print with data": (lambda g: str(g.edges(data=True)), NAMINGS),
    "assigned set": (lambda g: f"edges = {set(g.edges)}\n", NAMINGS),
    "an edge a line": (lambda g: "\n".join(map(str, g.edges)), NAMINGS),
    "dict of lists": (lambda g: str(nx.to_dict_of_lists(g)), NAMINGS),
    "dict of dicts": (lambda g: str(g.adj), NAMINGS),
    "dict of couplings": (lambda g: str(dict.fromkeys(g.edges, 1.0)), NAMINGS),
    "pandas": (lambda g: nx.to_pandas_edgelist(g).to_csv(), NAMINGS),
    "pandas, no index": (lambda g: nx.to_pandas_edgelist(g).to_csv(index=False), NAMINGS),
    "pandas, bare": (lambda g: frame(g).to_csv(index=False, header=False), NAMINGS),
    "pandas, unnamed": (lambda g: frame(g).to_csv(), NAMINGS),
    "pandas, unnamed words": (lambda g: frame(g).to_csv(index=False), ("words", "tuples")),
    "pandas, only an index": (lambda g: frame(g).to_csv(header=False), NAMINGS),
    "pandas print": (lambda g: nx.to_pandas_edgelist(g).to_string(), (*NUMBERS, "tuples")),
    "pandas matrix": (lambda g: nx.to_pandas_adjacency(g).to_csv(), NAMINGS),
    "matrix, no index": (lambda g: nx.to_pandas_adjacency(g).to_csv(index=False), NAMINGS),
    "matrix, no header": (lambda g: nx.to_pandas_adjacency(g).to_csv(header=False), NAMINGS),
    "savetxt": (lambda g: saved(list(g.edges)), NUMBERS),
    "savetxt header": (
        lambda g: saved([(0.5, *e) for e in g.edges], header="J,i,j", delimiter=","),
        NUMBERS,
    ),
    "savetxt labels": (
        lambda g: saved(nx.to_numpy_array(g), header=" ".join(g), fmt="%g"),
        ("words",),
    ),
    "numpy print": (lambda g: printed(np.array(g.edges)), (*NUMBERS, "words")),
    "numpy repr": (lambda g: repr(np.array(g.edges, np.int32)), NUMBERS),
    "numpy scalars": (lambda g: str([tuple(edge) for edge in np.array(g.edges)]), NUMBERS),
    **{
        f"R {header} {numbered} {separator!r}": (
            lambda g, options=(header, numbered, separator): r_edges(g, *options),
            (*NUMBERS, "words", "spaces"),
        )
        for header in (["from", "to"], ["V1", "V2"], ["X1", "X2"])
        for numbered in (True, False)
        for separator in ", "
    },
    "R named matrix": (lambda g: r_matrix(g, ",", named=True), NAMINGS),
    "R named table": (lambda g: r_matrix(g, " ", named=True), NAMINGS),
    "sif": (lambda g: "".join(f"{u} pp {v}\n" for u, v in g.edges), UNSPACED),
    "sif lists": (sif_lists, NAMINGS),
    "triples": (
        lambda g: "subject,predicate,object\n" + "".join(f"{u},is,{v}\n" for u, v in g.edges),
        (*NUMBERS, "words", "spaces"),
    ),
    "tgf": (tgf, NAMINGS),
}
LOSING_NAMES = {
    "savetxt matrix": lambda g: saved(nx.to_numpy_array(g), header="adjacency matrix"),
    "printed matrix": lambda g: printed(nx.to_numpy_array(g)),
    "nested lists": lambda g: str(nx.to_numpy_array(g).tolist()),
    "pandas unnamed matrix": lambda g: pd.DataFrame(nx.to_numpy_array(g)).to_csv(index=False),
    "R matrix": lambda g: r_matrix(g, ","),
    "R table": lambda g: r_matrix(g, " "),
    "R matrix, no row names": lambda g: r_matrix(g, ",", row_names=False),
    **{f"metis {code}": lambda g, code=code: metis(g, code) for code in ("", "1", "010", "011")},
}


@pytest.mark.slow
@pytest.mark.parametrize("writer", KEEPING_NAMES)
def test_the_very_edges_are_read_back(writer):
    write, namings = KEEPING_NAMES[writer]
    for naming in namings:
        for source in random_graphs(naming):
            wanted = {frozenset(map(str, edge)) for edge in source.edges}
            graph = read(write(source))
            # Numbered rows of a path or a star are also a tree with whole weights.
            if nx.is_tree(source) and "--format edgelist-indexed" in " ".join(graph.warnings):
                graph = read(write(source), "edgelist-indexed")
            assert edges_of(graph) == wanted, write(source)


@pytest.mark.slow
@pytest.mark.parametrize("writer", LOSING_NAMES)
def test_the_vertices_are_read_back_in_order_with_no_doubt(writer):
    for source in random_graphs("from 0", 30):
        graph = read(LOSING_NAMES[writer](source))
        assert set(map(frozenset, graph.edges.tolist())) == set(map(frozenset, source.edges))
        assert DOUBT not in " ".join(graph.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("writer", ["write_edgelist", "adjlist", "multiline", "print", "pandas"])
def test_a_default_writer_raises_no_doubt(writer):
    for naming in UNSPACED:
        for source in list(random_graphs(naming))[::2]:
            assert read(KEEPING_NAMES[writer][0](source)).warnings == ()


@pytest.mark.parametrize("writer", ["write_edgelist", "no data", "weighted", "adjlist"])
def test_names_whose_spaces_were_not_quoted_are_refused_without_bad_advice(writer):
    for source in (nx.davis_southern_women_graph(), *random_graphs("spaces")):
        with pytest.raises(InputError, match="space") as refusal:
            read(KEEPING_NAMES[writer][0](source))
        assert DOUBT not in str(refusal.value)


@pytest.mark.parametrize("name", ["J", "Jij", "coupling", "weight"])
@pytest.mark.parametrize(
    "writer", ["write_edgelist", "multiline", "print with data", "dict of dicts", "pandas"]
)
def test_one_negative_coupling_is_found(writer, name):
    source = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(source, 2.0, "length")
    nx.set_edge_attributes(source, np.float64(1), name)
    source.edges[(2, 1), (2, 2)][name] = np.float64(-1)
    with pytest.raises(InputError, match=r"has [12] negative weight"):
        read(KEEPING_NAMES[writer][0](source))


@pytest.mark.slow
@pytest.mark.parametrize(
    "writer",
    ["write_edgelist", "no data", "bare commas", "weighted", "pandas", "savetxt", "savetxt header",
     "adjlist", "generated adjlist", "multiline", "print", "pandas, only an index", "sif"],
)  # fmt: skip
def test_a_graph_larger_than_the_sample_is_read_back(writer):
    source = nx.convert_node_labels_to_integers(nx.grid_2d_graph(50, 50, periodic=True))
    wanted = {frozenset(map(str, edge)) for edge in source.edges}
    assert edges_of(read(KEEPING_NAMES[writer][0](source))) == wanted


def awkward_graphs(first):
    """Those whose two columns of ends share few names, or in which no vertex starts two rows."""
    chance = random.Random(first)
    for n in (6, 9, 14, 40):
        halves = nx.bipartite.random_graph(n // 2, n // 2, 0.8, seed=chance)
        shapes = [nx.complete_bipartite_graph(2, n), nx.star_graph(n), nx.gn_graph(n, seed=chance)]
        shapes += [nx.random_labeled_tree(n, seed=chance), nx.barabasi_albert_graph(n, 2, chance)]
        for shape in shapes + [halves] * nx.is_connected(halves):
            yield nx.relabel_nodes(shape, lambda v: v + first), chance


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def named_edges(graph):
    return {frozenset(map(str, edge)) for edge in graph.edges()}


WEIGHTED = {
    "bare": lines,
    "pandas": lambda rows: pd.DataFrame(rows).to_csv(),
    "R": lambda rows: r_table(["V1", "V2", "V3"], rows, range(1, len(rows) + 1), ","),
    "R, no row names": lambda rows: r_table(["V1", "V2", "V3"], rows, None, " "),
}


@pytest.mark.slow
@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("writer", WEIGHTED)
def test_whole_weights_are_never_taken_for_ends(writer, first):
    for source, chance in awkward_graphs(first):
        for weights in ((1,), (1, 2), range(1, 10)):
            text = WEIGHTED[writer]([(*edge, chance.choice(weights)) for edge in source.edges])
            for format in (None, "edgelist"):
                assert edges_of(read(text, format)) == named_edges(source), text
        signs = [-1, *chance.choices((-1, 1), k=source.size() - 2), 1]
        rows = [(*edge, sign) for edge, sign in zip(source.edges, signs, strict=True)]
        with pytest.raises(InputError, match=f"has {signs.count(-1)} negative weight"):
            read(WEIGHTED[writer](rows))


def test_a_named_edge_list_has_its_ends_in_the_first_two_columns():
    assert edges_of(read("0,0,1\n1,0,2\n2,1,2\n", "edgelist")) == {frozenset("01"), frozenset("12")}


@pytest.mark.parametrize("first", [0, 1])
def test_an_adjacency_list_needs_no_comment_above_it(first):
    for source, _ in awkward_graphs(first):
        repeated = nx.MultiGraph(source)
        repeated.add_edge(*next(iter(source.edges)))
        for graph in (source, repeated):
            found = read("\n".join(nx.generate_adjlist(graph)))
            assert edges_of(found) == named_edges(source)
            assert DOUBT not in " ".join(found.warnings)


@pytest.mark.parametrize("first", [0, 1])
def test_a_shuffled_index_is_seen_or_doubted(first):
    for source, chance in awkward_graphs(first):
        shuffled = frame(source).sample(frac=1, random_state=chance.randrange(1000))
        graph = read(text := shuffled.to_csv(header=False))
        if "--format edgelist-indexed" in " ".join(graph.warnings):
            graph = read(text, "edgelist-indexed")
        assert edges_of(graph) == named_edges(source), text


@pytest.mark.parametrize("header", ["", "site,n1,n2,n3,n4\n", "i,+x,+y,-x,-y\n"])
@pytest.mark.parametrize(("side", "periodic"), [(3, True), (5, False), (50, True)])
def test_a_lattices_table_of_neighbours_is_read(header, side, periodic):
    source = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side, periodic))
    text = header + lines(([u, *source[u], -1, -1][:5] for u in source), ",")
    assert edges_of(read(text)) == named_edges(source)


@pytest.mark.parametrize("entry", ["{} {}", "{}({})", "{}:{}", "{},{}"])
def test_weights_among_the_neighbours_are_no_vertices(entry):
    for source in list(random_graphs("from 1"))[::2]:
        rows = [[f"{u}:", *(entry.format(v, u * v) for v in source[u])] for u in source]
        assert edges_of(read(lines(rows))) == named_edges(source)


def test_a_printed_dict_raises_no_doubt():
    directed = nx.gn_graph(9, seed=1)
    for source in (directed, nx.relabel_nodes(directed, lambda v: v - 4)):
        graph = read(str(nx.to_dict_of_dicts(source)))
        assert edges_of(graph) == named_edges(source)
        assert "missing" not in " ".join(graph.warnings)
