"""Node-link JSON, as networkx, D3, Cytoscape, graphology and the JSON Graph Format have it."""

import json
import re
from collections.abc import Iterator
from typing import Any

from kernel.graphs.couplings import NESTED, Attributes, data_in, numbered_columns
from kernel.graphs.files import grids, json_shapes as shapes
from kernel.graphs.files.collector import Collector, first_of, position_in
from kernel.graphs.files.json_shapes import end_keys, name_of
from kernel.graphs.files.json_text import parse
from kernel.graphs.files.source import SEVERAL_GRAPHS, Source, fault
from kernel.graphs.simplify import Links

# Comments are not JSON, but its error says more than a table's would.
_COMMENTED = re.compile(r'(?:(?://|#)[^\n]*+\s*+)++(?:\[\s*)?\{\s*"')
_START = re.compile(r"\{|\[\s*\{|\[\s*\[[^][,']+,[^][,']+\]\s*[,\]]")  # or a list of pairs
_WRAPPERS = ("graph", "graphs", "elements")
_EDGE_LISTS = ("links", "edges", "adjacency")
_SHAPES = (
    'JSON with "nodes" and "links" or "edges", a table with "source" and "target", a list of '
    "edges, or each vertex's neighbours"
)

Edge = tuple[Any, Any, Attributes]


def is_json(source: Source) -> bool:
    if _START.match(source.head) or _COMMENTED.match(source.head):
        return True
    # NumPy and Python print lists in a list too, but not as JSON has them.
    start = re.match(r"\[\s*(?=\[)", source.head)
    if start is None or not re.search(r"\]\s*\]\s*\Z", source.text[-200:]):
        return False
    try:
        json.JSONDecoder().raw_decode(source.head, start.end())
    except (ValueError, RecursionError):
        return False
    return True


def read_node_link(source: Source) -> Links:
    found = Collector(source)
    document = _unwrapped(found, parse(source))
    if isinstance(document, list):
        if all(isinstance(row, list) for row in document):
            if shapes.is_matrix(document):
                return shapes.read_adjacency(found, {str(u): row for u, row in enumerate(document)})
            if links := grids.read_neighbours(document, source.limits):
                return links
        document = _from_list(found, document)
    elif not isinstance(document, dict):
        raise fault(1, _SHAPES)
    elif shapes.is_adjacency(document):
        return shapes.read_adjacency(found, document)
    elif not document.keys() & _EDGE_LISTS:
        return _read_other_object(found, document)
    if document.get("hyperedges"):
        raise fault(None, "edges with two ends", "hyperedges")
    found.directed = document.get("directed") is True
    _add_graph(found, document)
    mirrored = "adjacency" in document and not found.directed
    return found.matrix_links() if mirrored else found.links()


def _unwrapped(found: Collector, document: Any) -> Any:
    for _ in _WRAPPERS:
        if isinstance(document, dict) and not document.keys() & _EDGE_LISTS:
            inner = next((document[key] for key in _WRAPPERS if document.get(key)), None)
            if isinstance(inner, list | dict) and not shapes.is_adjacency(document):
                document = inner
        if isinstance(document, list) and document and "nodes" in _fields(document[0]):
            if len(document) > 1:
                found.warn(SEVERAL_GRAPHS)
            document = document[0]
    return document


def _read_other_object(found: Collector, document: dict[str, Any]) -> Links:
    if "children" in document:
        shapes.add_tree(found, document)
    elif (records := shapes.records_of(document)) is not None:
        _add_graph(found, {"edges": records})
    elif shapes.is_partial_adjacency(document):
        found.warn("Each key was read as a vertex with its neighbours, though some have no key.")
        return shapes.read_adjacency(found, document)
    else:
        raise fault(None, _SHAPES, ", ".join(list(document)[:9]) or None)
    return found.links()


def _from_list(found: Collector, items: list[Any]) -> dict[str, list[Any]]:
    """Edges, or Cytoscape's mixture of nodes and edges."""
    if all(isinstance(item, list) for item in items):
        sample = grids.sample_of(items)
        is_long_pair = len(items) == 2 and len(items[0]) == len(items[1]) > 4
        if is_long_pair or (len(set(map(len, items))) == 1 and grids.is_on_its_side(sample)):
            found.warn(grids.ON_ITS_SIDE)
            return {"edges": list(map(list, zip(*items, strict=True)))}
        for place, item in enumerate(items, 1):
            if not 2 <= len(item) <= 3 + isinstance(item[-1] if item else None, dict):
                raise fault(None, f"two vertices and perhaps a weight in edge {place}", item)
        for doubt in grids.rivals(sample):
            found.warn(doubt)
        return {"edges": items}
    document: dict[str, list[Any]] = {"nodes": [], "edges": []}
    for item in items:
        fields = _fields(item)
        is_edge = end_keys(fields) or fields.keys() & {"source", "target", "from", "to", 0}
        document["edges" if is_edge else "nodes"].append(item)
    if not document["edges"]:
        raise fault(None, _SHAPES, items[0])
    return document


def _fields(item: Any) -> dict[Any, Any]:
    """An object with its nested attributes lifted, or a list by its places."""
    if not isinstance(item, dict):
        return dict(enumerate(item)) if isinstance(item, list) else {}
    nested = [item[key] for key in (*NESTED, "position") if isinstance(item.get(key), dict)]
    return {k: v for part in (*nested, item) for k, v in part.items()} if nested else item


def _add_graph(found: Collector, document: dict[str, Any]) -> None:
    ids, by_name = _add_nodes(found, document.get("nodes", []))

    def plain(end: Any) -> Any:
        if isinstance(end, dict):
            if (name := first_of(end, "id", "name", "index")) is None:
                raise fault(None, 'an "id" in each end of an edge', end)
            end = name
        if isinstance(end, float) and end.is_integer() and name_of(end) not in found.declared:
            return int(end)  # a column of pandas turns to floats easily
        return by_name.get(end, end) if isinstance(end, str) else end

    def every_end() -> Iterator[Any]:
        return (plain(end) for edge in _edges(found, document, ids) for end in edge[:2])

    # D3 and old networkx name a node by its place in the list.
    by_place = all(type(end) is int and 0 <= end < len(ids) for end in every_end()) and any(
        str(end) not in found.ids for end in every_end()
    )
    if by_place and any(str(end) in found.ids for end in every_end()):
        found.warn("Some edges' ends are no node's id, so all were read as places in the list.")
    for place, (*pair, attributes) in enumerate(_edges(found, document, ids), 1):
        u, v = (ids[end] if by_place else name_of(end) for end in map(plain, pair))
        if ids and not (u in found.ids and v in found.ids):
            raise fault(None, f"two of its nodes in edge {place}", v if u in found.ids else u)
        found.edge(u, v, attributes=attributes)


def _add_nodes(found: Collector, nodes: Any) -> tuple[list[str], dict[str, str]]:
    """Returns their ids in order, and the ids of those that have only a name."""
    if not isinstance(nodes, list | dict):
        raise fault(None, 'a list under "nodes"', nodes)
    found.check_claim(len(nodes))
    if isinstance(nodes, dict):
        nodes = [_fields(fields) | {"id": name} for name, fields in nodes.items()]
    ids, by_name = [], {}
    for place, node in enumerate(nodes):
        if isinstance(node, list) and len(node) == 2 and isinstance(node[1], dict):
            node = node[1] | {"id": node[0]}
        fields = _fields(node) if isinstance(node, dict) else {"id": node}
        name, label = first_of(fields, "id", "key"), first_of(fields, "label", "name")
        ids.append(name_of(place if name is None else name))
        at = fields | _fields(fields.get("pos"))
        found.declare(ids[-1], None if label is None else name_of(label), *position_in(at))
        if name is None and label is not None:
            by_name[name_of(label)] = ids[-1]
    return ids, by_name


def _edges(found: Collector, document: dict[str, Any], ids: list[str]) -> Iterator[Edge]:
    kind, *others = [key for key in _EDGE_LISTS if document.get(key)] or ["edges"]
    edges: Any = document.get(kind, document.get("links", document.get("adjacency")))
    if others:
        found.warn(f'The file has "{kind}" and "{others[0]}", and only the first was read.')
    if kind == "adjacency":
        lists = isinstance(edges, list) and all(isinstance(row, list) for row in edges)
        if not lists or len(edges) != len(ids):
            raise fault(None, 'a list of neighbours for each node under "adjacency"')
        rows = zip(ids, edges, strict=True)
        edges = [[u, _fields(v).get("id"), v] for u, row in rows for v in row]
    if isinstance(edges, dict):
        edges = shapes.records_of(edges)
    if not isinstance(edges, list):
        raise fault(None, 'a list of edges under "links" or "edges"')
    found.check_claim(0, len(edges))
    for place, edge in enumerate(edges, 1):
        if isinstance(edge, list) and len(edge) >= 2:
            u, v, attributes = edge[0], edge[1], _listed_data(edge[2:])
        elif isinstance(edge, dict) and (keys := end_keys(fields := _fields(edge))):
            u, v, attributes = fields[keys[0]], fields[keys[1]], data_in(edge, keys)
            if keys == shapes.UNNAMED:
                found.warn('The keys "0" and "1" were read as the two ends of each edge.')
                attributes = [*attributes, ("weight", edge.get("2"))]
            found.directed |= edge.get("directed") is True
        else:
            u = v = None
        if u is None or v is None:
            raise fault(None, f'a "source" and a "target" in edge {place}', edge)
        yield u, v, attributes


def _listed_data(values: list[Any]) -> Attributes:
    """What follows the ends in a list: a weight, or perhaps a key and then attributes."""
    if values and isinstance(values[-1], dict):
        return [*numbered_columns(values[:-1], "key"), *data_in(values[-1])]
    return numbered_columns(values)
