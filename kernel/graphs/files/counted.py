"""Tables whose first row counts the rest: Gset's edge lists, and METIS's rows of neighbours."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from kernel.errors import InputError
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.columns import ColumnRoles, is_indexed
from kernel.graphs.files.edgelist import edges_in
from kernel.graphs.files.leftovers import Leftover
from kernel.graphs.files.names import NameKind, counts_up
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links
from kernel.text.display import counted


def gset_explains(table: Table) -> bool:
    """Whether the first row is "n m", or "n n m", and not an edge."""
    header, *rest = table.sample
    if not rest or header[:-1] not in (header[:1], header[:1] * 2) or not _are_counts(header):
        return False
    if not all(len(cells) > 1 and _are_counts(cells[:2]) for cells in rest):
        return False
    n, m = int(header[0]), int(header[-1])
    at = _layout(table.below(1)).source
    ends = [cell for cells in rest for cell in cells[at : at + 2]]
    if m < len(rest) or not _are_counts(ends) or max(map(int, ends)) > n:
        return False
    if all(len(cells) != len(header) for cells in rest):
        return True
    if m != table.count - 1:
        return False
    table.warn(
        f"Line {table.first.line} was read as the numbers of vertices and edges. If it is an edge, "
        "use --format edgelist."
    )
    return True


def read_gset(table: Table) -> Links:
    found, (line, header), body = Collector(table.source), table.first, table.below(1)
    n, *_, m = _counts(header, line)
    found.check_claim(n, m)
    if (layout := _layout(body)).source:
        table.warn("The first column was taken for numbers of the edges.")
    links = edges_in(body, layout, insist=True)
    found.check_edge_count(m, len(links.ends), line)
    found.declare_numbered(n, first=0 if "0" in links.labels else 1)
    places = [found.ids.get(str(name).lstrip("0") or "0", -1) for name in links.labels]
    if -1 in places:
        for at, cells in body.rows():
            for cell in cells[layout.source : layout.target + 1]:
                found.numbered(cell, at)
    return replace(links, labels=list(found.ids), ends=np.array(places)[links.ends])


def unexplained_counts(table: Table, links: Links) -> Iterator[Leftover]:
    """An edge list's first row may be counts that do not quite match, or are in another order."""
    line, first = table.first
    if len(first) == 2 and _are_counts(first) and links.labels[:2] == first and len(links.ends) > 3:
        degrees = np.bincount(links.ends.ravel())
        n, m = sorted(map(int, first))
        others = len(degrees) - np.count_nonzero(degrees[:2] == 1)
        if n == others and degrees[first.index(str(m))] == 1 and m >= n:
            yield Leftover(
                f"Line {line} was read as an edge, but may count the vertices and edges: "
                f"{len(links.ends) - 1:,} rows follow. If so, use --format edgelist-header."
            )


def metis_explains(table: Table) -> bool:
    """Each edge is listed from both ends, so that no other kind of table passes by chance."""
    if not metis_is_likely(table):
        return False
    try:
        read_metis(table)
    except InputError as error:
        if "limit" in str(error) and len(set(map(len, table.sample[1:]))) > 2:
            raise
        return False
    return True


def metis_is_likely(table: Table) -> bool:
    header, *rest = table.sample
    if not (2 <= len(header) <= 4 and _are_counts(header) and rest):
        return False
    n, m = map(int, header[:2])
    return len(rest) <= n <= 2 * m + len(rest) and table.count - 1 <= n


def read_metis(table: Table) -> Links:
    """Row i has the neighbours of vertex i, perhaps after its own weights, and each with one."""
    found, (line, header) = Collector(table.source), table.first
    n, m, form, own = [*_counts(header[:4], line), 0, 0][:4]
    skipped, stride = form // 100 % 10 + form // 10 % 10 * max(own, 1), 1 + form % 10
    if set(str(form)) - {"0", "1"} or form > 111:
        raise fault(line, "a METIS format code, of up to three binary digits", header[2])
    found.check_claim(n, m)
    body = table.below(1)
    from_zero = any("0" in cells[skipped::stride] for cells in body.sample)
    found.declare_numbered(n, first=0 if from_zero else 1)
    ids, last = list(found.ids), line
    for vertex, (last, cells) in _numbered_rows(body, line, n):
        if vertex >= n or len(cells) < skipped or (len(cells) - skipped) % stride:
            raise fault(last, f"a row of neighbours for each of {n:,} vertices", " ".join(cells))
        for at in range(skipped, len(cells), stride):
            weight = number(cells[at + 1]) if stride == 2 else None
            found.edge(ids[vertex], found.numbered(cells[at], last), weight)
    links = found.matrix_links()
    if 2 * len(links.ends) != found.edge_count or found.edge_count not in (2 * m, m):
        listed = f"but it lists {counted(found.edge_count, 'neighbour')}"
        raise fault(last, f"each of its {counted(m, 'edge')} from both ends, {listed}")
    return links


def _layout(body: Table) -> ColumnRoles:
    """An edge's number may stand before its ends."""
    numbered = counts_up(cells[0] for cells in body.sample) and is_indexed(body, NameKind.WHOLE)
    return ColumnRoles.plain(body, 1, 2, indexed=True) if numbered else ColumnRoles.plain(body)


def _numbered_rows(body: Table, header_line: int, n: int) -> Iterator[tuple[int, Row]]:
    """A vertex with no neighbours has a blank line."""
    if body.delimiter is None or body.count >= n:
        yield from enumerate(body.rows())
        return
    filled = (line for line, _ in body.source.lines() if line > header_line)
    comments = 0
    for row in body.rows():
        while next(filled, row.line) < row.line:
            comments += 1
        yield row.line - header_line - 1 - comments, row


def _counts(header: list[str], line: int) -> list[int]:
    if len(header) < 2:
        raise fault(line, "the numbers of vertices and of edges", header[0])
    return [count_in(cell, line, "a count") for cell in header]


def _are_counts(cells: Iterable[str]) -> bool:
    return all(cell.isascii() and cell.isdigit() and len(cell) < 40 for cell in cells)
