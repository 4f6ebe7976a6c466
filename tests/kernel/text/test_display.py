import io
import re
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import networkx as nx
import pytest

import kernel
from kernel import Estimate

AWKWARD = ["<img src=x>", "$a_1$ & 'b'", r"\(c\) \begin{d}\end{d}", "\x1b[2J\u202e\ud800"]


def texts(shown):
    """The HTML's runs of text, each of which a notebook searches for formulas."""
    root = ElementTree.fromstring(shown._repr_html_())
    assert {each.tag for each in root.iter()} <= {
        *("div", "b", "span", "table", "thead", "tbody", "tr", "th", "td")
    }
    return list(root.itertext())


def pretty(shown):
    """As IPython does it, which looks in the class itself before it settles for a repr."""
    out = io.StringIO()
    vars(type(shown))["_repr_pretty_"](shown, SimpleNamespace(text=out.write), False)
    return out.getvalue()


def displays(shown):
    return "".join(texts(shown)), pretty(shown), str(shown)


def test_a_result_shows_its_errors_bands_and_verdict():
    result = kernel.estimate("petersen", 0.5, steps=10**6, pairs=[(0, 9)], seed=1, confidence=0.9)
    for text in displays(result):
        for each in (result.chi, result.energy, result.g[0, 9], result.tau_int):
            assert str(each) in text
        assert f"{result.chi.low:.6g} to {result.chi.high:.6g}" in text
        for part in ("g(0, 9)", "90% band", "seed 1", f"Verdict: {result.verdict}"):
            assert part in text


def test_a_run_with_nothing_to_show_says_so():
    result = kernel.estimate("torus:2x8", 0.5, steps=0, seed=1)
    assert len(result.warnings) == 2
    for text in displays(result):
        assert "not seen yet" in text
        assert "None" not in text
        assert all(warning in text for warning in result.warnings)


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(139.2431, 1.38, 136.6, 141.9), "139.2 ± 1.4 (band 136.6 to 141.9)"),
        (Estimate.exactly(1.0), "1"),
        (Estimate(2.5), "2.5 (no error yet)"),
        (Estimate(), "not seen yet"),
    ],
)
def test_an_estimate_is_one_line(estimate, text):
    assert "".join(texts(estimate)) == pretty(estimate) == text


def test_bounds_too_long_for_python_to_print_are_shown():
    for text in displays(kernel.bounds("grid:3x3", 0.01, k=5000)):
        assert "1,259,712" in text
        assert re.search(r"samples_g\s*\d\.\de100\d\d", text)


def test_exact_values_show_only_what_was_asked_for():
    for text in displays(kernel.exact("torus:64", "critical")):
        assert "not known" in text
        assert "out of reach" in text
        assert "t_rel" not in text
    found = kernel.exact("cycle:3", 0.5, spectrum=True, congestion=True)
    for text in displays(found):
        assert all(part in text for part in ("t_rel", f"{found.phi:.10g}", "most loaded"))


def test_an_approximation_shows_its_work():
    found = kernel.fpras("path:2", 0.5, eta=0.3, seed=1)
    for text in displays(found):
        assert all(part in text for part in (f"{found.value:.7g}", "247,808", "median of 13"))


def test_names_and_warnings_are_neither_markup_nor_formulas():
    graph = kernel.load_graph(nx.cycle_graph(AWKWARD))
    pairs = [AWKWARD[:2], AWKWARD[2:]]
    result = kernel.estimate(graph, 0.5, steps=1000, pairs=pairs, seed=1)
    exact = kernel.exact(graph, 0.5, pairs, congestion=True)
    warned = replace(result, g={}, warnings=tuple(AWKWARD))
    for shown in (graph, result, exact, warned):
        assert all(len(run) == 1 for run in texts(shown) if "$" in run or "\\" in run)
        for text in displays(shown):
            assert AWKWARD[0] in text
            assert AWKWARD[1] in text
            assert text.replace("\n", "").isprintable()


def test_many_long_names_make_a_short_display():
    names = [f"{'long' * 500}{k}" for k in range(100)]
    graph = kernel.load_graph(nx.cycle_graph(names))
    exact = kernel.exact(graph, 0.5, [(names[0], name) for name in names])
    assert all(len(text) < 2000 for shown in (graph, exact) for text in displays(shown))
    assert "88 more of the 100 pairs" in str(exact)
