"""Name a chain in a way that another process can load: by its file, or as a pickled function."""

import functools
import inspect
import io
import marshal
import os
import pickle
import random
import sys
import threading
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

import cloudpickle
import numpy as np

from kernel.errors import InputError, quoted
from kernel.programs.failures import is_theirs

Chain = Callable[..., Any]

_BETA_NAMES = ("beta", "β", "b", "k")
_registry = threading.Lock()  # cloudpickle has one list of the modules to send whole


@dataclass(frozen=True)
class Program:
    """A chain that has not been run. A `file` without a `pickled` function is read at each load."""

    title: str
    file: str | None
    name: str | None = None
    pickled: bytes | None = field(default=None, repr=False)

    def load(self) -> Chain:
        """Runs its author's code, so only the chain's own process calls this."""
        if self.pickled is not None:
            function: Chain = _Unpickler(io.BytesIO(self.pickled)).load()
            return function
        return _choose(_run_file(Path(self.file or "")), self.name)


def names_a_program(source: object) -> bool:
    """
    >>> names_a_program("mine.py:wolff"), names_a_program("trace.csv")
    (True, False)
    """
    if isinstance(source, str | os.PathLike):
        return _split(os.fspath(source))[0].lower().endswith(".py")
    return callable(source) or isinstance(source, Program | Iterator)


def find_program(source: object) -> Program:
    """From ``FILE.py``, ``FILE.py:NAME`` or a function. None of its code is run."""
    if isinstance(source, Program):
        return source
    if isinstance(source, str | os.PathLike):
        file, name = _split(os.fspath(source))
        try:
            Path(file).open("rb").close()
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", error)
            raise InputError(f"Cannot read {quoted(file)}: {reason}.") from None
        title = Path(file).name + (f":{name}" if name else "")
        return Program(title, str(Path(file).absolute()), name)
    if isinstance(source, Iterator):
        raise InputError(
            "Give the function itself, as chain, and not the result of chain(graph, beta)."
        )
    if not callable(source):
        raise InputError(f"A chain is a generator function or a .py file, not {quoted(source)}.")
    inner = inspect.unwrap(source.func if isinstance(source, functools.partial) else source)
    title = getattr(inner, "__name__", type(inner).__name__)
    home = getattr(getattr(inner, "__code__", None), "co_filename", None)
    return Program(title, home, pickled=_pickled(source, getattr(inner, "__module__", ""), title))


def _split(text: str) -> tuple[str, str | None]:
    file, _, name = text.rpartition(":")
    return (file, name or None) if file.lower().endswith(".py") else (text, None)


def _run_file(path: Path) -> types.ModuleType:
    """From its text, since Python's cache of bytecode misses an edit made within a second."""
    sys.path.insert(0, str(path.parent))
    sys.argv = [str(path)]
    if path.with_name("kernel.py").exists():  # theirs, and not ours
        del sys.modules["kernel"]
    taken = path.stem in sys.modules or path.stem in sys.stdlib_module_names
    module = types.ModuleType(f"your_{path.stem}" if taken else path.stem)
    module.__file__ = str(path)
    sys.modules[module.__name__] = module
    exec(compile(path.read_bytes(), str(path), "exec", dont_inherit=True), vars(module))
    return module


def _choose(module: types.ModuleType, name: str | None) -> Chain:
    generators = {
        key: value
        for key, value in vars(module).items()
        if inspect.isfunction(value) and inspect.isgeneratorfunction(inspect.unwrap(value))
    }
    own = {value: key for key, value in generators.items() if value.__module__ == module.__name__}
    if name is not None:
        chosen: Chain | None = getattr(module, name, None)
        if callable(chosen):
            return chosen
        others = f" Its generator functions are {', '.join(own.values())}." if own else ""
        raise InputError(f"it has no function {quoted(name)}.{others}")
    found = own or {value: key for key, value in generators.items() if _takes_beta(value)}
    # A helper may be a generator too, such as one of a site's neighbours.
    likely = list(filter(_takes_beta, found)) if len(found) > 1 else list(found)
    if len(likely) == 1:
        return likely[0]
    if not found:
        raise InputError(
            "it has no generator function. A chain is def chain(graph, beta), with a yield "
            "of its state after each step or sweep."
        )
    example = f"{Path(module.__file__ or '').name}:{found[(likely or list(found))[0]]}"
    raise InputError(
        f"it has several generator functions: {', '.join(found.values())}. Name one, as {example}."
    )


def _takes_beta(function: Chain) -> bool:
    names = list(inspect.signature(function).parameters)
    return len(names) > 1 and names[1].lower() in _BETA_NAMES and names[0] != "a"


def _global_generators() -> tuple[object, ...]:
    return random.getstate.__self__, np.random.get_state.__self__  # type: ignore[attr-defined]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> object:
        if isinstance(value, types.CodeType):  # cloudpickle may drop the name of its file
            return marshal.loads, (marshal.dumps(value),)
        return super().reducer_override(value)

    def persistent_id(self, value: object) -> int | None:
        """`from random import random` holds the global generator. A copy would ignore the seed."""
        return next((i for i, known in enumerate(_global_generators()) if value is known), None)


class _Unpickler(pickle.Unpickler):
    def persistent_load(self, place: int) -> object:
        return _global_generators()[place]


def _pickled(function: Chain, home: str, title: str) -> bytes:
    """With what it uses of its own module, since importing a script again would run it again."""

    def dump() -> bytes:
        _Pickler(stream := io.BytesIO()).dump(function)
        return stream.getvalue()

    with _registry:
        with suppress(Exception), _sent_whole(home):
            return dump()
        try:
            return dump()
        except Exception as error:  # pickling runs any object's own code
            raise InputError(
                f"{title} cannot be sent to a process of its own: {quoted(error, 200)}. Make that "
                "object inside the function, or put the chain in a file and give its path."
            ) from None


@contextmanager
def _sent_whole(home: str) -> Iterator[None]:
    """The module `home`, and any other of the user's that an import would not find."""
    already = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, types.ModuleType)
        and vars(module).get("__name__") == name
        and name not in already
        and (name == home or "." not in name)
        and is_theirs(vars(module).get("__file__") or "<frozen>")
        and (name == home or (name != "kernel" and not PathFinder.find_spec(name)))
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
