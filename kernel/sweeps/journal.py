"""The file that keeps each point as it finishes, and that a later run resumes from."""

import csv
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

from kernel.errors import InputError
from kernel.sweeps import table
from kernel.sweeps.plan import Plan, Row, measured_on
from kernel.text.inputs import seed_or_fresh
from kernel.theory.observables import OBSERVABLES

_ADVICE = "It was left as it is; choose another output file."


class Journal:
    """Without a `seed` it takes the file's, or a fresh one. It writes only once the file fits."""

    def __init__(self, path: Path, file: BinaryIO, plan: Plan, seed: int | None) -> None:
        self.rows: dict[int, Row] = {}
        self._path, self._file, self._plan = path, file, plan
        self._usual = [name for name, each in OBSERVABLES.items() if not each.on_request]
        self._columns = table.columns(plan, self._usual)
        self._header = table.line(self._columns)
        records, self._whole_bytes = self._read()
        self._settings = self._agree_on_settings(records, seed)
        self.seed: int = self._settings["seed"]
        for number, cells in enumerate(records, 2):
            self._restore(number, cells)

    def add(self, row: Row) -> None:
        line = (b"" if self._whole_bytes else self._header) + self._line(row)
        with _explained(self._path):
            self._file.truncate(self._whole_bytes)  # drops a line that a kill cut short
            written = 0
            while written < len(line):
                written += self._file.write(line[written:])
            os.fsync(self._file.fileno())
        self._whole_bytes += len(line)
        self.rows[row["point"]] = row

    def put_in_order(self) -> None:
        """Replace the file in one move, so that a kill now loses nothing. It closes the journal."""
        if list(self.rows) == sorted(self.rows):
            return
        lines = (self._line(self.rows[number]) for number in sorted(self.rows))
        target = self._path.resolve()
        with _explained(self._path), tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, target.name)
            with draft.open("wb") as file:
                file.writelines((self._header, *lines))
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(target, draft)
            self._file.close()
            draft.replace(target)

    def _line(self, row: Row) -> bytes:
        return table.line(map(table.cells_of(row, self._plan, self._settings).get, self._columns))

    def _read(self) -> tuple[list[dict[str, str]], int]:
        """The cells of each whole line after the header, and where the whole lines end."""
        self._file.seek(0)
        data = self._file.read(len(self._header))
        if len(data) < len(self._header) and self._header.startswith(data):
            return [], 0
        foreign = InputError(f"{self._path} is not a file that a sweep wrote. {_ADVICE}")
        if not data.startswith(table.line(self._columns[:5]).strip()):
            raise foreign
        data += self._file.read()
        whole = data[: data.rfind(b"\n") + 1]
        try:
            header, *lines = csv.reader(whole.decode().split("\n")[:-1])
        except (ValueError, csv.Error):
            raise foreign from None
        records = [dict(zip(header, cells, strict=False)) for cells in lines]
        mark = records[0].get("format", "") if records else ""
        if mark.startswith(table.MARK) and mark not in table.FORMATS:
            raise InputError(f"{self._path} is from another version of this program. {_ADVICE}")
        if mark.startswith(table.MARK) and ("mixing_reliable" in header) != self._plan.mixing:
            raise self._other_settings(f"with{'out' * self._plan.mixing} --mixing")
        # A file that is older than an observable goes on without it.
        self._columns = table.columns(self._plan, (name for name in self._usual if name in header))
        self._header = table.line(self._columns)
        if header != self._columns:
            if not mark.startswith(table.MARK):
                raise foreign
            self._agree_on_settings(records, None)
            raise self._other_settings("other columns")
        return records, len(whole)

    def _agree_on_settings(self, records: list[dict[str, str]], seed: int | None) -> dict[str, Any]:
        if not records:
            return self._plan.settings(seed_or_fresh(seed))
        try:
            saved = json.loads(records[0]["settings"])
            wanted = self._plan.settings(int(saved["seed"]) if seed is None else seed)
        except (ValueError, KeyError, TypeError):
            raise self._damaged(2) from None
        differences = [
            f"other {name}"
            if name in ("graphs", "pairs")
            else f"{name.replace('_', '-')} {_shown(saved.get(name))} there, {_shown(value)} here"
            for name, value in (dict.fromkeys(saved) | wanted).items()
            if saved.get(name) != value
        ]
        if differences:
            raise self._other_settings("; ".join(differences))
        return wanted

    def _restore(self, line_number: int, cells: dict[str, str]) -> None:
        try:
            point = self._plan.points[int(cells["point"])]
            asked = measured_on(self._plan.graphs[point.graph], self._plan.options)
            row, settings = table.row_from(cells, asked), json.loads(cells["settings"])
        except (ValueError, LookupError):
            raise self._damaged(line_number) from None
        if settings != self._settings or row["seed"] != self._plan.seed_of(point, self.seed):
            raise self._other_settings(f"on line {line_number}")
        self.rows[point.number] = row

    def _other_settings(self, which: str) -> InputError:
        return InputError(f"{self._path} was made with other settings ({which}). {_ADVICE}")

    def _damaged(self, line_number: int) -> InputError:
        return InputError(
            f"Line {line_number} of {self._path} is damaged. Delete that line to resume the sweep."
        )


@contextmanager
def open_journal(path: Path, plan: Plan, seed: int | None) -> Iterator[Journal]:
    with _explained(path):
        existed = path.exists()
        if existed and not path.is_file():
            raise InputError(f"{path} is not an ordinary file, so a sweep cannot be saved in it.")
        file = path.open("a+b", buffering=0)
    with file:
        _lock(path, file)
        try:
            yield Journal(path, file, plan, seed)
        finally:
            file.close()
            if not existed and path.is_file() and not path.stat().st_size:
                path.unlink()


def _lock(path: Path, file: BinaryIO) -> None:
    """The system frees the lock when a process dies, so a kill leaves none behind."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"Another sweep is writing to {path}.") from None
    except OSError:  # some network file systems have no locks
        return


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _shown(setting: object) -> str:
    if isinstance(setting, list):
        return ",".join(map(str, setting))
    return "not given" if setting is None else str(setting)
