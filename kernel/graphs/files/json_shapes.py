"""Graphs in JSON that are not node-link: adjacency, matrices, trees and data frames.

Each shape has to fit the whole document, or it is not taken.
"""

from typing import Any

from kernel.graphs.couplings import Attributes
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import fault

UNNAMED = "0", "1"  # pandas numbers the columns that have no names
_ENDS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("i", "j"),
    ("node1", "node2"), UNNAMED,
)  # fmt: skip
NESTED = ("data", "attributes", "metadata", "properties")
_NOT_DATA = ("id", "key", "index", "position")


def name_of(value: Any) -> str:
    """A list stands for the tuple that networkx had."""
    if type(value) is int:
        return str(value)
    text = str(_as_tuple(value)).strip()
    return text.encode(errors="replace").decode()  # JSON can hold half of a character


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value


def end_keys(fields: dict[Any, Any]) -> tuple[str, str] | None:
    if "source" in fields and "target" in fields:
        return "source", "target"
    keys = {str(key).lower(): key for key in fields} | {key: key for key in fields}  # j, not J
    ends = next(((keys[u], keys[v]) for u, v in _ENDS if u in keys and v in keys), None)
    return None if ends == UNNAMED and "3" in keys else ends  # so many columns may be a matrix


def data_in(fields: dict[str, Any], ends: tuple[str, ...] = (), within: str = "") -> Attributes:
    """An edge's attributes, however deep they lie."""
    for key, value in fields.items():
        if key in ends or key in _NOT_DATA:
            continue
        if not isinstance(value, dict):
            yield within + key, value
        elif key in NESTED or key.isdigit():  # a multigraph numbers its parallel edges
            yield from data_in(value, ends, within)
        else:
            yield from data_in(value, (), f"{within}{key[:40]}.")


def records_of(frame: dict[str, Any]) -> list[Any] | None:
    """The rows of a table of edges, in any of pandas' orientations."""
    names, rows, parts = frame.get("columns"), frame.get("data"), list(frame.values())
    if isinstance(rows, list) and "schema" in frame:
        return rows
    if isinstance(names, list) and isinstance(rows, list):
        whole = all(isinstance(row, list) and len(row) == len(names) for row in rows)
        keys = list(map(str, names))
        return [dict(zip(keys, row, strict=True)) for row in rows] if whole else None
    objects = all(isinstance(part, dict) for part in parts)
    if objects and parts and all(map(end_keys, parts)) and not _names_ends(frame):
        return parts
    if end_keys(frame) is None:
        return None
    if objects and all(part.keys() == parts[0].keys() for part in parts):
        return [{name: column[row] for name, column in frame.items()} for row in parts[0]]
    if all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(frame, row, strict=True)) for row in zip(*parts, strict=True)]
    return None


def _names_ends(frame: dict[str, Any]) -> bool:
    return end_keys(frame) not in (None, UNNAMED)


def is_adjacency(document: dict[str, Any]) -> bool:
    """Whether each key has a list or an object of neighbours, and these are keys too."""
    if not all(isinstance(row, list | dict) for row in document.values()):
        return False
    first = next(iter(document.values()), None)
    if isinstance(first, dict) and len(first) < len(document):  # perhaps rows of a table
        rows = document.values()
        alike = all(isinstance(row, dict) and row.keys() == first.keys() for row in rows)
        if alike and not any(isinstance(cell, dict) for cell in first.values()):
            return False
    names = set(map(name_of, document))
    return any(document.values()) and all(
        name_of(v) in names for row in document.values() for v in row
    )


def is_partial_adjacency(document: dict[str, Any]) -> bool:
    """Written by hand, it may leave out the vertices that have nothing to list."""
    rows = document.values()
    if not all(isinstance(row, list) for row in rows):
        return False
    plain = all(isinstance(v, str | int) for row in rows for v in row)
    return plain and any(name_of(v) in document for row in rows for v in row)


def add_adjacency(found: Collector, document: dict[str, Any]) -> None:
    rows = list(document.values())
    if all(isinstance(row, list) for row in rows) and _is_matrix(rows):
        add_matrix(found, rows, list(map(name_of, document)))
        return
    found.check_claim(len(rows), sum(map(_neighbour_count, rows)))
    for name in document:
        found.declare(name_of(name))
    for name, row in document.items():
        u = name_of(name)
        for v in row:
            data = row[v] if isinstance(row, dict) else {}
            if isinstance(data, dict):
                found.edge(u, name_of(v), attributes=data_in(data))
            elif data:  # as in a matrix, 0 and null are no edge
                found.edge(u, name_of(v), attributes=[("weight", data)])


def _neighbour_count(row: list[Any] | dict[str, Any]) -> int:
    values = [] if isinstance(row, list) else list(row.values())
    return len(row) - values.count(0) - values.count(None)


def add_rows(found: Collector, rows: list[list[Any]]) -> bool:
    """Lists in a list may be a matrix, or each vertex's neighbours. False if they are neither."""
    widths = set(map(len, rows))
    if widths == {2}:
        return False
    if _is_matrix(rows):
        add_matrix(found, rows, list(map(str, range(len(rows)))))
        return True
    if not all(type(v) is int and 0 <= v < len(rows) for row in rows for v in row):
        return False
    found.check_claim(0, sum(map(len, rows)))
    if not all(u != v and u in rows[v] for u, row in enumerate(rows[:100]) for v in row[:100]):
        return False
    found.declare_numbered(len(rows), first=0)
    for u, row in enumerate(rows):
        for v in row:
            found.indexed_edge(u, v)
    return True


def _is_matrix(rows: list[list[Any]]) -> bool:
    n = len(rows)
    if n < 3 or not all(len(row) == n for row in rows):
        return False
    if not all(isinstance(entry, int | float | None) for row in rows for entry in row):
        return False
    if n > 4 or not any(rows[u][u] for u in range(n)):
        return True
    # A few weighted edges can be symmetric by chance.
    like_edges = all(type(u) is type(v) is int and 0 <= min(u, v) < max(u, v) for u, v, *_ in rows)
    return not like_edges and rows == list(map(list, zip(*rows, strict=True)))


def add_matrix(found: Collector, rows: list[list[Any]], names: list[str]) -> None:
    found.check_claim(len(rows), sum(len(row) - row.count(0) - row.count(None) for row in rows))
    vertices = [found.declare(name) for name in names]
    for u, row in zip(vertices, rows, strict=True):
        for v, weight in zip(vertices, row, strict=True):
            if weight:
                found.indexed_edge(u, v, weight)


def add_tree(found: Collector, node: Any, parent: int | None = None) -> None:
    """networkx's tree_data, and D3's hierarchies, whose nodes have names but no ids."""
    if not isinstance(node, dict) or not isinstance(children := node.get("children") or [], list):
        raise fault(None, 'a list of objects under "children"', node)
    label = node.get("label", node.get("name"))
    name = name_of(node.get("id", len(found.ids)))
    vertex = found.declare(name, None if label is None else name_of(label))
    if parent is not None:
        found.indexed_edge(parent, vertex)
    for child in children:
        add_tree(found, child, vertex)
