"""Gathers the vertices and edges that a reader finds, and keeps them within the limits."""

import math
from array import array
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Attributes, Couplings
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links, each_edge_once
from kernel.machine.arrays import Floats, Integers
from kernel.text.display import counted

# A header may declare vertices that the file never mentions, but only this many more than it has
# bytes. So memory stays in proportion to the file.
_UNMENTIONED_VERTICES = 100_000


def count_in(text: str, line: int, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 40):
        raise fault(line, what, text)
    return int(text)


def first_of(fields: Mapping[Any, Any], *keys: object) -> Any:
    return next((fields[key] for key in keys if fields.get(key) is not None), None)


def position_in(fields: Mapping[Any, Any]) -> tuple[Any, Any]:
    return first_of(fields, "x", 0, "longitude", "lon"), first_of(fields, "y", 1, "latitude", "lat")


class Collector:
    """Vertices are known by their ids in the file, and numbered as they first appear."""

    def __init__(self, source: Source) -> None:
        self.directed = False
        self.ids: dict[Any, int] = {}
        self.warn = source.warn
        self._source = source
        self._limits = source.limits
        self._ends = array("i")
        self._weights = array("d")
        self._labels: dict[int, str] = {}
        self._positions: dict[int, tuple[float, float]] = {}
        self.declared: set[str] = set()
        self._declared_twice = False
        self.couplings = Couplings()

    @property
    def edge_count(self) -> int:
        return len(self._weights)

    def check_claim(self, n: int, m: int = 0) -> None:
        """Refuse the size in a header before anything is made of it."""
        self._limits.check(n, m)
        if n > (most := _UNMENTIONED_VERTICES + len(self._source.data)):
            raise InputError(f"The file claims {n:,} vertices; the limit at its size is {most:,}.")

    def declare_numbered(self, n: int, first: int = 1) -> None:
        """The vertices are these numbers, whether or not an edge mentions them."""
        self.check_claim(n)
        self.ids = {str(first + index): index for index in range(n)}

    def numbered(self, text: str, line: int) -> str:
        """The id of a declared vertex."""
        if text in self.ids or (text := text.lstrip("0")) in self.ids:
            return text
        first = int(next(iter(self.ids), 1))
        expected = f"a vertex number from {first} to {first + len(self.ids) - 1}"
        raise fault(line, expected, text or "0")

    def vertex(self, name: str, label: object = None, x: object = None, y: object = None) -> int:
        index = self.ids.setdefault(name, len(self.ids))
        if index >= self._limits.vertices:
            self._limits.check(index + 1, 0)
        if label is not None and (text := " ".join(str(label).split())):
            self._labels[index] = text
        across, up = number(x), number(y)
        if across is not None and up is not None and abs(across) + abs(up) < 1e30:
            self._positions[index] = across, up
        return index

    def declare(self, name: str, label: object = None, x: object = None, y: object = None) -> int:
        """Add a vertex from the file's own list of them, which should have each once."""
        if name in self.declared and not self._declared_twice:
            self._declared_twice = True
            self.warn(f"Vertices that share an id, such as {quoted(name)}, were merged.")
        self.declared.add(name)
        return self.vertex(name, label, x, y)

    def warn_of_undeclared(self) -> None:
        if unknown := [name for name in self.ids if name not in self.declared]:
            self.warn(
                f"Added {counted(len(unknown), 'vertex', 'vertices')} that the edges name but the "
                f"file has not declared, such as {quoted(unknown[0])}. Check the spelling."
            )

    def edge(
        self, u: str, v: str, weight: float | None = None, attributes: Attributes | None = None
    ) -> None:
        """`attributes` are names and values, among which the coupling is looked for."""
        if attributes is not None:
            named = attributes if weight is None else (("weight", weight), *attributes)
            weight = self.couplings.of(named)
        ids = self.ids
        self.indexed_edge(
            ids[u] if u in ids else self.vertex(u), ids[v] if v in ids else self.vertex(v), weight
        )

    def indexed_edge(self, u: int, v: int, weight: float | None = None) -> None:
        """Its ends are what `vertex` returned."""
        self._ends.append(u)
        self._ends.append(v)
        self._weights.append(math.nan if weight is None else weight)
        if len(self._weights) > self._limits.edges:
            self._limits.check(0, len(self._weights))

    def indexed_edges(self, ends: Integers, weight: float | None = None) -> None:
        """Many at once, a row each, with one weight."""
        self._limits.check(0, self.edge_count + len(ends))
        self._ends.frombytes(ends.astype(np.int32, copy=False).tobytes())
        self._weights += array("d", [math.nan if weight is None else weight]) * len(ends)

    def check_edge_count(self, promised: int, count: int, line: int) -> None:
        """Files count an edge once or twice, so only a shortfall shows that one was cut off."""
        edges, has = counted(promised, "edge"), f"but the file has {count:,}"
        if count < promised != 2 * count:
            raise fault(line, f"the {edges} that it promises, {has}; it may have been cut off")
        if count not in (promised, 2 * promised):
            cut = "Either it counts each twice, or the file was cut off."
            doubt = cut if count < promised else "All were read."
            self.warn(f"Line {line} promises {edges}, {has}. {doubt}")

    def warn_of_namesakes(self) -> None:
        if len({name.casefold() for name in self.ids}) < len(self.ids):
            self.warn("Some names differ only in letter case, and were kept as separate vertices.")

    def links(self, y_is_down: bool = False) -> Links:
        ids = list(self.ids)
        self.warn_of_namesakes()
        for sentence in self.couplings.warnings():
            self.warn(sentence)
        return Links(
            labels=self._distinct_labels(ids),
            aliases=ids if self._labels else None,
            ends=np.frombuffer(self._ends, np.int32).reshape(-1, 2),
            weights=np.frombuffer(self._weights),
            directed=self.directed,
            positions=self._known_positions(-1 if y_is_down else 1),
            warnings=self._source.warnings,
        )

    def matrix_links(self, y_is_down: bool = False) -> Links:
        """Entries on both sides of the diagonal are directions, unless they mirror each other."""
        links = each_edge_once(self.links(y_is_down))
        u, v = links.ends.T
        return replace(links, directed=links.directed or bool((u < v).any() and (u > v).any()))

    def _distinct_labels(self, ids: list[str]) -> list[str]:
        labels = [self._labels.get(index, name) for index, name in enumerate(ids)]
        uses = Counter(labels if self._labels else ())
        if len(uses) in (0, len(labels)):
            return labels
        self.warn("Some vertices share a name, so their ids were added in brackets.")
        marked = [f"{a} ({b})" if uses[a] > 1 else a for a, b in zip(labels, ids, strict=True)]
        return marked if len(set(marked)) == len(marked) else ids

    def _known_positions(self, up: int) -> Floats | None:
        """NaN where a vertex has none. Too few distinct places are no layout at all."""
        if 2 * len(set(self._positions.values())) <= len(self.ids):
            return None
        positions = np.full((len(self.ids), 2), np.nan)
        positions[list(self._positions)] = np.array(list(self._positions.values())) * (1, up)
        return positions
