"""What went wrong in somebody's chain, and at which of their lines."""

import linecache
import re
import signal
import site
import sys
import sysconfig
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from kernel.errors import InputError, quoted

TOP_LEVEL = "<module>"
_DUMP = re.compile(r"Timeout \(\d|Fatal Python error|Windows fatal exception")
_DUMPED_FRAME = re.compile(r'  File "(.*)", line (\d+) in (.*?)\r?$', re.MULTILINE)
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U[0-9a-f]{8})")
_CELL = re.compile(r"ipykernel_\d+|<ipython-input-")


class ChainError(InputError):
    """A chain raised, hung, crashed, or yielded what is no state.

    `file`, `line` and `source` say where in its author's code, if that is known. `in_a_run` is
    false if the function could not even be loaded and called. `spins` is the size of a state that
    had the wrong one.
    """

    file: str | None = None
    line: int | None = None
    source: str = ""
    in_a_run: bool = True
    spins: int | None = None


class StackFrame(NamedTuple):
    """One line of a traceback from somebody's chain."""

    file: str
    line: int
    function: str


class Failure(NamedTuple):
    """`what` is a sentence about the chain. The frames run from the outermost inward."""

    what: str
    frames: Sequence[StackFrame] = ()
    in_a_run: bool = True
    spins: int | None = None

    def error(self, title: str, home: str | None) -> ChainError:
        """`home` is the chain's own file, which counts as its author's wherever it lies."""
        error = self._placed(title, home)
        error.in_a_run, error.spins = self.in_a_run, self.spins
        return error

    def _placed(self, title: str, home: str | None) -> ChainError:
        theirs = [frame for frame in self.frames if frame.file == home or is_theirs(frame.file)]
        if not theirs:
            return ChainError(f"{title}: {self.what}")
        file, line, function = theirs[-1]
        linecache.checkcache(file)
        source = linecache.getline(file, line).strip()
        place = f"{'Your cell' if _CELL.search(file) else Path(file).name}, line {line}"
        words = [f"{place}{'' if function == TOP_LEVEL else f', in {function}'}: {self.what}"]
        if source:
            words.append(f"The line is {quoted(source, 120)}.")
        if theirs[0].function == TOP_LEVEL and len(theirs) > 1:
            words.append(f"Line {theirs[0].line} led there, as the file was being loaded.")
        if theirs[0].function == TOP_LEVEL and not source.startswith(("import ", "from ")):
            words.append('If that is a trial run, put it under an if __name__ == "__main__" line.')
        error = ChainError(" ".join(words))
        error.file, error.line, error.source = file, line, source
        return error


def is_theirs(file: str) -> bool:
    """Is this file neither Python's, nor a library's, nor this folder's?"""
    if file.startswith("<"):
        return not file.startswith(("<frozen", "<string>"))
    path = Path(file)
    # Compiled extensions name their frames by paths within their own projects.
    return path.suffix != ".pyx" and not any(map(path.is_relative_to, _libraries()))


@cache
def _libraries() -> list[Path]:
    paths = sysconfig.get_paths()
    folders = [paths["stdlib"], paths["purelib"], paths["platlib"], site.getusersitepackages()]
    folders += [path for path in sys.path if path.endswith(("site-packages", "dist-packages"))]
    return [*map(Path, folders), Path(__file__).parent]


def post_mortem(printed: str, status: int, patience: float) -> Failure:
    """Why a process died, from its exit status and the stacks that faulthandler printed."""
    dumps = list(_DUMP.finditer(printed))
    dump = printed[dumps[-1].start() :] if dumps else ""
    # The chain runs on the first thread, which is listed last.
    stack = _DUMPED_FRAME.findall(re.split("[Tt]hread 0x", dump)[-1])
    frames = [
        StackFrame(_unescaped(file), int(line), _unescaped(name)) for file, line, name in stack
    ]
    if dump.startswith("Timeout"):
        what = (
            f"it ran for {patience:g} s without yielding a state, and was stopped. Does a loop "
            "never end, or is the yield outside it? A long warm-up should yield too."
        )
    elif status < 0:
        what = f"its process crashed ({signal.strsignal(-status) or f'signal {-status}'})."
    else:
        what = f"its process ended abruptly, with status {status}."
    return Failure(what, frames[::-1], all(frame.function != TOP_LEVEL for frame in frames[:-1]))


def _unescaped(text: str) -> str:
    """faulthandler writes ASCII alone. A Windows path may only look as if it held an escape."""
    if Path(text).exists():
        return text
    return _ESCAPE.sub(lambda found: chr(min(int(found[1][1:], 16), sys.maxunicode)), text)
