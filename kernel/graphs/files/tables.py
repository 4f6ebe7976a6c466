"""Decide what a table is: an edge list, an adjacency list or a matrix, perhaps under a title."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice

from kernel.errors import InputError, quoted
from kernel.graphs.files import adjlist, edgelist, matrix
from kernel.graphs.files.collector import number
from kernel.graphs.files.headers import named_columns, names_an_end
from kernel.graphs.files.rows import OWN_MARK, Row, Table
from kernel.graphs.simplify import Links

_SAMPLE_ROWS, _SAMPLE_CELLS = 20_000, 100_000
_MAX_TITLE_ROWS = 10
Reader = Callable[[Table, Sequence[Row]], Links]


def read_table(table: Table, reader: Reader | None = None) -> Links:
    if reader is None and table.source.data.startswith(OWN_MARK.encode()):
        return edgelist.read_own_edges(table)
    sample, complete = _sample(table)
    if not sample:
        raise InputError("The file has no edge: it is empty, or holds only comments.")
    # In an adjacency list, a lone name is a vertex and not a title.
    title = 0 if reader is adjlist.read_adjacency else _title_rows(sample)
    if title:
        shown = quoted(" ".join(sample[0].cells).strip())
        table.source.warnings.append(f"Line {sample[0].line}, {shown}, was taken for a title.")
    indent = min(next(i for i, cell in enumerate(cells) if cell) for _, cells in sample[title:])
    if title or indent:
        table = _cropped(table, title, indent)
        sample, complete = _sample(table)
    return (reader or _choose_reader(table, sample, complete))(table, sample)


def _choose_reader(table: Table, sample: Sequence[Row], complete: bool) -> Reader:
    warn, first = table.source.warnings.append, sample[0].cells
    if named_columns(first) and names_an_end(first):
        return edgelist.read_edges
    if adjlist.has_colons(sample):
        return adjlist.read_adjacency
    if matrix.looks_like_matrix(sample, complete):
        if len(first) <= 3 and all(number(cell) is not None for cell in first):
            warn("The table was read as a matrix. If it lists edges, use --format edgelist.")
        return matrix.read_matrix
    if edgelist.starts_with_counts(table, sample):
        return edgelist.read_counted
    if adjlist.looks_like_adjacency(sample):
        warn("The rows were read as adjacency lists. If they are edges, use --format edgelist.")
        return adjlist.read_adjacency
    if len({cells[0] for _, cells in sample}) == len(sample) and _has_vertices_later(sample):
        warn("Each row was read as one edge. If the rows list neighbours, use --format adjlist.")
    elif number(first[0]) is None and len({len(cells) for _, cells in sample}) > 1:
        _check_for_unquoted_names(table, sample)
    return edgelist.read_edges


def _has_vertices_later(sample: Sequence[Row]) -> bool:
    vertices = {cell for _, cells in sample for cell in cells[:2]}
    later = {cell for _, cells in sample for cell in cells[2:]}
    return len(later) > 1 and later <= vertices


def _check_for_unquoted_names(table: Table, sample: Sequence[Row]) -> None:
    usual = min(len(cells) for _, cells in sample)
    for line, cells in sample[1:]:
        if usual == 2 and len(cells) > 2 and number(cells[2]) is None and len(sample[0].cells) == 2:
            table.source.warnings.append(
                f"Cells after the second were ignored, as on line {line}. Quote names that have "
                "spaces; or, if the rows list neighbours, use --format adjlist."
            )
            return


def _sample(table: Table) -> tuple[list[Row], bool]:
    """The first rows, and whether they are all of the rows."""
    sample, cells = [], 0
    for row in table.rows():
        sample.append(row)
        cells += len(row.cells)
        if len(sample) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) > _MAX_TITLE_ROWS):
            return sample, False
    return sample, True


def _title_rows(sample: Sequence[Row]) -> int:
    """How many rows stand above the table proper."""
    uses = Counter(cell for _, cells in sample for cell in set(cells))
    for place, (_, cells) in enumerate(sample[:_MAX_TITLE_ROWS]):
        if named_columns(cells) and names_an_end(cells) and place + 1 < len(sample):
            above = [cell for row in sample[:place] for cell in row.cells if cell]
            fits = abs(len(cells) - len(sample[place + 1].cells)) <= max(1, len(cells) - 2)
            if fits and all(uses[cell] == 1 or len(above) > 4 for cell in above):
                return place
    later = [cells for _, cells in sample[len(sample) // 2 :]]
    widths = {len(cells) for cells in later}
    numeric = all(number(cell) is not None for cells in later for cell in cells)
    for place, (_, cells) in enumerate(sample[: min(_MAX_TITLE_ROWS, len(sample) - 1)]):
        filled = [cell for cell in cells if cell]
        if len(filled) == 1:
            counts = (
                filled[0].isdecimal() and widths <= {2, 3} and int(filled[0][:20]) >= len(later)
            )
            is_title = (uses[filled[0]] == 1 or counts) and 1 not in widths
        else:
            foreign = all(uses[cell] == 1 for cell in filled) and number(filled[0]) is None
            is_title = foreign and len(widths) == 1 and len(cells) > max(widths) + numeric
            is_title |= foreign and numeric and number(sample[place + 1].cells[0] or 0) is None
        if not is_title:
            return place
    return 0


def _cropped(table: Table, title: int, indent: int) -> Table:
    def rows() -> Iterator[Row]:
        for line, cells in islice(table.rows(), title, None):
            yield Row(line, cells[indent:] or cells)

    return Table(table.source, rows)
