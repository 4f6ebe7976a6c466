"""Files that look like another kind are read as what they are, or refused with the way out."""

import networkx as nx
import numpy as np
import pytest

from kernel import InputError
from kernel.graphs.files.formats import read_links
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import simplify
from tests.kernel.graphs.files.reading import contents, read, simple_contents

PAW = "1 2\n2 3\n3 1\n3 4\n"
MATRIX = "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n"
LGL = "# 1\n2 1\n3 1\n# 2\n3 1\n# 3\n4 1\n"


def paw(a, b, c, d):
    return simple_contents((a, b, c, d), [(a, b), (b, c), (c, a), (c, d)])


def read_as(format, text):
    return simplify("file", read_links("file", text.encode(), Limits(), format))


@pytest.mark.parametrize(
    ("name", "text", "names"),
    [
        ("g", f"dl n=4 format=edgelist1\ndata:\n{PAW}", "1234"),
        ("g", f"DL\nN = 4\nFORMAT = EDGELIST1\nLABELS:\nw,x\ny,z\nDATA:\n{PAW}", "wxyz"),
        ("g", "dl n=4, format=el1\nlabels embedded:\ndata:\na b 2\nb c\nc a\nc d\n", "abcd"),
        ("g", "dl n=4 format=nodelist1\ndata:\n1 2 3\n3 2 4\n", "1234"),
        ("g", f"dl n=4\nlabels:\nn x y z\ndata:\n{MATRIX}", "nxyz"),
        ("g", "dl n=4 format=lowerhalf\ndata:\n0\n1 0\n1 1 0\n0 0 1 0\n", "0123"),
        ("g", "*Tie data\nfrom to\n" + PAW, "1234"),
        ("g.lgl", LGL, "1234"),
        ("g.lgl", "# a\nb\nc\n# c\nb\nd\n", "abcd"),
        ("g.lgl", PAW, "1234"),
        ("g", "# 1\n1 2\n1 3\n# 2\n2 3\n# 3\n3 4\n", "1234"),
        ("g", "# triangle\n1 2\n2 3\n3 1\n# tail\n3 4\n", "1234"),
        ("g.tgf", "#\na b a long road\nb c\nc a\nc d\n", "abcd"),
        ("g.tgf", PAW, "1234"),
        ("g.sif", PAW, "1234"),
        ("g", "a) b)\nb) c)\nc) a)\nc) d)\n", ("a)", "b)", "c)", "d)")),
        ("g", "p paw-01 4 4\ne 1 2\ne 2 3\ne 3 1\ne 3 4\n", "1234"),
        ("g", "c a paw\np paw01 4 4\n1 2 1\n2 3 1\n3 1 1\n3 4 1\n", "1234"),
        ("g", "None hub\nhub 12\n12 None\n12 13\n", ("None", "hub", "12", "13")),
        ("g", "0.5 1 1 0\n1 0.25 1 0\n1 1 0.5 1\n0 0 1 0.1\n", "0123"),
        ("g.s6", ":CcM~~~\n# a paw\n", None),
    ],
)
def test_it_is_read_as_what_it_is(name, text, names):
    decoded = nx.from_sparse6_bytes(b":CcM")
    wanted = paw(*names) if names else simple_contents(decoded, decoded.edges)
    assert contents(read(text, name)) == wanted


def test_lgl_with_no_suffix_is_refused_with_both_readings():
    with pytest.raises(InputError, match=r"--format lgl.*--format edgelist"):
        read(LGL)
    assert contents(read_as("lgl", LGL)) == paw(*"1234")


@pytest.mark.parametrize(
    "text",
    [
        "({}, {(0, 1): 1.0, (1, 2): 1.0})",
        "[{0: 0.0, 1: 0.0}, {(0, 1): 1.0}]",
        "([0, 0, 0], {(0, 1): 1.0, (1, 2): 1.0}, 0.0)",
        "([0, 1, 2], [(0, 1), (1, 2)])",
        "h = {0: 0.0, 1: 0.0}\nJ = {(0, 1): 1.0}\n",
    ],
)
def test_fields_printed_beside_couplings_are_no_edge(text):
    with pytest.raises(InputError, match="edges alone"):
        read(text)


def test_a_small_triangle_of_a_matrix_is_offered_its_format():
    text = "0.1,0.2,0.3,0.4\n0,0.5,0.6,0.7\n0,0,0.8,0.9\n0,0,0,0.1\n"
    try:
        said = " ".join(read(text).warnings)
    except InputError as error:
        said = str(error)
    assert "--format matrix" in said
    assert read_as("matrix", text).m == 6


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("u,v,J\n0,1,-1\n1,0,-1\n1,2,1\n", "has 1 negative weight, so"),
        ("u,v,J\n0,1,-1\n1,2,1\n0,0,-1\n2,2,-1\n", "has 1 negative weight, .*2 negative fields"),
        ("u,v,J\n0,1,1\n0,0,-1\n0,0,-2\n", "has 1 negative weight, but only on self-loops"),
        (str(np.eye(4) - 1), "has 6 negative weights, and no positive"),
        ("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 1\n", "has 1 negative"),
    ],
)
def test_a_refusal_counts_each_edge_once_and_fields_apart(text, counts):
    with pytest.raises(InputError, match=counts):
        read(text)


def test_warnings_count_each_edge_once_and_fields_apart():
    left_out, removed = read("u,v,J\n0,1,1\n1,2,1\n0,2,0\n2,0,0\n1,1,0\n2,2,0.5\n").warnings
    assert left_out.startswith("Left out 1 edge of")
    assert removed == "Removed 2 self-loops, and so 1 field."
