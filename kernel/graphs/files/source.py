"""A file's bytes, unpacked within a limit, and its text in whatever encoding it was saved."""

import codecs
import copy
import gzip
import io
import re
import unicodedata
import zlib
from collections.abc import Iterator
from functools import cached_property
from itertools import chain, islice
from pathlib import PurePath

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Limits
from kernel.machine.memory import require_memory

MAX_NESTING = 100
SEVERAL_GRAPHS = "The file has several graphs, and only the first was read."
_MAX_DEFAULTS = 200  # every edge has to look through them
_PIECE = 2**20
_COPIES = 2  # at the least, of a file that is being read: its bytes and its text
_ZEROS = b"0.,+-eEdD"  # all that a zero is written with
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_FILES: dict[bytes | tuple[bytes, ...], str] = {
    b"PK\x03\x04": "a zip archive; unpack it first",
    b"BZh9": "compressed with bzip2; unpack it first",
    b"\xfd7zXZ": "compressed with xz; unpack it first",
    b"\x1f\x8b": "gzipped twice; unpack it once",
    b"\xd0\xcf\x11\xe0": "an old Excel workbook; save it as .xlsx or CSV",
    b"%PDF": "a PDF",
    b"\x93NUMPY": "a NumPy array; in Python, pass numpy.load(…) as the graph",
    b"MATLAB 5": "a MATLAB workspace; save it as text",
    b"\x89HDF": "HDF5; save it as text",
    b"PAR1": "Parquet; in Python, pass the DataFrame as the graph",
    (
        b"\x80\x04\x95",
        b"\x80\x05\x95",
    ): "a Python pickle, which is never opened, as it can run code",
}
_WINDOWS_1252 = {
    0xDC00 + b: bytes([b]).decode("cp1252", "backslashreplace") for b in range(128, 256)
}
_DECLARED_ENCODING = re.compile(rb"\s*<\?xml[^>]{0,100}encoding\s*=\s*[\"']([\w-]{1,30})")


def fault(line: int | None, expected: str, found: object = None) -> InputError:
    """The error for a broken file: where, what was expected, and what stood there."""
    place = "The file" if line is None else f"Line {line}"
    seen = "" if found is None else f", but found {quoted(found)}"
    return InputError(f"{place}: expected {expected}{seen}.")


def check_nesting(depth: int, line: int | None) -> None:
    if depth > MAX_NESTING:
        raise fault(line, f"nesting within the limit of {MAX_NESTING} levels")


def check_defaults(count: int, line: int | None) -> None:
    if count > _MAX_DEFAULTS:
        raise fault(line, f"defaults for edges within the limit of {_MAX_DEFAULTS} attributes")


def check_bytes(count: int, limits: Limits) -> None:
    if count > limits.file_bytes:
        raise InputError(f"The file, unpacked, is over the limit of {limits.file_bytes >> 20} MiB.")
    require_memory(_COPIES * count, "Reading the file", "Use a smaller one.")


class Source:
    def __init__(self, name: str, data: bytes, limits: Limits) -> None:
        check_bytes(len(data), limits)
        self.limits = limits
        self.warnings: list[str] = []
        self.data = _gunzip(data, limits) if data.startswith(b"\x1f\x8b") else data
        self.suffix = PurePath(name.lower().removesuffix(".gz")).suffix

    @cached_property
    def text(self) -> str:
        """Every line ends in a plain newline, and each accent has one spelling."""
        if self.data.startswith(b"PK\x03") and b".npy" in self.data[:200]:
            raise InputError(
                "The file is a NumPy archive; in Python, pass scipy.sparse.load_npz(…) as the "
                "graph if SciPy saved it, or else one of the arrays in numpy.load(…)."
            )
        for start, what in _OTHER_FILES.items():
            if self.data.startswith(start):
                raise InputError(f"The file is {what}.")
        text = self._decode().lstrip("\ufeff").rstrip("\x1a\0")
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        if (nul := text.find("\0")) >= 0:
            raise fault(text.count("\n", 0, nul) + 1, "text, but this is a binary file")
        if "```" in text:  # copied with its code fence
            text = re.sub(r"^```\w* *$", "", text, flags=re.MULTILINE)
        return text if text.isascii() else unicodedata.normalize("NFC", text).replace("\xa0", " ")

    @cached_property
    def head(self) -> str:
        """Enough of the text to tell its format."""
        return self.text[: 2**16].lstrip()

    def after(self, position: int) -> "Source":
        """The text from there on. Blank lines stand for the rest, so lines keep their numbers."""
        rest = copy.copy(self)
        rest.text = "\n" * (self.line_at(position) - 1) + self.text[position:]
        rest.head = rest.text[: 2**16].lstrip()
        return rest

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def pieces(self, start: int = 0, stop: int | None = None) -> Iterator[str]:
        """Of whole lines, less the last newline, so that the text is never copied at once."""
        text, stop = self.text, len(self.text) if stop is None else stop
        while start < stop:
            end = text.find("\n", start + _PIECE, stop)
            yield (piece := text[start : end if end >= 0 else stop])
            start += len(piece) + 1

    def lines(
        self, start: int = 0, stop: int | None = None, number: int = 1
    ) -> Iterator[tuple[int, str]]:
        """The lines that are not blank, with their numbers. The one at `start` has `number`."""
        for piece in self.pieces(start, stop):
            for line in piece.split("\n"):
                if line and not line.isspace():
                    yield number, line
                number += 1

    def count_lines(self, start: int, stop: int | None = None, nonzero: bool = False) -> int:
        return self.count_words(start, stop, nonzero, joined=b" \t")

    def count_words(
        self, start: int, stop: int | None = None, nonzero: bool = False, joined: bytes = b""
    ) -> int:
        """Quick, so that a file can be held to the limits before it is read."""
        count, last, stop = 0, b" ", len(self.text) if stop is None else stop
        for first in range(start, stop, _PIECE):
            piece = self.text[first : min(first + _PIECE, stop)].encode(errors="replace")
            piece = last + piece.translate(None, joined + _ZEROS * nonzero)
            ink = np.frombuffer(piece, np.uint8) > ord(" ")
            count, last = count + int(np.count_nonzero(ink[1:] > ink[:-1])), piece[-1:]
        return count

    def check_names(self, pattern: str, start: int = 0) -> None:
        """Hold the distinct names that the pattern's groups find to the limit on vertices."""
        most, seen = self.limits.vertices, np.empty(0, np.int64)
        if len(self.text) < 4 * most:
            return
        found = map(re.Match.groups, re.compile(pattern).finditer(self.text, start))
        hashes = map(hash, filter(None, chain.from_iterable(found)))
        while len(more := np.fromiter(islice(hashes, most + 1 - len(seen) + most // 8), np.int64)):
            seen = np.sort(np.concatenate((seen, more)))
            seen = seen[np.append(True, seen[1:] != seen[:-1])]
            self.limits.check(min(len(seen), most + 1), 0)

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    def _decode(self) -> str:
        data = self.data
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        for parity, name in enumerate(("utf-16-be", "utf-16-le")):
            if not encoding and 4 * data[parity:400:2].count(0) > len(data[:400]) > 3:
                encoding = name
        try:
            return data.decode(encoding or "utf-8")
        except UnicodeDecodeError as error:
            if encoding:
                raise InputError(f"The file is broken {encoding} at byte {error.start}.") from None
        if declared := _DECLARED_ENCODING.match(data):
            try:
                return data.decode(declared[1].decode())
            except (LookupError, ValueError):
                pass
        self.warnings.append(
            "The file is not UTF-8, so it was read as Windows-1252. If names look wrong, save it "
            "as UTF-8."
        )
        # Only the bytes that are not UTF-8, so that one stray letter does not garble the rest.
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)


def _gunzip(data: bytes, limits: Limits) -> bytes:
    """Measure it before keeping it, so that an endless archive costs no memory."""
    try:
        size = 0
        with gzip.open(io.BytesIO(data)) as unpacked:
            while piece := unpacked.read(_PIECE):
                check_bytes(size := size + len(piece), limits)
        with gzip.open(io.BytesIO(data)) as unpacked:
            return unpacked.read(size)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"The gzip archive is broken: {error}.") from None
