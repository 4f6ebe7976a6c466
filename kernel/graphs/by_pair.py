"""Pairs of vertices as users name them, and values that are looked up by such a pair."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph

MAX_PAIRS = 2000
Value = TypeVar("Value")
Pair = tuple[Hashable, Hashable]


def pair_indices(graph: Graph, pairs: Iterable[Any] | None) -> list[tuple[int, int]]:
    """Look up pairs of vertex labels."""
    if not isinstance(pairs, Iterable | None):
        raise InputError(f"The pairs are a list, as in [(0, 7)]; got {quoted(pairs)}.")
    found = []
    for pair in () if pairs is None else pairs:
        ends = list(pair) if isinstance(pair, Iterable) and not isinstance(pair, str) else []
        if len(ends) != 2:
            raise InputError(f"A pair is two vertices, as in [(0, 7)]; got {quoted(pair)}.")
        found.append((graph.index(ends[0]), graph.index(ends[1])))
        if len(found) > MAX_PAIRS:
            raise InputError(f"At most {MAX_PAIRS:,} pairs can be followed at once.")
    return found


class ByPair(Mapping[Pair, Value], Generic[Value]):
    """Values for pairs of vertices. ``g[u, v]`` takes either order, and labels or their text."""

    def __init__(self, graph: Graph, pairs: Sequence[tuple[int, int]], values: Sequence[Value]):
        self._graph = graph
        self._labels = graph.labels or range(graph.n)
        self._values = dict(zip(pairs, values, strict=True))

    def __getitem__(self, pair: Pair) -> Value:
        try:
            u, v = map(self._graph.index, pair)
            return self._values[(u, v) if (u, v) in self._values else (v, u)]
        except (KeyError, TypeError, ValueError):
            raise KeyError(pair) from None

    def __iter__(self) -> Iterator[Pair]:
        return ((self._labels[u], self._labels[v]) for u, v in self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy carries only those names of the graph that its look-ups need."""
        if not self:
            return dict, ()  # so that `dataclasses.asdict` of a result can be written as JSON
        graph, pairs, values = self._graph, list(self._values), list(self._values.values())
        if graph.labels is None:
            return _by_pair, (pairs, values, graph.n)
        kept = _with_namesakes(graph, {vertex for pair in pairs for vertex in pair})
        place = {vertex: place for place, vertex in enumerate(kept)}
        labels = [graph.labels[vertex] for vertex in kept]
        aliases = graph.aliases and [graph.aliases[vertex] for vertex in kept]
        pairs = [(place[u], place[v]) for u, v in pairs]
        return _by_pair, (pairs, values, len(kept), labels, aliases)


def _by_pair(
    pairs: Sequence[tuple[int, int]],
    values: Sequence[Value],
    n: int,
    labels: Sequence[Hashable] | None = None,
    aliases: Sequence[str] | None = None,
) -> ByPair[Value]:
    """Stored pickles call this, so its name and arguments must stay."""
    return ByPair(Graph("names", n, np.empty((0, 2), int), labels, aliases), pairs, values)


def _with_namesakes(graph: Graph, vertices: set[int]) -> list[int]:
    """Without the vertex 1, a look-up of it would find the vertex "1"."""

    def texts(vertex: int) -> set[str]:
        alias = [graph.aliases[vertex]] if graph.aliases else []
        return {text.strip() for text in (graph.label(vertex), *alias)}

    wanted = set().union(*map(texts, vertices))
    return [vertex for vertex in range(graph.n) if not wanted.isdisjoint(texts(vertex))]
