"""Decide what a table is. The readings that check themselves most closely are tried first."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import is_coupling
from kernel.graphs.files import adjlist, counted, edgelist, grids, leftovers, matrix, sif
from kernel.graphs.files.columns import ColumnRoles
from kernel.graphs.files.headers import named_columns, names_an_end
from kernel.graphs.files.leftovers import UnexplainedError
from kernel.graphs.files.names import counts_up
from kernel.graphs.files.rows import OWN_MARK, Row, Table
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

Reader = Callable[[Table], Links]

_MAX_TITLE_ROWS = 10
_MATRIX = "If the table is a matrix, use --format matrix."
_DASHED = re.compile(r"\w+[-–]\w+")


def _names_its_ends(cells: list[str]) -> bool:
    return bool(named_columns(cells)) and names_an_end(cells)


_READINGS: tuple[tuple[Callable[[Table], bool], Reader], ...] = (
    (adjlist.multiline_explains, adjlist.read_multiline),
    (adjlist.is_from_networkx, adjlist.read_adjacency),
    (lambda table: _names_its_ends(table.first.cells), edgelist.read_edges),
    (counted.metis_explains, counted.read_metis),
    (adjlist.surely_explains, adjlist.read_adjacency),
    (matrix.explains, matrix.read_matrix),
    (counted.gset_explains, counted.read_gset),
    (sif.explains, sif.read_sif),
    (adjlist.explains, adjlist.read_adjacency),
)


def read_table(table: Table, reader: Reader | None = None, titled: bool = True) -> Links:
    """Where a lone name is a vertex, the table cannot be `titled`."""
    if reader is None and table.source.data.startswith(OWN_MARK.encode()):
        return edgelist.read_own_edges(table)
    if not table.sample:
        raise InputError("The file has no edge: it is empty, or holds only comments.")
    if reader is None and _is_dashed(table.sample):
        return _read_as_edges_if_it_can_be(_undashed(table))
    titled = titled and not (adjlist.is_from_networkx(table) or adjlist.is_marked(table))
    if titled and (title := _title_rows(table.sample)) and (reader or not _read_grid(table)):
        line, cells = table.first
        more = f", with the {title - 1} below it" * (title > 1)
        table.warn(f"Line {line}, {quoted(' '.join(cells).strip())}, was taken for a title{more}.")
        table = table.below(title)
    if indent := min(next((i for i, c in enumerate(cells) if c), 0) for cells in table.sample):
        table = replace(table.changed(lambda c: c[indent:] or c), comments=table.comments)
    if reader is None and (links := _read_grid(table)):
        return links
    reader = reader or next((read for explains, read in _READINGS if explains(table)), None)
    return (reader or _read_as_edges_if_it_can_be)(table)


def read_listed(table: Table) -> Links:
    """A list of lists has no title, header or counts."""
    if links := _read_grid(table) or (matrix.explains(table) and matrix.read_matrix(table)):
        return links
    return edgelist.edges_in(table, ColumnRoles.plain(table))


def _read_grid(table: Table) -> Links | None:
    """Each site's neighbours, perhaps under the names of directions, or edges on their side."""
    first = table.first.cells
    if grids.is_on_its_side(table.sample):
        rows = [Row(table.first.line, list(cells)) for cells in zip(*table.sample, strict=True)]
        table.warn(grids.ON_ITS_SIDE)
        table = Table(table.source, lambda: iter(rows))
        return edgelist.edges_in(table, ColumnRoles.plain(table))
    is_header = all(number(cell) is None and not is_coupling(cell) for cell in first)
    # pandas numbers the rows under a blank corner, and the columns if they have no names.
    starts = [cells[0] for cells in table.sample]
    indexed = not first[0] and counts_up(starts[1:])
    numbered = first[indexed:][:1] == ["0"] and counts_up(first[indexed:]) and not counts_up(starts)
    numbered = numbered and bool(table.delimiter)
    has_header = numbered or (is_header and not _names_its_ends(first))
    sites = (cells[indexed and has_header :] for _, cells in table.below(has_header).rows())
    if links := grids.read_neighbours(sites, table.source.limits):
        if numbered and not indexed:
            table.warn(f"Line {table.first.line} was taken for numbers of the columns.")
        links.warnings[:0] = table.source.warnings
    return links


def _read_as_edges_if_it_can_be(table: Table) -> Links:
    square = len(table.sample) == table.width > 2 and None not in map(number, table.sample[-1])
    try:
        links = edgelist.read_edges(table)
    except UnexplainedError as error:
        raise InputError(f"{error} {_MATRIX if square else _likely_format(table)}") from None
    if square and links.warnings:
        table.warn(_MATRIX)
    leftovers.judge(table, counted.unexplained_counts(table, links), insist=True)
    return links


def _likely_format(table: Table) -> str:
    if len(set(map(len, table.sample[1:]))) > 1 and counted.metis_is_likely(table):
        try:
            counted.read_metis(table)
        except InputError as error:
            return f"It may be a broken METIS file. {error}"
    return "The file is no edge list, adjacency list or matrix that can be read as it stands."


def _is_dashed(sample: list[list[str]]) -> bool:
    """Each cell is an edge, as in "1-2, 2-3, 3-1". Names with a hyphen would recur."""
    cells = [cell for row in sample for cell in row]
    return len(set(cells)) == len(cells) > 2 and all(map(_DASHED.fullmatch, cells))


def _undashed(table: Table) -> Table:
    ends = re.compile("[-–]").split
    return Table(table.source, lambda: (Row(at, ends(c)) for at, row in table.rows() for c in row))


def _describes_the_rest(first: list[str], rest: list[list[str]]) -> bool:
    """The size of a matrix, or the vertices of an edge list."""
    widths = set(map(len, rest))
    if len(first) == 2 and len(widths) == 1:
        return first[0] == str(len(rest[0])) and len(rest[0]) >= len(rest) > 3
    if widths != {2} or len(first) < 3 + first[-1].isdigit():
        return False
    names = {cell for cells in rest for cell in cells}
    return sorted(first) == sorted(names) and any(cells[0] == first[0] for cells in rest)


def _title_rows(sample: list[list[str]]) -> int:
    """How many rows stand above the table proper."""
    uses = Counter(cell for cells in sample for cell in set(cells))
    for place, cells in enumerate(sample[:_MAX_TITLE_ROWS]):
        if _names_its_ends(cells) and place + 1 < len(sample):
            above = [cell for row in sample[:place] for cell in row if cell]
            fits = abs(len(cells) - len(sample[place + 1])) <= max(1, len(cells) - 2)
            if fits and all(uses[cell] == 1 or len(above) > 4 for cell in above):
                return place
    if _describes_the_rest(sample[0], sample[1:]):
        return 1
    later = sample[len(sample) // 2 :]
    widths = {len(cells) for cells in later}
    numeric = all(number(cell) is not None for cells in later for cell in cells)
    for place, cells in enumerate(sample[: min(_MAX_TITLE_ROWS, len(sample) - 1)]):
        filled = [cell for cell in cells if cell]
        if len(filled) == 1:
            counts = (
                filled[0].isdecimal() and widths <= {2, 3} and int(filled[0][:20]) >= len(later)
            )
            is_title = (uses[filled[0]] == 1 or counts) and 1 not in widths
        else:
            foreign = all(uses[cell] == 1 for cell in filled) and number(filled[0]) is None
            is_title = foreign and len(widths) == 1 and len(cells) > max(widths) + numeric
            is_title |= foreign and numeric and number(sample[place + 1][0] or 0) is None
        if not is_title or cells[-1].startswith("{"):
            return place
    return 0
