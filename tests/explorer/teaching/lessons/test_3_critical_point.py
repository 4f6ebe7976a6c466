import math

import numpy as np
import pytest

from tests.explorer.teaching.lessons.harness import SMALL, about, checks, doubled
from tests.oracles import assert_agrees


def magnetisation_squared(beta):
    """Yang's closed form, for the infinite square lattice."""
    return (1 - math.sinh(2 * beta) ** -4) ** (1 / 4)


@checks("3-critical-point", 1)
def test_hot_chi_ignores_the_size(page, show):
    yield from (page.size, rf"$\beta = {page.beta:g}$", doubled(page, show))
    yield f"{SMALL[show.graph.n // page.graph.n]} times as many"
    yield f"near {about(7.25, page.result().chi)}"
    yield f"still near {about(7.25, show.result().chi)}"
    assert show.g_by_distance()[6].value < 0.05


@checks("3-critical-point", 2)
def test_cold_chi_follows_the_size(page, show):
    yield from (page.size, rf"$\beta = {page.beta:g}$", doubled(page, show))
    for shown in (page, show):
        chi = int(round(shown.graph.n * magnetisation_squared(shown.beta), -1))
        yield f"about {about(chi, shown.result().chi)}"
    yield f"grows {SMALL[round(show.result().chi.value / page.result().chi.value)]} times"


@checks("3-critical-point", 3)
def test_g_levels_off_past_the_critical_point(page, show):
    critical = page.but(beta="critical").beta
    assert page.beta < critical < show.beta
    yield from (rf"$\beta = {beta:.4g}$" for beta in (page.beta, critical, show.beta))
    assert page.g_by_distance()[16].value < 0.01
    yield "16 edges away"
    plateau = magnetisation_squared(show.beta)
    for g in show.g_by_distance()[8:]:
        assert_agrees(g, plateau)
    yield f"near {plateau:.2f}"


@checks("3-critical-point", 4)
def test_critical_chi_grows_as_a_power(page, show):
    def growth(**changes):
        return show.but(**changes).result().chi.value / page.but(**changes).result().chi.value

    doubled(page, show)
    yield "Doubling the side"
    yield f"by {growth(beta='0.3'):.0f} when hot, and by {growth(beta='0.6'):.0f} when cold"
    yield page.size
    yield from (f"about {about(140, page.result().chi)}", f"about {about(470, show.result().chi)}")
    assert growth() == pytest.approx(2 ** (7 / 4), rel=0.07)
    yield f"$2^{{7/4}} = {2 ** (7 / 4):.2f}$"
    for family in ("triangular", "honeycomb"):
        small, large = (page.but(graph=f"{family}:{side}", step="4000000") for side in (8, 16))
        factor = large.result().chi.value / small.result().chi.value
        assert factor == pytest.approx(2 ** (7 / 4), rel=0.1)


@checks("3-critical-point", 5)
def test_a_finite_critical_magnet_looks_ordered(page, show):
    yield f"{show.graph.n:,} spins"
    up = show.spin_samples(150).mean(axis=1)
    assert np.median(np.maximum(up, 1 - up)) > 0.8
    yield "Over 80%"
    power = (7 / 4 - 2) / 2
    yield rf"$\text{{side}}^{{-1/{-1 / power:g}}}$"
    yield f"To halve it, the side must be {0.5 ** (1 / power):g} times"
