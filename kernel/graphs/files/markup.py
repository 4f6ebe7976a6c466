"""Stream an XML file through expat, with line numbers, and with no entity ever expanded.

networkx's readers hold the whole tree, lose the line numbers, and reject a file over a namespace or
an attribute type that has no bearing on its graph.
"""

import re
from collections.abc import Callable
from typing import NamedTuple
from xml.parsers import expat

from kernel.graphs.files.source import SEVERAL_GRAPHS, Source, check_nesting, fault

_PIECE = 2**24
_WITHIN = frozenset(("graph", "data", "key"))


class Element(NamedTuple):
    """Its tag has no namespace and is in lower case."""

    tag: str
    attributes: dict[str, str]
    line: int

    def required(self, name: str) -> str:
        if name not in self.attributes:
            raise fault(self.line, f"a {name} attribute in <{self.tag}>")
        return self.attributes[name].strip()


def has_root(source: Source, tag: str) -> bool:
    return source.head.startswith("<") and bool(re.search(rf"<(\w+:)?{tag}\b", source.head, re.I))


def parse(
    source: Source, opened: Callable[[Element], None], closed: Callable[[Element, str], None]
) -> None:
    """Up to the end of the first graph. `closed` is also given the element's own text."""
    parser = expat.ParserCreate("utf-8")
    text = source.text.lstrip()
    source.limits.check(text.count("<node "), text.count("<edge "))
    source.check_names(r"""(?:source|target)=["']([^"']*)""")
    skipped = source.line_at(len(source.text) - len(text)) - 1
    stack: list[tuple[Element, list[str]]] = []
    finished = False

    def start(tag: str, attributes: dict[str, str]) -> None:
        line = parser.CurrentLineNumber + skipped
        stack.append((Element(tag.rpartition(":")[2].lower(), attributes, line), []))
        check_nesting(len(stack), line)
        if not finished:
            opened(stack[-1][0])
        elif stack[-1][0].tag == "graph":
            source.warn(SEVERAL_GRAPHS)

    def end(_tag: str) -> None:
        nonlocal finished
        element, pieces = stack.pop()
        if not finished:
            closed(element, "".join(pieces).strip())
        finished |= element.tag == "graph" and _WITHIN.isdisjoint(each.tag for each, _ in stack)

    def characters(piece: str) -> None:
        if stack[-1][1] or not piece.isspace():
            stack[-1][1].append(piece)

    def entity(name: str, *_: object) -> None:
        expected = "no XML entity declarations, as they can expand without limit or name files"
        raise fault(parser.CurrentLineNumber + skipped, expected, name)

    parser.buffer_text = parser.specified_attributes = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = characters, entity
    try:
        for first in range(0, len(text) + 1, _PIECE):
            piece = text[first : first + _PIECE].encode(errors="replace")
            parser.Parse(piece, first + _PIECE > len(text))
    except expat.ExpatError as error:
        cause = expat.errors.messages[error.code]
        raise fault(error.lineno + skipped, f"well-formed XML ({cause})") from None
