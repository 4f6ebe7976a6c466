"""What a reading leaves over is read rightly, warned of, or refused."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

from kernel import InputError, load_graph
from kernel.graphs.files import edgelist
from kernel.graphs.files.formats import read_links
from kernel.graphs.graph import Limits
from tests.kernel.graphs.files.test_formats import edges_of, paw, read

MISREAD = Path(__file__).parents[3] / "samples" / "misread"
CAUSES = {
    "couplings_J.graphml": "spin glass",
    "couplings_extra_column.csv": "spin glass",
    "ferro_negative_J.txt": "other sign convention",
    "pandas_header_0_1.csv": "--format edgelist-header",
    "alps_lattice.xml": "XML",
    "ising_field_row.txt": "Line 12: '0.4'",
    "leda.gw": "LEDA",
    "two_matrices.dl": "UCINET",
    "two_mode.txt": "--format bipartite",
    "undeclared_end.graphml": "B2",
    "cut_matrix.net": "row",
    "surplus.mtx": "Line",
    "printed_h_J_ring20.txt": "a whole dict",
    "named_problem_line.txt": "1 negative weight, so it describes a spin glass",
}
PAW = "1 2\n2 3\n3 1\n3 4\n"
LONG = "".join(f"{v} {v // 2} 1\n" for v in (*range(1, 3000), 7))


@pytest.mark.parametrize(
    "case", json.loads((MISREAD / "manifest.json").read_text())["files"], ids=lambda c: c["file"]
)
def test_a_file_that_was_once_misread(case):
    path, cause, size = MISREAD / case["file"], CAUSES.get(case["file"]), (case["n"], case["m"])
    try:
        graph = load_graph(path, largest_component=True)
    except InputError as error:
        outcome, said = "refuse", str(error)
    else:
        outcome, said = "read" if (graph.n, graph.m) == size else "warn", " ".join(graph.warnings)
    assert outcome in case["want"]
    said = re.sub(r'format="(.*?)"', r"--format \1", said)
    assert outcome == "read" or cause in said
    if size[0] and (advised := re.search(r"--format ([\w-]+\w)", said)):
        graph = load_graph(path, format=advised[1], largest_component=True)
        assert (graph.n, graph.m) == size


@pytest.mark.parametrize(
    "text",
    [
        "x1,y1,x2,y2\n0,0,0,1\n0,1,1,1\n1,1,0,0\n1,1,2,1\n",
        "0,0 0,1\n0,1 1,1\n1,1 0,0\n1,1 2,1\n",
        "a 0.5 b\nb 1 c\nc 2 a\nc 1 d\n",
        "e 1 2\ne 2 3\ne 3 1\ne 3 4\n",
        "a pp b 0.5\nb pp c 0.1\nc pd a 0.9\nc pp d 0.3\n",
        "a -- b;\nb -- c;\nc -- a;\nc -- d;\n",
        "| from | to |\n|---|---|\n| a | b |\n| b | c |\n| c | a |\n| c | d |\n",
        "1 2 2 3\n2 2 1 3\n3 3 1 2 4\n4 1 3\n",
        "1 [2, 3]\n2 [3]\n3 [4]\n4 []\n",
        "1: [2, 3]\n2: [3]\n3: [4]\n",
        "{{1, 2}, {2, 3}, {3, 1}, {3, 4}}",
        "     [,1] [,2]\n[1,]    1    2\n[2,]    2    3\n[3,]    3    1\n[4,]    3    4\n",
        '"","X1","X2","X3","X4"\n"1",0,1,1,0\n"2",1,0,1,0\n"3",1,1,0,1\n"4",0,0,1,0\n',
        '"from","to"\n"NA","b"\n"b","c"\n"c","NA"\n"c","d"\n"d",NA\n',
        "from,to\n1,2.0\n2,3.0\n3,1.0\n3,4.0\n4,\n",
        "1\t2,3\n2\t1,3\n3\t1,2,4\n4\t3\n",
        "1:2,3\n2:1,3\n3:1,2,4\n4:3\n",
        "a: b 3 c 2\nb: c 1\nc: d 5\n",
        "node,left,right\n1,2,3\n2,3,\n3,4,\n",
        "1-2, 2-3, 3-1, 3-4\n",
        "a-b\nb-c\nc-a\nc-d\n",
        "a b c d\na b\nb c\nc a\nc d\n",
        "4 4\n0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
        "{0: [(1, 5), (2, 7)], 1: [(2, 9)], 2: [(3, 4)], 3: []}",
        "node1,node2,start,end\na,b,2001,2003\nb,c,2003,2005\nc,a,2001,2005\nc,d,2001,2003\n",
        "year1,year2,from,to\n2001,2003,a,b\n2003,2005,b,c\n2001,2005,c,a\n2001,2003,c,d\n",
        "eid,p,q\n1,1,2\n2,2,3\n3,3,1\n4,3,4\n",
    ],
)
def test_it_is_read_rightly(text):
    graph = read(text)
    assert edges_of(graph) == paw([graph.label(vertex) for vertex in range(4)])


def test_a_blank_line_in_metis_is_a_vertex_with_no_neighbours():
    links = read_links("file", b"4 2\n3\n\n% a comment\n1 4\n3\n", Limits())
    assert (links.labels, links.ends.tolist()) == (["1", "2", "3", "4"], [[0, 2], [2, 3]])


def test_a_forest_with_weights_is_not_taken_for_numbered_rows():
    links = read_links("file", b"1 2 3\n3 4 1\n5 4 2\n6 5 4\n", Limits())
    assert links.ends.tolist() == [[0, 1], [2, 3], [4, 3], [5, 4]]


def test_konects_two_kinds_of_vertex_are_kept_apart():
    assert read("% bip unweighted\n1 1\n1 2\n2 2\n").n == 4


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("1 2 1\n2 3 1\n3 1 1\n3 4 1\n4 2\n", "Line 5 has 2 cells"),
        (LONG + "5 9\n", "Line 3001 has 2 cells"),
        (PAW + "4 5\n5 6\n6 total\n", "'total' was taken for a vertex"),
        (PAW + "4 5\n5 6\n1 -1\n", "'-1' was taken for a vertex"),
        ("4 6\n" + PAW, "may count the vertices and edges"),
        ("0 0 0 1\n0 1 1 1\n1 1 1 2\n1 2 2 2\n2 2 0 0\n", "between columns 1 and 2"),
        ("1 2 3\n1 3 4\n1 4 2\n2 4 3\n", "seems to hold vertices"),
        ("a,b\nb,c\nc,a\nc,NA\n", "NA was taken for a vertex"),
        ("from,to,weight,shift\n1,2,1,-4\n2,3,1,0\n", "'shift'"),
        ("1 2 {'phase': -1}\n2 3 {}\n", "'phase'"),
        ("p,q,r\n1,2,3\n2,3,1\n3,1,2\n2,4,1\n", "'p' and 'q' were taken for the ends"),
        ("u,v,from,to\na,b,1,2\nb,c,2,3\n", "'u' and 'v' are, call those source and target"),
        ("0 0 1\n1 0 2\n0 1 2\n1 1 3\n0 2 3\n", "though 2 and 3"),
        ("i,j,type\n1,2,FM\n2,3,AFM\n", "'AFM'"),
        ("1 2 3 0\n2 1 3 0\n3 1 2 0\n", "'0' was taken for no neighbour"),
        ("userId,movieId\n1,2\n2,3\n1,3\n", "two kinds of vertex"),
    ],
    ids=lambda value: value[:20],
)
def test_that_very_doubt_is_named(text, doubt):
    assert doubt in " ".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.53 0.21\n0.12 0.98\n0.77 0.45\n0.31 0.66\n", "measurement"),
        ("id,name,age\n1,Ann,31\n2,Bo,45\n3,Cy,52\n4,Di,28\n", "no columns"),
        ("Once upon a time there was\nonly one small graph\nwith very few edges\n", "Line"),
        ("1\t2,3\n2\t1,4\n3\t1,2,4\n4\t3\n", "made of other names"),
        ("<COOrdinate sparse array of dtype 'int64'\n  Coords\tValues\n  (0, 1)\t1\n", "SciPy"),
        ("(0, 0 (1, 0\n(1, 0 (1, 1\n(0, 0 (0, 1\n", "bracket"),
        ("from,to\nNg,Lee\nLee,Smith, Jr\nNg,Wu\n", "Line 3.*more cells than the header"),
        ("[[0 1]\n [1 2]\n ...\n [8 9]]", "Line 3.*shortened"),
        ("[(0, 1), (1, 2), (2,", "cut off"),
        ("7 9\n2 3 4\n1 3 4\n1 2 4\n1 2 3 5\n6 4\n", "METIS"),
        ("1 1 0 0 1\n1 0 1 0 0\n0 1 1 1 0\n0 0 0 1 1\n", "incidence"),
        ("0 0 1 2 2 3 4\n0 2 2 1 2 4 3\n", "Line"),
        ("1 a\n2 b\n3 c\n#\n1 2\n2 3\n3 9\n", "Line 7: expected the ids"),
        ("nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n", "GDF"),
        ("edges:\n  - [a, b]\n  - [b, c]\n", "YAML"),
        (b"\x93NUMPY\x01\x00", "NumPy array"),
        (LONG + "5 0.25 1\n", "Line 3001: '0.25'"),
        (LONG + "5\n" + LONG, "Line 3001: expected two vertices"),
    ],
    ids=lambda value: str(value[:20]),
)
def test_it_is_refused_for_its_real_fault_and_no_format_is_advised(text, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(text)
    assert "--format" not in str(refusal.value)


@pytest.mark.parametrize("name", ["a.dot", "a.txt"])
@pytest.mark.parametrize("body", ["a -- b\nb -- c\nc -- a\n", "  a -> b;\n  b -> c;\n  c -> a;\n"])
def test_dot_below_other_text_is_no_edge_list(name, body):
    with pytest.raises(InputError):
        read_links(name, f"some words\ngraph {{\n{body}}}\n".encode(), Limits())


def test_naming_the_format_turns_a_refusal_into_a_warning():
    graph = read(PAW + "4 0.5\n", "edgelist")
    assert graph.m == 5
    assert "'0.5'" in graph.warnings[0]


@pytest.mark.parametrize(
    "row",
    [
        "{} {}",
        "{}\t{}\t0.5",
        "{} {} {{}}",
        "{}.0,{}.0,1,-2.5",
        "{}000000000;{}000000000",
        "{:04} {}",
        "{} {} -1e-3",
    ],
)
@pytest.mark.parametrize("header", [False, True])
def test_numbers_read_in_bulk_are_those_read_row_by_row(monkeypatch, row, header):
    ends = np.random.default_rng(1).integers(1, 900, (3000, 2))
    text = "\n".join(row.format(*edge) for edge in ends)
    names = iter(("from", "to", "J", "shift"))
    text = (re.sub(r"[^\s,;]+", lambda _: next(names), row) + "\n") * header + text
    used, read_in_bulk = [], edgelist.read_in_bulk
    monkeypatch.setattr(edgelist, "read_in_bulk", lambda *a: used.append(read_in_bulk(*a)))
    slow = read_links("file", text.encode(), Limits())
    monkeypatch.undo()
    fast = read_links("file", text.encode(), Limits())
    assert (used[0] is None) == ("04" in row)
    assert (fast.labels, set(fast.warnings)) == (slow.labels, set(slow.warnings))
    assert np.array_equal(fast.ends, slow.ends)
    for test in (lambda w: w < 0, lambda w: np.isnan(w) | (w == 1)):
        assert np.array_equal(test(fast.weights), test(slow.weights))


@pytest.mark.parametrize("text", ["a b\n" * 5000, LONG, ("1 " * 99 + "\n") * 99, "a " * 5000])
def test_a_table_past_the_limits_is_refused(text):
    with pytest.raises(InputError, match="limit"):
        read_links("file", text.encode(), Limits(vertices=1000, edges=1000))


@pytest.mark.parametrize(
    "row",
    [
        "   ({},{})        1",
        "  ({}, {})\t1.0",
        "({}, {}): 1",
        "({}, {}) -> 0.5",
        "J[{},{}] = 1",
        "J({}, {}) = 0.5;",
        "J[{}][{}] = 1",
        "J_{}_{} 1",
        "{}-{} 1",
        "1 ({},{})",
        "\"('a{}', 'a{}')\",1",
    ],
)
def test_a_matrixs_entries_are_not_the_leaves_of_a_star(row, tmp_path):
    ring = [(2, 1), (3, 2), (4, 3), (4, 1)]
    (path := tmp_path / "ring.txt").write_text("".join(row.format(*e) + "\n" for e in ring))
    with pytest.raises(InputError, match=r"Line 1: .* a matrix's entry .*format.*edgelist"):
        load_graph(path)
    star = load_graph(path, format="edgelist")
    assert (star.n, star.m) == (5, 4)


@pytest.mark.parametrize(
    "text",
    ["(2,1) 1\n(3,2) 2\n(4,3) 3\n(4,1) 2\n", "(0,1) 1\n(1,2) 1\n(2,0) 1\n(0,1) 1\nh[0] 1\n"],
)
def test_entries_are_refused_whatever_their_values_and_repeats(text):
    with pytest.raises(InputError, match="a matrix's entry"):
        read_links("file", text.encode(), Limits())


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("a 1\nb 1\nc 1\nd 1\n", (5, 4)),
        ("hub (0,1)\nhub (1,0)\nhub (1,1)\n", (4, 3)),
        ("0 (0,1)\n0 (1,0)\n0 (1,1)\n", (4, 3)),
        ("(0, 1) (1, 1)\n(1, 0) (1, 1)\n(1, 2) (1, 1)\n(2, 1) (1, 1)\n", (5, 4)),
        ("(0,0) 1\n(0,1) 1\n(1,1) 1\n(0,0) (0,1)\n(0,1) (1,1)\n", (4, 5)),
        ("(1,0) 1\n(2,0) 2\n(3,0) 3\n1 2\n2 3\n", (6, 5)),
    ],
)
def test_true_stars_and_tuples_are_still_vertices(text, size):
    graph = read(text)
    assert (graph.n, graph.m) == size
