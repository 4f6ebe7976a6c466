"""A point's readings, boiled down to the few kilobytes that reweighting and histograms need."""

import base64
import zlib
from typing import NamedTuple

import numpy as np

from kernel.chains.protocol import HAMILTONIAN, MAGNETISATION, WAVE, WEIGHT
from kernel.machine.arrays import Floats
from kernel.machine.jit import compiled

GROUPS = 16  # of independent readings, for a jackknife
MOMENTS = ("absolute_magnetisation", "squared_magnetisation", "fourth_magnetisation", "wave")
_NODES, _STENCIL = 32, 6
_BATCHES = 4 * GROUPS
_ENERGY_BINS, _MAGNETISATION_BINS = 48, 32  # the latter on each side of zero
# This is a part of the file format.
_RECORD = np.dtype(
    [
        ("effective", "<f8"),
        ("lowest", "<f8"),  # H
        ("node_spacing", "<f8"),
        ("level_spacing", "<f8"),
        ("energy_width", "<f8"),
        ("magnetisation_width", "<f8"),
        ("means", "<f8", len(MOMENTS)),
        ("sums", "<f4", (1 + len(MOMENTS), GROUPS, _NODES)),  # about the means, to keep the digits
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

    Each reading is shared among the nearest few `nodes` of H, by Lagrange's weights. Sums of any
    smooth function of H are then kept, where plain bins would widen its distribution.
    """

    def __init__(self, text: str) -> None:
        """Raises ValueError if the text is damaged."""
        try:
            data = zlib.decompressobj().decompress(base64.b64decode(text), _RECORD.itemsize + 1)
        except zlib.error as error:
            raise ValueError(error) from None
        (self._record,) = np.frombuffer(data, _RECORD)
        self.effective = float(self._record["effective"])  # the worth in independent readings
        sums = self._record["sums"].astype(float)
        sums[1:] += self._record["means"][:, None, None] * sums[0]
        used = np.flatnonzero(sums[0].any(axis=0))
        self.nodes: Floats = self._record["lowest"] + self._record["node_spacing"] * used
        self.sums: Floats = sums[..., used]  # by [the weight and then MOMENTS, group, node]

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
    # Chain after chain, so that a group is whole chains or a long stretch of one.
    weight, energy, signed, wave = (
        readings[..., part].T.ravel() for part in (WEIGHT, HAMILTONIAN, MAGNETISATION, WAVE)
    )
    if np.count_nonzero(weight) < _BATCHES:
        return None
    weight, absolute, record = weight / weight.sum(), np.abs(signed), np.zeros((), _RECORD)
    counted = energy[weight > 0]
    lowest, span = counted.min(), np.ptp(counted)
    above = np.clip(energy - lowest, 0, span)
    level = float(np.gcd.reduce(np.flatnonzero(np.bincount((counted - lowest).astype(int))))) or 2
    spacing = level * max(1, np.ceil(span / level / (_NODES - 1)))
    square = absolute * absolute
    moments = np.array([absolute, square, square * square, wave])
    means = (moments * weight).sum(axis=1)
    record["lowest"], record["level_spacing"], record["node_spacing"] = lowest, level, spacing
    record["means"] = means
    record["sums"] = _shared_among_nodes(above / spacing, weight, moments, means)
    record["effective"] = _effective(weight, (above, absolute))

    # Every bin holds the same number of the values that H, or M, can take.
    width = record["energy_width"] = float(level * (span // level // _ENERGY_BINS + 1))
    record["energy"] = np.bincount((above / width).astype(int), weight, _ENERGY_BINS)
    levels = int(absolute.max() / 2 / (_MAGNETISATION_BINS - 1)) + 1
    width = record["magnetisation_width"] = 2 * (levels if n % 2 else levels | 1)
    bins = (absolute / width + _centring(n)).astype(int)
    record["magnetisation"] = np.bincount(bins, weight, _MAGNETISATION_BINS)
    return base64.b64encode(zlib.compress(record.tobytes(), 1)).decode()


def _centring(n: int) -> float:
    """M has the parity of n. Where it can be 0, a bin is centred there."""
    return 0.0 if n % 2 else 0.5


def _histogram(edges: Floats, shares: Floats) -> Histogram:
    return Histogram(edges, shares / shares.sum(dtype=float) / np.diff(edges))


def _effective(weight: Floats, series: tuple[Floats, ...]) -> float:
    """The scatter of batches shows what autocorrelation and uneven weights cost together."""
    starts, costs = np.arange(_BATCHES) * len(weight) // _BATCHES, []
    for values in series:
        centred = values - (weight * values).sum()
        pulls = weight * centred
        if np.ptp(values):
            costs.append((np.add.reduceat(pulls, starts) ** 2).sum() / (pulls * centred).sum())
    return float(1 / max(np.mean(costs), (weight * weight).sum())) if costs else 0.0


@compiled
def _shared_among_nodes(places: Floats, weight: Floats, moments: Floats, means: Floats) -> Floats:
    sums = np.zeros((1 + len(means), GROUPS, _NODES))
    last = int(np.ceil(places.max()))
    size = min(_STENCIL, last + 1)
    scales = np.ones(size)
    for node in range(size):
        for other in range(size):
            scales[node] /= node - other if other != node else 1
    for reading, place in enumerate(places):
        group = reading * GROUPS // len(places)
        first = max(0, min(int(place) + 1 - size // 2, last + 1 - size))
        for node in range(size):
            share = weight[reading] * scales[node]
            for other in range(size):
                share *= place - first - other if other != node else 1.0
            sums[0, group, first + node] += share
            for k in range(len(means)):
                sums[1 + k, group, first + node] += share * (moments[k, reading] - means[k])
    return sums
