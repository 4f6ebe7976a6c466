import math
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pytest

import kernel
from kernel.sweeps import Collapse, Sweep, find_critical, make_plan, on_square_lattice, run_sweep
from kernel.sweeps.finite_size import fit_line

SQUARE = ("torus:6", "torus:12", "torus:24"), "2.1:2.5:4"
T_SQUARE = 2 / math.asinh(1)


@cache
def swept(graphs, temperature, rel_error=0.007):
    plan = plan_of(graphs, temperature, rel_error=rel_error, algorithm="multispin-cluster")
    return run_sweep(plan, seed=1)


def plan_of(graphs, temperature="2:3:3", measure="all", **options):
    loaded = [kernel.load_graph(graph) for graph in graphs]
    return make_plan(loaded, temperature=temperature, measure=measure, **options)


def agrees(found, truth, within):
    return abs(found.value - truth) < 3.5 * found.stderr and found.stderr < within * truth


def reason(sweep):
    critical, (warning,) = find_critical(sweep)
    assert critical is None
    return warning


@pytest.mark.parametrize(
    ("graphs", "temperatures", "temperature", "nu"),
    [
        (*SQUARE, T_SQUARE, 1),
        (SQUARE[0], "critical", T_SQUARE, 1),
        (("honeycomb:4", "honeycomb:8", "honeycomb:12"), "1.4:1.7:3", 2 / math.acosh(2), 1),
        # Ferrenberg, Xu and Landau (2018); Kos, Poland, Simmons-Duffin and Vichi (2016).
        (("torus:4x4x4", "torus:6x6x6", "torus:8x8x8"), "4.2:4.8:3", 1 / 0.221654626, 0.62997),
    ],
)
def test_the_crossing_gives_the_known_critical_point(graphs, temperatures, temperature, nu):
    alone = temperatures == "critical"  # its one point must stand for a range's four
    sweep = swept(graphs, temperatures, 0.0035) if alone else swept(graphs, temperatures)
    found, warnings = find_critical(sweep)
    assert agrees(found.temperature, temperature, within=0.005)
    assert agrees(found.beta, 1 / temperature, within=0.005)
    assert agrees(found.nu, nu, within=0.05)
    assert (len(found.sizes), warnings) == (3, ())


def test_two_small_sizes_cross_in_the_wrong_place_and_the_band_allows_for_it():
    sweep = swept(("torus:4", "torus:8"), "1.9:2.6:3", 0.003)
    found, (warning,) = find_critical(sweep)
    assert found.temperature.low < found.temperature.value < T_SQUARE - 0.02
    assert found.temperature.high > T_SQUARE
    assert found.nu.low < 1 < found.nu.high
    assert "Two sizes" in warning


def test_precise_sizes_have_their_correction_taken_out():
    sizes = np.array([4.0, 8, 16, 32])
    replicas = np.tile(1.75 * np.log(sizes) + 2 / sizes, (17, 1))
    line = fit_line(np.log(sizes), replicas, sizes, {1: 2}, scatter=1e-3)
    plain = np.polyfit(np.log(sizes), replicas[0], 1)[0]
    assert abs(line.slope - 1.75) < line.stderr < 0.01 * abs(plain - 1.75)


@pytest.mark.parametrize(
    ("temperatures", "why"),
    [
        ("2.6:3.2:2", "try lower temperatures"),
        ("1.5:1.9:2", "try higher temperatures"),
        ("30:60:8", "do not clearly cross|too noisy"),
        ("1.2:12:2", "too far apart"),
    ],
)
def test_no_crossing_is_found_where_the_samples_show_none(temperatures, why):
    said = reason(swept(("torus:8", "torus:12"), temperatures, 0.02))
    assert any(part in said for part in why.split("|"))


@pytest.mark.parametrize(
    ("graphs", "why"),
    [
        (["torus:8", "torus:8"], "two sizes"),
        (["torus:8", "honeycomb:16"], "kind or shape"),
        (["torus:8", "grid:16"], "kind or shape"),
        (["torus:8x9", "torus:16x17"], "kind or shape"),
        (["regular:4,20", nx.grid_2d_graph(6, 6, periodic=True)], "kind or shape"),
        (["grid:2x4", "grid:4x8"], "too thin"),
        (["cycle:8", "cycle:16"], "no transition"),
        (["tree:2,3", "tree:2,5"], "no transition"),
        (["complete:8", "complete:16"], "T = n"),
        (["karate", "lollipop:4,3"], "one system"),
    ],
)
def test_graphs_that_share_no_critical_point_are_told_why(graphs, why):
    sweep = Sweep(plan_of(graphs), 1, [])
    assert why in reason(sweep)
    with pytest.raises(kernel.InputError, match=why):
        Collapse(sweep, "binder")


def test_provisional_points_have_no_say():
    sweep = swept(*SQUARE)

    def doubting(*names):
        rows = [row | {"reliable": row["graph_name"] not in names} for row in sweep.rows]
        return replace(sweep, rows=rows)

    assert np.isnan(doubting("torus:24").curves("chi")[2].value).all()
    found, warnings = find_critical(doubting("torus:24"))
    assert found.sizes == (6, 12)
    assert "leaves out L = 24" in warnings[0]
    assert "settled points" in reason(doubting("torus:24", "torus:6"))


def test_a_sweep_without_the_cumulant_has_no_critical_point_and_no_complaint():
    assert find_critical(Sweep(plan_of(SQUARE[0], measure="xi"), 1, [])) == (None, ())


def test_graphs_with_no_side_are_sized_by_n_and_say_so():
    graphs = tuple(nx.grid_2d_graph(side, side, periodic=True) for side in (8, 16))
    found, warnings = find_critical(swept(graphs, "2.1:2.5:3", 0.01))
    assert (found.variable, found.sizes) == ("n", (64, 256))
    assert found.nu.low < 2 < found.nu.high
    assert "dν" in warnings[-1]


@pytest.mark.parametrize(
    ("name", "ratio"),
    [("magnetisation", 1 / 8), ("chi", 7 / 4), ("chi_connected", 7 / 4), ("binder", 0), ("xi", 0)],
)
def test_onsagers_values_collapse_the_sizes_and_are_fitted(name, ratio):
    collapse = Collapse(swept(*SQUARE), name)
    fit, right = collapse.fit(), collapse.spread(T_SQUARE, 1, ratio)
    assert agrees(fit.ratio, ratio, within=0.1) if ratio else fit.ratio is None
    wrong = [(2.2, 1, ratio), (2.35, 1, ratio), (T_SQUARE, 0.6, ratio), (T_SQUARE, 3, ratio)]
    wrong += [(T_SQUARE, 1, ratio + 0.3)] * bool(ratio)
    assert all(collapse.spread(*values) > 1.5 * right for values in wrong)
    assert collapse.spread(9, 1, ratio) is None


def test_sizes_that_agree_only_for_being_hot_are_no_collapse():
    options = {"temperature": "1.5:5:8", "measure": "all", "algorithm": "auto", "seed": 1}
    collapse = kernel.sweep(["torus:5", "torus:10", "torus:20"], **options).collapse(
        "chi_connected"
    )
    right = collapse.spread(T_SQUARE, 1, 7 / 4)
    assert all(collapse.spread(hot, nu) > 5 * right for hot in (4, 5) for nu in (0.5, 1, 2))


def test_scaled_points_are_the_rows_rescaled():
    sweep = swept(*SQUARE)
    points, row = Collapse(sweep, "magnetisation").points(2, 0.5, 0.25)[1], sweep.rows_of(1)[0]
    assert points.x[0] == pytest.approx(0.05 * 144)
    assert points.high[0] == pytest.approx(row["magnetisation"]["high"] * 12**0.25)
    with pytest.raises(kernel.InputError, match="can collapse"):
        Collapse(sweep, "energy")


def test_only_flat_square_lattices_are_onsagers():
    assert on_square_lattice(plan_of(["torus:4", "grid:3x5", "grid:1x4x4"]).graphs)
    for other in ("torus:4x4x4", "triangular:4", "cycle:5", "petersen"):
        assert not on_square_lattice(plan_of(["torus:4", other]).graphs)
