"""Graphviz's DOT. pydot takes minutes on a large file, and pygraphviz needs Graphviz itself."""

import re
from collections.abc import Iterator
from itertools import pairwise, product

from kernel.errors import InputError
from kernel.graphs.files.collector import Collector, number
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault
from kernel.graphs.simplify import Links

_COMMENT = r"//[^\n]*|#[^\n]*|/\*(?:[^*]|\*(?!/))*+(?:\*/)?"
_TOKEN = re.compile(
    rf'(?:\s|{_COMMENT})*+(?:"(?P<text>(?:[^"\\]|\\.)*+)"|(?P<word>-?[\w.\x80-\U0010ffff]+)'
    r"|(?P<sign>--|->|.)|$)",
    re.DOTALL,
)
_START = re.compile(
    rf'(?:\s|{_COMMENT})*+(?:strict\s+)?(?:di)?graph\b\s*+(?:"[^"]*"|[^\s{{\[]*)(?:\s|{_COMMENT})*+\{{',
    re.IGNORECASE,
)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", "the end of the file"
_EDGES_PER_BYTE = 50  # {a b c} -- {d e f} makes many edges from few bytes


def is_dot(source: Source) -> bool:
    return bool(_START.match(source.head))


def read_dot(source: Source) -> Links:
    return _Parser(source).read()


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    """Each token's kind, text and position."""
    at = 0
    while (match := _TOKEN.match(text, at)) and match.lastgroup:
        start, at, token = match.start(match.lastgroup), match.end(), match[match.lastgroup]
        if match.lastgroup == "text":
            yield _NAME, token.replace("\\\n", "").replace('\\"', '"'), start
        elif match.lastgroup == "word":
            yield token.lower() if token.lower() in _KEYWORDS else _NAME, token, start
        elif token == "<":  # an HTML string, to its matching >
            depth = 1
            for angle in re.compile("[<>]").finditer(text, at):
                at, depth = angle.end(), depth + (1 if angle[0] == "<" else -1)
                if not depth:
                    break
            yield _NAME, re.sub(r"<[^<>]*>", " ", text[start + 1 : at - 1]).strip(), start
        else:
            yield token, token, start
    while True:
        yield _END, "", len(text.rstrip())


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._found = source, Collector(source)
        self._tokens = _tokens(source.text)
        self._kind, self._text, self._at = next(self._tokens)

    def read(self) -> Links:
        self._accept("strict")
        self._found.directed = self._accept("digraph")
        if not self._found.directed:
            self._expect("graph")
        self._accept(_NAME)
        self._block(1, None)
        if self._kind in ("strict", "graph", "digraph"):
            self._found.warn("The file has several graphs, and only the first was read.")
        return self._found.links()

    def _accept(self, *kinds: str) -> bool:
        if self._kind not in kinds:
            return False
        self._kind, self._text, self._at = next(self._tokens)
        return True

    def _expect(self, kind: str) -> str:
        text = self._text
        if not self._accept(kind):
            raise fault(self._source.line_at(self._at), kind, text or _END)
        return text

    def _name(self) -> str:
        name = self._expect(_NAME)
        while self._accept("+"):
            name += self._expect(_NAME)
        return name

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key = self._name()
                attributes[key] = self._name() if self._accept("=") else ""
                self._accept(";", ",")
        return attributes

    def _block(self, depth: int, weight: float | None) -> list[str]:
        """Read { … }, in which edges have `weight` by default. Returns the nodes that it names."""
        if depth > MAX_NESTING:
            check_nesting(depth, self._source.line_at(self._at))
        self._expect("{")
        members: dict[str, None] = {}
        while not self._accept("}"):
            if self._kind == _END:
                self._expect("}")
            if self._accept("edge"):
                weight = number(self._attributes().get("weight", weight))
            elif self._accept("graph", "node"):
                self._attributes()
            elif not self._accept(";"):
                members |= dict.fromkeys(self._statement(depth, weight))
        return list(members)

    def _statement(self, depth: int, weight: float | None) -> list[str]:
        groups = [self._nodes(depth, weight)]
        if self._accept("="):
            self._name()
            return []
        while self._accept("--", "->"):
            groups.append(self._nodes(depth, weight))
        attributes, found = self._attributes(), self._found
        of_nodes = attributes if len(groups) == 1 else {}
        label = of_nodes.get("label", "\\N")
        place = of_nodes.get("pos", "").rstrip("!").split(",")[:2]
        names = [name for group in groups for name in group]
        for name in names:
            found.vertex(name, None if "\\N" in label else re.sub(r"\\[nlr]", " ", label), *place)
        for near, far in pairwise(groups):
            if found.edge_count + len(near) * len(far) > _EDGES_PER_BYTE * len(self._source.data):
                raise InputError(
                    f"The file's groups make over the limit of {_EDGES_PER_BYTE} edges a byte."
                )
            for u, v in product(near, far):
                found.edge(u, v, number(attributes.get("weight", weight)))
        return names

    def _nodes(self, depth: int, weight: float | None) -> list[str]:
        if self._accept("subgraph"):
            self._accept(_NAME)
            return self._block(depth + 1, weight) if self._kind == "{" else []
        if self._kind == "{":
            return self._block(depth + 1, weight)
        names: list[str] = []
        while not names or self._accept(","):
            names.append(self._name())
            while self._accept(":"):  # a port
                self._name()
        return names
