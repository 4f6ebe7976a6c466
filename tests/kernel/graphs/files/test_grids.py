"""Rows of numbers with no header are read rightly, or the other reading is named."""

import json
import random
import re
from itertools import product

import networkx as nx
import numpy as np
import pytest

from kernel import InputError, load_graph
from kernel.graphs.files.collector import Collector
from kernel.graphs.graph import Limits
from tests.kernel.graphs.files.reading import links_in
from tests.kernel.graphs.files.test_formats import edges_of, read
from tests.kernel.graphs.files.test_other_tools import lines, named_edges, saved

FORWARD = {"square": [(0, 1), (1, 0)], "triangular": [(0, 1), (1, 0), (1, 1)]}


def neighbour_table(side, steps, boundary):
    def site(y, x):
        if boundary == "helical":
            return (y * side + x) % side**2
        inside = boundary == "periodic" or (0 <= y < side and 0 <= x < side)
        return y % side * side + x % side if inside else -1

    return [[site(y + dy, x + dx) for dy, dx in steps] for y, x in product(range(side), repeat=2)]


@pytest.mark.slow
@pytest.mark.parametrize("boundary", ["periodic", "helical", "open"])
@pytest.mark.parametrize("lattice", FORWARD)
@pytest.mark.parametrize("both_ways", [False, True])
def test_a_lattices_table_of_neighbours_needs_no_header(boundary, lattice, both_ways):
    steps = FORWARD[lattice] + [(-dy, -dx) for dy, dx in FORWARD[lattice]] * both_ways
    cases = [*product((3, 4, 7), (0, 1), (False, True), (lines, saved, json.dumps))]
    for side, first, numbered, write in [*cases, (46, 1, both_ways, lines)]:
        table = neighbour_table(side, steps, boundary)
        pairs = ((u, v) for u, row in enumerate(table) for v in row if v >= 0)
        wanted = {frozenset((str(u + first), str(v + first))) for u, v in pairs}
        rows = [[v + first for v in [u] * numbered + row] for u, row in enumerate(table)]
        graph = read(write(rows))
        assert edges_of(graph) == wanted, write(rows)
        assert "--format" not in " ".join(graph.warnings)


def test_a_format_that_is_advised_for_a_printed_list_reads_it():
    text = "[(0, 0, 1), (1, 1, 2), (0, 2, 3), (1, 3, 0)]"
    assert "--format edgelist-indexed" in " ".join(links_in(text).warnings)
    assert edges_of(read(text, "edgelist-indexed")) == named_edges(nx.cycle_graph(4))


@pytest.mark.parametrize("text", ["[]", "{}", "[[]]"])
def test_an_empty_list_is_refused_in_words(text):
    with pytest.raises(InputError):
        read(text)


def small_graphs(count=150):
    chance = random.Random(0)
    for _ in range(count):
        graph = nx.random_labeled_tree(n := chance.randint(4, 9), seed=chance)
        graph.add_edges_from(nx.gnm_random_graph(n, chance.randint(1, n), seed=chance).edges)
        yield nx.convert_node_labels_to_integers(graph, chance.randint(0, 1), "sorted"), chance


@pytest.mark.slow
@pytest.mark.parametrize(
    "write",
    [
        lambda g: saved(np.array(g.edges).T),
        lambda g: saved(np.array([(*e, 0.5) for e in g.edges]).T, fmt="%g", delimiter=","),
        lambda g: json.dumps(np.array(g.edges).T.tolist()),
        lambda g: str(np.array(g.edges).T),
        lambda g: json.dumps([list(g[v]) for v in sorted(g)]),
        lambda g: lines(g[v] for v in sorted(g)),
        lambda g: "\n".join(str(set(g[v])) for v in sorted(g)),
        lambda g: "\n".join(str(set(edge)) for edge in g.edges),
        lambda g: "\n".join(f"{u} -> {' '.join(map(str, g[u]))}" for u in g),
        lambda g: "\n".join(line.replace(" ", " -> ", 1) for line in nx.generate_adjlist(g)),
    ],
)
def test_a_tiny_graph_is_read_back(write):
    for source, _ in small_graphs():
        if source.size() > 3:
            assert edges_of(read(write(source))) == named_edges(source), write(source)


@pytest.mark.slow
@pytest.mark.parametrize("write", [lines, json.dumps])
def test_a_first_column_of_types_or_indexes_is_seen_or_doubted(write):
    for source, _ in small_graphs():
        for start, period in product((0, 1), (1, 2, 3, 99)):
            text = write([(start + k % period, *e) for k, e in enumerate(source.edges)])
            try:
                graph = read(text)
                said = "" if edges_of(graph) == named_edges(source) else " ".join(graph.warnings)
            except InputError as error:
                said = str(error)
            # What is also a sound list of weighted edges cannot be told from one.
            rival = nx.Graph([(start + k % period, u) for k, (u, _) in enumerate(source.edges)])
            is_sound = nx.is_connected(rival) and rival.size() == source.size()
            assert not said or "column" in said.lower() or is_sound, text


@pytest.mark.parametrize("write", [lines, json.dumps])
def test_an_ordinary_edge_list_has_no_rival(write):
    for source, chance in small_graphs():
        edges = chance.sample(list(source.edges), source.size())
        for weights in ((), (1,), (0.5, 2), (10, 20)):
            text = write([(*edge, *chance.sample(weights, len(weights))[:1]) for edge in edges])
            graph = read(text)
            assert edges_of(graph) == named_edges(source), text
            assert not re.search("olumn|neighbours", " ".join(graph.warnings)), text


@pytest.mark.parametrize(
    "text",
    [
        "i,j,J\n1,2,2\n2,3,1\n3,1,0\n",
        "1 2 1\n2 3 1\n3 1 0\n",
        "1 2 0.5\n2 3 1.5\n3 1 0.0\n",
        "graph { 1 -- 2 -- 3; 3 -- 1 [J=0] }",
        "{(1, 2): 1.0, (2, 3): 1.0, (3, 1): 0.0}",
        "{1: {2: {'J': 1}, 3: {'J': 0}}, 2: {1: {'J': 1}, 3: {}}, 3: {1: {'J': 0}, 2: {}}}",
    ],
)
def test_a_coupling_of_zero_is_no_bond_unless_weights_are_ignored(tmp_path, text):
    (path := tmp_path / "file").write_text(text)
    graph = load_graph(path)
    assert edges_of(graph) == {frozenset("12"), frozenset("23")}
    assert "Left out 1 edge" in " ".join(graph.warnings)
    assert load_graph(path, ignore_weights=True).m == 3


@pytest.mark.parametrize(
    "text", ["a b 0\nb c 0\nc a 0\n", "a b 0\nb c 1\nc a 2\n", "i,j,axis\n1,2,0\n2,3,1\n3,1,1\n"]
)
def test_a_zero_that_may_be_no_coupling_is_kept_with_a_warning(text):
    graph = read(text)
    assert graph.m == 3
    assert " 0 " in " ".join(graph.warnings)


@pytest.mark.parametrize(
    ("start", "item", "end"),
    [
        ('strict graph g { k=v; node [a="]"] ', 'n{0}:p -- "n{1}" [label="x{0}"] // c{0}\n', "}"),
        ("graph [\n", "edge [ id 9{0} source {0} target {1} ]\n", "]"),
        ("<graphml><graph>", '<edge source="{0}" target="{1}"/>', "</graph></graphml>"),
        ('{"links": [', '{{"source": {0}, "target": {1}}},', '{"source": 1, "target": 2}]}'),
        ("[", "({0}, {1}), ", "]"),
        ("id,from,to\n", 'e{0},"v{0}",v{1}\n', ""),
        ("", "v{0} pp v{1}\n", ""),
    ],
)
def test_vertices_are_counted_before_any_is_made(monkeypatch, start, item, end):
    text = start + "".join(item.format(v, v + 1) for v in range(2999)) + end
    assert len(links_in(text, limits=Limits(vertices=3000)).labels) == 3000
    monkeypatch.delattr(Collector, "vertex")
    with pytest.raises(InputError, match="vertices; the limit is 2,900"):
        links_in(text, limits=Limits(vertices=2900))
