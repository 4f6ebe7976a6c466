"""GEXF 1.1 to 1.3, as Gephi writes it."""

from kernel.graphs.files.collector import Collector
from kernel.graphs.files.markup import Element, parse
from kernel.graphs.files.source import Source, check_defaults
from kernel.graphs.simplify import Links

_NOT_DATA = frozenset(("id", "source", "target", "type", "start", "end", "timestamp"))


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found = Collector(source)
        self._directed = False
        self._nodes: list[str] = []  # those that are open
        self._of_edges = False  # vertices and edges number their attributes separately
        self._titles: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._attribute = ""
        self._values: list[tuple[str, str]] = []  # an attribute has several if it changes

    def opened(self, element: Element) -> None:
        tag, attributes, found = element.tag, element.attributes, self.found
        if tag == "node":
            if self._nodes or "pid" in attributes:
                found.warn("The hierarchy was flattened; a group counts as a vertex.")
            self._nodes.append(element.required("id"))
            found.declare(self._nodes[-1], attributes.get("label"))
        elif tag == "position" and self._nodes:
            found.vertex(self._nodes[-1], None, attributes.get("x"), attributes.get("y"))
        elif tag == "edge":
            self._values = []
        elif tag == "attvalue":
            key = attributes.get("for", attributes.get("id", ""))
            self._values.append((key, attributes.get("value", "")))
        elif tag == "attributes":
            self._of_edges = attributes.get("class", "edge").lower() == "edge"
        elif tag == "attribute" and self._of_edges:
            self._attribute = attributes.get("id", "")
            self._titles[self._attribute] = attributes.get("title", self._attribute)
        elif tag == "graph":
            self._directed = attributes.get("defaultedgetype") == "directed"
            if attributes.get("mode") == "dynamic":
                found.warn(
                    "The graph changes over time, and was read as the union of all times. For one "
                    "moment, export that time slice."
                )

    def closed(self, element: Element, text: str) -> None:
        if element.tag == "node":
            self._nodes.pop()
            self._values = []
        elif element.tag == "default" and self._of_edges:
            self._defaults[self._attribute] = text
            check_defaults(len(self._defaults), element.line)
        elif element.tag == "edge":
            self._add_edge(element)

    def _add_edge(self, element: Element) -> None:
        kind = element.attributes.get("type")
        self.found.directed |= kind == "directed" if kind else self._directed
        named = [pair for pair in element.attributes.items() if pair[0] not in _NOT_DATA]
        given = {key for key, _ in self._values}
        defaults = [pair for pair in self._defaults.items() if pair[0] not in given]
        named += [(self._titles.get(key, key), value) for key, value in self._values + defaults]
        self.found.edge(element.required("source"), element.required("target"), attributes=named)


def read_gexf(source: Source) -> Links:
    reader = _Reader(source)
    parse(source, reader.opened, reader.closed)
    reader.found.warn_of_undeclared()
    return reader.found.links()
