"""The controls that zoom, pan and turn the picture. assets/page/camera.js is their other end."""

import json
import math
from contextlib import nullcontext

from param.parameterized import discard_events

from explorer.choices.camera import Camera
from explorer.choices.settings import GraphChoice
from explorer.views.drawing.drawing import DrawingView
from explorer.views.drawing.viewfinder import Box, Viewfinder
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.graphs import Layout

_ZOOMS = {"in": 2.0, "out": 0.5}
_DRAGS = {"left": (1, 0), "right": (-1, 0), "up": (0, -1), "down": (0, 1)}
_PAN_SHARE, _TURN_PIXELS = 0.25, 25


class Steering:
    """It keeps the camera in the settings, so that a link shows the same part of the graph."""

    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._finder: Viewfinder | None = None
        self._camera, self._box = Camera(), Box()
        self._window: DrawingView | None = None
        self._aimed_at: GraphChoice | None = None
        context.on("camera", self._press)
        context.page.on("gesture", self._gesture)

    def aim(self, snapshot: Snapshot) -> tuple[Layout | None, DrawingView | None]:
        """Both are the same objects for as long as the view stays."""
        scene, picture, settings = snapshot.scene, snapshot.picture, self._settings
        if self._changed("scene", scene):
            self._finder = Viewfinder(scene.graph, scene.layout) if scene.layout else None
        if self._changed("setting", settings.view):
            self._camera, self._aimed_at = settings.view, self._driver.recipe.graph
        if snapshot.recipe is self._driver.recipe and snapshot.recipe.graph != self._aimed_at:
            settings.view = self._camera = Camera()
            self._aimed_at = snapshot.recipe.graph
        if self._changed("controls", scene, self._camera, picture.ends is None):
            self._show_controls(picture.ends is not None)
        if (finder := self._finder) is None:
            return None, None
        following = settings.follow and picture.ends is not None
        if self._changed("following", following, scene) and following and self._camera.zoom == 1:
            self._move_to(finder.ready_to_follow(self._camera, self._box))
        arrived = snapshot.recipe is self._driver.recipe and not snapshot.hurrying
        if following and picture.ends and arrived:
            ends = picture.ends[:1] if picture.display.has_head else picture.ends
            self._follow_to(finder.following(self._camera, self._box, ends))
        if self._changed("window", finder, self._camera, self._box):
            self._window = finder.window(self._camera, self._box)
        return finder.layout(self._camera), self._window

    def _show_controls(self, has_ends: bool) -> None:
        page, finder, zoom = self._page, self._finder, self._camera.zoom
        turns = bool(finder and finder.turns)
        page.set("zoom-in", disabled=not finder or zoom >= finder.full_zoom)
        page.set("zoom-out", disabled=zoom == 1)
        page.set("zoom-fit", hidden=self._camera == Camera())
        page.set("follow", disabled=not (finder and has_ends))
        page.set("graph-view", data_drags=zoom > 1 or turns)
        page.set("steer", disabled=zoom == 1 and not turns)
        page.set("steer-verb", text="Turn" if turns and zoom == 1 else "Pan")

    def _press(self, button: str) -> None:
        if (finder := self._finder) is None:
            return
        if button in _ZOOMS:
            self._move_to(finder.zoomed(self._camera, self._box, _ZOOMS[button], (0, 0)))
        elif button in _DRAGS:
            turning = finder.turns and self._camera.zoom == 1
            pixels = _TURN_PIXELS if turning else _PAN_SHARE * min(self._box)
            self._drag(finder, [pixels * way for way in _DRAGS[button]], turning)
        else:
            self._settings.follow = False
            self._move_to(Camera())

    def _gesture(self, text: str) -> None:
        width, height, factor, *at, dx, dy, shifted = numbers = list(map(float, json.loads(text)))
        if not all(map(math.isfinite, numbers)) or min(width, height, factor) <= 0:
            return
        self._box = Box(width, height)
        if (finder := self._finder) is None:
            return
        if factor != 1:
            self._move_to(finder.zoomed(self._camera, self._box, factor, at))
        if dx or dy:
            self._drag(finder, [dx, dy], finder.turns and (self._camera.zoom == 1 or bool(shifted)))
        if self._window:  # it may have to fill a larger box
            self._driver.redraw()

    def _drag(self, finder: Viewfinder, by: list[float], turning: bool) -> None:
        if turning:
            self._move_to(finder.turned(self._camera, by))
        elif self._camera.zoom > 1:
            self._settings.follow = False
            self._move_to(finder.dragged(self._camera, self._box, by))

    def _follow_to(self, camera: Camera) -> None:
        """A changed setting asks for a frame at once, which only a paused page needs."""
        with discard_events(self._settings) if self._settings.playing else nullcontext():
            self._move_to(camera)
        self._changed("setting", camera)

    def _move_to(self, camera: Camera) -> None:
        self._settings.view = self._camera = camera
