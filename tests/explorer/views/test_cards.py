import gc
import weakref

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.text import notation
from explorer.views.watch.by_distance import DistancePoints, left_out
from explorer.views.watch.charts import CHARTS
from explorer.views.watch.estimates import describe_doubts, describe_kept
from explorer.visitor.kept import KeptRun
from explorer.visitor.simulation import Simulation
from kernel import Estimate, InputError, load_graph
from kernel.runs.verdict import SETTLED, Judged, Verdict, VerdictKind

EARLY, WARMING = Verdict(VerdictKind.TOO_EARLY), Verdict(VerdictKind.WARMING_UP)
AWKWARD = [
    Estimate.exactly(1.0),
    Estimate(0.1, 0.1, -0.1, 0.3),
    Estimate(),
    Estimate(0.0),
    Estimate(-0.02, 0.02, -0.06, 0.02),
    Estimate(1e-9, 1e-9, 1e-10, 1e20),
]


@pytest.mark.parametrize(
    ("axes", "distances", "note"),
    [
        ("linear", [0, 1, 3, 4, 5], "Not drawn: 1 distance unseen"),
        ("log", [0, 1, 5], "Not drawn: 1 distance unseen, 2 with g ≤ 0"),
        ("log-log", [1, 5], "Not drawn: 1 distance unseen, 2 with g ≤ 0"),
    ],
)
def test_what_has_no_place_on_the_axes_is_left_out_and_counted(axes, distances, note):
    drawn = DistancePoints.of(AWKWARD, axes).drawn
    assert drawn.distance.tolist() == distances
    assert drawn.value.tolist() == [AWKWARD[distance].value for distance in distances]
    assert np.nanmax(drawn.high) <= 2
    assert left_out(AWKWARD, axes) == note


@pytest.mark.parametrize(
    ("estimate", "verdict", "exact", "off"),
    [
        (Estimate(7.66, 0.05), SETTLED, 8.03, True),
        (Estimate(7.9, 0.05), SETTLED, 8.03, False),
        (Estimate(7.66, 0.05), EARLY, 8.03, False),
        (Estimate(7.66, 0.05), SETTLED, None, False),
        (Estimate.exactly(0.1 + 0.2), SETTLED, 0.3, False),
    ],
)
def test_only_a_settled_estimate_is_said_to_miss_the_exact_value(estimate, verdict, exact, off):
    assert Judged(estimate, verdict).misses(exact) == off


def test_each_reason_for_doubt_is_given_once():
    good, early, unseen = (Judged(Estimate(), each) for each in (SETTLED, EARLY, WARMING))
    assert describe_doubts({"chi": good, "g": good}) == ""
    assert describe_doubts({"chi": early, "g": early}) == "too early"
    rows = {"chi": early, "g": unseen, "energy": early}
    assert describe_doubts(rows) == "too early (χ, energy)\nstill warming up (g)"


def test_every_chart_can_be_linked_to_and_enlarged():
    assert list(CHARTS) == Settings.param.chart.objects
    assert set(CHARTS) < set(Settings.param.focus.objects)


def test_the_distance_is_called_a_lower_bound_only_where_it_is_one():
    labels = [
        notation.series_label("distance", load_graph(spec))
        for spec in ("star:2047", "torus:64", "star:2048")
    ]
    assert labels == ["distance", "distance", "distance (lower bound)"]


def test_a_kept_run_says_what_it_was_and_lets_its_graph_go():
    simulation = Simulation(Recipe(GraphChoice("cycle:9"), beta=0.5, fault="beta-for-x"))
    with pytest.raises(InputError, match="no estimates"):
        KeptRun.of(simulation.snapshot(fresh=True))
    simulation.choose_pair((2, 3))
    simulation.run.advance(200)
    kept = KeptRun.of(simulation.snapshot(fresh=True))
    assert "cycle:9" in kept.title
    assert "broken on purpose" in kept.title
    assert describe_kept(kept, "g").endswith(", for 2 and 3, provisional")
    scene = weakref.ref(simulation.scene)
    del simulation
    gc.collect()
    assert scene() is None
