"""Adjacency lists: a vertex and its neighbours, on a row or, as networkx can, on several."""

import re
from collections.abc import Callable, Iterator
from itertools import chain, islice, product, zip_longest
from typing import NamedTuple

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import is_coupling
from kernel.graphs.files import leftovers
from kernel.graphs.files.cells import MISSING, split
from kernel.graphs.files.collector import Collector, count_in
from kernel.graphs.files.edgelist import ATTRIBUTE
from kernel.graphs.files.leftovers import Leftover
from kernel.graphs.files.names import NameKind, kind
from kernel.graphs.files.rows import Table
from kernel.graphs.files.source import fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_WITH_COLON = re.compile(r"([^:]+):(?:\s+|$)(.*)")
_PUNCTUATION = re.compile(r"-+>|[][(){}:,;|\s]")
_NEIGHBOURS_HEADER = re.compile(
    r"(site|node|vertex|spin|atom)"
    r"(,((nn?|nbr?|neighbou?r)_?\d+|left|right|up|down|north|south|east|west)){2,}",
    re.IGNORECASE,
)
_FILLERS = frozenset(("0", "-1", "-", "NA", MISSING))
_ENOUGH_ARCS = 20


class _Form(NamedTuple):
    """What a table holds beside its vertices and their neighbours."""

    has_header: bool
    cut: Callable[[list[str]], list[str]]
    filler: str = ""  # ends a row, or stands where a site on the boundary has no neighbour
    weighted: bool = False
    counted: bool = False

    def tidy(self, cells: list[str]) -> list[str]:
        vertex, *rest = self.cut(cells)
        return [vertex, *(cell for cell in rest[self.counted :] if cell != self.filler)]


def is_from_networkx(table: Table) -> bool:
    """It writes the time above both of its forms."""
    return any(comment.startswith("GMT ") for comment in table.comments)


def is_marked(table: Table) -> bool:
    return all(map(_sets_vertex_apart, table.sample))


def surely_explains(table: Table) -> bool:
    """Each neighbour has a row of its own, and no other kind of table does that by chance."""
    rows = table.sample
    starts, named = {cells[0] for cells in rows}, {cell for cells in rows for cell in cells[1:]}
    # Where an edge is listed once, some vertex is left with nothing to list.
    if len(starts) == len(rows) and named and named <= starts and min(map(len, rows)) == 1:
        return "" not in starts
    return _sure_form(table) is not None


def explains(table: Table) -> bool:
    """No vertex starts two rows, and the later cells are vertices rather than weights."""
    if is_marked(table):
        return True
    rows = _plain(table).sample
    lists = {cells[0]: cells[1:] for cells in rows}
    later, widths = [cell for cells in rows for cell in cells[2:]], set(map(len, rows))
    if len(lists) < len(rows) or any(len(set(cells[1:])) < len(cells) - 1 for cells in rows):
        return False
    if len({kind(cell) is NameKind.WORD for cell in chain(lists, later)}) > 1:
        return False
    if (
        len(widths) == 1
        or not later
        or {NameKind.FRACTION, NameKind.NEGATIVE} & set(map(kind, later))
    ):
        return False
    # Prose and names with spaces have rows of any length too, but few of their words start one.
    neighbours = {name for others in lists.values() for name in others}
    is_prose = kind(later[0]) is NameKind.WORD and table.delimiter == "" and table.sample_is_all
    if is_prose and 2 * len(neighbours & lists.keys()) < len(neighbours):
        return False
    advice = " If they are edges, use --format edgelist." * (widths == {2, 3})
    table.warn(f"Each row was read as a vertex and its neighbours.{advice}")
    return True


def read_any(table: Table) -> Links:
    return read_multiline(table) if multiline_explains(table) else read_adjacency(table, True)


def read_adjacency(table: Table, insist: bool = False) -> Links:
    found, starts = Collector(table.source), set()
    form = _sure_form(table)
    table.below(1).check_names([0])
    body = table.below(form.has_header).changed(form.tidy) if form else _plain(table)
    weighted = form.weighted if form else _has_weights(body.sample)
    if form and form.filler:
        table.warn(f"{quoted(form.filler)} was taken for no neighbour, as it has no row.")
    for line, (vertex, *rest) in body.rows():
        starts.add(found.vertex(vertex))
        weights = [number(cell) for cell in rest[1::2]] if weighted else []
        if weighted and (len(rest) % 2 or None in weights):
            raise fault(line, "a weight after each neighbour", " ".join(rest))
        for neighbour, weight in zip_longest(rest[:: 1 + weighted], weights):
            found.edge(vertex, neighbour, weight)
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
            found.edge(vertex, cells[0], attributes=ATTRIBUTE.findall("".join(cells[1:])))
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


def _sure_form(table: Table) -> _Form | None:
    """The way of reading the rows that their header names, or that lists edges from both ends."""
    first, *rest = rows = table.sample
    bodies = [(True, rest)] * _has_header(table) + [(False, rows)]
    for (headed, body), cut in product(bodies, (_bare, _words)):
        starts = {cut(cells[:1])[0] for cells in body}
        if len(starts) < max(len(body), 3):
            continue
        lists = list(map(cut, body))
        filler = min(_FILLERS.intersection(chain(*lists)) - starts, default="")
        if filler and any(cut(cells[:1])[0] == filler for _, cells in table.rows()):
            filler = ""
        if headed and _NEIGHBOURS_HEADER.fullmatch(",".join(first)):
            return _Form(headed, cut, filler)
        forms = [_Form(headed, cut, filler), _Form(headed, cut, weighted=True)]
        for form in forms + [_Form(headed, cut, counted=True)] * _has_counts(lists):
            if _is_mutual(list(map(form.tidy, body)), form.weighted, table.sample_is_all):
                return form
    return None


def _has_header(table: Table) -> bool:
    first, *rest = table.sample
    if not all(kind(cell) is NameKind.WORD and not is_coupling(cell) for cell in first):
        return False
    # Words that the sample does not repeat may still be vertices further down.
    is_known = table.sample_is_all or rest[0][0].isdigit()
    return is_known and all(map(set(first).isdisjoint, rest))


def _is_mutual(rows: list[list[str]], weighted: bool, whole: bool) -> bool:
    if max(map(len, rows)) < 3 + 2 * weighted or (weighted and any(len(c) % 2 == 0 for c in rows)):
        return False
    starts = {cells[0] for cells in rows}
    arcs = [
        (u, v, weight)
        for u, *rest in rows
        for v, weight in zip_longest(rest[:: 1 + weighted], rest[1::2] * weighted)
        if whole or v in starts
    ]
    distinct = set(arcs)
    if len(distinct) < max(len(arcs), 1 if whole else _ENOUGH_ARCS):
        return False
    return all(u != v and (v, u, weight) in distinct for u, v, weight in arcs)


def _has_counts(rows: list[list[str]]) -> bool:
    return all(cells[1:2] == [str(len(cells) - 2)] for cells in rows)


def _has_weights(rows: list[list[str]]) -> bool:
    """As in "a: b 3 c 2", where no number is a name."""
    numeric = {(number(c) is not None, at > 0 == at % 2) for r in rows for at, c in enumerate(r)}
    return numeric == {(False, False), (True, True)} and all(len(cells) % 2 for cells in rows)


def _words(cells: list[str]) -> list[str]:
    return [word for cell in cells for word in _PUNCTUATION.split(cell) if word] or cells


def _sets_vertex_apart(cells: list[str]) -> bool:
    """As in "a: b c" or "a [b, c]"."""
    bracketed = len(cells) == 2 and cells[1][:1] == "[" != cells[0][:1]
    return bool(_WITH_COLON.fullmatch(cells[0])) or cells[1:2] == [":"] or bracketed


def _plain(table: Table) -> Table:
    """Without colons and brackets, or a second column that counts the neighbours."""
    plain = table.changed(_bare)
    if _has_counts(plain.sample):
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
