"""Graphviz's DOT. pydot takes minutes on a large file, and pygraphviz needs Graphviz itself."""

import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from kernel.errors import InputError
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.source import (
    MAX_NESTING,
    SEVERAL_GRAPHS,
    Source,
    check_defaults,
    check_nesting,
    fault,
)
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
_NOT_SYNTAX = re.compile(rf'{_COMMENT}|"(?:[^"\\]|\\.)*+"|\Z', re.DOTALL)
_STRING, _BARE = r'"(?:[^"\\]++|\\.)*+"', r"[\w.]++"
_ANY = rf"\s*+(?:{_STRING}|-?{_BARE})?"
# A vertex's name, after whatever attributes, ports, comments and keywords stand before it.
_MENTION = (
    rf'(?s)(?:[\s;,{{}}>-]++|\[(?:[^]"]++|{_STRING})*+]?|[=:+]{_ANY}|{_COMMENT}'
    rf"|(?i:(?:sub|di)?graph\b{_ANY}|(?:node|edge|strict)\b))*+"
    rf'(?:(?:"((?:[^"\\]++|\\.)*+)"|({_BARE}))(?!\s*=)|{_BARE}|{_STRING}|.|$)'
)
_PLAIN_NAME = re.compile(r"[^-.0-9][^.]*|-?([0-9]+(\.[0-9]*)?|\.[0-9]+)")
_DRAWING = re.compile(r"pos|(head_|tail_|x)?lp|label(angle|distance)|id|key|(head|tail)port")
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_NAME, _END = "a name", "the end of the file"
_WORD, _HTML = "word", "html"  # names too, written without quotes
_EDGES_PER_BYTE = 50  # {a b c} -- {d e f} makes many edges from few bytes


@dataclass(slots=True)
class _Subgraph:
    """It may be opened again by name, and then still has its vertices and its defaults."""

    children: dict[str, "_Subgraph"] = field(default_factory=dict)
    defaults: dict[str, str] = field(default_factory=dict)
    unread: list[slice] = field(default_factory=list)  # of the vertices that the file mentions
    members: list[int] = field(default_factory=list)
    known: set[int] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(self.unread or self.members)


_Group = _Subgraph | list[int]


def is_dot(source: Source) -> bool:
    return bool(_START.match(source.head))


def read_dot(source: Source) -> Links:
    _check_operators(source)
    source.check_names(_MENTION)
    return _Parser(source).read()


def _check_operators(source: Source) -> None:
    """Each -- or -> makes an edge or more, and counting them is far quicker than parsing."""
    text, count, start = source.text, 0, 0
    if text.count("-") <= source.limits.edges:
        return
    for skipped in _NOT_SYNTAX.finditer(text):
        count += sum(text.count(sign, start, skipped.start()) for sign in ("--", "->"))
        start = skipped.end()
        source.limits.check(0, count)


def _tokens(text: str) -> Iterator[tuple[str, str, int]]:
    """Each token's kind, text and position."""
    at = 0
    while (match := _TOKEN.match(text, at)) and match.lastgroup:
        start, at, token = match.start(match.lastgroup), match.end(), match[match.lastgroup]
        if match.lastgroup == "text":
            yield _NAME, re.sub(r"\\.", _unescaped, token, flags=re.DOTALL), start
        elif match.lastgroup == "word":
            yield token.lower() if token.lower() in _KEYWORDS else _WORD, token, start
        elif token == "<":  # an HTML string, to its matching >
            depth = 1
            for angle in re.compile("[<>]").finditer(text, at):
                at, depth = angle.end(), depth + (1 if angle[0] == "<" else -1)
                if not depth:
                    break
            yield _HTML, text[start + 1 : at - 1], start
        else:
            yield token, token, start
    while True:
        yield _END, "", len(text.rstrip())


def _unescaped(escape: re.Match[str]) -> str:
    return {"\\\n": "", '\\"': '"'}.get(escape[0], escape[0])


def _without_tags(markup: str) -> str:
    return re.sub(r"<[^<>]*>", " ", markup).strip()


class _Parser:
    def __init__(self, source: Source) -> None:
        self._source, self._found = source, Collector(source)
        self._tokens = _tokens(source.text)
        self._kind, self._text, self._at = next(self._tokens)
        # Every vertex as it is mentioned. A subgraph is some slices of this, however deep it lies.
        self._mentions = array("i")
        # Joins of groups wait until all are counted. A group may grow, so its size is kept.
        self._joins: list[tuple[list[int], int, list[int], int, float | None]] = []
        self._waiting = 0

    def read(self) -> Links:
        found = self._found
        self._accept("strict")
        found.directed = self._accept("digraph")
        if not found.directed:
            self._expect("graph")
        if self._kind != "{":
            self._name()
        self._block(_Subgraph(), 1, {})
        self._accept(";")
        if self._kind in ("strict", "graph", "digraph"):
            found.warn(SEVERAL_GRAPHS)
        elif self._kind != _END:
            raise fault(self._line(), "nothing after the } that closes the graph", self._text)
        self._source.limits.check(0, found.edge_count + self._waiting)
        if self._waiting > _EDGES_PER_BYTE * len(self._source.data):
            raise InputError(
                f"The file's groups make over the limit of {_EDGES_PER_BYTE} edges a byte."
            )
        for near, rows, far, columns, coupling in self._joins:
            ends = np.empty((rows, columns, 2), np.int32)
            ends[..., 0].T[:], ends[..., 1] = near[:rows], far[:columns]
            found.indexed_edges(ends.reshape(-1, 2), coupling)
        return found.links()

    def _line(self) -> int:
        return self._source.line_at(self._at)

    def _accept(self, *kinds: str) -> bool:
        if self._kind not in kinds:
            return False
        self._kind, self._text, self._at = next(self._tokens)
        return True

    def _expect(self, kind: str) -> None:
        if not self._accept(kind):
            raise fault(self._line(), kind, self._text or _END)

    def _name(self) -> str:
        pieces: list[str] = []
        while not pieces or self._accept("+"):
            pieces.append(self._text)
            if not self._accept(_WORD, _HTML):
                self._expect(_NAME)
        return "".join(pieces)

    def _attributes(self) -> dict[str, str]:
        attributes = {}
        while self._accept("["):
            while not self._accept("]"):
                key, value = self._name(), ""
                if self._accept("="):
                    value = _without_tags(self._name()) if self._kind == _HTML else self._name()
                attributes[key] = value
                self._accept(";", ",")
        return attributes

    def _block(self, graph: _Subgraph, depth: int, inherited: dict[str, str]) -> None:
        """Read { … }, whose edges have the `inherited` attributes by default."""
        if depth > MAX_NESTING:
            check_nesting(depth, self._line())
        self._expect("{")
        first, defaults = len(self._mentions), inherited | graph.defaults
        while not self._accept("}"):
            if self._kind == _END:
                self._expect("}")
            if self._accept("edge"):
                graph.defaults |= self._attributes()
                defaults = inherited | graph.defaults
                check_defaults(len(defaults), None)
            elif self._accept("graph", "node"):
                self._attributes()
            elif not self._accept(";"):
                self._statement(graph, depth, defaults)
        if len(self._mentions) > first:
            graph.unread.append(slice(first, len(self._mentions)))

    def _statement(self, graph: _Subgraph, depth: int, defaults: dict[str, str]) -> None:
        operands = [self._operand(graph, depth, defaults)]
        if self._accept("="):
            self._name()
            return
        while self._kind in ("--", "->"):
            self._found.directed |= self._kind == "->"
            self._accept(self._kind)
            operands.append(self._operand(graph, depth, defaults))
        attributes = self._attributes()
        of_nodes = attributes if len(operands) == 1 else {}
        groups = [
            operand if isinstance(operand, _Subgraph) else self._vertices(operand, of_nodes)
            for operand in operands
        ]
        if joins := [(near, far) for near, far in pairwise(groups) if near and far]:
            self._join(joins, defaults | attributes)

    def _join(self, joins: list[tuple[_Group, _Group]], attributes: dict[str, str]) -> None:
        found = self._found
        data = (pair for pair in attributes.items() if not _DRAWING.fullmatch(pair[0]))
        coupling = found.couplings.of(data)
        for join in joins:
            near, far = map(self._members, join)
            if len(near) == len(far) == 1:
                found.indexed_edge(near[0], far[0], coupling)
            else:
                self._joins.append((near, len(near), far, len(far), coupling))
                self._waiting += len(near) * len(far)
                self._source.limits.check(0, found.edge_count + self._waiting)

    def _members(self, group: _Group) -> list[int]:
        if not isinstance(group, _Subgraph):
            return group
        while group.unread:
            new = set(self._mentions[group.unread.pop()]) - group.known
            group.known |= new
            group.members += new
        return group.members

    def _vertices(self, names: list[str], attributes: dict[str, str]) -> list[int]:
        given = attributes.get("label", "\\N")
        label = None if "\\N" in given else re.sub(r"\\[nlr]", " ", given)
        place = attributes.get("pos", "").rstrip("!").split(",")[:2]
        vertices = [self._found.vertex(name, label, *place) for name in names]
        self._mentions.extend(vertices)
        return vertices

    def _operand(
        self, parent: _Subgraph, depth: int, defaults: dict[str, str]
    ) -> _Subgraph | list[str]:
        """A subgraph, or the names of some vertices."""
        if self._accept("subgraph") and self._kind != "{":
            graph = parent.children.setdefault(self._name(), _Subgraph())
        elif self._kind == "{":
            graph = _Subgraph()
        else:
            return self._names()
        if self._kind == "{":
            self._block(graph, depth + 1, defaults)
        return graph

    def _names(self) -> list[str]:
        names: dict[str, None] = {}
        while not names or self._accept(","):
            if self._kind == _WORD and not _PLAIN_NAME.fullmatch(self._text):
                self._doubt_name()
            names[self._name()] = None
            while self._accept(":"):  # a port
                self._name()
        return list(names)

    def _doubt_name(self) -> None:
        if self._text.startswith("-"):
            raise fault(self._line(), "--, -> or a name in quotes", self._text)
        self._found.warn(
            "Some names, such as 2a or a.b, were read whole. Graphviz would want them in quotes."
        )
