"""Each planted bug is the mistake that it claims to be, and leaves a sign of its own."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest

from kernel import InputError, load_graph
from kernel.chains import ALL_FAULTS, MoveKind
from kernel.chains.spins.faults import SPIN_FAULTS
from kernel.checking.traces.writing import TraceWriter
from kernel.debugger import (
    CONDITIONS,
    GROUNDS,
    Search,
    SpinExplainer,
    StepSearch,
    TraceTimeline,
    bugs_of,
    bugs_to_plant,
    first_chain,
)
from kernel.model import Model, load_model
from kernel.runs import Run
from kernel.theory import exact_values
from tests.oracles import SIGMAS, assert_agrees, sum_over_spins

BETA = 0.3
TORUS = load_graph("torus:3")


def run_of(graph, fault, algorithm="worm", beta=BETA):
    return Run(load_model(graph, beta), seed=1, chains=4, fault=fault, algorithm=algorithm)


def heat_bath_means(graph, neighbours, flips_only):
    """χ, the energy and g(0, 4), from the stationary law of the whole transition matrix."""
    spins = np.array(list(itertools.product((1, -1), repeat=graph.n)))
    states, moves = np.arange(len(spins)), np.zeros((len(spins), len(spins)))
    for u, around in enumerate(neighbours):
        cost = 2 * spins[:, u] * spins[:, around].sum(axis=1)
        moves[states, states ^ (1 << graph.n - 1 - u)] = 1 / (1 + np.exp(BETA * cost)) / graph.n
    balance = (moves - np.diag(moves.sum(axis=1))).T
    balance[0] = 1
    law = np.linalg.solve(balance, states == 0)
    law = law @ moves if flips_only else law
    bonds = spins[:, graph.edges].prod(axis=2).sum(axis=1)
    values = spins.sum(axis=1) ** 2 / graph.n, -bonds / graph.n, spins[:, 0] * spins[:, 4]
    return [law @ each / law.sum() for each in values]


def true_means(fault):
    around = [TORUS.arcs_from(u)[:, 0].tolist() for u in range(TORUS.n)]
    if fault == "missed-neighbour":
        return heat_bath_means(TORUS, [each[:-1] for each in around], flips_only=False)
    if fault == "open-boundary":
        grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
        return heat_bath_means(TORUS, [list(grid[u]) for u in grid], flips_only=False)
    if fault == "flips-only":
        return heat_bath_means(TORUS, around, flips_only=True)
    chance = {"inverted-bond": math.exp(-2 * BETA), "t-for-beta": 1 - math.exp(-2 / 1.9)}
    beta = -math.log(1 - chance.get(fault, 1 - math.exp(-BETA))) / 2
    found = sum_over_spins(TORUS, beta)
    return found.chi, found.energy, found.g[0, 4]


@pytest.mark.slow
@pytest.mark.parametrize("fault", SPIN_FAULTS)
def test_a_faulty_spin_sampler_settles_where_its_mistake_leads(fault):
    run = run_of(TORUS, fault, beta=1.9 if fault == "t-for-beta" else BETA)
    run.follow_pairs([(0, 4)])
    run.advance(2**17)
    result = run.result()
    assert result.reliable
    estimates = result.chi, result.energy, result.g[0, 4]
    for estimate, truth in zip(estimates, true_means(fault), strict=True):
        assert_agrees(estimate, truth)


@pytest.mark.parametrize("algorithm", GROUNDS)
def test_every_bug_shows_on_its_samplers_ground(algorithm):
    graph, beta = load_graph(GROUNDS[algorithm].spec), GROUNDS[algorithm].beta
    exact = exact_values(load_model(graph, beta), []).chi
    assert bugs_to_plant(load_model(graph, beta), algorithm, exact) == bugs_of(algorithm)


def test_a_bug_is_never_planted_where_it_hides():
    def plantable(spec, beta, algorithm):
        graph = load_graph(spec)
        return bugs_to_plant(load_model(graph, beta), algorithm, sum_over_spins(graph, beta).chi)

    assert plantable("torus:3", 0.5, "worm") == []
    assert plantable("petersen", 0.4, "glauber") == [
        "half-delta-e",
        "missed-neighbour",
        "flips-only",
    ]
    assert plantable("cycle:8", 1, "wolff") == ["half-bond", "inverted-bond"]
    assert bugs_to_plant(load_model(TORUS, BETA), "wolff", None) == []


def flips_of(run, steps):
    chain, explainer = first_chain(run), SpinExplainer.of(run)
    for _ in range(steps):
        chain.advance(1, report=1)
        yield chain.change, explainer.flip(chain.look().spins, chain.change), chain.look().spins


@pytest.mark.slow
@pytest.mark.parametrize("fault", [None, *bugs_of("glauber")])
def test_spins_flip_with_the_chance_that_is_shown(fault):
    found = list(flips_of(run_of(TORUS, fault, "glauber"), 3000))
    chances = np.array([flip.heat_bath_chance for _, flip, _ in found])
    flipped = np.array([len(change.flipped) for change, _, _ in found])
    told = [change.told.chance for change, _, _ in found]
    assert told == pytest.approx(np.where(flipped, chances, 1 - chances))
    for chosen in (chances < 0.5, chances >= 0.5):
        error = math.sqrt((chances * (1 - chances))[chosen].sum())
        assert abs((flipped - chances)[chosen].sum()) < SIGMAS * error


@pytest.mark.parametrize("algorithm", ["glauber", "wolff"])
def test_a_correct_flip_is_in_balance_and_costs_the_change_in_energy(algorithm):
    graph, energy = load_graph("karate"), None
    for change, flip, spins in flips_of(run_of(graph, None, algorithm), 200):
        before, energy = energy, 2 * np.sum(spins[graph.edges[:, 0]] != spins[graph.edges[:, 1]])
        assert flip.holds
        if before is not None and len(change.flipped):
            assert flip.cost == energy - before


def signs_of(fault, algorithm):
    """What a hunter can read on the page, in a sampler's first moves on its ground."""
    graph, beta = load_graph(GROUNDS[algorithm].spec), GROUNDS[algorithm].beta
    run = run_of(graph, fault, algorithm, beta)
    if algorithm == "worm":
        chain = first_chain(run)
        moves = [m for m in chain.advance(800, report=800) if m.kind is not MoveKind.HOLD]
        balances = [(m, chain.explainer(Model(graph, beta)).balance(m)) for m in moves]
        failing = [(m.kind, len(set(b.degrees))) for m, b in balances if not b.holds]
        tests = {
            "between unequal degrees": set(failing) == {(MoveKind.SHIFT, 2)},
            "on opening and closing": {kind for kind, _ in failing}
            == {MoveKind.OPEN, MoveKind.CLOSE},
            "chance β": {m.chance for m in moves if m.kind is MoveKind.OPEN and m.adds} == {beta},
        }
    else:
        found = list(flips_of(run, 800))
        failing = [change.told.vertex for change, flip, _ in found if not flip.holds]
        ratios = {round(f.log_chances / f.log_weights, 9) for _, f, _ in found if f.cost}
        rim = {v for v in range(25) if {0, 4} & set(divmod(v, 5))}
        chance = SpinExplainer.of(run).bond_chance or 0
        tests = {
            "half": ratios == {0.5},
            "chance at 1/β": math.isclose(chance, 1 - math.exp(-2 / beta)),
            "three neighbours": all("its 3 neighbours" in c.told.words for c, _, _ in found),
            "at the rim": set(failing) == rim,
            "chances add to 1": math.isclose(chance, math.exp(-2 * beta)),
        }
    run.advance(2**14)
    tests |= {"in balance": not failing, "steps left out": run.analyse().averaged_share < 1}
    return {sign for sign, seen in tests.items() if seen}


SIGNS = {
    "no-degree-ratio": {"between unequal degrees"},
    "pinned-end": {"on opening and closing"},
    "beta-for-x": {"chance β"},
    "accepted-only": {"in balance", "steps left out"},
    "half-delta-e": {"half"},
    "missed-neighbour": {"three neighbours"},
    "open-boundary": {"at the rim"},
    "flips-only": {"in balance", "steps left out"},
    "half-bond": {"half"},
    "inverted-bond": {"chances add to 1"},
    "t-for-beta": {"chance at 1/β"},
}


@pytest.mark.parametrize("algorithm", GROUNDS)
def test_each_bug_leaves_a_sign_that_no_other_of_its_sampler_does(algorithm):
    assert signs_of(None, algorithm) == {"in balance"}
    seen = {fault: signs_of(fault, algorithm) for fault in bugs_of(algorithm)}
    assert seen == {fault: SIGNS[fault] for fault in seen}
    assert len(set(map(frozenset, seen.values()))) == len(seen)


@pytest.mark.parametrize("fault", [None, *bugs_of("worm")])
def test_a_worm_breaks_at_its_first_flip_and_its_first_move_out_of_balance(fault):
    graph = load_graph("lollipop:4,3")
    chain = first_chain(run_of(graph, fault))
    explainer = chain.explainer(Model(chain.graph, BETA))
    moves = [m for m in chain.advance(400, report=400) if m.kind is not MoveKind.HOLD]
    steps = {
        "flip": [m.step for m in moves if m.accepted],
        "balance": [m.step for m in moves if not explainer.balance(m).holds],
    }
    for (name, met), start in itertools.product(steps.items(), range(0, 400, 13)):
        chain.seek(start)
        search = Search(chain, CONDITIONS[name].make(graph, ""), explainer)
        assert search.run(400 - start) == next((step for step in met if step > start), None)


@pytest.mark.parametrize("fault", ["open-boundary", "half-bond"])
def test_spins_break_at_their_next_flip_failure_or_step(fault):
    graph = load_graph("torus:5")
    run = run_of(graph, fault, ALL_FAULTS[fault].algorithm)
    later = list(flips_of(run, 200))[50:]
    for name, text, expected in (
        ("flip", "", next(change.step for change, _, _ in later if len(change.flipped))),
        ("balance", "", next(change.step for change, flip, _ in later if not flip.holds)),
        ("step", "170", 170),
        ("step", "3", 3),
    ):
        chain = first_chain(run)
        chain.advance(50)
        search = StepSearch(chain, CONDITIONS[name].make(graph, text), SpinExplainer.of(run), 7)
        assert next(filter(None, (search.run(1000) for _ in range(150)))) == expected


def test_a_breakpoint_that_a_chain_cannot_meet_is_refused():
    balance, closes = (CONDITIONS[name].make(TORUS, "") for name in ("balance", "closes"))
    run = run_of(TORUS, None, "swendsen-wang")
    with pytest.raises(InputError, match="do not tell their chances"):
        StepSearch(first_chain(run), balance, SpinExplainer.of(run), 1)
    with pytest.raises(InputError, match="for the paper's worm"):
        StepSearch(first_chain(run), closes, None, 1)
    trace = TraceTimeline(load_model(TORUS, BETA), np.array([1]), np.array([0]))
    with pytest.raises(InputError, match="do not tell their chances"):
        Search(trace, balance, trace.explainer(trace.model))


def test_a_trace_of_a_fault_in_spins_is_refused():
    with pytest.raises(InputError, match="A trace holds a worm"):
        TraceWriter(load_model(TORUS, BETA), 10, fault="half-bond")
