"""Split a text table into rows of cells, whatever its delimiter, quoting and comments."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from kernel.graphs.files.collector import number
from kernel.graphs.files.source import Source, fault

_SAMPLE_LINES = 200
_DELIMITERS = "\t;|,"
_COMMENT = re.compile(r"\s*\"?(#|%|//)")
_HASHTAG = re.compile(r"\s*\"?[#%]\w")
_WORD = re.compile(r"\"((?:[^\"]|\"\")*)\"(?=\s|$)|'([^']*)'(?=\s|$)|(\S+)")
_ATTRIBUTES = re.compile(r"\{(?:[^{]*?[\"']weight[\"']: *(?:np\.\w+\()?([^,}) ]+))?.*")
_OPEN_QUOTE = re.compile(r'(^|[\t;|,] ?)"[^"]*$')
_MAX_BREAKS_IN_A_CELL = 50
_ARROWS = {"-", "--", "->", "<->", "—", "–", "→"}
OWN_MARK = "# ising-worm-explorer edge list, version "


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, and with no empty ones at the end


@dataclass(frozen=True)
class Table:
    """`rows` starts afresh at each call, so that a large table is never held in memory."""

    source: Source
    rows: Callable[[], Iterator[Row]]


def text_table(source: Source) -> Table:
    first = next(source.lines(), (0, ""))[1].strip('" ')
    declared = re.fullmatch(r"sep=(.)", first, re.IGNORECASE)
    uncommented = (line for _, line in _records(source) if not _COMMENT.match(line))
    sample = [_without_decoration(line) for line in islice(uncommented, _SAMPLE_LINES)]
    delimiter = declared[1] if declared else _delimiter(sample)
    has_names = any(
        number(cell) is None for line in sample[1:] for cell in _split(line, delimiter)[:2]
    )

    def rows() -> Iterator[Row]:
        started = False
        for place, line in islice(_records(source), 1 if declared else 0, None):
            if _COMMENT.match(line):
                # Among names, "#ai,#ml" after the header is an edge between hashtags.
                is_edge = started and delimiter and delimiter in line and _HASHTAG.match(line)
                if not (is_edge and (has_names or len(sample) == 1)):
                    continue
            try:
                cells = _split(_without_decoration(line), delimiter)
            except csv.Error:
                raise fault(place, "cells of a readable length") from None
            if cells:
                started = True
                yield Row(place, cells)

    return Table(source, rows)


def _records(source: Source) -> Iterator[tuple[int, str]]:
    """Lines, joined where a quoted cell holds a line break."""
    lines = source.lines()
    for place, line in lines:
        if line.count('"') % 2 and _OPEN_QUOTE.search(line) and not _COMMENT.match(line):
            for _, more in islice(lines, _MAX_BREAKS_IN_A_CELL):
                line = f"{line.rstrip()} {more.lstrip()}"
                if line.count('"') % 2 == 0:
                    break
            else:
                raise fault(place, "a closing quotation mark")
        yield place, line


def trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _without_decoration(line: str) -> str:
    """Undo what Python prints: "(1, 2)," and networkx's "1 2 {'weight': 3}"."""
    if line.endswith("}") and line.count("{") < 100 and ("{'" in line or line.endswith("{}")):
        return _ATTRIBUTES.sub(lambda found: found[1] or "", line, count=1)
    if line.lstrip()[:1] in "[(" and not re.search(r"[\])]", line.rstrip(" ,])")):
        return line.strip(" ,[]()")
    return line


def _split(line: str, delimiter: str) -> list[str]:
    quoted = '"' in line or "'" in line
    if delimiter:
        if not quoted:
            return trimmed([cell.strip() for cell in line.split(delimiter)])
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        return trimmed([_unquoted(cell.strip()) for cell in cells])
    if quoted:
        cells = [(a.replace('""', '"') or b or c).strip() for a, b, c in _WORD.findall(line)]
    else:
        cells = line.split()
    if len(cells) > 2:
        if "#" in cells:
            del cells[cells.index("#") :]
        if cells[1:2] and cells[1] in _ARROWS and len(cells) > 2 and cells[2] not in _ARROWS:
            del cells[1 : 1 + (len(cells) <= 3 or cells[1] != "-")]
    return trimmed(cells)


def _unquoted(cell: str) -> str:
    return cell[1:-1] if len(cell) > 2 and cell[0] == cell[-1] == "'" else cell


def _delimiter(sample: list[str]) -> str:
    """The first delimiter that splits most lines; an empty string stands for any white space."""
    bare = [re.sub(r'"[^"]*"', "q", line).strip() for line in sample]
    body = bare[len(bare) // 2 :]  # past any title
    for delimiter in _DELIMITERS:
        if 2 * sum(delimiter in line for line in bare) < max(len(bare) - 2, 1):
            continue
        if delimiter == "\t" and all(map(_is_numbers, body)):
            numeric = (line for line in bare if _is_numbers(line))
            mixed = any(len(cell.split()) > 1 for line in numeric for cell in line.split("\t"))
            return "" if mixed else delimiter
        if delimiter == "," and all(_has_decimal_commas(line) for line in body):
            return ""
        if any(delimiter in line for line in body) or all(len(x.split()) < 2 for x in body):
            return delimiter
    return ""


def _is_numbers(line: str) -> bool:
    return all(number(word) is not None for word in line.partition(" #")[0].split())


def _has_decimal_commas(line: str) -> bool:
    words = line.split()
    commas = [word for word in words if "," in word]
    numeric = all(re.fullmatch(r"[-+−]?\d+,\d+([eE][-+]?\d+)?", word) for word in commas)
    return len(words) > 2 and numeric
