"""GraphML, as networkx, Gephi, igraph and yEd write it."""

from dataclasses import dataclass, field

from kernel.graphs.files.collector import Collector, first_of, position_in
from kernel.graphs.files.markup import Element, parse
from kernel.graphs.files.source import Source, check_defaults, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_OWNERS = ("node", "edge", "graph", "port")
_UNREADABLE = {
    "hyperedge": "edges with two ends",
    "endpoint": "edges with a source and a target",
    "locator": "the whole graph in this file",
}
_FLATTENED = "Nested graphs were flattened; a group counts only if it has edges."
_EDGE_SYNTAX = frozenset(("id", "source", "target", "directed", "sourceport", "targetport"))


@dataclass(slots=True)
class _Owner:
    """An open element that can hold data."""

    directed: bool
    data: list[tuple[str, str]] = field(default_factory=list)  # by the key's id
    is_group: bool = False


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found = Collector(source)
        self.y_is_down = False
        self._names: dict[tuple[str, str], str] = {}  # of the keys, by what they are for and id
        self._edge_defaults: dict[str, str] = {}
        self._edge_key: str | None = None
        self._owners = [_Owner(directed=False)]
        self._open_data = 0  # whatever is inside <data> belongs to another language

    def opened(self, element: Element) -> None:
        tag, attributes, owner = element.tag, element.attributes, self._owners[-1]
        if tag in ("data", "default"):
            self._open_data += 1
        elif self._open_data:
            if tag == "geometry":
                self._place_by_corner(attributes)
        elif tag in _OWNERS:
            default = attributes.get("edgedefault")
            self._owners.append(_Owner(default == "directed" if default else owner.directed))
            if tag == "graph" and owner is not self._owners[0]:
                self.found.warn(_FLATTENED)
                owner.is_group = True
        elif tag == "key":
            key, domain = attributes.get("id", ""), attributes.get("for", "all")
            self._names[domain, key] = self._names["all", key] = attributes.get("attr.name", key)
            self._edge_key = key if domain in ("edge", "all") else None
        elif tag in _UNREADABLE:
            raise fault(element.line, _UNREADABLE[tag], tag)

    def closed(self, element: Element, text: str) -> None:
        tag, data = element.tag, self._owners[-1].data
        self._open_data -= tag in ("data", "default")
        if self._open_data:
            if tag in ("nodelabel", "edgelabel") and text:
                data.append(("label", text))
        elif tag == "default" and self._edge_key is not None:
            self._edge_defaults[self._edge_key] = text
            check_defaults(len(self._edge_defaults), element.line)
        elif tag == "data" and text:
            data.append((element.attributes.get("key", "label"), text))
        elif tag in _OWNERS:
            owner = self._owners.pop()
            if tag in ("node", "edge"):
                (self._add_node if tag == "node" else self._add_edge)(element, owner)

    def _place_by_corner(self, box: dict[str, str]) -> None:
        """yEd gives the top left corner."""
        self.y_is_down = True
        for axis, size in (("x", "width"), ("y", "height")):
            corner, extent = number(box.get(axis)), number(box.get(size))
            self._owners[-1].data.append((axis, str((corner or 0) + (extent or 0) / 2)))

    def _name(self, domain: str, key: str) -> str:
        return self._names.get((domain, key)) or self._names.get(("all", key), key)

    def _add_node(self, element: Element, node: _Owner) -> None:
        data = {self._name("node", key).lower(): text for key, text in reversed(node.data)}
        if node.is_group:
            self.found.declared.add(element.required("id"))
        else:
            label = first_of(data, "label", "name")
            self.found.declare(element.required("id"), label, *position_in(data))

    def _add_edge(self, element: Element, edge: _Owner) -> None:
        stated = element.attributes.get("directed")
        self.found.directed |= stated in ("true", "1") if stated else edge.directed
        given = {key for key, _ in edge.data}
        defaults = [pair for pair in self._edge_defaults.items() if pair[0] not in given]
        named = [(self._name("edge", key), text) for key, text in edge.data + defaults]
        named += [pair for pair in element.attributes.items() if pair[0] not in _EDGE_SYNTAX]
        self.found.edge(element.required("source"), element.required("target"), attributes=named)


def read_graphml(source: Source) -> Links:
    reader = _Reader(source)
    parse(source, reader.opened, reader.closed)
    reader.found.warn_of_undeclared()
    return reader.found.links(reader.y_is_down)
