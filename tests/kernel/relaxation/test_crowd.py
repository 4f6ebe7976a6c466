import math

import numpy as np
import pytest

from kernel.chains.worm.rule import LANES, worm_rule
from kernel.graphs import load_graph
from kernel.model import Model, load_model
from kernel.relaxation.cold_start import SHARES_OF_DELTA, cold_start
from kernel.relaxation.crowd import Group, first_batch, group_sizes
from kernel.relaxation.distance import distance_between
from kernel.relaxation.effort import Effort
from kernel.relaxation.equilibrium import find_equilibrium
from kernel.relaxation.summary import CLOSED, GROUPS, OPEN, Bins, Places
from kernel.theory import StateSpace, exact_values, find_spectrum
from tests.oracles import SIGMAS

AWKWARD = [
    ("path:2", 0.5),
    ("star:8", 1.0),
    ("tree:2,3", 0.8),
    ("barbell:4,2", 1.0),
    ("lollipop:4,3", 0.5),
    ("grid:3x3", 0.44),
    ("cycle:12", 30.0),
    ("torus:3", 0.05),
]


def crowd_on(spec, beta, seed=1, chains=4096, budget=10**10):
    return cold_start(load_model(spec, beta), seed, chains, budget, 1 / 16, Effort())


def exact_distances(spec, beta):
    """Of the summary's law from π's, at each step, by the transition matrix."""
    space = StateSpace(load_model(spec, beta))
    cells, forward = 2 * space.edge_counts + space.closed, space.transitions.T.tocsr()
    law, distances = np.eye(1, len(space))[0], [1.0]
    while distances[-1] > 0.01:
        distances.append(np.abs(np.bincount(cells, law - space.pi)).sum() / 2)
        law = forward @ law
    return np.array(distances[1:])


def assert_mean_is(groups, truth):
    error = np.sqrt(groups.var(axis=0, ddof=1) / len(groups))
    # Student's tails, with 15 degrees of freedom, are as thin at 6.7 as the normal's at 4.5.
    assert (np.abs(groups.mean(axis=0) - truth) <= 1.5 * SIGMAS * error + 1e-4).all()


@pytest.mark.parametrize(("spec", "beta"), AWKWARD)
def test_the_equilibrium_is_pi(spec, beta):
    graph = load_graph(spec)
    space = StateSpace(load_model(graph, beta))
    places = Places.on(graph)
    bins, weights, settled, _ = find_equilibrium(
        load_model(graph, beta), 1, 10**5, 10**10, Effort(), places
    )
    truth = np.zeros((2, bins.number))
    np.add.at(truth, (space.closed.astype(int), bins.of(space.edge_counts)), space.pi)
    assert settled
    assert_mean_is(weights / weights.sum() * GROUPS - truth * _shares(weights), 0)


def _shares(weights):
    return weights.sum(axis=(1, 2), keepdims=True) / weights.sum() * GROUPS


def test_the_equilibrium_of_a_lattice_is_closed_one_step_in_chi():
    graph = load_graph("torus:8")
    places = Places.on(graph, wanted=False)
    weights = find_equilibrium(Model(graph, 0.44), 1, 10**4, 10**10, Effort(), places).weights
    chi = weights.sum(axis=(1, 2)) / weights[:, CLOSED].sum(axis=1)
    assert_mean_is(chi, exact_values(Model(graph, 0.44), []).chi)


@pytest.mark.parametrize("spec", ["torus:5", "karate"])
def test_a_group_counts_the_papers_chains_however_it_is_cut(spec):
    graph = load_graph(spec)
    rule, bins = worm_rule(Model(graph, 0.5)), Bins(2, 9)
    times = np.array([1, 2, 63, 64, 65, 700, 1024, 1025, 1500, 3000])
    group, worms = Group(rule, bins, 7, 3, 3, Places.on(graph)), first_batch(rule, 7, 3)
    counts = np.concatenate([group.advance(777, times[:6])[0], group.advance(3001, times[6:])[0]])
    for time, found in zip(times, counts, strict=True):
        worms.advance(time)
        wanted = np.zeros_like(found)
        for lane in range(3):
            edges = graph.edges[worms.occupied[lane::LANES] == 1]
            odd = (np.bincount(edges.ravel()) % 2).any()
            wanted[OPEN if odd else CLOSED, min(len(edges) // 2, 8)] += 1
        assert (found == wanted).all()


@pytest.mark.parametrize("chains", [32, 33, 63, 64, 67, 1000, 8192])
def test_every_chain_is_in_a_group(chains):
    sizes = group_sizes(chains)
    assert (len(sizes), sum(sizes)) == (GROUPS, chains)
    assert min(sizes) >= chains // (2 * GROUPS)


def test_noise_alone_is_no_distance():
    random, law = np.random.default_rng(1), np.full(40, 1 / 40)
    found = np.array(
        [
            distance_between(
                random.multinomial(16, law, (GROUPS, 1)), random.multinomial(32, law, GROUPS)
            )[0]
            for _ in range(400)
        ]
    )
    # The plain distance between such histograms is about 0.19.
    assert abs(found.mean()) <= SIGMAS * found.std() / 20 < 0.02


@pytest.mark.parametrize(("spec", "beta"), AWKWARD)
def test_the_curve_is_that_of_the_transition_matrix(spec, beta):
    truth, curve = exact_distances(spec, beta), crowd_on(spec, beta).curve
    known = curve.steps < len(truth)
    miss = curve.distance[known] - truth[curve.steps[known]]
    assert (np.abs(miss) <= SIGMAS * curve.stderr[known]).all()


@pytest.mark.slow
@pytest.mark.parametrize(("spec", "beta"), [("path:20", 2.0), ("barbell:4,2", 1.0)])
def test_the_errors_are_honest_over_many_seeds(spec, beta):
    seeds, distances = 150, exact_distances(spec, beta)
    runs = [crowd_on(spec, beta, seed, chains=2048).times(0.25) for seed in range(seeds)]
    for name in ("t_mix_from_empty", "burn_in_chi"):
        truth = (distances > 0.25 * SHARES_OF_DELTA[name]).sum()
        found = [run[name] for run in runs]
        held = np.mean([each.low <= truth <= each.high for each in found])
        assert held >= 0.95 - SIGMAS * math.sqrt(0.95 * 0.05 / seeds)
        scatter = math.sqrt(np.mean([(each.value - truth) ** 2 for each in found]))
        stated = np.mean([each.stderr for each in found])
        assert scatter / stated == pytest.approx(1, abs=SIGMAS / math.sqrt(2 * seeds))


@pytest.mark.parametrize(("spec", "beta"), [("lollipop:4,20", 2.0), ("tree:3,3", 1.5)])
def test_a_large_crowd_sees_the_ends_on_long_arms(spec, beta):
    """The count of edges alone gives 66% and 76% of these times."""
    exact = find_spectrum(load_model(spec, beta)).t_mix_from_empty(0.25)
    found = crowd_on(spec, beta, chains=32768).times(0.25)["t_mix_from_empty"]
    assert 0.8 * exact <= found.value <= exact + SIGMAS * found.stderr


def test_a_crowd_that_is_held_by_a_bottleneck_is_not_taken_for_mixed():
    """Each bell must be half full, and an end takes some 200² moves to cross between them."""
    crowd = crowd_on("barbell:8,200", 5.0, chains=4096, budget=4096 * 4000)
    found = crowd.times(0.25)["t_mix_from_empty"]
    assert (found.value, found.low) == (None, 4001)


def test_an_equilibrium_that_has_not_settled_gives_only_floors():
    short = crowd_on("torus:16", 0.44, chains=64, budget=64 * 3000)
    assert short.drift
    for name, floor in short.times(0.25).items():
        assert floor.value is None
        # Independent trials with 8,000 chains gave 7,200 steps, and 10,100 to half of δ.
        assert 0 < floor.low < 7200, name


def test_a_distance_within_the_noise_gives_only_a_floor():
    floor = crowd_on("path:20", 2.0, chains=256).times(0.02)["t_mix_from_empty"]
    assert floor.value is None
    assert 30 < floor.low < (exact_distances("path:20", 2.0) > 0.02).sum()


@pytest.mark.parametrize("beta", [1e-100, 1e-4])
def test_at_a_high_enough_temperature_the_empty_set_is_equilibrium(beta):
    assert [each.value for each in crowd_on("torus:6", beta).times(0.25).values()] == [0, 0, 0]
