"""Write a file without harming what is there, or what a command was given to read."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from kernel.errors import InputError, quoted


def same_file(one: str | os.PathLike[str], other: str | os.PathLike[str]) -> bool:
    """Return whether two paths lead to one ordinary file, or will once it has been made."""
    try:
        return Path(one).samefile(other) and Path(one).is_file()
    except OSError:
        return len({os.path.normcase(os.path.realpath(path)) for path in (one, other)}) == 1


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a draft that takes the file's place, and its permissions, only once it is whole."""
    if path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    # Right beside the file, since on Windows a draft keeps the permissions of its first folder.
    draft = target.with_name(f".worm-{secrets.token_hex(4)}.part")
    try:
        with draft.open("xb") as file:
            with suppress(OSError):  # there is no such file yet, or the disk keeps no permissions
                shutil.copymode(target, draft)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def explaining_failure(path: Path) -> Iterator[None]:
    """Turn the system's refusal to write a file into an `InputError` that names it."""
    try:
        yield
    except OSError as error:
        raise InputError(f"Cannot write {quoted(path, 200)}: {error.strerror}.") from None
