"""What Python and NumPy print: a list of edges or of a matrix's rows, or a dict of neighbours."""

import ast
import re
import warnings
from collections.abc import Iterator
from itertools import islice

from kernel.graphs.files import foreign
from kernel.graphs.files.cells import groups, parts
from kernel.graphs.files.collector import Collector
from kernel.graphs.files.json_shapes import name_of
from kernel.graphs.files.json_text import PAIRS
from kernel.graphs.files.neighbours import lists_edges, read_dict
from kernel.graphs.files.node_link import is_json
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault
from kernel.graphs.files.tables import read_listed
from kernel.graphs.simplify import Links

_COMMENTS = r"(?:\s*+#.*+)*+\s*+"
_LEAD = r"(?P<lead>(?:\w+ *= *)?(?:[\w.]+\()?)"  # as in "edges = EdgeView("
_LIST = re.compile(rf"{_COMMENTS}{_LEAD}(?:\[\s*[(\[]|\{{\s*[-({{\d'\"]|\(\s*\([^()]*\),\s*\()")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_ITEM = re.compile(r"\s*(?:[(\[].*[)\]]|\{[^:]*\})\s*,?\s*")
_BETWEEN = re.compile(r"(?:[\s,]|#.*)*+")


def is_printed(source: Source) -> bool:
    if re.match(foreign.MATHEMATICA, source.head[:4000]):  # so that it is refused by name
        return True
    if source.head.startswith("[") and is_json(source):
        return bool(re.search("[(']", _STRING.sub("", source.head)))
    if re.match(r'\{\s*"', source.head):  # Python writes "O'Neil" among its 'other names'
        return bool(re.search(r"[{\[,] ?'", _STRING.sub('""', source.head)))
    lines = (line for _, line in source.lines() if not line.lstrip().startswith("#"))
    first = [line[:1000] for line in islice(lines, 20)]
    return _is_one_list(source) or (bool(first) and all(map(_is_one_item, first)))


def read_printed(source: Source) -> Links:
    source.check_names(PAIRS if ":" not in source.head else r"(\d+|'[^']*'): [\[{]")
    line, text = _inside(source)
    if text.startswith("{") and len(parts(text[1:1000], ":")) > 1:
        return _read_dict(source, line, text[1:])
    if not (table := printed_table(source)).sample:
        raise fault(1, "a list of edges, but this one is empty")
    return read_listed(table)


def printed_table(source: Source) -> Table:
    line, text = _inside(source)
    return Table(source, lambda: _items(line, text[1:]))


def _inside(source: Source) -> tuple[int, str]:
    """The line where the items start, and their text, after the opening bracket or a space."""
    foreign.refuse_text(source)
    text = source.text
    if next(groups(text[: 2**16] + ")" * 2**16, MAX_NESTING + 1), None):
        check_nesting(MAX_NESTING + 1, 1)
    if not (_is_one_list(source) and (opening := _LIST.match(text))):
        return 1, " " + text
    closing = re.search(r"[])}](?:,\s*\w+=[^=]*)?\)?[\s;]*$", text[-200:])
    if closing is None:
        raise fault(source.line_at(len(text)), "the end of the list; it may have been cut off")
    return source.line_at(opening.end("lead")), text[opening.end("lead") : -len(closing[0])]


def _is_one_list(source: Source) -> bool:
    """And not a table whose first name happens to be a tuple of tuples."""
    if not (start := _LIST.match(source.head)):
        return False
    _, end = next(groups(source.head), (0, len(source.head)))
    return end < start.end() or _BETWEEN.fullmatch(source.head, end) is not None


def _is_one_item(line: str) -> bool:
    return bool(_ITEM.fullmatch(line)) and len(list(groups(line))) == 1


def _items(line: int, text: str) -> Iterator[Row]:
    done = 0
    for start, end in groups(text):
        _check_nothing_between(line, text[done:start])
        line += text.count("\n", done, start)
        yield Row(line, _cells(text[start:end]) or [""])
        line, done = line + text.count("\n", start, end), end
    _check_nothing_between(line, text[done:])


def _read_dict(source: Source, line: int, text: str) -> Links:
    """An entry at a time, as Python's parser takes a hundred times the memory of its text."""
    document: dict[object, object] = {}
    for entry in parts(text, ","):
        try:
            with warnings.catch_warnings(action="ignore"):  # they concern escapes in strings
                document |= dict(
                    ast.literal_eval("{" + re.sub(r": nan\b", ": None", entry) + "}").items()
                )
        except (ValueError, SyntaxError, TypeError, AttributeError, RecursionError, MemoryError):
            raise fault(line, "a key and its value, as Python prints them", entry) from None
    return read_dict(Collector(source), document, name_of, lists_edges(document))


def _cells(group: str) -> list[str]:
    """NumPy leaves the commas out."""
    items = parts(group[1:-1], "," if "," in group else " ")
    return [item[1:-1] if item[0] == item[-1] in "'\"" and item[1:] else item for item in items]


def _check_nothing_between(line: int, gap: str) -> None:
    if rest := gap[_BETWEEN.match(gap).end() :]:  # type: ignore[union-attr]
        line += gap.count("\n") - rest.count("\n")
        cut = "; a shortened print is not the whole graph" * rest.startswith(("..", "…", "<<"))
        raise fault(line, f"an edge in brackets{cut}", rest)
