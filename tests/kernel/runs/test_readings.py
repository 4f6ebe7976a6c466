"""The magnetisation, the specific heat and their kin, from each sampler's readings of its spins."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np
import pytest

import kernel
from kernel.chains.protocol import HAMILTONIAN, MAGNETISATION, WAVE, WEIGHT
from kernel.chains.samplers import SAMPLERS
from kernel.runs.run import Run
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
    run = Run(
        kernel.load_graph(spec), beta, algorithm=algorithm, measure="all", seed=seed, **options
    )
    run.advance(readings * run.sampler.reading_interval // run.chains)
    return run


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
    plain, whole, cut = (Run(graph, 0.4, measure=m, **options) for m in (None, "all", "all"))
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
        Run(kernel.load_graph("torus:4"), 0.3, fault=fault, measure="binder")
