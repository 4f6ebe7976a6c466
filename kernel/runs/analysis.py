"""Turn a run's blocks into estimates, and into the diagnostics that their verdicts rest on."""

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
from kernel.runs.verdict import (
    FEW_EVENTS,
    MAX_R_HAT,
    PAIR_NOT_SEEN,
    SETTLED,
    TAUS_IN_ALL,
    EstimateDiagnostics,
    Judged,
    RunDiagnostics,
    Scarce,
    doubt_about_run,
    verdict_on,
)
from kernel.stats.autocorrelation import Decay, decays
from kernel.stats.blocks import Blocks
from kernel.stats.convergence import first_crossing, mean_wait, r_hat, seen_often, skewness
from kernel.stats.covariance import Lagged
from kernel.stats.intervals import Estimate, batches, clipped, ratio, square_root, student_quantile
from kernel.stats.jackknife import Mean, jackknife, lopsided
from kernel.theory.observables import CORRELATION, OBSERVABLES, Observable, Way, needs

_PILOT_SHARE = 1 / 16
_BATCH_IN_WINDOWS = 2
_TAUS_IF_TRAPPED = 30_000  # scouts that still doubt so long a run are not merely slow
# A run first passes as long enough when its τ_int happens to look short, and so its error small.
# To make up for that, the error is widened by a tenth, which fades by ten times that length.
_MOST_WIDENING = 0.1
_ROUNDING_STEPS = 30  # an error this small comes from where the blocks happen to end
_UNSEEN_SPLITS = 2  # so that a band reaches the 3.7 which a count of none allows
_PACKED_SPLIT_TAU = 4  # the multispin sampler leaves a split until one half alone is marked
_MOST_UNCONFIRMED = 0.75  # of the progress through a burn-in, until the chains agree


class BurnIn(NamedTuple):
    """The step of each chain at which the burn-in ended, and a rough share of the wait for that."""

    ended_at: int | None
    progress: float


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
        self._step = recorders[0].batch.step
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
        self._trap = scouts.doubt(self._so_far()) if scouts else None

    @property
    def frozen(self) -> bool:
        """Whether nothing at all has changed since the burn-in."""
        return bool(len(self._kept)) and not any(self._decays)

    @cached_property
    def diagnostics(self) -> RunDiagnostics:
        varying = [decay for decay in self._decays if decay]
        return RunDiagnostics(
            steps=float(self._kept[..., STEPS].sum()),
            chains=self._kept.shape[1],
            events=self._events,
            event_name=self._sampler.events,
            varies=bool(varying),
            warm=self._warm,
            burn_in_too_short=self.burn_in < self._crossing,
            r_hat=max(each.r_hat or 1 for each in self.autocorrelation.values()),
            tau_is_measured=bool(varying)
            and varying[0].measured
            and max(varying, key=attrgetter("tau")).stderr < self._slowest,
            slowest_tau=self._slowest,
            mean_wait=self._mean_wait,
            trap=self._trap,
        )

    @property
    def mixing(self) -> bool:
        """Whether the run as a whole still needs time, rather than one of its counts."""
        run = self.diagnostics
        trapped = run.trap and run.steps > _TAUS_IF_TRAPPED * run.slowest_tau
        return not (self.frozen or trapped) and doubt_about_run(run) is not None

    @property
    def measured_burn_in(self) -> BurnIn:
        """Until the chains agree, the progress is that of R-hat, whose excess falls as 1/steps."""
        run, end = self.diagnostics, self._warm_up
        if (
            run.r_hat <= MAX_R_HAT
            and run.events >= FEW_EVENTS
            and not run.trap
            and end <= self._step
        ):
            return BurnIn(end, 1.0) if run.warm else BurnIn(None, self._step / (2 * end))
        share = (MAX_R_HAT - 1) / (run.r_hat - 1) if run.r_hat > 1 else 0.0
        return BurnIn(None, min(share, _MOST_UNCONFIRMED))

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
            return Judged(Estimate(), PAIR_NOT_SEEN)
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
            if decay.measured and error < tau and self._warm and not self._trap:
                factor = math.exp(z * error / tau)
                found[name] = replace(
                    found[name],
                    tau_int=Estimate(tau, error, tau / factor, tau * factor),
                    window=decay.window,
                    effective_samples=float(kept[..., STEPS].sum()) / (2 * tau),
                )
        return found

    def _gather(self, by_recorder: Sequence[Blocks]) -> tuple[Floats, Integers]:
        blocks = np.concatenate([each.filled(self._step) for each in by_recorder], axis=1)
        return blocks, by_recorder[0].starts(self._step)

    def _find_crossing(self, blocks: Floats, starts: Integers) -> int:
        if not len(blocks):
            return 0
        pooled = blocks.sum(axis=1)
        crossed = first_crossing(pooled[:, SERIES : SERIES + SERIES_COUNT], pooled[:, STEPS])
        return int(np.append(starts, self._step)[crossed])

    def _find_decays(self) -> list[Decay | None]:
        if not len(self._kept):
            return [None] * SERIES_COUNT
        lagged = (recorder.lagged(self.burn_in) for recorder in self._recorders)
        return decays(Lagged(*map(np.concatenate, zip(*lagged, strict=True))))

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
        moments = [r.readings.moments for r in self._recorders if r.readings]
        return self._table(*self._gather(moments), self.burn_in)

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
        run = self.diagnostics._replace(steps=float(table.kept[..., STEPS].sum()))
        if doubt := doubt_about_run(run):
            # Batches that agree so closely do so by chance, this early.
            return Judged(Estimate(estimate.value) if noise * widening <= 1 else estimate, doubt)
        found = EstimateDiagnostics(observable, estimate, _scarcest(formulas, table.pilot))
        if noise > _ROUNDING_STEPS and estimate.stderr is not None:
            skews = (skewness(table.kept[..., f.column], table.kept[..., f.norm]) for f in formulas)
            found = found._replace(skewness=max(map(abs, skews)))
        return Judged(estimate, verdict_on(run, found))

    def _judge_readings(self, observable: Observable, way: Way, means: Means) -> Judged:
        """Skewness lengthens these bands. To refuse it would keep the runs that missed the tail."""
        if known := self._known(way, means):
            return known
        table, way = self._moments, observable.square or way
        formulas, steps = [means[name][0] for name in needs(way)], table.kept[..., STEPS].sum()
        readings = round(steps / cast(GivesSpins, self._sampler).reading_interval)
        found = self._from_readings(observable, way, formulas, readings) if readings else Estimate()
        scarce = _scarcest(formulas, table.pilot)
        diagnostics = EstimateDiagnostics(observable, found, scarce, readings=readings)
        return Judged(found, verdict_on(self.diagnostics, diagnostics))

    def _from_readings(
        self, observable: Observable, way: Way, formulas: Sequence[Formula], readings: int
    ) -> Estimate:
        table, steps = self._moments, self._moments.kept[..., STEPS].sum()
        samples = min(readings, steps / (2 * self._slowest))
        unseen = unseen_shifts(self._model, table.batches, samples)[[f.column for f in formulas]]
        function, widening = partial(way, self._model), self._widening(1 / steps)
        found = lopsided(function, table.means(formulas), self._confidence, widening, unseen)
        found = square_root(found) if observable.square else found
        found = clipped(found, observable.least, observable.most)
        varied = found.stderr is not None and table.kept[..., formulas[0].varies_with].any()
        return found if varied else Estimate(found.value)

    def _known(self, way: Way, means: Means) -> Judged | None:
        """If it needs no sampling, as the energy of a tree does not."""
        formulas = [means[name][0] for name in needs(way)]
        if any(formula.scale for formula in formulas):
            return None
        return Judged(Estimate.exactly(way(self._model, *(f.offset for f in formulas))), SETTLED)

    def _unseen_splits(self, squared: Mean, steps: float) -> float:
        """The share of ⟨M²⟩ that unseen splits could take. Only ordered spins can split."""
        if not (count := squared.bottom.sum()) > 0:
            return 0.0
        mean = squared.offset + squared.scale * squared.top.sum() / count
        tau = max(self._slowest, _PACKED_SPLIT_TAU * isinstance(self._sampler, Packed))
        chance = unseen_split_chance(self._model, steps / (2 * tau) / _UNSEEN_SPLITS)
        return chance * min(float(mean) / self._model.graph.n**2, 1.0)

    def _widening(self, one_step: float) -> float:
        shortness = TAUS_IN_ALL * self._slowest * one_step
        return 1 + float(np.interp(shortness, (0.1, 1), (0, _MOST_WIDENING)))


def _scarcest(formulas: Sequence[Formula], pilot: Floats) -> Scarce | None:
    """Which of the counts behind the means is too rare, if any is."""
    for formula in formulas:
        counts, norms = pilot[..., formula.column], pilot[..., formula.norm]
        if not (seen_often(norms) and seen_often(pilot[..., formula.varies_with or formula.norm])):
            return Scarce.NORM
        if not seen_often(counts):
            return Scarce.COUNT
        if formula.ceiling and not seen_often(formula.ceiling * norms - counts):
            return Scarce.COMPLEMENT
    return None


def _preferred(formulas: Sequence[Formula], pilot: Floats) -> Formula:
    return next((each for each in formulas if seen_often(pilot[..., each.column])), formulas[0])


def _relative_error(mean: Mean) -> float:
    found = ratio(mean.top, mean.bottom, confidence=0.5)
    return found.stderr / found.value if found.value and found.stderr is not None else math.inf
