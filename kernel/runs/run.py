"""A run: independent chains and their statistics. The page and the scripts share it."""

import time
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from kernel.chains.protocol import (
    ChainBatch,
    GivesSpins,
    MayStick,
    Packed,
    Sampler,
    split_into_batches,
)
from kernel.chains.samplers import make_sampler
from kernel.chains.showing import Surveyed
from kernel.chains.worm.sampler import WormBatch
from kernel.chains.worm.walk import Walk
from kernel.errors import InputError
from kernel.graphs import pairs as pair_maps
from kernel.graphs.by_pair import ByPair, pair_indices
from kernel.machine.arrays import Floats
from kernel.model.ising import Model
from kernel.runs.analysis import Analysis
from kernel.runs.memory import runs_that_fit
from kernel.runs.readings import Readings
from kernel.runs.recorder import Recorder
from kernel.runs.results import Result
from kernel.runs.survey import Survey
from kernel.runs.verdict import SETTLED, Judged
from kernel.stats.intervals import Estimate
from kernel.text.inputs import proper_fraction, seed_or_fresh, whole_number
from kernel.text.names import DEFAULT_CHAINS
from kernel.theory.observables import OBSERVABLES, read_measure, slabs_of

MAX_CHAINS = 1024
_KEPT_READINGS = 2**18


class Run:
    """Chains that all start from the empty set, and stay at the same step.

    Their trajectories depend on the seed alone: not on how `advance` is called, nor on threads.
    """

    def __init__(
        self,
        model: Model,
        *,
        seed: object = None,
        chains: object = DEFAULT_CHAINS,
        pairs: Iterable[Any] | None = (),
        confidence: object = 0.95,
        algorithm: str = "worm",
        measure: str | Iterable[str] | None = None,
        by_distance: bool = False,
        fault: str | None = None,
        sampler: Sampler | None = None,  # in place of `algorithm` and `fault`
    ) -> None:
        self.model = model
        graph = self.graph = model.graph
        self.seed = seed_or_fresh(seed)
        self.chains = whole_number(chains, "chains", 1, MAX_CHAINS)
        self.confidence = proper_fraction(confidence, "confidence")
        self.pairs = pair_indices(graph, pairs)
        self.measured = read_measure(graph, measure)
        self.warnings = list(model.warnings)
        self.seconds = 0.0
        self.fault = fault
        if sampler is None:
            runs_that_fit(model, algorithm, self.chains, self.pairs)
        self.sampler = sampler or make_sampler(algorithm, model, fault)
        if isinstance(self.sampler, Packed):
            self._fill_lanes(self.sampler.lanes)
        self._scouts = (
            self.sampler.scouts(self.seed) if isinstance(self.sampler, MayStick) else None
        )
        self._chosen = self._track_pairs()
        self._shells = pair_maps.shells(graph) if by_distance else None
        self._field: tuple[int, pair_maps.Field] | None = None
        batches = split_into_batches(self.chains, self.sampler.batch_size)
        self.recorders = [self._recorder(batch, self._shells) for batch in batches]
        self.counts_field = not isinstance(self.first_batch, Surveyed)
        if self._shells and not self.counts_field:
            for number, recorder in enumerate(self.recorders):
                seed = self.seed, number
                recorder.survey = Survey(model, self.sampler, self._shells.map, seed)

    @property
    def step(self) -> int:
        """How far each chain has gone."""
        return self.recorders[0].batch.step

    def compile(self) -> None:
        """Load or compile the kernel now, so that `seconds` counts only sampling."""
        self._recorder(range(1), None).advance(1)
        if self._scouts:
            self._scouts.advance(0)

    def advance(self, until: int, threads: ThreadPoolExecutor | None = None) -> None:
        """Move every chain to step `until`."""
        stride, began = self.sampler.stride, time.perf_counter()

        def drive(recorder: Recorder) -> None:
            while (step := recorder.batch.step) < until:
                recorder.advance(min(until, step - step % stride + stride))

        list((threads.map if threads else map)(drive, self.recorders))
        if self._scouts:
            self._scouts.advance(self.step * self.chains)
        self.seconds += time.perf_counter() - began

    def step_after(self, seconds: float) -> int:
        """A step about that long from now, at the speed so far.

        It ends a stride. `advance` cuts there anyway, so the clock cannot change how sums round.
        """
        stride = self.sampler.stride
        ahead = int(self.step / self.seconds * seconds) if self.seconds else 0
        return (self.step + max(ahead, stride)) // stride * stride

    @property
    def first_batch(self) -> ChainBatch:
        return self.recorders[0].batch

    def walk(self) -> Walk:
        """Follow a copy of the first chain from where it is now. It must be the paper's worm."""
        if not isinstance(self.first_batch, WormBatch):
            raise TypeError(f"{self.sampler.name} has no moves to follow")
        return Walk(self.graph, self.first_batch.worms)

    def follow_pairs(self, pairs: list[tuple[int, int]]) -> None:
        """Count these pairs from now on, in place of the earlier ones."""
        self.pairs = pairs
        self._chosen = self._track_pairs()
        for recorder in self.recorders:
            recorder.count_pairs(self._chosen)

    def follow_field(self, source: int | None) -> None:
        """Count g(source, ·) from now on, or with None stop counting it."""
        self._field = None if source is None else (source, pair_maps.field(self.graph, source))
        for recorder in self.recorders:
            recorder.count_field(self._field[1] if self._field else None)

    def analyse(self, burn_in: int | None = None) -> Analysis:
        """`burn_in`, for all chains together, overrides the one that the run finds."""
        each = None if burn_in is None else -(-burn_in // self.chains)
        return Analysis(
            self.model,
            self.sampler,
            self.recorders,
            self.confidence,
            each,
            self._scouts,
            self.measured,
        )

    def readings(self, analysis: Analysis) -> Floats:
        """Evenly spaced ones since the burn-in, by [reading, chain, part]. It must be measuring."""
        batches = [
            r.readings.kept(analysis.burn_in, self.step) for r in self.recorders if r.readings
        ]
        return np.concatenate(batches, axis=1)

    def g(self, analysis: Analysis) -> list[Judged]:
        slots = iter(self._chosen.slots)
        return [
            Judged(Estimate.exactly(1.0), SETTLED)
            if u == v
            else analysis.pair(slot := next(slots), self._chosen.copies[slot])
            for u, v in self.pairs
        ]

    def g_by_distance(self, analysis: Analysis) -> list[Estimate]:
        return analysis.by_distance(self._shells.pair_counts) if self._shells else []

    def g_field(self, analysis: Analysis) -> Floats | None:
        """g from the followed vertex to every vertex; NaN where the pair has not been seen."""
        if self._field is None:
            return None
        source, field = self._field
        counts, others = analysis.field_counts(), np.arange(self.graph.n)
        seen = counts[field.map.classes(source, others)] + counts[field.map.classes(others, source)]
        scale = self.sampler.pair(0, field.copies).scale / counts[-1] if counts[-1] else np.nan
        values = np.where(seen > 0, seen * scale, np.nan)
        values[source] = 1.0
        return values

    def result(self, analysis: Analysis | None = None) -> Result:
        began = time.perf_counter()
        analysis = analysis or self.analyse()
        g, series = self.g(analysis), analysis.autocorrelation
        verdicts = (judged.verdict for judged in (*analysis.observed.values(), *g))
        verdict = next((verdict for verdict in verdicts if verdict != SETTLED), SETTLED)
        doubts = [] if verdict == SETTLED else [f"The bands are provisional; {verdict}."]
        estimates = {name: judged.estimate for name, judged in analysis.observed.items()}
        return Result(
            graph=self.graph.size,
            beta=self.model.beta,
            algorithm=self.sampler.name,
            seed=self.seed,
            chains=self.chains,
            steps=self.step * self.chains,
            burn_in=analysis.burn_in * self.chains,
            seconds=self.seconds + time.perf_counter() - began,
            confidence=self.confidence,
            chi=estimates.pop("chi"),
            energy=estimates.pop("energy"),
            _others=estimates,
            g=ByPair(self.graph, self.pairs, [judged.estimate for judged in g]),
            tau_int=series[self.sampler.series[0]].tau_int,
            autocorrelation=series,
            reliable=verdict == SETTLED,
            verdict=str(verdict),
            warnings=(*self.warnings, *doubts),
        )

    def _fill_lanes(self, lanes: int) -> None:
        asked, self.chains = self.chains, -(-self.chains // lanes) * lanes
        if asked not in (self.chains, DEFAULT_CHAINS):
            self.warnings.append(
                f"{self.sampler.name} runs {lanes} chains at a time, so there are "
                f"{self.chains:,} in place of {asked:,}."
            )

    def _recorder(self, chains: range, shells: pair_maps.Shells | None) -> Recorder:
        graph, sampler = self.graph, self.sampler
        batch, nothing = sampler.batch(self.seed, chains), pair_maps.nothing_tracked(graph)
        recorder = Recorder(batch, len(chains), self._chosen, shells, nothing)
        if not self.measured:
            return recorder
        if not isinstance(sampler, GivesSpins):
            raise InputError(
                f"{sampler.name} has no estimator of {self.measured[0]}. "
                "Use --algorithm multispin-cluster, which has them all."
            )
        slabs = slabs_of(graph) * any(OBSERVABLES[name].needs_wave for name in self.measured)
        interval, kept = sampler.reading_interval, _KEPT_READINGS // self.chains
        recorder.readings = Readings(graph, len(chains), recorder.totals, interval, slabs, kept)
        return recorder

    def _track_pairs(self) -> pair_maps.ChosenPairs:
        return pair_maps.chosen_pairs(self.graph, [(u, v) for u, v in self.pairs if u != v])
