"""A cache of compiled functions that cannot go stale.

numba's own looks only at the function's file, though constants and inlined functions from other
files are compiled into it. This one names each entry after all the source that it can reach,
and after the processor, since machines of several kinds may share one home folder.
"""

import contextlib
import hashlib
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.registry import cpu_target

_PACKAGE = Path(__file__).parents[1]
# Parsing would add a tenth of a second to every start. The linter allows only absolute imports.
_IMPORT = re.compile(r"^ *(?:from|import) (kernel[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


class _Source(NamedTuple):
    path: Path
    modified: int
    text: str


def _read_sources() -> dict[str, _Source]:
    sources = {}
    for path in _PACKAGE.rglob("[!.]*.py"):
        parts = "kernel", *path.relative_to(_PACKAGE).with_suffix("").parts
        source = _Source(path, path.stat().st_mtime_ns, path.read_text("utf-8", "replace"))
        sources[".".join(parts).removesuffix(".__init__")] = source
    return sources


_SOURCES = _read_sources()


@cache
def imports(module: str) -> frozenset[str]:
    """The kernel's modules that this one names. One from outside the kernel may name any."""
    if module not in _SOURCES:
        return frozenset(_SOURCES)
    named = set()
    for parent, members in _IMPORT.findall(_SOURCES[module].text):
        named |= {parent, *(f"{parent}.{member}" for member in re.findall(r"\w+", members))}
    return frozenset(named & _SOURCES.keys())


@cache
def _within_reach(module: str) -> tuple[_Source, ...]:
    reached, fresh = set(), {module}
    while fresh:
        reached |= fresh
        fresh = {name for each in fresh for name in imports(each)} - reached
    return tuple(_SOURCES[name] for name in sorted(reached & _SOURCES.keys()))


@cache
def _digest(module: str) -> str:
    text = "\0".join(source.text for source in _within_reach(module))
    return hashlib.sha256(text.encode()).hexdigest()[:16]


@cache
def _processor() -> str:
    """Name the processor that numba compiles for. One model may come with several feature sets."""
    triple, model, features = cpu_target.target_context.codegen().magic_tuple()
    digest = hashlib.sha256(f"{triple} {features}".encode()).hexdigest()[:8]
    return re.sub(r"\W", "_", model) + f"-{digest}"


class _Naming(CompileResultCacheImpl):  # type: ignore[misc]
    def __init__(self, function: Callable[..., Any]) -> None:
        self.digest = _digest(function.__module__)
        super().__init__(function)

    def get_filename_base(self, fullname: str, abiflags: str) -> str:
        return f"{super().get_filename_base(fullname, abiflags)}.{self.digest}.{_processor()}"


class _Cache(FunctionCache):  # type: ignore[misc]
    _impl_class = _Naming

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            loaded = super().load_overload(signature, context)
        except Exception:  # a damaged file can raise anything, and is compiled again
            with contextlib.suppress(OSError):
                self.flush()
            return None
        # Two processes that save at once can leave one's entry under the other's name.
        return loaded if loaded and loaded.signature.args == _arguments(signature) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk costs only the next launch's time
            super().save_overload(signature, compiled)
            module = Path(self._py_func.__code__.co_filename).stem
            for path in Path(self.cache_path).glob(f"{module}.*.nb[ic]"):
                if self._impl.digest not in path.name:
                    path.unlink(missing_ok=True)

    def _index_key(self, signature: Any, codegen: Any) -> Any:
        """A named tuple may come from a module out of reach, and its fields may have moved."""
        return super()._index_key(signature, codegen), _fields(_arguments(signature))


def _arguments(signature: Any) -> tuple[Any, ...]:
    return tuple(getattr(signature, "args", signature))


def _fields(types: Any) -> tuple[Any, ...]:
    return tuple((*getattr(t, "fields", ()), _fields(getattr(t, "types", ()))) for t in types)


def can_be_kept() -> bool:
    try:
        _Cache(can_be_kept)
    except RuntimeError:  # numba found nowhere to write
        return False
    return True


def keep_compiled(dispatcher: Any, function: Callable[..., Any]) -> None:
    """Cache what numba's dispatcher compiles from the function, if that is possible and safe.

    It is not where nothing can be written. Nor is it once a source has changed under a running
    process, which may then hold some of the old code and some of the new.
    """
    with contextlib.suppress(OSError, RuntimeError):
        sources = _within_reach(function.__module__)
        if all(source.path.stat().st_mtime_ns == source.modified for source in sources):
            dispatcher._cache = _Cache(function)
