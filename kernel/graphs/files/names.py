"""What kind of thing a cell is, and whether a file's names can really be those of vertices."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from enum import Enum

_DECIMAL = re.compile(r"[-+−]?(\d+\.?\d*|\.\d+)([eEdD][-+]\d+)?", re.ASCII)
_WHOLE_FLOAT = re.compile(r"\d+\.0*|\d+(\.\d+)?[eE]\+\d+", re.ASCII)
_SEPARATORS = re.compile(r"[,;:|\s]+")
_PUNCTUATION = re.compile(r"""[][(){}<>,;:|\s'"=]""")
_ELLIPSIS = re.compile(r"\.\.\.?|…|⋮")
_COLLECTION = re.compile(r"\{([^:]*:.*)?\}|\[[(\[].*\]")
_FEW = 0.2


class NameKind(Enum):
    """What a vertex's name looks like."""

    WHOLE, NEGATIVE, FRACTION, WORD = range(4)


def as_whole(name: str) -> str:
    """
    >>> [as_whole(name) for name in ("12.0", "1.2e+01", "1e+05", "1.5", "007")]
    ['12', '12', '100000', '1.5', '007']
    """
    value = float(name) if not name.isdigit() and _WHOLE_FLOAT.fullmatch(name) else 0.5
    return str(int(value)) if value.is_integer() and value < 2**53 else name


def kind(cell: str) -> NameKind:
    if as_whole(cell).isdigit():
        return NameKind.WHOLE
    if not _DECIMAL.fullmatch(cell):
        return NameKind.WORD
    return NameKind.NEGATIVE if as_whole(cell[1:]).isdigit() else NameKind.FRACTION


def usual_kind(cells: Iterable[str]) -> NameKind | None:
    return next((found for found, _ in Counter(map(kind, cells)).most_common(1)), None)


def counts_up(cells: Iterable[str]) -> bool:
    """Whether these are 0, 1, 2… or 1, 2, 3…, perhaps after one prefix, as in R's V1, V2, V3."""
    plain = [re.sub(r"^(?:[VX]|\[,?)(\d+),?\]?$", r"\1", as_whole(cell)) for cell in cells]
    return any(plain == [str(first + i) for i in range(len(plain))] for first in (0, 1))


def oddities(names: Collection[str], edges: int) -> Iterator[tuple[str, str, bool]]:
    """The names that betray a wrong reading, each with why, and whether that rules it out."""
    others = [name for name in names if not name.isdigit()]
    by_kind: dict[NameKind, list[str]] = {each: [] for each in NameKind}
    for name in others:
        by_kind[kind(name)].append(name)
    few, numbered = max(1, _FEW * len(names)), 2 * len(others) < len(names)
    if fractions := by_kind[NameKind.FRACTION]:
        if numbered:
            yield fractions[0], "is a fraction among whole numbers", True
        elif len(fractions) > few:  # section numbers would recur, and measurements do not
            yield fractions[0], "looks like a measurement", len(names) > edges + 1
    if (
        numbered
        and (strays := by_kind[NameKind.NEGATIVE] + by_kind[NameKind.WORD])
        and len(strays) <= few
    ):
        yield strays[0], "is unlike the other names, which are numbers from 0 up", False
    marked = [name for name in by_kind[NameKind.WORD] if _PUNCTUATION.search(name)]
    for complaint, found, tolerated in (
        ("is a whole dict or list; give the edges alone", filter(_COLLECTION.fullmatch, marked), 0),
        ("has a bracket that does not pair", filter(_is_unpaired, marked), few),
        ("is made of other names", (name for name in marked if _is_made_of(name, names)), few),
        ("marks rows that were left out", filter(_ELLIPSIS.fullmatch, others), 0),
    ):
        if odd := list(found):
            yield odd[0], complaint, len(odd) > tolerated


def _is_unpaired(name: str) -> bool:
    return any(name.count(left) > name.count(right) for left, right in ("()", "[]", "{}"))


def _is_made_of(name: str, names: Collection[str]) -> bool:
    """A tuple is a name in its own right."""
    parts = [part for part in _SEPARATORS.split(name.strip("[]{}")) if part]
    return parts not in ([], [name]) and all(part in names for part in parts)
