"""Whole checks of chains as students write them. Each is held to `steps`, so no clock decides."""

import math
import pickle
import random

import pytest

import kernel
from benchmarks.student_chains import CORRECT, MISTAKES, Variant
from kernel.programs.examples import metropolis, wolff


@pytest.fixture
def check(tmp_path):
    def check(variant, graph=None, beta=None, **options):
        graph, beta = (variant.graph, 0.4) if variant.graph else (graph, beta)
        options = {"steps": 10_000, "seed": 1} | options
        return kernel.check(variant.write(tmp_path / "mine.py"), graph, beta, **options)

    return check


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "steps"), [("Metropolis, by sweeps", 5_000), ("worm", 30_000), ("checkerboard", 3_000)]
)
def test_a_correct_chain_agrees(check, name, steps):
    report = check(CORRECT[name], steps=steps)
    assert report.stationary == "agrees", report
    for case in report.cases:
        assert abs(case.apparent_beta.value - case.beta) < 4 * case.apparent_beta.stderr


@pytest.mark.slow
def test_the_default_check_goes_on_until_it_knows_enough():
    report = kernel.check(wolff.chain, seed=1, seconds=600)
    assert (report.stationary, report.graph_name, len(report.cases)) == ("agrees", None, 11), report
    assert min(case.steps for case in report.cases) > 12_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "smallest"),
    [
        ("worm, no degree ratio", "star:3"),
        ("Wolff, one chance a vertex", "lollipop:3,1"),
        ("open for periodic", "torus:8"),
    ],
)
def test_the_smallest_failing_case_and_the_cause_are_named(check, name, smallest):
    report = check(MISTAKES[name])
    assert (report.faulty, report.graph_name) == (True, smallest)
    assert MISTAKES[name].words in " ".join(report.findings)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "graph", "words"),
    [
        ("yields only flips", "star:3", "It never stays put"),
        ("only downhill", "star:3", "it never leaves the state"),
        ("last vertex never picked", "grid:2x2", "Vertex 3 never flips"),
        ("worm, tail never jumps", "complete:4", "an end is at vertex 0"),
        ("worm, edges with a direction", "star:3", "which has 4 odd vertices"),
    ],
)
def test_a_symptom_is_measured_and_its_cause_only_guessed(check, name, graph, words):
    measured, *_, guessed = check(MISTAKES[name], graph, 0.4).findings
    assert words in measured
    assert guessed.startswith("A guess: ")


def test_a_missed_neighbour_is_not_blamed_on_a_formula_that_gives_the_same_beta():
    """At β = 0.385, bonds of chance exp(−2β) lower β by a fifth, and so does this."""

    def chain(graph, beta):
        spins = [1] * len(graph)
        while True:
            for v in graph:
                field = sum(spins[u] for u in list(graph[v])[:-1])
                spins[v] = 1 if 2 * random.random() - 1 < math.tanh(beta * field) else -1
            yield spins

    findings = " ".join(kernel.check(chain, "torus:4", 0.385, steps=5_000, seed=1).findings)
    assert "less often than" in findings
    assert "cluster" not in findings


@pytest.mark.slow
def test_a_result_suits_assert_pickle_and_a_notebook():
    report = kernel.check(lambda graph, beta: metropolis.chain(graph, beta / 2), steps=4000, seed=1)
    assert not report
    assert (report.graph_name, report.beta) == ("path:2", 0.4)
    assert abs(report.apparent_beta.value - 0.2) < 4 * report.apparent_beta.stderr < 0.4 - 0.2
    assert "half of the 0.4 asked for. A guess: is the 2 missing" in repr(report)
    assert pickle.loads(pickle.dumps(report)).to_dict() == report.to_dict()
    assert report._repr_html_().count("<tr>") == 1 + len(report.cases)


def test_another_weight_of_closed_states_is_measured_and_can_be_stated(check):
    bias = "ratio *= 2 if v in ends else 1 if ends else 0.5\n        if random.random() <"
    heavier = Variant("worm", (("if random.random() <", bias),))
    report = check(heavier, "lollipop:3,1", 0.4, steps=40_000)
    assert abs(report.closed_weight.value - 2) < 4 * report.closed_weight.stderr
    assert "χ is then 1 + (2)·(open steps)/(closed steps)" in report.findings[0]
    assert check(heavier, "lollipop:3,1", 0.4, steps=40_000, closed_weight=2).stationary == "agrees"


@pytest.mark.slow
def test_closed_loops_alone_are_checked_as_such(check):
    report = check(CORRECT["worm, closed steps only"], "complete:4", 0.5)
    assert (report.stationary, report.kind) == ("agrees", "loops")
    assert "closed loops alone" in report.findings[-1]
    with pytest.raises(kernel.InputError, match="path:3 has none"):
        check(CORRECT["worm, closed steps only"], "path:3", 0.8)


def test_random_cluster_bonds_are_recognised():
    def bonds(graph, beta):
        for spins in wolff.chain(graph, beta):
            equal = [(u, v) for u, v in graph.edges if spins[u] == spins[v]]
            yield [edge for edge in equal if random.random() > math.exp(-2 * beta)]

    with pytest.raises(kernel.InputError, match="give each cluster a random sign"):
        kernel.check(bonds, "complete:4", 0.4, steps=5_000, seed=1)


def test_a_program_for_the_square_lattice_is_told_to_name_its_graph(check):
    with pytest.raises(kernel.InputError, match=r"mine.py, line \d+.*square lattice.*torus:4"):
        check(CORRECT["checkerboard"]._replace(graph=None), steps=500)


def test_a_chain_that_keeps_its_sign_in_the_cold_agrees(check):
    assert check(CORRECT["Metropolis, in order"], "torus:6", 0.7).stationary == "agrees"


def test_a_chain_that_is_stuck_in_a_valley_is_neither_accused_nor_passed(check):
    opposed = "[1] * len(graph)", "[1] * 12 + [-1] * 12"  # to leave takes some 10⁷ sweeps
    report = check(Variant("metropolis", (opposed,)), "barbell:12,0", 0.33, steps=15_000)
    assert report.stationary == "undecided"
    assert "stuck in one valley" in report.findings[1]


def test_too_little_evidence_is_undecided():
    def brief(graph, beta):
        yield from [[1] * len(graph)] * 50

    report = kernel.check(brief, seed=1)
    assert (report.stationary, report.faulty) == ("undecided", False)
    assert report.warnings == ("The generator ended, after 50 states.",)


def test_a_check_can_be_stopped():
    report = kernel.check(wolff.chain, progress=lambda _: True)
    assert (report.stationary, report.findings) == ("undecided", ("The check was stopped early.",))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"beta": "critical"}, "needs a graph"),
        ({"steps": 10, "seconds": 1}, "steps= or seconds="),
        ({"seconds": 0}, "must be positive"),
        ({"closed_weight": "n"}, "such as 2, 1/2 or 2/n"),
        ({"graph": "torus:200"}, "at most 40,000 edges"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(kernel.InputError, match=words):
        kernel.check(wolff.chain, **options)


def test_a_warning_from_the_chain_is_reported_by_its_words():
    def overflowing(graph, beta):
        import numpy as np

        np.int8(100) * np.int8(2)
        yield [1] * len(graph)

    result = kernel.check(overflowing, "path:2", beta=0.4, steps=100, seed=1)
    assert "RuntimeWarning: overflow" in " ".join(result.warnings)
