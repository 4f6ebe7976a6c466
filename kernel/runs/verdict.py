"""The rules that say whether a band can be trusted. They are pure functions of diagnostics.

docs/statistics.md gives the reasons behind each rule, and the coverage that they achieve.
"""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from kernel.stats.intervals import Estimate
from kernel.text.display import counted
from kernel.theory.observables import CORRELATION, Observable

TAUS_IN_ALL, MAX_R_HAT, FEW_EVENTS = 300, 1.1, 100
_TAUS_PER_CHAIN = 20
_MAX_SKEW = 0.3
_FEWEST_READINGS = 300
_IMPOSSIBLE_ERRORS = 4.5
_BEYOND_CHANCE = 5  # standard errors; many, as a page looks again at every frame
_ROUNDING = 1e-9


class VerdictKind(StrEnum):
    """The few words with which a verdict begins."""

    SETTLED = "settled"
    TOO_EARLY = "too early"
    WARMING_UP = "still warming up"
    BURN_IN_TOO_SHORT = "still warming up when the chosen burn-in ends"
    CHAINS_DISAGREE = "the chains disagree"
    MAY_BE_STUCK = "may be stuck"
    STUCK = "stuck"


@dataclass(frozen=True)
class Verdict:
    """Whether a band is settled, and if not, why not.

    >>> print(Verdict(VerdictKind.TOO_EARLY, "no closure so far"))
    too early: no closure so far
    """

    kind: VerdictKind
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.reason}" if self.reason else str(self.kind)


SETTLED = Verdict(VerdictKind.SETTLED)
PAIR_NOT_SEEN = Verdict(VerdictKind.TOO_EARLY, "the pair has not been seen yet")
_RARE_EXCURSIONS = Verdict(VerdictKind.TOO_EARLY, "the estimate rests on a few rare excursions")


class Judged(NamedTuple):
    """An estimate, with the verdict on its band."""

    estimate: Estimate
    verdict: Verdict

    @property
    def settled(self) -> bool:
        return self.verdict == SETTLED

    def misses(self, exact: float | None) -> bool:
        """Has it settled further from the truth than chance or rounding would put it?"""
        value, stderr = self.estimate.value, self.estimate.stderr
        if not self.settled or exact is None or value is None or stderr is None:
            return False
        return abs(value - exact) > _BEYOND_CHANCE * stderr + _ROUNDING * max(1, abs(exact))


class RunDiagnostics(NamedTuple):
    """What is known of a run as a whole, since its burn-in. Times are in steps."""

    steps: float  # of all the chains together
    chains: int
    events: int  # in the whole run
    event_name: str  # such as "closure"
    varies: bool  # whether any series does
    warm: bool  # whether the burn-in that was found is at most half of the run
    burn_in_too_short: bool
    r_hat: float  # the largest
    tau_is_measured: bool
    slowest_tau: float
    mean_wait: float
    trap: str | None  # what the scouts have found


class Scarce(Enum):
    """A count behind a mean that is too rare for an honest band."""

    NORM = auto()
    COUNT = auto()
    COMPLEMENT = auto()  # a count that is nearly always full hides a rare one


class EstimateDiagnostics(NamedTuple):
    """What is known of one estimate."""

    observable: Observable
    estimate: Estimate
    scarce: Scarce | None = None
    skewness: float = 0.0  # its size, where that can refuse the band
    readings: int | None = None  # of the spins, if it rests on those


def doubt_about_run(run: RunDiagnostics) -> Verdict | None:
    """Return what is wrong with the run as a whole, if anything."""
    taus = max(TAUS_IN_ALL, _TAUS_PER_CHAIN * run.chains)
    if not run.varies:
        return _too_few_events(run)
    if not run.warm:
        doubt = Verdict(VerdictKind.WARMING_UP)
    elif run.burn_in_too_short:
        doubt = Verdict(VerdictKind.BURN_IN_TOO_SHORT)
    elif run.r_hat > MAX_R_HAT:
        doubt = Verdict(VerdictKind.CHAINS_DISAGREE)
    elif not run.tau_is_measured:
        doubt = _too_early("the run is too short to measure τ_int")
    elif run.steps < taus * run.slowest_tau:
        samples = run.steps / (2 * run.slowest_tau)
        doubt = _too_early(f"only {samples:,.0f} independent samples so far")
    elif run.steps < taus * run.mean_wait:
        doubt = _RARE_EXCURSIONS
    elif run.trap:
        doubt = Verdict(VerdictKind.MAY_BE_STUCK, f"{run.trap}; swendsen-wang copes with that")
    else:
        return None
    return _too_few_events(run) if run.events < FEW_EVENTS else doubt


def verdict_on(run: RunDiagnostics, found: EstimateDiagnostics) -> Verdict:
    """Return the verdict on one estimate's band."""
    observable, value, stderr = found.observable, found.estimate.value, found.estimate.stderr
    if doubt := doubt_about_run(run):
        return doubt
    if found.readings is not None and found.readings < _FEWEST_READINGS:
        return _too_early(f"only {counted(found.readings, 'reading')} of the spins so far")
    if found.scarce and found.readings:
        return _too_early("the spins have left perfect order too seldom")
    if found.scarce in (Scarce.COUNT, Scarce.COMPLEMENT) and observable is CORRELATION:
        how = "has been seen" if found.scarce is Scarce.COUNT else "has parted"
        return _too_early(f"the pair {how} too seldom")
    if found.scarce or value is None or stderr is None:
        return _too_few_events(run)
    if value + _IMPOSSIBLE_ERRORS * stderr < observable.least:
        return Verdict(VerdictKind.STUCK, f"{observable.symbol} cannot be below {observable.least}")
    return _RARE_EXCURSIONS if found.skewness > _MAX_SKEW else SETTLED


def _too_early(reason: str) -> Verdict:
    return Verdict(VerdictKind.TOO_EARLY, reason)


def _too_few_events(run: RunDiagnostics) -> Verdict:
    if run.events >= FEW_EVENTS:
        return _too_early("a count behind the estimate has varied too seldom")
    seen = f"only {counted(run.events, run.event_name)}" if run.events else f"no {run.event_name}"
    return _too_early(f"{seen} so far")
