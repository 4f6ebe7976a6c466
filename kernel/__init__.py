"""The worm process for the Ising model: estimates, exact answers, and the proven bounds.

The names below are the public interface. The modules behind them may change in any release.
"""

from kernel.approximation import Approximation, fpras
from kernel.errors import InputError, TooLargeError
from kernel.estimation import estimate
from kernel.graphs.load import load_graph
from kernel.results import Result
from kernel.stats.intervals import Estimate
from kernel.theory.bounds import Bounds, bounds
from kernel.theory.exact import Exact, exact

__all__ = [
    "Approximation",
    "Bounds",
    "Estimate",
    "Exact",
    "InputError",
    "Result",
    "TooLargeError",
    "bounds",
    "estimate",
    "exact",
    "fpras",
    "load_graph",
]
