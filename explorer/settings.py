"""What a visitor has chosen, and how it is read from text."""

import math
from dataclasses import dataclass, field

import param

from explorer.sketch import Sketch
from kernel.errors import InputError
from kernel.inputs import positive_beta, real_number

SLOWEST_SPEED = 0.5
DEFAULT_SPEED = 40.0


@dataclass(frozen=True)
class Upload:
    """A file's contents. Its name only hints at the format, and is never used as a path."""

    name: str
    data: bytes = field(repr=False)
    format: str | None = None


@dataclass(frozen=True)
class GraphChoice:
    source: str | Upload | Sketch = "torus:16"
    seed: int = 0
    largest_component: bool = False
    ignore_weights: bool = False


@dataclass(frozen=True)
class Recipe:
    """Everything that fixes a run's trajectory. Changing any of it starts a new run."""

    graph: GraphChoice = GraphChoice()
    beta: float | None = None  # None follows the graph's critical point
    seed: int = 1
    fault: str | None = None


class Settings(param.Parameterized):  # type: ignore[misc]
    """The choices that can change while a run goes on."""

    tab = param.String(default="watch")
    playing = param.Boolean(default=True)
    speed = param.Number(default=DEFAULT_SPEED, doc="Steps a second in the picture; may be inf")
    ahead = param.Boolean(default=True, doc="Whether the estimates outrun a slow picture")
    colour = param.Boolean(default=False, doc="Whether the graph is coloured by g(u, ·)")
    spins = param.Boolean(default=False, doc="Whether the picture shows samples of the spins")
    epsilon = param.Number(default=0.1)
    delta = param.Number(default=0.25)
    k = param.Integer(default=1)
    burn_in = param.Integer(default=None, doc="Steps of all chains; None lets the run find it")
    goal = param.Number(default=0.01, doc="The relative error that 'Run until' aims at")
    overlay = param.String(default="moves", doc="What the debugger draws over the graph")
    panel = param.String(default="bounds", doc="Which of the theory card's panels is open")
    fpras_of = param.Selector(objects=["chi", "g"])
    eta = param.Number(default=None, doc="The median trick's chance of failure, if it is used")


def read_beta(text: str) -> float | None:
    return None if text.strip().lower() == "critical" else positive_beta(with_point(text))


def read_speed(text: str) -> float:
    if text.strip().lower() == "max":
        return math.inf
    speed = real_number(text, "The speed")
    if speed < SLOWEST_SPEED:
        raise InputError(f"The speed must be 'max', or at least {SLOWEST_SPEED} steps a second.")
    return speed


def with_point(text: str) -> str:
    """Many keyboards type a decimal comma.

    >>> with_point("0,44")
    '0.44'
    """
    return text.replace(",", ".") if text.count(",") == 1 else text
