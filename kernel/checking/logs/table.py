"""Read a log's columns of numbers, however it was saved. This module knows text, not graphs."""

import csv
import math
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

import numpy as np

from kernel.checking.header import HEAD, beta_in
from kernel.checking.titles import EPSILON, STEP, MeasuredColumn, measured_columns, squashed
from kernel.errors import InputError, quoted
from kernel.graphs.files.cells import split
from kernel.graphs.files.source import fault
from kernel.graphs.numerals import number
from kernel.machine.arrays import Floats
from kernel.text.display import counted

_DELIMITERS = "\t", ";", "|", ",", ""
_LINE = re.compile(r"[^\n]*\n")
_COMMENT = re.compile(r'\s*"?(#+|%+|//|!)\s*')
_ASSIGNMENT = re.compile(r"[=:]\s*[-+−.]?\d")  # "E = -100" is a value, and no title
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "none", "null", "missing", "-"}
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}(,\d{3})+")
_FOOTER = re.compile(r"(?i)\W*(mean|average|avg|total|sum|std|error)")
_SAMPLED_ROWS = 20
_PIECE = 2**20
# The columns that tell one run from another.
_LABELS = {
    "beta": re.compile("betaj?|β|inversetemperature|invtemp"),
    "temperature": re.compile("temp|temperature|temperatur|temperatura|kb?tj?|tj"),
    "size": re.compile("l|size|side|latticesize"),
    "run": re.compile("(run|chain|replica|seed|walker|rank|trial)(id)?"),
    "field": re.compile("h|field|externalfield|magneticfield"),
    "time": re.compile("t"),  # or the temperature
    "step": STEP,
}


class Break(NamedTuple):
    """A header that comes again, or a remark that names a β, above this row."""

    row: int
    beta: float | None


class LogTable(NamedTuple):
    measured: dict[MeasuredColumn, Floats]
    labels: dict[str, Floats]
    breaks: list[Break]
    warnings: list[str]
    other_titles: list[tuple[str, str | None]]  # of what is not measured, with any key in `labels`


class _Layout(NamedTuple):
    line: int  # the header's
    end: int
    titles: list[str]  # one for each cell of a row
    delimiter: str


def read_table(text: str) -> LogTable | None:
    """None if no header names an energy or a magnetisation."""
    if (layout := _layout(text)) is None:
        return None
    measured = measured_columns(layout.titles)
    places = {column.place for column in measured}
    labels: dict[str, int] = {}
    for place, title in enumerate(layout.titles):
        name = squashed(re.sub(r"[([].*[])]", "", title))
        role = next((role for role, pattern in _LABELS.items() if pattern.fullmatch(name)), None)
        if role and place not in places:
            labels.setdefault(role, place)
    reader = _Reader(layout, [column.place for column in measured], list(labels.values()))
    columns = reader.read(text).T

    filled = [at for at in range(len(measured)) if not np.isnan(columns[at]).all()]
    if len(filled) > 1:  # an ε that never changes is a setting, and no energy
        constant = np.ptp(np.nan_to_num(columns), axis=1) == 0
        settings = [re.fullmatch(EPSILON, squashed(column.title)) for column in measured]
        filled = [at for at in filled if not (constant[at] and settings[at])]
    whole = ~np.isnan(columns[filled]).any(axis=0)
    if not filled or not whole.any():
        raise fault(None, f"rows of numbers under the header in line {layout.line}")
    warnings = []
    if reader.remarks:
        lines = counted(len(reader.remarks), "line")
        warnings.append(
            f"{lines} of other text had to be left out, first line {reader.remarks[0]}."
        )
    if not whole.all():
        warnings.append(f"{counted(int((~whole).sum()), 'row')} with no value had to be left out.")
    named = dict(zip(labels, columns[len(measured) :], strict=True))
    used = {measured[at].place for at in filled}
    roles = {place: role for role, place in labels.items()}
    others = [(title, roles.get(at)) for at, title in enumerate(layout.titles) if at not in used]
    kept_above = np.append(0, np.cumsum(whole))
    return LogTable(
        {measured[at]: columns[at][whole] for at in filled},
        {role: each[whole] for role, each in named.items() if np.isfinite(each[whole]).all()},
        [Break(int(kept_above[row]), beta) for row, beta in reader.breaks],
        warnings,
        [(title, role) for title, role in others if title.strip()],
    )


def _layout(text: str) -> _Layout | None:
    """The last line above the numbers whose titles fit them, and name something measured."""
    headers: list[tuple[int, int, str]] = []
    head = text + "\n" if len(text) <= HEAD else text[:HEAD]  # half a line would pass for a row
    lines = enumerate(_LINE.finditer(head), 1)
    for place, found in lines:
        line = found[0][:-1]
        if not _has_numbers(line):
            if any(map(measured_columns, _titles(line))):
                headers.append((place, found.end(), line))
        elif headers:
            later = (each[0][:-1] for _, each in islice(lines, _SAMPLED_ROWS))
            rows = [line, *filter(_has_numbers, later)]
            for at, end, header in reversed(headers):
                if fitted := _fitted(header, rows):
                    return _Layout(at, end, *fitted)
            if _COMMENT.match(headers[-1][2]):  # it may be no header, but a sentence
                return None
            raise fault(place, f"a number for each title in line {headers[-1][0]}", line)
    if not headers or _ASSIGNMENT.search(headers[-1][2]):
        return None
    at, end, header = headers[-1]
    return _Layout(at, end, next(filter(measured_columns, _titles(header))), ",")


def _has_numbers(line: str) -> bool:
    """Whether it is a row of the table. A first cell may be the row's name."""
    words = re.findall(r"""[^\s,;|"']+""", line)
    numbers = [number(word) is not None for word in words]
    remark = _COMMENT.match(line) or re.search(r"=|[^\W\d]:", line)
    return not remark and any(numbers) and (numbers[0] or all(numbers[1:]) or sum(numbers) > 1)


def _titles(header: str) -> Iterator[list[str]]:
    """Each way to split a header, which need not have the delimiter of its rows."""
    if found := _COMMENT.match(header):
        header = header[found.end() :]
    bars_hidden = re.sub(r"\|(\w[\w/]*)\|", r"abs(\1)", header)
    for delimiter in _DELIMITERS[:-1]:
        if delimiter in bars_hidden:
            with suppress(csv.Error):
                yield split(bars_hidden if delimiter == "|" else header, delimiter)
    units_joined = re.sub(r"\s+(?=[([/])|(?<=/)\s+", "\0", header)
    yield [title.replace("\0", " ") for title in split(units_joined, "")]
    yield re.split(r"\s{2,}", header.strip())


def _fitted(header: str, rows: Sequence[str]) -> tuple[list[str], str] | None:
    """Titles and a delimiter with which these rows have numbers in the measured columns."""
    for spare in (0, 1):  # R leaves the column of row names without a title
        for titles in filter(measured_columns, _titles(header)):
            titles = [""] * spare + titles
            places = [column.place for column in measured_columns(titles)]
            for delimiter in _DELIMITERS:
                with suppress(csv.Error):
                    table = [split(row, delimiter) for row in rows]
                    readable = [
                        _are_numbers(cells[at : at + 1]) for cells in table for at in places
                    ]
                    widths = [len(cells) for cells in table]
                    width = max(widths, key=widths.count)
                    ends_blank = width < len(titles) and delimiter and delimiter in header
                    ends_blank = ends_blank and rows[0].count(delimiter) == len(titles) - 1
                    if (width == len(titles) or ends_blank) and np.mean(readable) > 0.5:
                        return titles, delimiter
    return None


def _are_numbers(cells: Sequence[str]) -> bool:
    return all(number(cell) is not None or cell.lower() in _MISSING for cell in cells)


class _Reader:
    """NumPy parses each piece of the text, unless it has more in it than plain numbers."""

    def __init__(self, layout: _Layout, measured: list[int], labels: list[int]) -> None:
        self._layout, self._measured, self._labels = layout, measured, labels
        self._count = 0
        self.remarks: list[int] = []
        self.breaks: list[Break] = []

    def read(self, text: str) -> Floats:
        start, line = self._layout.end, self._layout.line + 1
        blocks = [np.zeros((0, len(self._measured) + len(self._labels)))]
        while start < len(text):
            end = text.find("\n", start + _PIECE) + 1 or len(text)
            lines = text[start:end].removesuffix("\n").split("\n")
            block = self._in_bulk(lines) if text[start:end].strip() else None
            blocks.append(self._by_row(lines, line, end == len(text)) if block is None else block)
            start, line, self._count = end, line + len(lines), self._count + len(blocks[-1])
        return np.concatenate(blocks)

    def _in_bulk(self, lines: list[str]) -> Floats | None:
        try:
            block = np.loadtxt(
                lines, comments=None, delimiter=self._layout.delimiter or None, ndmin=2
            )
        except ValueError:
            return None
        plain = block.shape[1] == len(self._layout.titles) and not (np.abs(block) > 1e30).any()
        return block[:, self._measured + self._labels] if plain else None

    def _by_row(self, lines: list[str], first: int, is_last: bool) -> Floats:
        values, width = array("d"), len(self._measured) + len(self._labels)
        for place, line in enumerate(lines, first):
            if not line.strip(' \t,;"'):
                continue
            row = None if _COMMENT.match(line) else self._row(line)
            if row is not None:
                values.extend(row)
            elif (beta := beta_in(line)) or self._is_the_header(line):
                self.breaks.append(Break(self._count + len(values) // width, beta))
            elif _COMMENT.match(line) or not line.strip("-=+|: "):
                continue
            elif self._is_a_remark(line) or (is_last and place == first + len(lines) - 1):
                self.remarks.append(place)  # a run that was stopped may end in half a row
            else:
                raise fault(place, f"a row like those under the header, {self._wanted()}", line)
        return np.frombuffer(values).reshape(-1, width)

    def _row(self, line: str) -> list[float] | None:
        titles, delimiter = self._layout.titles, self._layout.delimiter
        try:
            cells = split(line.partition(" #")[0], delimiter)
        except csv.Error:
            return None
        if delimiter and line.count(delimiter) >= len(titles) - 1:
            cells += [""] * (len(titles) - len(cells))
        if len(cells) != len(titles) or _FOOTER.match(line):
            return None
        row = []
        for at in self._measured:
            if delimiter == "," and _THOUSANDS.fullmatch(cells[at]):
                raise InputError(
                    f"The comma in {quoted(cells[at])} may mark thousands or decimals. "
                    "Save the numbers without it, or with a decimal point."
                )
            value = math.nan if cells[at].lower() in _MISSING else number(cells[at])
            if value is None or abs(value) > 1e30:
                return None
            row.append(value)
        labels = [number(cells[at]) for at in self._labels]
        return row + [math.nan if label is None else label for label in labels]

    def _is_the_header(self, line: str) -> bool:
        return squashed(line) == squashed("".join(self._layout.titles))

    def _is_a_remark(self, line: str) -> bool:
        return not re.match(r"""[\s"',;|]*[-+−.]?\d""", line)

    def _wanted(self) -> str:
        titles = " and ".join(quoted(self._layout.titles[at]) for at in self._measured)
        return f"with a number for {titles}"
