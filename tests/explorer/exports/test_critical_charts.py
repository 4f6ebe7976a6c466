import json
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import kernel
from explorer.browser.plots import Plot
from explorer.exports.chart import Chart, Series, Values
from explorer.exports.critical_charts import Guess, SweepFindings
from explorer.exports.sweep_page import standalone_page
from explorer.exports.tables import csv_text
from kernel.sweeps import COLLAPSES, exact_curves, make_plan, run_sweep


@cache
def findings_of(specs, temperatures="2:2.6:7"):
    graphs = [kernel.load_graph(spec) for spec in specs.split()]
    options = {"measure": "all", "algorithm": "auto", "rel_error": 0.01}
    plan = make_plan(graphs, temperature=temperatures, **options)
    exact = [exact_curves(graphs[0], plan.axis, plan.measured)]
    return SweepFindings(run_sweep(plan, seed=1, threads=1), exact)


@pytest.fixture
def square():
    return findings_of("torus:4 torus:8 torus:12")


def drawn(chart, source):
    return chart.figure().select_one({"name": source}).data


@pytest.mark.parametrize("variable", ["temperature", "beta"])
def test_points_and_curves_lie_on_the_exact_line_on_either_axis(square, variable):
    smallest = square.curves("specific_heat", variable).series[0]
    for kind in (smallest.points, smallest.curve, smallest.exact):
        x, y, low, high = (column[len(column) // 2] for column in kind)
        exact = kernel.exact("torus:4", **{variable: x}, measure="specific_heat").specific_heat
        assert y == pytest.approx(exact, abs=np.nan_to_num(high - low, nan=1e-9))


def test_onsagers_curve_is_drawn_only_beside_square_lattices(square):
    x, y, *_ = square.curves("magnetisation", "temperature").limit
    assert y[np.argmin(x)] == pytest.approx((1 - math.sinh(1) ** -4) ** (1 / 8))
    other = findings_of("honeycomb:4", "1.5").curves("magnetisation", "temperature")
    assert not drawn(other, "limit")["xs"]
    assert "Onsager" not in other.key()


def test_a_collapse_scales_the_curves_as_it_does_the_points(square):
    raw = square.curves("chi_connected", "temperature").series[1].curve
    scaled = square.collapse("chi_connected", Guess(2.2, 0.8, 1.5)).series[1].curve
    assert scaled.x[1:-1] == pytest.approx((raw.x[1:-1] / 2.2 - 1) * 8 ** (1 / 0.8))
    assert scaled.y[1:-1] == pytest.approx(raw.y[1:-1] / 8**1.5)


def test_a_gap_is_not_bridged_and_an_unsettled_point_is_hollow():
    line = Values.of([1, 2, 3, 4, 5], [1, 2, None, 4, 5])
    series = [Series(f"<{i}>", i, Values.of([1, 5], [1, 5]), [True, False], line) for i in (0, 1)]
    chart = Chart("", "", "", series)
    assert [list(x) for x in drawn(chart, "curves")["xs"]] == [[1, 2], [4, 5]] * 2
    points = drawn(chart, "points")
    assert list(np.equal(points["fill"], points["colour"])) == [True, False] * 2
    assert len(set(points["marker"])) == 2
    assert "not settled" in chart.key()
    assert "&lt;0&gt;" in chart.key()
    assert chart.table("x", "y")["reliable"] == [1, 0] * 2 + [None] * 8


class Wire:
    def set(self, _name, **properties):
        json.dumps(properties, allow_nan=False)


def test_every_chart_can_be_sent_and_saved_however_little_there_is(square):
    parts = [
        SweepFindings(replace(square.sweep, rows=square.sweep.rows[:n]), []) for n in (0, 1, 8)
    ]
    odd = findings_of("honeycomb:4", "1.5"), findings_of("grid:2 grid:3", "0.5:50:2")
    for findings in (*parts, *odd):
        charts = [findings.curves(name, "beta") for name in findings.names]
        charts += [findings.collapse(name, Guess(2, 1, 1)) for name in COLLAPSES]
        charts += [findings.crossing("beta", close=True), *findings.histograms(0, 0).values()]
        assert all(isinstance(reason, str) for reason in findings.fits.values())
        for chart in charts:
            chart.show_in(Plot(Wire(), "place"))
            assert "nan" not in csv_text(chart.table("x", "y"))


@pytest.mark.slow
def test_the_file_has_the_crossing_the_collapses_and_the_histograms(square):
    body = standalone_page(square.sweep, []).partition("<body>")[2]
    assert f"T<sub>c</sub> = {square.critical.temperature}" in body
    for words in ("Specific heat against T", "Magnetisation, collapsed", "of M: L = 12 at T = 2<"):
        assert words in body


def test_a_graphs_name_stays_text_in_the_file():
    graph = replace(kernel.load_graph("path:2"), name="<i>mine</i>")
    plan = make_plan([graph], "0.3:0.5:2", steps=10**5)
    body = standalone_page(run_sweep(plan, seed=1), []).partition("<body>")[2]
    assert "&lt;i&gt;mine" in body
    assert "<i>" not in body
