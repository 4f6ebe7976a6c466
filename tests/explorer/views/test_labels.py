"""Labels stay inside the picture, and off one another."""

import re
from itertools import combinations
from unittest.mock import MagicMock

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice
from explorer.views.compare.race_errors import show_errors
from explorer.views.drawing.labels import beside_vertices
from explorer.views.proof.subject import subject_of
from explorer.visitor.scene import scene_for
from kernel.chains import SAMPLERS
from kernel.theory import Piece

FRAME = np.array([[0.0, 0.0], [1.0, 1.0]])


@pytest.mark.parametrize(
    ("point", "name", "align", "baseline"),
    [
        ((0.5, 0.5), "Oxford", "left", "bottom"),
        ((0.95, 0.5), "7", "left", "bottom"),
        ((0.95, 0.5), "Oxford", "right", "bottom"),
        ((0.05, 1.0), "Universidade de São Paulo", "left", "top"),
    ],
)
def test_a_name_turns_inwards_only_where_it_would_be_cut(point, name, align, baseline):
    placed = beside_vertices(np.array([point]), [name], FRAME, pixels=520, size=13)
    assert placed == {"label": [name], "align": [align], "baseline": [baseline]}


def test_a_name_that_fits_on_neither_side_is_shortened():
    (label,) = beside_vertices(np.array([(0.5, 0.5)]), ["n" * 99], FRAME, 520, 13)["label"]
    assert re.fullmatch("n{15,30}…", label)


@pytest.mark.parametrize("spec", ["complete:4", "complete:5", "complete:6", "petersen"])
def test_the_numbers_of_crossing_edges_do_not_cover_each_other(spec):
    subject = subject_of(scene_for(GraphChoice(spec)))
    picture = subject.figure.of_pieces([Piece(vertices=(), edges=range(subject.graph.m))])
    discs = np.array(re.findall(r'<circle [^>]*cx="(.*?)" cy="(.*?)" r="(.*?)"', picture), float)
    assert len(discs) == subject.graph.m + subject.graph.n
    for a, b in combinations(discs, 2):
        assert np.hypot(*(a - b)[:2]) > 0.9 * (a[2] + b[2])  # their rims may touch


@pytest.mark.parametrize("error", [0.001, 1.5])
def test_tied_samplers_get_labels_apart_each_joined_to_its_own_curve(error):
    layers = {}
    plot = MagicMock(fill=lambda name, data=None, **more: layers.update({name: data or more}))
    history = {name: [(0.1, 1), (1 + place, error)] for place, name in enumerate(SAMPLERS)}
    show_errors(plot, history, {name: name for name in SAMPLERS})
    for name, (_, tip) in history.items():
        label, leader = layers[f"{name}-label"], layers[f"{name}-leader"]
        ends = list(zip(leader["seconds"], leader["error"], strict=True))
        assert ends == [tip, (*label["seconds"], *label["error"])]
        assert label["seconds"][0] > len(SAMPLERS)
    _, low, high = plot.set_range.call_args.args
    heights = np.log([low, *sorted(layers[f"{name}-label"]["error"][0] for name in SAMPLERS), high])
    assert np.diff(heights).min() > np.log(high / low) / 25
