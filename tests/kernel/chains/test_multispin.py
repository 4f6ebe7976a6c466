"""The multispin cluster sampler, part by part against plain calculations, and then whole."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import sparse, stats

import kernel
from kernel.chains.multispin.counting import PLANES, count_bits
from kernel.chains.multispin.dice import dice_for, draw_vectors, generator_from, roll
from kernel.chains.multispin.spread import Trail, route_through, spread
from kernel.chains.random import stream_keys
from kernel.machine.vectors import BITS, vectors
from kernel.model import load_model
from kernel.runs.run import Run
from tests.oracles import SIGMAS, assert_agrees, sum_over_spins

NAME = "multispin-cluster"


def bits_of(words):
    return np.unpackbits(words.view(np.uint8), axis=1, bitorder="little").astype(bool)


def words_of(bits):
    return np.packbits(bits, axis=1, bitorder="little").view(np.uint64)


def test_each_quarter_of_the_generator_is_numpys_sfc64():
    generator, drawn = generator_from(stream_keys(1, 0, 12)), vectors(50)
    before = generator.copy()
    draw_vectors(generator, drawn)
    for quarter in range(4):
        theirs = np.random.SFC64()
        theirs.state = theirs.state | {"state": {"state": before[:, quarter].copy()}}
        assert drawn[:, quarter].tolist() == theirs.random_raw(50).tolist()


@pytest.mark.parametrize("chance", [0, 1e-5, 0.004, 0.03, 0.358, 0.5, 0.5858, 0.7, 0.9993, 1])
def test_bits_are_set_independently_with_the_chance(chance):
    out = vectors(40_001)
    roll(dice_for(chance, 1 - chance), generator_from(stream_keys(2, 0, 12)), np.uint64(3), out)
    bits = bits_of(out)
    unlikely = 2 * stats.norm.sf(SIGMAS)
    neighbours = bits[:, ::2] & bits[:, 1::2], bits[:-1:2] & bits[1::2]
    for events, expected in ((bits, chance), *((both, chance**2) for both in neighbours)):
        assert stats.binomtest(int(events.sum()), events.size, expected).pvalue > unlikely
    if 0.001 < chance < 0.999:
        scores = (bits.sum(axis=0) - chance * len(bits)) / math.sqrt(
            len(bits) * chance * (1 - chance)
        )
        assert stats.chi2.sf(scores @ scores, BITS) > unlikely


@pytest.mark.parametrize("count", [0, 1, 7, 8, 9, 255, 256, 1003])
def test_the_adders_count_each_lane(count):
    bits = np.random.default_rng(count).random((count, BITS)) < np.linspace(0, 1.01, BITS)
    counts = np.full(BITS, -1)
    count_bits(words_of(bits), vectors(PLANES), counts)
    assert counts.tolist() == bits.sum(axis=0).tolist()


@pytest.mark.parametrize(
    "spec", ["path:2", "cycle:51", "torus:13", "star:40", "karate", "tree:3,4"]
)
def test_marks_fill_just_the_clusters_that_hold_one(spec):
    graph, random = kernel.load_graph(spec), np.random.default_rng(1)
    route = route_through(graph)
    assert sorted(map(sorted, route.places[graph.edges].tolist())) == sorted(
        map(sorted, route.ends.tolist())
    )
    bonds = random.random((graph.m, BITS)) < np.linspace(0, 1, BITS)
    seeds = random.random((graph.n, BITS)) < 2 / graph.n
    marks = words_of(seeds)
    spread(route, words_of(bonds), marks, Trail.along(route))
    for lane, found in enumerate(bits_of(marks).T):
        u, v = route.ends[bonds[:, lane]].T
        opened = sparse.coo_matrix((np.ones(len(u)), (u, v)), (graph.n, graph.n))
        _, cluster = sparse.csgraph.connected_components(opened, directed=False)
        assert found.tolist() == np.isin(cluster, cluster[seeds[:, lane]]).tolist()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spec", "beta"),
    [
        ("path:2", 0.5),
        ("lollipop:4,3", 0.01),
        ("star:9", 0.6),
        ("barbell:4,1", 1.2),
        ("torus:3", 0.35),
    ],
)
def test_it_agrees_with_the_sum_over_spins(spec, beta):
    graph = kernel.load_graph(spec)
    exact, pair = sum_over_spins(graph, beta), (0, graph.n - 1)
    result = kernel.estimate(graph, beta, steps=2**20, pairs=[pair], seed=1, algorithm=NAME)
    assert (result.verdict, result.chains) == ("settled", 256)
    assert_agrees(result.chi, exact.chi)
    assert_agrees(result.energy, exact.energy)
    assert_agrees(result.g[pair], exact.g[pair])


def test_a_large_tree_agrees_with_its_closed_form():
    tree, x = nx.barabasi_albert_graph(600, 1, seed=1), math.tanh(0.4)
    chi = sum(x**d for _, row in nx.shortest_path_length(tree) for d in row.values()) / 600
    result = kernel.estimate(tree, 0.4, rel_error=0.005, seed=1, algorithm=NAME)
    assert result.reliable
    assert_agrees(result.chi, chi)
    assert_agrees(result.energy, -x * 599 / 600)


def test_its_chains_are_independent():
    run = Run(load_model("torus:6", 0.3), seed=1, algorithm=NAME, measure="binder")
    run.advance(1024)
    energies = run.readings(run.analyse())[::8, :, 1]
    scores = (energies - energies.mean()) / energies.std()
    # Chains that moved together would spread the mean of a reading more widely than this.
    statistic = BITS * np.sum(scores.mean(axis=1) ** 2)
    assert stats.chi2.sf(statistic, len(scores) - 1) > stats.norm.sf(SIGMAS)


def test_cuts_threads_and_measuring_change_no_number():
    def chi_after(cuts, **options):
        run = Run(load_model("karate", 0.2), seed=3, algorithm=NAME, chains=512, **options)
        for until in cuts:
            run.advance(until)
        return run.result().chi

    whole = chi_after([300])
    assert chi_after([1, 2, 2, *range(3, 300, 13), 300], measure="all") == whole
    options = {"steps": 300 * 512, "chains": 512, "seed": 3, "algorithm": NAME}
    assert kernel.estimate("karate", 0.2, threads=2, **options).chi == whole


@pytest.mark.parametrize("steps", [0, 255, 256, 700, 2000])
def test_the_shortest_runs_are_not_reliable(steps):
    assert not kernel.estimate("torus:4", 0.3, steps=steps, algorithm=NAME, measure="all").reliable


def test_other_numbers_of_chains_are_rounded_up_with_a_warning():
    result = kernel.estimate("cycle:5", 0.3, steps=2**16, chains=300, seed=1, algorithm=NAME)
    assert result.chains == 512
    assert "512 in place of 300" in result.warnings[0]
