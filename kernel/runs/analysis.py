"""Turn a run's blocks into estimates, and judge whether to trust them.

docs/statistics.md gives the reasons behind each rule, and the coverage that they achieve.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial
from operator import attrgetter
from typing import NamedTuple, cast

import numpy as np

from kernel.chains.protocol import (
    EVENTS,
    NORM,
    SERIES,
    SERIES_COUNT,
    SQUARES,
    STEPS,
    Formula,
    GivesSpins,
    MaySkip,
    Means,
    Packed,
    RunSoFar,
    Sampler,
    Scouts,
)
from kernel.machine.arrays import Floats, Integers
from kernel.model.ising import Model
from kernel.runs.readings import means_of_readings, unseen_shifts, unseen_split_chance
from kernel.runs.recorder import FIRST_SLOT, Recorder
from kernel.runs.results import Autocorrelation
from kernel.stats.autocorrelation import Decay, decays
from kernel.stats.blocks import Blocks
from kernel.stats.convergence import first_crossing, mean_wait, r_hat, seen_often, skewness
from kernel.stats.covariance import Lagged
from kernel.stats.intervals import Estimate, batches, clipped, ratio, square_root, student_quantile
from kernel.stats.jackknife import Mean, jackknife, lopsided
from kernel.text.display import counted
from kernel.theory.observables import CORRELATION, OBSERVABLES, Observable, Way, needs

SETTLED = "settled"
_PILOT_SHARE = 1 / 16
_BATCH_IN_WINDOWS = 2
_TAUS_IN_ALL = 300
_TAUS_PER_CHAIN = 20
_TAUS_IF_TRAPPED = 30_000  # scouts that still doubt so long a run are not merely slow
# A run first passes as long enough when its τ_int happens to look short, and so its error small.
# To make up for that, the error is widened by a tenth, which fades by ten times that length.
_MOST_WIDENING = 0.1
_MAX_R_HAT = 1.1
_MAX_SKEW = 0.3
_ROUNDING_STEPS = 30  # an error this small comes from where the blocks happen to end
_RARE_EXCURSIONS = "too early: the estimate rests on a few rare excursions"
_FEW_EVENTS = 100
_FEWEST_READINGS = 300
_IMPOSSIBLE_ERRORS = 4.5
_UNSEEN_SPLITS = 2  # so that a band reaches the 3.7 which a count of none allows
_PACKED_SPLIT_TAU = 4  # the multispin sampler leaves a split until one half alone is marked
_BEYOND_CHANCE = 5  # standard errors; many, as a page looks again at every frame
_ROUNDING = 1e-9


class Judged(NamedTuple):
    """An estimate, and SETTLED or the reason why its band is provisional."""

    estimate: Estimate
    verdict: str

    @property
    def settled(self) -> bool:
        return self.verdict == SETTLED

    def misses(self, exact: float | None) -> bool:
        """Has it settled further from the truth than chance or rounding would put it?"""
        value, stderr = self.estimate.value, self.estimate.stderr
        if not self.settled or exact is None or value is None or stderr is None:
            return False
        return abs(value - exact) > _BEYOND_CHANCE * stderr + _ROUNDING * max(1, abs(exact))


class _Table(NamedTuple):
    """One kind of blocks, for all chains, cut at the burn-in."""

    pilot: Floats  # the stretch just before the burn-in ends
    kept: Floats
    batches: Floats

    def means(self, formulas: Sequence[Formula]) -> list[Mean]:
        columns = self.batches.T
        return [
            Mean(columns[f.column], columns[f.norm], f.scale, f.offset, f.ceiling) for f in formulas
        ]


class Analysis:
    """The state of a run at one moment. Steps are those of one chain, except where noted."""

    def __init__(
        self,
        model: Model,
        sampler: Sampler,
        recorders: Sequence[Recorder],
        confidence: float,
        burn_in: int | None = None,
        scouts: Scouts | None = None,
        measured: Sequence[str] = (),
    ) -> None:
        self._sampler, self._recorders, self._confidence = sampler, recorders, confidence
        self._model, self._measured = model, measured
        self._step = recorders[0].team.step
        blocks, starts = self._gather([recorder.totals for recorder in recorders])
        self._events = int(blocks[..., EVENTS].sum())
        self._crossing = self._find_crossing(blocks, starts)
        # Waiting as long again squares what remains of the cold start.
        self._warm_up = self._crossing + max(self._crossing, int(self._step * _PILOT_SHARE))
        self._warm = self._warm_up <= self._step / 2
        wanted = min(self._warm_up, self._step // 2) if burn_in is None else burn_in
        first_kept = int(np.searchsorted(starts, wanted))
        self.burn_in = int(starts[first_kept]) if first_kept < len(starts) else self._step
        self._kept = blocks[first_kept:]
        self._decays = self._find_decays()
        self._slowest = max([0.5, *(decay.tau for decay in self._decays if decay)])
        self._totals = self._table(blocks, starts, self.burn_in)
        self._judged_pairs: dict[int, Judged] = {}
        self._stuck = scouts.doubt(self._so_far()) if scouts else None

    @property
    def frozen(self) -> bool:
        """Whether nothing at all has changed since the burn-in."""
        return bool(len(self._kept)) and not any(self._decays)

    @property
    def burnt_in_at(self) -> int | None:
        """The step by which the chains seem to have forgotten their start, if they have yet."""
        agree = all((each.r_hat or 1) <= _MAX_R_HAT for each in self.autocorrelation.values())
        lively = self._events >= _FEW_EVENTS and not self._stuck
        return self._warm_up if agree and lively and self._warm_up <= self._step else None

    @property
    def averaged_share(self) -> float | None:
        """Of the steps since the burn-in, those that the means count."""
        sampler, steps = self._sampler, self._kept[..., STEPS].sum()
        columns = list(sampler.sample_columns) if isinstance(sampler, MaySkip) else [STEPS]
        return float(self._kept[..., columns].sum() / steps) if steps else None

    @cached_property
    def observed(self) -> dict[str, Judged]:
        """Those that were asked for, and any other whose means the sampler offers anyway."""
        own, read = self._sampler.means, means_of_readings(self._model)
        found = {}
        for name, observable in OBSERVABLES.items():
            asked = name in self._measured
            if (way := observable.way_with(own)) and (asked or not observable.on_request):
                found[name] = self._judge(observable, way, own, self._totals)
            elif asked and (way := observable.way_with(read)):
                found[name] = self._judge_readings(observable, way, read)
        return found

    @property
    def chi(self) -> Judged:
        return self.observed["chi"]

    @property
    def energy(self) -> Judged:
        return self.observed["energy"]

    def pair(self, slot: int, copies: int) -> Judged:
        column = FIRST_SLOT + slot
        if not self._pairs.kept[..., column].any():
            return Judged(Estimate(), "too early: the pair has not been seen yet")
        if slot not in self._judged_pairs:
            means: Means = {"spin_product": (self._sampler.pair(column, copies),)}
            judged = self._judge(CORRELATION, CORRELATION.ways[0], means, self._pairs)
            self._judged_pairs[slot] = judged
        return self._judged_pairs[slot]

    def by_distance(self, pair_counts: Floats) -> list[Estimate]:
        """The mean of g over the pairs at each distance, from 0."""
        parts = [recorder.shells.since(self.burn_in, self._step) for recorder in self._recorders]
        shortest = self._batch_steps / self._recorders[0].shells.width
        shells = batches(np.concatenate(parts, axis=1), shortest)
        estimates = [
            ratio(top, shells[:, 0], self._confidence).transformed(
                self._sampler.pair(0, 1).scale / count
            )
            if top.any()
            else Estimate()
            for top, count in zip(shells.T[1:], pair_counts[1:], strict=True)
        ]
        return [Estimate.exactly(1.0), *estimates]

    def field_counts(self) -> Floats:
        counts: Floats = np.sum(
            [r.field.since(self.burn_in, self._step).sum(axis=(0, 1)) for r in self._recorders], 0
        )
        return counts

    @cached_property
    def autocorrelation(self) -> dict[str, Autocorrelation]:
        kept, z = self._kept, student_quantile(self._confidence, math.inf)
        found = {}
        for series, name in enumerate(self._sampler.series):
            mixed = r_hat(kept[..., SERIES + series], kept[..., SQUARES + series], kept[..., STEPS])
            if (decay := self._decays[series]) is None:
                found[name] = Autocorrelation(r_hat=mixed)
                continue
            found[name] = Autocorrelation(r_hat=mixed, lags=decay.lags, rho=decay.rho)
            tau, error = decay.tau, decay.stderr
            if decay.measured and error < tau and self._warm and not self._stuck:
                factor = math.exp(z * error / tau)
                found[name] = replace(
                    found[name],
                    tau_int=Estimate(tau, error, tau / factor, tau * factor),
                    window=decay.window,
                    effective_samples=float(kept[..., STEPS].sum()) / (2 * tau),
                )
        return found

    def _gather(self, teams: Sequence[Blocks]) -> tuple[Floats, Integers]:
        blocks = np.concatenate([team.filled(self._step) for team in teams], axis=1)
        return blocks, teams[0].starts(self._step)

    def _find_crossing(self, blocks: Floats, starts: Integers) -> int:
        if not len(blocks):
            return 0
        pooled = blocks.sum(axis=1)
        crossed = first_crossing(pooled[:, SERIES : SERIES + SERIES_COUNT], pooled[:, STEPS])
        return int(np.append(starts, self._step)[crossed])

    def _find_decays(self) -> list[Decay | None]:
        if not len(self._kept):
            return [None] * SERIES_COUNT
        teams = (recorder.lagged(self.burn_in) for recorder in self._recorders)
        return decays(Lagged(*map(np.concatenate, zip(*teams, strict=True))))

    @cached_property
    def _pairs(self) -> _Table:
        """Pairs that were chosen in mid-run set aside a pilot of their own."""
        origin = self._recorders[0].pairs.origin
        first = origin + int((self._step - origin) * _PILOT_SHARE) if origin else 0
        return self._table(
            *self._gather([r.pairs for r in self._recorders]), max(first, self.burn_in)
        )

    @cached_property
    def _moments(self) -> _Table:
        teams = [r.readings.moments for r in self._recorders if r.readings]
        return self._table(*self._gather(teams), self.burn_in)

    def _table(self, blocks: Floats, starts: Integers, burn_in: int) -> _Table:
        first, length = int(np.searchsorted(starts, burn_in)), math.ceil(len(blocks) * _PILOT_SHARE)
        pilot = blocks[max(0, first - length) :][:length]
        longest = blocks[:, 0, STEPS].max(initial=1)
        return _Table(pilot, blocks[first:], batches(blocks[first:], self._batch_steps / longest))

    @cached_property
    def _mean_wait(self) -> float:
        return mean_wait(self._kept[..., NORM], self._kept[..., STEPS])

    @cached_property
    def _batch_steps(self) -> float:
        windows = [decay.window for decay in self._decays if decay]
        return _BATCH_IN_WINDOWS * min(windows, default=math.inf)

    def _so_far(self) -> RunSoFar:
        steps, error = float(self._kept[..., STEPS].sum()), math.inf
        if steps:
            squared = self._totals.means(self._sampler.means["squared_magnetisation"])[0]
            found = ratio(squared.top, squared.bottom, confidence=0.5)
            if found.value and found.stderr is not None:
                error = found.stderr / (found.value + squared.offset / squared.scale)
        return RunSoFar(steps, self._slowest, self._mean_wait, error)

    def _judge(self, observable: Observable, way: Way, means: Means, table: _Table) -> Judged:
        function = partial(way, self._model)
        if known := self._known(way, means):
            return known
        formulas = [_preferred(means[name], table.pilot) for name in needs(way)]
        # An event too rare to have been seen could still move a mean by one step's worth.
        one_step = 1 / max(table.kept[..., STEPS].sum(), 1)
        widening, parts = self._widening(one_step), table.means(formulas)
        resolution = one_step
        if needs(way) == ("squared_magnetisation",):
            resolution = max(one_step, self._unseen_splits(parts[0], 1 / one_step))
        estimate = jackknife(function, parts, self._confidence, resolution, widening)
        noise = min(_relative_error(part) for part in parts) / one_step  # in steps' worth
        if doubt := self._doubt(table.kept[..., STEPS]):
            # Batches that agree so closely do so by chance, this early.
            return Judged(Estimate(estimate.value) if noise * widening <= 1 else estimate, doubt)
        for formula in formulas:
            if doubt := self._scarcity(formula, table, observable is CORRELATION):
                return Judged(estimate, doubt)
        if estimate.value is None or estimate.stderr is None:
            return Judged(estimate, self._too_few_events())
        if estimate.value + _IMPOSSIBLE_ERRORS * estimate.stderr < observable.least:
            return Judged(
                estimate, f"stuck: {observable.symbol} cannot be below {observable.least}"
            )
        skews = (skewness(table.kept[..., f.column], table.kept[..., f.norm]) for f in formulas)
        if noise > _ROUNDING_STEPS and max(map(abs, skews)) > _MAX_SKEW:
            return Judged(estimate, _RARE_EXCURSIONS)
        return Judged(estimate, SETTLED)

    def _judge_readings(self, observable: Observable, way: Way, means: Means) -> Judged:
        """Skewness lengthens these bands. To refuse it would keep the runs that missed the tail."""
        if known := self._known(way, means):
            return known
        table, way = self._moments, observable.square or way
        formulas, steps = [means[name][0] for name in needs(way)], table.kept[..., STEPS].sum()
        readings = round(steps / cast(GivesSpins, self._sampler).reading_interval)
        doubt = self._doubt(self._kept[..., STEPS])
        too_few = f"too early: only {counted(readings, 'reading')} of the spins so far"
        if not readings:
            return Judged(Estimate(), doubt or too_few)
        if readings < _FEWEST_READINGS:
            doubt = doubt or too_few
        elif any(self._scarcity(formula, table, of_pair=False) for formula in formulas):
            doubt = doubt or "too early: the spins have left perfect order too seldom"
        samples = min(readings, steps / (2 * self._slowest))
        unseen = unseen_shifts(self._model, table.batches, samples)[[f.column for f in formulas]]
        function, widening = partial(way, self._model), self._widening(1 / steps)
        found = lopsided(function, table.means(formulas), self._confidence, widening, unseen)
        found = square_root(found) if observable.square else found
        found = clipped(found, observable.least, observable.most)
        if found.stderr is None or not table.kept[..., formulas[0].varies_with].any():
            return Judged(Estimate(found.value), doubt or self._too_few_events())
        return Judged(found, doubt or SETTLED)

    def _known(self, way: Way, means: Means) -> Judged | None:
        """If it needs no sampling, as the energy of a tree does not."""
        formulas = [means[name][0] for name in needs(way)]
        if any(formula.scale for formula in formulas):
            return None
        return Judged(Estimate.exactly(way(self._model, *(f.offset for f in formulas))), SETTLED)

    def _unseen_splits(self, squared: Mean, steps: float) -> float:
        """The share of ⟨M²⟩ that they could take. Only ordered spins have halves to oppose."""
        mean = squared.offset + squared.scale * squared.top.sum() / max(
            squared.bottom.sum(), 1e-300
        )
        tau = max(self._slowest, _PACKED_SPLIT_TAU * isinstance(self._sampler, Packed))
        chance = unseen_split_chance(self._model, steps / (2 * tau) / _UNSEEN_SPLITS)
        return chance * min(float(mean) / self._model.graph.n**2, 1.0)

    def _widening(self, one_step: float) -> float:
        shortness = _TAUS_IN_ALL * self._slowest * one_step
        return 1 + float(np.interp(shortness, (0.1, 1), (0, _MOST_WIDENING)))

    def _scarcity(self, formula: Formula, table: _Table, of_pair: bool) -> str | None:
        """Which of the counts behind a mean is too rare, if any is."""
        counts, norms = table.pilot[..., formula.column], table.pilot[..., formula.norm]
        if not (
            seen_often(norms) and seen_often(table.pilot[..., formula.varies_with or formula.norm])
        ):
            return self._too_few_events()
        if not seen_often(counts):
            how = "has been seen"
        elif formula.ceiling and not seen_often(formula.ceiling * norms - counts):
            how = "has parted"  # a count that is nearly always full hides a rare one
        else:
            return None
        return f"too early: the pair {how} too seldom" if of_pair else self._too_few_events()

    @property
    def mixing(self) -> bool:
        """Whether the run as a whole still needs time, rather than one of its counts."""
        steps = self._kept[..., STEPS]
        trapped = self._stuck and steps.sum() > _TAUS_IF_TRAPPED * self._slowest
        return not (self.frozen or trapped) and self._doubt(steps) is not None

    def _doubt(self, kept_steps: Floats) -> str | None:
        """What is wrong with the run as a whole, if anything."""
        varying = [decay for decay in self._decays if decay]
        if not varying:
            return self._too_few_events()
        slowest, steps = self._slowest, kept_steps.sum()
        taus = max(_TAUS_IN_ALL, _TAUS_PER_CHAIN * kept_steps.shape[1])
        if not self._warm:
            doubt = "still warming up"
        elif self.burn_in < self._crossing:
            doubt = "still warming up when the chosen burn-in ends"
        elif max(a.r_hat or 1 for a in self.autocorrelation.values()) > _MAX_R_HAT:
            doubt = "the chains disagree"
        elif not varying[0].measured or max(varying, key=attrgetter("tau")).stderr >= slowest:
            doubt = "too early: the run is too short to measure τ_int"
        elif steps < taus * slowest:
            doubt = f"too early: only {steps / (2 * slowest):,.0f} independent samples so far"
        elif steps < taus * self._mean_wait:
            doubt = _RARE_EXCURSIONS
        elif self._stuck:
            doubt = self._stuck
        else:
            return None
        return self._too_few_events() if self._events < _FEW_EVENTS else doubt

    def _too_few_events(self) -> str:
        if self._events >= _FEW_EVENTS:
            return "too early: a count behind the estimate has varied too seldom"
        if not self._events:
            return f"too early: no {self._sampler.events} so far"
        return f"too early: only {counted(self._events, self._sampler.events)} so far"


def _preferred(formulas: Sequence[Formula], pilot: Floats) -> Formula:
    return next((each for each in formulas if seen_often(pilot[..., each.column])), formulas[0])


def _relative_error(mean: Mean) -> float:
    found = ratio(mean.top, mean.bottom, confidence=0.5)
    return found.stderr / found.value if found.value and found.stderr is not None else math.inf
