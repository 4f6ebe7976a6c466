"""Gathers the vertices and edges that a reader finds, and keeps them within the limits."""

import math
from array import array
from collections import Counter

import numpy as np

from kernel.arrays import Floats
from kernel.errors import InputError
from kernel.graphs.couplings import Attributes, Couplings
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links, counted

__all__ = ["Collector", "count_in", "number"]

# A header may declare vertices that the file never mentions, but only this many more than it has
# bytes. So memory stays in proportion to the file.
_UNMENTIONED_VERTICES = 100_000


def count_in(text: str, line: int, what: str) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 40):
        raise fault(line, what, text)
    return int(text)


class Collector:
    """Vertices are known by their ids in the file, and numbered as they first appear."""

    def __init__(self, source: Source) -> None:
        self.directed = False
        self.ids: dict[str, int] = {}
        self._source = source
        self._limits = source.limits
        self._ends = array("i")
        self._weights = array("f")
        self._labels: dict[int, str] = {}
        self._positions: dict[int, tuple[float, float]] = {}
        self._declared = 0
        self.couplings = Couplings()

    @property
    def edge_count(self) -> int:
        return len(self._weights)

    def warn(self, sentence: str) -> None:
        if sentence not in self._source.warnings:
            self._source.warnings.append(sentence)

    def check_claim(self, n: int, m: int = 0) -> None:
        """Refuse the size in a header before anything is made of it."""
        self._limits.check(n, m)
        if n > (most := _UNMENTIONED_VERTICES + len(self._source.data)):
            raise InputError(f"The file claims {n:,} vertices; the limit at its size is {most:,}.")

    def declare_numbered(self, n: int, first: int = 1) -> None:
        """The vertices are these numbers, whether or not an edge mentions them."""
        self.check_claim(n)
        self.ids = {str(first + index): index for index in range(n)}
        self._declared = n

    def numbered(self, text: str, line: int) -> str:
        """The id of a declared vertex."""
        if text in self.ids or (text := text.lstrip("0")) in self.ids:
            return text
        first = int(next(iter(self.ids), 1))
        expected = f"a vertex number from {first} to {first + self._declared - 1}"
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

    def edge(
        self, u: str, v: str, weight: float | None = None, attributes: Attributes | None = None
    ) -> None:
        """`attributes` are names and values, among which the coupling is looked for."""
        if attributes is not None:
            named = attributes if weight is None else (("weight", weight), *attributes)
            weight = self.couplings.of(named)
        ids = self.ids
        self._ends.append(ids[u] if u in ids else self.vertex(u))
        self._ends.append(ids[v] if v in ids else self.vertex(v))
        # Only its sign, and whether it is 1, can matter.
        self._weights.append(
            math.nan if weight is None else -1 if weight < 0 else weight and 1 + (weight != 1)
        )
        if len(self._weights) > self._limits.edges:
            self._limits.check(0, len(self._weights))

    def check_edge_count(self, promised: int, line: int) -> None:
        """Files count an edge once or twice, so only a shortfall shows that one was cut off."""
        if self.edge_count < promised != 2 * self.edge_count:
            found = f"{self.edge_count:,}; it may have been cut off"
            raise fault(
                line, f"the {counted(promised, 'edge')} that it promises, but the file has {found}"
            )

    def links(self, y_is_down: bool = False) -> Links:
        ids = list(self.ids)
        if len({name.casefold() for name in ids}) < len(ids):
            self.warn("Some names differ only in letter case, and were kept as separate vertices.")
        for sentence in self.couplings.warnings():
            self.warn(sentence)
        return Links(
            labels=self._distinct_labels(ids),
            aliases=ids if self._labels else None,
            ends=np.frombuffer(self._ends, np.int32).reshape(-1, 2),
            weights=np.frombuffer(self._weights, np.float32).astype(float),
            directed=self.directed,
            positions=self._known_positions(-1 if y_is_down else 1),
            warnings=self._source.warnings,
        )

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
