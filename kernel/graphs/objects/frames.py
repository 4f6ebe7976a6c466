"""Tables with named columns, such as DataFrames: a list of edges, or an adjacency matrix."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.couplings import Couplings, is_coupling
from kernel.graphs.files.columns import ColumnRoles, ends_under, misplaced
from kernel.graphs.files.headers import named_columns, names_an_end
from kernel.graphs.graph import Limits
from kernel.graphs.numerals import number
from kernel.graphs.objects.edges import Array, Edges, is_numeric, numbered_edges
from kernel.graphs.objects.matrices import read_bipartite, read_by_label
from kernel.graphs.objects.rows import as_neighbours, read_array, read_rows
from kernel.graphs.simplify import Links

_SAMPLED_ROWS = 1000
_RENAME = "Name the columns of the edges' ends source and target."


class FrameTable(NamedTuple):
    """The labels and cells of a data frame.

    `row_labels` is None where they are just 0, 1, 2…
    """

    names: Sequence[Hashable]
    columns: Sequence[Array]
    row_labels: Sequence[Hashable] | None = None
    pivoted: bool = False

    @property
    def height(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def numeric(self) -> bool:
        return all(map(is_numeric, self.columns))

    def matrix(self) -> Array:
        return np.column_stack(self.columns)


def table_of(frame: Any, limits: Limits) -> FrameTable:
    """Of a pandas DataFrame, or anything else that gives its columns by name."""
    limits.check(0, len(frame))
    if not hasattr(frame, "iloc"):
        names = list(getattr(frame, "column_names", None) or frame.columns)
        return FrameTable(names, [np.asarray(frame[name]) for name in names])
    pivoted = frame.columns.name is not None
    if not pivoted and named_columns(list(frame.columns)) is None and _ends_in_index(frame):
        frame = frame.reset_index()
    columns = [np.asarray(column) for _, column in frame.infer_objects().items()]
    plain = frame.index.equals(type(frame)(index=range(len(frame))).index)
    return FrameTable(list(frame.columns), columns, None if plain else list(frame.index), pivoted)


def _ends_in_index(frame: Any) -> bool:
    names = list(frame.index.names)
    if None in names or frame.columns.nlevels > 1:
        return False
    return len(names) > 1 or named_columns([*names, *frame.columns]) is not None


def read_table(table: FrameTable, format: str | None, limits: Limits) -> Links:
    if not table.height:
        return Edges(limits).links()
    if format not in ("edgelist", "adjlist"):
        table = _with_labels_as_index(table)
        rows = table.row_labels or range(table.height)
        if format == "bipartite":
            return read_bipartite(table.matrix(), limits, rows, table.names)
        if format == "matrix-by-label" or _labels_match(table, format):
            return read_by_label(table.matrix(), limits, rows, table.names)
        if format == "matrix" and table.height != len(table.names):
            raise _unmatched(table)
        if format == "matrix" or _is_matrix_under_a_header(table):
            return read_by_label(table.matrix(), limits, table.names, table.names)
        if _may_be_a_cross_table(table):
            raise _unmatched(table)
    if format == "adjlist" or _unnamed(table):
        if table.numeric:
            return read_array(table.matrix(), format, limits)
        return read_rows(zip(*table.columns, strict=True), format, limits)
    header = list(map(str, table.names))
    is_plain = table.numeric and not (
        format or names_an_end(header) or any(map(is_coupling, header))
    )
    if is_plain and (links := as_neighbours(table.matrix(), limits)):
        return links
    links = _read_edges(table, limits)
    if format is None and _is_square(table) and not table.matrix().diagonal().any():
        links.warnings.append(
            "Each row was read as an edge. If the table is an adjacency matrix, use "
            "--format matrix."
        )
    return links


def _texts(labels: Any) -> set[str]:
    return set(map(str, labels))


def _unnamed(table: FrameTable) -> bool:
    return all(isinstance(name, int | np.integer) for name in table.names)


def _with_labels_as_index(table: FrameTable) -> FrameTable:
    """A matrix that was read from a file has its rows' labels in its first column."""
    if len(table.names) == table.height + 1 and _texts(table.columns[0]) == _texts(table.names[1:]):
        labelled = FrameTable(table.names[1:], table.columns[1:], table.columns[0].tolist())
        if labelled.numeric and not _unnamed(table):
            return labelled
    return table


def _labels_match(table: FrameTable, format: str | None) -> bool:
    rows = table.row_labels or range(table.height)
    if table.height != len(table.names) or _texts(rows) != _texts(table.names):
        return False
    if format or table.pivoted or table.height > 3 or _texts(rows) != _texts(range(table.height)):
        return True
    # Two or three edges in unnamed columns have matching labels too.
    if not table.numeric or (table.row_labels is None and list(table.names) == list(rows)):
        return False
    row_of = {str(label): place for place, label in enumerate(rows)}
    columns = zip(table.names, table.columns, strict=True)
    return not any(column[row_of[str(name)]] for name, column in columns)


def _is_square(table: FrameTable) -> bool:
    return table.numeric and table.height == len(table.names)


def _surely_edges(table: FrameTable) -> bool:
    """The columns a and b may be vertices, but source and target are not."""
    ends = named_columns(table.names)
    source = str(table.names[ends[0]]) if ends else ""
    return source.isalpha() and len(source) > 1


def _is_matrix_under_a_header(table: FrameTable) -> bool:
    if table.row_labels or _unnamed(table) or not _is_square(table) or _surely_edges(table):
        return False
    matrix = table.matrix()
    hollow, symmetric = not matrix.diagonal().any(), (matrix == matrix.T).all()
    if np.isin(matrix, (0, 1)).all() or (hollow and symmetric):
        return True
    return table.height > 3 and bool(symmetric or (hollow and named_columns(table.names) is None))


def _may_be_a_cross_table(table: FrameTable) -> bool:
    if table.pivoted:
        return True
    if not table.numeric or _surely_edges(table):
        return False
    if _unnamed(table):
        return len(table.names) > 3 and (table.row_labels is not None or table.names[0] != 0)
    if len(table.names) > 2 and all(np.isin(column, (0, 1)).all() for column in table.columns):
        return table.height > 1
    rows_have_names = table.row_labels is not None and isinstance(table.row_labels[0], str)
    return rows_have_names and named_columns(table.names) is None


def _unmatched(table: FrameTable) -> InputError:
    return InputError(
        f"The table's {table.height:,} rows and {len(table.names):,} columns have different "
        "labels. If a label is one vertex in both, use --format matrix-by-label. If they are two "
        "kinds of vertex, use --format bipartite. If each row is an edge, use --format edgelist."
    )


def _read_edges(table: FrameTable, limits: Limits) -> Links:
    header, doubts = list(map(str, table.names)), list[str]()
    if not named_columns(header) and sum(not is_coupling(name) for name in header) < 2:
        raise InputError(f"The table has no two columns of vertices. {_RENAME}")
    sample = (map(str, column[:_SAMPLED_ROWS].tolist()) for column in table.columns)
    top = list(zip(*sample, strict=True))
    ends, titles = ends_under(header, top, doubts.append)
    if doubt := misplaced(top, ColumnRoles(*ends, titles, has_header=True)):
        raise InputError(f"{doubt} If they are the ends after all, call them source and target.")
    sources, targets = (table.columns[place] for place in ends)
    if is_numeric(sources) and sources.dtype == targets.dtype:
        links = numbered_edges(np.column_stack((sources, targets)), limits)
    else:
        edges = Edges(limits)
        for u, v in zip(sources.tolist(), targets.tolist(), strict=True):
            edges.add(u, v)
        links = edges.links()
    headings = [header[place] for place in ends]
    if any(number(text) is not None for text in headings) or _texts(links.labels) & {*headings}:
        doubts.append(
            f"The columns' names, {quoted(headings[0])} and {quoted(headings[1])}, look like "
            "vertices. If they are the first edge, read the table again with header=None."
        )
    couplings, weights = Couplings(), None
    if others := [place for place in range(len(table.names)) if place not in ends]:
        names = [table.names[place] for place in others]
        rows = zip(*(table.columns[place].tolist() for place in others), strict=True)
        weights = np.array([couplings.of(zip(names, row, strict=True)) for row in rows], float)
    warnings = [*doubts, *links.warnings, *couplings.warnings()]
    return replace(links, weights=weights, warnings=warnings)
