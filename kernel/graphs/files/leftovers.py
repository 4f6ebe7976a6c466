"""The rule for tables: a reading must explain the whole file.

Nearly any text has two words on each line. So once a table is read, what the reading left over is
looked at. A doubt becomes a warning, and what rules the reading out becomes an error.
"""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.files.columns import INDEX, ColumnRoles, misplaced
from kernel.graphs.files.names import NameKind, as_whole, kind, oddities
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

# As in (2,1), J[2][1], J_2_1 and 2-1.
_TWO_INDICES = re.compile(r"\w*[([{][^, \]]+[, \]].+[])}]|([^\W\d]+_)?\d+(_|–|-+>?)\d+")
_AN_ENTRY = (
    "looks like a matrix's entry beside its value. Write each row as two vertices and a coupling, "
    "as in 2 1 0.5; or, if these are the vertices' names, use --format edgelist"
)


class Leftover(NamedTuple):
    sentence: str
    fatal: bool = False


class UnexplainedError(InputError):
    """The table is not what it was read as."""


def judge(table: Table, leftovers: Iterator[Leftover], insist: bool) -> None:
    """One who `insist`s on a format is only warned."""
    for sentence, fatal in leftovers:
        if fatal and not insist:
            raise UnexplainedError(sentence)
        table.warn(sentence)


def in_names(table: Table, links: Links) -> Iterator[Leftover]:
    names = dict.fromkeys(map(str, links.labels))
    for name, complaint, fatal in (*_matrix_entries(links), *oddities(names, len(links.ends))):
        line = next((line for line, cells in table.rows() if name in cells), table.first.line)
        verb = "cannot be a vertex, as it" if fatal else "was taken for a vertex, though it"
        yield Leftover(f"Line {line}: {quoted(name)} {verb} {complaint}.", fatal)


def _matrix_entries(links: Links) -> Iterator[tuple[str, str, bool]]:
    """Rows such as "(2,1) 0.5" or "J[2,1] = 0.5" make a star around each value, or around the =."""
    names = list(map(str, links.labels))
    entries = np.array([bool(_TWO_INDICES.fullmatch(name)) for name in names], bool)
    values = np.array([name in ("=", "=>", ":", ":=") or bool(number(name)) for name in names])
    if not (entries.any() and values.any()):
        return
    name, beside = np.unique(np.vstack([links.ends, links.ends[:, ::-1]]), axis=0).T
    is_leaf = np.bincount(name)[name] == 1
    values[beside[~is_leaf]] = False  # it is not the centre of a mere star
    found = name[entries[name] & values[beside]]
    if len(found) > max(1, len(names) / 5):
        yield names[found[0]], _AN_ENTRY, True


def in_recurrence(links: Links) -> Iterator[Leftover]:
    if len(links.labels) >= 2 * len(links.ends) > 4:
        yield Leftover("No name is on two rows, so no columns of edges' ends were found.", True)


def in_shape(table: Table, layout: ColumnRoles, widths: Mapping[int, Row]) -> Iterator[Leftover]:
    """`widths` has the first row of each length, counted without its {attributes}."""
    widest = widths[max(widths)]
    shown = f"Line {widest.line}, {quoted(' '.join(widest.cells))},"
    advice = "Put quotes around any name that has a space or a delimiter in it."
    if doubt := misplaced(table.sample, layout):
        yield Leftover(doubt, True)
    if layout.has_header:
        if max(widths) > len(layout.names):
            yield Leftover(f"{shown} has more cells than the header. {advice}", True)
        return
    ends = layout.source, layout.target
    rows = [[cell for cell in cells if cell[:1] != "{"] for cells in (*table.sample, widest.cells)]
    names = {as_whole(cell) for cells in rows for at, cell in enumerate(cells) if at in ends}
    spare = [
        (layout.names[min(at, len(layout.names) - 1)], cell)
        for cells in rows
        for at, cell in enumerate(cells)
        if at not in ends and cell and (at or layout.names[0] not in ("", INDEX))
    ]
    words = [cell for _, cell in spare if kind(cell) is NameKind.WORD and cell[0].isalpha()]
    if len(widths) > 2 or (words and (names.intersection(words) or widest.cells[-1][:1] == "{")):
        yield Leftover(f"{shown} is not two vertices and perhaps a weight. {advice}", True)
    elif len(widths) > 1:
        other = widths[min(widths)]
        yield Leftover(
            f"Line {other.line} has {min(widths)} cells and line {widest.line} has {max(widths)}, "
            f"but each was read as one edge. {advice * bool(words)}".strip()
        )
    elif words or any(name != "weight" for name, _ in spare):
        yield Leftover(
            f"{shown} was read as an edge between columns {ends[0] + 1} and {ends[1] + 1}, as were "
            f"the other rows. {advice if words else 'A header can name other columns.'}",
            max(widths) > max(len(rows), 4) and not words,
        )
    elif _holds_vertices(rows, names):
        yield Leftover("The third column was taken for weights, though it seems to hold vertices.")


def _holds_vertices(rows: list[list[str]], names: set[str]) -> bool:
    """As in a list of triangles."""
    third = {as_whole(cells[2]) for cells in rows if len(cells) > 2}
    return 2 * len(third & names) > len(names) and all(len(set(row)) == len(row) for row in rows)
