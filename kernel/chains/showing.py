"""What a batch of chains may offer so that people can watch it. A picture needs only `look`."""

from collections.abc import Iterable
from typing import NamedTuple, Protocol, runtime_checkable

from kernel.chains.protocol import ChainBatch, ChainState


class StepDescription(NamedTuple):
    """A step in words, with no full stop, and the vertex or the edge that it chose."""

    words: str
    chance: float | None = None  # of that outcome, or of accepting that proposal
    vertex: int | None = None
    edge: int | None = None


@runtime_checkable
class DescribesSteps(Protocol):
    """A chain that can describe its last step in words."""

    def describe_step(self, before: ChainState, step: int) -> StepDescription | None:
        """What the first chain has just done, at that step counted from 0, to the state before."""
        ...


@runtime_checkable
class Replayable(Protocol):
    """A batch whose first chain can be replayed.

    That chain can go on alone, and be copied by `copy.deepcopy`.
    """

    def first_alone(self) -> ChainBatch:
        """A batch of the first chain, which shares its state with this one."""
        ...


@runtime_checkable
class Surveyed(Protocol):
    """It fills no histograms, so g by distance is read from its states; see runs/survey.py."""

    def looks(self) -> Iterable[ChainState]:
        """Of every chain."""
        ...
