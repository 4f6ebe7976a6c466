"""Edge lists: two vertices on each row, and perhaps a coupling and other columns."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from itertools import chain, islice

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.files import leftovers
from kernel.graphs.files.bulk import read_in_bulk
from kernel.graphs.files.cells import MISSING
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.columns import ColumnRoles, lay_out
from kernel.graphs.files.grids import rivals
from kernel.graphs.files.leftovers import Leftover, UnexplainedError
from kernel.graphs.files.names import NameKind, as_whole, kind, usual_kind
from kernel.graphs.files.rows import OWN_MARK, Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links
from kernel.text.display import counted

VERSION = 1
_MOST_BLANKS = 10
_NO_VALUE = frozenset(("NA", "NaN", "nan", "<NA>", "NULL", "None", "N/A"))
_ANTIFERROMAGNETIC = frozenset(
    spell(word)
    for word in ("afm", "antiferro", "antiferromagnetic")
    for spell in (str.lower, str.upper, str.title)
)
# Of a dict as networkx prints it.
ATTRIBUTE = re.compile(r"""["']([^"']{0,100})["']: *["']?([^,}"']{0,100})""")


def read_edges(table: Table, header: bool | None = None, insist: bool = False) -> Links:
    """`header` says whether the first row names the columns; None finds out."""
    return edges_in(*lay_out(table, header, insist), insist)


def read_indexed(table: Table) -> Links:
    return edges_in(table, ColumnRoles.plain(table, 1, 2, indexed=True), True)


def edges_in(table: Table, layout: ColumnRoles, insist: bool = False) -> Links:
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
    if not (insist or layout.has_header) and layout[:2] == (0, 1):
        left = chain(left, map(Leftover, rivals(table.sample, "use --format edgelist-indexed")))
    # A column with no name that holds 0, 1, 2… is likelier of types, times or vertices.
    weights = np.asarray(links.weights)
    coded = weights.min(initial=1) == 0 and not np.modf(weights)[0].any() and len({*weights}) > 2
    if not layout.has_header and coded:
        table.warn("Edges with 0 beside them were kept. If 0 is no bond, head its column J.")
        links.weights = weights + 1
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


def _check_length(table: Table) -> None:
    """Before any is read, from the fewest rows that the text can have."""
    source = table.source
    if len(source.text) > 4 * source.limits.edges:
        uncertain = table.first.line + sum(map(source.text.count, ("#", "%", "//")))
        source.limits.check(0, source.count_lines(0) - uncertain + 1)


def _read_row_by_row(table: Table, layout: ColumnRoles) -> tuple[Links, dict[int, Row]]:
    """Also gives the first row of each length."""
    found, (source, target) = Collector(table.source), layout[:2]
    ends = [cell for cells in table.sample for at, cell in enumerate(cells) if at in layout[:2]]
    kinds = [kind(end) for end in ends if end not in ("", MISSING, *_NO_VALUE)]
    numbered = usual_kind(end for end in ends if end and end not in _NO_VALUE) is NameKind.WHOLE
    missing = {"", MISSING, *(_NO_VALUE if set(kinds) == {NameKind.WHOLE} else ())}
    name: Callable[[str], str] = as_whole if numbered else str
    if not numbered:  # 12.0 is 12
        table.check_names(layout[:2])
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
            if layout.has_header and width < len(layout.names):  # pandas leaves NaN blank
                cells = cells + [""] * min(len(layout.names) - width, _MOST_BLANKS)
            attributes = _attributes(cells, layout) if len(cells) > 2 else None
            found.edge(name(u), name(v), attributes=attributes)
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


def _attributes(cells: list[str], layout: ColumnRoles) -> Iterator[tuple[str, str]]:
    for place, cell in enumerate(cells):
        if place == layout.source or place == layout.target:
            continue
        if cell.startswith("{"):
            yield from ATTRIBUTE.findall(cell)
        elif name := layout.names[place] if place < len(layout.names) else "last columns":
            yield name, cell


def _width(cells: list[str]) -> int:
    return len(cells) - (len(cells) > 2 and cells[-1].startswith("{"))
