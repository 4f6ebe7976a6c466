"""The chains that the server's owner has named, in a command or a call.

A link can only choose among these, by a name that is never used as a path.
"""

import secrets
from dataclasses import dataclass, field
from pathlib import Path

from explorer.choices.settings import OwnChain
from kernel.programs import find_program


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


def last_saved(file: str | None) -> tuple[int, ...] | None:
    """It differs after each save. None while a file is missing, as it may be during a save."""
    try:
        found = Path(file).stat() if file else None
    except OSError:
        return None
    return (found.st_mtime_ns, found.st_size, found.st_ino) if found else ()
