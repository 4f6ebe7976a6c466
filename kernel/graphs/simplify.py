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

# How the warnings of simplifying start. They cast no doubt on the reading.
_NOTES = ("The edges' directions", "The edge weights", "Merged ", "Removed ", "Left out ")


class DisconnectedGraphError(InputError):
    """The graph has several components. Taking the largest would mend it."""


class ZeroWeightsWarning(str):
    """A warning like any other, but for a type by which the page finds its remedy."""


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


def each_edge_once(links: Links) -> Links:
    """Matrices and lists of neighbours may give each edge twice, which is nothing to warn of."""
    n, (u, v) = np.int64(len(links.labels)), links.ends.T
    keys = np.minimum(u, v) * n + np.maximum(u, v)
    up, down = (np.flatnonzero(side)[np.argsort(keys[side])] for side in (u < v, u > v))
    if not np.array_equal(keys[up], keys[down]):
        return replace(links, directed=links.directed or bool(np.isin(keys[up], keys[down]).any()))
    if (weights := links.weights) is not None:
        # Of two weights, keep the one that there is more to say about.
        low, high = np.fmin(weights[up], weights[down]), np.fmax(weights[up], weights[down])
        weights = weights.copy()
        weights[up] = np.where((low < 0) | ((low > 0) & (high == 1)), low, high)
        weights = weights[u <= v]
    return replace(links, ends=links.ends[u <= v], weights=weights)


def in_order_of_appearance(values: Integers) -> tuple[Integers, Integers]:
    """The distinct values, and the place of each value among them."""
    is_index = values.dtype.kind == "i" and values.min(initial=0) >= 0
    if is_index and values.max(initial=0) < 4 * len(values):
        known, codes = np.arange(values.max() + 1), values
    else:
        known, codes = np.unique(values, return_inverse=True)
    first = np.full(len(known), len(values))
    np.minimum.at(first, codes, np.arange(len(values)))
    order = codes[np.sort(first[first < len(values)])]
    first[order] = np.arange(len(order))
    return known[order], first[codes]


def simplify(name: str, links: Links, ignore_weights: bool = False) -> Graph:
    n = len(links.labels)
    ends: Integers = np.asarray(links.ends, dtype=np.int64).reshape(-1, 2)
    warnings = list(links.warnings)
    if links.weights is not None:
        ends = _bonds(ends, links.weights, ignore_weights, warnings)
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


def _bonds(ends: Integers, weights: Floats, ignore_weights: bool, warnings: list[str]) -> Integers:
    """The edges that couple their ends. A column of nothing but zeros is no coupling."""
    is_zero, is_bond = weights == 0, ends[:, 0] != ends[:, 1]  # a loop's weight is a field
    if not ignore_weights and (is_zero & is_bond).any() and (~is_zero & is_bond).any():
        warning = ZeroWeightsWarning(
            f"Left out {counted(int(is_zero.sum()), 'edge')} of weight 0, as a coupling of 0 is no "
            "bond. If the weights are not couplings, use --ignore-weights to keep every edge."
        )
        warnings.append(warning)
        ends, weights, is_bond = ends[~is_zero], weights[~is_zero], is_bond[~is_zero]
    negative = int(np.count_nonzero(weights < 0))
    if negative and not ignore_weights:
        aim = "give every edge the same coupling"
        if not np.any(weights[is_bond] < 0):
            meaning = "but only on self-loops. Such a weight is a field, which cannot be run here"
            aim = f"drop the field and {aim}"
        elif np.all(weights[is_bond] < 0):
            meaning = (
                "and no positive coupling. It may be a ferromagnet in the other sign convention; "
                "if not, it is an antiferromagnet, which like a spin glass cannot be run here"
            )
        else:
            meaning = "so it describes a spin glass and not the ferromagnet"
        raise NegativeWeightsError(
            f"The graph has {counted(negative, 'negative weight')}, {meaning}. "
            f"To {aim}, use --ignore-weights."
        )
    which = "weights, negative ones too," if negative else "weights"
    zeros = " Edges of weight 0 were kept." if np.any(weights == 0) else ""
    if not np.all(np.isnan(weights) | (weights == 1)):
        warnings.append(f"The edge {which} were ignored: every edge has the same coupling.{zeros}")
    return ends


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
        notes = [warning for warning in graph.warnings if warning.startswith(_NOTES)]
        doubts = [warning for warning in graph.warnings if warning not in notes]
        refusal = (
            f"The graph is not connected{' as it was read' * bool(doubts)}: it has {len(sizes):,} "
            f"components, of sizes {listed}{', …' if len(sizes) > 12 else ''}. To keep the "
            f"largest{', if that reading is right' * bool(doubts)}, use --largest-component."
        )
        raise DisconnectedGraphError(" ".join((*doubts, refusal, *notes)))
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
