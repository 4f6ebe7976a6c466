"""Read a sweep's file back, as we wrote it or as an editor or a spreadsheet saved it again."""

import csv
import io
import json
import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from kernel.errors import InputError
from kernel.graphs.files.source import Source
from kernel.graphs.graph import Limits
from kernel.sweeps import table
from kernel.sweeps.digest import Digest
from kernel.sweeps.plan import DIGEST, Plan, Row
from kernel.sweeps.saved_line import DamagedCellError, SavedLine, is_off_its_band
from kernel.text.inputs import seed_or_fresh
from kernel.theory.observables import OBSERVABLES

_ADVICE = "It was left as it is; choose another output file."
_FIRST_COLUMNS = {"point", "graph", "n", "m", "max_degree", "beta"}
_DELIMITERS = ",;\t|"
_HEAD_BYTES = 2**16
_MOST_TITLE_LINES, _MOST_LINES_NAMED = 20, 10

NumberedLines = list[tuple[int, list[str]]]


@dataclass
class Contents:
    """What a sweep's file holds: its points, and whatever a user has written around them.

    `notes` has the cells of a user's own columns, by point. `lines` has each line's bytes, by
    point; a user's own lines are numbered after the last point.
    """

    plan: Plan
    settings: dict[str, Any]
    columns: list[str]
    own_columns: list[str] = field(default_factory=list)
    title: bytes = b""
    rows: dict[int, Row] = field(default_factory=dict)
    notes: dict[int, list[str]] = field(default_factory=dict)
    lines: dict[int, bytes] = field(default_factory=dict)
    too_rounded: set[int] = field(default_factory=set)

    def put(self, row: Row) -> None:
        point, cells = row["point"], table.cells_of(row, self.plan, self.settings)
        notes = self.notes.get(point) or [""] * len(self.own_columns)
        self.rows[point] = row
        self.lines[point] = table.line([*map(cells.get, self.columns), *notes])

    def leave_open(self, point: int) -> None:
        """Keep only the point's number and its notes, until it has been measured again."""
        self.rows.pop(point, None)
        blanks = [""] * (len(self.columns) - 1)
        self.lines[point] = table.line([point, *blanks, *self.notes[point]])

    def data(self) -> bytes:
        """Return the whole file, as we write it."""
        header = table.line([*self.columns, *self.own_columns])
        return b"".join((self.title, header, *self.lines.values()))


def read_saved(path: Path, plan: Plan, seed: int | None) -> tuple[Contents, int | None]:
    """Return the file's contents, and how many of its bytes are as we would write them.

    The count is None if another program has saved it, so that lines cannot simply be appended.
    Without a `seed` it takes the file's, or a fresh one.
    """
    empty = Contents(plan, plan.settings(seed_or_fresh(seed)), table.columns(plan, _usual()))
    with path.open("rb") as file:
        data = file.read(_HEAD_BYTES)
        if empty.data().startswith(data):
            return empty, len(data)
        if b"max_degree" not in data.replace(b"\0", b"").lower():  # it may be huge
            raise _foreign(path)
        data += file.read()
    reader = _Reader(path, plan, seed)
    title, header, lines = reader.split(data)
    if lines and not ends_a_line(data) and reader.is_cut_short(header, lines[-1][1]):
        lines.pop()
    contents = reader.read(title, header, lines)
    is_ours = data.startswith(ours := contents.data()) and b"\n" not in data[len(ours) :]
    if is_ours and not any(map(is_off_its_band, contents.rows.values())):
        contents.too_rounded.clear()
        return contents, len(ours)
    for point in contents.too_rounded:
        contents.leave_open(point)
    return contents, None


def ends_a_line(data: bytes) -> bool:
    return data.removesuffix(b"\0").endswith((b"\n", b"\r"))


class _Reader:
    """It refuses a file that does not fit the plan, and says why."""

    def __init__(self, path: Path, plan: Plan, seed: int | None) -> None:
        self._path, self._plan, self._seed = path, plan, seed

    def split(self, data: bytes) -> tuple[bytes, list[str], NumberedLines]:
        """Return whatever stands above the header, the header, and the lines below it."""
        try:
            text = Source("", data, Limits(file_bytes=len(data))).text
        except InputError as error:
            raise InputError(f"Cannot read {self._path}. {error} {_ADVICE}") from None
        with suppress(csv.Error):
            for delimiter in _DELIMITERS:
                reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
                title = b""
                for cells in islice(reader, _MOST_TITLE_LINES):
                    if {_name(cell) for cell in cells} >= _FIRST_COLUMNS:
                        lines = [
                            (reader.line_num, line) for line in reader if any(map(_name, line))
                        ]
                        return title, cells, [each for each in lines if each[1] != cells]
                    if any(cells) and not cells[0].startswith("sep="):
                        title += table.line(cells)
        raise _foreign(self._path)

    def is_cut_short(self, header: list[str], cells: list[str]) -> bool:
        """Return whether a line with no end is part of a point's, as a kill would leave it.

        Otherwise an editor has left off the end of a whole line, or of the user's own remark.
        """
        record = dict(zip(map(_name, header), cells, strict=False))
        if not record.get("point", "").isdecimal():
            return False
        if record.get("format", "").strip() not in table.FORMATS:
            return "format" not in record or any(
                each.startswith(record["format"]) for each in table.FORMATS
            )
        try:
            if DIGEST in map(_name, header):
                Digest(record.get(DIGEST, ""))
        except ValueError:
            return True
        return False

    def read(self, title: bytes, header: list[str], lines: NumberedLines) -> Contents:
        plan, names = self._plan, list(map(_name, header))
        # A file that is older than an observable goes on without it.
        usual = (name for name in _usual() if name in (*names, "chi", "energy"))
        columns = table.columns(plan, usual)
        ours = {name: names.index(name) for name in columns if name in names}
        width = max([len(header), *(len(cells) for _, cells in lines)])
        header, *padded = (c + [""] * (width - len(c)) for c in (header, *(c for _, c in lines)))
        records = [{name: cells[at].strip() for name, at in ours.items()} for cells in padded]
        settings = self._settings(records)
        if missing := [name for name in columns if name not in ours]:
            raise InputError(f"{self._path} has lost its column {missing[0]}. {_ADVICE}")
        theirs = [
            place
            for place in range(width)
            if place not in ours.values() and not _is_filler(header[place], place, padded)
        ]
        contents = Contents(plan, settings, columns, [header[place] for place in theirs], title)
        damaged: dict[int, DamagedCellError] = {}
        for (number, _), cells, record in zip(lines, padded, records, strict=True):
            notes = [cells[place] for place in theirs]
            point, *measured = record.values()
            if point.isdecimal() and int(point) < len(plan.points) and not any(measured):
                contents.notes[int(point)] = notes
                contents.leave_open(int(point))
                continue
            if not (point.isdecimal() or record["settings"] or record["format"]):
                contents.lines[len(plan.points) + number] = table.line([*record.values(), *notes])
                continue
            try:
                line = SavedLine(record, plan)
                if not line.fits(settings):
                    raise self._other_settings(f"on line {number}")
                contents.notes[line.point.number] = notes
                contents.put(row := line.row(settings["seed"]))
                if line.is_too_rounded(row):
                    contents.too_rounded.add(line.point.number)
            except DamagedCellError as error:
                damaged[number] = error
        if damaged:
            raise self._damage(damaged)
        return contents

    def _settings(self, records: list[dict[str, str]]) -> dict[str, Any]:
        """Return the plan's settings, once those of the file's first whole line agree with them."""
        for record in records:
            mark = record.get("format", "")
            if re.fullmatch(rf"{table.MARK}\d+", mark) and mark not in table.FORMATS:
                raise InputError(f"{self._path} is from another version of this program. {_ADVICE}")
            try:
                saved = json.loads(record["settings"])
                seed = int(saved["seed"]) if self._seed is None else self._seed
                before = dict.fromkeys(saved.keys())
            except (ValueError, LookupError, TypeError, AttributeError):
                continue
            if ("mixing" in saved) != self._plan.mixing:
                raise self._other_settings(f"with{'out' * self._plan.mixing} --mixing")
            wanted = self._plan.settings(seed)
            differences = [
                f"other {name}"
                if name in ("graphs", "pairs")
                else f"{name.replace('_', '-')} {_shown(saved.get(name))} there, {_shown(now)} here"
                for name, now in (before | wanted).items()
                if saved.get(name) != now
            ]
            if differences:
                raise self._other_settings("; ".join(differences))
            return wanted
        return self._plan.settings(seed_or_fresh(self._seed))

    def _other_settings(self, which: str) -> InputError:
        return InputError(f"{self._path} was made with other settings ({which}). {_ADVICE}")

    def _damage(self, damaged: dict[int, DamagedCellError]) -> InputError:
        (first, cause), *others = damaged.items()
        more = ", ".join(str(number) for number, _ in others[:_MOST_LINES_NAMED])
        more += ", …" * (len(others) > _MOST_LINES_NAMED)
        also = "So is line" if len(others) == 1 else "So are lines"
        advice = f"{also} {more}. Mend or delete them" if others else "Mend or delete it"
        return InputError(
            f"Line {first} of {self._path} is damaged: {cause}. {advice} to resume the sweep."
        )


def _usual() -> list[str]:
    return [name for name, each in OBSERVABLES.items() if not each.on_request]


def _name(title: str) -> str:
    return title.strip().lower()


def _is_filler(title: str, place: int, lines: list[list[str]]) -> bool:
    """Return whether a column has no title and is empty, or holds pandas' or R's row numbers."""
    untitled = re.fullmatch(r"(unnamed: [\d.]+)?", _name(title))
    numbering = r"\d*" if place == 0 or title.strip() else ""
    return bool(untitled) and all(re.fullmatch(numbering, line[place].strip()) for line in lines)


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a file that a sweep wrote. {_ADVICE}")


def _shown(setting: object) -> str:
    if isinstance(setting, list):
        return ",".join(map(str, setting))
    return "not given" if setting is None else str(setting)
