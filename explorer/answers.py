"""The exact answers for the run on show, which several views draw."""

from collections.abc import Callable
from functools import lru_cache

from explorer.background import Answer
from explorer.snapshot import Snapshot
from kernel.graphs.graph import Graph
from kernel.theory.costs import exact_costs
from kernel.theory.exact import ExactValues, exact_values
from kernel.theory.spectrum import Spectrum, spectrum

_EFFORT = 0.25
_MAX_REMEMBERED_EDGES = 10_000


def _values(graph: Graph, beta: float, pair: tuple[int, int]) -> ExactValues:
    return exact_values(graph, beta, [pair], _EFFORT)


# A class that follows its lecturer asks the same questions thirty times over.
_remembered_values, _remembered_spectrum = lru_cache(32)(_values), lru_cache(16)(spectrum)


class ExactAnswers:
    def __init__(self, wake: Callable[[], object]) -> None:
        self._values = Answer(self._find_values, wake)
        self._spectrum = Answer(_remembered_spectrum, wake)
        self._costs = {name: Answer(exact_costs, wake) for name in ("bounds", "fpras")}

    def values(self, snapshot: Snapshot) -> ExactValues | None:
        return self._values.at(snapshot.scene.graph, snapshot.beta, snapshot.pair)

    def spectrum(self, snapshot: Snapshot) -> Spectrum | None:
        return self._spectrum.at(snapshot.scene.graph, snapshot.beta)

    def costs(self, use: str, snapshot: Snapshot, epsilon: float, delta: float) -> dict[str, float]:
        """The bounds' quantities with the exact t_rel; empty until that is known."""
        values, found = self.values(snapshot), self.spectrum(snapshot)
        if values is None or values.chi is None or found is None:
            return {}
        n = snapshot.scene.graph.n
        return self._costs[use].at(found, values.chi, values.g[0], n, epsilon, delta) or {}

    @property
    def spectrum_problem(self) -> str | None:
        return self._spectrum.problem

    @staticmethod
    def _find_values(graph: Graph, beta: float, pair: tuple[int, int]) -> ExactValues:
        small = graph.m <= _MAX_REMEMBERED_EDGES  # the cache would keep a large graph alive
        return (_remembered_values if small else _values)(graph, beta, pair)
