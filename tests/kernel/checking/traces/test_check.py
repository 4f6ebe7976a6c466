import math
import random
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binom

import kernel
from benchmarks.checking import our_trace
from benchmarks.plain_worm import KINDS, plain_trace
from kernel.chains.worm.faults import FAULTS
from kernel.checking.traces import tally
from kernel.checking.traces.check import check_trace
from kernel.checking.traces.reading import Trace, read_trace
from kernel.graphs.graph import Limits
from kernel.model import Model
from tests.oracles import SIGMAS, odd_vertices, papers_transitions

LOLLIPOP = kernel.load_graph("lollipop:4,3")


def test_the_tally_expects_what_the_papers_matrix_does():
    trace = plain_trace(LOLLIPOP, 0.6, 1500, 1, "lazy")
    sums = tally.Tally(trace, Model(LOLLIPOP, 0.6))
    while sums.rows < len(trace.steps):
        sums.advance(37)
    heights = np.log(LOLLIPOP.degrees) - np.log(LOLLIPOP.degrees).mean()

    def quantities(occupied):
        odd = list(odd_vertices(LOLLIPOP, occupied))
        return np.array([occupied.sum(), not odd, heights[odd].sum(), sums.busy in odd])

    occupied, drifts, flips = np.zeros(LOLLIPOP.m, bool), np.zeros(4), 0
    for stay, edge in zip(np.diff(trace.steps, prepend=0), trace.edges, strict=True):
        chances = papers_transitions(LOLLIPOP, 0.6, occupied)
        after = np.array([quantities(state) for state in occupied ^ np.eye(LOLLIPOP.m, dtype=bool)])
        drifts += stay * chances @ (after - quantities(occupied))
        flips += stay * chances.sum()
        occupied[edge] ^= True
    assert sums.blocks[:, tally.EDGE_DRIFT : tally.BUSY_DRIFT + 1].sum(axis=0) == pytest.approx(
        drifts
    )
    assert sums.moves[: tally.KINDS, tally.EXPECTED].sum() == pytest.approx(flips)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_correct_worms_are_rarely_accused(kind):
    traces = (plain_trace(LOLLIPOP, 0.5, 10**5, seed, kind) for seed in range(100))
    reports = [check_trace(trace, LOLLIPOP, 0.5) for trace in traces]
    allowed = binom.isf(1e-4, len(reports), 0.01)
    moves = "agrees" if kind == "lazy" else "differs"
    assert sum((r.stationary, r.transitions) != ("agrees", moves) for r in reports) <= allowed
    assert ("not lazy" in str(reports[0].findings)) == (kind != "lazy")
    assert ("Only one end" in str(reports[0].findings)) == (kind == "one end")


@pytest.mark.parametrize("fault", FAULTS)
def test_every_fault_is_caught(fault):
    report = check_trace(our_trace(LOLLIPOP, 0.4, 10**6, 1, fault), LOLLIPOP, 0.4)
    assert (report.valid, report.faulty, report.transitions) == (True, True, "differs")


def test_a_gross_fault_shows_even_when_batches_are_correlated():
    first = our_trace(LOLLIPOP, 0.1, 10**6, 1, "pinned-end")
    # A clock that slows down makes every average creep from one batch to the next.
    stays = np.diff(first.steps, prepend=0) ** (1 + first.steps / 10**7)
    trace = Trace(np.cumsum(np.ceil(stays).astype(int)), first.edges)
    assert check_trace(trace, LOLLIPOP, 0.1).faulty


def test_a_cold_start_is_not_called_a_fault():
    torus = kernel.load_graph("torus:64")
    assert check_trace(our_trace(torus, 0.44, 10**5, 1), torus, 0.44).stationary == "undecided"


def test_a_missing_degree_ratio_is_put_in_words():
    star, x = kernel.load_graph("star:5"), math.tanh(0.5)
    trace = our_trace(star, 0.5, 10**6, 1, "no-degree-ratio")
    found = re.search(
        r"Adding an edge toward a vertex of lower degree is accepted (\S+) of the time; "
        r"the rule gives 1.0\.",
        " ".join(check_trace(trace, star, 0.5).findings),
    )
    # Rounding, and the error of a count of at least 10,000 flips.
    assert float(found[1]) == pytest.approx(x, abs=0.005 + SIGMAS * x / 100)


@pytest.mark.parametrize("steps", [1, 10, 1000])
def test_a_short_trace_is_undecided(steps):
    report = check_trace(our_trace(LOLLIPOP, 0.4, steps, 1), LOLLIPOP, 0.4)
    assert (report.stationary, report.transitions, report.faulty) == (*["undecided"] * 2, False)


@pytest.mark.parametrize("beta", [1e-100, 0.4, 50])
def test_extreme_steps_and_temperatures_give_a_report(beta):
    trace = Trace(np.array([1, 2, 10**18]), np.array([0, 0, 0]))
    assert check_trace(trace, LOLLIPOP, beta).transitions == "differs"
    assert check_trace(our_trace(LOLLIPOP, 0.4, 10**5, 1), LOLLIPOP, beta).faulty == (beta != 0.4)


def test_a_long_run_stands_in_for_exact_values():
    graph = kernel.load_graph("regular:3,300")
    report = check_trace(plain_trace(graph, 0.3, 10**6, 1, "lazy"), graph, 0.3)
    assert report.stationary == "agrees"
    assert "long run" in report.findings[0]


def test_the_python_in_the_docs_writes_a_correct_trace(tmp_path, monkeypatch):
    page = (Path(__file__).parents[4] / "docs" / "traces.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    random.seed(1)
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    trace = read_trace(Path("mine.csv").read_bytes(), LOLLIPOP, Limits())
    assert check_trace(trace, LOLLIPOP, 0.4).stationary == "agrees"
