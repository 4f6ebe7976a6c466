import numpy as np
import pytest

from kernel import estimate, load_graph
from kernel.chains.worm.loop_spins import SpinSampler
from kernel.model import Model, load_model
from kernel.runs.race import Race
from kernel.runs.run import Run
from tests.oracles import SIGMAS, assert_agrees, odd_vertices, sum_over_spins


def test_the_spins_made_from_loops_are_ising_samples():
    graph = load_graph("lollipop:4,3")
    sampler = SpinSampler(Run(Model(graph, 0.5), seed=1).walk(), Model(graph, 0.5), seed=1)
    samples = [sample for _ in range(9000) if (sample := sampler.advance(70))][100:]
    assert not any(odd_vertices(graph, sample.loops) for sample in samples)
    spins = np.where([sample.up for sample in samples], 1, -1)[: len(samples) // 50 * 50]
    batches = np.einsum("btu,btv->buv", *[spins.reshape(50, -1, graph.n)] * 2) * 50 / len(spins)
    error = batches.std(axis=0, ddof=1) / np.sqrt(50)
    assert error.max() < 0.02
    assert np.all(
        np.abs(batches.mean(axis=0) - sum_over_spins(graph, 0.5).g) <= SIGMAS * error + 1e-12
    )


def test_a_race_gives_every_sampler_its_turn():
    graph = load_graph("lollipop:4,3")
    race = Race(Model(graph, 0.5), 1, ["worm", "directed-worm", "wolff"])
    while min(standing.steps for standing in race.standings()) < 10**6:
        race.advance(0.05)
    for standing in race.standings():
        assert_agrees(standing.chi.estimate, sum_over_spins(graph, 0.5).chi)
        assert standing.seconds_to(standing.relative_error / 2) == 4 * standing.seconds


def test_packed_chains_are_charged_for_their_shortest_run_however_loose_the_error():
    race = Race(load_model("torus:4", 0.4), 1, ["multispin-cluster"])
    race.advance(0.1)
    (standing,) = race.standings()
    shortest = estimate("torus:4", 0.4, algorithm="multispin-cluster", rel_error=0.5, seed=1).steps
    assert standing.seconds_to(0.5) == pytest.approx(shortest * standing.seconds_per_step)
