"""What the specifications of the structured formats ask for, and the limits on each."""

import json
import tracemalloc

import pytest

from explorer.visitor.scene import PAGE_LIMITS
from kernel import InputError
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import NegativeWeightsError
from tests.kernel.graphs.files.reading import contents, links_in, read, simple_contents

AB = '<node id="a"/><node id="b"/>'
EDGE = '<edge source="a" target="b"'
MTX = "%%MatrixMarket matrix "


def graphml(body, keys=""):
    return f'<graphml>{keys}<graph edgedefault="undirected">{AB}{body}</graph></graphml>'


def gexf(edge, attributes=""):
    return f"<gexf><graph>{attributes}<nodes>{AB}</nodes><edges>{edge}</edges></graph></gexf>"


def key(domain, name, default=""):
    return f'<key id="k" for="{domain}" attr.name="{name}"><default>{default}</default></key>'


def attribute(domain, name, default=""):
    return f'<attributes class="{domain}"><attribute id="0" title="{name}"><default>{default}</default></attribute></attributes>'


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        (graphml(EDGE + "/>", key("node", "weight", -1)), "ab"),
        (graphml(EDGE + '><data key="k">1</data></edge>', key("edge", "J", -1)), "ab"),
        (graphml(EDGE + '><data key="k"><node id="z"/><graph/></data></edge>'), "ab"),
        (gexf(EDGE + "/>", attribute("node", "weight", -1)), "ab"),
        (gexf(EDGE + '><attvalue for="0" value="1"/></edge>', attribute("edge", "J", -1)), "ab"),
        ("graph { subgraph s { a b } c -- subgraph s { } }", "ac bc"),
        ('graph { { edge [J=-1] } a -- b [pos="-1,2" labelangle=-25] }', "ab"),
        ('*Vertices 3\n1 a\n2 b\n3 c\n*Matrix\n0 1\n1\n1 0 0\n1 0 0\n', "ab ac"),
        ("*Vertices 3 1\n*Matrix\n1 1\n*Partition p\n*Vertices 3\n1\n2\n2\n", "12 13"),
        ('{"source": {"0": "a", "1": "b"}, "target": {"1": "c", "0": "b"}}', "ab bc"),
        ('{"0": {"Source": "a", "Target": "b"}, "1": {"Source": "b", "Target": "c"}}', "ab bc"),
        ('{"columns": ["to", "from"], "index": [0, 1], "data": [[1, 2.0], [2, 3.0]]}', "12 23"),
        ('{"schema": {}, "data": [{"index": 0, "u": "a", "v": "b"}]}', "ab"),
        ('{"name": "a", "children": [{"name": "b", "children": [{"name": "c"}]}]}', "ab bc"),
        ('{"edges": ["a"], "a": ["edges"]}', [("a", "edges")]),
    ],
)  # fmt: skip
def test_a_file_is_read_as_its_specification_says_and_without_a_warning(text, edges):
    graph, edges = read(text), edges.split() if isinstance(edges, str) else edges
    assert contents(graph) == simple_contents({end for edge in edges for end in edge}, edges)
    assert not graph.warnings


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("&DI?AO?", "02 04 31 34"),  # the example in nauty's description of digraph6
        (json.dumps({i: {0: i, 1: i + 1} for i in range(4)}), "01 12 23 34"),
        (
            json.dumps({0: dict(enumerate(range(4))), 1: dict(enumerate(range(1, 5)))}),
            "01 12 23 34",
        ),
        ("Edge\na b\nb c\n", "ab bc"),
        ("[[0, 1, 2], [1, 2, 3], [2, 3, 1]]", "01 12 23"),
        (MTX + "coordinate pattern general\n2 2 2\n2 1\n2 1\n", "12"),
    ],
)
def test_a_file_is_not_taken_for_what_it_resembles(text, edges):
    assert contents(read(text))[1] == set(map(frozenset, edges.split()))


@pytest.mark.parametrize(
    "text",
    [
        graphml(EDGE + "/>", key("edge", "J", "-1.0D+00")),
        graphml(EDGE + "/>", key("all", "coupling", -1)),
        graphml(EDGE + '><data key="k">-1</data></edge>', key("edge", "J") + key("node", "age")),
        gexf(EDGE + ' weight="1"/>', attribute("edge", "J_ij", -1)),
        gexf(EDGE + '><attvalue id="0" value="-1"/><attvalue id="0" value="1"/></edge>', attribute("edge", "J")),
        "graph [ edge [ source 1 target 2 J -1 J 1 ] ]",
        "graph [ edge [ source 1 target 2 data [ J -1 ] ] ]",
        "graph { subgraph s { edge [J=-1] } subgraph s { a -- b } }",
        '{"edges": [{"source": 1, "target": 2, "weight": 1, "metadata": {"weight": -1}}]}',
        '{"edges": [{"source": 1, "target": 2, "attributes": {"J": "-1"}}]}',
        '[{"i": 1, "j": 2, "J": -1}]',
        '[[1, 2, 0, {"J": -1}]]',
        "*Vertices 2\n*Edges\n1 2 -1.0D+00\n",
        "p edge 2 1\ne 1 2 -1.0D+00\n",
        MTX + "coordinate real skew-symmetric\n2 2 1\n2 1 1\n",
    ],
)  # fmt: skip
def test_a_negative_coupling_is_found_wherever_it_is_written(text):
    with pytest.raises(NegativeWeightsError):
        read(text)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (graphml('<edge source="a" target="B"/>'), "not declared, such as 'B'"),
        (graphml('<node id="a"/>'), "share an id, such as 'a'"),
        (graphml(EDGE + ' directed="1"/>'), "directions"),
        (graphml(EDGE + '><data key="g"><EdgeLabel>-1</EdgeLabel></data></edge>'), "'label' were ignored"),
        (gexf('<edge source="a" target="B"/>'), "not declared, such as 'B'"),
        (gexf(EDGE + '><attvalue for="0" value="-3"/></edge>', attribute("edge", "lag") + attribute("node", "weight")), "'lag' were ignored"),
        (gexf("</edges></graph><graph><edges>"), "several graphs"),
        ("graph [ node [ id 1 ] node [ id 1 ] ]", "share an id"),
        ('graph { a -- b [label="-1"] }', "'label' were ignored"),
        ("graph { 2a -- b }", "read whole"),
        ("*Vertices 4\n*Edges\n1 2 3 4\n", "*Edgeslist"),
        ("*Vertices 4\n*Edges 2\n1 2\n", "cut off"),
        ("*Vertices 2\n*Edges\n1 2 1 [1-5]\n", "over time"),
        ("*Vertices 2\n*Vector v\n*Network other\n*Vertices 2\n*Edges\n1 2\n", "several networks"),
        ("p edge 3 1\ne 1 2\ne 2 3\ne 1 3\n", "promises 1 edge, but the file has 3"),
        ("p edge 3 2\ne 1 2\n", "cut off"),
        ("p min 2 1\na 1 2 0 4 -7\n", "'column 5' were ignored"),
        ('{"nodes": [1, "1"], "links": []}', "share an id"),
        ('{"nodes": [1, 2, 3], "links": [[0, 1]]}', "places in the list"),
        ('{"links": [[1, 2]], "edges": [[2, 3]]}', "only the first"),
        ('{"a": ["b"], "b": [], "a": ["a"]}', "'a' more than once"),
        ('{"a": ["b", "c"], "b": ["c"]}', "some have no key"),
        ('[{"from": 1, "to": 2, "model": {"J": -1}}]', "'model.J' were ignored"),
    ],
)  # fmt: skip
def test_what_a_reading_leaves_unexplained_is_warned_of(text, doubt):
    assert doubt in " ".join(read(text).warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (graphml('<locator href="other.xml"/>'), "the whole graph in this file"),
        ("graph { a -- b }\nb -- c }", "Line 2: expected nothing after"),
        ("graph { a-b }", "a name in quotes"),
        ("graph [ node [ id 1 ] ]\nedge [ source 1 target 1 ]", "Line 2: expected this edge directly inside"),
        ("graph [ edge [ source 1 target 2 target 3 ] ]", "one 'target'"),
        ("*Vertices 3\n*Matrix\n0 1 1\n1 0 1\n", "Line 2: .* after 2 whole rows"),
        ("*Vertices 2\n*Matrix\n0 1\n1 0\n1 1\n", "Line 5: expected no more than 2 rows"),
        ("*Vertices 3\n*Matrix\n0 1\n1 0 1\n1 1 0 0\n", "Line 4: expected 3 entries"),
        (MTX + "coordinate pattern general\n3 3 1\n1 2\n2 3\n", "Line 4: expected no more entries"),
        (MTX + "array real general\n2 2\n0 1\n1\n1\n0\n", "Line 3: expected one entry"),
        ("p cnf 3 2\n1 2 0\n2 3 0\n", "no other kind of problem"),
        ("Cx\nCx\n1 2\n", "Line 3: expected another graph"),
        (":Cc~~~~cM", "to the end of the line"),
        ('{"nodes": [1, 2], "adjacency": [[{"id": 2}]]}', "for each node"),
        ('{"nodes": [1, 2, 3], "edges": [], "hyperedges": [{"nodes": [1, 2, 3]}]}', "two ends"),
        ('{"gene": {"0": "a"}, "partner": {"0": "b"}}', '"source" and "target".*gene, partner'),
        (json.dumps([{v: int(u != v) for v in range(4)} for u in range(4)]), '"source" and "target"'),
        ('// a note\n{"a": ["b"], "b": ["a"]}', "Line 1: expected valid JSON"),
        ("[[1, 2], [2, 3, 4, 5]]", "in edge 2"),
    ],
)  # fmt: skip
def test_a_file_that_no_reading_explains_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


NESTED = {
    "graphml": lambda n: graphml(EDGE + "/>" + "<a>" * (n - 2) + "</a>" * (n - 2)),
    "gexf": lambda n: gexf(EDGE + "/>" + "<a>" * (n - 3) + "</a>" * (n - 3)),
    "gml": lambda n: "graph [ edge [ source 1 target 2 " + "a [ " * (n - 2) + "]" * n,
    "dot": lambda n: "graph " + "{" * n + "a -- b" + "}" * n,
    "json": lambda n: (
        '{"s": "\\"[[", "edges": [[1, 2]], "a": ' + "[" * (n - 1) + "]" * (n - 1) + "}"
    ),
}


@pytest.mark.parametrize("format", NESTED)
def test_a_hundred_levels_are_allowed_and_no_more(format):
    assert read(NESTED[format](100)).m == 1
    with pytest.raises(InputError, match="limit of 100 levels"):
        read(NESTED[format](101))


def six_bit_size(n):
    return "~" + "".join(chr(63 + (n >> shift & 63)) for shift in (12, 6, 0))


def group(prefix, size):
    return "{" + " ".join(f"{prefix}{i}" for i in range(size)) + "}"


PADDING = "/*" + " " * 10**6 + "*/"
# Each makes a file of at least m edges, the cheapest way that its format allows.
CROWDED = {
    "graph6": lambda m: six_bit_size(n := 12 * int(m**0.5 / 8)) + "~" * (n * (n - 1) // 12),
    "sparse6": lambda m: ":A" + "?" * (m // 3 + 1),
    "dot product": lambda m: f"graph {{ {group('a', n := int(m**0.5) + 1)} -- {group('b', n)} {PADDING} }}",
    "dot products": lambda m: f"graph {{ subgraph s {group('a', 1000)} {'-- subgraph s {}' * (m // 10**6 + 1)} {PADDING} }}",
    "dot chain": lambda m: "graph { a" + "--b" * m + "}",
    "pajek list": lambda m: "*Vertices 2\n*Edgeslist\n1" + " 2" * m,
    "pajek matrix": lambda m: f"*Vertices {(n := int(m**0.5) + 1)}\n*Matrix\n" + ("1 " * n + "\n") * n,
    "pajek edges": lambda m: "*Vertices 2\n*Edges\n" + "1 2\n" * m,
    "dense mtx": lambda m: MTX + f"array real general\n{(n := int(m**0.5) + 1)} {n}\n" + "1\n" * n * n,
    "dimacs": lambda m: "p edge 2 1\n" + "e 1 2\n" * m,
    "json": lambda m: "[" + "[1,2]," * m + "[1,2]]",
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize(
    ("format", "limits"),
    [
        *((format, PAGE_LIMITS) for format in CROWDED),
        *((format, Limits()) for format in ("graph6", "dot product", "dot products")),
    ],
)
def test_too_many_edges_are_refused_before_any_is_made(format, limits):
    data = CROWDED[format](limits.edges + 1).encode()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"limit .* {limits.edges:,}"):
            links_in(data, limits=limits)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 2 * len(data) + 10**7


@pytest.mark.parametrize("format", CROWDED)
def test_a_file_exactly_at_the_limit_is_read(format):
    data = CROWDED[format](400)
    listed = len(links_in(data).ends)
    m = 21 * 21 if format in ("pajek matrix", "dense mtx") else listed  # mirror images count
    assert len(links_in(data, limits=Limits(vertices=m, edges=m)).ends) == listed
    with pytest.raises(InputError, match="limit"):
        links_in(data, limits=Limits(vertices=m, edges=m - 1))


def test_deep_groups_cost_no_more_memory_than_flat_ones():
    def peak(depth):
        text = "graph {" + "subgraph s {" * depth + group("a", 3000) + "} -- {}" * depth + "}"
        tracemalloc.start()
        links_in(text)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert peak(98) < 2 * peak(1)
