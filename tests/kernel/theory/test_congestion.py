import itertools
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.debugger import first_chain
from kernel.debugger.state_visits import StateVisits
from kernel.model import Model, load_model
from kernel.runs.ladder import ladder
from kernel.runs.run import Run
from kernel.theory.congestion import congestion
from kernel.theory.measure import draw_state, floors
from kernel.theory.paths import canonical_path, decode, edge_set
from kernel.theory.spectrum import spectrum
from kernel.theory.states import StateSpace
from tests.oracles import papers_transitions

UP_TO_FIVE = [g for g in nx.graph_atlas_g()[2:53] if nx.is_connected(g)]


def edges_along(graph, *walk):
    return sum(1 << graph.edge_between(u, v) for u, v in itertools.pairwise(walk))


@pytest.mark.parametrize("source", UP_TO_FIVE, ids=lambda graph: graph.name)
def test_paths_are_legal_their_encodings_differ_and_the_ladder_holds(source):
    graph, beta = kernel.load_graph(source), 0.6
    space = StateSpace(load_model(graph, beta))
    pi = {space.mask(state): space.pi[state] for state in range(len(space))}
    chances = {
        space.mask(state): papers_transitions(graph, beta, space.occupied(state))
        for state in range(len(space))
    }
    closed, closed_share = list(pi)[: space.closed_count], space.pi[space.closed].sum()
    loads, encodings, longest = defaultdict(float), defaultdict(list), 0
    for difference in pi:
        pieces = canonical_path(graph, difference, 0)
        for finish in closed:
            start = here = difference ^ finish
            path = type(pieces)(start, finish, pieces.pieces)
            for transition in (transitions := path.transitions):
                chance = chances[here][transition.edge]
                assert transition.state == here
                assert chance > 0
                loads[transition] += pi[start] * pi[finish] / (closed_share * pi[here] * chance)
                encodings[transition].append(path.encoding(transition))
                here ^= 1 << transition.edge
            assert here == finish
            longest = max(longest, len(transitions))
        for transition in transitions:
            assert decode(graph, transition, path.encoding(transition)) == (start, finish)
    assert all(len(set(each)) == len(each) for each in encodings.values())

    found, times = congestion(load_model(graph, beta)), spectrum(load_model(graph, beta))
    assert found.phi == pytest.approx(max(loads.values()))
    assert found.phi == pytest.approx(loads[found.bottleneck])
    assert found.longest_path == longest
    assert found.crossing == len(encodings[found.bottleneck])
    assert found.bottleneck in canonical_path(graph, *found.heaviest).transitions
    assert times.tau_int + 0.5 <= times.t_rel * (1 + 1e-9)  # they are equal on a single edge
    assert times.t_rel <= 4 * longest * found.phi <= kernel.bounds(graph, beta).t_rel
    for pair in itertools.combinations(range(graph.n), 2):
        assert all(proven <= exact for proven, exact in floors(space, pair).values())


@pytest.mark.parametrize(
    ("graph", "phi", "longest"),
    [("path:2", 2.0, 1), ("cycle:3", 7.920985958, 3), ("star:5", 9.49489543, 2)],
)
def test_phi_matches_the_reference(worm, graph, phi, longest):
    found = worm(f"exact {graph} --beta 0.5 --congestion --json").json
    assert (found["phi"], found["longest_path"]) == (pytest.approx(phi), longest)
    assert "phi" not in kernel.exact(graph, 0.5).to_dict()


def test_the_split_follows_the_proofs_order():
    grid = kernel.load_graph("grid:3x3")
    difference = edges_along(grid, 1, 4, 7, 6, 3, 4)
    pieces = canonical_path(grid, difference, 0).pieces
    assert [piece.vertices for piece in pieces] == [(1, 4), (3, 4, 7, 6, 3)]
    # Three shortest paths join 0 and 1, and the first goes through 2.
    theta = kernel.load_graph(nx.complete_bipartite_graph(2, 3))
    pieces = canonical_path(theta, 0b111111, 0).pieces
    assert [piece.vertices for piece in pieces] == [(0, 2, 1), (0, 3, 1, 4, 0)]


def test_sets_of_the_wrong_parity_are_refused():
    path = kernel.load_graph("path:4")
    with pytest.raises(kernel.InputError, match="I has 4 odd"):
        canonical_path(path, 0b101, 0)
    with pytest.raises(kernel.InputError, match="F has 2 odd"):
        canonical_path(path, 0, 0b1)


@pytest.mark.parametrize("graph", ["torus:16", "complete:7", "hypercube:4"])
def test_a_large_graph_is_refused_before_any_state_is_listed(graph, monkeypatch):
    monkeypatch.setattr(StateSpace, "__init__", lambda *_: pytest.fail("It listed the states."))
    with pytest.raises(kernel.TooLargeError, match="the limit for the exact congestion"):
        kernel.exact(graph, 0.5, spectrum=True, congestion=True)


def test_phi_survives_a_beta_at_which_pi_underflows():
    grid = kernel.load_graph("grid:3x3")
    assert congestion(Model(grid, 1e-60)).phi == pytest.approx(congestion(Model(grid, 1e-9)).phi)


def test_the_ladder_rises_from_a_real_run():
    found = ladder(load_model("grid:3x3", 0.44))
    assert 6 < found.observed < found.t_rel < found.by_paths < found.proven == 1_259_712


def test_the_floors_exact_values_give_chi_and_g():
    graph = kernel.load_graph("lollipop:4,3")
    found, truth = floors(StateSpace(Model(graph, 0.5)), (6, 1)), kernel.exact(graph, 0.5, [(6, 1)])
    assert 1 / found["closed"].exact == pytest.approx(truth.chi)
    assert graph.n / 2 * found["pair"].exact * truth.chi == pytest.approx(truth.g[6, 1])


def test_closed_draws_are_closed():
    space, random = StateSpace(load_model("cycle:3", 2.0)), np.random.default_rng()
    assert {draw_state(space, random, closed=True) for _ in range(200)} == {0, 0b111}


def test_the_visits_count_every_step_of_the_chain():
    graph = kernel.load_graph("lollipop:3,1")
    space, run = StateSpace(Model(graph, 0.7)), Run(Model(graph, 0.7), seed=1)
    counter, walk, visits = (
        StateVisits(space, first_chain(run)),
        run.walk(),
        np.zeros(len(space), int),
    )
    for until in (0, 1, 37, 37, 1500):
        while walk.step < until:
            walk.advance(1)
            visits[space.index(edge_set(walk.occupied))] += 1
        assert counter.count_to(until).visits.tolist() == visits.tolist()
