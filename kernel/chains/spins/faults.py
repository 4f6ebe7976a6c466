"""Classic mistakes in samplers on spins, made on purpose.

Wolff's are the real kernel with a wrong chance. Glauber's have a plain loop of their own, written
as a student would write it. So the real kernels hold no trace of them.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from kernel.chains.protocol import CHI, ENERGY, EVENTS, NORM, PAIRS, ChainState, Formula
from kernel.chains.random import random_word, stream_keys, uniform
from kernel.chains.reader import Reader
from kernel.chains.serial import SerialBatch, Sheet, drawn_index, hold, span_of
from kernel.chains.showing import StepDescription
from kernel.chains.spins.glauber import GlauberSampler, describe_update
from kernel.chains.spins.state import magnetisation_of, random_spins, unsatisfied_edges
from kernel.chains.spins.wolff import WolffSampler
from kernel.chains.worm.faults import Fault
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Flags, Floats, Integers, Word
from kernel.machine.jit import hot, multiply_high
from kernel.model.ising import Model

SPIN_FAULTS = {
    "half-delta-e": Fault(
        "the 2 missing from ΔE",
        "A flip takes a bond from −1 to +1, which costs 2. With 1, the chain samples half of β.",
        "No graph hides this.",
        "Its ΔE is half of the true one, at every vertex.",
        "glauber",
    ),
    "missed-neighbour": Fault(
        "a neighbour missed",
        "The loop over a spin's neighbours stops one short, so the spins hold together less.",
        "No graph hides this.",
        "Every spin counts one neighbour too few.",
        "glauber",
    ),
    "open-boundary": Fault(
        "the boundary not wrapped",
        "The bonds that wrap round the lattice are left out, so it samples an open one.",
        "Only a periodic lattice shows this, and a large one hardly does.",
        "Detailed balance fails only at the rim, where a spin counts too few neighbours.",
        "glauber",
    ),
    "flips-only": Fault(
        "rejected moves left out of the averages",
        "A state counts once however long it lasts. Ordered states last longest, so χ is too low.",
        "No graph hides this, but a high temperature nearly does.",
        "Detailed balance never fails, yet only some of the steps are averaged.",
        "glauber",
    ),
    "half-bond": Fault(
        "bond chance 1 − exp(−β)",
        "Breaking a bond costs 2, so the chance is 1 − exp(−2β). This one samples half of β.",
        "No graph hides this.",
        "Its clusters are too small, and the chances' exponent is half of the weights'.",
        "wolff",
    ),
    "inverted-bond": Fault(
        "bond chance exp(−2β)",
        "The test of the random number is the wrong way round, so cooling shrinks the clusters.",
        "It hides at β = 0.347, where the chance is ½ either way.",
        "Its bond chance and the true one add up to 1.",
        "wolff",
    ),
    "t-for-beta": Fault(
        "T in place of β",
        "The bond chance is 1 − exp(−2/T). Multiplying by T instead samples the model at 1/β.",
        "It hides at β = 1.",
        "Its bond chance is 1 − exp(−2/β), so in the heat a cluster takes nearly every spin.",
        "wolff",
    ),
}


class AssumedModel(NamedTuple):
    """The model that a sampler's rule assumes. A correct one assumes the model itself."""

    beta: float
    bond_cost: float  # of breaking a bond
    seen: Flags  # by arc: whether its vertex counts that neighbour


def assumed_model(model: Model, fault: str | None = None) -> AssumedModel:
    graph = model.graph
    assumed = AssumedModel(model.beta, 2.0, np.ones(2 * graph.m, bool))
    match fault:
        case "half-delta-e":
            return assumed._replace(bond_cost=1.0)
        case "missed-neighbour":
            assumed.seen[graph.offsets[1:] - 1] = False
        case "open-boundary" if graph.lattice:
            *cell, _site = np.unravel_index(graph.edges, graph.lattice.shape)
            wraps = (np.ptp(cell, axis=-1) > 1).any(axis=0)
            return assumed._replace(seen=~wraps[graph.arcs[:, 1]])
        case "half-bond":
            return assumed._replace(beta=model.beta / 2)
        case "inverted-bond":
            return assumed._replace(beta=-math.log(model.p) / 2)
        case "t-for-beta":
            return assumed._replace(beta=1 / model.beta)
    return assumed


def faulty_spin_sampler(model: Model, fault: str) -> GlauberSampler | WolffSampler:
    if SPIN_FAULTS[fault].algorithm == "wolff":
        return WolffSampler(model.at(assumed_model(model, fault).beta))
    return _FaultyGlauber(model, fault)


class _Slip(NamedTuple):
    offsets: Integers
    neighbours: Integers
    seen: Flags
    flip_chances: Floats  # by Δ + spin · the sum of the neighbours that it sees
    flips_only: bool


class _FaultyGlauber(GlauberSampler):
    sample_columns = (NORM,)

    def __init__(self, model: Model, fault: str) -> None:
        graph = model.graph
        super().__init__(model)
        del self.reading_interval  # its chains take no readings
        assumed, most = assumed_model(model, fault), graph.size.max_degree
        chances = expit(-assumed.beta * assumed.bond_cost * np.arange(-most, most + 1))
        neighbours = self._rule.neighbours
        self._slip = _Slip(graph.offsets, neighbours, assumed.seen, chances, fault == "flips-only")
        self.means = {
            "squared_magnetisation": (Formula(CHI, ceiling=graph.n**2),),
            "hamiltonian": (Formula(ENERGY, 2, -graph.m),),
        }

    def batch(self, seed: int, chains: range) -> SerialBatch:
        return SerialBatch([_Chain(self._model.graph, self._slip, seed, chain) for chain in chains])


class _Chain:
    def __init__(self, graph: Graph, slip: _Slip, seed: int, chain: int) -> None:
        self._graph, self._slip = graph, slip
        self._key, start = stream_keys(seed, chain, 2)
        self._spins = random_spins(graph, start)
        self._totals = magnetisation_of(self._spins), unsatisfied_edges(graph, self._spins)

    def look(self) -> ChainState:
        return ChainState(spins=self._spins.astype(bool))

    def describe_step(self, before: ChainState, step: int) -> StepDescription:
        graph, slip = self._graph, self._slip
        u = drawn_index(self._key, step, graph.n)
        arcs = slice(*graph.offsets[u : u + 2])
        around = self._spins[slip.neighbours[arcs][slip.seen[arcs]]]
        was, now = bool(np.asarray(before.spins)[u]), bool(self._spins[u])
        alignment = magnetisation_of(around) * (1 if was else -1)
        flips = float(slip.flip_chances[len(slip.flip_chances) // 2 + alignment])
        return describe_update(graph, u, was, now, int(around.sum()), len(around), flips)

    def fill(self, sheet: Sheet, reader: Reader | None) -> None:
        self._totals = _fill(self._slip, self._key, self._spins, self._totals, sheet)


@hot
def _fill(
    slip: _Slip, key: Word, spins: Integers, totals: tuple[int, int], sheet: Sheet
) -> tuple[int, int]:
    magnetisation, unsatisfied = totals
    n, max_degree = len(spins), len(slip.flip_chances) // 2
    for step in range(sheet.origin, sheet.until):
        word = random_word(key, step)
        u = np.int64(multiply_high(word, np.uint64(n)))
        alignment = believed = 0
        for arc in range(np.int64(slip.offsets[u]), np.int64(slip.offsets[u + 1])):
            agreement = 1 if spins[slip.neighbours[arc]] == spins[u] else -1
            alignment += agreement
            believed += agreement * slip.seen[arc]
        flips = uniform(word * np.uint64(n)) < slip.flip_chances[max_degree + believed]
        if flips:
            spins[u] ^= 1
            magnetisation += 2 if spins[u] else -2
            unsatisfied += alignment
        sums = sheet.sums[span_of(sheet, step)]
        hold(sheet, sums, step, step + 1, magnetisation**2, unsatisfied, abs(magnetisation))
        sums[EVENTS] += (step + 1) % n == 0
        if flips or not slip.flips_only:
            sums[NORM] += 1
            sums[CHI] += magnetisation**2
            sums[ENERGY] += unsatisfied
            for slot in range(len(sheet.alike)):
                a, b = sheet.pair_ends[slot, 0], sheet.pair_ends[slot, 1]
                sums[PAIRS + slot] += spins[a] == spins[b]
    return magnetisation, unsatisfied
