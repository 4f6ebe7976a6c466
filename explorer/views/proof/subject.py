"""The graph that the tab reasons about: the paper's example, or the run's own."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from explorer.views.proof.figures import Figure
from explorer.visitor.scene import Scene
from kernel import TooLargeError
from kernel.graphs import Graph, Layout, Limits, graph_from_spec
from kernel.theory import check_enumerable

EXAMPLE = "grid:3x3"
_MAX_VERTICES = 24  # more would not be legible in a small figure
# As walks, numbered from 1. They differ by the paper's B₀ = v₂v₅ and B₁ = v₄v₅v₈v₇v₄.
_EXAMPLE_START, _EXAMPLE_FINISH = (2, 1, 4, 7, 8, 5), (1, 2, 5, 4, 1)


@dataclass(frozen=True, eq=False)
class Subject:
    """`opening` is the I and F to show first; with None they are drawn at random."""

    graph: Graph
    figure: Figure
    pair: tuple[int, int]
    opening: tuple[int, int] | None = None

    def is_run_by(self, scene: Scene) -> bool:
        return np.array_equal(scene.graph.edges, self.graph.edges)


@cache
def example() -> Subject:
    graph = graph_from_spec(EXAMPLE, 0, Limits())
    points = np.array([(v % 3, v // 3) for v in range(graph.n)], float)
    layout = Layout(points, points[graph.edges].reshape(-1, 4), np.arange(graph.m))

    def edges_along(walk: tuple[int, ...]) -> int:
        edges = (graph.edge_between(walk[i] - 1, v - 1) for i, v in enumerate(walk[1:]))
        return sum(1 << edge for edge in edges if edge is not None)

    opening = edges_along(_EXAMPLE_START), edges_along(_EXAMPLE_FINISH)
    return Subject(graph, Figure(graph, layout), (0, graph.n - 1), opening)


def subject_of(scene: Scene) -> Subject:
    """Raises TooLargeError if the run's graph is past the tab's limits."""
    graph = scene.graph
    if graph.n > _MAX_VERTICES or scene.layout is None:
        raise TooLargeError(f"It has {graph.n:,} vertices; the limit here is {_MAX_VERTICES}.")
    check_enumerable(graph)
    return Subject(graph, Figure(graph, scene.layout), scene.default_pair)
