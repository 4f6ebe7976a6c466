"""The numbers behind a step of Glauber's or Wolff's, and the two sides of its detailed balance."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from kernel.chains.spins.faults import assumed_model
from kernel.chains.spins.glauber import GlauberSampler
from kernel.chains.spins.wolff import WolffSampler
from kernel.debugger.changes import Change
from kernel.machine.arrays import Flags
from kernel.model.ising import Model
from kernel.runs.run import Run


class Flip(NamedTuple):
    """A flip of one spin or of a cluster, from A to A′, whether it was made or only considered.

    The ratios are logarithms, as a large cluster's would overflow.
    """

    alike: int  # of the bonds that lead out of what flips, in A
    unlike: int
    assumed_cost: float  # ΔE, as the rule has it
    log_chances: float  # P(A→A′)/P(A′→A)
    log_weights: float  # π(A′)/π(A), with π the true Ising weights

    @property
    def cost(self) -> int:
        return 2 * (self.alike - self.unlike)

    @property
    def heat_bath_chance(self) -> float:
        return float(expit(self.log_chances))

    @property
    def holds(self) -> bool:
        return math.isclose(self.log_chances, self.log_weights, rel_tol=1e-9)


class SpinExplainer:
    """Explains Glauber's rule or Wolff's, faulty or not. Only Wolff's has a `bond_chance`."""

    def __init__(self, model: Model, algorithm: str, fault: str | None = None) -> None:
        self._graph, self._beta, self._assumed = (
            model.graph,
            model.beta,
            assumed_model(model, fault),
        )
        self.bond_chance = model.at(self._assumed.beta).p if algorithm == "wolff" else None

    @classmethod
    def of(cls, run: Run) -> "SpinExplainer | None":
        if not isinstance(run.sampler, GlauberSampler | WolffSampler):
            return None
        return cls(run.model, run.sampler.name, run.fault)

    def flip(self, after: Flags, change: Change) -> Flip:
        graph, rule = self._graph, self._assumed
        before, inside = after.copy(), np.zeros(graph.n, bool)
        before[change.flipped] ^= True
        inside[change.flipped if len(change.flipped) else change.told.vertex] = True
        members = np.flatnonzero(inside)
        arcs = np.flatnonzero(np.repeat(inside, graph.degrees))
        near, far = np.repeat(members, graph.degrees[members]), graph.arcs[arcs, 0]
        agreement = np.where(before[near] == before[far], 1, -1) * ~inside[far]
        alike, unlike = int(np.sum(agreement > 0)), int(np.sum(agreement < 0))
        assumed = rule.bond_cost * int(agreement[rule.seen[arcs]].sum())
        true = 2 * (alike - unlike)
        return Flip(alike, unlike, assumed, -rule.beta * assumed, -self._beta * true)
