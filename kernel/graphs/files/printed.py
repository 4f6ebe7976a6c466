"""What Python and NumPy print: a list of edges or of a matrix's rows, or a dict of neighbours."""

import re
from collections.abc import Iterator
from itertools import islice

from kernel.graphs.files import matrix
from kernel.graphs.files.cells import MISSING, groups, parts
from kernel.graphs.files.columns import Layout
from kernel.graphs.files.edgelist import edges_in
from kernel.graphs.files.node_link import is_json
from kernel.graphs.files.rows import Row, Table
from kernel.graphs.files.source import MAX_NESTING, Source, check_nesting, fault
from kernel.graphs.numerals import number
from kernel.graphs.simplify import Links

_COMMENTS = r"(?:\s*+#.*+)*+\s*+"
_LEAD = r"(?P<lead>(?:\w+ *= *)?(?:[\w.]+\()?)"  # as in "edges = EdgeView("
_LIST = re.compile(rf"{_COMMENTS}{_LEAD}(?:\[\s*[(\[]|\{{\s*[-({{\d'\"]|\(\s*\([^()]*\),\s*\()")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"?')
_ITEM = re.compile(r"\s*[(\[].*[)\]]\s*,?\s*")
_BETWEEN = re.compile(r"(?:[\s,]|#.*)*+")


def is_printed(source: Source) -> bool:
    if source.head.startswith("[") and is_json(source):
        return bool(re.search("[(']", _STRING.sub("", source.head)))
    if re.match(r'\{\s*"', source.head):  # Python writes "O'Neil" among its 'other names'
        return bool(re.search(r"[{\[,] ?'", _STRING.sub('""', source.head)))
    lines = (line for _, line in source.lines() if not line.lstrip().startswith("#"))
    first = [line[:1000] for line in islice(lines, 20)]
    return _is_one_list(source) or (bool(first) and all(map(_is_one_item, first)))


def read_printed(source: Source) -> Links:
    text = source.text
    if next(groups(text[: 2**16] + ")" * 2**16, MAX_NESTING + 1), None):
        check_nesting(MAX_NESTING + 1, 1)
    table = Table(source, lambda: _rows(source))
    if not table.sample:
        raise fault(1, "a list of edges, but this one is empty")
    if matrix.explains(table):
        return matrix.read_matrix(table)
    return edges_in(table, Layout.plain(max(map(len, table.sample))))


def _is_one_list(source: Source) -> bool:
    """And not a table whose first name happens to be a tuple of tuples."""
    if not (start := _LIST.match(source.head)):
        return False
    _, end = next(groups(source.head), (0, len(source.head)))
    return end < start.end() or _BETWEEN.fullmatch(source.head, end) is not None


def _is_one_item(line: str) -> bool:
    return bool(_ITEM.fullmatch(line)) and len(list(groups(line))) == 1


def _rows(source: Source) -> Iterator[Row]:
    text, start, end = source.text, 0, len(source.text)
    if _is_one_list(source) and (opening := _LIST.match(text)):
        start = opening.end("lead") + 1
        closing = re.search(r"[])}](?:,\s*\w+=[^=]*)?\)?[\s;]*$", text[-200:])
        if closing is None:
            raise fault(source.line_at(end), "the end of the list; it may have been cut off")
        end -= len(closing[0])
        if _is_dict(text[start - 1 : start + 1000]):
            return _entries(source.line_at(start), text[start:end])
    return _items(source.line_at(start), text[start:end])


def _items(line: int, text: str) -> Iterator[Row]:
    done = 0
    for start, end in groups(text):
        _check_nothing_between(line, text[done:start])
        line += text.count("\n", done, start)
        yield Row(line, _cells(text[start:end]))
        line, done = line + text.count("\n", start, end), end
    _check_nothing_between(line, text[done:])


def _entries(line: int, text: str) -> Iterator[Row]:
    """Of {u: [v, …]}, {u: [(v, weight), …]}, {u: {v: attributes, …}} or {(u, v): coupling}."""
    entries, joined = list(_pairs(line, text)), set[str]()
    tuples_are_names = any(key.startswith("(") for key, _ in entries)
    lone = []
    for key, value in entries:
        if not value.startswith(("[", "{", "(", "set(")):
            yield Row(line, [*_cells(key), value])
            continue
        if _is_dict(value):
            ends = [[_name(name), rest] for name, rest in _pairs(line, value[1:-1])]
        else:
            ends = [
                [name] if tuples_are_names else _weighted(name)
                for name in _cells(value.removeprefix("set"))
            ]
        lone += [_name(key)] * (not ends)
        joined.update(rest[0] for rest in ends)
        yield from (Row(line, [_name(key), *rest]) for rest in ends)
    yield from (Row(line, [vertex, MISSING]) for vertex in lone if vertex not in joined)


def _weighted(item: str) -> list[str]:
    cells = _cells(item) if item.startswith(("(", "[")) else []
    return cells if len(cells) == 2 and number(cells[1]) is not None else [item]


def _pairs(line: int, text: str) -> Iterator[tuple[str, str]]:
    for entry in parts(text, ","):
        key, *value = parts(entry, ":") or [""]
        if len(value) != 1:
            raise fault(line, "a key and its value", entry)
        yield key, value[0]


def _is_dict(text: str) -> bool:
    return text.startswith("{") and len(parts(text[1:1000], ":")) > 1


def _cells(group: str) -> list[str]:
    return [_name(item) for item in _listed(group[1:-1])]


def _listed(inside: str) -> list[str]:
    """NumPy leaves the commas out."""
    return parts(inside, ",") if "," in inside else parts(inside, " ")


def _name(item: str) -> str:
    return item[1:-1] if item[0] == item[-1] in "'\"" and len(item) > 1 else item


def _check_nothing_between(line: int, gap: str) -> None:
    if rest := gap[_BETWEEN.match(gap).end() :]:  # type: ignore[union-attr]
        line += gap.count("\n") - rest.count("\n")
        raise fault(line, "an edge in brackets; a shortened print is not the whole graph", rest)
