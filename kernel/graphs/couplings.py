"""Which of an edge's attributes is its coupling: one rule for every file and for networkx."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernel.errors import quoted
from kernel.graphs.numerals import number
from kernel.machine.arrays import Floats

Attributes = Iterable[tuple[Any, object]]

_OTHER, _VAGUE, _CLEAR = range(3)
_CLEAR_NAME = re.compile(
    r"(edge|bond|link)?(j(ij|ji|uv|\d+|[xyz]{1,2}|nn+|ex|eff|val|value)?(k|kb|m?ev|ry)?|wij|sign)"
    r"|.*(weight|coupling|kopplung|couplage|gewicht).*|poids|peso"
    r"|(exchange|interaction|bond)(strength|constant|energy|integral|parameter)s?"
    r"|exchange(interaction)?j?"
)
_VAGUE_NAME = re.compile(r"(edge|link)?(w|value|count|strength|rating|score|interaction|bond)")
_UNIT = re.compile(r"(?<=[^\W_]{2})\s*[(\[].*|\s+[(\[].*")
_NEGATIVE_FORMULA = re.compile(r"[-−][\w.(].*|neg(ative)?", re.IGNORECASE)
_SET_NEGATIVE = re.compile(r"([^\s=:,;]+) *[=:] *[-−][\w.]")
_MISSING = frozenset(("", "-", "na", "n/a", "none", "null", "<na>"))
_MOST_NAMED = 10
NESTED = ("data", "attributes", "metadata", "properties")
_NOT_DATA = ("id", "key", "index", "position")


def is_coupling(name: str) -> bool:
    """
    >>> [is_coupling(name) for name in ("J_{ij}", "J1 (meV)", "Edge weight", "score", "year")]
    [True, True, True, True, False]
    """
    return _rank(name) != _OTHER


def numbered_columns(values: Iterable[object], first: str = "weight") -> list[tuple[str, Any]]:
    """Names for the values that follow an edge's two ends."""
    return [(f"column {i}" if i > 3 else first, value) for i, value in enumerate(values, 3)]


def data_in(fields: Mapping[Any, Any], ends: tuple[str, ...] = (), within: str = "") -> Attributes:
    """An edge's attributes, however deep they lie."""
    for key, value in fields.items():
        if key in ends or key in _NOT_DATA:
            continue
        if not isinstance(value, Mapping):
            yield f"{within}{key}", value
        elif key in NESTED or all(isinstance(each, Mapping) for each in fields.values()):
            yield from data_in(value, ends, within)  # a multigraph has a key for each edge
        else:
            yield from data_in(value, (), f"{within}{key!s:.40}.")


@lru_cache(maxsize=1024)
def _rank(name: object) -> int:
    plain = re.sub(r"[\W_]", "", _UNIT.sub("", str(name)[:100].casefold()))
    if _CLEAR_NAME.fullmatch(plain):
        return _CLEAR
    return _VAGUE if _VAGUE_NAME.fullmatch(plain) else _OTHER


class Couplings:
    """Finds each edge's coupling, and remembers the doubtful values that it passed over.

    >>> couplings = Couplings()
    >>> couplings.of({"weight": 2, "J": "-1.0D+00"}.items()), couplings.of([("shift", -3)])
    (-1.0, None)
    >>> couplings.warnings()[0][:52]
    "Negative numbers in the edges' 'shift' were ignored."
    """

    def __init__(self) -> None:
        self._signed: dict[object, None] = {}
        self._unreadable: dict[object, None] = {}
        self._missing: dict[object, None] = {}
        self._has_coupling = False

    def of(self, attributes: Attributes) -> float | None:
        """The coupling among these names and values, which leave out the edge's ends.

        A clear name such as J outranks a vague one such as score. Of equals the least counts, so
        that none can hide a negative one.
        """
        coupling, best, missing = None, _VAGUE, None
        negative: tuple[tuple[object, int], ...] = ()
        for name, given in attributes:
            rank, value = _rank(name), number(given)
            if value is None and _sets_negative_coupling(given):
                value = -1.0
            if value is None and rank == _CLEAR:
                value = self._from_words(name, given)
            if value is None or math.isnan(value):
                missing = name if rank == _CLEAR else missing
                continue
            if value < 0:
                negative += ((name, rank),)
            if rank > best or (rank == best and (coupling is None or value < coupling)):
                coupling, best = value, rank
        for name, rank in negative:
            if rank < best:
                self._signed[name] = None
        if coupling is not None:
            self._has_coupling = True
        elif missing is not None and missing not in self._unreadable:
            self._missing[missing] = None
        return coupling

    def of_columns(self, columns: Sequence[tuple[Any, NDArray[Any]]], count: int) -> Floats:
        """The same for `count` edges at once. A column's least number stands for it."""
        least = [(name, np.fmin.reduce(c, initial=np.inf, dtype=float)) for name, c in columns]
        self.of(least)
        best = max([_VAGUE, *(_rank(name) for name, value in least if value < np.inf)])
        chosen = [(name, column) for name, column in columns if _rank(name) == best]
        couplings = reduce(np.fmin, (column for _, column in chosen), np.full(count, np.nan))
        if np.isnan(couplings).any():
            self.of((name, None) for name, _ in chosen)
        return couplings

    def warnings(self) -> list[str]:
        signed = (
            f"Negative numbers in the edges' {_listed(self._signed)} were ignored. If they are "
            "couplings, the model is not the ferromagnet that is run here."
        )
        unreadable = (
            f"Some values of the edges' {_listed(self._unreadable)} are not numbers, and were "
            "ignored: every edge has the same coupling."
        )
        missing = (
            f"Edges with no value for {_listed(self._missing)} were kept. If that means no bond, "
            "put 0 there."
        )
        doubts = self._signed, self._unreadable, self._has_coupling and self._missing
        return list(compress((signed, unreadable, missing), doubts))

    def _from_words(self, name: object, given: object) -> float | None:
        """A coupling such as -1/2 or -J shows its sign, which is all that matters."""
        text = str(given).strip()
        if "sign" in str(name).casefold() and text in ("+", "-", "−"):
            return 1.0 if text == "+" else -1.0
        if _NEGATIVE_FORMULA.fullmatch(text):
            return -1.0
        if text.casefold() not in _MISSING:
            self._unreadable[name] = None
        return None


def _sets_negative_coupling(given: object) -> bool:
    """As in the label "J = -1"."""
    if not (isinstance(given, str) and ("-" in given or "−" in given)):
        return False
    return any(_rank(name) == _CLEAR for name in _SET_NEGATIVE.findall(given[:100]))


def _listed(names: dict[object, None]) -> str:
    shown = ", ".join(quoted(name) for name in list(names)[:_MOST_NAMED])
    return shown + (f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else "")
