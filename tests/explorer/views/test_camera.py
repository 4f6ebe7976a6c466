"""What the Watch tab's picture sends to the browser, as the camera moves."""

import itertools
from unittest.mock import MagicMock

import numpy as np
import pytest

from explorer.choices.camera import Camera
from explorer.choices.settings import GraphChoice
from explorer.views.drawing.drawing import Drawing
from explorer.views.drawing.viewfinder import Box, Viewfinder
from explorer.visitor.scene import scene_for
from kernel.graphs import turned_layout

BOX = Box(800, 500)


def drawn(spec, camera=None):
    """A drawing, and the columns of each of its layers."""
    scene, layers, camera = scene_for(GraphChoice(spec)), {}, camera or Camera()
    plot = MagicMock(fill=lambda name, data=None, **more: layers.update({name: data or more}))
    finder, drawing = Viewfinder(scene.graph, scene.layout), Drawing(plot, thins=True)
    window = finder.window(camera, BOX)
    drawing.show_graph(scene.graph, finder.layout(camera), scene.as_image, window=window)
    return scene, drawing, layers


def strokes_in(layer):
    rows = np.column_stack((layer["x"], layer["y"])).reshape(-1, 6)[:, :4]
    return {tuple(row) for row in rows.tolist()}


def test_zoomed_in_on_a_large_lattice_the_edges_are_real_and_only_those_near_the_view():
    scene, drawing, layers = drawn("torus:128", Camera(16, 0.25, 0.75))
    occupied = np.random.default_rng(0).random(scene.graph.m) < 0.3
    drawing.show_state(occupied, ())
    rows, columns = np.divmod(scene.graph.edges[occupied].astype(int), 128)
    every = np.column_stack((columns[:, 0], rows[:, 0], columns[:, 1], rows[:, 1]))
    in_view = every[(np.abs(every - (31, 96, 31, 96)) <= (6, 4, 6, 4)).all(axis=1)]
    sent = strokes_in(layers["occupied"])
    assert set(map(tuple, in_view.tolist())) <= sent <= set(map(tuple, every.tolist()))
    assert 30 < len(in_view) <= len(sent) < 300
    assert not layers["edge-image"]


@pytest.mark.parametrize("spec", ["torus:70x90", "triangular:70", "honeycomb:70", "grid:3x5"])
def test_each_spin_has_a_tile_of_its_own_in_its_place(spec):
    scene, drawing, layers = drawn(spec)
    x, y = scene.layout.points.T
    up = (x > x.mean()) & (y > y.mean())
    drawing.show_spins(up)
    (image,) = layers["spin-image"]["image"]
    assert np.bincount(image.ravel()).tolist() == [0, (~up).sum(), up.sum()]
    assert (image[0, 0], image[0, -1], image[-1, 0], image[-1, -1]) == (1, 1, 1, 2)


def test_off_a_lattice_both_kinds_of_spin_are_marked():
    _, drawing, layers = drawn("petersen")
    drawing.show_spins(np.arange(10) < 3)
    assert (len(layers["spins-up"]["x"]), len(layers["spins-down"]["x"])) == (3, 7)


def test_on_a_dense_graph_the_worm_stands_out_from_the_loops():
    scene, drawing, layers = drawn("complete:60")
    worm, loop = [(0, 1), (1, 2)], [(5, 6), (6, 7), (5, 7)]
    drawing.show_state(np.array([tuple(e) in worm + loop for e in scene.graph.edges]), (0, 2))
    assert [len(strokes_in(layers[name])) for name in ("occupied", "aside")] == [2, 3]
    assert not layers["edges"]
    assert drawn("complete:12")[2]["edges"]


def test_turning_a_cube_is_a_rotation():
    """Seen from three sides at right angles, squared lengths add up to twice the true one."""
    graph = scene_for(GraphChoice("grid:3x4x5")).graph
    cells = np.array(list(itertools.product(range(3), range(4), range(5))))
    for yaw in (0, 24, 200):
        views = (turned_layout(graph, *angles) for angles in ((yaw, 0), (yaw + 90, 0), (yaw, 90)))
        seen = sum((view.points**2).sum(axis=1) for view in views)
        assert seen == pytest.approx(2 * (cells**2).sum(axis=1))


def test_zooming_keeps_the_point_under_the_pointer_and_dragging_carries_it():
    scene = scene_for(GraphChoice("torus:128"))
    finder = Viewfinder(scene.graph, scene.layout)

    def under(camera, pixel):
        frame = finder.window(camera, BOX).frame
        return frame.mean(axis=0) + np.array(pixel) * 1.05 * np.ptp(frame[:, 1]) / BOX.height

    before = Camera(4, 0.4, 0.6)
    point = pytest.approx(under(before, (120, -70)), abs=0.01)
    assert under(finder.zoomed(before, BOX, 3, (120, -70)), (120, -70)) == point
    assert under(finder.dragged(before, BOX, (-30, 50)), (90, -20)) == point
    assert finder.zoomed(before, BOX, 0.01, (120, -70)) == Camera()
    assert under(finder.dragged(before, BOX, (1e6, 1e6)), (0, 0)).min() > 0


@pytest.mark.parametrize("vertex", [0, 127, 5000, 128 * 128 - 1])
def test_following_brings_an_end_into_view_and_then_rests(vertex):
    scene = scene_for(GraphChoice("torus:128"))
    finder = Viewfinder(scene.graph, scene.layout)
    camera = finder.following(Camera(8), BOX, [vertex])
    low, high = finder.window(camera, BOX).reach
    assert (low < scene.layout.points[vertex]).all()
    assert (scene.layout.points[vertex] < high).all()
    assert finder.following(camera, BOX, [vertex]) == camera


@pytest.mark.parametrize("spec", ["complete:60", "cycle:500", "torus:128"])
def test_following_starts_with_a_vertex_in_view(spec):
    scene = scene_for(GraphChoice(spec))
    finder, points = Viewfinder(scene.graph, scene.layout), scene.layout.points
    low, high = finder.window(finder.ready_to_follow(Camera(), BOX), BOX).reach
    assert ((low < points) & (points < high)).all(axis=1).any()
