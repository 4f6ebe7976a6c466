"""Node-link JSON, as networkx, D3, Cytoscape, graphology and the JSON Graph Format have it."""

import json
import re
from typing import Any

from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault
from kernel.graphs.simplify import Links

_BRACKET = re.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')
_START = re.compile(r"\{|\[\s*\{|\[\s*\[[^][,]+,[^][,]+\]\s*[,\]]")  # or a list of pairs
_WRAPPERS = ("graph", "graphs", "elements")


def is_json(source: Source) -> bool:
    return bool(_START.match(source.head))


def read_node_link(source: Source) -> Links:
    found, document = Collector(source), _parse(source)
    for _ in _WRAPPERS:
        if isinstance(document, dict) and not {"links", "edges", "adjacency"} & document.keys():
            document = next((document[key] for key in _WRAPPERS if key in document), document)
        if isinstance(document, list) and document and "nodes" in _fields(document[0]):
            if len(document) > 1:
                found.warn("The file has several graphs, and only the first was read.")
            document = document[0]
    if isinstance(document, list):
        items = [_fields(item) for item in document]
        is_edge = [bool({"source", "from", 1} & item.keys()) for item in items]
        document = {
            kind: [item for item, edge in zip(items, is_edge, strict=True) if edge == wanted]
            for kind, wanted in (("nodes", False), ("edges", True))
        }
    if not isinstance(document, dict):
        raise fault(1, 'an object with "nodes", and "links" or "edges"')
    found.directed = document.get("directed") is True
    ids, by_name = _add_nodes(found, document.get("nodes", []))
    _add_edges(found, _edges(document, ids), ids, by_name)
    return found.links()


def _parse(source: Source) -> Any:
    depth = 0
    for match in _BRACKET.finditer(source.text):
        depth += (match[0] in "[{") - (match[0] in "]}")
        if depth > MAX_NESTING:
            check_nesting(depth, source.line_at(match.start()))
    try:
        return json.loads(source.text, strict=False)
    except json.JSONDecodeError as error:
        raise fault(error.lineno, f"valid JSON ({error.msg})") from None
    except ValueError:
        raise fault(None, "numbers of a sensible length") from None


def _fields(item: Any) -> dict[Any, Any]:
    """An object with its nested attributes lifted, or a list by its places."""
    if not isinstance(item, dict):
        return dict(enumerate(item)) if isinstance(item, list) else {}
    nested = (item.get(key) for key in ("data", "attributes", "metadata", "position"))
    return {k: v for part in (*nested, item) if isinstance(part, dict) for k, v in part.items()}


def _first(fields: dict[Any, Any], *keys: object) -> Any:
    return next((fields[key] for key in keys if fields.get(key) is not None), None)


def _text(name: Any) -> str:
    text = str(tuple(name) if isinstance(name, list) else name).strip()
    return text.encode(errors="replace").decode()  # JSON can hold half of a character


def _add_nodes(found: Collector, nodes: Any) -> tuple[list[str], dict[str, str]]:
    """Returns their ids in order, and the ids of those that have only a name."""
    if isinstance(nodes, dict):
        nodes = [_fields(fields) | {"id": name} for name, fields in nodes.items()]
    if not isinstance(nodes, list):
        raise fault(None, 'a list under "nodes"', nodes)
    ids, by_name = [], {}
    for place, node in enumerate(nodes):
        fields = _fields(node) if isinstance(node, dict) else {"id": node}
        name, label = _first(fields, "id", "key"), _first(fields, "label", "name")
        at = fields | _fields(fields.get("pos"))
        ids.append(_text(place if name is None else name))
        x, y = _first(at, "x", 0, "longitude", "lon"), _first(at, "y", 1, "latitude", "lat")
        found.vertex(ids[-1], None if label is None else _text(label), x, y)
        if name is None and label is not None:
            by_name[_text(label)] = ids[-1]
    return ids, by_name


def _edges(document: dict[str, Any], ids: list[str]) -> list[Any]:
    edges, adjacency = _first(document, "links", "edges"), document.get("adjacency")
    if edges is None and isinstance(adjacency, list):
        rows = zip(ids, (row if isinstance(row, list) else [] for row in adjacency), strict=False)
        return [_fields(v) | {0: u, 1: _fields(v).get("id")} for u, row in rows for v in row]
    if not isinstance(edges, list):
        raise fault(None, 'a list of edges under "links" or "edges"')
    return edges


def _add_edges(found: Collector, edges: list[Any], ids: list[str], by_name: dict[str, str]) -> None:
    listed = []
    for place, edge in enumerate(edges, 1):
        fields = _fields(edge)
        ends = _first(fields, "source", "from", 0), _first(fields, "target", "to", 1)
        if None in ends:
            raise fault(None, f'a "source" and a "target" in edge {place}', edge)
        u, v = (
            _first(end, "id", "name", "index") if isinstance(end, dict) else end for end in ends
        )
        u, v = (by_name.get(end, end) if isinstance(end, str) else end for end in (u, v))
        listed.append((u, v, number(_first(fields, "weight", "value", 2))))
    every_end = [end for u, v, _ in listed for end in (u, v)]
    unknown = [end for end in every_end if _text(end) not in found.ids]
    # D3 and old networkx name a node by its place in the list.
    by_place = unknown and all(type(end) is int and 0 <= end < len(ids) for end in every_end)
    for place, (*pair, weight) in enumerate(listed, 1):
        u, v = (ids[int(end)] if by_place else _text(end) for end in pair)
        if ids and not (u in found.ids and v in found.ids):
            raise fault(None, f"two of its nodes in edge {place}", v if u in found.ids else u)
        found.edge(u, v, weight)
