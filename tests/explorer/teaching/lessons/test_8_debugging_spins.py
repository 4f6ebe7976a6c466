import math
import re

import pytest

from kernel.debugger import SpinExplainer, first_chain
from kernel.model import load_model
from tests.explorer.teaching.lessons.harness import about, checks
from tests.oracles import assert_agrees


def flips_from(shown, count=1):
    """A sampler on spins, from the link's step on: each step's change, and its numbers."""
    run = shown.but(step=0).run()
    chain, explainer = first_chain(run), SpinExplainer.of(run)
    chain.advance(shown.step - 1)
    for _ in range(count):
        chain.advance(1, report=1)
        yield chain.change, explainer.flip(chain.look().spins, chain.change)


@checks("8-debugging-spins", 1)
def test_the_chain_samples_half_of_beta(page, show):
    yield from (page.size, rf"$\beta = {page.beta}$", rf"$\chi = {page.exact().chi:.2f}$")
    hotter = page.but(beta=page.beta / 2)
    assert show.result().reliable
    assert_agrees(show.result().chi, hotter.exact().chi)
    yield from (f"near {hotter.exact().chi:.1f}", rf"$\beta = {hotter.beta}$", "just half")


@checks("8-debugging-spins", 2)
def test_one_flip_shows_the_missing_two(page, show):
    ((_, even),), ((_, uneven),) = flips_from(page), flips_from(show)
    assert show.step == page.step + 1
    assert (even.holds, even.cost, uneven.holds) == (True, 0, False)
    yield f"breaks {even.alike} bonds and mends {even.unlike}"
    yield f"breaks {uneven.alike} bonds and mends {uneven.unlike}"
    yield from (f"costs {uneven.cost},", f"takes {uneven.assumed_cost:g}")
    yield f"The {uneven.cost // (uneven.alike - uneven.unlike)} is missing"


@checks("8-debugging-spins", 3)
def test_balance_fails_at_the_rim(page, show):
    ((inner, good),), ((outer, bad),) = flips_from(page), flips_from(show)
    assert (good.holds, bad.holds, show.step) == (True, False, page.step + 1)
    yield from (f"spin {inner.told.vertex}", f"spin {outer.told.vertex}")
    yield re.search(r"\d neighbours", outer.told.words)[0]
    yield f"has {page.graph.degrees[outer.told.vertex]}"
    failing = {change.told.vertex for change, flip in flips_from(page, 400) if not flip.holds}
    assert all({0, page.side - 1} & set(divmod(vertex, page.side)) for vertex in failing)
    yield f"the {len(failing)} spins"


@checks("8-debugging-spins", 4)
def test_right_moves_are_averaged_wrongly(page, show):
    assert all(flip.holds for _, flip in flips_from(page, 400))
    yield f"near {about(4.9, show.result().chi)}, not {show.exact().chi:.2f}"
    assert show.analysis().averaged_share == pytest.approx(1 / 3, abs=0.02)
    yield "a third"


@checks("8-debugging-spins", 5)
def test_wolffs_bond_chance_lacks_its_two(page, show):
    broken = SpinExplainer.of(page.but(step=0).run())
    mended = SpinExplainer(
        load_model(show.graph, show.beta), show.parts["algorithm"], show.parts.get("fault")
    )
    assert broken.bond_chance == pytest.approx(1 - math.exp(-page.beta))
    assert mended.bond_chance == pytest.approx(1 - math.exp(-2 * show.beta))
    yield from (f"chance {broken.bond_chance:.3g}", rf"$\beta = {page.beta}$", "missing 2")
    yield from (rf"$1 - e^{{-2\beta}} = {mended.bond_chance:.3g}$", r"$1 - e^{-\beta}$")
