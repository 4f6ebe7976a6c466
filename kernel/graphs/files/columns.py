"""Find an edge list's header and the two columns that hold its ends. Each guess is a warning."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import NamedTuple, Self

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import is_coupling
from kernel.graphs.files import headers
from kernel.graphs.files.grids import Rows, flaws, misplaced_ends
from kernel.graphs.files.headers import Columns, named_columns, names_an_end
from kernel.graphs.files.names import NameKind, as_whole, counts_up, kind, usual_kind
from kernel.graphs.files.rows import Table
from kernel.graphs.numerals import number

_INTERACTION = re.compile(r"(.+?) \([^()]+\) (.+)")
_MOST_COLUMNS_TRIED = 6
INDEX = "first column"


class ColumnRoles(NamedTuple):
    """Which columns of a table hold the ends of its edges, and what else."""

    source: int
    target: int
    names: Sequence[str]  # of every column; empty for one that is ignored without a word
    has_header: bool = False

    @classmethod
    def plain(cls, table: Table, source: int = 0, target: int = 1, indexed: bool = False) -> Self:
        """With no header, the first column that is left is the weight."""
        names = [f"column {place + 1}" for place in range(max(table.width, target + 2, 3))]
        names[0] = INDEX if indexed else names[0]
        names[source + 1 + (target == source + 1)] = "weight"
        return cls(source, target, names)


def lay_out(table: Table, header: bool | None, insist: bool) -> tuple[Table, ColumnRoles]:
    """The rows that hold edges, and their layout. `header` says if the first row names columns.

    For one who `insist`s on an edge list, only a header can move the ends from the first columns.
    """
    first = table.first.cells
    if header or (header is None and _is_header(table)):
        body = replace(table, rows=lambda: (row for row in table.rows() if row.cells != first))
        # R leaves the column of row names out of its header.
        shifted = all(len(cells) == len(first) + 1 for cells in body.sample)
        return _under(["", *first] if shifted else first, body)
    if header is None and named_columns(names := table.commented_header):
        return _under(names, table)
    if table.comments[:1] and table.comments[0].startswith("bip "):  # KONECT numbers each kind
        table = table.changed(lambda c: [c[0], *(f"column {v}" for v in c[1:2]), *c[2:]])
    return table, ColumnRoles.plain(table) if insist else _unnamed(table)


def _under(header: list[str], body: Table) -> tuple[Table, ColumnRoles]:
    rows, width = body.sample, len(header)
    if axes := headers.coordinate_columns(header):
        return _with_ends(header, body, lambda cells: _points(cells, axes))
    if not named_columns(header) and (place := _interaction_column(rows, width)) is not None:
        return _with_ends(header, body, lambda cells: _interacting("".join(cells[place:][:1])))
    ends, names = ends_under(header, rows, body.warn)
    # A lone column beside the ends is their coupling, whatever it is called.
    rest = [place for place in headers.possible_ends(names[: body.width]) if place not in ends]
    if len(rest) == 1 and not any(is_coupling(n) for at, n in enumerate(names) if at not in ends):
        values = [number(cell) or 0 for cell in _column(rows, rest[0]) if number(cell) is not None]
        if min(values, default=1) == 0:  # as in a column of directions or of layers
            body.warn(f"{quoted(names[rest[0]])} was ignored. If its 0 means no bond, call it J.")
        else:
            names[rest[0]] = "weight"
    return body, ColumnRoles(*ends, names, has_header=True)


def ends_under(
    header: list[str], rows: Rows, warn: Callable[[str], None]
) -> tuple[Columns, list[str]]:
    """The ends' columns, and the header, less the name of a column that numbers the rows."""
    names, pairs = list(header), headers.named_pairs(header)
    if not pairs and len(rows) > 2 and counts_up(_column(rows, 0)) and not counts_up(header):
        others = headers.guessed_columns(["", *names[1:]], rows)
        if others.source and flaws(rows, others) < flaws(rows, (0, others.source)):
            names[0] = ""
    named = [place for place, name in enumerate(names) if name]
    if len(pairs) == 1:
        return pairs[0], names
    numbered = len(named) > 1 and counts_up(names[place] for place in named)
    if not pairs and numbered and len(named) < 4:
        return Columns(*named[:2]), names
    choices = pairs or [headers.guessed_columns(names, [] if numbered else rows)]
    # Shared words settle it, but whole weights share numbers with the vertices by chance.
    if not pairs and usual_kind(_column(rows, choices[0].target)) is not NameKind.WORD:
        choices.append(headers.guessed_columns(names, []))
    ends, *rest = sorted(choices, key=lambda pair: flaws(rows, pair))
    u, v = (names[place] if place < len(names) else "" for place in ends)
    is_unlikely = len(headers.possible_ends([u, v])) < 2 < len(named)
    if pairs or is_unlikely or len(headers.possible_ends(names)) > 2:
        other = " and ".join(quoted(names[at]) for at in rest[0]) if pairs else "others"
        warn(
            f"The columns {quoted(u)} and {quoted(v)} were taken for the ends of the edges. If "
            f"{other} are, call those source and target."
        )
    elif u.lower().endswith("id") and v.lower().endswith("id") and _overlap(rows, *ends):
        warn(
            f"A number in {quoted(u)} and the same number in {quoted(v)} were taken for one "
            "vertex. If they are two kinds of vertex, give them different names."
        )
    return ends, names


def misplaced(rows: Rows, layout: ColumnRoles) -> str | None:
    """Why other columns are likelier to be the ends, unless the header leaves no doubt."""
    names, ends = layout.names, layout[:2]
    if not layout.has_header:
        return misplaced_ends(rows, ends, range(names[0] == INDEX, len(names)))
    if named_columns(names) and names_an_end(names):
        return None
    return misplaced_ends(rows, ends, headers.possible_ends(names))


def _unnamed(table: Table) -> ColumnRoles:
    """The first two columns are the ends, unless the file shows that they cannot be."""
    rows, width = table.sample, table.width
    if min(map(len, rows)) < 3:
        return ColumnRoles.plain(table)
    kinds = [usual_kind(_column(rows, place)) for place in range(min(width, _MOST_COLUMNS_TRIED))]
    if len(rows) > 1 and kinds[1] is kinds[2] and is_indexed(table, kinds[1]):
        table.warn("The first column was taken for numbers of the rows.")
        return ColumnRoles.plain(table, 1, 2, indexed=True)
    if kinds[0] is kinds[1] is not NameKind.WORD or _overlap(rows, 0, 1):
        return ColumnRoles.plain(table)
    no_ends = NameKind.FRACTION in kinds[:2] or len(set(_column(rows, 0))) == 1
    sharing = [
        (u, v)
        for u, v in combinations(range(len(kinds)), 2)
        if kinds[u] is kinds[v] is not NameKind.FRACTION and _overlap(rows, u, v)
        # Small numbers coincide by chance, and words do not.
        if kinds[u] is NameKind.WORD
        or (_overlap(rows, u, v) > 0.3 and (no_ends or flaws(rows, (u, v)) < flaws(rows, (0, 1))))
    ]
    spaced = table.delimiter == "" and kinds[2] is NameKind.WORD and not rows[0][2].startswith("{")
    if sharing and not (spaced and kinds.count(NameKind.WORD) > 3):
        u, v = sharing[0]
        table.warn(
            f"Columns {u + 1} and {v + 1} were taken for the ends of the edges, as they share "
            "names. If others are, add a header that calls those source and target."
        )
        return ColumnRoles.plain(table, u, v)
    if spaced:
        raise InputError(
            f"Line {table.first.line}: it is not clear which of the {width} columns hold the ends "
            "of the edges. Put quotes around names that have spaces, or add a header "
            "that calls two columns source and target."
        )
    return ColumnRoles.plain(table)


def is_indexed(table: Table, names: NameKind | None) -> bool:
    """Whether the first column numbers the rows, as pandas and R do unless they are told not to."""
    rows, first = table.sample, _column(table.sample, 0)
    if len(set(first)) < len(rows) or not all(as_whole(cell).isdecimal() for cell in first):
        return False
    if names is NameKind.WORD and not rows[0][2].startswith("{"):
        return bool(_overlap(rows, 1, 2)) or counts_up(first)
    third = set(map(as_whole, _column(rows, 2)))
    if set(map(kind, third)) != {NameKind.WHOLE} or third == {"1"}:
        return False
    with_index, without = (flaws(rows, ends, table.sample_is_all) for ends in ((1, 2), (0, 1)))
    # A forest with weights has a vertex to start each row too, but leaves gaps at its roots.
    like_forest = _overlap(rows, 0, 1) and not flaws(rows, (0, 1), whole=False)
    has_gaps = not counts_up(sorted(map(as_whole, first), key=lambda cell: (len(cell), cell)))
    return with_index < without and not (like_forest and has_gaps)


def _is_header(table: Table) -> bool:
    first = table.first.cells
    rest = [cells for cells in table.sample[1:] if cells != first]
    if len(first) < 2:
        return False
    if first[:3] == ["", "0", "1"] or first == list(map(str, range(len(first)))):
        return not first[0] or _is_numbering(table)
    if any(number(cell) is not None for cell in first[:2]):
        return False
    named = named_columns(first)
    ends = {first[place] for place in named or Columns()} - {""}
    if any(cell in ends for cells in rest for cell in cells):
        return False
    if (named and names_an_end(first)) or (first[0] in ("", "V1", "X1") and rest):
        return True
    for place, name in enumerate(first):
        below = [cell for cell in _column(rest, place) if cell]
        if below and number(name) is None and all(number(cell) is not None for cell in below):
            return True
        if len(below) > 2 and set(below) == {below[0]} != {name} and place and name[0].isalpha():
            return len(first) > 2
    if not rest or first[-1].startswith("{"):
        return False
    if all(len(cells) == len(first) + 1 for cells in rest) and counts_up(_column(rest, 0)):
        return True
    # A pair such as "a b" is a header only if the names below it are of another kind.
    alike = named and all(len(cell) <= max(map(len, ends)) for cells in rest for cell in cells[:2])
    is_header = bool((named and not (alike and max(map(len, ends)) < 3)) or names_an_end(first))
    _warn_of_first_row(table, is_header)
    return is_header


def _is_numbering(table: Table) -> bool:
    """pandas calls columns 0, 1, 2… if they have no names. Unluckily, that is also an edge."""
    first, *rest = table.sample
    columns = [_column(rest, place) for place in range(len(first))]
    if any(column and not any(cell.isdigit() for cell in column) for column in columns):
        return True
    repeated = any(cells[:2] in (["0", "1"], ["1", "0"]) for cells in rest)
    if rest and not repeated and table.delimiter != "" and not table.comments:
        _warn_of_first_row(table, False)
    return False


def _warn_of_first_row(table: Table, is_header: bool) -> None:
    line, cells = table.first
    read, other = ("a header", "no-header") if is_header else ("an edge", "header")
    table.warn(
        f"Line {line}, {quoted(' '.join(cells))}, was read as {read}. If it is "
        f"{'an edge' if is_header else 'a header'}, use --format edgelist-{other}."
    )


def _interaction_column(rows: Rows, width: int) -> int | None:
    """Cytoscape's edge table has the ends only in names such as "ant (pp) bee"."""
    columns = ((place, _column(rows, place)) for place in range(width))
    return next((at for at, c in columns if c and all(_interacting(x)[0] for x in c)), None)


def _interacting(cell: str) -> Sequence[str]:
    found = _INTERACTION.fullmatch(cell[:1000])
    return found.groups() if found else ("", "")


def _points(cells: Sequence[str], axes: Sequence[Columns]) -> Sequence[str]:
    if max(map(max, axes)) >= len(cells):
        return "", ""
    return [f"({', '.join(as_whole(cells[axis[end]]) for axis in axes)})" for end in (0, 1)]


def _with_ends(
    header: list[str], body: Table, ends: Callable[[list[str]], Sequence[str]]
) -> tuple[Table, ColumnRoles]:
    used = {place for axis in headers.coordinate_columns(header) for place in axis}
    names = ["" if place in used else name for place, name in enumerate(header)]
    return body.changed(lambda cells: [*ends(cells), *cells]), ColumnRoles(
        0, 1, ["", "", *names], True
    )


def _column(rows: Rows, place: int) -> list[str]:
    return [cells[place] for cells in rows if place < len(cells)]


def _overlap(rows: Rows, u: int, v: int) -> float:
    """The share of their names that two columns have in common."""
    first, second = ({as_whole(cell) for cell in _column(rows, place)} for place in (u, v))
    return len(first & second) / max(len(first | second), 1)
