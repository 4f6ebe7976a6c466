"""What kind of thing a slowest mode is, read from its weights."""

from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from kernel.graphs.graph import Graph
from kernel.graphs.search import component_of_each_vertex
from kernel.machine.arrays import Flags, Floats

_TIED, _STRONG, _OPPOSED = 0.9, 0.55, 0.3  # shares of the greatest weight
_MOST, _NEARLY_ALL = 0.8, 0.95
_HUB = 2  # times the median degree


class Slow(Enum):
    EDGE_COUNT = auto()
    EDGE_BALANCE = auto()  # between two parts of the graph
    BRIDGES = auto()
    HUB_EDGES = auto()
    SOME_EDGES = auto()
    WAY_THROUGH_HUB = auto()
    END_BALANCE = auto()
    SOME_VERTICES = auto()


class SlowFeature(NamedTuple):
    """What kind of thing the slowest mode is, and the hub that it turns on."""

    kind: Slow
    hub: int | None = None


def bottleneck(graph: Graph, vertex_weights: Floats, edge_weights: Floats) -> SlowFeature:
    """The greatest weight is positive, as a `SlowestMode`'s is."""
    degrees, top = graph.degrees, max(vertex_weights.max(), edge_weights.max())
    is_hub = degrees > _HUB * np.median(degrees)
    # A leaf's edge is occupied just when an end is at the leaf, so the two kinds may tie.
    if vertex_weights.max() >= _TIED * top and vertex_weights.min() <= -_OPPOSED * top:
        high, low = int(vertex_weights.argmax()), int(vertex_weights.argmin())
        between = np.intersect1d(graph.arcs_from(high)[:, 0], graph.arcs_from(low)[:, 0])
        if len(between) == 1 and is_hub[between[0]]:
            return SlowFeature(Slow.WAY_THROUGH_HUB, int(between[0]))
        return SlowFeature(Slow.END_BALANCE)
    if edge_weights.max() < _TIED * top:
        return SlowFeature(Slow.SOME_VERTICES)
    strong = edge_weights >= _STRONG * top
    if edge_weights.min() <= -_OPPOSED * top:
        return SlowFeature(Slow.EDGE_BALANCE)
    if strong.mean() >= _NEARLY_ALL:
        return SlowFeature(Slow.EDGE_COUNT)
    if _are_bridges(graph, strong):
        return SlowFeature(Slow.BRIDGES)
    ends = graph.edges[strong]
    if is_hub[ends].any(axis=1).mean() >= _MOST:
        return SlowFeature(Slow.HUB_EDGES, int(ends.flat[degrees[ends].argmax()]))
    return SlowFeature(Slow.SOME_EDGES)


def _are_bridges(graph: Graph, edges: Flags) -> bool:
    """Only bridges each split off a component."""
    rest = Graph(graph.name, graph.n, graph.edges[~edges])
    return bool(component_of_each_vertex(rest).max() == edges.sum())
