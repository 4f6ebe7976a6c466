"""The file that keeps each point as it finishes, and that a later run resumes from."""

import os
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from kernel.errors import InputError
from kernel.machine.files import explaining_failure, replacing
from kernel.sweeps.plan import Plan, Row
from kernel.sweeps.saved import ends_a_line, read_saved
from kernel.text.display import counted

Stamp = tuple[int, int, int]

_SAVING_SECONDS = 2.0  # the longest pause in an editor's save for which a finished sweep waits


class _EditorsFile:
    """The file as another program last saved it, held open even once we have replaced it.

    That program may still be writing, and the rest of its save would then reach no name.
    """

    def __init__(self, path: Path, stack: ExitStack) -> None:
        self._file = stack.enter_context(path.open("rb", buffering=0))
        self.read()

    def read(self) -> bytes:
        self._stamp, self._seen = _stamp(os.fstat(self._file.fileno())), time.monotonic()
        self._file.seek(0)
        self._is_whole = ends_a_line(data := self._file.read())
        return data

    def has_changed(self, wait: bool = False) -> bool:
        """With `wait`, a save that stopped in the middle of a line is given time to go on."""
        while _stamp(os.fstat(self._file.fileno())) == self._stamp:
            if not wait or self._is_whole or time.monotonic() > self._seen + _SAVING_SECONDS:
                return False
            time.sleep(0.05)
        return True


class Journal:
    """A sweep's points, kept in a file that other programs may open and save meanwhile.

    A point is appended if the file is as we left it. Otherwise the file is read again, and replaced
    by one with the user's edits and all the points. While that fails, a spare file has the points.
    """

    def __init__(self, path: Path, plan: Plan, seed: int | None, stack: ExitStack) -> None:
        self._path, self._plan = path, plan
        self._lock, self._held = stack.enter_context(ExitStack()), stack.enter_context(ExitStack())
        self._editors: _EditorsFile | None = None
        self._written: Stamp | None = None  # of the file, when we last wrote to it
        self._stamp: Stamp | None = None  # of the file, while lines can be appended to it
        self._spare = path.with_name(f"{path.stem[:100]}.rescued-{secrets.token_hex(2)}.csv")
        self._trouble, self._added = "", False
        self._read(seed)
        self.seed: int = self._contents.settings["seed"]
        self.too_rounded = self._contents.too_rounded
        self.rows = dict(self._contents.rows)
        if len(self.rows) < len(plan.points):
            path.open("ab").close()  # so that it is refused now, if it cannot be written

    def add(self, row: Row) -> None:
        point = row["point"]
        is_new, self._added = point not in self._contents.lines, True
        self.rows[point] = row
        self._contents.put(row)
        with suppress(OSError):
            if is_new and not self._save_went_on() and self._append(self._contents.lines[point]):
                return
        self._rewrite()

    def finish(self) -> str:
        """Put back what an editor has dropped, and order the lines. Returns any warning."""
        numbers, intact = list(self._contents.lines), self._is_as_we_left_it()
        if self._added and not intact:
            self._rewrite()
        elif intact and len(self.rows) == len(self._plan.points) and numbers != sorted(numbers):
            with suppress(OSError, InputError):  # every point is saved, and order is a nicety
                self._replace()
        while self._save_went_on(wait=True):
            self._rewrite()
        return self._trouble and (
            f"{self._trouble} So the points are saved in {self._spare} instead. Put that file in "
            "its place, or give it to --output."
        )

    def _read(self, seed: int | None) -> None:
        self._take_lock()
        stamp = _stamp(self._path.stat())
        self._contents, ours = read_saved(self._path, self._plan, seed)
        self._stamp, self._end = None if ours is None else stamp, ours or 0
        self._owed = self._contents.data()[self._end :]  # the header, in a new file

    def _is_as_we_left_it(self) -> bool:
        with suppress(OSError):
            return _stamp(self._path.stat()) == self._stamp
        return False

    def _save_went_on(self, wait: bool = False) -> bool:
        return self._editors is not None and self._editors.has_changed(wait)

    def _follow_editor(self) -> None:
        """Hold the latest save open, or put back at the path one that went on after we read it."""
        editors, self._editors = self._editors, None
        if self._path.exists() and _stamp(self._path.stat()) == self._written:
            if editors and editors.has_changed():
                self._use_spare(f"{self._path} was being saved by another program.")
                with replacing(self._path) as file:
                    self._end = file.write(editors.read())
                self._note_writing(self._path.stat().st_ino)
            self._editors = editors
        elif self._path.exists() and sys.platform != "win32":  # which replaces no open file
            self._held.close()
            self._editors = _EditorsFile(self._path, self._held)

    def _use_spare(self, trouble: str) -> None:
        self._stamp, self._trouble = None, trouble
        with explaining_failure(self._path), replacing(self._spare) as file:
            file.write(self._contents.data())

    def _append(self, line: bytes) -> bool:
        stamp, self._stamp = self._stamp, None
        with self._path.open("ab") as file:
            if _stamp(os.fstat(file.fileno())) != stamp or stamp is None:
                return False
            file.truncate(self._end)  # drops a line that a kill cut short
            self._end += file.write(self._owed + line)
            file.flush()
            os.fsync(file.fileno())
        self._note_writing(stamp[0])
        return True

    def _rewrite(self) -> None:
        try:
            with explaining_failure(self._path):
                self._follow_editor()
                self._read(self.seed)
                for point, row in self.rows.items():
                    if point not in self._contents.rows:  # the file's own line may hold an edit
                        self._contents.put(row)
                self._replace()
        except InputError as error:
            self._use_spare(str(error))
        else:
            if self._trouble:
                self._spare.unlink(missing_ok=True)
            self._trouble = ""

    def _replace(self) -> None:
        """Replace the file in one move, so that a kill now loses nothing."""
        self._contents.lines = dict(sorted(self._contents.lines.items()))
        with replacing(self._path) as file:
            self._end = file.write(self._contents.data())
        self._take_lock()
        self._note_writing(self._path.stat().st_ino)

    def _note_writing(self, inode: int) -> None:
        """Note the size that we meant, so that an editor's save at this very moment is noticed."""
        self._stamp, self._owed = (inode, self._end, self._path.stat().st_mtime_ns), b""
        self._written = self._stamp

    def _take_lock(self) -> None:
        """Lock whichever file is at the path now. A kill leaves no lock behind."""
        self._lock.close()
        try:
            file = self._lock.enter_context(self._path.open("ab"))
        except OSError:  # a finished sweep can still be read
            if not self._path.exists():
                raise
            return
        if sys.platform == "win32":  # where an open file could be neither saved nor replaced
            self._lock.close()
            return
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"Another sweep is writing to {self._path}.") from None
        except OSError:  # some network file systems have no locks
            return


@contextmanager
def open_journal(
    path: Path, plan: Plan, seed: int | None, warn: Callable[[str], object] = lambda _warning: None
) -> Iterator[Journal]:
    """Without a `seed` it takes the file's, or a fresh one. It writes only once the file fits."""
    with ExitStack() as stack:
        with explaining_failure(path):
            existed = path.exists()
            if existed and not path.is_file():
                raise InputError(f"{path} is not an ordinary file, so a sweep cannot be saved.")
            journal = Journal(path, plan, seed, stack)
        if journal.too_rounded:
            warn(
                f"Rounding in {path} has spoiled the errors of "
                f"{counted(len(journal.too_rounded), 'point')}, which will be measured again."
            )
        try:
            yield journal
        finally:
            if warning := journal.finish():
                warn(warning)
            if not existed and path.is_file() and not path.stat().st_size:
                path.unlink()


def _stamp(status: os.stat_result) -> Stamp:
    return status.st_ino, status.st_size, status.st_mtime_ns
