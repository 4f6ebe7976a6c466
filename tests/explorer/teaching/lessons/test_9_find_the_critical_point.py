import math
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from explorer.choices.critical_form import FIELDS, FRESH, read_form
from explorer.exports.critical_charts import Guess
from explorer.serving.room import ROOM
from explorer.teaching.lessons import find_lessons
from explorer.views.compare.critical.work import measure
from explorer.visitor.links import read_link
from tests.explorer.teaching.lessons.harness import SMALL, checks

LESSON = "9-find-the-critical-point"
SQUARE, HONEYCOMB = 2 / math.log(1 + math.sqrt(2)), 2 / math.log(2 + math.sqrt(3))


@cache
def findings_of(request):
    return measure(None, request, lambda _: False).findings


def settings_of(shown):
    return read_link(shown.parts).settings


def found(shown):
    link = read_link(shown.parts)
    family, algorithm = link.settings["critical_family"], link.settings["critical_algorithm"]
    texts = [link.settings[name] for name in FIELDS]
    return findings_of(read_form(family, texts, algorithm, link.recipe.seed))


def peaks(shown):
    """The temperature and the height of each size's, on the plot that is on show."""
    chart = found(shown).curves(settings_of(shown)["critical_observable"], "temperature")
    return [(s.curve.x[np.nanargmax(s.curve.y)], np.nanmax(s.curve.y)) for s in chart.series]


def fit_of(shown):
    assert settings_of(shown)["collapse_fit"]
    return found(shown).fits[settings_of(shown)["collapse_of"]]


def assert_near(estimate, truth):
    assert abs(estimate.value - truth) < 4 * estimate.stderr < 0.1 * truth


def tall_stretches(histogram):
    """The middle of each run of bars that are over half as high as the highest."""
    edges, density = histogram
    ends = np.flatnonzero(np.diff(np.r_[0, density > density.max() / 2, 0]))
    return edges[ends].reshape(-1, 2).mean(axis=1)


@pytest.mark.slow
@checks(LESSON, 1)
def test_the_peak_grows_and_moves(page, show):
    assert all(large == 2 * small for small, large in pairwise(found(page).sizes))
    yield from ("twice the side", "double the side")
    for (hotter, lower), (colder, higher) in pairwise(peaks(show)):
        assert SQUARE < colder < hotter
        assert higher > 3 * lower
    yield "over 3 times"


@checks(LESSON, 2)
def test_one_peak_becomes_two(page, show):
    findings = found(page)
    rows = findings.rows[-1]
    cold, *_, hot = histograms = [findings.sweep.histograms(row["point"]) for row in rows]
    assert settings_of(page)["histogram_temperature"] is None
    assert settings_of(show)["histogram_temperature"] == rows[0]["temperature"]
    yield from (f"$T = {row['temperature']:g}$" for row in (rows[0], rows[-1]))
    assert tall_stretches(hot["magnetisation"]) == pytest.approx([0])
    yang = (1 - math.sinh(2 * rows[0]["beta"]) ** -4) ** (1 / 8)
    bar = np.diff(cold["magnetisation"].edges).max()
    assert tall_stretches(cold["magnetisation"]) == pytest.approx([-yang, yang], abs=bar)
    yield rf"$\pm {yang:.2f}$"
    for each in histograms:
        edges, density = each["energy"]
        middle = np.argmax(np.cumsum(density * np.diff(edges)) > 0.5)
        assert density[middle] > 0.8 * density.max()  # two phases would leave a valley there


@checks(LESSON, 3)
def test_the_cumulants_cross_at_onsagers_temperature(page, show):
    smallest, *_, largest = found(page).curves("specific_heat", "temperature").series
    for series, said in ((smallest, "$T = {:.2f}$"), (largest, "${:.2f}$")):
        x, y = series.exact[:2]
        top = slice(np.argmax(y) - 1, np.argmax(y) + 2)
        bend, slope, _ = np.polyfit(x[top], y[top], 2)
        yield said.format(-slope / (2 * bend))
    binder = found(page).curves("binder", "temperature").series[-1].points.y
    assert (binder[0], binder[-1]) == pytest.approx((2 / 3, 0), abs=0.05)
    yield from ("0 for a bell", "$2/3$ for a split one", r"$L^{1/\nu}$")
    assert_near(found(show).critical.temperature, SQUARE)
    assert f"{found(show).critical.temperature.value:.2f}" == f"{SQUARE:.2f}"
    yield f"$T_c = {SQUARE:.2f}$"


@checks(LESSON, 4)
def test_the_fit_collapses_the_peaks(page, show):
    fit = fit_of(show)
    assert_near(fit.ratio, 7 / 4)
    assert_near(fit.nu, 1)
    yield from (r"$\gamma/\nu = 7/4$", r"$\nu = 1$")
    assert found(show).collapses["chi_connected"].spread(*Guess.of(fit)) < 0.05


@checks(LESSON, 5)
def test_the_honeycomb_has_the_same_exponents(page, show):
    square, honeycomb = (found(each).sweep.plan.graphs[0].size.max_degree for each in (page, show))
    yield from (f"{SMALL[square]} neighbours", f"has {SMALL[honeycomb]}")
    fit = fit_of(show)
    for estimate, truth in zip(fit, (HONEYCOMB, 1, 7 / 4), strict=True):
        assert_near(estimate, truth)
    yield f"${HONEYCOMB:.2f}$"


def test_the_lattice_that_is_chosen_at_the_end_is_fitted_too():
    last = find_lessons(ROOM.lesson_folders)[0][LESSON].steps[-1]
    assert (read_link(last.show).settings | FRESH)["collapse_fit"]
