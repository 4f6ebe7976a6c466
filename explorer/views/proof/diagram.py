"""The state space as an SVG graph, with a row for each number of occupied edges."""

import numpy as np

from explorer.views.proof.figures import Figure
from kernel.machine import Floats
from kernel.theory import StateSpace

_WIDTH, _HEIGHT = 1000, 800  # proof.html has the same view box
_LARGEST_RADIUS = 70


class Diagram:
    def __init__(self, space: StateSpace, figure: Figure) -> None:
        self._space, self._figure = space, figure
        self._joined = space.transitions.toarray() > 0
        np.fill_diagonal(self._joined, False)
        sizes = np.bincount(space.edge_counts)
        room = min(_WIDTH / sizes.max(), 0.85 * _HEIGHT / len(sizes))
        self._radius = min(_LARGEST_RADIUS, 0.42 * room)
        self._points = self._place()

    def picture(self) -> str:
        pairs = np.argwhere(np.triu(self._joined))
        links = "".join(self._link(a, b, "link") for a, b in pairs)
        return links + "".join(self._node(state) for state in range(len(self._space)))

    def marker(self, state: int, previous: int | None) -> str:
        """A ring around the chain's state, and the transition by which it came."""
        x, y = self._points[state]
        ring = f'<circle class="here" cx="{x:.0f}" cy="{y:.0f}" r="{self._radius + 4:.0f}"/>'
        return ring if previous is None else self._link(previous, state, "taken") + ring

    def _place(self) -> Floats:
        """Each state goes near its neighbours in the row below, so that few links cross."""
        counts, points = self._space.edge_counts, np.zeros((len(self._space), 2))
        margin = 1.2 * self._radius + 4
        heights = np.linspace(_HEIGHT - margin, margin, counts.max() + 1)
        for count, height in enumerate(heights):
            row = np.flatnonzero(counts == count)
            below = self._joined[row] & (counts < count)
            pull = below @ points[:, 0] / np.maximum(below.sum(axis=1), 1)
            across = (np.arange(len(row)) + 0.5) * _WIDTH / len(row)
            points[row[np.argsort(pull, kind="stable")], 0] = across
            points[row, 1] = height
        return points

    def _link(self, a: int, b: int, style: str) -> str:
        start, end = self._points[[a, b]]
        rim = (end - start) * self._radius / np.linalg.norm(end - start)
        route = "M{:.0f} {:.0f}L{:.0f} {:.0f}".format(*(start + rim), *(end - rim))
        return f'<path class="{style}" d="{route}"/>'

    def _node(self, state: int) -> str:
        x, y = self._points[state]
        return (
            f'<g class="node" transform="translate({x:.0f} {y:.0f}) scale({self._radius / 78:.3f})'
            f' translate(-50 -50)"><circle class="{"shut" if self._space.closed[state] else "ajar"}'
            f'" cx="50" cy="50" r="78"/>{self._figure.thumbnail(self._space.mask(state))}'
            f'<circle class="turn" cx="-17" cy="-17" r="22"/>'
            f'<text x="-17" y="-17" font-size="30">{state + 1}</text></g>'
        )
