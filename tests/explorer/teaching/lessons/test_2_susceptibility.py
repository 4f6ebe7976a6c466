import networkx as nx
import pytest

from tests.explorer.teaching.lessons.harness import SMALL, checks
from tests.oracles import assert_agrees, sum_over_spins, to_networkx


@checks("2-susceptibility", 1)
def test_two_spins(page, show):
    n, chi = page.graph.n, sum_over_spins(page.graph, page.beta).chi
    yield f"{SMALL[n].title()} spins"
    yield rf"\tanh\beta = {page.x:.4g}$"
    yield "open state has weight 2"
    yield f"weights are {n} and {2 * page.x:.4g}"
    assert n / (n + 2 * page.x) == pytest.approx(2 / 3)
    yield "closed 2/3 of the time"
    assert chi == pytest.approx(1 + page.x) == pytest.approx(3 / 2)
    yield r"$\chi = \langle(\sigma_u+\sigma_v)^2\rangle/n$, which is $1 + x = 3/2$"
    assert_agrees(show.result().chi, chi)
    yield "one over the time spent closed"


@checks("2-susceptibility", 2)
def test_correlation_on_a_chain(page, show):
    g = sum_over_spins(page.graph, page.beta).g
    near, far = ((int(shown.parts["u"]), int(shown.parts["v"])) for shown in (page, show))
    lengths = dict(nx.shortest_path_length(to_networkx(page.graph)))
    assert lengths[near[0]][near[1]] == 1
    yield f"$g = {g[near]:.4g}$"
    apart = lengths[far[0]][far[1]]
    yield f"{SMALL[apart]} edges from"
    assert g[far] == pytest.approx(page.x**apart)
    yield f"$g = x^{apart} = {g[far]:.4g}$"
    time_at_pair_over_closed = 2 * page.x**apart / page.graph.n
    assert g[far] == pytest.approx(page.graph.n / 2 * time_at_pair_over_closed)
    yield "$n/2$ times"


@checks("2-susceptibility", 3)
def test_the_sum_over_pairs(page, show):
    small = page.but(graph="torus:3")
    g = sum_over_spins(small.graph, small.beta).g
    assert g.sum() / len(g) == pytest.approx(small.exact().chi)
    diagonal = f"{g.trace() / len(g):g}"
    yield f"$u = v$ give {diagonal}"
    yield rf"$\chi = {diagonal} +"
    chi = page.exact().chi
    assert_agrees(show.result().chi, chi)
    yield rf"$\chi = {chi:.1f}$"
    yield f"Just {1 / chi:.1%}"


@checks("2-susceptibility", 4)
def test_the_hot_limit(page, show):
    chi = show.exact().chi
    yield rf"$\beta = {show.beta:g}$"
    assert show.but(beta="1e-9").exact().chi == pytest.approx(1)
    yield from ("fall to zero", "can pass 100%")
    yield from (f"it is {chi:.2f}", f"closed {1 / chi:.0%}")


@checks("2-susceptibility", 5)
def test_the_cold_limit(page, show):
    chi, n = show.exact().chi, show.graph.n
    yield from (f"{n} spins", rf"$\beta = {show.beta:g}$", f"over {n} vertices")
    yield from (f"closed {1 / chi:.1%} of the time, or 1/{chi:.0f}", rf"$\chi = {chi:.4g} = n$")
