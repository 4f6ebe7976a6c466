"""Gather edges between vertices that are named by Python values."""

import math
from array import array
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes, Couplings
from kernel.graphs.graph import Limits
from kernel.graphs.simplify import Links

Array = NDArray[Any]
_LARGEST_EXACT_FLOAT = 2**53


class Edges:
    """Numbers the vertices in order of appearance, and stops at the limits."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._index: dict[Hashable, int] = {}
        self._ends, self._weights = array("q"), array("d")
        self._couplings = Couplings()

    def vertex(self, name: Any) -> int:
        try:
            return self._index[name]
        except (KeyError, TypeError):
            label = _label(name)
        self._limits.check(len(self._index) + (label not in self._index), 0)
        return self._index.setdefault(label, len(self._index))

    def add(self, u: object, v: object, attributes: Attributes = ()) -> None:
        if len(self._weights) == self._limits.edges:
            raise InputError(f"The graph has more than the limit of {self._limits.edges:,} edges.")
        self._ends.extend((self.vertex(u), self.vertex(v)))
        coupling = self._couplings.of(attributes)
        self._weights.append(math.nan if coupling is None else coupling)

    def links(self) -> Links:
        labels = list(self._index)
        return Links(
            labels=labels,
            ends=np.array(self._ends, np.int64).reshape(-1, 2),
            weights=np.array(self._weights),
            warnings=[*self._couplings.warnings(), *_namesakes(labels)],
        )


def numbered_edges(ends: Array, limits: Limits) -> Links:
    """What `Edges` would make of an m×2 array of numbers, without a loop in Python."""
    limits.check(0, len(ends))
    names, first, places = np.unique(ends.ravel(), return_index=True, return_inverse=True)
    limits.check(len(names), 0)
    order = np.argsort(first)
    labels = [_label(name) for name in names[order].tolist()]
    return Links(labels, np.argsort(order)[places].reshape(-1, 2))


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "biuf"


def each_edge_once(links: Links) -> Links:
    """For matrices and lists of neighbours, which may give every edge from both ends."""
    n, (u, v) = len(links.labels), links.ends.T
    mirrored = np.isin(u * n + v, v * n + u)[u != v]
    if not mirrored.all():
        return replace(links, directed=bool(mirrored.any()))
    assert links.weights is not None
    # Of two weights, keep the one that there is more to say about.
    order = np.argsort(np.where(links.weights == 1, np.inf, links.weights), kind="stable")
    keys = (np.minimum(u, v) * n + np.maximum(u, v))[order]
    kept = order[np.unique(keys, return_index=True)[1]]
    return replace(links, ends=links.ends[kept], weights=links.weights[kept])


def _label(name: Any) -> Hashable:
    """NumPy's scalars and whole floats become the plain values that people look up."""
    if isinstance(name, np.generic | np.ndarray):
        name = name.tolist()
    if isinstance(name, list | tuple):
        return tuple(_part(part) for part in name)
    missing = name is None or type(name).__name__ in ("NAType", "NaTType")
    if missing or (isinstance(name, float) and math.isnan(name)):
        raise InputError(f"An edge's end is missing: it is {quoted(name)}. Leave such rows out.")
    if isinstance(name, float):
        if not name.is_integer() or abs(name) > _LARGEST_EXACT_FLOAT:
            raise InputError(
                f"An edge's end is {name}, which looks like a weight or a coordinate. Put the two "
                "ends first, as integers or as text."
            )
        return int(name)
    return _part(name)


def _part(name: Any) -> Hashable:
    if isinstance(name, np.generic | np.ndarray):
        name = name.tolist()
    if isinstance(name, list | tuple):
        return tuple(map(_part, name))
    if not isinstance(name, Hashable):
        raise InputError(f"A {type(name).__name__} cannot name a vertex; got {quoted(name)}.")
    return name


def _namesakes(labels: list[Hashable]) -> list[str]:
    """One column of numbers and one of their text would split every vertex in two."""
    texts = {label for label in labels if isinstance(label, str)}
    others = (str(label) for label in labels if texts and not isinstance(label, str))
    if (twin := next((text for text in others if text in texts), None)) is None:
        return []
    return [
        f"{quoted(twin)} names one vertex as text and another as a value. If they are the same, "
        "give all the names one type."
    ]
