"""Graphs in JSON that are not node-link: adjacency, matrices, trees and data frames.

Each shape has to fit the whole document, or it is not taken.
"""

from typing import Any

from kernel.graphs.files.collector import Collector
from kernel.graphs.files.neighbours import read_dict
from kernel.graphs.files.source import fault
from kernel.graphs.simplify import Links

UNNAMED = "0", "1"  # pandas numbers the columns that have no names
_ENDS = (
    ("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"), ("i", "j"),
    ("node1", "node2"), UNNAMED,
)  # fmt: skip


def name_of(value: Any) -> str:
    """A list stands for the tuple that networkx had."""
    if type(value) is int:
        return str(value)
    text = str(_as_tuple(value)).strip()
    return text.encode(errors="replace").decode()  # JSON can hold half of a character


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list | tuple) else value


def end_keys(fields: dict[Any, Any]) -> tuple[str, str] | None:
    if "source" in fields and "target" in fields:
        return "source", "target"
    keys = {str(key).lower(): key for key in fields} | {key: key for key in fields}  # j, not J
    ends = next(((keys[u], keys[v]) for u, v in _ENDS if u in keys and v in keys), None)
    return None if ends == UNNAMED and "3" in keys else ends  # so many columns may be a matrix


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
    if objects and parts and all(map(end_keys, parts)) and end_keys(frame) in (None, UNNAMED):
        return parts
    if end_keys(frame) is None:
        return None
    if objects and all(part.keys() == parts[0].keys() for part in parts):
        return [{name: column[row] for name, column in frame.items()} for row in parts[0]]
    if all(isinstance(part, list) and len(part) == len(parts[0]) for part in parts):
        return [dict(zip(frame, row, strict=True)) for row in zip(*parts, strict=True)]
    return None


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
    plain = all(isinstance(r, list) and all(isinstance(v, str | int) for v in r) for r in rows)
    return plain and any(name_of(v) in document for row in rows for v in row)


def read_adjacency(found: Collector, document: dict[str, Any]) -> Links:
    """Each vertex has its neighbours, or its row of a matrix. As there, null is no edge."""
    rows = list(document.values())
    dense = all(isinstance(row, list) for row in rows) and is_matrix(rows)
    found.check_claim(len(rows), sum(sum(map(bool, row)) for row in rows if isinstance(row, list)))
    for name, row in document.items():
        if dense or isinstance(row, dict):
            entries = zip(document, row, strict=True) if dense else row.items()
            document[name] = {v: data for v, data in entries if data not in (0, None)}
    return read_dict(found, document, name_of)


def is_matrix(rows: list[list[Any]]) -> bool:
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
