"""The chains that the server's owner has named, in a command or a call.

A link can only choose among these, by a name that is never used as a path.
"""

import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from explorer.choices.settings import OwnChain
from kernel.programs import find_program

Stamp = tuple[int, int, int]
_IMPORT = re.compile(r"^[ \t]*(?:from +(\w+)|import +(.*))", re.MULTILINE)


@dataclass
class _Offered:
    by_name: dict[str, OwnChain] = field(default_factory=dict)
    to_all: OwnChain | None = None


OFFERED = _Offered()


def offer(source: object, to_all: bool = False) -> OwnChain:
    """None of its code runs yet. Unless it is for all, only those who have its link will see it."""
    program = find_program(source)
    name = program.title if to_all else f"{program.title}~{secrets.token_hex(8)}"
    chain = OFFERED.by_name[name] = OwnChain(name, program)
    if to_all:
        OFFERED.to_all = chain
    return chain


def last_saved(file: str | None) -> tuple[Stamp, ...] | None:
    """It differs after each save of the file, or of a module beside it that it imports.

    None while the file is missing, as it may be during a save.
    """
    stamps: dict[Path, Stamp] = {}
    paths = [Path(file)] if file else []
    for path in paths:
        with suppress(OSError):
            found = path.stat()
            stamps[path] = found.st_mtime_ns, found.st_size, found.st_ino
            beside = (path.with_name(f"{name}.py") for name in _imports(path, stamps[path]))
            paths += [each for each in beside if each not in paths]
    return None if paths and paths[0] not in stamps else tuple(stamps.values())


@lru_cache(64)
def _imports(path: Path, _version: Stamp) -> list[str]:
    """From its text, which need not be valid Python."""
    lines = _IMPORT.findall(path.read_text(encoding="utf-8", errors="replace"))
    return sorted(set(re.findall(r"\w+", " ".join(map(" ".join, lines)))))
