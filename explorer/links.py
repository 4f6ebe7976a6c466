"""The address of a run: ``/explorer?graph=torus:16&beta=0.44&seed=1``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from explorer.settings import DEFAULT_SPEED, GraphChoice, Recipe, read_beta, read_speed
from kernel.errors import InputError
from kernel.inputs import seed_or_fresh

Value = TypeVar("Value")


@dataclass
class Link:
    """What an address asks for. Each bad part is left at its default, and named in `problems`."""

    recipe: Recipe
    speed: float
    problems: list[str] = field(default_factory=list)


def read_link(query: Mapping[str, str]) -> Link:
    problems = []

    def part(name: str, read: Callable[[str], Value], default: Value) -> Value:
        try:
            return read(query[name]) if name in query else default
        except InputError as error:
            problems.append(f"The link's {name} was left out. {error}")
            return default

    graph = GraphChoice(
        part("graph", str, GraphChoice.source), part("graph-seed", seed_or_fresh, GraphChoice.seed)
    )
    recipe = Recipe(graph, part("beta", read_beta, None), part("seed", seed_or_fresh, Recipe.seed))
    return Link(recipe, part("speed", read_speed, DEFAULT_SPEED), problems)
