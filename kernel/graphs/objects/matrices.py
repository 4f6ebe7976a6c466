"""Adjacency matrices, dense or sparse."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from kernel.errors import InputError
from kernel.graphs.graph import Limits
from kernel.graphs.objects.edges import is_numeric
from kernel.graphs.simplify import Links, each_edge_once
from kernel.machine.arrays import Floats, Integers

Labels = Sequence[Hashable]
_TWO_KINDS = "If its rows and columns are two kinds of vertex, use --format bipartite."


def read_matrix(matrix: Any, limits: Limits) -> Links:
    """Row i and column i are one vertex."""
    height, width = matrix.shape
    if height != width:
        raise InputError(f"The matrix is {height:,}×{width:,}, and not square. {_TWO_KINDS}")
    limits.check(height, 0)
    return _joined(range(height), *_entries(matrix, limits), limits)


def read_by_label(matrix: Any, limits: Limits, rows: Labels, columns: Labels) -> Links:
    """A row and a column are one vertex if their labels read the same."""
    names = {str(label): label for label in rows}
    names |= {str(label): label for label in columns if str(label) not in names}
    limits.check(len(names), 0)
    index = {text: place for place, text in enumerate(names)}
    ends, weights = _entries(matrix, limits)
    for side, labels in enumerate((rows, columns)):
        places = np.array([index[str(label)] for label in labels], np.int64)
        if len(np.unique(places)) < len(places):
            raise InputError(f"Two of the matrix's {('rows', 'columns')[side]} have one label.")
        ends[:, side] = places[ends[:, side]]
    return _joined(list(names.values()), ends, weights, limits)


def read_bipartite(
    matrix: Any, limits: Limits, rows: Labels | None = None, columns: Labels | None = None
) -> Links:
    """The columns are named as in a file."""
    height, width = matrix.shape
    limits.check(height + width, 0)
    ends, weights = _entries(matrix, limits)
    limits.check(0, len(ends))
    ends[:, 1] += height
    labels = [*(rows or range(height)), *(f"column {name}" for name in columns or range(width))]
    return Links(labels, ends, weights=weights)


def _entries(matrix: Any, limits: Limits) -> tuple[Integers, Floats]:
    """The places and values of what is not 0. They are counted before they are listed."""
    if not is_numeric(matrix):
        raise InputError(f"A matrix must hold real numbers, but this one's type is {matrix.dtype}.")
    if isinstance(matrix, np.ndarray):
        check_entries(map(np.count_nonzero, matrix), len(matrix), limits)
        places = np.nonzero(matrix)
        values = matrix[places]
    else:
        check_entries([matrix.nnz], matrix.shape[0], limits)
        listed = matrix.tocoo(copy=True)
        listed.sum_duplicates()
        listed.eliminate_zeros()
        places, values = (listed.row, listed.col), listed.data
    if not (finite := np.isfinite(values)).all():
        first = finite.argmin()
        raise InputError(
            f"The matrix holds {values[first]} in row {places[0][first]}, column "
            f"{places[1][first]}. Put 0 wherever there is no edge."
        )
    return np.column_stack(places).astype(np.int64), values.astype(float)


def check_entries(counts: Iterable[Any], n: int, limits: Limits) -> None:
    """Add up counts of entries that are not 0, but no further than the limit."""
    if any(count > 2 * limits.edges + n for count in accumulate(counts)):
        raise InputError(f"The matrix has more than the limit of {limits.edges:,} edges.")


def _joined(labels: Labels, ends: Integers, weights: Floats, limits: Limits) -> Links:
    u, v = ends.T
    warnings = []
    if _is_laplacian(ends, weights):
        warnings.append(
            "The matrix was read as a Laplacian, with an edge for each negative entry. If those "
            "are couplings, the model is not the ferromagnet that is run here."
        )
        ends, weights = ends[u != v], -weights[u != v]
    else:
        weights[u == v] = np.nan  # the diagonal couples nothing
    links = each_edge_once(Links(labels, ends, weights=weights, warnings=warnings))
    limits.check(0, int(np.count_nonzero(links.ends[:, 0] != links.ends[:, 1])))
    unpaired = len(links.ends) == len(ends)
    if unpaired and (u < v).any() and (u > v).any():
        doubt = f"The matrix is not symmetric. {_TWO_KINDS}"
        return replace(links, directed=True, warnings=[*warnings, doubt])
    return links


def _is_laplacian(ends: Integers, weights: Floats) -> bool:
    u, v = ends.T
    if not len(ends) or ((weights > 0) != (u == v)).any():
        return False
    return bool((abs(np.bincount(u, weights)) <= 1e-6 * np.bincount(u, abs(weights))).all())
