"""A point's readings, boiled down to the few kilobytes that reweighting and histograms need."""

import base64
import math
import zlib
from typing import NamedTuple

import numpy as np

from kernel.chains.protocol import HAMILTONIAN, MAGNETISATION, WAVE, WEIGHT
from kernel.machine.arrays import Floats
from kernel.machine.jit import compiled

GROUPS = 16  # of independent readings, for a jackknife
MOMENTS = ("absolute_magnetisation", "squared_magnetisation", "fourth_magnetisation", "wave")
_NODES, _STENCIL = 32, 6
_FINE_NODES = 1024  # a first tally has one for each value of H, or else nearly this many
_BATCHES = 4 * GROUPS
_ENERGY_BINS, _MAGNETISATION_BINS = 48, 32  # the latter on each side of zero
# This is a part of the file format.
_RECORD = np.dtype(
    [
        ("effective", "<f8"),
        ("lowest", "<f8"),  # H
        ("level_spacing", "<f8"),
        ("energy_width", "<f8"),
        ("magnetisation_width", "<f8"),
        ("means", "<f8", len(MOMENTS)),
        ("nodes", "<f8", _NODES),
        # About the means, to keep the digits. After the groups comes the `slack`.
        ("sums", "<f4", (1 + len(MOMENTS), GROUPS + 1, _NODES)),
        ("energy", "<f4", _ENERGY_BINS),
        ("magnetisation", "<f4", _MAGNETISATION_BINS),
    ]
)


class Histogram(NamedTuple):
    """`density` has one entry fewer than `edges`, and its area is 1."""

    edges: Floats
    density: Floats


class Digest:
    """It is made from its text even when fresh, so a resumed sweep has just the same numbers.

    Its `nodes` are the values of H, if there are few. Otherwise each reading is shared among the
    nearest nodes by Lagrange's weights, which keeps the sums of any smooth function of H, where
    plain bins would widen its distribution. `slack` is what a wider stencil would add to the sums:
    it shows when a function is not smooth enough.
    """

    def __init__(self, text: str) -> None:
        """Raises ValueError if the text is damaged."""
        unpacker = zlib.decompressobj()
        try:
            data = unpacker.decompress(base64.b64decode(text), _RECORD.itemsize + 1)
        except zlib.error as error:
            raise ValueError(error) from None
        if not unpacker.eof:
            raise ValueError("The checksum is missing.")
        (self._record,) = np.frombuffer(data, _RECORD)
        self.effective = float(self._record["effective"])  # the worth in independent readings
        sums = self._record["sums"].astype(float)
        sums[1:] += self._record["means"][:, None, None] * sums[0]
        used = np.flatnonzero(sums[0].any(axis=0))
        self.nodes: Floats = self._record["nodes"][used]
        self.sums: Floats = sums[:, :GROUPS, used]  # by [the weight and then MOMENTS, group, node]
        self.slack: Floats = sums[:, GROUPS:, used]

    def energy_histogram(self, n: int) -> Histogram:
        record = self._record
        shares = np.trim_zeros(record["energy"], "b")
        start = record["lowest"] - record["level_spacing"] / 2
        return _histogram((start + record["energy_width"] * np.arange(len(shares) + 1)) / n, shares)

    def magnetisation_histogram(self, n: int) -> Histogram:
        half = np.trim_zeros(self._record["magnetisation"], "b") / 2
        width = self._record["magnetisation_width"]
        ends = np.minimum(width * (np.arange(len(half)) + 1 - _centring(n)), n + 1) / n
        if n % 2:
            return _histogram(np.r_[-ends[::-1], 0, ends], np.r_[half[::-1], half])
        return _histogram(np.r_[-ends[::-1], ends], np.r_[half[:0:-1], 2 * half[0], half[1:]])


def digest_text(readings: Floats, n: int) -> str | None:
    """Of readings[reading, chain, part] on n vertices. None if there are too few."""
    count, lowest, span, level, largest = _extent(readings)
    if count < _BATCHES:
        return None
    step = level * (span // level // _FINE_NODES + 1)
    # Every bin holds the same number of the values that H, or M, can take.
    energy_width = level * (span // level // _ENERGY_BINS + 1)
    levels = largest // (2 * _MAGNETISATION_BINS - 2) + 1
    width = 2 * (levels if n % 2 else levels | 1)

    record, fine = np.zeros((), _RECORD), np.zeros((GROUPS, span // step + 2, 1 + len(MOMENTS)))
    of_energy, of_magnetisation = np.zeros(span // level + 1), np.zeros(largest + 1)
    batches = _tally(readings, lowest, level, step, fine, of_energy, of_magnetisation)
    total = of_energy.sum()
    record["lowest"], record["level_spacing"] = lowest, level
    record["energy_width"], record["magnetisation_width"] = energy_width, width
    record["effective"] = _effective(batches, of_energy, of_magnetisation)
    record["means"] = fine[..., 1:].sum(axis=(0, 1)) / total
    fine[..., 1:] -= fine[..., :1] * record["means"]
    places, record["sums"] = _on_nodes(fine / total)
    record["nodes"] = lowest + step * places
    bins = np.arange(len(of_energy)) * level // energy_width
    record["energy"] = np.bincount(bins, of_energy / total, _ENERGY_BINS)
    bins = (np.arange(len(of_magnetisation)) / width + _centring(n)).astype(int)
    record["magnetisation"] = np.bincount(bins, of_magnetisation / total, _MAGNETISATION_BINS)
    return base64.b64encode(zlib.compress(record.tobytes(), 1)).decode()


def _centring(n: int) -> float:
    """M has the parity of n. Where it can be 0, a bin is centred there."""
    return 0.0 if n % 2 else 0.5


def _histogram(edges: Floats, shares: Floats) -> Histogram:
    return Histogram(edges, shares / shares.sum(dtype=float) / np.diff(edges))


def _effective(batches: Floats, *tallies: Floats) -> float:
    """The scatter of batches shows what autocorrelation and uneven weights cost together."""
    weights, squared_weights, *sums = batches.T
    total, costs = weights.sum(), []
    for tally, of_batches in zip(tallies, sums, strict=True):
        if np.count_nonzero(tally) > 1:
            mean = of_batches.sum() / total
            squares = (tally * (np.arange(len(tally)) - mean) ** 2).sum()
            costs.append(((of_batches - mean * weights) ** 2).sum() / squares / total)
    return float(1 / max(np.mean(costs), squared_weights.sum() / total**2)) if costs else 0.0


def _on_nodes(fine: Floats) -> tuple[Floats, Floats]:
    """The nodes' places in fine[group, place, column], and the sums and slack at them."""
    seen = np.flatnonzero(fine[..., 0].any(axis=0))
    if len(seen) <= _NODES:
        places = np.resize(seen, _NODES)
        shares = wider = np.eye(len(seen), _NODES)
    else:
        spacing = math.ceil(seen[-1] / (_NODES - 1))
        places, last = spacing * np.arange(_NODES), math.ceil(seen[-1] / spacing)
        shares, wider = (_lagrange(seen / spacing, last, size) for size in (_STENCIL, _STENCIL + 2))
    sums = np.einsum("gfk,fn->kgn", fine[:, seen], shares)
    slack = np.einsum("fk,fn->kn", fine[:, seen].sum(axis=0), wider - shares)
    return places.astype(float), np.concatenate([sums, slack[:, None]], axis=1)


def _lagrange(places: Floats, last: int, size: int) -> Floats:
    """By [place, node], the weights that interpolate from the nearest `size` of nodes 0…last."""
    shares = np.zeros((len(places), _NODES))
    first = np.clip(places.astype(int) + 1 - size // 2, 0, last + 1 - size)
    for node in range(size):
        others = np.delete(np.arange(size), node)
        factors = ((places - first)[:, None] - others) / (node - others)
        shares[np.arange(len(places)), first + node] = factors.prod(axis=1)
    return shares


@compiled
def _extent(readings: Floats) -> tuple[int, int, int, int, int]:
    """How many have weight; the least H, its range and its spacing; and the greatest |M|."""
    count = lowest = highest = level = largest = 0
    for moment in readings:
        for reading in moment:
            if reading[WEIGHT] > 0:
                energy = int(reading[HAMILTONIAN])
                if not count:
                    lowest = highest = energy
                if level != 2:  # which is the least that it can be
                    level = math.gcd(level, abs(energy - lowest))
                count, lowest, highest = count + 1, min(lowest, energy), max(highest, energy)
                largest = max(largest, int(abs(reading[MAGNETISATION])))
    return count, lowest, highest - lowest, max(level, 2), largest


@compiled
def _tally(
    readings: Floats,
    lowest: int,
    level: int,
    step: int,
    fine: Floats,
    of_energy: Floats,
    of_magnetisation: Floats,
) -> Floats:
    """Fill the three tables. Returns sums by batch, each whole chains or a long stretch of one."""
    length, chains, _ = readings.shape
    batches = np.zeros((_BATCHES, 4))
    for chain in range(chains):
        for moment in range(length):
            reading = readings[moment, chain]
            weight, absolute = reading[WEIGHT], abs(reading[MAGNETISATION])
            if weight <= 0:
                continue
            batch = int((chain * length + moment) * _BATCHES / (chains * length))
            above = reading[HAMILTONIAN] - lowest
            of_energy[int(above / level)] += weight
            of_magnetisation[int(absolute)] += weight
            for column, term in enumerate((1.0, weight, above / level, absolute)):
                batches[batch, column] += weight * term
            group, node = batch * GROUPS // _BATCHES, int(above / step)
            beyond = weight * (above / step - node)
            for column, term in enumerate((1.0, absolute, absolute**2, absolute**4, reading[WAVE])):
                fine[group, node, column] += (weight - beyond) * term
                fine[group, node + 1, column] += beyond * term
    return batches
