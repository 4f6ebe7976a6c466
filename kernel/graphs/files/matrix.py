"""Adjacency matrices, with labels on both sides, on one, or on neither."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from kernel.errors import quoted
from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links, distinct_edges

_WORDS = dict.fromkeys(("", "0", "-", "–", ".", "na", "n/a", "#n/a", "null", "false", "no"), 0.0)
_WORDS |= dict.fromkeys(("x", "true", "yes"), 1.0)
_TOTALS = ("total", "totals", "grand total")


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


def margins(sample: Sequence[Row]) -> Margins:
    first, body = sample[0].cells, [cells for _, cells in sample[1:]] or [[""]]
    width, starts = max(map(len, body)), [cells[0] for cells in body]
    named_rows = any(entry(cell) is None for cell in starts)
    if not first[0]:
        return Margins(first[1:], True) if named_rows or all(starts) else Margins(None, False)
    if starts == first and width == len(first) + 1:  # R leaves out the corner
        return Margins(first, True)
    if any(entry(cell) is None for cell in first[1:]) or (
        first[1:3] == starts[:2] and entry(first[0]) is None
    ):
        labelled = named_rows or entry(first[1]) is not None
        has_corner = labelled and len(first) >= width and first[0] not in starts
        return Margins(first[has_corner:], labelled)
    counting = [list(range(base, base + len(first))) for base in (0, 1)]
    if list(map(number, first)) in counting and len(first) > 2 and len(body) != len(first) - 1:
        return Margins(first, False)
    return Margins(None, named_rows)


def looks_like_matrix(sample: Sequence[Row], complete: bool) -> bool:
    """`complete` says whether the sample is the whole table."""
    columns, labelled_rows = margins(sample)
    body = [cells for _, cells in sample[columns is not None :]]
    grid = [[entry(cell) for cell in cells[labelled_rows:]] for cells in body]
    values = [value for row in grid for value in row]
    if not values or 5 * values.count(None) > len(values):
        return False
    width = len(columns) if columns else max(map(len, grid))
    if columns and labelled_rows:
        shared = len({cells[0].lower() for cells in body} & {name.lower() for name in columns})
        if shared >= 2 or (not sample[0].cells[0] and width > 3 and 0 in values):
            return True
    if width < 3:
        return False
    binary = set(values) <= {0, 1, None}
    hollow = all(row[i] == 0 for i, row in enumerate(grid) if i < len(row))
    if len(grid) == width or (not complete and len(grid) < width):
        return hollow or binary or width > 5
    return (binary and 0 in values and len(grid) > 2) or (width > 3 and hollow and len(grid) > 2)


def read_matrix(table: Table, sample: Sequence[Row], matching: str = "guess") -> Links:
    """`matching` is how columns correspond to rows: "guess", "label" or "bipartite"."""
    bipartite = matching == "bipartite"
    found, (columns, labelled_rows) = Collector(table.source), margins(sample)
    skip = columns is not None
    if columns and labelled_rows:
        table, columns = _without_totals(table, columns)
    rows = [
        c[0] if labelled_rows else str(i)
        for i, (_, c) in enumerate(islice(table.rows(), skip, None))
    ]
    if bipartite:
        width = max(len(cells) for _, cells in sample) - labelled_rows
        columns = [f"column {name}" for name in columns or range(width)]
    elif columns and labelled_rows:
        columns = columns if matching == "label" else _match(rows, columns, found)
    else:
        rows = columns = columns or rows
    if not bipartite and len(set(rows)) < len(rows):
        raise fault(sample[0].line, "a different label for each vertex of the matrix")
    for name in (*rows, *columns):
        found.vertex(name)

    last, count = sample[0].line, 0
    # Only an unlabelled matrix of numbers must fill its rows; elsewhere blanks may trail off.
    strict = not labelled_rows and all("" not in cells for _, cells in sample)
    for count, (last, cells) in enumerate(islice(table.rows(), skip, None), 1):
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
    return without_mirror_image(found.links())


def _without_totals(table: Table, columns: list[str]) -> tuple[Table, list[str]]:
    """A pivot table's margins would read as one more vertex, joined to all the others."""
    kept = columns[:-1] if columns[-1].lower() in _TOTALS else columns
    width = None if kept is columns else 1 + len(kept)

    def rows() -> Iterator[Row]:
        for place, (line, cells) in enumerate(table.rows()):
            if not place or cells[0].lower() not in _TOTALS:
                yield Row(line, cells[:width])

    return Table(table.source, rows), kept


def _match(rows: list[str], columns: list[str], found: Collector) -> list[str]:
    """The vertex that each column stands for."""
    spelling = {name.casefold(): name for name in rows} | {name: name for name in rows}
    columns = [spelling.get(name, spelling.get(name.casefold(), name)) for name in columns]
    if set(rows) == set(columns):
        return columns
    differing = [(row, column) for row, column in zip(rows, columns, strict=False) if row != column]
    if len(rows) == len(columns) and 2 * len(differing) <= len(rows):
        row, column = map(quoted, differing[0])
        found.warn(
            f"Rows and columns were matched by position, so row {row} and column {column} are one "
            "vertex. To match them by label, use --format matrix-by-label."
        )
        return rows
    found.warn(
        f"The matrix's {len(rows)} rows and {len(columns)} columns have different labels, and were "
        "matched by label. If they are two kinds of vertex, use --format bipartite."
    )
    return columns


def without_mirror_image(links: Links) -> Links:
    """A symmetric matrix lists each edge twice, which is nothing to warn of."""
    u, v = links.ends.T
    one_way = (u <= v).all() or (u >= v).all()
    symmetric = 2 * len(distinct_edges(links.ends, len(links.labels))) == np.count_nonzero(u != v)
    if symmetric:
        return replace(links, ends=links.ends[u <= v])
    return replace(links, directed=not one_way)
