"""A check says no more than it saw, of programs and logs like those that students write."""

import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest

import kernel
from benchmarks.plain_spins import as_csv, plain_log
from kernel.checking import check_and_locate
from kernel.checking.boundaries import textbook_lattice
from kernel.model import Model
from kernel.programs import Runner
from kernel.programs.examples import metropolis

STUDENTS = Path(__file__).with_name("students")


@pytest.fixture
def student(tmp_path):
    def write(name, old="", new=""):
        text = (STUDENTS / f"{name}.py.txt").read_text("utf-8")
        assert old in text
        (tmp_path / "mine.py").write_text(text.replace(old, new), encoding="utf-8")
        return tmp_path / "mine.py"

    return write


def check_log(name, graph="torus:6", beta=0.4):
    return kernel.check(STUDENTS / f"{name}.csv.gz", graph, beta)


def headline(report):
    return report.summary().notes[-1]


def guesses(report):
    return [finding for finding in report.findings if finding.startswith("A guess")]


def own_lattice(shape, factor=2):
    """Return a heat bath on a periodic array, which ignores the graph that it is handed."""

    def chain(graph, beta):
        sites = np.arange(math.prod(shape)).reshape(shape)
        rolls = [np.roll(sites, by, axis).ravel() for axis in range(sites.ndim) for by in (1, -1)]
        near, spins = np.transpose(rolls).tolist(), [1] * sites.size
        while True:
            for v, around in enumerate(near):
                field = factor / 2 * beta * sum(spins[u] for u in around)
                spins[v] = 1 if 2 * random.random() - 1 < math.tanh(field) else -1
            yield spins

    return chain


def textbook_states(shape, beta):
    """Return the energy, the magnetisation and the chance of every state of a periodic array."""
    spins = np.array(list(itertools.product((1, -1), repeat=math.prod(shape)))).reshape(-1, *shape)
    axes = tuple(range(1, spins.ndim))
    energy = -sum((spins * np.roll(spins, 1, axis)).sum(axis=axes) for axis in axes)
    weights = np.exp(-beta * energy)
    return energy, spins.sum(axis=axes), weights / weights.sum()


@pytest.mark.slow
def test_a_run_that_looks_suspicious_goes_on_and_is_not_passed(student):
    report = kernel.check(student("wrong_wrap"), "torus:8", "critical", steps=5000, seed=1)
    assert report.stationary != "agrees"
    assert 5000 < report.cases[0].steps <= 15_000


@pytest.mark.slow
def test_a_check_that_runs_out_of_time_passes_nothing(monkeypatch):
    """The clock here is the chain's count of states, so that it runs out at a known place."""
    graph, clock = kernel.load_graph("torus:4"), [0]
    monkeypatch.setattr("time.thread_time", lambda: 0)
    with Runner(metropolis.chain) as runner:
        take = runner.take

        def counted_take(count, seconds, every):
            states = take(min(count, 100), None, every)
            clock[0] += len(states) * every
            return states

        runner.take, runner.spent = counted_take, lambda: clock[0]
        brief, longer = (
            check_and_locate(runner, Model(graph, 0.3), 1, 6000, None, k)[0] for k in (1, 4)
        )
    assert 1500 < brief.cases[0].samples < brief.samples_needed < longer.cases[0].samples
    assert (brief.stationary, longer.stationary) == ("undecided", "agrees")
    assert "No fault" not in headline(brief) + repr(brief)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "change", "graph", "words"),
    [
        ("one_neighbour_lost", ("", ""), "torus:4", "one neighbour along that index left out of"),
        ("one_neighbour_lost", ("h = ", "h = s[x][y - 1] + "), "torus:4", "another taken twice"),
        ("zero_one_energy", ("", ""), None, "bits, 0 and 1"),
        ("zero_one_energy", ("b[u] for", "2 * b[u] for"), "grid:3x3", "bits, 0 and 1"),
    ],
)
def test_a_cause_that_the_states_pick_out_is_the_only_guess(student, name, change, graph, words):
    report = kernel.check(student(name, *change), graph, graph and 0.4, steps=20_000, seed=1)
    [guess] = guesses(report)
    assert (report.faulty, words in guess) == (True, True)


def test_the_textbook_program_of_two_by_two_is_right(student):
    report = kernel.check(student("right_2x2"), "torus:2", temperature=2.4, steps=50_000, seed=1)
    assert (report.stationary, report.graph.m, report.warnings) == ("agrees", 8, ())
    assert "textbook lattice of 8 bonds" in headline(report)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("chain", "spec", "verdict", "bonds"),
    [
        (own_lattice((2, 4)), "torus:2x4", "agrees", 16),
        (own_lattice((2, 2, 2)), "torus:2x2x2", "agrees", 24),
        (own_lattice((2, 4), factor=1), "torus:2x4", "differs", 16),
        (own_lattice((2, 2), factor=1), "torus:2", "undecided", 4),
        (metropolis.chain, "torus:2", "agrees", 4),
        (lambda graph, beta: metropolis.chain(graph, 2 * beta), "torus:2", "differs", 4),
    ],
)
def test_a_side_of_two_is_judged_by_the_bonds_that_the_chain_means(chain, spec, verdict, bonds):
    report = kernel.check(chain, spec, 0.2, steps=20_000, seed=1)
    assert (report.stationary, report.graph.m) == (verdict, bonds), report


def test_a_lattice_that_is_stored_the_other_way_round_is_named(student):
    with pytest.raises(kernel.InputError, match="Check it on torus:6x4"):
        kernel.check(student("right_4_by_6"), "torus:4x6", 0.4, steps=100_000, seed=1)
    with pytest.raises(kernel.InputError, match="Check it on torus:3x2"):
        kernel.check(own_lattice((3, 2)), "torus:2x3", 0.3, steps=20_000, seed=1)


def test_the_textbook_log_of_two_by_two_is_right():
    report = check_log("right_2x2", "torus:2", 1 / 2.4)
    assert report.stationary == "agrees"
    assert report.readings["energy"].truth.value == pytest.approx(-1.64357, abs=5e-6)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(2, 2), (2, 3), (5, 2), (2, 2, 2)])
def test_a_log_with_doubled_bonds_is_compared_with_their_exact_values(shape):
    spec, n = f"torus:{'x'.join(map(str, shape))}", math.prod(shape)
    energy, magnetisation, chances = textbook_states(shape, 0.25)
    rows = np.random.default_rng(1).choice(len(chances), 20_000, p=chances)
    log = as_csv(E=energy[rows], M=magnetisation[rows])
    report = kernel.check(log, spec, 0.25)
    assert report.stationary == "agrees"
    assert report.readings["energy"].truth.value == pytest.approx(chances @ energy / n)
    assert report.readings["chi"].truth.value == pytest.approx(chances @ magnetisation**2 / n)
    assert "2 missing" in guesses(kernel.check(log, spec, 0.5))[0]
    simple = plain_log(kernel.load_graph(spec), 0.25, 20_000, 1)
    assert "the simple graph" in headline(kernel.check(as_csv(E=simple[0]), spec, 0.25))


@pytest.mark.slow
@pytest.mark.parametrize(("spec", "verdict"), [("torus:2", "agrees"), ("torus:2x3", "undecided")])
def test_a_worm_on_doubled_bonds_is_not_called_faulty(spec, verdict):
    bonds, rng = textbook_lattice(kernel.load_graph(spec)).edges.tolist(), random.Random(1)
    n = np.max(bonds) + 1
    near = [[(k, sum(e) - v) for k, e in enumerate(bonds) if v in e] for v in range(n)]
    rows, occupied, head, tail, x = ["step,u,v"], set(), 0, 0, math.tanh(0.3)
    for step in range(1, 100_000):
        if head == tail:
            head = tail = rng.randrange(n)
        bond, v = rng.choice(near[head])
        if bond in occupied or rng.random() < x:
            rows.append(f"{step},{head},{v}")
            occupied, head = occupied ^ {bond}, v
    trace = "\n".join(rows).encode()
    assert kernel.check(trace, spec, 0.3).stationary == verdict
    assert kernel.check(trace, spec, 0.4).faulty


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model", "verdict", "words"),
    [
        ("epsilon_doubled", (), "differs", "counted twice in the energy"),
        ("beta_times_doubled_energy", (), "differs", "2βE"),
        ("m_over_side", (), "undecided", "divided by the side L"),
        ("stripe", ("torus:24", 1), "undecided", "stripe"),
    ],
)
def test_a_log_gets_the_one_guess_that_its_evidence_picks_out(name, model, verdict, words):
    report = check_log(name, *model)
    [guess] = guesses(report)
    assert (report.stationary, words in guess) == (verdict, True)


def test_slips_that_give_the_same_log_are_not_chosen_between():
    energy = plain_log(kernel.load_graph("torus:6"), 0.5, 5000, 1)[0]
    report = kernel.check(as_csv(e=energy / 72), "torus:6", 0.5)  # βE is half of E
    assert (report.faulty, guesses(report)) == (True, [])
    assert "cannot tell 2 slips apart" in repr(report)


def test_a_column_that_was_not_read_or_tested_is_in_the_headline():
    assert "'M' could not be tested" in headline(check_log("m_over_side"))
    energy, magnetisation = plain_log(kernel.load_graph("torus:6"), 0.4, 5000, 1)
    for title, values in (("werte", 2 * energy), ("epsilon", np.full(5000, 0.01))):
        log = as_csv(sweep=np.arange(5000), M=magnetisation, **{title: values})
        assert headline(kernel.check(log, "torus:6", 0.4)) == (
            f"No fault was found in what was tested. The column '{title}' was not read."
        )
    said = headline(kernel.check(b"step,u,v,weight\n1,0,1,0.5\n", "path:3", 0.4))
    assert said.startswith("Undecided")
    assert said.endswith("The column 'weight' was not read.")


def test_a_log_that_is_over_three_errors_off_is_not_passed():
    log = as_csv(E=plain_log(kernel.load_graph("torus:4"), 0.3, 20_000, 1)[0])
    fitted = kernel.check(log, "torus:4", 0.3).apparent_beta
    verdicts = [
        kernel.check(log, "torus:4", fitted.value + errors * fitted.stderr).stationary
        for errors in (2, 3.25, 5)
    ]
    assert verdicts == ["agrees", "undecided", "differs"]


def test_steps_with_their_thousands_marked_are_one_run():
    report = check_log("thousands")
    assert (report.stationary, report.rows, report.warnings) == ("agrees", 3000, ())
    energy = plain_log(kernel.load_graph("torus:6"), 0.4, 3000, 1)[0].tolist()
    rows = [f"{10 * row:,};{e}".replace(",", ".") for row, e in enumerate(energy)]
    twice = kernel.check("\n".join(["step;E", *rows, *rows[:2000]]).encode(), "torus:6", 0.4)
    assert (twice.rows, "has 2 runs" in twice.warnings[0]) == (3000, True)


@pytest.mark.parametrize(
    ("title", "cell", "is_read"),
    [
        ("H", "0", False),
        ("field", "0", False),
        ("sweep", "{}", False),
        ("size", "{}", False),
        ("L", "8", False),
        ("seed", "{}", False),
        ("T", "0", False),
        ("beta", "cold", False),
        ("L", "2", True),
        ("seed", "7", True),
        ("T", "2.5", True),
    ],
)
def test_a_column_that_marks_nothing_is_named_as_unread(tmp_path, title, cell, is_read):
    energy, magnetisation, chances = textbook_states((2, 2), 0.4)
    states = np.random.default_rng(1).choice(len(chances), 400, p=chances)
    rows = (f"{k},{cell.format(k)},{energy[s]},{magnetisation[s]}\n" for k, s in enumerate(states))
    (path := tmp_path / "log.csv").write_text(f"step,{title},E,M\n" + "".join(rows))
    said = headline(kernel.check(path, "torus:2", 0.4))
    assert (f"The column '{title}' was not read." in said) != is_read
