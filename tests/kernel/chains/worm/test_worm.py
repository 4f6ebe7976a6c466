import collections
import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from kernel import load_graph
from kernel.chains import protocol
from kernel.chains.random import random_word
from kernel.chains.worm.rule import Worms, worm_rule
from kernel.chains.worm.walk import MoveKind
from kernel.model import Model, load_model
from kernel.runs.run import Run
from tests.oracles import connected_graphs, odd_vertices, papers_transitions


def test_the_generator_is_splitmix64():
    # The first outputs of Vigna's reference implementation for the seed 1234567.
    words = [random_word(np.uint64(1234567), counter) for counter in (1, 2, 3)]
    assert words == [6457827717110365317, 3203168211198807973, 9817491932198370423]


@pytest.mark.slow
@pytest.mark.parametrize("spec", ["star:4", "lollipop:3,2", "cycle:3", "complete:4"])
def test_one_step_frequencies_match_the_papers_matrix(spec):
    graph, beta = load_graph(spec), 0.6
    counts, state = collections.defaultdict(lambda: np.zeros(graph.m + 1)), 0
    for move in Run(load_model(graph, beta), seed=1).walk().advance(300_000, report=300_000):
        counts[state][move.edge if move.accepted else -1] += 1
        state ^= move.accepted << max(move.edge, 0)
    assert len(counts) == 2 ** (graph.m - graph.n + 1) * (1 + math.comb(graph.n, 2))

    chi_square = freedom = 0
    for state, seen in counts.items():
        flips = papers_transitions(graph, beta, state >> np.arange(graph.m) & 1 == 1)
        expected = seen.sum() * np.append(flips, 1 - flips.sum())
        possible = expected > 0
        assert not seen[~possible].any()
        chi_square += ((seen - expected)[possible] ** 2 / expected[possible]).sum()
        freedom += possible.sum() - 1
    assert stats.chi2.sf(chi_square, freedom) > 1e-4


@pytest.mark.slow
@given(connected_graphs(), st.floats(0.05, 3), st.integers(0, 2**64))
def test_the_reported_moves_rebuild_the_state_and_keep_its_parity(source, beta, seed):
    graph = load_graph(source)
    walk, occupied = Run(load_model(graph, beta), seed=seed).walk(), np.zeros(graph.m, bool)
    for move in walk.advance(1100, report=1100):
        if move.kind is not MoveKind.HOLD:
            assert move.edge == graph.edge_between(move.u, move.v)
            assert move.adds != occupied[move.edge]
            assert move.accepted == (move.draw < move.chance)
            occupied[move.edge] ^= move.accepted
    assert np.array_equal(occupied, walk.occupied)
    assert odd_vertices(graph, occupied) == set(walk.ends or ())


@pytest.mark.slow
@given(connected_graphs(), st.lists(st.integers(0, 30_000), max_size=6), st.integers(1, 9))
def test_a_run_does_not_depend_on_how_it_is_cut(source, cuts, chains):
    graph = load_graph(source)
    whole, pieces = (
        Run(Model(graph, 0.7), seed=5, chains=chains, pairs=[(0, 1)], by_distance=True)
        for _ in range(2)
    )
    whole.advance(100_000)
    for until in (*np.cumsum(cuts).clip(max=100_000).tolist(), 100_000):
        pieces.advance(until)
    for a, b in zip(whole.recorders, pieces.recorders, strict=True):
        for kind in ("totals", "pairs", "shells"):
            assert np.array_equal(*(getattr(r, kind).filled(100_000) for r in (a, b))), kind
        assert all(map(np.array_equal, a.lagged(0), b.lagged(0)))


@given(connected_graphs(), st.integers(1, 8))
def test_a_chain_does_not_depend_on_its_companions(source, chains):
    graph = load_graph(source)
    run = Run(Model(graph, 0.7), seed=2, chains=chains)
    alone = run.walk()
    alone.advance(5000)
    run.advance(5000)
    assert np.array_equal(alone.occupied, run.walk().occupied)


@pytest.mark.parametrize("spec", ["torus:6", "lollipop:4,3"])
def test_the_estimates_count_every_step_of_the_chain_that_is_shown(spec):
    graph, steps = load_graph(spec), 150_000  # long enough to leave the detailed stretches
    run = Run(Model(graph, 0.45), seed=3, chains=1, pairs=[(0, 1)])
    odd, edges, closed, closed_edges, closures, at_pair = set(), 0, 0, 0, 0, 0
    translates = [{v, v - v % 6 + (v + 1) % 6} for v in range(36)] if graph.lattice else [{0, 1}]
    for move in run.walk().advance(steps, report=steps):
        if move.accepted:
            odd ^= {move.u, move.v}
            edges += 1 if move.adds else -1
            closures += not odd
        closed += not odd
        closed_edges += 0 if odd else edges
        at_pair += odd in translates
    run.advance(steps)
    totals = run.recorders[0].totals.filled(steps).sum(axis=(0, 1))
    columns = [protocol.STEPS, protocol.NORM, protocol.ENERGY, protocol.EVENTS]
    assert totals[columns].tolist() == [steps, closed, closed_edges, closures]
    assert run.recorders[0].pairs.filled(steps)[..., -1].sum() == at_pair


def test_the_path_for_regular_graphs_makes_the_same_moves_as_the_general_one():
    rule = worm_rule(load_model("torus:5", 0.4))
    batches = [Worms(r, 1, range(4)) for r in (rule, rule._replace(common_degree=0))]
    for batch in batches:
        batch.advance(50_000)
    assert batches[0].occupied.any()
    assert np.array_equal(batches[0].occupied, batches[1].occupied)


def test_steps_and_proposals_are_counted_in_64_bits():
    def after(start):
        worms = Worms(worm_rule(load_model("torus:8", 0.4)), 1, range(1))
        worms.step = worms.states["proposals"] = start
        worms.advance(start + 10_000)
        return worms

    late = after(2**32)
    assert abs(late.states["proposals"][0] - 2**32 - 5000) < 4.5 * 50
    assert not np.array_equal(late.occupied, after(0).occupied)
