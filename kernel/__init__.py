"""The worm process for the Ising model: estimates, and the bounds that are proven for it.

The names below are the public interface. The modules behind them may change in any release.
"""

from kernel.errors import InputError
from kernel.estimation import estimate
from kernel.graphs.load import load_graph
from kernel.results import Result
from kernel.stats.intervals import Estimate
from kernel.theory.bounds import Bounds, bounds

__all__ = ["Bounds", "Estimate", "InputError", "Result", "bounds", "estimate", "load_graph"]
