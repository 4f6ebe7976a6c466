"""Every sample is the same graph: a triangle with a tail, its vertices numbered or named."""

import gzip
import io
import json
import random
import tracemalloc
import zipfile
from pathlib import Path

import networkx as nx
import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given, strategies as st

from kernel import InputError, load_graph
from kernel.graphs.files.formats import read_links
from kernel.graphs.files.writers import edge_list_text, graphml_text
from kernel.graphs.graph import Limits
from kernel.graphs.layout import layout
from kernel.graphs.simplify import connected, simplify
from tests.oracles import connected_graphs

NUMBERED = {
    "snap": "# Directed graph\n# FromNodeId\tToNodeId\n1\t2\n2\t1\n2\t3\n3\t1\n3\t4\n4\t4\n",
    "konect": "% sym posweighted\n% 4 4 4\n1 2 3 1400\n2 3 1 1401\n3 1 2 1402\n3 4 9 1403\n",
    "mixed spacing": " 1   2\n2\t3\n3 1  # a note\n\n3\t 4",
    "decimal commas": "1 2 0,5\n2 3 1,5\n3 1 2\n3 4 0,25\n",
    "optional weights": "1 2\n2 3 0.5\n3 1\n3 4 2\n",
    "unknown header": "cited,citing\n1,2\n2,3\n3,1\n3,4\n",
    "pandas index": ",source,target\n0,1,2\n1,2,3\n2,3,1\n3,3,4\n",
    "R row names": '"from" "to"\n"a" 1 2\n"b" 2 3\n"c" 3 1\n"d" 3 4\n',
    "networkx dicts": "1 2 {}\n2 3 {'weight': 2}\n3 1 {'colour': 'a b'}\n3 4 {}\n",
    "python pairs": "[(1, 2),\n (2, 3),\n (3, 1),\n (3, 4)]\n",
    "title over numbers": "The paw graph\n1 2\n2 3\n3 1\n3 4\n",
    "counts on two lines": "4\n4\n1 2\n2 3\n3 1\n3 4\n",
    "gset": "4 4 \n1 2 1\n2 3 1\n3 1 1\n3 4 1\n",
    "gset unweighted": "4 4\n1 2\n2 3\n3 1\n3 4\n",
    "adjacency": "1 2 3\n2 3\n3 4\n4\n",
    "numbered matrix": ",1,2,3,4\n1,0,1,1,0\n2,1,0,1,0\n3,1,1,0,1\n4,0,0,1,0\n",
    "dimacs": "c paw\np edge 4 8\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n",
    "mtx": "%%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 4\n2 1\n3 1\n3 2\n4 3\n",
    "loose mtx": "%MatrixMarket matrix coordinate real\n4 4 5\n1 2 1\n2 3 2\n3 1 1\n3 4 1\n1 4 0\n",
    "dense mtx": "%%MatrixMarket matrix array real symmetric\n4 4\n0\n1\n1\n0\n0\n1\n0\n0\n1\n0\n",
    "pajek lists": "*Nodes 4\n*Edgeslist\n1 2 3\n3 2 4\n",
    "pajek matrix": "*Network paw\n*Vertices 4\n*Matrix\n0 1 1 0\n0 0 1 0\n0 0 0 1\n0 0 0 0\n",
    "json pairs": "[[1, 2], [2, 3], [3, 1], [3, 4]]",
}
FROM_ZERO = {
    "matrix": "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
    "distances": "0 3 7 0\n3 0 2 0\n7 2 0 5\n0 0 5 0\n",
    "floats": "0.0 1.0\n1 2.0\n2.000000000e+00 0\n2 3\n",
    "numpy matrix": "[[0. 2. 1. 0.]\n [0. 0. 1. 0.]\n [0. 0. 0. 1.]\n [0. 0. 0. 0.]]\n",
    "pandas matrix": "0,1,2,3\n0,1,1,0\n1,0,1,0\n1,1,0,1\n0,0,1,0\n",
    "graph6": ">>graph6<<Cx\n",
    "two graph6": "Cx\nC~\n",
    "sparse6": ":CcM\n",
}
NAMED = {
    "tsv": "Zoë\tBo Li\nBo Li\tCy\nCy\tZoë\nCy\tDi\n",
    "csv": "Weight,TARGET,source\n2,Zoë,Bo Li\n1,Bo Li,Cy\n1,Cy,Zoë\n3,Cy,Di\n",
    "spreadsheet": 'sep=;\nFriends, 2026;;\n;;\nFrom;To;Weight\n"Zoë";"Bo Li";1,5\n Bo Li ; Cy ;2\n;;\nCy;Zoë;1\nCy;Di;1\n',
    "numbered header": "person_1,person_2\nZoë,Bo Li\nBo Li,Cy\nCy,Zoë\nCy,Di\n",
    "typed header": "who,whom,since\nZoë,Bo Li,1\nBo Li,Cy,2\nCy,Zoë,3\nCy,Di,4\n",
    "reordered": "since,whom,who\n1,Zoë,Bo Li\n2,Bo Li,Cy\n3,Cy,Zoë\n4,Cy,Di\n",
    "copied": '```csv\nZoë,"Bo\nLi"\nBo\xa0Li,Cy\nCy,Zoë\nCy,Di\n```',
    "pivot table": ",ZOË,BO LI,CY,DI,Total\nZoë,0,1,1,0,2\nBo Li,1,0,1,0,2\nCy,1,1,0,1,3\nDi,0,0,1,0,1\nTotal,2,2,3,1,8\n",
    "gephi table": "Id,Source,Target,Type\n0,Zoë,Bo Li,U\n1,Bo Li,Cy,U\n2,Cy,Zoë,U\n3,Cy,Di,U\n",
    "quoted words": 'Zoë "Bo Li"\n"Bo Li" Cy\nCy Zoë\nCy Di\n',
    "arrows": 'Zoë -> "Bo Li"\n"Bo Li" -> Cy\nCy -- Zoë\nCy - Di\n',
    "colon lists": "Zoë: Bo Li, Cy\nBo Li: Cy, Zoë\nCy: Di, Zoë\nDi:\n",
    "labelled matrix": "who,Zoë,Bo Li,Cy,Di\nZoë,,1,1,\nBo Li,1,,1,\nCy,1,1,,1\nDi,,,1,\n",
    "shuffled matrix": '"Di" "Cy" "Bo Li" "Zoë"\n"Zoë" NA 1 1 NA\n"Bo Li" NA 1 NA 1\n"Cy" 1 NA 1 1\n"Di" NA 1 NA NA\n',
    "column labels": "Zoë;Bo Li;Cy;Di\n0;0,5;1;0\n0,5;0;1;0\n1;1;0;1\n0;0;1;0\n",
    "row labels": "Zoë,0,1,1,0\nBo Li,1,0,1,0\nCy,1,1,0,1\nDi,0,0,1,0\n",
    "pajek": '% paw\n*Vertices 4\n1 "Zoë" 0 0 box\n2 "Bo Li" 1 0\n3 Cy .5 1\n4 "Di"\n*Arcs :1 "likes"\n1 2 1 c Red\n*Arcs :2\n*Edges\n2 3\n3 1 2 k -4\n3 4\n',
    "gml": """Creator "x" graph
        [ directed 0 node [ id 7 label "Zo&#235;" graphics [ x 0 y 0 ] ] node [ id 8 label "Bo Li" graphics [ x 1 y 0 ] ]
        node [ id 1 label "Cy" graphics [ x 0.5 y 1 ] ] node [ id 2 label "Di" ] # no position
        edge [ source 7 target 8 ] edge [ source 8 target 7 value 2 ] edge [ source 8 target 1 ]
        edge [ source 1 target 7 ] edge [ source 1 target 2 ] ]""",
    "graphml": """<?xml version="1.0" encoding="UTF-8"?><!DOCTYPE graphml SYSTEM "graphml.dtd">
        <graphml xmlns:y="y"><key id="k" attr.name="label" for="node"/><graph>
        <edge source="a" target="b"/><node id="a"><data key="k">Zoë</data></node>
        <node id="b"><data key="undeclared"><y:NodeLabel>Bo
        Li</y:NodeLabel></data></node><node id="group"><graph><node id="Cy"/><node id="Di"/></graph></node>
        <edge source="b" target="Cy"/><edge source="Cy" target="a"/><edge source="Cy" target="Di"/>
        </graph></graphml>""",
    "gexf": """<gexf xmlns="http://www.gexf.net/1.3" xmlns:viz="v"><graph><nodes>
        <node id="0" label="Zoë"/><node id="1" label="Bo Li"/><node id="2" label="Cy"/><node id="Di"/>
        </nodes><edges><edge source="0" target="1" weight="2"/><edge source="1" target="2"/>
        <edge source="2" target="0"/><edge source="2" target="Di"/></edges></graph></gexf>""",
    "d3": """{"nodes": [{"name": "Zoë"}, {"name": "Bo Li"}, {"name": "Cy"}, {"name": "Di"}], "links": [
        {"source": 0, "target": 1}, {"source": 1, "target": 2}, {"source": 2, "target": 0}, {"source": 2, "target": 3}]}""",
    "cytoscape": """{"elements": {"nodes": [{"data": {"id": "z", "name": "Zoë"}}, {"data": {"id": "Bo Li"}},
        {"data": {"id": "Cy"}}, {"data": {"id": "Di"}}], "edges": [{"data": {"source": "z", "target": "Bo Li"}},
        {"data": {"source": "Cy", "target": "Bo Li"}}, {"data": {"source": "Cy", "target": "z"}},
        {"data": {"source": "Cy", "target": "Di"}}]}}""",
    "dot": """/* paw */ strict digraph "G" { node [shape=box]; rankdir = LR
        z [label="Zoë"] z:n -> "Bo" + " Li" [weight=2, label=<<b>x</b>>]
        subgraph cluster { Cy -> { z "Bo Li"; Di } } // done
        }""",
}  # fmt: skip
SAMPLES = {
    **{name: (text, "1234") for name, text in NUMBERED.items()},
    **{name: (text, "0123") for name, text in FROM_ZERO.items()},
    **{name: (text, ("Zoë", "Bo Li", "Cy", "Di")) for name, text in NAMED.items()},
}
SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "spaced": lambda text: ("\n" + text.replace("\n", "  \n\n")).encode(),
    "stray byte": lambda text: text.encode().replace("ë".encode(), b"\xeb", 1),
    "gzip": lambda text: gzip.compress(text.encode()),
}


def read(data, format=None, name="file", **options):
    links = read_links(name, data.encode() if isinstance(data, str) else data, Limits(), format)
    return connected(simplify(name, links, **options))


def edges_of(graph):
    return {frozenset(map(graph.label, edge)) for edge in graph.edges.tolist()}


def paw(names):
    return {frozenset((names[u], names[v])) for u, v in ((0, 1), (1, 2), (2, 0), (2, 3))}


def workbook(rows):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(out)
    return out.getvalue()


@pytest.mark.parametrize("sample", SAMPLES)
def test_a_sample_gives_its_graph_from_content_alone_however_it_is_saved(sample):
    text, names = SAMPLES[sample]
    for saving, save in SAVINGS.items():
        assert edges_of(read(save(text))) == paw(names), saving


def test_a_sheet_may_sit_under_a_title_and_away_from_the_corner():
    rows = [
        ["Paw"],
        [],
        *([None, *row] for row in (("from", "to"), (1, 2.0), (2, 3), (3, 1), (3, 4))),
    ]
    assert edges_of(read(workbook(rows))) == paw("1234")


def test_names_that_look_like_comments_or_headers_are_vertices():
    assert read("source,target\n#a,#b\n#b,c\n").m == 2
    assert read("source target\nsource a\na target\n").m == 3
    assert read("a b\nb c\n").m == 2


def test_a_regular_adjacency_list_is_not_taken_for_weighted_edges():
    graph = nx.petersen_graph()
    assert read("\n".join(" ".join(map(str, [u, *graph[u]])) for u in graph)).m == 15


@pytest.mark.parametrize(
    ("text", "other", "sizes"),
    [
        ("3 2\n1 2\n1 3\n", "edgelist", (2, 3)),
        ("a b c\nb c\nc d\n", "edgelist", (4, 3)),
        ("x,a,b,c.\na,0,1,1\nb,1,0,0\nc,1,0,0\n", "matrix-by-label", (2, 3)),
        ("x,a,b\na,1,1\nb,0,1\nc,1,1\n", "bipartite", (3, 5)),
    ],
)
def test_an_ambiguous_file_warns_of_the_format_that_gives_the_other_reading(text, other, sizes):
    assert f"--format {other}." in " ".join(read(text).warnings)
    assert (read(text).m, read(text, other).m) == sizes


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n1 2 1\n2 3 -1\n",
        "weight;source;target\n−0,5;a;b\n",
        "a b {'weight': -1}\n",
        "0 -1 1\n-1 0 1\n1 1 0\n",
        "graph { edge [weight=-1] a -- b }",
        '{"links": [{"source": 1, "target": 2, "weight": -3}]}',
        '<graphml><key id="w" attr.name="weight"><default>-1</default></key><edge source="a" target="b"/></graphml>',
    ],
)  # fmt: skip
def test_negative_weights_are_refused_unless_ignored(text):
    with pytest.raises(InputError, match=r"spin glass.*--ignore-weights"):
        read(text)
    assert "negative ones too" in " ".join(read(text, ignore_weights=True).warnings)


def test_positions_are_kept_and_missing_ones_are_filled_in():
    points = layout(read(NAMED["gml"])).points
    assert points[:3].tolist() == [[0, 0], [1, 0], [0.5, -1]]
    assert 0 < np.abs(points[3] - points[2]).max() < 0.1


def test_a_vertex_is_found_by_its_name_or_its_id_and_shared_names_are_told_apart():
    graph = read(
        'graph [ node [ id 5 label "X" ] node [ id 6 label "X" ] edge [ source 5 target 6 ] ]'
    )
    assert [graph.index(name) for name in ("X (5)", "6")] == [0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n2 3\n\n3\n3 4\n", "Line 4: expected two vertices"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 1\n", "Line 4: expected a square matrix"),
        (",a,b\na,0,1\nb,1,0\nc,0,1,1\n", "Line 4"),
        ("p edge 3 2\ne 1 2\ne 2 9\n", "Line 3: expected a vertex number from 1 to 3"),
        ("p edge 3 3\ne 1 2\n", "Line 1: expected the 3 edges"),
        ("*Vertices 2\n*Edges\n1 x\n", "Line 3: expected a vertex number"),
        ("%%MatrixMarket matrix coordinate real general\n2 3 1\n1 2 1\n", "Line 2: expected a square"),
        ("<graphml>\n<graph>\n</graphml>", "Line 3: expected well-formed XML"),
        ("<gexf>\n<edge source='a'/></gexf>", "Line 2: expected a target attribute"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ] ]", "Line 3: expected the id of a node"),
        ("graph [\nnode [ id 1\n", "Line 2: expected a ]"),
        ("graph {\na -- b\nb -- ;\n}", "Line 3: expected a name"),
        ('{"nodes": [],\n"links": [}', "Line 2: expected valid JSON"),
        ('{"nodes": ["a"], "links": [["a", "b"]]}', "its nodes in edge 1"),
        ("# nothing\n", "empty"),
        ("<html></html>", "neither GraphML nor GEXF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (gzip.compress(b"1 2\n" * 99, mtime=0)[:-9], "gzip archive is broken"),
    ],
)  # fmt: skip
def test_a_broken_file_says_where_and_what_was_expected(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def swollen_workbook():
    out = io.BytesIO(workbook([(1, 2)]))
    with zipfile.ZipFile(out, "a", zipfile.ZIP_DEFLATED) as book, book.open("xl/big", "w") as part:
        for _ in range(300):
            part.write(bytes(2**20))
    return out.getvalue()


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: "p edge 1000000000000 1\ne 1 2\n",
        lambda: "*Vertices 9000000\n",
        lambda: "1000000000000 1\n1 2 1\n",
        lambda: "%%MatrixMarket matrix coordinate pattern general\n2 2 1000000000000\n",
        lambda: ":~~~~~~~~\n",
        lambda: gzip.compress(bytes(2**20)) * 5000,
        swollen_workbook,
        lambda: '<!DOCTYPE g [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><graphml>&b;</graphml>',
        lambda: "<graphml>" + "<a>" * 10**5,
        lambda: "graph [" + " a [" * 10**5,
        lambda: "graph " + "{" * 10**5,
        lambda: '{"a":' * 10**5,
    ],
)
def test_a_file_past_a_limit_is_refused_in_little_memory(make):
    data = make()
    tracemalloc.start()
    with pytest.raises(InputError, match="limit"):
        read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**7


@pytest.mark.slow
def test_only_our_own_error_escapes_from_a_mangled_file():
    chance, outcomes = random.Random(1), set()
    originals = [text.encode() for text, _ in SAMPLES.values()] + [workbook([(1, 2), (2, 3)])]
    for _ in range(8000):
        data = bytearray(chance.choice(originals))
        for _ in range(chance.randint(1, 4)):
            at, donor = chance.randrange(len(data) + 1), chance.choice(originals)
            start = chance.randrange(len(donor))
            patches = [b"", chance.randbytes(1), donor[start : start + chance.randint(1, 9)]]
            data[at : at + chance.choice((0, 1, 1, 4, 999))] = chance.choice(patches)
        try:
            outcomes.add(type(layout(read(bytes(data)))))
        except InputError:
            outcomes.add(InputError)
    assert len(outcomes) == 2


def written(write, graph):
    out = io.BytesIO()
    write(graph, out)
    return out.getvalue()


WRITERS = {
    **{
        name: lambda graph, name=name: written(getattr(nx, f"write_{name}"), graph)
        for name in ("edgelist", "adjlist", "graphml", "gml", "gexf", "pajek", "graph6", "sparse6")
    },
    "json": lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
    "adjacency.json": lambda graph: json.dumps(nx.adjacency_data(graph)),
    "mtx": lambda graph: written(
        lambda g, out: scipy.io.mmwrite(out, nx.adjacency_matrix(g)), graph
    ),
    "csv": lambda graph: nx.to_pandas_adjacency(graph).to_csv(),
    "tsv": lambda graph: nx.to_pandas_edgelist(graph).to_csv(sep="\t"),
    "txt": lambda graph: written(lambda g, out: np.savetxt(out, nx.to_numpy_array(g)), graph),
}


@pytest.mark.slow
@pytest.mark.parametrize("suffix", WRITERS)
@given(source=connected_graphs())
def test_what_other_libraries_write_is_read_back(suffix, source):
    graph = read(WRITERS[suffix](source), name=f"graph.{suffix}")
    assert nx.is_isomorphic(nx.Graph(graph.edges.tolist()), source)


NAMES = st.text(st.sampled_from("ab1 =+-@'\",;#%<&é"), min_size=1, max_size=5).filter(
    lambda s: s == s.strip()
)


@pytest.mark.slow
@given(connected_graphs(6), st.lists(NAMES, min_size=6, max_size=6, unique=True))
def test_our_exports_keep_every_name_and_open_elsewhere(source, names):
    graph = load_graph(nx.relabel_nodes(source, dict(enumerate(names))))
    table, markup = edge_list_text(graph), graphml_text(graph, layout(graph).points)
    assert edges_of(read(table)) == edges_of(read(markup)) == edges_of(graph)
    assert set(map(frozenset, nx.parse_graphml(markup).edges)) == edges_of(graph)
    assert not any(f'{start}"{mark}' in table for start in ("\n", '",') for mark in "=+-@")


@pytest.mark.parametrize("name", ["edge-list-1.csv", "graph-1.graphml"])
def test_the_exports_of_released_versions_still_open(name):
    graph = load_graph(Path(__file__).parents[3] / "samples" / name)
    assert edges_of(graph) == paw(("=Zoë", "Bo, Li", "#Cy", "'Di"))
