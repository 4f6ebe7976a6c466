"""Any sampler's first chain, replayed and put into words."""

import math
import re

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.chains import SAMPLERS, ChainState
from kernel.debugger import Rewinds, display_of, first_chain
from kernel.debugger.changes import last_change
from kernel.model import Model, load_model
from kernel.runs import Run
from tests.oracles import SIGMAS, sum_over_spins

OTHERS = [name for name in SAMPLERS if name != "worm"]
GRAPH, BETA = kernel.load_graph("lollipop:4,3"), 0.5
X = math.tanh(BETA)


def same(one, other):
    return all(np.array_equal(a, b) for a, b in zip(one, other, strict=True))


def steps_of(algorithm, count=400):
    chain = first_chain(Run(load_model(GRAPH, BETA), seed=2, algorithm=algorithm))
    for _ in range(count):
        before = chain.look()
        chain.advance(1, report=1)
        yield before, chain.look(), chain.change


def clusters(occupied):
    network = nx.empty_graph(GRAPH.n)
    network.add_edges_from(GRAPH.edges[occupied].tolist())
    return list(nx.connected_components(network))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("algorithm", "spec"), [*((name, "torus:4") for name in OTHERS), ("directed-worm", "star:12")]
)
def test_a_replay_is_the_runs_first_chain_wherever_it_is_wound_to(algorithm, spec):
    graph = kernel.load_graph(spec)
    run = Run(load_model(graph, BETA), seed=5, algorithm=algorithm, chains=2, by_distance=True)
    plain = Run(load_model(graph, BETA), seed=5, algorithm=algorithm, chains=1)
    chain, stride, seen = first_chain(run), run.sampler.stride, {}
    for step in sorted((0, 1, 301, stride + 7, 2 * stride + 301)):
        plain.advance(step)
        run.advance(step)
        chain.remember(run)
        seen[step] = plain.first_batch.look()
    chain.jump_to(run)
    chain.twin().advance(50, report=1)
    for step in (*reversed(seen), *seen):
        chain.seek(max(0, step - 3))
        while chain.step < step:
            chain.advance(1, report=1)
        assert same(chain.look(), seen[step])
    assert same(chain.from_the_start().look(), seen[0])
    assert same(run.first_batch.look(), seen[run.step])


def test_glauber_tells_the_heat_baths_chance():
    for before, after, change in steps_of("glauber"):
        u = change.told.vertex
        around = before.spins[GRAPH.arcs_from(u)[:, 0]]
        up = 1 / (1 + math.exp(-2 * BETA * (2 * around.sum() - len(around))))
        assert set(change.flipped) <= {u}
        assert change.told.chance == pytest.approx(up if after.spins[u] else 1 - up)
        outcome = (
            f"{'flips' if len(change.flipped) else 'stays'} {('down', 'up')[int(after.spins[u])]}"
        )
        assert change.told.words.startswith(f"Spin {u} {outcome}, with {around.sum()} of its")


def test_wolff_tells_of_the_cluster_that_flipped():
    for _, after, change in steps_of("wolff"):
        root = change.told.vertex
        assert set(change.flipped) == next(c for c in clusters(after.occupied) if root in c)
        way = "up" if after.spins[root] else "down"
        assert re.fullmatch(
            rf"A cluster of {len(change.flipped)} .* {root}, .* {way}", change.told.words
        )


def test_swendsen_wang_counts_its_clusters():
    for _, after, change in steps_of("swendsen-wang"):
        found = clusters(after.occupied)
        counts = len(found), max(map(len, found)), sum(c <= set(change.flipped) for c in found)
        assert tuple(map(int, re.findall(r"\d+", change.told.words))) == counts


def test_sweeny_tells_a_bridge_from_an_edge_on_a_loop():
    for _, after, change in steps_of("sweeny"):
        edge, others = change.told.edge, after.occupied.copy()
        others[edge] = False
        joined = any(set(GRAPH.edges[edge]) <= each for each in clusters(others))
        opens = 1 - math.exp(-2 * BETA) if joined else X
        assert {*change.added, *change.removed} <= {edge}
        assert change.told.chance == pytest.approx(opens if after.occupied[edge] else 1 - opens)
        assert ("another path" in change.told.words) == joined
        assert ("opens" in change.told.words) == bool(len(change.added))
        assert ("closes" in change.told.words) == bool(len(change.removed))


def test_jerrum_and_sinclairs_chance_is_the_ratio_of_weights():
    def weight(occupied):
        odd = (np.bincount(GRAPH.edges[occupied].ravel()) % 2).sum()
        return X ** occupied.sum() / GRAPH.n ** float(odd)

    accepted = 0
    for before, _, change in steps_of("jerrum-sinclair", 3000):
        flips = [*change.added, *change.removed]
        assert flips == ([change.told.edge] if "accepted" in change.told.words else [])
        accepted += len(flips)
        if change.told.edge is not None:
            proposed = before.occupied ^ (np.arange(GRAPH.m) == change.told.edge)
            ratio = weight(proposed) / weight(before.occupied)
            assert change.told.chance == pytest.approx(min(1, ratio))
    assert accepted


def test_the_directed_worm_names_the_edge_that_its_head_crossed():
    for before, after, change in steps_of("directed-worm"):
        words, (edge,) = change.told.words, [*change.added, *change.removed]
        source, head = map(int, re.findall(r"\d+", words))
        assert {source, head} == set(GRAPH.edges[edge])
        assert after.ends[:1] in ((), (head,))
        told = ["adding" in words, "opens" in words, "closes" in words]
        assert told == [len(change.added) == 1, not before.ends, not after.ends]


def test_a_chain_with_no_words_of_its_own_is_told_by_the_difference():
    class Mute:
        step = 1

    def words(**after):
        empty = ChainState(np.zeros(GRAPH.m, bool), None, np.zeros(GRAPH.n, bool))
        return last_change(GRAPH, Mute(), empty, empty._replace(**after)).told.words

    u, v = GRAPH.edges[0]
    assert words() == "Nothing changes"
    assert words(spins=np.arange(GRAPH.n) == 2) == "Spin 2 flips up"
    both = words(spins=np.arange(GRAPH.n) < 3, occupied=np.arange(GRAPH.m) == 0)
    assert both == f"3 spins flip up, edge {u}–{v} is added"
    assert display_of("somebody's").title == "somebody's"


def test_a_batch_that_cannot_be_copied_is_shown_live(monkeypatch):
    monkeypatch.setattr("kernel.debugger.watching.Replayable", type("Never", (), {}))
    run = Run(load_model(GRAPH, BETA), seed=2, algorithm="wolff")
    chain = first_chain(run)
    chain.advance(9, report=1)
    *_, (_, after, change) = steps_of("wolff", 9)
    assert not isinstance(chain, Rewinds)
    assert (run.step, chain.change.told) == (9, change.told)
    assert same(chain.look(), after)


@pytest.mark.parametrize(("spec", "rewinds"), [("torus:256", True), ("torus:300", False)])
def test_packed_chains_rewind_only_where_copies_of_all_their_lanes_are_small(spec, rewinds):
    run = Run(load_model(spec, BETA), seed=2, algorithm="multispin-cluster")
    assert isinstance(first_chain(run), Rewinds) == rewinds


@pytest.mark.slow
@pytest.mark.parametrize("algorithm", OTHERS)
@pytest.mark.parametrize("spec", ["lollipop:4,3", "torus:3x4"])
def test_every_sampler_gives_g_by_distance(algorithm, spec):
    graph = kernel.load_graph(spec)
    run = Run(Model(graph, 0.35), seed=1, algorithm=algorithm, by_distance=True)
    run.advance(run.sampler.stride * (16 if algorithm == "jerrum-sinclair" else 1))  # a pair a look
    truth = sum_over_spins(graph, 0.35).g
    apart = nx.floyd_warshall_numpy(nx.Graph(graph.edges.tolist()), range(graph.n))
    found = run.g_by_distance(run.analyse())
    assert len(found) == apart.max() + 1
    for distance, g in enumerate(found[1:], 1):
        assert abs(g.value - truth[apart == distance].mean()) < SIGMAS * g.stderr < 0.5


def test_the_directed_worm_gives_g_from_one_vertex_to_all():
    run = Run(load_model(GRAPH, BETA), seed=1, algorithm="directed-worm", pairs=[(5, 0), (5, 6)])
    run.follow_field(5)
    run.advance(2**18)
    analysis, truth = run.analyse(), sum_over_spins(GRAPH, BETA).g
    # The field keeps only the later half of the run, or more.
    error = 2 * max(judged.estimate.stderr for judged in run.g(analysis))
    assert run.g_field(analysis) == pytest.approx(truth[5], abs=SIGMAS * error)
    assert error < 0.01
