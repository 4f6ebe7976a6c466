"""Where the vertices of the named families go on the page."""

import math

import numpy as np

from kernel.machine.arrays import Floats


def _polar(radius: Floats | float, turns: Floats) -> Floats:
    """Points at the given fractions of a turn, clockwise from the top."""
    return np.column_stack((radius * np.sin(math.tau * turns), radius * np.cos(math.tau * turns)))


def ring(count: int) -> Floats:
    return _polar(1.0, np.arange(count) / max(count, 1))


def snake(count: int) -> Floats:
    """A straight line while it is short, folded into rows when it is long."""
    width = max(12, math.isqrt(count) + 1)
    row, column = np.divmod(np.arange(count), width)
    return np.column_stack((np.where(row % 2, width - 1 - column, column), -row)).astype(float)


def star(leaves: int) -> Floats:
    return np.vstack(([0.0, 0.0], ring(leaves)))


def petersen() -> Floats:
    return np.vstack((ring(5), ring(5) / 2))


def hypercube(dimensions: int) -> Floats:
    """Each axis is a direction in the plane. Their lengths differ, to keep the vertices apart."""
    axis = np.arange(dimensions)
    bits = np.arange(2**dimensions)[:, None] >> axis & 1
    points: Floats = bits @ _polar(np.float64(0.93) ** axis, axis / (2 * dimensions))
    return points


def tree(branches: int, height: int) -> Floats:
    """The root in the middle, and a ring for each generation."""
    if branches == 1:
        return snake(height + 1)
    counts = (branches**depth for depth in range(height + 1))
    return np.vstack(
        [_polar(depth, (np.arange(count) + 0.5) / count) for depth, count in enumerate(counts)]
    )


def lollipop(clique: int, stick: int) -> Floats:
    """The clique is a circle whose last vertex faces the stick."""
    head = _polar(1.0, (np.arange(clique) + 1) / clique + 0.25)
    x = 1 + _stick_spacing(stick) * np.arange(1, stick + 1)
    return np.vstack((head, np.column_stack((x, np.zeros(stick)))))


def barbell(clique: int, bar: int) -> Floats:
    left = lollipop(clique, bar)
    centre = 2 + _stick_spacing(bar) * (bar + 1)
    return np.vstack((left, _polar(1.0, np.arange(clique) / clique - 0.25) + np.array([centre, 0])))


def _stick_spacing(vertices: int) -> float:
    return min(0.8, 2.4 / (vertices + 1))
