"""What the titles of a table's columns mean, in a trace and in a log."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

STEP = re.compile(
    r"(mc|montecarlo)?(step|sweep|iter|iteration|it|time|t|mcs|sample|cycle)s?(no|number|index)?"
)
_ACCEPTED = re.compile(r"(is|was)?(accept|accepted|acc|flipped)")
_END_TITLES = (
    "u v, i j, a b, from to, source target, src dst, old new, oldhead newhead, site1 site2, "
    "vertex1 vertex2, node1 node2, v1 v2, s1 s2, sitei sitej, sitea siteb, head next, "
    "site neighbour, site neighbor, head neighbour, head neighbor"
)
_ENDS = [pair.split() for pair in _END_TITLES.split(",")]
_AXES = ("x", "y", "z"), ("i", "j", "k"), ("row", "col"), ("r", "c")
# What marks a coordinate as the first end's or the second's, before or after the axis.
_MARKS = [*_ENDS, ["1", "2"], ["0", "1"], *(["", mark] for mark in ("2", "n", "new", "next", "p"))]


class TraceColumns(NamedTuple):
    step: int
    ends: list[int]  # the first vertex's name or coordinates, and then the second's
    accepted: int | None


def squashed(title: str) -> str:
    """
    >>> squashed(' "Énergie / N" '), squashed("M²"), squashed("x'")
    ('energien', 'm2', 'xp')
    """
    plain = unicodedata.normalize("NFKD", re.sub(r"^(\w)'$", r"\1p", title.strip())).lower()
    return re.sub(r"[\W_]", "", plain)


def trace_columns(titles: Sequence[str]) -> TraceColumns | None:
    """
    >>> trace_columns(["x1", "y1", "x2", "y2", "Step"])
    TraceColumns(step=4, ends=[0, 1, 2, 3], accepted=None)
    """
    names = [squashed(title) for title in titles]
    exact = [title.strip(" \t\"'").lower() for title in titles]
    if all(exact.count(column) == 1 for column in ("step", "u", "v")):
        names = exact
    place = {name: at for at, name in enumerate(names) if names.count(name) == 1}
    # A count of sweeps beside a count of steps is the coarser of the two.
    steps = sorted(filter(STEP.fullmatch, place), key=lambda name: (name != "step", "sw" in name))
    choices = [_ENDS[0]]
    for axes in _AXES:
        for used in (axes, axes[:2]):
            for form in ("{axis}{mark}", "{mark}{axis}"):
                choices += [
                    [form.format(axis=axis, mark=mark) for mark in marks for axis in used]
                    for marks in _MARKS
                ]
    ends = next((each for each in (*choices, *_ENDS) if set(each) <= place.keys()), None)
    if not steps or ends is None:
        return None
    accepted = next((place[name] for name in place if _ACCEPTED.fullmatch(name)), None)
    return TraceColumns(place[steps[0]], [place[name] for name in ends], accepted)


_ENERGY = "e|energy|energies|energie|energia|ene|ener|en|eng|hamiltonian|ham"
_MAGNETISATION = "m|mz|mag|mags|magn|magnet|magneti[sz]a(?:tions?|cion)|magnetisierung|aimantation"
_UNITS = "site|spin|vertex|node|particle|bond|edge|link"
_QUALIFIER = (
    f"(?:per)?(?:{_UNITS})s?|(?:per|over)?(?:n|l2|l3|j)|density|total|tot|net|internal|abs|absolute"
    "|signed|mean|avg|ave|average|running|cumulative|cum|current|inst|instantaneous"
    "|norm|normali[sz]ed|value|series"
)
EPSILON = "epsilon|eps|ε"
# ε may be a tolerance, H the field and U a cumulant, so each is the energy only if nothing else is.
_MEASURED = [
    (quantity, re.compile(f"((?:{_QUALIFIER}){{0,3}})(?:{stem})((?:{_QUALIFIER}){{0,3}})"))
    for quantity, stem in (
        ("energy", _ENERGY),
        ("magnetisation", _MAGNETISATION),
        ("energy", EPSILON),
        ("energy", "h|u"),
    )
]


class MeasuredColumn(NamedTuple):
    """A column of energies or magnetisations, and what its title adds."""

    quantity: str
    title: str
    place: int
    qualifiers: str

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.qualifiers))

    @property
    def averaged(self) -> bool:
        return self.says("mean|av|running|cum")


def measured_columns(titles: Sequence[str]) -> list[MeasuredColumn]:
    """The best column for the energy, and for the magnetisation, where there is one.

    >>> [each.title for each in measured_columns(["h", "dE", "avg E", "E/N (J)", "|m|", "M^2"])]
    ['E/N (J)', '|m|']
    """
    found = []
    for place, title in enumerate(titles):
        if title.strip() == "u" or (title.strip() == "U" and "V" in titles):  # a trace's vertex
            continue
        absolute = "abs" if title.count("|") == 2 else ""
        mean = "mean" if re.search("[<⟨].*[>⟩]", title) else ""
        spellings = squashed(title[:80]), squashed(re.sub(r"[([].*[])]", "", title[:80]))
        for rank, (quantity, pattern) in enumerate(_MEASURED):
            if parts := pattern.fullmatch(spellings[0]) or pattern.fullmatch(spellings[1]):
                column = MeasuredColumn(
                    quantity, title, place, " ".join((*parts.groups(), absolute, mean))
                )
                found.append(((rank, column.averaged, column.says("abs"), place), column))
                break
    best = {column.quantity: column for _, column in sorted(found, reverse=True)}
    return sorted(best.values())
