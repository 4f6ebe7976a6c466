"""Split a trace's text into rows, at compiled speed. This module knows text, not graphs."""

import re
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError
from kernel.graphs.files.source import fault
from kernel.machine.arrays import Integers, Word
from kernel.machine.jit import hot, inlined
from kernel.text.inputs import MAX_STEPS

COLUMNS = ("step", "u", "v")
OWN_MARK = "# ising-worm-explorer trace, version "
VERSION = 1

_NEWLINE, _SPACE, _TAB, _QUOTE, _HASH, _POINT, _PLUS, _MINUS, _ZERO, _E = b'\n \t"#.+-0e'
_NOT_A_STEP = -(2**62)
_HEAD = 2**16
_CONTENT = re.compile(r'^(?![ \t]*(?:"?#|sep=|$)).+', re.MULTILINE)


class Rows(NamedTuple):
    """The rows before the first that cannot be read. `ends[row]` are two places in `names`."""

    lines: Integers
    steps: Integers
    ends: Integers
    names: list[str]
    error: InputError | None


def split_rows(text: str, most_names: int) -> Rows:
    header = _CONTENT.search(text)
    if header is None:
        raise fault(None, "the header step,u,v, but it has no rows")
    line = text.count("\n", 0, header.start()) + 1
    delimiter = next((mark for mark in ",;\t" if mark in header[0].strip()), " ")
    titles = header[0][:_HEAD].lower().split(None if delimiter == " " else delimiter)
    titles = [title.strip(" \t\"'") for title in titles]
    if any(titles.count(column) != 1 for column in COLUMNS):
        raise fault(line, "the header step,u,v", header[0])
    roles = np.array([COLUMNS.index(title) if title in COLUMNS else -1 for title in titles])
    version = re.search(re.escape(OWN_MARK) + r"(\d+)", text[:_HEAD])
    if version and version[1] != str(VERSION):
        raise InputError("This trace was written by a later version of the explorer.")

    data = text.encode(errors="replace") + b"\n"
    start = len(text[: header.end()].encode(errors="replace"))
    # The shortest row has six bytes, which bounds the room that blank lines can claim.
    room = min(data.count(b"\n"), len(data) // 6) + 1
    most_names = min(most_names, 2 * room)
    lines, steps = np.empty(room, np.int64), np.empty(room, np.int64)
    ends, spans = np.empty((room, 2), np.int32), np.empty((most_names, 3), np.int64)
    table = np.full(2 << most_names.bit_length(), -1, np.int32)
    characters = np.frombuffer(data, np.uint8)
    count, named, broken = _split(
        characters, start, line, ord(delimiter), roles, lines, steps, ends, table, spans
    )
    names = [data[a:b].decode().replace('""', '"') for a, b, _ in spans[:named].tolist()]
    error = None
    if broken >= 0:
        found = data[broken : data.index(b"\n", broken)].decode(errors="replace")
        error = fault(int(lines[count]), "a whole step number up to 10^18 and two vertices", found)
    return Rows(lines[:count], steps[:count], ends[:count], names, error)


@inlined
def _skip_blanks(text: Integers, at: Word, delimiter: Word) -> Word:
    while text[at] == _SPACE or (text[at] == _TAB and delimiter != _TAB):
        at += 1
    return at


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
            if read == 3 and (text[at] == _NEWLINE or text[at] == _HASH or text[at] == delimiter):
                count += 1
            elif not empty or text[start] == _QUOTE:
                return count, named, start
        while text[at] != _NEWLINE:
            at += 1
    return count, named, -1
