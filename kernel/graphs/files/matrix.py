"""Adjacency matrices, with labels on both sides, on one, or on neither."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.names import as_whole, counts_up
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

Grid = Sequence[Sequence[float | None]]

_WORDS = dict.fromkeys(("", "0", "-", "–", ".", "na", "n/a", "#n/a", "null", "false", "no"), 0.0)
_WORDS |= dict.fromkeys(("x", "true", "yes"), 1.0)
_TOTALS = ("total", "totals", "grand total")
_PROSE = frozenset(("matrix", "adjacency", "graph", "of", "the"))


class Margins(NamedTuple):
    """The column labels, if there are any, and whether each row starts with a label."""

    columns: list[str] | None
    labelled_rows: bool


def entry(cell: str) -> float | None:
    """0 stands for no edge, and None for something that is no entry."""
    value = _WORDS.get(cell.lower())
    if value is None and (value := number(cell)) is not None and not math.isfinite(value):
        return 0.0
    return value


def margins(table: Table) -> Margins:
    first, *body = table.sample
    body = body or [[""]]
    width, starts = max(map(len, body)), [cells[0] for cells in body]
    named_rows = any(entry(cell) is None for cell in starts)
    if not first[0]:
        return Margins(first[1:], True) if named_rows or all(starts) else Margins(None, False)
    if width == len(first) + 1 and (starts == first[: len(starts)] or counts_up(starts)):
        return Margins(first, True)  # R leaves out the corner
    if any(entry(cell) is None for cell in first[1:]) or (
        first[1:3] == starts[:2] and entry(first[0]) is None
    ):
        labelled = named_rows or entry(first[1]) is not None
        has_corner = labelled and len(first) >= width and first[0] not in starts
        return Margins(first[has_corner:], labelled)
    # pandas labels with numbers, which show only by the row or the column that is too many.
    surplus = len(body) + 1 - len(first)
    if _are_labels(first) and (surplus == 1 if table.sample_is_all else counts_up(first)):
        return Margins(first, False)
    starts = [first[0], *starts]
    numbered = _are_labels(starts) and (surplus == -1 if table.sample_is_all else counts_up(starts))
    return Margins(None, named_rows or numbered)


def explains(table: Table) -> bool:
    columns, labelled_rows = margins(table)
    body = table.sample[columns is not None :]
    grid = [[entry(cell) for cell in cells[labelled_rows:]] for cells in body]
    values = [value for row in grid for value in row]
    if not any(values) or 5 * values.count(None) > len(values):
        return False
    width = len(columns) if columns else max(map(len, grid))
    if len(set(table.first.cells)) == width > 2 and not columns and len(grid[-1]) == 1:
        return False  # the neighbours of a hub
    square = len(grid) == width or (not table.sample_is_all and len(grid) < width)
    binary = set(values) <= {0, 1, None}
    hollow = all(row[i] == 0 for i, row in enumerate(grid) if i < len(row))
    if columns and labelled_rows and (width > 3 or not counts_up(columns)):
        shared = len({cells[0].lower() for cells in body} & {name.lower() for name in columns})
        # A row of numbers above a table of another shape is likelier to count than to label.
        if shared >= 2 and (square or not (counts_up(columns) or table.first.cells[0].isdigit())):
            return True
        if not table.first.cells[0] and width > 3 and 0 in values and not counts_up(columns):
            return True
    if square and _is_symmetric(grid) and width + hollow + labelled_rows > 3:  # not by chance
        return True
    if not square or width < 3:
        return min(len(grid), width) > 2 and ((binary and 0 in values) or (width > 3 and hollow))
    if width == 3 and (hollow or binary):
        table.warn("The table was read as a matrix. If it lists edges, use --format edgelist.")
    return hollow or binary or width > 5


def read_matrix(table: Table, matching: str = "guess") -> Links:
    """`matching` is how columns correspond to rows: "guess", "label" or "bipartite"."""
    found, (columns, labelled_rows) = Collector(table.source), margins(table)
    remark = table.commented_header
    # Only an unlabelled matrix of numbers must fill its rows; elsewhere blanks may trail off.
    strict = not labelled_rows and all("" not in cells for cells in table.sample)
    if columns and labelled_rows:
        table, columns = _without_totals(table, columns)
    body = table.below(columns is not None)
    if table.delimiter == "" and all(number(c) is not None for row in table.sample for c in row):
        margin = 2 * table.source.count_lines(0) + len(" ".join(table.comments))
        table.source.limits.check(0, table.source.count_words(0, nonzero=True) - margin)
    rows = [cells[0] if labelled_rows else str(i) for i, (_, cells) in enumerate(body.rows())]
    width = len(columns) if columns else table.width - labelled_rows
    numbered = not columns or counts_up(columns)
    if matching == "bipartite":
        columns = [f"column {name}" for name in columns or range(width)]
    elif (
        numbered and len(rows) != width and {len(c) - labelled_rows for c in body.sample} == {width}
    ):
        raise _not_square(body, len(rows), width, labelled_rows)
    elif columns and labelled_rows:
        rows, columns = (rows, columns) if matching == "label" else _match(rows, columns, found)
    else:
        rows = columns = columns or rows
    if matching != "bipartite" and len(set(rows)) < len(rows):
        raise fault(table.first.line, "a different label for each vertex of the matrix")
    for name in (*rows, *columns):
        found.vertex(name)
    if len(set(remark)) == len(found.ids) and _PROSE.isdisjoint(map(str.lower, remark)):
        for name, label in zip(rows, remark, strict=False):
            found.vertex(name, label)

    last, count = table.first.line, 0
    for count, (last, cells) in enumerate(body.rows(), 1):
        values = cells[labelled_rows:]
        short = strict and len(values) < len(columns) and len(values) not in (count, count - 1)
        if len(values) > len(columns) or short or count > len(rows):
            shape = f"{len(rows)} rows of {len(columns)} entries"
            raise fault(last, f"a square matrix, of {shape}; row {count} has {len(values)}")
        for name, cell in zip(columns, values, strict=False):
            if (weight := entry(cell)) is None:
                raise fault(last, "a number in each cell of the matrix", cell)
            if weight:
                found.edge(rows[count - 1], name, weight)
    if count < len(rows):
        raise fault(last, f"{len(rows)} rows in the matrix, but it ends after {count}")
    return found.matrix_links()


def _are_labels(cells: Sequence[str]) -> bool:
    return len(set(cells)) == len(cells) > 2 and all(as_whole(cell).isdigit() for cell in cells)


def _is_symmetric(grid: Grid) -> bool:
    return [tuple(row[: len(grid)]) for row in grid] == list(zip(*grid, strict=False))[: len(grid)]


def _not_square(body: Table, rows: int, width: int, labelled_rows: bool) -> InputError:
    filled = np.array([[bool(entry(cell)) for cell in c[labelled_rows:]] for c in body.sample])
    shared = filled[: min(filled.shape), : min(filled.shape)]
    if any(np.all(filled.sum(axis=axis) == 2) for axis in (0, 1)):
        advice = "It looks like an incidence matrix; save the graph as an edge list instead."
    elif np.array_equal(shared, shared.T) and not shared.diagonal().any():
        advice = "It may have been cut off."
    else:
        advice = "If its rows and columns are two kinds of vertex, use --format bipartite."
    return InputError(f"The matrix is not square: it has {rows:,} rows of {width:,}. {advice}")


def _without_totals(table: Table, columns: list[str]) -> tuple[Table, list[str]]:
    """A pivot table's margins would read as one more vertex, joined to all the others."""
    kept = columns[:-1] if columns[-1].lower() in _TOTALS else columns
    width = None if kept is columns else 1 + len(kept)

    def rows() -> Iterator[Row]:
        for place, (line, cells) in enumerate(table.rows()):
            if not place or cells[0].lower() not in _TOTALS:
                yield Row(line, cells[:width])

    return Table(table.source, rows), kept


def _match(rows: list[str], columns: list[str], found: Collector) -> tuple[list[str], list[str]]:
    """The vertex that each row and each column stands for."""
    spelling = {_as_r_spells(name): name for name in rows} | {name: name for name in rows}
    columns = [spelling.get(name, spelling.get(_as_r_spells(name), name)) for name in columns]
    if set(rows) == set(columns):
        return rows, columns
    if len(rows) == len(columns) and (counts_up(rows) or counts_up(columns)):
        names = rows if counts_up(columns) else columns
        return names, names
    differing = [(row, column) for row, column in zip(rows, columns, strict=False) if row != column]
    if len(rows) == len(columns) and 2 * len(differing) <= len(rows):
        row, column = map(quoted, differing[0])
        found.warn(
            f"Rows and columns were matched by position, so row {row} and column {column} are one "
            "vertex. To match them by label, use --format matrix-by-label."
        )
        return rows, rows
    found.warn(
        f"The matrix's {len(rows)} rows and {len(columns)} columns have different labels, and were "
        "matched by label. If they are two kinds of vertex, use --format bipartite."
    )
    return rows, columns


def _as_r_spells(name: str) -> str:
    """R puts an X before a column's name that starts with a digit, and a dot for any symbol."""
    return re.sub(r"\W", ".", re.sub(r"^X(?=[\d.])", "", name)).casefold()
