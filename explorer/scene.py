"""A graph, prepared for the page. Visitors who choose the same graph share its scene."""

from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np

from explorer.settings import GraphChoice
from kernel.graphs.critical import CriticalPoint, critical_point
from kernel.graphs.families import graph_from_spec
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.layout import Layout, layout
from kernel.graphs.search import distances_from
from kernel.graphs.simplify import connected
from kernel.speed import steps_per_second

PAGE_LIMITS = Limits(vertices=1_100_000, edges=3_300_000, random_edges=300_000)
MAX_DRAWN_EDGES = 25_000
MAX_IMAGE_SIDE = 512
_MAX_STROKED_SIDE = 64
_BETA_WITHOUT_CRITICAL_POINT = 0.8
_DEFAULT_PAIR_DISTANCE = 4


@dataclass(frozen=True, eq=False)
class Scene:
    graph: Graph
    layout: Layout | None  # None if the graph is too large to draw
    as_image: bool
    critical: CriticalPoint | None
    natural_beta: float
    default_pair: tuple[int, int]
    steps_per_second: float


_scenes: WeakValueDictionary[GraphChoice, Scene] = WeakValueDictionary()


def scene_for(choice: GraphChoice) -> Scene:
    scene = _scenes.get(choice)
    if scene is None:
        graph = graph_from_spec(choice.spec, choice.seed, PAGE_LIMITS)
        scene = _scenes[choice] = _prepare(connected(graph, choice.largest_component))
    return scene


def _prepare(graph: Graph) -> Scene:
    lattice = graph.lattice
    flat_cells = lattice.cells if lattice and len(lattice.sides) == 2 else 0
    as_image = _MAX_STROKED_SIDE**2 < flat_cells <= MAX_IMAGE_SIDE**2
    drawing = layout(graph) if as_image or graph.m <= MAX_DRAWN_EDGES else None
    critical = critical_point(graph)
    beta = critical.beta if critical else _BETA_WITHOUT_CRITICAL_POINT
    pair = _default_pair(graph, drawing)
    return Scene(graph, drawing, as_image, critical, beta, pair, steps_per_second(graph, beta))


def _default_pair(graph: Graph, drawing: Layout | None) -> tuple[int, int]:
    """Two vertices near the middle of the picture, close enough for the ends to visit them."""
    if drawing is None:
        return int(graph.edges[0, 0]), int(graph.edges[0, 1])
    off_centre = np.abs(drawing.points - drawing.points.mean(axis=0)) @ (1.0, 2.0)
    u = int(off_centre.argmin())
    distance = distances_from(graph, u)
    wanted = min(_DEFAULT_PAIR_DISTANCE if graph.lattice else 2, distance.max())
    return u, int(np.where(distance == wanted, off_centre, np.inf).argmin())
