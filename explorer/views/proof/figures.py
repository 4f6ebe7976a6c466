"""Small SVG pictures of edge sets, styled by proof.css. They hold no text from a visitor."""

from collections.abc import Iterable, Sequence

import numpy as np

from explorer.views.drawing.labels import along, along_edges, distances_to_others
from kernel.graphs import Graph, Layout
from kernel.theory import Piece, Transition, odd_vertices

_SIDE, _MARGIN = 100, 9  # proof.html has the same side in its view boxes
_CYCLE_STYLES = 3
_SIGN_RADIUS = 4.2
_LEAST_REACH, _MOST_REACH = 0.3, 4  # of a click, from its edge
_REACH_SHARES = np.linspace(0, 1, 25)
_SUBSCRIPT = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def subscripted(letter: str, number: int) -> str:
    return letter + str(number).translate(_SUBSCRIPT)


def vertex_names(vertices: Iterable[int], between: str = "") -> str:
    """The proof counts from 1.

    >>> vertex_names([1, 4])
    'v₂v₅'
    """
    return between.join(subscripted("v", vertex + 1) for vertex in vertices)


def piece_style(number: int) -> str:
    return f"cycle-{(number - 1) % _CYCLE_STYLES}" if number else "trail"


class Figure:
    def __init__(self, graph: Graph, layout: Layout) -> None:
        self._graph = graph
        low, high = layout.frame(0)
        scale = np.array([1, -1]) * (_SIDE - 2 * _MARGIN) / (high - low).max()
        self._points = (layout.points - (low + high) / 2) * scale + _SIDE / 2
        corners = (layout.strokes.reshape(-1, 2) - (low + high) / 2) * scale + _SIDE / 2
        self._layout = Layout(self._points, corners.reshape(-1, 4), layout.edge_of_stroke)
        gaps = np.linalg.norm(self._points[:, None] - self._points, axis=2)
        self._radius = float(np.clip(0.36 * gaps[np.triu_indices(graph.n, 1)].min(), 3, 6.5))
        self._spots = along_edges(self._layout, range(graph.m), 1.2 * _SIGN_RADIUS)

    def edge_name(self, edge: int) -> str:
        return vertex_names(sorted(self._graph.edges[edge].tolist()))

    def of_set(self, edges: int, style: str = "occupied") -> str:
        return self._lines(edges, style) + self._vertices(edges)

    def thumbnail(self, edges: int) -> str:
        ends = self._points[odd_vertices(self._graph, edges)]
        dots = (f'<circle class="odd" cx="{x:.1f}" cy="{y:.1f}" r="11"/>' for x, y in ends)
        return self._lines(edges, "occupied") + "".join(dots)

    def of_transition(self, transition: Transition) -> str:
        state, edge = transition
        x, y = self._spots[edge]
        sign = self._badge(x, y, "+" if transition.adds else "−", "sign", _SIGN_RADIUS)
        halo = self._line(edge, "flipping")
        return halo + self._lines(state, "occupied") + sign + self._vertices(state)

    def of_pieces(self, pieces: Sequence[Piece]) -> str:
        """Each edge has its piece's dashes, and the number of its flip."""
        flips = [(edge, piece_style(k)) for k, piece in enumerate(pieces) for edge in piece.edges]
        parts = [self._lines(0, ""), *(self._line(edge, style) for edge, style in flips)]
        for number, (edge, _) in enumerate(flips, 1):
            x, y = self._spots[edge]
            parts.append(self._badge(x, y, str(number), "turn", 0.62 * self._radius))
        return "".join(parts) + self._vertices(sum(1 << edge for edge, _ in flips))

    def handles(self, control: str, name: str) -> str:
        """Invisible buttons over the edges, which send their numbers to `control`."""
        return "".join(
            f"<g onclick=\"worm.send('{control}', {edge})\" onkeydown=\"if (event.key == 'Enter' "
            f"|| event.key == ' ') {{ event.preventDefault(); this.onclick() }}\">"
            f'{self._line(edge, "handle")}<path class="reach" d="{self._reach(edge)}"/>'
            f'<circle role="button" tabindex="0" aria-label="{self.edge_name(edge)} in {name}" '
            f'cx="{x:.1f}" cy="{y:.1f}" r="{2 * _LEAST_REACH}"/></g>'
            for edge, (x, y) in enumerate(self._spots)
        )

    def _reach(self, edge: int) -> str:
        """The outline of where a click flips this edge. It narrows to keep off the other edges."""
        outlines = []
        for stroke in self._layout.strokes[self._layout.strokes_of(edge)]:
            places, (dx, dy) = along(stroke, _REACH_SHARES), stroke[2:] - stroke[:2]
            reach = distances_to_others(self._layout, edge, places) / 2
            normal = np.array([-dy, dx]) / (np.hypot(dx, dy) or 1)
            aside = reach.clip(_LEAST_REACH, _MOST_REACH)[:, None] * normal
            corners = np.vstack((places + aside, (places - aside)[::-1]))
            outlines.append("M" + " ".join(f"{x:.1f},{y:.1f}" for x, y in corners) + "Z")
        return "".join(outlines)

    def _lines(self, edges: int, style: str) -> str:
        order = sorted(range(self._graph.m), key=lambda edge: edges >> edge & 1)
        return "".join(self._line(e, style if edges >> e & 1 else "vacant") for e in order)

    def _line(self, edge: int, style: str) -> str:
        strokes = self._layout.strokes[self._layout.strokes_of(edge)]
        route = "".join("M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*stroke) for stroke in strokes)
        return f'<path class="{style}" d="{route}"/>'

    def _vertices(self, edges: int) -> str:
        odd = odd_vertices(self._graph, edges)
        return "".join(
            self._badge(x, y, vertex_names([v]), "odd" if v in odd else "even", self._radius)
            for v, (x, y) in enumerate(self._points)
        )

    @staticmethod
    def _badge(x: float, y: float, text: str, style: str, radius: float) -> str:
        size = radius * (1.05 if style in ("odd", "even") else 1.45)
        return (
            f'<circle class="{style}" cx="{x:.1f}" cy="{y:.1f}" r="{radius:.1f}"/>'
            f'<text x="{x:.1f}" y="{y:.1f}" font-size="{size:.1f}">{text}</text>'
        )
