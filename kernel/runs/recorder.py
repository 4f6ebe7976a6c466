"""Drive one batch of chains, and file what it samples into blocks."""

import math
import threading

import numpy as np

from kernel.chains.protocol import (
    PAIRS,
    READING_PARTS,
    SERIES,
    SERIES_COUNT,
    SQUARES,
    STEPS,
    SURPRISES,
    ChainBatch,
    Gauges,
    Samples,
)
from kernel.chains.showing import Surveyed
from kernel.graphs.pairs import ChosenPairs, Field, PairMap, Shells
from kernel.machine.arrays import Floats
from kernel.runs.readings import Readings
from kernel.runs.survey import Survey
from kernel.stats.blocks import Blocks
from kernel.stats.correlator import Correlator, SpikeCorrelator, lagged_shape
from kernel.stats.covariance import BIN_LEVEL, PROBED_LEVELS, WHOLE_LEVELS, Lagged

# Lags below a bin need every step's value, which costs several times the step itself. So they
# are measured in probes: all the time at first, and in the end for one stretch in 256.
_BIN = 2**BIN_LEVEL
_PROBE = 2**13
_RAREST_PROBES = 256
_PROBES_PER_DOUBLING = 4
# Probes would miss a series that is seldom other than zero, but then its spikes are cheap to list.
_RARE_SHARE = 1 / 400
_MAX_SPIKE_STEPS = 2**19

FIRST_SLOT = SURPRISES + 1  # in the blocks of the pairs
_FINE_BLOCKS, _COARSE_BLOCKS, _FIELD_BLOCKS = 256, 16, 4
# An analysis takes time in step with blocks times chains, so a wide batch has fewer, wider blocks.
_WIDE_BATCH, _WIDE_BLOCKS, _WIDE_WIDTH = 64, 128, 4
_MOST_SURVEYED = 8  # of a batch's chains
_MAX_SUMS_PER_CALL = 2**15
_thread_arrays = threading.local()


class Recorder:
    """Its blocks are indexed [block, chain, column], except where noted."""

    def __init__(
        self,
        batch: ChainBatch,
        chains: int,
        pairs: ChosenPairs,
        shells: Shells | None,
        nothing: PairMap,
    ) -> None:
        self.batch = batch
        self.survey: Survey | None = None  # to fill the shells, if the batch does not
        self.readings: Readings | None = None
        self._wide = chains > _WIDE_BATCH
        capacity, width = (_WIDE_BLOCKS, _WIDE_WIDTH) if self._wide else (_FINE_BLOCKS, 1)
        self.totals = Blocks(capacity, (chains, PAIRS), width=width)
        self._probed, self._whole = (
            Blocks(_COARSE_BLOCKS, lagged_shape(SERIES_COUNT, levels), width=width)
            for levels in (PROBED_LEVELS, WHOLE_LEVELS)
        )
        distances = len(shells.pair_counts) if shells else 0
        self.shells = Blocks(_COARSE_BLOCKS, (min(chains, _MOST_SURVEYED), distances))
        self._chains = chains
        self._nothing = nothing
        self._shell_map = shells.map if shells else nothing
        self._fine = Correlator(chains, SERIES_COUNT, PROBED_LEVELS)
        self._coarse = Correlator(chains, SERIES_COUNT, WHOLE_LEVELS)
        self._sparse = SpikeCorrelator(chains, PROBED_LEVELS)
        self._probing, self._listing = True, False
        self._sums_at_last_probe = np.zeros(PAIRS)
        self._open_bin = np.zeros((chains, SERIES_COUNT))
        self.count_pairs(pairs)
        self.count_field(None)

    def count_pairs(self, pairs: ChosenPairs) -> None:
        """Start afresh on these pairs. A column for each slot follows the run's own."""
        self._pairs = pairs
        self._pair_columns = np.r_[:FIRST_SLOT, PAIRS : PAIRS + len(pairs.copies)]
        shape = self._chains, len(self._pair_columns)
        self.pairs = Blocks(self.totals.capacity, shape, self.batch.step)

    def count_field(self, field: Field | None) -> None:
        self._field_map = field.map if field else self._nothing
        self.field = Blocks(_FIELD_BLOCKS, (1, field.classes + 1 if field else 0), self.batch.step)

    def advance(self, until: int) -> None:
        for blocks in (self.totals, self.pairs, self._probed, self._whole, self.shells, self.field):
            blocks.reserve(until)
        if self.readings:
            self.readings.moments.reserve(until)
        width = min(_BIN, self.totals.width, self.pairs.width)
        longest = width * max(1, _MAX_SUMS_PER_CALL // (PAIRS + len(self._pairs.copies)))
        while (step := self.batch.step) < until:
            probing, change = _probe_schedule(step)
            if probing != self._probing:
                self._probing, self._listing = probing, not probing and self._spikes_are_rare()
            reach = min(longest, _MAX_SPIKE_STEPS) if self._listing else longest
            ends = (step - step % b.width + b.width for b in (self._whole, self.field))
            end = min(until, change, step - step % width + reach, *ends)
            if self._wide:
                end = min(end, self._forget_at_doubling(step))
            if self.survey and isinstance(self.batch, Surveyed):
                end = min(end, step - step % self.survey.interval + self.survey.interval)
                if step % self.survey.interval == 0:
                    for look, counts in zip(self.batch.looks(), self.shells.at(step), strict=False):
                        self.survey.add(look, counts)
            self._record(step, end, width)

    def lagged(self, since: int) -> Lagged:
        """The series' sums over the batch's chains, in the blocks that begin from `since`."""
        step = self.batch.step
        probed, whole = self._probed.since(since, step), self._whole.since(since, step)
        firsts = np.searchsorted(self.totals.starts(step), self._whole.starts(step)[-len(whole) :])
        sums = np.add.reduceat(self.totals.filled(step).sum(axis=1), firsts)
        columns = [(STEPS, SERIES + series, SQUARES + series) for series in range(SERIES_COUNT)]
        return Lagged(sums[:, columns], probed, whole)

    def _forget_at_doubling(self, step: int) -> int:
        """So many chains would show their cold start as a tail of ρ. Returns the next doubling."""
        if step.bit_count() == 1:
            self._fine.forget()
            self._coarse.forget()
        return 1 << step.bit_length()

    def _spikes_are_rare(self) -> bool:
        """Judged on the steps since the last probe but one, so never on those to be listed."""
        if not self.batch.lists_spikes:
            return False
        so_far = self.totals.filled(self.batch.step).sum(axis=(0, 1))
        sums, self._sums_at_last_probe = so_far - self._sums_at_last_probe, so_far
        return bool(sums[SERIES] ** 2 <= _RARE_SHARE * sums[SQUARES] * sums[STEPS])

    def _record(self, step: int, until: int, width: int) -> None:
        pairs, probing, readings = self._pairs, self._probing, self.readings
        gauges = Gauges(
            pairs=pairs.map,
            pair_gaps=pairs.gaps,
            pair_slots=len(pairs.copies),
            pair_ends=pairs.ends,
            shell_map=self._shell_map,
            shells=self.shells.at(step),
            field_map=self._field_map,
            field=self.field.at(step),
            slabs=readings.slabs if readings else 0,
        )
        spans = (until - 1) // width - step // width + 1
        sums = _scratch("sums", self._chains, spans, PAIRS + len(pairs.copies))
        sums.fill(0)
        detail = _scratch("detail", self._chains, SERIES_COUNT, until - step if probing else 0)
        spikes = _scratch("spikes", until - step if self._listing else 0, self._chains, 2)
        spike_counts = np.zeros(self._chains, np.int64)
        samples = Samples(sums, detail, spikes, spike_counts)
        if readings:
            shape = self._chains, readings.due(step, until), READING_PARTS
            samples = samples._replace(readings=_scratch("readings", *shape))
        self.batch.sample(until, width, gauges, samples)
        if readings:
            readings.add(step, samples.readings)
        self.totals.add(step, width, sums, np.arange(PAIRS))
        self.pairs.add(step, width, sums, self._pair_columns)
        if probing:
            self._fine.feed(detail, self._probed.at(step))
        else:
            self._fine.forget()
        if self._listing:
            self._sparse.feed(spikes, spike_counts, until - step, self._probed.at(step)[0])

        bins = sums[..., SERIES : SERIES + SERIES_COUNT]
        if width < _BIN:
            bin_of_span = (step // width + np.arange(spans)) * width // _BIN
            bins = np.add.reduceat(bins, np.flatnonzero(np.diff(bin_of_span, prepend=-1)), axis=1)
        bins[:, 0] += self._open_bin
        whole = until // _BIN - step // _BIN
        self._open_bin = bins[:, whole:].sum(axis=1)
        self._coarse.feed(bins[:, :whole].transpose(0, 2, 1), self._whole.at(step))


def _scratch(name: str, *shape: int) -> Floats:
    """This thread's reusable array. Faulting in fresh pages took longer than filling them."""
    size = math.prod(shape)
    if len(getattr(_thread_arrays, name, ())) <= size:
        setattr(_thread_arrays, name, np.empty(size + 1))
    array: Floats = getattr(_thread_arrays, name)[:size].reshape(shape)
    return array


def _probe_schedule(step: int) -> tuple[bool, int]:
    """Whether `step` is in a probe, and the step at which that may next change."""
    stretch = step // _PROBE
    period = min(_RAREST_PROBES, max(1, (1 << stretch.bit_length()) // (2 * _PROBES_PER_DOUBLING)))
    if stretch % period == 0:
        return True, (stretch + 1) * _PROBE
    return False, (stretch - stretch % period + period) * _PROBE
