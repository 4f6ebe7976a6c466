"""Turn the states that a chain yields, in whatever form, into the rows of an array.

A chain may change its state in place, so each is copied at once. That happens at every step, and
so the usual forms have a path of their own.
"""

import reprlib
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, compress
from numbers import Real
from types import GeneratorType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kernel.errors import InputError
from kernel.text.display import counted

Kind = Literal["spins", "edges"]
States = NDArray[Any]

_ONCE = GeneratorType, map
_LONG = 100  # spins, from which NumPy's calls cost less than a loop
_WHAT_TO_YIELD = "Yield the state alone: a spin of ±1 for each vertex, or the occupied edges."
_COORDINATES = (
    "Coordinates count from 0, on a lattice of equal sides; on any other, number the vertices."
)


class NoStateError(InputError):
    """The message completes "its state number 7 …"."""

    def __init__(self, message: str, spins: int | None = None) -> None:
        super().__init__(message)
        self.spins = spins


class SpinRows:
    kind: Kind = "spins"

    def __init__(self, n: int) -> None:
        self._n = n
        self._bytes = bytearray()
        self._byte_of = {1: 1, -1: 255}.__getitem__

    def add(self, state: Any) -> None:
        state = list(state) if isinstance(state, _ONCE) else state
        try:
            if type(state) is not np.ndarray:
                row = bytes(map(self._byte_of, state if type(state) is list else self._flat(state)))
            elif state.size < _LONG:
                row = bytes(map(self._byte_of, state.ravel().tolist()))
            else:
                row = state.astype(np.int8).tobytes() if (np.abs(state) == 1).all() else b""
        except (KeyError, TypeError):
            row = b""
        self._bytes += row if len(row) == self._n else self._carefully(state)

    def drain(self) -> States:
        rows, self._bytes = self._bytes, bytearray()
        return np.frombuffer(rows, np.int8).reshape(-1, self._n)

    def _flat(self, state: Any) -> Iterable[Any]:
        if isinstance(state, Mapping):
            if len(state) != self._n:
                return state.values()
            return map(state.__getitem__, sorted(state) if _by_site(state) else range(self._n))
        return state if type(state) is tuple else _numbers(state)

    def _carefully(self, state: Any) -> bytes:
        try:
            values = _numbers(list(self._flat(state)))
        except KeyError as error:
            raise NoStateError(
                f"has no spin for vertex {error}. The vertices are 0 to {self._n - 1}."
            ) from None
        nested = isinstance(state, tuple) and len({isinstance(item, Real) for item in state}) > 1
        if nested or not all(isinstance(value, Real) for value in values):
            raise NoStateError(f"is {_shown(state)}. {_WHAT_TO_YIELD}")
        if len(values) not in (1, self._n) and 0 in values and {*values} <= {0, 1}:
            raise NoStateError(
                f"is {len(values):,} zeros and ones, and the graph has {self._n:,} vertices. If "
                "they are flags of edges, yield dict(zip(graph.edges, flags)). A spin is ±1.",
                len(values),
            )
        if len(values) != self._n:
            raise NoStateError(
                f"has {counted(len(values), 'spin')}, and the graph has {self._n:,} vertices."
                if not isinstance(state, Real)
                else f"is {_shown(state)}, a single number. {_WHAT_TO_YIELD}",
                len(values),
            )
        for vertex, value in enumerate(values):
            if value not in (1, -1):
                hint = " For spins kept as 0 and 1, yield 2·s − 1." if {*values} <= {0, 1} else ""
                raise NoStateError(f"has {value} at vertex {vertex}. A spin is +1 or −1.{hint}")
        return bytes(map(self._byte_of, values))


class EdgeRows:
    kind: Kind = "edges"

    def __init__(self, n: int, edges: list[list[int]]) -> None:
        self._n, self._m = n, len(edges)
        self._index: dict[object, int] = {
            key: edge
            for edge, (u, v) in enumerate(edges)
            for key in ((u, v), (v, u), frozenset((u, v)))
        }
        self._rows: list[list[int]] = []

    def add(self, state: Any) -> None:
        pairs = state if type(state) in (set, list, frozenset, tuple) else _pairs(state)
        try:
            row = list(map(self._index.__getitem__, pairs))
        except (KeyError, TypeError):
            row = [self._carefully(pair, state) for pair in pairs]
        self._rows.append(row)

    def drain(self) -> States:
        rows, self._rows = self._rows, []
        flags = np.zeros((len(rows), self._m), np.bool_)
        places = np.repeat(np.arange(len(rows)), list(map(len, rows)))
        flags[places, np.fromiter(chain.from_iterable(rows), np.intp)] = True
        return flags

    def _carefully(self, pair: Any, state: Any) -> int:
        try:
            u, v = pair
            edge = self._index[self._vertex(u), self._vertex(v)]
        except KeyError:
            shown = _shown((_plain(u), _plain(v)))
            hint = f" {_COORDINATES}" if isinstance(u, tuple) else ""
            raise NoStateError(
                f"has the pair {shown}, which is not an edge of the graph.{hint}"
            ) from None
        except (TypeError, ValueError):
            raise NoStateError(f"is {_shown(state)}. {_WHAT_TO_YIELD}") from None
        self._index[u, v] = self._index[frozenset((u, v))] = edge  # coordinates are read once
        return edge

    def _vertex(self, site: Any) -> Any:
        """Coordinates on a lattice of equal sides are numbered row by row."""
        if not isinstance(site, tuple) or not site:
            return site
        side = round(self._n ** (1 / len(site)))
        if side ** len(site) != self._n or not all(each in range(side) for each in site):
            return site
        return sum(int(each) * side**axis for axis, each in enumerate(reversed(site)))


def rows_for(state: Any, n: int, edges: list[list[int]]) -> SpinRows | EdgeRows:
    """Tell spins from edges by a chain's first state, and add that state."""
    state = list(state) if isinstance(state, Iterator) else state
    rows = EdgeRows(n, edges) if _holds_edges(state) else SpinRows(n)
    rows.add(state)
    return rows


def _holds_edges(state: Any) -> bool:
    if hasattr(state, "edges") or isinstance(state, set | frozenset):
        return True
    if isinstance(state, Mapping):
        return not _by_site(state) and all(isinstance(key, tuple | frozenset) for key in state)
    try:
        pairs = all(len(item) == 2 for item in state)
    except TypeError:
        return False
    # Two columns of spins are no edges: (1, 1) is a loop, and −1 no vertex.
    values = _numbers(state)
    return pairs and not (values and all(value in (1, -1) for value in values))


def _by_site(state: Mapping[Any, Any]) -> bool:
    """Are its keys a lattice's coordinates? The first site, from 0 or from 1, is no edge."""
    return (0, 0) in state or (0, 0, 0) in state or (1, 1) in state or (1, 1, 1) in state


def _pairs(state: Any) -> list[Any]:
    """A dict gives each edge a flag or a bond number, of which the odd ones are occupied."""
    try:
        if hasattr(state, "edges"):
            return list(state.edges())
        if isinstance(state, dict):
            return list(compress(state, [count % 2 for count in state.values()]))
        return list(map(tuple, state.tolist()) if isinstance(state, np.ndarray) else state)
    except TypeError:
        raise NoStateError(f"is {_shown(state)}. {_WHAT_TO_YIELD}") from None


def _numbers(state: Any) -> list[Any]:
    """All that is nested in it, row by row."""
    if hasattr(state, "__array__"):
        return list(np.asarray(state).ravel().tolist())
    if isinstance(state, str | bytes | Mapping) or not isinstance(state, Iterable):
        return [state]
    items = list(state)
    if all(type(item) is int for item in items):
        return items
    return list(chain.from_iterable(map(_numbers, items)))


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _shown(state: Any) -> str:
    return " ".join(reprlib.repr(state).split())
