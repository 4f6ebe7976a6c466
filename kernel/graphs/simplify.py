"""Turn any list of links into a connected simple graph, and say what that changed."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.graphs.search import component_of_each_vertex
from kernel.machine.arrays import Floats, Integers
from kernel.text.display import counted


class DisconnectedGraphError(InputError):
    """The graph has several components. Taking the largest would mend it."""


class NegativeWeightsError(InputError):
    """The graph has negative weights. Ignoring the weights would mend it."""


@dataclass
class Links:
    """A graph as its source gave it: perhaps directed, weighted, with repeats and loops."""

    labels: Sequence[Hashable]
    ends: Integers
    aliases: Sequence[str] | None = None
    weights: Floats | None = None
    directed: bool = False
    positions: Floats | None = None
    warnings: list[str] = field(default_factory=list)


def distinct_edges(ends: Integers, n: int) -> Integers:
    """The edges without loops and repeats, each as (low, high), in lexicographic order."""
    ends = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
    u, v = ends.T
    keys = (np.minimum(u, v) * n + np.maximum(u, v))[u != v]
    keys.sort()
    keys = keys[np.diff(keys, prepend=-1) != 0]
    edges = np.empty((len(keys), 2), np.int64)
    np.divmod(keys, max(n, 1), out=(edges[:, 0], edges[:, 1]))
    return edges


def simplify(name: str, links: Links, ignore_weights: bool = False) -> Graph:
    n = len(links.labels)
    ends = np.asarray(links.ends, dtype=np.int64).reshape(-1, 2)
    warnings = [*links.warnings, *_weight_warnings(links.weights, ends, ignore_weights)]
    edges = distinct_edges(ends, n)
    loops = int(np.count_nonzero(ends[:, 0] == ends[:, 1]))
    if links.directed:
        warnings.append("The edges' directions were dropped.")
    if repeats := len(ends) - loops - len(edges):
        warnings.append(f"Merged {counted(repeats, 'repeated edge')}.")
    if loops:
        warnings.append(f"Removed {counted(loops, 'self-loop')}.")
    positions = links.positions
    return Graph(
        name,
        n,
        edges,
        labels=links.labels,
        aliases=links.aliases,
        place=None if positions is None else positions.copy,
        warnings=tuple(warnings),
    )


def _weight_warnings(weights: Floats | None, ends: Integers, ignore_weights: bool) -> list[str]:
    if weights is None or np.all(np.isnan(weights) | (weights == 1)):
        return []
    negative = int(np.count_nonzero(weights < 0))
    if negative and not ignore_weights:
        # A loop's weight is a field. A symmetric matrix has more weights than it has edges.
        bonds = weights[ends[:, 0] != ends[:, 1]] if len(weights) == len(ends) else weights
        bonds = bonds[bonds != 0]
        meaning = (
            "and no positive coupling. It may be a ferromagnet in the other sign convention; if "
            "not, it is an antiferromagnet, which like a spin glass cannot be run here"
            if len(bonds) and np.all(bonds < 0)
            else "so it describes a spin glass and not the ferromagnet"
        )
        raise NegativeWeightsError(
            f"The graph has {counted(negative, 'negative weight')}, {meaning}. "
            "To give every edge the same coupling, use --ignore-weights."
        )
    which = "weights, negative ones too," if negative else "weights"
    zeros = " Edges of weight 0 were kept." if np.any(weights == 0) else ""
    return [f"The edge {which} were ignored: every edge has the same coupling.{zeros}"]


def connected(graph: Graph, largest_component: bool = False) -> Graph:
    """Return the graph if the worm can run on it; else refuse it, or take its largest part."""
    clues = "".join(f" {warning}" for warning in graph.warnings)  # a misreading may be the cause
    if graph.m == 0:
        raise InputError(f"The graph has no edge; the worm needs at least one.{clues}")
    if graph.lattice is not None:
        return graph
    component = component_of_each_vertex(graph)
    sizes = np.bincount(component)
    if len(sizes) == 1:
        return graph
    if not largest_component:
        listed = ", ".join(str(size) for size in np.sort(sizes)[::-1][:12])
        raise DisconnectedGraphError(
            f"The graph is not connected: it has {len(sizes):,} components, of sizes {listed}"
            f"{', …' if len(sizes) > 12 else ''}. To keep the largest, use --largest-component."
            + clues
        )
    kept = np.flatnonzero(component == sizes.argmax())
    note = f"Kept the largest of {len(sizes):,} components: {len(kept):,} of {graph.n:,} vertices."
    return replace(_induced(graph, kept), warnings=(*graph.warnings, note))


def _induced(graph: Graph, kept: Integers) -> Graph:
    place = graph.place
    new_index = np.full(graph.n, -1)
    new_index[kept] = np.arange(len(kept))
    edges = new_index[graph.edges]
    labels = graph.labels or range(graph.n)
    return replace(
        graph,
        n=len(kept),
        edges=edges[edges[:, 0] >= 0],
        labels=[labels[vertex] for vertex in kept.tolist()],
        aliases=graph.aliases and [graph.aliases[vertex] for vertex in kept.tolist()],
        place=None if place is None else partial(_places_of, place, kept),
    )


def _places_of(place: Callable[[], Floats], kept: Integers) -> Floats:
    """Not a lambda, which could not be pickled."""
    return place()[kept]
