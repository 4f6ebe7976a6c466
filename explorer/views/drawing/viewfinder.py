"""The geometry of zooming, panning and turning a drawing."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.choices.camera import Camera
from explorer.views.drawing.canvas import RANGE_PADDING, STAGE_PIXELS
from explorer.views.drawing.drawing import DrawingView, whole_frame
from kernel.graphs import Graph, Layout, is_solid, turned_layout
from kernel.machine import Floats

_FEWEST_EDGES_ACROSS = 4
_LEAST_FULL_ZOOM = 4
_FOLLOWING_EDGES_ACROSS = 24
_DEGREES_PER_PIXEL = 0.4
_ROAMING = 0.7  # the share of the view in which an end moves without being followed


class Box(NamedTuple):
    """The picture's size in the browser, in pixels."""

    width: float = STAGE_PIXELS
    height: float = STAGE_PIXELS


class Viewfinder:
    """Pixels count from the middle of the box, rightwards and upwards."""

    def __init__(self, graph: Graph, layout: Layout) -> None:
        self.turns = is_solid(graph)
        self._graph, self._layout = graph, layout
        self._angles: tuple[float, float] | None = None
        self._whole = whole_frame(graph, layout, STAGE_PIXELS)
        some = layout.strokes[: graph.m : 1 + graph.m // 1000]
        edge = np.median(np.hypot(*(some[:, 2:] - some[:, :2]).T))
        self._edges_across = float(np.ptp(self._whole, axis=0).max() / (edge or np.inf))
        self.full_zoom = max(_LEAST_FULL_ZOOM, round(self._edges_across / _FEWEST_EDGES_ACROSS))

    @property
    def following_zoom(self) -> float:
        return max(2, round(self._edges_across / _FOLLOWING_EDGES_ACROSS))

    def layout(self, camera: Camera) -> Layout:
        if self.turns and self._angles != (camera.yaw, camera.pitch):
            self._angles = camera.yaw, camera.pitch
            self._layout = turned_layout(self._graph, *self._angles)
            self._whole = whole_frame(self._graph, self._layout, STAGE_PIXELS)
        return self._layout

    def window(self, camera: Camera, box: Box) -> DrawingView | None:
        """None for the whole drawing."""
        camera = self.bounded(camera, box)
        if camera.zoom == 1:
            return None
        size = self._size(camera)
        middle, half = self._whole[0] + size * (camera.x, camera.y), size / (2 * camera.zoom)
        # An exported picture is square, whatever the box.
        reach = np.maximum(self._spans(camera, box) * size / 2, half.max() * (1 + RANGE_PADDING))
        sides = np.array([[-1], [1]])
        return DrawingView(camera.zoom, middle + sides * half, middle + sides * reach)

    def bounded(self, camera: Camera, box: Box) -> Camera:
        """The nearest camera that does not look past the drawing."""
        camera = camera._replace(zoom=round(min(max(camera.zoom, 1.0), self.full_zoom), 3))
        margin = np.minimum(0.5, 0.45 * self._spans(camera, box)) if camera.zoom > 1 else 0.5
        x, y = np.clip((camera.x, camera.y), margin, 1 - margin).round(5).tolist()
        return camera._replace(x=x, y=y)

    def zoomed(self, camera: Camera, box: Box, factor: float, at: Sequence[float]) -> Camera:
        """What is under the pixel `at` stays there."""
        camera = self.bounded(camera, box)
        closer = camera._replace(zoom=min(max(camera.zoom * factor, 1.0), self.full_zoom))
        shift = (self._spans(camera, box) - self._spans(closer, box)) * at / box
        return self.bounded(closer._replace(x=camera.x + shift[0], y=camera.y + shift[1]), box)

    def dragged(self, camera: Camera, box: Box, by: Sequence[float]) -> Camera:
        camera = self.bounded(camera, box)
        shift = self._spans(camera, box) * by / box
        return self.bounded(camera._replace(x=camera.x - shift[0], y=camera.y - shift[1]), box)

    def turned(self, camera: Camera, by: Sequence[float]) -> Camera:
        across, up = (_DEGREES_PER_PIXEL * pixels for pixels in by)
        pitch = min(max(camera.pitch - up, -90), 90)
        return camera._replace(yaw=round((camera.yaw - across) % 360, 1), pitch=round(pitch, 1))

    def ready_to_follow(self, camera: Camera, box: Box) -> Camera:
        """Zoomed in on some vertex: a closed worm has no end, and a ring's middle is blank."""
        closer = camera._replace(zoom=self.following_zoom)
        return self.following(closer, box, range(self._graph.n))

    def following(self, camera: Camera, box: Box, vertices: Sequence[int]) -> Camera:
        """Keep the nearest of these in view. It moves seldom, as a still picture is easier read."""
        if not vertices:
            return camera
        places = (self.layout(camera).points[list(vertices)] - self._whole[0]) / self._size(camera)
        away = (np.abs(places - (camera.x, camera.y)) / self._spans(camera, box)).max(axis=1)
        if away.min() < _ROAMING / 2:
            return camera
        x, y = places[away.argmin()]
        return self.bounded(camera._replace(x=x, y=y), box)

    def _size(self, camera: Camera) -> Floats:
        self.layout(camera)
        return np.asarray(np.ptp(self._whole, axis=0))

    def _spans(self, camera: Camera, box: Box) -> Floats:
        """The box's width and height, as shares of the drawing's."""
        size = self._size(camera)
        per_pixel = (size / box).max() * (1 + RANGE_PADDING) / camera.zoom
        return np.asarray(per_pixel * np.array(box) / size)
