"""Classic mistakes, made on purpose.

Each feeds the real kernel wrong numbers, or tampers with its dice or its sums between its passes.
So the real rule holds no trace of them.
"""

from typing import Any, NamedTuple

import numpy as np

from kernel.chains.protocol import CHI, ENERGY, NORM, PAIRS, SPARE_ENERGY, Gauges, Samples
from kernel.chains.worm.pinned import PinnedWorms, play_tampered
from kernel.chains.worm.rule import CHUNK, Rule, Worms, next_multiple, proposal_steps
from kernel.chains.worm.sampler import WormBatch, WormSampler, tally_chunk
from kernel.errors import InputError, quoted
from kernel.graphs.pairs import UNTRACKED, PairMap, classify
from kernel.machine.arrays import Floats, Integers
from kernel.machine.jit import hot
from kernel.model.ising import Model


class Fault(NamedTuple):
    title: str
    why: str
    on_a_lattice: str
    sign: str  # by which the debugger tells it from the others
    algorithm: str = "worm"


FAULTS = {
    "no-degree-ratio": Fault(
        "no degree ratio",
        "An end picks one of d(u) neighbours, and the way back is one of d(v). Without d(u)/d(v) "
        "to even that out, the ends linger at vertices of high degree, and pairs of such vertices "
        "count for too much.",
        "Where all degrees are equal the ratio is 1, so a torus hides this completely.",
        "Detailed balance fails just when an end moves between unequal degrees.",
    ),
    "pinned-end": Fault(
        "one end pinned",
        "The worm always opens at the first vertex, and leaves one end there. So it measures that "
        "vertex's correlations, weighted by its degree, and not the average over all vertices.",
        "Where all vertices are alike one speaks for the rest, so a torus hides this in χ.",
        "One end never moves, and detailed balance fails only on opening and closing.",
    ),
    "beta-for-x": Fault(
        "β in place of tanh β",
        "An occupied edge weighs x = tanh β. Using β, which is larger, samples a colder model.",
        "No graph hides this, but a high temperature nearly does, as tanh β is then close to β.",
        "Detailed balance fails on every graph, and the chance of adding an edge is β.",
    ),
    "accepted-only": Fault(
        "averaging over accepted moves only",
        "The moves are right, but a state counts once however long it lasts. Closed states last "
        "longer than open ones, so they are undercounted and χ comes out too high.",
        "No graph hides this, but a low temperature nearly does, as few moves are then rejected.",
        "Detailed balance never fails, yet only some of the steps are averaged.",
    ),
}


class FaultyWormSampler(WormSampler):
    sample_columns = (NORM, CHI)

    def __init__(self, model: Model, fault: str) -> None:
        if fault not in FAULTS:
            raise InputError(f"Unknown fault {quoted(fault)}. Choose from {', '.join(FAULTS)}.")
        super().__init__(model)
        del self.reading_interval  # its batches take no readings
        self._fault = fault
        self.means["hamiltonian"] = self.means["hamiltonian"][:1]
        if fault == "beta-for-x":
            self.rule = self.rule._replace(odds=np.array([model.beta, 1 / model.beta]))
        if fault == "no-degree-ratio":
            self.rule = self.rule._replace(degrees=np.ones(model.graph.n))

    def batch(self, seed: int, chains: range) -> WormBatch:
        kind = PinnedWorms if self._fault == "pinned-end" else Worms
        return _Batch(
            kind(self.rule, seed, chains), self.separation, self._fault == "accepted-only"
        )


class _Batch(WormBatch):
    def __init__(self, worms: Worms, separation: PairMap, accepted_only: bool) -> None:
        super().__init__(worms, separation)
        self._accepted_only = accepted_only

    def sample(self, until: int, width: int, gauges: Gauges, samples: Samples) -> None:
        worms = self.worms
        by_move = np.zeros_like(samples.sums)
        moving = worms.rule, worms.states, worms.logs, worms.occupied, worms.pin is not None
        _sample(*moving, worms.step, until, width, self._separation, gauges, samples, by_move)
        worms.step = until
        if self._accepted_only:
            columns = np.r_[NORM, CHI, ENERGY, SPARE_ENERGY, PAIRS : by_move.shape[2]]
            samples.sums[..., columns] = by_move[..., columns]


@hot
def _sample(
    rule: Rule,
    states: Any,
    logs: Any,
    occupied: Integers,
    pinned: bool,
    origin: int,
    until: int,
    width: int,
    separation: PairMap,
    gauges: Gauges,
    samples: Samples,
    by_move: Floats,
) -> None:
    """Sum the states by step as usual, and also once for each accepted move."""
    step = origin
    while step < until:
        end = next_multiple(step, CHUNK, until)
        play_tampered(rule, states, logs, occupied, pinned, step, end)
        for lane in range(len(states)):
            log = logs[lane]
            tally_chunk(rule, log, lane, origin, step, end, width, separation, gauges, samples)
            proposal_steps(log, step, end)
            for i in range(1, log.count + 1):
                if log.edges[i] != log.edges[i - 1]:
                    sums = by_move[lane, (log.step[i - 1] - 1) // width - origin // width]
                    closed = log.mover[i] == log.other[i]
                    sums[NORM if closed else CHI] += 1
                    sums[ENERGY] += closed * log.edges[i]
                    slot = classify(gauges.pairs, log.mover[i], log.other[i])
                    if slot != UNTRACKED:
                        sums[PAIRS + slot] += 1
        step = end
