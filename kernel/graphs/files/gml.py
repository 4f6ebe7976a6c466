"""GML. networkx's reader refuses real files over repeated labels, repeated edges or accents."""

import html
import re
from collections.abc import Iterator
from typing import Any

from kernel.graphs.files.collector import Collector, position_in
from kernel.graphs.files.source import MAX_NESTING, SEVERAL_GRAPHS, Source, check_nesting, fault
from kernel.graphs.simplify import Links

_TOKEN = re.compile(r'#[^\n]*|"(?:\\"(?!\s*[\n\]])|[^"])*+"|[\[\]]|[^\s\[\]]+')
_NOT_DATA = frozenset(("source", "target", "id", "key", "graphics", "labelgraphics", "edgeanchor"))
_MOST_HELD = 2_000_000  # words in one node, edge or other list, which are all kept until it closes

Pairs = list[tuple[str, Any]]  # a key may come more than once


def is_gml(source: Source) -> bool:
    return bool(
        re.search(r"^[ \t]*graph\s*\[|\bgraph\s*\[\s*(node|directed)\b", source.head, re.I | re.M)
    )


def read_gml(source: Source) -> Links:
    found, graphs, y_is_down = Collector(source), 0, False
    source.limits.check(source.text.count("node ["), source.text.count("edge ["))
    source.check_names(r"(?:source|target|node\s*\[\s*id)\s+([^\s\]]+)")
    mentioned: dict[str, int] = {}
    for kind, began, pairs in _items(source):
        graphs += kind == "graph"
        values = _by_key(pairs)
        if kind == "graph" and graphs == 1:
            found.directed = values.get("directed") == "1"
        if graphs:
            continue
        for needed in ("id",) if kind == "node" else ("source", "target"):
            times = sum(key.lower() == needed for key, _ in pairs)
            if times != 1 or not isinstance(values[needed], str):
                raise fault(source.line_at(began), f"one '{needed}' in this {kind}")
            mentioned.setdefault(values[needed], began)
        if kind == "edge":
            found.edge(values["source"], values["target"], attributes=_data(pairs))
        else:
            y_is_down |= _add_node(found, values)
    unknown = next((name for name in mentioned if name not in found.declared), None)
    if found.declared and unknown is not None:
        raise fault(source.line_at(mentioned[unknown]), "the id of a node", unknown)
    if graphs > 1:
        found.warn(SEVERAL_GRAPHS)
    return found.links(y_is_down)


def _items(source: Source) -> Iterator[tuple[str, int, Pairs]]:
    """Each node, edge and graph as it closes: its kind, where it began, and what it holds."""
    stack: list[tuple[str, int, Pairs]] = [("", 0, [])]
    key, held = None, 0
    for match in _TOKEN.finditer(source.text):
        token = match[0]
        if token[0] == "#":
            continue
        at, held = match.start(), held + 1 if len(stack) > 2 else 0
        if held > _MOST_HELD:
            raise fault(source.line_at(at), f"lists within the limit of {_MOST_HELD:,} words")
        if key is not None and token == "[":
            stack.append((key, at, []))
            if len(stack) - 1 > MAX_NESTING:
                check_nesting(len(stack) - 1, source.line_at(at))
            key = None
        elif key is not None and token != "]":
            if len(stack) > 2 or key.lower() == "directed":
                value = html.unescape(token[1:-1]) if token[0] == '"' else token
                stack[-1][2].append((key, value))
            key = None
        elif key is None and token == "]" and len(stack) > 1:
            name, began, pairs = stack.pop()
            kind = name.lower()
            in_graph = len(stack) == 2 and stack[1][0].lower() == "graph"
            if in_graph if kind in ("node", "edge") else kind == "graph" and len(stack) == 1:
                yield kind, began, pairs
            elif kind == "edge" and (len(stack) == 1 or "source" in _by_key(pairs)):
                raise fault(source.line_at(began), "this edge directly inside graph [ ]")
            elif len(stack) > 2:
                stack[-1][2].append((name, pairs))
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token
        else:
            raise fault(source.line_at(at), f"a value for {key}" if key else "a key", token)
    if len(stack) > 1:
        raise fault(source.line_at(stack[-1][1]), "a ] to close this [ before the file ends")


def _by_key(pairs: Pairs) -> dict[str, Any]:
    return {key.lower(): value for key, value in pairs}


def _data(pairs: Pairs) -> Iterator[tuple[str, str]]:
    for key, value in pairs:
        if key.lower() not in _NOT_DATA:
            yield from _data(value) if isinstance(value, list) else [(key, value)]


def _add_node(found: Collector, values: dict[str, Any]) -> bool:
    """Returns whether its position is on a screen, where y grows downward."""
    graphics = _by_key(values["graphics"]) if isinstance(values.get("graphics"), list) else {}
    place = graphics if "x" in graphics else values
    label = values.get("label", values.get("name"))
    found.declare(values["id"], label if isinstance(label, str) else None, *position_in(place))
    return place is graphics
