import networkx as nx
import numpy as np
import pytest

from tests.explorer.teaching.lessons.harness import SMALL, checks
from tests.oracles import odd_vertices


def loops(walk):
    drawn = nx.Graph(walk.graph.edges[walk.occupied].tolist())
    parts = map(drawn.subgraph, nx.connected_components(drawn))
    return [len(part) for part in parts if all(degree == 2 for _, degree in part.degree)]


@checks("1-loops", 1)
def test_dots_come_in_pairs(page, show):
    walk, _ = show.picture()
    assert page.step == 0
    yield f"the {SMALL[len(odd_vertices(show.graph, walk.occupied))]} ends"
    edge_sets = np.random.default_rng(0).random((200, page.graph.m)) < 0.05
    assert all(len(odd_vertices(page.graph, edges)) % 2 == 0 for edges in edge_sets)
    yield "exactly one orange dot"
    for _ in range(300):
        walk.advance(1)
        assert len(odd_vertices(show.graph, walk.occupied)) in (0, 2)
    yield "just one pair"


@checks("1-loops", 2)
def test_a_loop_is_cut_loose(page, show):
    (before, bite), (after, leaving) = page.picture(), show.picture()
    assert bite.accepted
    assert bite.adds
    yield f"{SMALL[(page.graph.edges[before.occupied] == bite.v).sum()]} occupied edges meet"
    assert (leaving.u, leaving.adds) == (bite.v, False)
    assert np.flatnonzero(before.occupied != after.occupied).tolist() == [leaving.edge]
    assert loops(before) == []
    (length,) = loops(after)
    yield f"A loop of {SMALL[length]} edges"


@checks("1-loops", 3)
def test_closing_leaves_loops(page, show):
    (before, _), (after, move) = page.picture(), show.picture()
    assert show.step == page.step + 1
    assert {move.u, move.v} == set(before.ends)
    assert (move.adds, after.ends) == (False, None)
    yield f"{SMALL[len(loops(after))]} loops stay"


@checks("1-loops", 4)
def test_half_of_the_edges_are_occupied_in_the_cold(page, show):
    yield f"$x = {page.x:.2f}$"
    yield rf"$\beta = {show.beta:g}$"
    m, n, x = show.graph.m, show.graph.n, show.x
    yield f"the {m} edges"
    occupied = (-show.exact().energy * n - m * x) / (1 / x - x)
    assert occupied == pytest.approx(m / 2, rel=0.01)
    yield f"about half: some {m // 2}"
    yield f"$x$ nears {x:.0f}"


@checks("1-loops", 5)
def test_cold_spins_are_all_alike(page, show):
    assert show.parts["spins"] == "1"
    assert set(show.spin_samples(20).mean(axis=1)) == {0, 1}
    return ()
