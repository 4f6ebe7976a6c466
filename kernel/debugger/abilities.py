"""What can be asked of a chain on show. Every one is a `Chain`; the rest are abilities."""

from collections.abc import Callable
from typing import Protocol, Self, runtime_checkable

from kernel.chains.protocol import ChainState
from kernel.chains.worm.loop_spins import SpinSample, SpinSampler
from kernel.chains.worm.proposals import Proposals
from kernel.chains.worm.walk import Move
from kernel.debugger.changes import Change
from kernel.debugger.explain import Explainer
from kernel.machine.arrays import Flags
from kernel.model.ising import Model
from kernel.runs.run import Run
from kernel.theory.bounds import Bounds


class Chain(Protocol):
    """A run's first chain, at some step."""

    @property
    def step(self) -> int: ...

    @property
    def last(self) -> int | None:
        """The step at which it ends, if it does."""
        ...

    def look(self) -> ChainState: ...

    def advance(self, steps: int, report: int = 0) -> list[Move]:
        """Take the steps, and describe the last `report` of them if it can."""
        ...


@runtime_checkable
class Compares(Protocol):
    """In place of listing moves, it says what its latest step changed."""

    @property
    def change(self) -> Change | None:
        """None unless it came to this step by an `advance` that asked for a report."""
        ...


@runtime_checkable
class Rewinds(Chain, Protocol):
    """It is a replay, so it can stand at another step than its run."""

    def seek(self, step: int) -> None: ...

    def from_the_start(self) -> Self:
        """The same history at step 0, to be moved independently."""
        ...

    def twin(self) -> Self:
        """The same, at this step."""
        ...

    def remember(self, run: Run) -> None:
        """Make the run's present step cheap to seek."""
        ...

    def jump_to(self, run: Run) -> None: ...


@runtime_checkable
class Timeline(Rewinds, Protocol):
    """A worm that lists its proposals, for breakpoints, profiles and animations."""

    flips_only: bool  # it lists no rejections, and the chances shown are the paper's

    @property
    def occupied(self) -> Flags: ...

    @property
    def ends(self) -> tuple[int, int] | None: ...

    def proposals(self, until: int) -> Proposals:
        """Advance to `until`, listing the proposals on the way."""
        ...

    def explainer(self, model: Model) -> Explainer: ...


@runtime_checkable
class DrawsSpins(Protocol):
    """Its closed states can be turned into samples of the spins."""

    def spin_sampler(self, run: Run) -> SpinSampler:
        """It starts from this chain or its run, whichever has gone further."""
        ...

    def spins_here(self, run: Run) -> SpinSample | None:
        """The spins of its present state, if that is closed."""
        ...


@runtime_checkable
class HasBounds(Protocol):
    """A chain that the paper's bounds apply to.

    It is meant to be the paper's chain, so the bounds and the exact matrix are its yardstick.
    """

    @property
    def bounds(self) -> Callable[..., Bounds]: ...
