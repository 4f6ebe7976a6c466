"""Adjacency lists: a vertex and its neighbours, on a row or, as networkx can, on several."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from kernel.errors import InputError
from kernel.graphs.files import leftovers
from kernel.graphs.files.cells import split
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.edgelist import attributes_in
from kernel.graphs.files.leftovers import Leftover
from kernel.graphs.files.names import Kind, kind
from kernel.graphs.files.rows import Table
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links

_WITH_COLON = re.compile(r"([^:]+):(?:\s+|$)(.*)")


def is_from_networkx(table: Table) -> bool:
    """It writes the time above both of its forms."""
    return any(comment.startswith("GMT ") for comment in table.comments)


def explains(table: Table) -> bool:
    """No vertex starts two rows, and the later cells are vertices rather than weights."""
    if all(map(_is_marked, table.sample)):
        return True
    rows = _plain(table).sample
    lists = {cells[0]: cells[1:] for cells in rows}
    later, widths = [cell for cells in rows for cell in cells[2:]], set(map(len, rows))
    if len(lists) < len(rows) or any(len(set(cells[1:])) < len(cells) - 1 for cells in rows):
        return False
    if widths <= {2} or len({kind(cell) is Kind.WORD for cell in chain(lists, later)}) > 1:
        return False
    listed = [(u, v) for u, others in lists.items() for v in others if v in lists]
    mutual = 2 * len(listed) > len(later) and all(u in lists[v] for u, v in listed)
    neighbours = {name for others in lists.values() for name in others}
    closed = neighbours <= lists.keys()
    if later and mutual:
        return True
    if closed and 1 in widths and neighbours:
        return len(rows[-1]) == 1 or bool(later)
    if len(widths) == 1 or not later or {Kind.FRACTION, Kind.NEGATIVE} & set(map(kind, later)):
        return False
    # Prose and names with spaces have rows of any length too, but few of their words start one.
    is_prose = kind(later[0]) is Kind.WORD and table.delimiter == "" and table.sample_is_all
    if is_prose and 2 * len(neighbours & lists.keys()) < len(neighbours):
        return False
    advice = " If they are edges, use --format edgelist." * (widths == {2, 3})
    table.warn(f"Each row was read as a vertex and its neighbours.{advice}")
    return True


def read_any(table: Table) -> Links:
    return read_multiline(table) if multiline_explains(table) else read_adjacency(table, True)


def read_adjacency(table: Table, insist: bool = False) -> Links:
    found, starts = Collector(table.source), set()
    for _, (vertex, *neighbours) in _plain(table).rows():
        starts.add(found.vertex(vertex))
        for neighbour in neighbours:
            found.edge(vertex, neighbour)
    links = found.links()
    left = chain(leftovers.in_names(table, links), leftovers.in_recurrence(links))
    if is_from_networkx(table) and len(starts) < len(links.labels):
        cause = "the file is cut off, or names have spaces; write those with another delimiter"
        left = chain(left, [Leftover(f"Some vertices have no row of their own: {cause}.", True)])
    leftovers.judge(table, left, insist)
    return links


def multiline_explains(table: Table) -> bool:
    if not any(cells[-1].startswith("{") for cells in table.sample[:100]):
        return False
    first = table.first.cells
    try:
        return first[-1].isdigit() and sum(1 for _ in islice(_blocks(table), 100)) > 1
    except InputError:
        return is_from_networkx(table)


def read_multiline(table: Table) -> Links:
    found = Collector(table.source)
    for vertex, neighbours in _blocks(table):
        found.vertex(vertex)
        for cells in neighbours:
            found.edge(vertex, cells[0], attributes=attributes_in("".join(cells[1:])))
    return found.links()


def _blocks(table: Table) -> Iterator[tuple[str, list[list[str]]]]:
    """A vertex and a count, and then that many rows of a neighbour and its {attributes}.

    The last cell is never part of a name, so names may have spaces.
    """
    rows = (row._replace(cells=[" ".join(row.cells[:-1]), row.cells[-1]]) for row in table.rows())
    for line, (vertex, text) in rows:
        count = count_in(text, line, "a vertex and its number of neighbours")
        block = [cells for _, cells in islice(rows, min(count, table.source.limits.edges))]
        if len(block) < count or not all(name and rest[0] == "{" for name, rest in block):
            raise fault(line, f"{count:,} rows below, each of a neighbour and its attributes")
        yield vertex, block


def _is_marked(cells: list[str]) -> bool:
    """As in "a: b c" or "a [b, c]"."""
    bracketed = len(cells) == 2 and cells[1][0] == "[" != cells[0][:1]
    return bool(_WITH_COLON.fullmatch(cells[0])) or cells[1:2] == [":"] or bracketed


def _plain(table: Table) -> Table:
    """Without colons and brackets, or a second column that counts the neighbours."""
    plain = table.changed(_bare)
    if all(cells[1:2] == [str(len(cells) - 2)] for cells in plain.sample):
        return plain.changed(lambda cells: [cells[0], *cells[2:]])
    return plain


def _bare(cells: list[str]) -> list[str]:
    if with_colon := _WITH_COLON.fullmatch(cells[0]):
        cells = [*with_colon.groups(), *cells[1:]]
    names = [name for cell in cells if (name := cell.strip(" ,")) and name != ":"] or cells
    if len(names) == 2 and names[1][0] in "[{" != names[0][:1] and names[1][-1] in "]}":
        inside = names[1][1:-1]
        return [names[0], *filter(None, split(inside, "," if "," in inside else ""))]
    return names
