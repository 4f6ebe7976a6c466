"""A message names each option as its reader would write it."""

import ast
import re
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given, strategies as st

import kernel
from kernel.errors import quoted
from kernel.text.wording import with_keywords

PIECES = st.sampled_from(["'", '"', "\\", " ", "a", "--steps", "use --format adjlist", "\n"])


@given(st.lists(PIECES).map("".join), st.lists(PIECES).map("".join))
def test_quoted_text_is_never_rewritten(first, second):
    frame = f"The edges' ends {quoted(first)} and the graph's {quoted(second)} need "
    assert with_keywords(frame + "--burn-in 0.") == frame + "burn_in=0."


@pytest.mark.parametrize("call", [kernel.estimate, kernel.exact, kernel.bounds, kernel.fpras])
@pytest.mark.parametrize(
    "graph", [nx.Graph([(0, 1), (1, 2), (3, 4)]), nx.Graph([(0, 1), (1, 2, {"weight": -1})])]
)
def test_advice_in_python_works_when_followed(call, graph):
    with pytest.raises(kernel.InputError) as refusal:
        call(graph, 0.5)
    advice = re.search(r"kernel\.load_graph\(….*?\)", str(refusal.value))[0]
    assert eval(advice.replace("…", "graph"), {"kernel": kernel, "graph": graph}).n == 3


def test_a_warning_names_a_keyword_in_python_and_a_flag_in_a_terminal(worm, tmp_path):
    (path := tmp_path / "a.csv").write_text(",a,b,c\na,0,1,1\nb,1,0,1\nd,1,1,0\n")
    for result in (kernel.load_graph(path), kernel.exact(path, 1), kernel.bounds(path, 1)):
        assert 'format="matrix-by-label"' in " ".join(result.warnings)
    for line in ("graph", "exact --beta 1", "bounds --beta 1", "estimate --beta 1 --steps 800"):
        assert "--format matrix-by-label" in " ".join(worm(f"{line} --json", path).json["warnings"])


def test_other_options_are_named_in_the_same_way(worm):
    with pytest.raises(kernel.InputError, match="Lower burn_in=, or raise steps="):
        kernel.estimate("path:3", 1, steps=80, burn_in=90)
    refusal = worm("estimate path:3 --beta 1 --steps 80 --burn-in 90").err
    assert "Lower --burn-in, or raise --steps" in refusal
    with pytest.raises(kernel.InputError, match="no vertex '--steps'"):
        kernel.exact("path:3", 1, pairs=[("--steps", 0)])


@pytest.mark.parametrize(
    "line",
    [
        "bounds path:3 --beta 0,44 --epsilon 0,2 --delta 0,1",
        "estimate path:3 --beta 0,44 --rel-error 0,2 --confidence 0,9 --seed 1",
        "fpras path:2 --beta 0,44 --epsilon 0,9 --eta 0,4 --seed 1",
        "sweep path:3 --beta 0,44 --steps 800 --seed 1",
        "sweep path:3 --beta 0,5:1,5:2 --steps 800 --seed 1",
    ],
)
def test_a_decimal_comma_is_a_point(worm, line):
    with_comma, with_point = (worm(f"{text} --json") for text in (line, line.replace(",", ".")))
    assert with_comma.status == 0
    untimed = re.compile(r'"seconds": [^,]*')
    assert untimed.sub("", with_comma.out) == untimed.sub("", with_point.out)


def test_a_list_of_betas_is_not_taken_for_one_number(worm):
    assert kernel.exact("path:3", "0,44").beta == 0.44
    assert "one β or two" in worm("sweep path:3 --beta 1,2").err
    assert "not '0.3,0.4'" in worm("sweep path:3 --beta 0.3,0.4").err


@pytest.mark.parametrize("folder", ["checking", "programs"])
def test_what_is_said_of_a_chain_has_no_markdown(folder):
    """Neither the page nor a terminal would render it."""
    nodes = [
        node
        for file in (Path(kernel.__file__).parent / folder).rglob("*.py")
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8")))
    ]
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
    assert constants
    assert [text for text in constants if "`" in str(text)] == []
