"""Where the picture on the Watch tab is looked at from."""

from typing import NamedTuple

from kernel.errors import InputError, quoted
from kernel.text import real_number


class Camera(NamedTuple):
    """x and y are the middle of the view, as shares of the whole drawing. Angles are in degrees."""

    zoom: float = 1.0
    x: float = 0.5
    y: float = 0.5
    yaw: float = 24.0
    pitch: float = 17.0

    def __str__(self) -> str:
        return ",".join(f"{number:g}" for number in self)


def read_camera(text: str) -> Camera:
    """
    >>> print(read_camera("4,0.25"))
    4,0.25,0.5,24,17
    """
    numbers = [real_number(part, "Each part of the view") for part in text.split(",")]
    if len(numbers) <= len(Camera._fields):
        camera = Camera(*numbers)
        if 1 <= camera.zoom <= 1e6 and 0 <= camera.x <= 1 and 0 <= camera.y <= 1:
            return camera
    raise InputError(
        f"{quoted(text)} is not a zoom of at least 1, then x and y from 0 to 1, then two angles."
    )
