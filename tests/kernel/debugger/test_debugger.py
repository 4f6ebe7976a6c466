import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, strategies as st

from kernel import InputError, load_graph
from kernel.chains.worm.faults import FAULTS
from kernel.chains.worm.walk import MoveKind
from kernel.debugger.breakpoints import CONDITIONS, Search
from kernel.debugger.explain import Explainer
from kernel.debugger.playback import TraceTimeline
from kernel.debugger.profile import MOVE_KINDS, Profile
from kernel.debugger.timeline import ChainTimeline
from kernel.model import Model, load_model
from kernel.runs.run import Run
from tests.oracles import (
    SIGMAS,
    assert_agrees,
    connected_graphs,
    papers_transitions,
    sum_over_spins,
    to_networkx,
)


def timeline_on(graph, beta=0.5, fault=None):
    return ChainTimeline(Run(load_model(graph, beta), seed=1, fault=fault).walk())


def history(graph, steps):
    """Each step's move, and the odd vertices after it."""
    odd, states = set(), []
    for move in timeline_on(graph).advance(steps, report=steps):
        odd = odd ^ {move.u, move.v} if move.accepted else odd
        states.append((move, odd))
    return states


@pytest.mark.slow
@given(connected_graphs(), st.lists(st.integers(0, 40_000), min_size=1, max_size=6))
def test_a_rewind_gives_the_same_states_and_moves_for_a_chain_and_for_its_trace(source, steps):
    graph = load_graph(source)
    timeline = timeline_on(graph)
    moves = timeline.proposals(50_000)
    trace = TraceTimeline(
        Model(graph, 0.5), moves.step[moves.change != 0], moves.edge[moves.change != 0]
    )
    for step in steps:
        fresh = Run(Model(graph, 0.5), seed=1).walk()
        fresh.advance(step)
        timeline.seek(step)
        trace.seek(step)
        assert timeline.occupied.tolist() == trace.occupied.tolist() == fresh.occupied.tolist()
        ours, again, played = (each.advance(20, report=20) for each in (fresh, timeline, trace))
        assert again == ours
        assert [(m.edge, m.kind, m.chance) for m in played if m.accepted] == [
            (m.edge, m.kind, m.chance) for m in ours if m.accepted
        ]


def test_checkpoints_stay_bounded_and_still_reach_every_step():
    graph = load_graph("torus:4")
    timeline = timeline_on(graph)
    for _ in range(5000):
        timeline.advance(5000)
    assert len(timeline._checkpoints) <= 1024
    fresh = timeline.from_the_start()
    fresh.advance(1_234_567)
    timeline.seek(1_234_567)
    assert timeline.advance(50, report=50) == fresh.advance(50, report=50)


@pytest.mark.parametrize("start", [0, 137, 1000])
@pytest.mark.parametrize("stretch", [7, 5000])
def test_each_breakpoint_stops_at_the_first_step_that_meets_it(start, stretch):
    graph = load_graph("lollipop:4,3")
    states, distance = history(graph, 8000), dict(nx.shortest_path_length(to_networkx(graph)))

    def open_for_exactly(i, steps):
        return (
            all(odd for _, odd in states[i - steps : i + 1])
            and states[i - steps][0].kind is MoveKind.OPEN
            and states[i - steps][0].accepted
        )

    for name, text, meets in (
        ("closes", "", lambda i, move, odd: move.accepted and not odd),
        (
            "reaches",
            "6",
            lambda i, move, odd: (
                move.accepted and (move.v == 6 or (move.kind is MoveKind.OPEN and move.u == 6))
            ),
        ),
        ("flips", "4–3", lambda i, move, odd: move.accepted and {move.u, move.v} == {3, 4}),
        (
            "apart",
            "2",
            lambda i, move, odd: move.accepted and odd and distance[min(odd)][max(odd)] > 2,
        ),
        ("open", "30", lambda i, move, odd: i >= 30 and open_for_exactly(i, 30)),
        ("step", "2,000", lambda i, move, odd: move.step == 2000),
    ):
        timeline = timeline_on(graph)
        timeline.advance(start)
        search = Search(timeline, CONDITIONS[name].make(graph, text))
        found = next(step for _ in range(2000) if (step := search.run(stretch)) is not None)
        expected = next(i for i in range(start, 8000) if meets(i, *states[i]))
        assert found == expected + 1, name


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("flips", "0 6", "No edge"),
        ("flips", "0", "two of"),
        ("reaches", "", "no vertex"),
        ("open", "0", "at least 1"),
    ],
)
def test_a_bad_breakpoint_names_its_cause(name, text, cause):
    with pytest.raises(InputError, match=cause):
        CONDITIONS[name].make(load_graph("lollipop:4,3"), text)


@pytest.mark.slow
@given(connected_graphs(), st.floats(0.1, 2))
def test_the_explained_chances_are_the_papers_and_balance(source, beta):
    graph = load_graph(source)
    timeline = timeline_on(graph, beta)
    explainer = Explainer(load_model(graph, beta), timeline.worms.rule)
    for _ in range(25):
        truth = papers_transitions(graph, beta, timeline.occupied)
        options = explainer.options(timeline.occupied, timeline.ends)
        assert np.bincount(options.edges, options.chances, graph.m) == pytest.approx(truth)
        (move,) = timeline.advance(1, report=1)
        if move.kind is not MoveKind.HOLD:
            assert explainer.balance(move).forward == pytest.approx(truth[move.edge])
            assert explainer.balance(move).holds


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_detailed_balance_exposes_the_faults_that_change_the_moves(fault):
    graph = load_graph("lollipop:4,3")
    timeline = timeline_on(graph, fault=fault)
    explainer = Explainer(Model(graph, 0.5), timeline.worms.rule, timeline.worms.pin)
    moves = [move for move in timeline.advance(500, report=500) if move.kind is not MoveKind.HOLD]
    assert all(move.accepted == (move.draw < move.chance) for move in moves)
    assert all(explainer.balance(move).holds for move in moves) == (fault == "accepted-only")


def chi_with(fault, spec):
    run = Run(load_model(spec, 0.5), seed=1, fault=fault)
    run.advance(10**6)
    assert run.result().reliable
    return run.result().chi


@pytest.mark.slow
@pytest.mark.parametrize("fault", FAULTS)
def test_each_fault_settles_on_a_wrong_value_and_two_hide_on_a_torus(fault):
    for spec in ("lollipop:4,3", "torus:3"):
        chi, exact = chi_with(fault, spec), sum_over_spins(load_graph(spec), 0.5).chi
        hides = spec == "torus:3" and fault in ("no-degree-ratio", "pinned-end")
        assert (abs(chi.value - exact) < SIGMAS * chi.stderr) == hides, (spec, chi, exact)
        if fault == "accepted-only":
            assert chi.value > exact


def test_beta_in_place_of_x_samples_the_colder_model():
    colder = sum_over_spins(load_graph("lollipop:4,3"), math.atanh(0.5))
    assert_agrees(chi_with("beta-for-x", "lollipop:4,3"), colder.chi)


def test_the_profile_counts_what_the_moves_did():
    graph = load_graph("barbell:4,2")
    states = history(graph, 30_000)
    last_flip = max(move.step for move, _ in states if move.accepted)
    profile = Profile(graph, timeline_on(graph))
    profile.extend(11_111)
    profile.extend(30_000 - 11_111)
    summary = profile.summary()
    flips = [move for move, _ in states if move.accepted]
    assert summary.counts.flips.tolist() == np.bincount([move.edge for move in flips]).tolist()
    ends = [v for move, odd in states if move.step < last_flip for v in odd]
    assert summary.counts.visits.tolist() == np.bincount(ends).tolist()
    assert summary.counts.excursions.sum() == sum(move.kind is MoveKind.CLOSE for move in flips)
    assert summary.counts.partings[1] == sum(move.kind is MoveKind.OPEN for move in flips)
    at, edges = summary.trace_steps[-1], summary.trace_edges[-1]
    assert edges == sum(1 if move.adds else -1 for move in flips if move.step <= at)


def test_the_profile_shows_why_a_star_is_slow():
    graph = load_graph("star:20")
    profile = Profile(graph, timeline_on(graph))
    profile.extend(10**6)
    summary, kind = profile.summary(), MOVE_KINDS.index("removing, to higher degree")
    chance, tries = 1 / (20 * math.tanh(0.5)), summary.counts.proposed[kind]
    assert abs(summary.acceptance()[kind] - chance) < SIGMAS * math.sqrt(chance / tries)
    assert summary.stickiest_vertex()[0] != 0
