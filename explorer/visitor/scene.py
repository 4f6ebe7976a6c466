"""A graph, prepared for the page. Visitors who choose the same graph share its scene."""

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np

from explorer.choices.settings import GraphChoice, Upload
from explorer.choices.sketch import Sketch
from explorer.choices.sketch_layout import untangled
from kernel.chains import steps_per_second
from kernel.graphs import (
    CriticalPoint,
    Graph,
    Layout,
    Limits,
    connected,
    critical_point,
    distances_from,
    find_layout,
    graph_from_spec,
    read_links,
    simple_graph,
)
from kernel.model import Model

PAGE_LIMITS = Limits(vertices=1_100_000, edges=3_300_000, random_edges=300_000, file_bytes=64 << 20)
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
_preparing: dict[GraphChoice, Future[Scene]] = {}
_builders = ThreadPoolExecutor(4, "build")


def scene_for(choice: GraphChoice) -> Scene:
    scene = _scenes.get(choice)
    if scene is None:
        graph = connected(_graph(choice), choice.largest_component)
        scene = _scenes[choice] = _prepare(graph, isinstance(choice.source, Sketch))
    return scene


def scene_soon(choice: GraphChoice) -> Future[Scene]:
    """A class that asks for the same graph at once shares one future, and so holds one thread."""
    future: Future[Scene] | None
    if scene := _scenes.get(choice):
        future = Future()
        future.set_result(scene)
    elif (future := _preparing.get(choice)) is None:
        future = _preparing[choice] = _builders.submit(scene_for, choice)
        future.add_done_callback(lambda _: _preparing.pop(choice, None))
    return future


def _graph(choice: GraphChoice) -> Graph:
    """Text from a visitor is only ever a spec. `load_graph` would take it for a path."""
    source = choice.source
    if isinstance(source, Graph):
        return source
    if isinstance(source, Upload):
        links = read_links(source.name, source.data, PAGE_LIMITS, source.format)
        return simple_graph(source.name, links, choice.ignore_weights)
    if isinstance(source, Sketch):
        return source.graph()
    return graph_from_spec(source, choice.seed, PAGE_LIMITS)


def _prepare(graph: Graph, drawn: bool) -> Scene:
    lattice = graph.lattice
    flat_cells = lattice.cells if lattice and len(lattice.sides) == 2 else 0
    as_image = _MAX_STROKED_SIDE**2 < flat_cells <= MAX_IMAGE_SIDE**2
    drawing = find_layout(graph) if as_image or graph.m <= MAX_DRAWN_EDGES else None
    if drawing and drawn:
        drawing = untangled(drawing.points, graph.edges)
    critical = critical_point(graph)
    beta = critical.beta if critical else _BETA_WITHOUT_CRITICAL_POINT
    pair = _default_pair(graph, drawing)
    return Scene(
        graph, drawing, as_image, critical, beta, pair, steps_per_second(Model(graph, beta))
    )


def _default_pair(graph: Graph, drawing: Layout | None) -> tuple[int, int]:
    """Two vertices near the middle of the picture, close enough for the ends to visit them."""
    if drawing is None:
        return int(graph.edges[0, 0]), int(graph.edges[0, 1])
    off_centre = np.abs(drawing.points - drawing.points.mean(axis=0)) @ (1.0, 2.0)
    u = int(off_centre.argmin())
    distance = distances_from(graph, u)
    wanted = min(_DEFAULT_PAIR_DISTANCE if graph.lattice else 2, distance.max())
    return u, int(np.where(distance == wanted, off_centre, np.inf).argmin())
