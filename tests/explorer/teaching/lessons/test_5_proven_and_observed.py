import math

import pytest

import kernel
from explorer.choices.settings import Recipe, Settings
from tests.explorer.teaching.lessons.harness import SMALL, checks, doubled


@checks("5-proven-and-observed", 1)
def test_the_bound_and_the_truth(page, show):
    size, found, bound = page.graph.size, page.exact(spectrum=True), page.bounds().t_rel
    assert bound == 4 * size.max_degree * size.m * size.n**4
    yield r"$4\Delta m n^4$"
    yield from (f"$n = {size.n}$", f"$m = {size.m}$", rf"$\Delta = {size.max_degree}$")
    yield from (f"{bound:,} steps", f"{found.states} states", f"{found.t_rel:.0f} steps")
    yield f"some {round(bound / found.t_rel, -3):,.0f} times"


@checks("5-proven-and-observed", 2)
def test_the_slack_in_each_rung(page, show):
    found = page.exact(spectrum=True, congestion=True)
    counted = 4 * found.longest_path * found.phi
    upper, lower = page.bounds().t_rel / counted, counted / found.t_rel
    assert upper > lower
    yield from (f"factor of {upper:.0f}", f"{counted:,.0f} steps", f"{lower:.0f} times")


@checks("5-proven-and-observed", 3)
def test_the_gap_widens_with_size(page, show):
    with pytest.raises(kernel.TooLargeError):
        page.exact(spectrum=True)
    small, large = page.t_rel(), show.t_rel()
    yield from (f"about {round(small, -2):.0f} steps", doubled(page, show))
    yield f"about {large / small:.0f} times"
    yield f"the bound {show.bounds().t_rel // page.bounds().t_rel:,} times"


@checks("5-proven-and-observed", 4)
def test_the_cold_does_not_slow_the_worm(page, show):
    warm, cold = (shown.exact(spectrum=True).t_rel for shown in (page, show))
    assert cold < warm
    assert page.bounds().t_rel == show.bounds().t_rel
    yield from (f"{warm:.0f} steps", rf"$\beta = {show.beta:g}$", f"to {cold:.0f}")


@checks("5-proven-and-observed", 5)
def test_the_scheme_is_far_better_than_promised(page, show):
    found, bounds = show.exact(spectrum=True), show.bounds()
    yield from (f"within {Settings.epsilon:.0%}", f"at least {1 - Settings.delta:.0%}")
    yield f"{SMALL[show.graph.n]} spins"
    yield f"{(bounds.burn_in_chi + bounds.samples_chi) / 1e6:.0f} million steps"
    error = math.sqrt(2 * found.tau_int * (found.chi - 1) / bounds.samples_chi)
    scheme = kernel.fpras(show.graph, show.beta, Settings.epsilon, Settings.delta, seed=Recipe.seed)
    assert scheme.value == pytest.approx(found.chi, rel=4 * error)
    yield from (f"Typically {error:.2%}, where {Settings.epsilon:.0%}", f"exact {found.chi:.5g}")
