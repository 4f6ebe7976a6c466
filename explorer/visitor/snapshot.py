"""What the views read. A snapshot is never changed, so it can be drawn while the run goes on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from explorer.choices.settings import Recipe
from explorer.visitor.scene import Scene
from explorer.visitor.tempo import Tempo
from kernel import Estimate, Result
from kernel.chains import Move, SpinSample
from kernel.debugger import (
    Change,
    Explainer,
    Options,
    ProfileSummary,
    SamplerDisplay,
    SpinExplainer,
    Timeline,
)
from kernel.machine import Flags, Floats
from kernel.model import Model
from kernel.runs import Judged, observed_costs
from kernel.theory import Bounds


class Origin(NamedTuple):
    """Whose chain is on show, in words. Its two names are empty for a correct chain of ours."""

    title: str
    picture: str = ""
    estimates: str = ""
    file: str | None = None  # that it is read from, so that no seed or link repeats it
    yours: bool = False  # whether it is the function that the server's owner named

    @property
    def of_steps(self) -> str:
        return f"of {self.picture}" if self.file or self.yours else ""


class ChainStatus(NamedTuple):
    """How somebody's own chain is getting on."""

    queued: bool  # whether it has no process yet
    kind: str | None
    states: int
    rate: float | None  # of states, in a second of its processor time
    silence: float  # the seconds for which a state has been awaited
    ended: bool
    failure: str
    spins_yielded: int | None  # if that is the wrong number for the graph
    printed: str
    saved: object  # the version of its file


class RunningEstimate(NamedTuple):
    """An estimate as it stood after some steps of all the chains together."""

    steps: int
    estimate: Estimate
    settled: bool
    naive: Estimate


class CountStarts(NamedTuple):
    """The steps of each chain from which the pair's g and the colouring by g are counted."""

    pair: int = 0
    colour: int = 0


class Moment(NamedTuple):
    """A point in a run, in steps of each chain. With the recipe, it fixes all that is on show."""

    picture: int
    estimates: int
    counted_from: CountStarts


class Goal(NamedTuple):
    """How a run toward a relative error is going."""

    rel_error: float
    met: bool
    seconds_left: float | None
    failure: str | None  # why it was given up


@dataclass(frozen=True, eq=False)
class Picture:
    """The chain on show."""

    step: int
    occupied: Flags
    ends: tuple[int, ...] | None
    spins: Flags | None
    flips: tuple[Move, ...]  # the latest last
    move: Move | None
    change: Change | None  # in place of the move, from a chain that lists none
    trail: tuple[tuple[int, bool], ...]  # edges that have just flipped, and whether they were added
    has_edges: bool  # or `occupied` is only a blank
    display: SamplerDisplay

    @property
    def state(self) -> bytes:
        """Equal for pictures with the same occupied edges."""
        return np.packbits(self.occupied).tobytes()


@dataclass(frozen=True, eq=False)
class Statistics:
    result: Result
    judged: Mapping[str, Judged]  # each of the kernel's observables, and the pair's "g"
    histories: Mapping[str, tuple[RunningEstimate, ...]]
    g_by_distance: list[Estimate]
    g_field: Floats | None
    pair_since: int  # the steps that had been taken when the pair was chosen
    closed: float | None  # the share of the steps, if that is what χ is counted from
    averaged_share: float | None  # of the steps; less than all only in a faulty chain

    @property
    def chi(self) -> Judged:
        return self.judged["chi"]

    @property
    def g(self) -> Judged:
        return self.judged["g"]

    @property
    def chi_history(self) -> tuple[RunningEstimate, ...]:
        return self.histories["chi"]


@dataclass(frozen=True, eq=False)
class Inspection:
    log: tuple[Move, ...]
    explainer: Explainer
    flips_only: bool
    options: Options
    profile: ProfileSummary


class SearchState(NamedTuple):
    """Of the latest breakpoint."""

    searching: bool
    outcome: str


@dataclass(frozen=True, eq=False)
class Snapshot:
    recipe: Recipe
    scene: Scene
    model: Model
    pair: tuple[int, int]
    steps: int
    hurrying: bool
    progress: float | None  # the share of the hurry that is done, if that can be told
    destination: Moment  # where it stands, or will once it has hurried
    origin: Origin
    goal: Goal | None
    picture: Picture
    reel: tuple[tuple[float, Picture], ...]  # when to show what, if frames are rare; else empty
    statistics: Statistics
    spins: SpinSample | None
    inspection: Inspection | None  # only for the debugger
    search: SearchState
    spin_explainer: SpinExplainer | None
    distance: int  # between the pair's vertices
    tempo: Tempo
    burning_in: bool  # whether it is hurrying through the burn-in
    burnt_in: bool  # whether the picture is past the burn-in, as far as the run can tell
    # The chain's abilities, where it has them.
    draws_spins: bool
    colours: bool  # by g(u, ·)
    bounds: Callable[..., Bounds] | None
    from_the_start: Callable[[], Timeline] | None
    reach: tuple[int, int]  # the earliest and the furthest step that the picture can go to
    chain_status: ChainStatus | None

    def observed_costs(self, epsilon: float, delta: float) -> dict[str, float]:
        """The bounds' quantities as this run finds them, if it has bounds."""
        found = self.statistics
        if self.bounds is None:
            return {}
        return observed_costs(found.result, epsilon, delta, found.pair_since, found.g.settled)
