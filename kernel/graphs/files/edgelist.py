"""Edge lists: two vertices and perhaps a weight on each row, under a header or not."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from kernel.errors import InputError, quoted
from kernel.graphs.files.collector import Collector, count_in, number
from kernel.graphs.files.headers import Columns, guessed_columns, named_columns, names_an_end
from kernel.graphs.files.rows import OWN_MARK, Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links

VERSION = 1
_WHOLE_FLOAT = re.compile(r"\d+\.0+|\d\.\d{6,}e\+\d+")
_EXPECTED = "two vertices (for an adjacency list, use --format adjlist)"


def read_edges(table: Table, sample: Sequence[Row], header: bool | None = None) -> Links:
    """`header` says whether the first row names the columns; None finds out."""
    found, rows, columns = Collector(table.source), table.rows(), Columns()
    first = sample[0]
    if header or (header is None and _is_header(sample, found)):
        # R leaves the column of row names out of its header.
        cells = [""] * all(
            len(row.cells) == len(first.cells) + 1 for row in sample[1:]
        ) + first.cells
        columns = named_columns(cells) or guessed_columns(cells, [row.cells for row in sample[1:]])
        rows = (row for row in rows if row.cells != first.cells)
    source, target, weight = columns
    needed = max(source, target)
    as_floats = any(
        _WHOLE_FLOAT.fullmatch(cell) for row in sample for cell in row.cells[: needed + 1]
    )
    for line, cells in rows:
        if len(cells) <= needed or not (cells[source] and cells[target]):
            raise fault(line, _EXPECTED, " ".join(cells))
        strength = number(cells[weight]) if weight is not None and weight < len(cells) else None
        u, v = cells[source], cells[target]
        found.edge(*((_as_integer(u), _as_integer(v)) if as_floats else (u, v)), strength)
    return found.links()


def read_own_edges(table: Table) -> Links:
    """Our own export, whose names carry a leading ' where a spreadsheet might run them."""
    version = re.match(r"\d*", table.source.head.removeprefix(OWN_MARK))
    if version is None or version[0] != str(VERSION):
        raise InputError("This edge list was written by a later version of the explorer.")
    found = Collector(table.source)
    rows = csv.reader(io.StringIO(table.source.text))
    try:
        for cells in filter(None, islice(rows, 2, None)):
            if len(cells) < 2:
                raise fault(rows.line_num, "two vertices", cells[0])
            found.edge(cells[0].removeprefix("'"), cells[1].removeprefix("'"))
    except csv.Error:
        raise fault(rows.line_num, "cells of a readable length") from None
    return found.links()


def read_counted(table: Table, sample: Sequence[Row]) -> Links:
    """Gset's form: "n m" on the first row, and then edges between numbered vertices."""
    found, (line, header) = Collector(table.source), sample[0]
    if len(header) < 2:
        raise fault(line, "the numbers of vertices and of edges", header[0])
    n, m = (count_in(cell, line, "a count") for cell in (header[0], header[-1]))
    found.check_claim(n, m)
    found.declare_numbered(n, first=0 if any("0" in row.cells[:2] for row in _body(table)) else 1)
    for place, cells in _body(table):
        if len(cells) < 2:
            raise fault(place, "two vertices", cells[0])
        u, v = (found.numbered(cell, place) for cell in cells[:2])
        found.edge(u, v, number(cells[2]) if len(cells) > 2 else None)
    found.check_edge_count(m, line)
    return found.links()


def starts_with_counts(table: Table, sample: Sequence[Row]) -> bool:
    """Whether the first row is "n m", or "n n m", and not an edge."""
    (line, header), rest = sample[0], sample[1:]
    if not rest or header[:-1] not in (header[:1], header[:1] * 2) or not _are_counts(header):
        return False
    if not all(len(row.cells) > 1 and _are_counts(row.cells[:2]) for row in rest):
        return False
    n, m = int(header[0]), int(header[-1])
    if m < len(rest) or any(int(cell) > n for row in rest for cell in row.cells[:2]):
        return False
    if all(len(row.cells) != len(header) for row in rest):
        return True
    if m != sum(1 for _ in _body(table)):
        return False
    table.source.warnings.append(
        f"Line {line} was read as the numbers of vertices and edges. If it is an edge, use "
        "--format edgelist."
    )
    return True


def _as_integer(name: str) -> str:
    """pandas and NumPy write vertex 12 as 12.0 or 1.2e+01."""
    value = float(name) if _WHOLE_FLOAT.fullmatch(name) else 0.5
    return str(int(value)) if value.is_integer() and value < 2**53 else name


def _body(table: Table) -> Iterator[Row]:
    return islice(table.rows(), 1, None)


def _are_counts(cells: Iterable[str]) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 40 for cell in cells)


def _is_header(sample: Sequence[Row], found: Collector) -> bool:
    (line, first), rest = (
        sample[0],
        [row.cells for row in sample[1:] if row.cells != sample[0].cells],
    )
    if len(first) < 2 or any(number(cell) is not None for cell in first[:2]):
        # pandas numbers the columns of a frame that has no names.
        return first[:3] == ["", "0", "1"]
    named = named_columns(first)
    ends = {first[place] for place in (named or Columns())[:2] if place is not None}
    if any(cell in ends for cells in rest for cell in cells):
        return False
    if named and names_an_end(first):
        return True
    for column, name in enumerate(first):
        below = [cells[column] for cells in rest if column < len(cells) and cells[column]]
        if below and number(name) is None and all(number(cell) is not None for cell in below):
            return True
    if not rest:
        return False
    # A pair such as "a b" is a header only if the names below it are of another kind.
    alike = named and all(len(cell) <= max(map(len, ends)) for cells in rest for cell in cells[:2])
    is_header = bool((named and not (alike and max(map(len, ends)) < 3)) or names_an_end(first))
    reading, other = (
        ("a header", "edgelist-no-header") if is_header else ("an edge", "edgelist-header")
    )
    shown = quoted(" ".join(first))
    found.warn(f"Line {line}, {shown}, was read as {reading}. If not, use --format {other}.")
    return is_header
