import pytest

from kernel.chains.worm.walk import MoveKind
from kernel.debugger.explain import Explainer
from kernel.model import load_model
from tests.explorer.teaching.lessons.harness import checks
from tests.oracles import assert_agrees


def balance(shown):
    walk, move = shown.picture()
    assert move.kind is MoveKind.SHIFT
    return Explainer(load_model(shown.graph, shown.beta), walk.worms.rule).balance(move)


@checks("6-planted-bug", 1)
def test_a_torus_hides_the_bug(page, show):
    chi = page.exact().chi
    assert show.result().chi == show.but(fault=None).result().chi
    assert_agrees(show.result().chi, chi)
    yield rf"$\chi = {chi:.1f}$"


@checks("6-planted-bug", 2)
def test_only_the_star_shows_the_bug(page, show):
    for graph in ("torus:6", "cycle:8", "complete:5"):
        other = page.but(graph=graph)
        assert_agrees(other.result().chi, other.exact().chi)
    yield from (f"near {show.result().chi.value:.1f}", f"truth is {show.exact().chi:.2f}")


@checks("6-planted-bug", 3)
def test_the_checks_miss_the_bug(page, show):
    result = show.result()
    assert result.reliable
    assert result.chi.high + 100 * result.chi.stderr < show.exact().chi
    (r_hat,) = {f"{series.r_hat:.2f}" for series in result.autocorrelation.values()}
    yield from (f"is {float(r_hat):g} when they do", f"R-hat is {r_hat}")


@checks("6-planted-bug", 4)
def test_balance_fails_between_unequal_degrees(page, show):
    even, uneven = balance(page), balance(show)
    assert even.holds
    (degree,) = set(even.degrees)
    yield f"both have {degree} neighbours"
    yield "with {} neighbours to a vertex with {}".format(*uneven.degrees)
    yield f"forward is {uneven.forward:.3g} and the flow back is {uneven.reverse_flow:.3g}"
    assert uneven.reverse_flow == pytest.approx(2 * uneven.forward)
    yield "exactly twice"
    walk, _ = show.picture()
    explainer = Explainer(load_model(show.graph, show.beta), walk.worms.rule)
    for move in walk.advance(300, report=300):
        if move.kind is not MoveKind.HOLD:
            found = explainer.balance(move)
            assert found.holds != (move.kind is MoveKind.SHIFT and len(set(found.degrees)) == 2)


@checks("6-planted-bug", 5)
def test_the_degree_ratio_mends_it(page, show):
    _, move = page.picture()
    assert move.adds
    assert move.chance == pytest.approx(page.x)
    degrees = page.but(graph="torus:4").graph.degrees
    yield f"always {degrees.max() / degrees.min():g}"
    assert "fault" not in show.parts
    assert_agrees(show.result().chi, show.exact().chi)
    yield f"gives {show.exact().chi:.2f}"
