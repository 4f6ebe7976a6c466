"""The Ising model that a sampler, an exact method, a check or a view is about."""

import math
from dataclasses import dataclass, field

from kernel.graphs.graph import Graph


@dataclass(frozen=True)
class Model:
    """The ferromagnet on a graph, in which spins σ have the weight exp(−β·H) and H = −Σ σ_u σ_v.

    Two models are equal if they have the same `Graph` object and the same β.

    >>> from kernel.model import load_model
    >>> model = load_model("cycle:4", temperature=2)
    >>> model.beta, round(model.x, 3), round(model.p, 3)
    (0.5, 0.462, 0.632)
    """

    graph: Graph
    beta: float
    beta_warnings: tuple[str, ...] = field(default=(), compare=False, repr=False)

    @property
    def x(self) -> float:
        """The weight of an occupied edge in the worm's states: tanh β."""
        return math.tanh(self.beta)

    @property
    def p(self) -> float:
        """The chance of a bond on a satisfied edge, in the random-cluster model: 1 − exp(−2β)."""
        return -math.expm1(-2 * self.beta)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Whatever was doubtful in reading the graph and β."""
        return *self.graph.warnings, *self.beta_warnings

    def at(self, beta: float) -> "Model":
        """The same magnet at another inverse temperature."""
        return Model(self.graph, beta)
