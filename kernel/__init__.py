"""The worm process for the Ising model: estimates, exact answers, and the proven bounds.

The names below are the public interface. The modules behind them may change in any release.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from kernel.errors import InputError, TooLargeError
from kernel.former_names import answer_to_former_names
from kernel.text.spelling import spell_on_narrow_streams
from kernel.text.wording import for_python

# These import numba, which `worm --help` must not wait for. So each is loaded when first used.
_HOMES = {
    "Approximation": "kernel.runs.fpras",
    "Bounds": "kernel.theory.bounds",
    "Checked": "kernel.checking.verdicts",
    "Estimate": "kernel.stats.intervals",
    "Exact": "kernel.theory.exact",
    "Mixing": "kernel.relaxation.mixing",
    "Result": "kernel.runs.results",
    "SweepResult": "kernel.sweeps.result",
    "bounds": "kernel.theory.bounds",
    "check": "kernel.checking.anything",
    "estimate": "kernel.runs.estimation",
    "exact": "kernel.theory.exact",
    "fpras": "kernel.runs.fpras",
    "load_graph": "kernel.graphs.load",
    "mixing": "kernel.relaxation.mixing",
    "sweep": "kernel.sweeps.result",
}

if TYPE_CHECKING:
    from kernel.checking.anything import check
    from kernel.checking.verdicts import Checked
    from kernel.graphs.load import load_graph
    from kernel.relaxation.mixing import Mixing, mixing
    from kernel.runs.estimation import estimate
    from kernel.runs.fpras import Approximation, fpras
    from kernel.runs.results import Result
    from kernel.stats.intervals import Estimate
    from kernel.sweeps.result import SweepResult, sweep
    from kernel.theory.bounds import Bounds, bounds
    from kernel.theory.exact import Exact, exact
else:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = getattr(import_module(_HOMES[name]), name)
        return globals().setdefault(name, value if isinstance(value, type) else for_python(value))

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


__all__ = [
    "Approximation",
    "Bounds",
    "Checked",
    "Estimate",
    "Exact",
    "InputError",
    "Mixing",
    "Result",
    "SweepResult",
    "TooLargeError",
    "bounds",
    "check",
    "estimate",
    "exact",
    "fpras",
    "load_graph",
    "mixing",
    "sweep",
]

spell_on_narrow_streams()
answer_to_former_names()
