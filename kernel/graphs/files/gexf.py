"""GEXF 1.1 to 1.3, as Gephi writes it."""

from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.markup import Element, parse
from kernel.graphs.files.source import Source
from kernel.graphs.simplify import Links


class _Reader:
    def __init__(self, source: Source) -> None:
        self.found = Collector(source)
        self._node: str | None = None
        self._weights: list[float | None] = []
        self._weight_ids = {"weight"}

    def opened(self, element: Element) -> None:
        tag, attributes, found = element.tag, element.attributes, self.found
        if tag == "node":
            self._node = element.required("id")
            found.vertex(self._node, attributes.get("label"))
        elif tag == "position" and self._node is not None:
            found.vertex(self._node, None, attributes.get("x"), attributes.get("y"))
        elif tag == "edge":
            self._node, self._weights = None, [number(attributes.get("weight"))]
            found.directed |= attributes.get("type") == "directed"
        elif tag == "attribute" and attributes.get("title", "").lower() == "weight":
            self._weight_ids.add(attributes.get("id", ""))
        elif tag == "attvalue" and attributes.get("for") in self._weight_ids:
            self._weights.append(number(attributes.get("value")))
        elif tag == "graph":
            found.directed |= attributes.get("defaultedgetype") == "directed"
            if attributes.get("mode") == "dynamic":
                found.warn(
                    "The graph changes over time, and was read as the union of all times. For one "
                    "moment, export that time slice."
                )

    def closed(self, element: Element, _text: str) -> None:
        if element.tag == "edge":
            weight = min((w for w in self._weights if w is not None), default=None)
            self.found.edge(element.required("source"), element.required("target"), weight)


def read_gexf(source: Source) -> Links:
    reader = _Reader(source)
    parse(source, reader.opened, reader.closed)
    return reader.found.links()
