"""Edge lists: two vertices on each row, and perhaps a coupling and other columns."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

from kernel.errors import InputError, quoted
from kernel.graphs.files import leftovers
from kernel.graphs.files.bulk import read_in_bulk
from kernel.graphs.files.cells import MISSING
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.columns import Layout, lay_out
from kernel.graphs.files.leftovers import UnexplainedError
from kernel.graphs.files.names import Kind, as_whole, usual_kind
from kernel.graphs.files.rows import OWN_MARK, Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links
from kernel.text.display import counted

VERSION = 1
_NO_VALUE = frozenset(("NA", "NaN", "nan", "<NA>", "NULL", "None", "N/A"))
_ANTIFERROMAGNETIC = frozenset(
    spell(word)
    for word in ("afm", "antiferro", "antiferromagnetic")
    for spell in (str.lower, str.upper, str.title)
)
_ATTRIBUTE = re.compile(r"""["']([^"']{0,100})["']: *["']?([^,}"']{0,100})""")


def read_edges(table: Table, header: bool | None = None, insist: bool = False) -> Links:
    """`header` says whether the first row names the columns; None finds out."""
    return edges_in(*lay_out(table, header, insist), insist)


def read_indexed(table: Table) -> Links:
    return edges_in(table, Layout.plain(max(map(len, table.sample)), 1, 2, indexed=True), True)


def edges_in(table: Table, layout: Layout, insist: bool = False) -> Links:
    if not table.sample:
        raise InputError("The file has no edge: it holds only a header.")
    if table.delimiter is not None and not table.sample_is_all:
        _check_length(table)
    if links := read_in_bulk(table, layout):
        widths = {_width(table.first.cells): table.first}
        left = leftovers.in_shape(table, layout, widths)
    else:
        links, widths = _read_row_by_row(table, layout)
        left = chain(leftovers.in_names(table, links), leftovers.in_shape(table, layout, widths))
    leftovers.judge(table, chain(left, leftovers.in_recurrence(links)), insist)
    return links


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


def attributes_in(cell: str) -> list[tuple[str, str]]:
    """Of a dict as networkx prints it."""
    return _ATTRIBUTE.findall(cell)


def _check_length(table: Table) -> None:
    """Before any is read, from the fewest rows that the text can have."""
    source = table.source
    if len(source.text) > 4 * source.limits.edges:
        uncertain = table.first.line + sum(map(source.text.count, ("#", "%", "//")))
        source.limits.check(0, source.count_lines(0) - uncertain + 1)


def _read_row_by_row(table: Table, layout: Layout) -> tuple[Links, dict[int, Row]]:
    """Also gives the first row of each length."""
    found, (source, target) = Collector(table.source), layout[:2]
    ends = (cell for cells in table.sample for at, cell in enumerate(cells) if at in layout[:2])
    numbered = usual_kind(end for end in ends if end and end not in _NO_VALUE) is Kind.WHOLE
    missing = {"", MISSING, *(_NO_VALUE if numbered else ())}
    name: Callable[[str], str] = as_whole if numbered else str
    widths: dict[int, Row] = {}
    lone: list[int] = []
    for row in table.rows():
        line, cells = row
        width = len(cells)
        u, v = cells[source] if source < width else "", cells[target] if target < width else ""
        widths.setdefault(_width(cells), row)
        if width > 2 and (words := _ANTIFERROMAGNETIC.intersection(cells) - {u, v}):
            found.warn(
                f"Edges marked {quoted(min(words))} were read like the others. If they are "
                "antiferromagnetic, the model is not the ferromagnet that is run here."
            )
        if u not in missing and v not in missing:
            found.edge(
                name(u), name(v), attributes=_attributes(cells, layout) if width > 2 else None
            )
        elif layout.has_header or (u and v):
            lone.append(line)
            for end in {u, v} - missing:
                found.vertex(name(end))
        else:
            raise UnexplainedError(str(fault(line, "two vertices", " ".join(cells))))
    if lone:
        found.warn(f"An end is missing on {counted(len(lone), 'row')}, from line {lone[0]}.")
    for word in sorted(_NO_VALUE.intersection(found.ids)):
        found.warn(f"{word} was taken for a vertex. If it means no value, remove those rows.")
    return found.links(), widths


def _attributes(cells: list[str], layout: Layout) -> Iterator[tuple[str, str]]:
    for place, cell in enumerate(cells):
        if place == layout.source or place == layout.target:
            continue
        if cell.startswith("{"):
            yield from attributes_in(cell)
        elif place >= len(layout.names):
            yield "last columns", cell
        elif layout.names[place]:
            yield layout.names[place], cell


def _width(cells: list[str]) -> int:
    return len(cells) - (len(cells) > 2 and cells[-1].startswith("{"))
