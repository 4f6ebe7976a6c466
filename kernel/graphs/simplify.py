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


class SimplifyingNote(str):
    """A warning that says what was dropped or merged. It casts no doubt on the reading."""


class ZeroWeightsWarning(SimplifyingNote):
    """The note that edges of weight 0 were left out. The page finds its remedy by this type."""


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
    is_loop = ends[:, 0] == ends[:, 1]
    looped, ends = ends[is_loop, 0], ends[~is_loop] if is_loop.any() else ends
    fields = ""
    if (weights := links.weights) is not None:
        on_loops, on_edges = weights[is_loop], weights[~is_loop]
        negative_fields = len(np.unique(looped[on_loops < 0]))
        ends = _bonds(ends, on_edges, n, negative_fields, ignore_weights, warnings)
        if (is_field := np.nan_to_num(on_loops) != 0).any() and (on_loops[is_field] != 1).any():
            fields = f", and so {counted(len(np.unique(looped[is_field])), 'field')}"
            fields += f", {negative_fields:,} of them negative" * bool(negative_fields)
    edges = distinct_edges(ends, n)
    if links.directed:
        warnings.append(SimplifyingNote("The edges' directions were dropped."))
    if repeats := len(ends) - len(edges):
        warnings.append(SimplifyingNote(f"Merged {counted(repeats, 'repeated edge')}."))
    if loops := len(np.unique(looped)):
        warnings.append(SimplifyingNote(f"Removed {counted(loops, 'self-loop')}{fields}."))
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


def _bonds(
    ends: Integers, weights: Floats, n: int, fields: int, ignore_weights: bool, warnings: list[str]
) -> Integers:
    """The edges that couple their ends. A column of nothing but zeros is no coupling.

    `ends` has no loops. `fields` counts those that had a negative weight.
    """
    is_zero = weights == 0
    if not ignore_weights and is_zero.any() and not is_zero.all():
        listed = len(distinct_edges(ends, n))
        ends, weights = ends[~is_zero], weights[~is_zero]
        if lost := listed - len(distinct_edges(ends, n)):
            warning = ZeroWeightsWarning(
                f"Left out {counted(lost, 'edge')} of weight 0, as a coupling of 0 is no bond. "
                "If the weights are not couplings, use --ignore-weights to keep every edge."
            )
            warnings.append(warning)
    negative = len(distinct_edges(ends[weights < 0], n))
    if (negative or fields) and not ignore_weights:
        raise _negative_weights(negative, fields, bool(np.all(weights < 0)))
    which = "weights, negative ones too," if negative else "weights"
    zeros = " Edges of weight 0 were kept." if np.any(weights == 0) else ""
    if not np.all(np.isnan(weights) | (weights == 1)):
        warnings.append(
            SimplifyingNote(
                f"The edge {which} were ignored: every edge has the same coupling.{zeros}"
            )
        )
    return ends


def _negative_weights(couplings: int, fields: int, all_negative: bool) -> NegativeWeightsError:
    aim = "drop the field and " * bool(fields) + "give every edge the same coupling"
    if not couplings:
        meaning = "but only on self-loops. Such a weight is a field, which cannot be run here"
    elif all_negative:
        meaning = (
            "and no positive coupling. It may be a ferromagnet in the other sign convention; "
            "if not, it is an antiferromagnet, which like a spin glass cannot be run here"
        )
    else:
        meaning = "so it describes a spin glass and not the ferromagnet"
    if couplings and fields:
        meaning += (
            f". Apart from the edges, its self-loops hold {counted(fields, 'negative field')}"
        )
    return NegativeWeightsError(
        f"The graph has {counted(couplings or fields, 'negative weight')}, {meaning}. "
        f"To {aim}, use --ignore-weights."
    )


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
        notes = [warning for warning in graph.warnings if isinstance(warning, SimplifyingNote)]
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
