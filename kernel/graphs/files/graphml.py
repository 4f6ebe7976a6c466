"""GraphML, as networkx, Gephi, igraph and yEd write it."""

from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.markup import Element, parse
from kernel.graphs.files.source import Source, fault
from kernel.graphs.simplify import Links


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found = Collector(source)
        self.y_is_down = False
        self._names: dict[str, str] = {}  # of the keys, by id
        self._defaults: dict[str, str] = {}
        self._key = ""
        self._owners: list[dict[str, str]] = []  # the data of each open node or edge
        self._graphs = 0

    def opened(self, element: Element) -> None:
        tag, attributes, owners = element.tag, element.attributes, self._owners
        if tag in ("node", "edge"):
            owners.append({})
            if tag == "node" and self._graphs <= 1:
                owners[-1]["<id>"] = element.required("id")
        elif tag == "key":
            self._key = attributes.get("attr.name", attributes.get("id", "")).lower()
            self._names[attributes.get("id", "")] = self._key
        elif tag == "graph":
            self._graphs += not owners
            self.found.directed |= attributes.get("edgedefault") == "directed"
            if owners:
                self.found.warn(
                    "Nested graphs were flattened; a group counts only if it has edges."
                )
                owners[-1]["<group>"] = ""
            elif self._graphs > 1:
                self.found.warn("The file has several graphs, and only the first was read.")
        elif tag == "geometry" and owners:  # yEd's, by the top left corner
            self.y_is_down = True
            for axis, size in (("x", "width"), ("y", "height")):
                corner, extent = number(attributes.get(axis)), number(attributes.get(size))
                owners[-1].setdefault(axis, str((corner or 0) + (extent or 0) / 2))
        elif tag == "hyperedge":
            raise fault(element.line, "edges with two ends", "hyperedge")

    def closed(self, element: Element, text: str) -> None:
        tag, owners = element.tag, self._owners
        if tag == "default":
            self._defaults[self._key] = text
        elif tag in ("data", "nodelabel") and owners and text:
            key = element.attributes.get("key", "label")
            owners[-1].setdefault(self._names.get(key, key), text)
        elif tag in ("node", "edge"):
            data = owners.pop()
            if self._graphs <= 1:
                (self._add_node if tag == "node" else self._add_edge)(element, data)

    def _add_node(self, _element: Element, data: dict[str, str]) -> None:
        def first(*names: str) -> str | None:
            return next((data[name] for name in names if name in data), None)

        if "<group>" not in data:
            place = first("x", "longitude", "lon"), first("y", "latitude", "lat")
            self.found.vertex(data["<id>"], first("label", "name"), *place)

    def _add_edge(self, element: Element, data: dict[str, str]) -> None:
        self.found.directed |= element.attributes.get("directed") == "true"
        weight = number(data.get("weight", self._defaults.get("weight")))
        self.found.edge(element.required("source"), element.required("target"), weight)


def read_graphml(source: Source) -> Links:
    reader = _Reader(source)
    parse(source, reader.opened, reader.closed)
    return reader.found.links(reader.y_is_down)
