"""Tell which kind of object a graph is given as. No library is imported to do so."""

import sys
from collections.abc import Iterable, Mapping
from itertools import chain, islice
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Limits
from kernel.graphs.objects.edges import Edges, is_numeric
from kernel.graphs.objects.frames import FrameTable, read_table, table_of
from kernel.graphs.objects.mappings import read_mapping, table_of_columns
from kernel.graphs.objects.matrices import read_bipartite, read_matrix
from kernel.graphs.objects.rows import read_array, read_rows
from kernel.graphs.simplify import Links

_FORMATS = ("edgelist", "adjlist", "matrix", "matrix-by-label", "bipartite")


def read_object(source: Any, format: str | None, limits: Limits) -> tuple[str, Links]:
    """A name for the graph, and its links."""
    networkx, sparse = sys.modules.get("networkx"), sys.modules.get("scipy.sparse")
    if networkx and isinstance(source, networkx.Graph):
        return "networkx graph", _read_networkx(source, limits)
    if format is not None and format not in _FORMATS:
        raise InputError(
            f"The format of an object in Python is one of {', '.join(_FORMATS)}; "
            f"got {quoted(format)}."
        )
    kind = type(source).__name__
    if sparse and sparse.issparse(source):
        if source.ndim != 2 or format in ("edgelist", "adjlist"):
            raise InputError("A sparse array is read only as a matrix, in two dimensions.")
        read = read_bipartite if format == "bipartite" else read_matrix
        return "sparse matrix", read(source, limits)
    if type(source).__module__ == "networkx.classes.reportviews":
        if "Edge" not in kind:
            raise InputError(f"A {kind} holds no edges. Pass the networkx graph itself.")
        edges = source.data() if hasattr(source, "data") else source
        return "list of edges", read_rows(edges, "edgelist", limits)
    if hasattr(source, "columns") and hasattr(source, "__len__"):
        return kind, read_table(table_of(source, limits), format, limits)
    if isinstance(source, Mapping):
        return "dict", read_mapping(source, format, limits)
    if hasattr(source, "__array__"):
        return "array", _read_array_like(source, format, limits)
    if isinstance(source, bytes | bytearray) or not isinstance(source, Iterable):
        raise InputError(
            "A graph is a spec such as 'torus:16', a path, a networkx graph, an adjacency matrix, "
            f"a list of edges, a dict of neighbours or a DataFrame, not a {kind}."
        )
    return "list", _read_iterable(source, format, limits)


def _read_networkx(graph: Any, limits: Limits) -> Links:
    limits.check(len(graph), graph.number_of_edges())
    edges = Edges(limits)
    edges.directed, edges.ids = graph.is_directed(), {name: at for at, name in enumerate(graph)}
    for u, v, data in graph.edges(data=True):
        edges.edge(u, v, attributes=data.items())
    return edges.links()


def _read_array_like(source: Any, format: str | None, limits: Limits) -> Links:
    if np.ma.isMaskedArray(source) and np.ma.is_masked(source):
        raise InputError("The array has masked entries. Fill them, or leave their rows out.")
    array = np.asarray(source)
    if array.ndim == 1 and (names := array.dtype.names):
        limits.check(0, len(array))
        return read_table(FrameTable(names, [array[name] for name in names]), format, limits)
    if array.dtype.kind == "c":
        raise InputError("The array holds complex numbers, which are no edges or couplings.")
    if array.ndim == 2 and is_numeric(array):
        return read_array(array, format, limits)
    named_by_tuples = array.ndim == 3 and array.shape[1] == 2
    if array.ndim == 2 or named_by_tuples or (array.ndim == 1 and array.dtype == object):
        return read_rows(array, format, limits)
    raise InputError(
        f"An array is a square matrix, or has a row for each edge; this one's shape is "
        f"{array.shape}."
    )


def _read_iterable(source: Any, format: str | None, limits: Limits) -> Links:
    """Records that name their fields are a table, whatever the fields' order."""
    rows = iter(source)
    head = list(islice(rows, 1))
    if not (head and (isinstance(head[0], Mapping) or hasattr(head[0], "_fields"))):
        return read_rows(chain(head, rows) if rows is source else source, format, limits)
    columns: dict[Any, list[Any]] = {}
    for count, row in enumerate(chain(head, rows)):
        limits.check(0, count + 1)
        record = row._asdict() if hasattr(row, "_fields") else row
        if not isinstance(record, Mapping):
            raise InputError(f"The first edge names its fields, but {quoted(row)} does not.")
        columns |= {name: [None] * count for name in record if name not in columns}
        for name, column in columns.items():
            column.append(record.get(name))
    return read_table(table_of_columns(columns), format, limits)
