"""A pickle names each class by its module, so a released module that has moved still answers."""

import sys
from importlib import import_module
from types import ModuleType

_MOVED = {
    "kernel.approximation": "kernel.runs.fpras",
    "kernel.checking.check": "kernel.checking.traces.check",
    "kernel.checking.reading": "kernel.checking.traces.reading",
    "kernel.checking.start": "kernel.checking.traces.start",
    "kernel.estimation": "kernel.runs.estimation",
    "kernel.results": "kernel.runs.results",
}


class _Forwarding(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # tools ask every module for these, which must not load numba
            raise AttributeError(name)
        return getattr(import_module(_MOVED[self.__name__]), name)


def answer_to_former_names() -> None:
    sys.modules.update({name: _Forwarding(name) for name in _MOVED})
