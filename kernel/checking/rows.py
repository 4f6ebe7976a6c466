"""Split a trace's text into rows, at compiled speed. This module knows text, not graphs."""

import re
from typing import NamedTuple

import numpy as np

from kernel.checking.header import HEAD
from kernel.checking.titles import TraceColumns, trace_columns
from kernel.errors import InputError
from kernel.graphs.files.source import Source, fault
from kernel.graphs.files.xlsx import is_workbook, sheet_table
from kernel.machine.arrays import Flags, Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.text.inputs import MAX_STEPS

COLUMNS = ("step", "u", "v")
OWN_MARK = "# ising-worm-explorer trace, version "
VERSION = 1

_NEWLINE, _SPACE, _TAB, _QUOTE, _HASH, _POINT, _PLUS, _MINUS, _ZERO, _E = b'\n \t"#.+-0e'
_OPEN_ROUND, _CLOSE_ROUND, _OPEN_SQUARE, _CLOSE_SQUARE = b"()[]"
_NOT_A_STEP = -(2**62)
_LONGEST_POINT = 100
_LINE = re.compile(r"[^\n]+")
_COMMENT = re.compile(r'[ \t]*"?#')
_SPREADSHEET_ERROR = re.compile(r"\n(#(?:DIV/0!|N/A|NUM!|REF!|VALUE!))[,;\t]")
_REJECTED = re.compile(r"(?i)0(\.0*)?(e\+0+)?|\.?f(alse)?\.?|no?|reject(ed)?")


class Rows(NamedTuple):
    """The rows before the first that cannot be read. `ends[row]` are two places in `names`."""

    lines: Integers
    steps: Integers
    ends: Integers
    names: list[str]
    error: InputError | None

    def chosen(self, rows: slice | Flags) -> "Rows":
        return self._replace(lines=self.lines[rows], steps=self.steps[rows], ends=self.ends[rows])


class _Heading(NamedTuple):
    end: int
    delimiter: str
    width: int
    columns: TraceColumns
    titles: list[str]


def table_text(source: Source) -> str:
    """A workbook's first sheet is written out with tabs, a line for each of its rows."""
    if not is_workbook(source):
        return source.text
    rows = {line: "\t".join(cells) for line, cells in sheet_table(source).rows()}
    return "".join(f"{rows.get(line + 1, '')}\n" for line in range(max(rows, default=0)))


def is_trace(text: str) -> bool:
    return _heading(text) is not None


def unread_titles(text: str) -> list[str]:
    """Return the titles of a trace's columns that are put to no use."""
    if (heading := _heading(text)) is None:
        return []
    step, ends, accepted = heading.columns
    titles = enumerate(title.strip(' \t"') for title in heading.titles)
    return [title for at, title in titles if title and at not in (step, *ends, accepted)]


def split_rows(text: str, most_names: int) -> Rows:
    heading = _heading(text)
    if heading is None:
        raise no_header(text, "the header step,u,v")
    version = re.search(re.escape(OWN_MARK) + r"(\d+)", text[:HEAD])
    if version and version[1] != str(VERSION):
        raise InputError("This trace was written by a later version of the explorer.")
    if lost := _SPREADSHEET_ERROR.search(text):  # it would pass for a comment
        raise fault(text.count("\n", 0, lost.end()) + 1, "a number", lost[1])
    step, naming, accepted = heading.columns
    named_columns = naming if accepted is None else [*naming, accepted]
    roles = np.full(heading.width, -1)
    roles[[step, *named_columns]] = range(1 + len(named_columns))

    data = text.encode(errors="replace") + b"\n"
    start = len(text[: heading.end].encode(errors="replace"))
    line = text.count("\n", 0, heading.end) + 1
    # The shortest row has six bytes, which bounds the room that blank lines can claim.
    room = min(data.count(b"\n"), len(data) // 6) + 1
    most_names = min(most_names, len(named_columns) * room)
    lines, steps = np.empty(room, np.int64), np.empty(room, np.int64)
    cells = np.empty((room, len(named_columns)), np.int32)
    spans = np.empty((most_names, 3), np.int64)
    table = np.full(2 << most_names.bit_length(), -1, np.int32)
    characters = np.frombuffer(data, np.uint8)
    count, named, broken = _split(
        characters, start, line, ord(heading.delimiter), roles, lines, steps, cells, table, spans
    )
    names = [data[a:b].decode().replace('""', '"') for a, b, _ in spans[:named].tolist()]
    error = None
    if broken >= 0:
        found = data[broken : data.index(b"\n", broken)].decode(errors="replace")
        error = fault(int(lines[count]), "a whole step number up to 10^18 and two vertices", found)
    rows = Rows(lines[:count], steps[:count], cells[:count], names, error)
    if accepted is not None:
        flips = np.array([not _REJECTED.fullmatch(name) for name in names], bool)
        rows = rows.chosen(flips[rows.ends[:, -1]])
    return rows if len(named_columns) == 2 else _with_two_names(rows, len(naming) // 2)


def no_header(text: str, expected: str) -> InputError:
    for found in _LINE.finditer(text[:HEAD]):
        if found[0].strip() and not _COMMENT.match(found[0]):
            return fault(text.count("\n", 0, found.start()) + 1, expected, found[0])
    return fault(None, f"{expected}, but it has no rows")


def _heading(text: str) -> _Heading | None:
    """A title may stand above the header, and NumPy writes the header as a comment."""
    commented = None
    for found in _LINE.finditer(text[:HEAD]):
        is_comment, line = _COMMENT.match(found[0]), found[0].strip(" ").lstrip("# ")
        if not is_comment and re.match(r'[\s"]*[-+]?\d+(\.\d*)?([eE]\+?\d+)?"?[\s,;]+\S', line):
            if commented:  # its rows need not have its delimiter
                return commented._replace(delimiter=_delimiter(re.sub(r"\(.*?\)|\[.*?]", "", line)))
            if not re.search("[a-z]{3}", line):  # or else it is a title
                return None
            continue
        titles = line.split(None if _delimiter(line) == " " else _delimiter(line))
        if len(titles) > 2 and (columns := trace_columns(titles)):
            heading = _Heading(found.end(), _delimiter(line), len(titles), columns, titles)
            if not is_comment:
                return heading
            commented = heading
    return commented


def _delimiter(line: str) -> str:
    return next((mark for mark in ",;\t|" if mark in line.strip()), " ")


def _with_two_names(rows: Rows, axes: int) -> Rows:
    """Make one name of each end's coordinates, and keep only the names of vertices."""
    cells = rows.ends[:, : 2 * axes].reshape(-1, axes)
    codes = np.zeros(len(cells), np.int64)
    for axis in range(axes):
        _, firsts, codes = np.unique(codes * len(rows.names) + cells[:, axis], True, True)
    points = (", ".join(rows.names[cell] for cell in point) for point in cells[firsts].tolist())
    names = [f"({point})" if axes > 1 else point for point in points]
    return rows._replace(ends=codes.astype(np.int32).reshape(-1, 2), names=names)


@inlined
def _skip_blanks(text: Integers, at: Word, delimiter: Word) -> Word:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


@inlined
def _closing_bracket(text: Integers, opening: Word) -> Word:
    """So that (0, 1) is one field without quotes. If none is near, the bracket is a mere letter."""
    depth = 0
    for at in range(opening, opening + _LONGEST_POINT):
        depth += text[at] == _OPEN_ROUND or text[at] == _OPEN_SQUARE
        depth -= text[at] == _CLOSE_ROUND or text[at] == _CLOSE_SQUARE
        if not depth:
            return at
        if text[at] == _NEWLINE:
            break
    return opening


@inlined
def _field(text: Integers, at: Word, delimiter: Word) -> tuple[Word, Word, Word, Word]:
    """Where the field's content starts and stops, where the field ends, and its line breaks."""
    first, breaks = at, 0
    if text[at] == _QUOTE:
        at += 1
        while at < len(text) - 1 and (text[at] != _QUOTE or text[at + 1] == _QUOTE):
            breaks += text[at] == _NEWLINE
            at += 2 if text[at] == _QUOTE else 1
        if at >= len(text) - 1:  # never closed
            return first, first, len(text) - 1, breaks
        return first + 1, at, at + 1, breaks
    while text[at] != delimiter and text[at] != _NEWLINE:
        if delimiter == _SPACE and text[at] == _TAB:
            break
        if text[at] == _OPEN_ROUND or text[at] == _OPEN_SQUARE:
            at = _closing_bracket(text, at)
        at += 1
    last = at
    while last > first and (text[last - 1] == _SPACE or text[last - 1] == _TAB):
        last -= 1
    return first, last, at, breaks


@inlined
def _step_number(text: Integers, at: Word, last: Word) -> Word:
    """Reads 100000, and also 100000.0 and 1e+05, as numpy and R write it."""
    sign = -1 if text[at] == _MINUS else 1
    at += sign < 0
    value, power, digits, in_fraction = 0, 0, 0, False
    while at < last and text[at] | 32 != _E:
        digit: Word = np.int64(text[at]) - _ZERO
        if text[at] == _POINT and not in_fraction:
            in_fraction = True
        elif not 0 <= digit <= 9:
            return _NOT_A_STEP
        elif value <= MAX_STEPS // 10:
            value, power, digits = 10 * value + digit, power - in_fraction, digits + 1
        elif digit or not in_fraction:
            return _NOT_A_STEP
        at += 1
    exponent: Word = 0
    for place in range(at + 1, last):
        if _ZERO <= text[place] <= _ZERO + 9 and exponent < 100:
            exponent = 10 * exponent + np.int64(text[place]) - _ZERO
        elif text[place] != _PLUS:
            return _NOT_A_STEP
    power += exponent
    while power < 0 and value % 10 == 0:
        value, power = value // 10, power + 1
    while power > 0 and value <= MAX_STEPS // 10:
        value, power = value * 10, power - 1
    return sign * value if digits and not power and value <= MAX_STEPS else _NOT_A_STEP


@inlined
def _name(
    text: Integers, first: Word, last: Word, table: Integers, spans: Integers, named: Word
) -> Word:
    """A name's number, which is `named` if it is new. Names are told apart by a 64-bit hash."""
    mixed = np.uint64(last - first)
    for at in range(first, last):
        mixed = (mixed ^ np.uint64(text[at])) * np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    key = np.int64(mixed)
    slot = key & (len(table) - 1)
    while table[slot] >= 0 and spans[table[slot], 2] != key:
        slot = (slot + 1) & (len(table) - 1)
    if table[slot] < 0 and named < len(spans):
        table[slot] = named
        spans[named, 0], spans[named, 1], spans[named, 2] = first, last, key
    return np.int64(table[slot])


@hot
def _split(
    text: Integers,
    at: int,
    line: int,
    delimiter: int,
    roles: Integers,
    lines: Integers,
    steps: Integers,
    ends: Integers,
    table: Integers,
    spans: Integers,
) -> tuple[int, int, int]:
    """Counts the rows and the names, and gives the start of a broken row or else −1."""
    count = named = 0
    while at < len(text) - 1:  # `at` is on the newline before the row
        line += 1
        start = at = _skip_blanks(text, at + 1, delimiter)
        if text[at + (text[at] == _QUOTE)] != _HASH:
            lines[count], read, empty = line, 0, True
            for role in roles:
                first, last, at, breaks = _field(text, at, delimiter)
                line, empty = line + breaks, empty and first == last and not breaks
                if first < last and role == 0:
                    steps[count] = _step_number(text, first, last)
                    read += steps[count] != _NOT_A_STEP
                elif first < last and role > 0:
                    name = _name(text, first, last, table, spans, named)
                    ends[count, role - 1] = name
                    named, read = named + (name == named), read + (name >= 0)
                at = _skip_blanks(text, at, delimiter)
                if text[at] == delimiter:
                    at = _skip_blanks(text, at + 1, delimiter)
            ended = text[at] == _NEWLINE or text[at] == _HASH or text[at] == delimiter
            if read > ends.shape[1] and ended:
                count += 1
            elif not empty or text[start] == _QUOTE:
                return count, named, start
        while text[at] != _NEWLINE:
            at += 1
    return count, named, -1
