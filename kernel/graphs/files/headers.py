"""Recognise the header of an edge list, and which of its columns are which."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCES = _words("source src from origin orig start tail parent sender ego von quelle de origen")
_TARGETS = _words(
    "target tgt trg dst dest destination to end head child receiver recipient alter sink nach ziel "
    "cible destino friend neighbor neighbour"
)
_WEIGHTS = _words(
    "weight weights w value count strength coupling sign rating score gewicht poids peso"
)
_OTHERS = _words("id index edge edgeid type label key unnamed0 time timestamp date year")
_MAX_COLUMNS = 100
_NOISE = re.compile(r"(node|vertex|n)?(id|name|label)?$|^(node|vertex|id)")
_NUMBERED = re.compile(r"(.*?)(1|a|u|i|x|one|left)")
_PARTNERS = {"1": "2", "a": "b", "u": "v", "i": "j", "x": "y", "one": "two", "left": "right"}


class Columns(NamedTuple):
    source: int = 0
    target: int = 1
    weight: int | None = 2


def named_columns(cells: Sequence[str]) -> Columns | None:
    """The columns, if the row names both ends of an edge in a usual way.

    >>> named_columns(["Weight", "ToNodeId", "from_node"]), named_columns(["gene_a", "gene_b"])
    (Columns(source=2, target=1, weight=0), Columns(source=0, target=1, weight=None))
    """
    names = _plain(cells[:_MAX_COLUMNS])
    source, target = _find(names, _SOURCES), _find(names, _TARGETS)
    if source is not None and target is not None:
        return _with_weight(names, source, target)
    for source, name in enumerate(names):
        found = _NUMBERED.fullmatch(name)
        if found and (partner := found[1] + _PARTNERS[found[2]]) in names:
            return _with_weight(names, source, names.index(partner))
    return None


def guessed_columns(cells: Sequence[str], below: Sequence[Sequence[str]]) -> Columns:
    """For a header with unusual names: the first two columns that share values, if any do."""
    names = _plain(cells[:_MAX_COLUMNS])
    ends = [i for i, name in enumerate(names) if name and name not in _WEIGHTS | _OTHERS]
    values = {i: {row[i] for row in below if i < len(row)} for i in ends}
    pairs = list(combinations(ends, 2)) or [(0, 1)]
    sharing = (p for p in pairs if not values.get(p[0], set()).isdisjoint(values.get(p[1], ())))
    return _with_weight(names, *next(sharing, pairs[0]))


def names_an_end(cells: Sequence[str]) -> bool:
    return any(_find(_plain(cells), words) is not None for words in (_SOURCES, _TARGETS))


def _plain(cells: Sequence[str]) -> list[str]:
    return [re.sub(r"[\W_]", "", cell[:100].casefold()) for cell in cells]


def _find(names: list[str], words: frozenset[str]) -> int | None:
    for stems in (names, [_NOISE.sub("", name) for name in names]):
        for place, stem in enumerate(stems):
            if stem in words:
                return place
    return None


def _with_weight(names: list[str], source: int, target: int) -> Columns:
    rest = [i for i, name in enumerate(names) if i not in (source, target) and name not in _OTHERS]
    named = [i for i in rest if "weight" in names[i]] or [i for i in rest if names[i] in _WEIGHTS]
    unnamed = [i for i in rest if names[i]]
    return Columns(source, target, named[0] if named else unnamed[0] if len(unnamed) == 1 else None)
