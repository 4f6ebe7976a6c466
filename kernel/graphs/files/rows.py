"""A table as rows of cells, and how one is made of a text, less its comments."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, takewhile
from typing import NamedTuple

from kernel.graphs.files.cells import delimiter_of, split
from kernel.graphs.files.source import Source, fault
from kernel.graphs.numerals import number

OWN_MARK = "# ising-worm-explorer edge list, version "
_SAMPLE_LINES, _SAMPLE_ROWS, _SAMPLE_CELLS = 200, 2000, 100_000
_SAMPLED_WIDTH = 2**14
_COMMENT = re.compile(r"\s*(\"?(#|%|//)|\|?[-=:|+ ]{3,}$)")  # or the rule under a header
_HASHTAG = re.compile(r"\s*\"?[#%]\w")
_OPEN_QUOTE = re.compile(r'(^|[\t;|,] ?)"[^"]*$')
_MAX_BREAKS_IN_A_CELL = 50


class Row(NamedTuple):
    line: int
    cells: list[str]  # stripped, and with no empty ones at the end


@dataclass(frozen=True)
class Table:
    """`rows` starts afresh at each call, so that a large table is never held in memory."""

    source: Source
    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None  # if each row is a whole line of the text; "" is white space
    comments: Sequence[str] = ()  # those above the first row

    @cached_property
    def _beginning(self) -> tuple[list[Row], bool]:
        sample, cells = [], 0
        for row in self.rows():
            sample.append(row)
            cells += len(row.cells)
            if len(sample) >= _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) > 3):
                return sample, False
        return sample, True

    @property
    def sample(self) -> list[list[str]]:
        """The cells of the first rows, by which the table is judged."""
        return [cells for _, cells in self._beginning[0]]

    @property
    def sample_is_all(self) -> bool:
        return self._beginning[1]

    @property
    def width(self) -> int:
        return max(map(len, self.sample), default=0)

    @property
    def first(self) -> Row:
        return self._beginning[0][0]

    @property
    def commented_header(self) -> list[str]:
        """NumPy writes a header as a comment."""
        cells = split(self.comments[-1], self.delimiter or "") if self.comments else []
        if len(cells) == 1:
            cells = [cell for cell in re.split(r"[\s,;]+", cells[0]) if cell]
        fits = len(cells) == len(self.first.cells)
        return [cell.rstrip(",") for cell in cells] if fits else []

    @cached_property
    def start(self) -> int:
        """Where in the text its first row begins."""
        start = 0
        for _ in range(self.first.line - 1):
            start = self.source.text.index("\n", start) + 1
        return start

    @cached_property
    def count(self) -> int:
        """Its rows. They are the text's lines, unless a mark may hide or join some."""
        if self.sample_is_all:
            return len(self.sample)
        marks = ("#", "%", "//", '"')
        if self.delimiter is None or any(self.source.text.find(m, self.start) >= 0 for m in marks):
            return sum(1 for _ in self.rows())
        return self.source.count_lines(self.start)

    def check_names(self, columns: Sequence[int]) -> None:
        """Hold the vertices in these columns to the limit, if a plain split finds them."""
        if self.delimiter is None or self.sample_is_all:
            return
        gap = re.escape(self.delimiter) or r" \t"
        cell = f'[^{gap}"\\n]*+'
        cells = (f"({cell})" if at in columns else cell for at in range(max(columns) + 1))
        pattern = "(?m)^(?![#%/])" + f"[{gap}]".join(f'[ "]*+{each}"?' for each in cells)
        first = re.compile(pattern).match(self.source.text, self.start)
        if first and set(first.groups()) <= set(self.first.cells):
            self.source.check_names(pattern, self.start)

    def warn(self, sentence: str) -> None:
        self.source.warn(sentence)

    def below(self, count: int) -> "Table":
        return replace(self, rows=lambda: islice(self.rows(), count, None), comments=())

    def changed(self, change: Callable[[list[str]], list[str]]) -> "Table":
        return Table(self.source, lambda: (Row(at, change(cells)) for at, cells in self.rows()))


def text_table(source: Source) -> Table:
    first = next(source.lines(), (0, ""))[1].strip('" ')
    declared = re.fullmatch(r"sep=(.)", first, re.IGNORECASE)
    uncommented = (line for _, line in _records(source) if not _COMMENT.match(line))
    sample = [line[:_SAMPLED_WIDTH] for line in islice(uncommented, _SAMPLE_LINES)]
    delimiter = declared[1] if declared else delimiter_of(sample)
    has_names = any(
        number(cell) is None for line in sample[1:] for cell in split(line, delimiter)[:2]
    )
    quotes_names = 2 * sum('"' in line for line in sample) > len(sample)
    widest = source.limits.vertices + 1

    def rows() -> Iterator[Row]:
        started = False
        for place, line in islice(_records(source), 1 if declared else 0, None):
            if _COMMENT.match(line):
                # Among names, "#ai,#ml" after the header is an edge between hashtags.
                is_edge = started and delimiter and delimiter in line and _HASHTAG.match(line)
                if not (is_edge and (has_names or len(sample) == 1)):
                    continue
            if len(line) > widest and sum(map(line.count, delimiter or " \t")) > widest:
                raise fault(place, f"a row within the limit of {widest:,} cells")
            try:
                cells = split(line, delimiter, quotes_names)
            except csv.Error:
                raise fault(place, "cells of a readable length") from None
            if cells:
                started = True
                yield Row(place, cells)

    above = takewhile(_COMMENT.match, islice((line for _, line in source.lines()), _SAMPLE_LINES))
    return Table(source, rows, delimiter, [line.lstrip("#%/ \t") for line in above])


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
