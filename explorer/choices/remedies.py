"""Troubles with a graph that one press of a button puts right."""

from dataclasses import replace
from typing import Any, NamedTuple

from explorer.choices.settings import Recipe
from kernel.graphs import DisconnectedGraphError, NegativeWeightsError, ZeroWeightsWarning


class Remedy(NamedTuple):
    label: str
    flag: str  # the command line's name for the switch of `GraphChoice` that it turns on

    def applied_to(self, recipe: Recipe) -> Recipe:
        change: dict[str, Any] = {self.flag.replace("-", "_"): True}
        return replace(recipe, graph=replace(recipe.graph, **change))


_IGNORE_WEIGHTS = Remedy("Ignore the weights", "ignore-weights")
REMEDIES: dict[type, Remedy] = {
    DisconnectedGraphError: Remedy("Use the largest component", "largest-component"),
    NegativeWeightsError: _IGNORE_WEIGHTS,
    ZeroWeightsWarning: _IGNORE_WEIGHTS,
}
"""By the type of the error or the warning."""
