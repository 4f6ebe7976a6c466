"""What a team may offer so that people can watch it. `Team.look` alone is enough for a picture."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, runtime_checkable

from kernel.chains.protocol import Look, Team


class Told(NamedTuple):
    """A step in words, with no full stop, and the vertex or the edge that it chose."""

    words: str
    chance: float | None = None  # of that outcome, or of accepting that proposal
    vertex: int | None = None
    edge: int | None = None


@runtime_checkable
class Tells(Protocol):
    def tell(self, before: Look, step: int) -> Told | None:
        """What the first chain has just done, at that step counted from 0, to the state before."""
        ...


@runtime_checkable
class Detaches(Protocol):
    """Its first chain can go on alone, and be copied by `copy.deepcopy`. So it can be replayed."""

    def first_alone(self) -> Team:
        """A team of the first chain, which shares its state with this one."""
        ...


@runtime_checkable
class Surveyed(Protocol):
    """It fills no histograms, so g by distance is read from its states; see runs/survey.py."""

    def looks(self) -> Iterable[Look]:
        """Of every chain."""
        ...
