"""What the names in an edge list's header say about its columns."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from kernel.graphs.couplings import is_coupling


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_SOURCES = _words(
    "source src from origin orig start tail parent sender ego subject von quelle de origen"
)
_TARGETS = _words(
    "target tgt trg dst dest destination to end head child receiver recipient alter sink nach ziel "
    "cible destino friend neighbor neighbour object"
)
_BOOKKEEPING = _words(
    "id suid index edge edgeid type label key unnamed0 time timestamp date year relation predicate"
)
_AXES = _words("x y z i j k r c row col")
_MAX_COLUMNS = 100
_NOISE = re.compile(r"(node|vertex|n)?(id|name|label)?$|^(node|vertex|id)")
_NUMBERED = re.compile(r"(.*?)(1|a|u|i|x|one|left)")
_PARTNERS = {"1": "2", "a": "b", "u": "v", "i": "j", "x": "y", "one": "two", "left": "right"}


class Columns(NamedTuple):
    source: int = 0
    target: int = 1


def named_columns(cells: Sequence[object]) -> Columns | None:
    """The ends' columns, if the row names both in a usual way.

    >>> named_columns(["Weight", "ToNodeId", "from_node"]), named_columns(["J", "i", "j"])
    (Columns(source=2, target=1), Columns(source=1, target=2))
    """
    return next(iter(named_pairs(list(map(str, cells)))), None)


def named_pairs(cells: Sequence[str]) -> list[Columns]:
    """Every pair of columns that is named like two ends. Source and target leave no doubt."""
    names = _plain(cells)
    if "source" in names and "target" in names:
        return [Columns(names.index("source"), names.index("target"))]
    pairs = list(map(Columns, _find(names, _SOURCES), _find(names, _TARGETS)))
    pairs += [pair for pair in _partners(names).values() if pair not in pairs]
    return pairs[:1] + [pair for pair in pairs[1:] if not is_coupling(cells[pair.source])]


def coordinate_columns(cells: Sequence[str]) -> list[Columns]:
    """The two ends' columns for each axis, in a header such as x1, y1, x2, y2."""
    names = _plain(cells)
    axes = [columns for stem, columns in _partners(names).items() if stem in _AXES]
    return axes if len(axes) > 1 and named_columns(cells) in axes else []


def guessed_columns(cells: Sequence[str], below: Sequence[Sequence[str]]) -> Columns:
    """For a header with unusual names: the first two columns that share values, if any do."""
    ends = possible_ends(cells)
    values = {i: {row[i] for row in below if i < len(row)} for i in ends}
    varying = [i for i in ends if len(values[i]) > 1]
    sharing = (pair for pair in combinations(varying, 2) if values[pair[0]] & values[pair[1]])
    pairs = (sharing, combinations(varying, 2), combinations(ends, 2), [(0, 1)])
    return Columns(*next(pair for choice in pairs for pair in choice))


def possible_ends(cells: Sequence[str]) -> list[int]:
    return [
        place
        for place, name in enumerate(_plain(cells))
        if name and name not in _BOOKKEEPING and not is_coupling(cells[place])
    ]


def names_an_end(cells: Sequence[str]) -> bool:
    return any(_find(_plain(cells), words) for words in (_SOURCES, _TARGETS))


def _plain(cells: Sequence[str]) -> list[str]:
    names = [re.sub(r"[\W_]", "", cell[:100]) for cell in cells[:_MAX_COLUMNS]]
    return [name if name == "J" and "j" in names else name.casefold() for name in names]


def _find(names: list[str], words: frozenset[str]) -> list[int]:
    exact = [place for place, name in enumerate(names) if name in words]
    return exact or [place for place, name in enumerate(names) if _NOISE.sub("", name) in words]


def _partners(names: list[str]) -> dict[str, Columns]:
    """Pairs such as gene_a and gene_b, by their stem."""
    pairs: dict[str, Columns] = {}
    for source, name in enumerate(names):
        found = _NUMBERED.fullmatch(name)
        if found and (partner := found[1] + _PARTNERS[found[2]]) in names:
            pair = Columns(source, names.index(partner))
            if found[2] == "1" and found[1] + "0" in names:  # numbered from 0, as by pandas
                pair = Columns(names.index(found[1] + "0"), source)
            pairs.setdefault(found[1], pair)
    return pairs
