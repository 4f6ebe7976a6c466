"""The magnetisation, the specific heat and their kin, from each sampler's readings of its spins."""

import itertools
import math
import re
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.chains.protocol import HAMILTONIAN, MAGNETISATION, WAVE, WEIGHT
from kernel.chains.samplers import SAMPLERS
from kernel.model import Model, load_model
from kernel.runs.estimation import finished_run
from kernel.runs.run import Run
from kernel.runs.verdict import SETTLED
from tests.oracles import SIGMAS, assert_agrees


@cache
def all_spins(spec):
    """H, M and the wave of every configuration."""
    graph = kernel.load_graph(spec)
    spins = np.array(list(itertools.product((1, -1), repeat=graph.n)))
    side = graph.lattice.sides[0] if graph.lattice and graph.lattice.periodic else 1
    phases = np.exp(2j * np.pi * (np.arange(graph.n) // (graph.n // side)) / side)
    energies = -spins[:, graph.edges].prod(axis=2).sum(axis=1)
    return graph.n, side, energies, spins.sum(axis=1), np.abs(spins @ phases) ** 2


def enumerated(spec, beta):
    n, side, energies, totals, waves = all_spins(spec)
    law = np.exp(-beta * (energies - energies.min()))
    law /= law.sum()
    absolute, square = law @ np.abs(totals), law @ totals**2
    found = {
        "magnetisation": absolute / n,
        "chi_connected": (square - absolute**2) / n,
        "specific_heat": beta**2 * (law @ (energies - law @ energies) ** 2) / n,
        "binder": 1 - law @ totals**4 / (3 * square**2),
    }
    if side > 1:
        found["xi"] = math.sqrt(square / (law @ waves) - 1) / (2 * math.sin(math.pi / side))
    return found


def measured(spec, beta, algorithm, readings, seed=1, **options):
    run = Run(load_model(spec, beta), algorithm=algorithm, measure="all", seed=seed, **options)
    run.advance(readings * run.sampler.reading_interval // run.chains)
    return run


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", SAMPLERS)
@pytest.mark.parametrize(
    ("spec", "beta"),
    [("torus:4x3", 0.3), ("lollipop:4,3", 0.5), ("star:9", 0.6), ("cycle:6", 0.7), ("path:2", 0.5)],
)
def test_each_sampler_agrees_with_the_sum_over_all_spins(algorithm, spec, beta):
    result = measured(spec, beta, algorithm, readings=2**15).result()
    for name, truth in enumerated(spec, beta).items():
        assert_agrees(getattr(result, name), truth)
        assert getattr(result, name).stderr < 0.05 * truth


@pytest.mark.parametrize("algorithm", SAMPLERS)
def test_the_parts_of_a_reading_come_from_the_same_spins_and_m_has_either_sign(algorithm):
    run = measured("torus:4x3", 0.7, algorithm, readings=2**13)
    readings = run.readings(run.analyse())
    possible = set(map(tuple, np.column_stack(all_spins("torus:4x3")[2:]).round(6)))
    seen = readings[..., [HAMILTONIAN, MAGNETISATION, WAVE]].reshape(-1, 3).round(6)
    assert len(seen) > 2**12 - run.chains
    assert set(map(tuple, seen)) <= possible
    assert (readings[..., WEIGHT] > 0).all()
    signs = np.sign(readings[..., MAGNETISATION]).mean(axis=1)
    assert abs(signs.mean()) < SIGMAS * signs.std() / math.sqrt(len(signs))


@pytest.mark.parametrize("algorithm", SAMPLERS)
def test_readings_change_no_move_and_do_not_depend_on_cuts_or_threads(algorithm):
    options = {"algorithm": algorithm, "seed": 3, "pairs": [(0, 5)]}
    graph = kernel.load_graph("torus:6")
    plain, whole, cut = (Run(Model(graph, 0.4), measure=m, **options) for m in (None, "all", "all"))
    last = 300 * whole.sampler.reading_interval + 1
    plain.advance(last)
    whole.advance(last)
    with ThreadPoolExecutor(2) as threads:
        for until in (1, 2, 3, last // 7, last // 2, last - 1, last):
            cut.advance(until, threads)
    without, result = plain.result(), whole.result()
    assert (result.chi, result.energy, result.g[0, 5]) == (
        without.chi,
        without.energy,
        without.g[0, 5],
    )
    np.testing.assert_array_equal(cut.readings(cut.analyse(0)), whole.readings(whole.analyse(0)))
    assert cut.result().binder.value == pytest.approx(result.binder.value, rel=1e-12)


def test_wolff_reads_odd_and_even_steps_when_each_flips_one_spin():
    run = measured("path:40", 1e-9, "wolff", readings=2**19, chains=1)
    assert run.sampler.reading_interval > 1
    assert_agrees(run.result().magnetisation, math.comb(40, 20) / 2**40)


@pytest.mark.parametrize("fault", ["beta-for-x", "half-delta-e"])
def test_a_sampler_that_takes_no_readings_names_one_that_does(fault):
    with pytest.raises(kernel.InputError, match=r"no estimator of binder\. Use --algorithm"):
        Run(load_model("torus:4", 0.3), fault=fault, measure="binder")


@pytest.mark.parametrize(
    ("side", "kaufman", "algorithm", "steps"),
    [(16, 1.498705, "worm", 1e7), (64, 2.192211, "multispin-cluster", 1e5)],
)
def test_the_critical_torus_has_kaufmans_specific_heat_and_binders_limit(
    side, kaufman, algorithm, steps
):
    options = {"algorithm": algorithm, "steps": steps, "measure": "all", "seed": 1}
    result = kernel.estimate(f"torus:{side}", "critical", **options)
    assert result.reliable
    assert_agrees(result.specific_heat, kaufman)
    assert result.specific_heat.stderr < 0.05 * kaufman
    assert_agrees(result.binder, 0.610692, truth_error=0.1 * side**-1.75)  # the drift with size


def test_a_variance_that_is_a_small_difference_still_gets_its_own_error():
    """⟨M²⟩ is 10⁵ times Var |M| here."""
    options = {"algorithm": "wolff", "steps": 6000, "measure": "all", "seed": 1}
    result = kernel.estimate("torus:64", 0.7, **options)
    assert result.reliable
    for found in (result.chi_connected, result.specific_heat):
        assert found.stderr < 0.05 * found.value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta", "options"),
    [
        ("torus:4", 0.7, {"algorithm": "wolff", "steps": 3000}),  # rare excitations
        ("cycle:12", 0.02, {"algorithm": "wolff", "steps": 4000}),  # ξ is lost in the noise
        ("lollipop:4,3", 0.5, {"algorithm": "multispin-cluster", "rel_error": 0.02}),
    ],
)
def test_settled_bands_hold_the_truth_95_times_in_100(spec, beta, options):
    graph, truths = kernel.load_graph(spec), enumerated(spec, beta)
    held = {name: [] for name in truths}
    for seed in range(120):
        _, analysis = finished_run(
            load_model(graph, beta), measure="all", seed=seed, threads=1, **options
        )
        for name, truth in truths.items():
            estimate, verdict = analysis.observed[name]
            held[name] += [estimate.low <= truth <= estimate.high] if verdict == SETTLED else []
    for name, outcomes in held.items():
        assert len(outcomes) > 90, name
        assert abs(np.mean(outcomes) - 0.95) < SIGMAS * math.sqrt(0.95 * 0.05 / len(outcomes)), name


@pytest.mark.slow
def test_halves_that_were_never_seen_opposed_still_lengthen_the_band():
    """The leaves flip all the time, while the cliques' rare quarrels are much of Var |M|."""
    graph = nx.disjoint_union(nx.complete_graph(6), nx.complete_graph(6))
    graph.add_edges_from([(0, 6), (1, 7), (2, 12), (3, 13), (8, 14), (9, 15)])
    graph, options = (
        kernel.load_graph(graph),
        {"algorithm": "wolff", "measure": "all", "threads": 1},
    )
    truth = kernel.exact(graph, 2, measure="chi_connected").chi_connected
    runs = (kernel.estimate(graph, 2, steps=4000, seed=seed, **options) for seed in range(100))
    held = [
        run.chi_connected.low <= truth <= run.chi_connected.high for run in runs if run.reliable
    ]
    assert len(held) > 50
    assert np.mean(held) > 0.95 - SIGMAS * math.sqrt(0.95 * 0.05 / len(held))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta", "options"),
    [
        # The bridge breaks often, but the cliques' rare flips are a fifth of Var H.
        ("barbell:8,0", 0.8, {"algorithm": "worm", "steps": 1e6}),
        # Var H is at its peak in ⟨H⟩, so it has no error to first order.
        ("path:2", 0.02, {"algorithm": "jerrum-sinclair", "steps": 1e6}),
    ],
)
def test_the_specific_heat_allows_for_flips_that_were_never_seen(spec, beta, options):
    truth = enumerated(spec, beta)["specific_heat"]
    runs = (
        kernel.estimate(spec, beta, measure="specific_heat", seed=s, **options) for s in range(60)
    )
    held = [r.specific_heat.low <= truth <= r.specific_heat.high for r in runs if r.reliable]
    assert len(held) > 30
    assert np.mean(held) > 0.95 - SIGMAS * math.sqrt(0.95 * 0.05 / len(held))


def test_a_few_readings_do_not_settle_though_chi_has():
    assert kernel.estimate("path:2", 0.5, steps=2e4, seed=1).reliable
    result = kernel.estimate("path:2", 0.5, steps=2e4, seed=1, measure="binder")
    assert re.fullmatch(r"too early: only \d+ readings of the spins so far", result.verdict)


@pytest.mark.parametrize("algorithm", ["worm", "multispin-cluster"])
def test_spins_that_never_leave_perfect_order_give_no_error_and_no_xi(algorithm):
    run = measured("torus:3x5", 4, algorithm, readings=2**13)
    found = run.analyse().observed
    assert not any(found[name].settled for name in run.measured)
    assert all(found[name].estimate.stderr is None for name in run.measured)
    assert found["magnetisation"].estimate.value == pytest.approx(1)
    assert found["xi"].estimate.value is None


@pytest.mark.parametrize("beta", [50, 1e300])
def test_a_frozen_graph_is_known_without_sampling(beta):
    result = kernel.estimate("petersen", beta, steps=1e6, measure="all", seed=1)
    assert result.reliable
    assert (result.magnetisation, result.specific_heat) == tuple(
        map(kernel.Estimate.exactly, (1, 0))
    )
    assert result.binder.value == pytest.approx(2 / 3)


def test_many_short_chains_do_not_take_noise_for_a_tail_of_rho():
    options = {"algorithm": "multispin-cluster", "steps": 2**16, "threads": 1}
    runs = (kernel.estimate("karate", 0.2, seed=seed, **options) for seed in range(40))
    assert not [run.seed for run in runs if "too short" in run.verdict]
