"""Correct worms, logged as their authors might choose."""

import io
import re

import networkx as nx
import numpy as np
import openpyxl
import pytest
from scipy.stats import binom

import kernel
from benchmarks.checking import our_trace
from benchmarks.plain_worm import _walk, bond_number_trace, plain_trace
from kernel.checking import UnfitError, check_file, check_trace, read_trace
from kernel.checking.traces.reading import Trace
from kernel.debugger import TraceTimeline
from kernel.graphs import Limits
from kernel.model import Model, load_model
from tests.oracles import SIGMAS

STRIP = kernel.load_graph("torus:3x5")
LOLLIPOP = kernel.load_graph("lollipop:4,3")


def written(trace, graph, header="step,u,v", name=str, shift=0, skip=0):
    rows = zip(trace.steps[skip:].tolist(), graph.edges[trace.edges[skip:]].tolist(), strict=True)
    lines = (f"{step + shift},{name(u)},{name(v)}\n" for step, (u, v) in rows)
    return f"{header}\n{''.join(lines)}".encode()


def occupied_after(trace, graph, rows):
    return np.flatnonzero(np.bincount(trace.edges[:rows], minlength=graph.m) % 2).tolist()


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("step,u,v", lambda v: v + 1),
        ("iter,from,to", lambda v: v % 5 * 3 + v // 5 + 1),
        ("# t i j", str),
        ("step,u,v", lambda v: divmod(v, 5)),
        ("step,u,v", lambda v: f'"[{v % 5 + 1} {v // 5 + 1}]"'),
        ("step,u,v", lambda v: f"CartesianIndex({v // 5 + 1}, {v % 5 + 1})"),
        ("step,u,v", lambda v: tuple(np.array(divmod(v, 5)))),
        ("My worm\nstep,x1,y1,x2,y2", lambda v: f"{v % 5},{v // 5}"),
        ("Step,u_x,u_y,v_x,v_y", lambda v: f"{v // 5 + 1},{v % 5 + 1}"),
        ("step,i,j,ni,nj", lambda v: f"{v // 5}.0,{v % 5}.0"),
    ],
)
def test_each_way_to_name_a_site_gives_the_same_flips(header, name):
    trace = plain_trace(STRIP, 0.4, 3000, 1, "one end")
    found = read_trace(written(trace, STRIP, header, name), STRIP, Limits())
    assert (found.illegal, found.edges.tolist()) == (None, trace.edges.tolist())


@pytest.mark.parametrize(
    ("source", "name"),
    [
        (nx.path_graph(range(1, 6)), str),
        (nx.grid_2d_graph(2, 3), lambda v: f"({v // 3 + 1},{v % 3 + 1})"),
    ],
)
def test_a_graph_with_labels_of_its_own_may_be_counted_the_other_way(source, name):
    graph = kernel.load_graph(source)
    trace = plain_trace(graph, 0.6, 2000, 1, "lazy")
    found = read_trace(written(trace, graph, name=name), graph, Limits())
    assert found.edges.tolist() == trace.edges.tolist()


def test_steps_may_count_from_0_and_rejections_may_have_rows():
    text = b"step,u,v,accepted\n0,0,1,True\n1,1,2,False\n2,1,3,1\n3,0,3,0\n"
    found = read_trace(text, LOLLIPOP, Limits())
    assert (found.steps.tolist(), LOLLIPOP.edges[found.edges].tolist()) == (
        [1, 3],
        [[0, 1], [1, 3]],
    )


def test_a_workbook_is_read_as_its_text_is():
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (("step", "u", "v"), (2, 0, 1), (), (5, 5, 1)):
        book.active.append(row)
    book.save(data)
    assert read_trace(data.getvalue(), LOLLIPOP, Limits()).illegal.startswith("Line 4: '5' and '1'")


@pytest.mark.slow
@pytest.mark.parametrize("spec", ["lollipop:4,3", "torus:6", "star:5"])
def test_the_state_after_a_warm_up_is_inferred(spec):
    graph = kernel.load_graph(spec)
    trace = plain_trace(graph, 0.44, 60_000, 1, "one end")
    for skip in range(1000, 1012):
        # Every other one counts its steps afresh.
        shift = -int(trace.steps[skip - 1]) * (skip % 2)
        found = read_trace(written(trace, graph, skip=skip, shift=shift), graph, Limits())
        assert (found.illegal, found.start.edges.tolist()) == (
            None,
            occupied_after(trace, graph, skip),
        )


@pytest.mark.slow
@pytest.mark.parametrize(("spec", "beta"), [("torus:4", 0.44), ("torus:4", 1.2), ("cycle:4", 1.0)])
def test_a_warm_up_is_not_called_a_fault(spec, beta):
    graph, faults, repeats = kernel.load_graph(spec), 0, 40
    for seed in range(repeats):
        trace = plain_trace(graph, beta, 30_000, seed, "not lazy")
        timeline = TraceTimeline(load_model(graph, beta), trace.steps, trace.edges)
        moves = timeline.proposals(timeline.last)
        # A closed start with steps from 1 is the hardest to tell from the empty set.
        skip = int(np.flatnonzero(moves.mover == moves.other)[50]) + seed % 2
        data = written(trace, graph, skip=skip, shift=-int(trace.steps[skip - 1]))
        faults += check_file(data, graph, beta).faulty
    assert faults <= binom.isf(1e-4, repeats, 0.01)


def test_a_start_that_cannot_be_inferred_is_named_as_the_trouble_and_can_be_stated():
    graph = kernel.load_graph("torus:4")
    trace = plain_trace(graph, 2.5, 60_000, 1, "lazy")
    report = check_file(written(trace, graph, skip=3000), graph, 2.5)
    assert (report.valid, report.stationary) == (True, "undecided")
    assert "after a warm-up" in report.findings[0]

    start = occupied_after(trace, graph, 3000)
    header = "step,u,v" + "".join(f"\n0,{u},{v}" for u, v in graph.edges[start])
    report = check_file(written(trace, graph, header, skip=3000), graph, 2.5)
    assert (report.stationary, report.transitions) == ("agrees", "agrees")
    found = report.trace
    timeline = TraceTimeline(Model(graph, 2.5), found.steps, found.edges, found.start.edges).twin()
    timeline.seek(timeline.last)
    assert np.flatnonzero(timeline.occupied).tolist() == occupied_after(trace, graph, None)


@pytest.mark.slow
def test_no_convention_hides_a_fault():
    trace = our_trace(LOLLIPOP, 0.4, 200_000, 1, "no-degree-ratio")
    report = check_file(written(trace, LOLLIPOP, name=lambda v: v + 1, skip=999), LOLLIPOP, 0.4)
    assert (report.valid, report.stationary, report.closed_weight) == (True, "differs", None)

    lines = written(plain_trace(STRIP, 0.4, 9000, 1, "lazy"), STRIP, skip=300).splitlines()
    del lines[800]
    assert not check_file(b"\n".join(lines), STRIP, 0.4).valid


def test_swapping_x_and_its_inverse_is_not_taken_for_a_full_start():
    trace = plain_trace(STRIP, 0.3, 10**5, 1, "lazy")
    assert check_file(written(trace, STRIP), STRIP, 0.3)
    arrays = STRIP.offsets.astype(int), STRIP.arcs.astype(int)
    flipped = _walk(*arrays, 1 / np.tanh(0.3), 10**5, 1, 0.5, False, 1.0)
    swapped = Trace(np.flatnonzero(flipped >= 0) + 1, flipped[flipped >= 0])
    assert check_file(written(swapped, STRIP), STRIP, 0.3).faulty


@pytest.mark.parametrize(
    ("made_on", "change", "message"),
    [
        ("torus:8", {}, "name no edge"),
        ("torus:4", {}, "fit torus:4x4"),
        ("grid:4x4", {"name": lambda v: f"s{v}"}, "no vertex 's"),
        ("grid:3x3", {"header": "step,u,v\n# graph: grid:3x3"}, "--graph 'grid:3x3'"),
    ],
)
def test_a_trace_of_another_graph_is_bad_input(made_on, change, message):
    graph = kernel.load_graph(made_on)
    data = written(plain_trace(graph, 0.4, 5000, 1, "lazy"), graph, **change)
    with pytest.raises(kernel.InputError, match=message):
        check_file(data, kernel.load_graph("grid:4x4"), 0.4)


def test_other_clocks_and_helical_boundaries_are_bad_input():
    trace = plain_trace(STRIP, 0.4, 5000, 1, "lazy")
    for steps, message in ((trace.steps // 15 + 1, "count sweeps"), (trace.steps % 4000, "again")):
        with pytest.raises(kernel.InputError, match=message):
            check_file(written(Trace(steps, trace.edges), STRIP), STRIP, 0.4)
    helix = kernel.load_graph(nx.circulant_graph(15, (1, 5)))
    with pytest.raises(kernel.InputError, match="helical"):
        check_file(written(plain_trace(helix, 0.4, 5000, 1, "lazy"), helix), STRIP, 0.4)


def test_the_files_own_graph_and_beta_are_offered():
    header = "step,u,v\n# graph: torus:3x5\n# T = 2.5"
    data = written(plain_trace(STRIP, 0.4, 10**5, 1, "lazy"), STRIP, header)
    assert check_file(data, None, None).stationary == "agrees"
    assert check_file(data, kernel.load_graph("torus:3,5"), 0.4).offer is None
    report = check_file(data, STRIP, 0.5)
    assert (report.offer, report.warnings[-1][-11:]) == ((None, 0.4), "--beta 0.4.")
    with pytest.raises(UnfitError) as refusal:
        check_file(data, LOLLIPOP, 0.5)
    assert refusal.value.offer == ("torus:3x5", 0.4)


@pytest.mark.slow
@pytest.mark.parametrize(("weight", "name"), [(1 / 7, "1/7"), (2.0, "2")])
def test_another_weight_of_closed_states_is_measured_and_can_be_declared(weight, name):
    trace = plain_trace(LOLLIPOP, 0.5, 300_000, 1, "one end", weight)
    report = check_trace(trace, LOLLIPOP, 0.5)
    assert report.stationary == "differs"
    assert report.closed_weight.value == pytest.approx(
        weight, abs=SIGMAS * report.closed_weight.stderr
    )
    comment = re.search(r"'(# closed weight: (.*?))'", " ".join(report.findings))
    assert comment[2] == name
    declared = written(trace, LOLLIPOP, f"{comment[1]}\nstep,u,v")
    assert check_file(declared, LOLLIPOP, 0.5).stationary == "agrees"
    assert check_file(declared, LOLLIPOP, 0.6).faulty
    assert kernel.check(written(trace, LOLLIPOP), LOLLIPOP, 0.5, closed_weight=f"{7 * weight}/n")


@pytest.mark.slow
def test_a_worm_with_bond_numbers_is_right_by_their_parity():
    """One right trace in a hundred has an average that is too far off for a pass."""
    traces = [bond_number_trace(LOLLIPOP, 0.6, 200_000, seed) for seed in range(1, 6)]
    reports = [check_trace(trace, LOLLIPOP, 0.6) for trace in traces]
    assert {(report.faulty, report.transitions) for report in reports} == {(False, "differs")}
    undecided = sum(report.stationary == "undecided" for report in reports)
    assert undecided <= binom.isf(1e-4, len(reports), 0.01)


@pytest.mark.parametrize("names_the_target", [True, False])
def test_unmarked_rows_for_rejected_moves_are_no_fault_of_the_worm(names_the_target):
    rng, ring = np.random.default_rng(1), kernel.load_graph("cycle:8")
    head, occupied, lines = 0, set(), ["step,u,v"]
    for step in range(1, 500):
        target = (head + rng.choice([-1, 1])) % 8
        edge = frozenset((head, target))
        accepted = edge in occupied or rng.random() < np.tanh(0.4)
        lines.append(f"{step},{head},{target if accepted or names_the_target else head}")
        if accepted:
            head, occupied = target, occupied ^ {edge}
    with pytest.raises(kernel.InputError, match="add a column 'accepted'"):
        check_file("\n".join(lines).encode(), ring, 0.4)
    if names_the_target:  # with holds between the rows, it may as well be a fault
        spaced = re.sub(r"(?m)^\d+", r"\g<0>0", "\n".join(lines))
        assert "A guess: do rejected" in check_file(spaced.encode(), ring, 0.4).findings[0]
