"""GML. networkx's reader refuses real files over repeated labels, repeated edges or accents."""

import html
import re
from typing import Any

from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault
from kernel.graphs.simplify import Links

_TOKEN = re.compile(r'#[^\n]*|"(?:\\"(?!\s*[\n\]])|[^"])*+"|[\[\]]|[^\s\[\]]+')


def is_gml(source: Source) -> bool:
    return bool(
        re.search(r"^[ \t]*graph\s*\[|\bgraph\s*\[\s*(node|directed)\b", source.head, re.I | re.M)
    )


def read_gml(source: Source) -> Links:
    found, graphs, y_is_down = Collector(source), 0, False
    # Each open list: its key, where it began, and its values so far.
    stack: list[tuple[str, int, dict[str, Any]]] = [("", 0, {})]
    key: str | None = None
    mentioned: dict[str, int] = {}
    declared: set[str] = set()
    for match in _TOKEN.finditer(source.text):
        token, at = match[0], match.start()
        if token[0] == "#":
            continue
        if key is not None and token != "]":
            if token == "[":
                stack.append((key, at, {}))
                if len(stack) > MAX_NESTING:
                    check_nesting(len(stack), source.line_at(at))
                graphs += key == "graph" and len(stack) == 2
            else:
                stack[-1][2][key] = html.unescape(token[1:-1]) if token[0] == '"' else token
            key = None
        elif token == "]" and key is None and len(stack) > 1:
            name, began, values = stack.pop()
            if len(stack) != 2 or name not in ("node", "edge") or graphs > 1:
                stack[-1][2][name] = values
                found.directed |= name == "graph" and values.get("directed") == "1"
                continue
            for needed in ("id",) if name == "node" else ("source", "target"):
                if not isinstance(values.get(needed), str):
                    raise fault(source.line_at(began), f"'{needed}' in this {name}")
                mentioned.setdefault(values[needed], began)
            if name == "edge":
                weight = number(values.get("weight", values.get("value")))
                found.edge(values["source"], values["target"], weight)
            else:
                declared.add(values["id"])
                y_is_down |= _add_node(found, values)
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token.lower()
        else:
            raise fault(source.line_at(at), f"a value for {key}" if key else "a key", token)
    if len(stack) > 1:
        raise fault(source.line_at(stack[-1][1]), "a ] to close this [ before the file ends")
    if declared and (unknown := next((name for name in mentioned if name not in declared), None)):
        raise fault(source.line_at(mentioned[unknown]), "the id of a node", unknown)
    if graphs > 1:
        found.warn("The file has several graphs, and only the first was read.")
    return found.links(y_is_down)


def _add_node(found: Collector, values: dict[str, Any]) -> bool:
    """Returns whether its position is on a screen, where y grows downward."""
    graphics = values.get("graphics")
    on_screen = isinstance(graphics, dict) and "x" in graphics
    place = values["graphics"] if on_screen else values
    label = values.get("label", values.get("name"))
    x, y = place.get("x", place.get("longitude")), place.get("y", place.get("latitude"))
    found.vertex(values["id"], label if isinstance(label, str) else None, x, y)
    return on_screen
