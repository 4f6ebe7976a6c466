"""Small SVG pictures of edge sets, styled by proof.css. They hold no text from a visitor."""

from collections.abc import Iterable, Sequence

import numpy as np

from kernel.graphs import Graph, Layout
from kernel.theory import Piece, Transition, odd_vertices

_SIDE, _MARGIN = 100, 9  # proof.html has the same side in its view boxes
_CYCLE_STYLES = 3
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
        self._graph, self._layout = graph, layout
        low, high = layout.frame(0)
        scale = np.array([1, -1]) * (_SIDE - 2 * _MARGIN) / (high - low).max()
        self._points = (layout.points - (low + high) / 2) * scale + _SIDE / 2
        corners = (layout.strokes.reshape(-1, 2) - (low + high) / 2) * scale + _SIDE / 2
        self._strokes = corners.reshape(-1, 4)
        gaps = np.linalg.norm(self._points[:, None] - self._points, axis=2)
        self._radius = float(np.clip(0.36 * gaps[np.triu_indices(graph.n, 1)].min(), 3, 6.5))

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
        x, y = self._strokes[edge].reshape(2, 2).mean(axis=0)
        sign = self._badge(x, y, "+" if transition.adds else "−", "sign", 4.2)
        halo = self._line(edge, "flipping")
        return halo + self._lines(state, "occupied") + sign + self._vertices(state)

    def of_pieces(self, pieces: Sequence[Piece]) -> str:
        """Each edge has its piece's dashes, and the number of its flip."""
        flips = [(edge, piece_style(k)) for k, piece in enumerate(pieces) for edge in piece.edges]
        parts = [self._lines(0, ""), *(self._line(edge, style) for edge, style in flips)]
        for number, (edge, _) in enumerate(flips, 1):
            x, y = self._strokes[edge].reshape(2, 2).mean(axis=0)
            parts.append(self._badge(x, y, str(number), "turn", 0.62 * self._radius))
        return "".join(parts) + self._vertices(sum(1 << edge for edge, _ in flips))

    def handles(self, control: str, name: str) -> str:
        """Invisible buttons over the edges, which send their numbers to `control`."""
        return "".join(
            f'<g role="button" tabindex="0" aria-label="{self.edge_name(edge)} in {name}" '
            f"onclick=\"worm.send('{control}', {edge})\" onkeydown=\"if (event.key == 'Enter' "
            f"|| event.key == ' ') {{ event.preventDefault(); this.onclick() }}\">"
            f"{self._line(edge, 'handle')}{self._grip(edge)}</g>"
            for edge in range(self._graph.m)
        )

    def _grip(self, edge: int) -> str:
        """A level line's box has no height, which assistive tools take for an invisible button."""
        x, y = self._strokes[edge].reshape(2, 2).mean(axis=0)
        return f'<circle class="grip" cx="{x:.1f}" cy="{y:.1f}" r="3"/>'

    def _lines(self, edges: int, style: str) -> str:
        order = sorted(range(self._graph.m), key=lambda edge: edges >> edge & 1)
        return "".join(self._line(e, style if edges >> e & 1 else "vacant") for e in order)

    def _line(self, edge: int, style: str) -> str:
        strokes = self._strokes[self._layout.strokes_of(edge)]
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
