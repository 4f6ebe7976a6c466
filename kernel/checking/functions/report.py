"""The result of checking a function."""

from dataclasses import asdict, dataclass
from typing import Any

from kernel.checking.verdicts import Checked, Verdict
from kernel.graphs.graph import GraphSize
from kernel.stats.intervals import Estimate
from kernel.text.display import Summary
from kernel.text.inputs import temperature_at
from kernel.text.temperature import AtBeta, with_temperature

_SAMPLED = {"spins": "spins", "worm": "a worm", "loops": "closed loops", None: "no states"}
_CONCLUSIONS = {
    "agrees": "No fault was found.",
    "undecided": "Undecided: the evidence neither confirms the chain nor shows a fault.",
    "differs": "The chain is faulty.",
}


@dataclass(frozen=True)
class CaseReport(AtBeta):
    """One graph at one β. `steps` counts the states that the chain yielded.

    `samples` is the number of independent states that they are worth, or 0 if that is not known.
    """

    graph_name: str
    graph: GraphSize
    beta: float
    steps: int
    stationary: Verdict
    apparent_beta: Estimate
    samples: int = 0


@dataclass(frozen=True, repr=False)
class ChainReport(Checked):
    """It is true unless a fault was found. `stationary` tells "agrees" from "undecided".

    `graph_name` and `beta` are those of the smallest failing case, or of the only case; else they
    are None. `apparent_beta` is the β that the states of that case fit best. `closed_weight` is a
    worm's weight of closed states over the paper's, if nothing else is amiss. A pass takes
    `samples_needed` independent states of each case.
    """

    chain: str
    kind: str | None
    seed: int
    stationary: Verdict
    graph_name: str | None
    graph: GraphSize | None
    beta: float | None
    apparent_beta: Estimate
    closed_weight: Estimate | None
    cases: tuple[CaseReport, ...]
    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    caveats: tuple[str, ...] = ()
    samples_needed: int = 0

    @property
    def temperature(self) -> float | None:
        return self.beta and temperature_at(self.beta)

    def to_dict(self) -> dict[str, Any]:
        cases = [with_temperature(asdict(case)) for case in self.cases]
        return with_temperature(asdict(self)) | {"cases": cases} | super().to_dict()

    def _summary(self) -> Summary:
        conclusion = _CONCLUSIONS[self.stationary]
        if self.closed_weight:
            conclusion = "The worm is faulty, unless it means that weight."
        return Summary(
            title=f"{self.chain}: {_SAMPLED[self.kind]}; seed {self.seed}",
            heading=("graph", "β", "T", "steps", "apparent β", "stationary"),
            rows=[
                (
                    case.graph_name,
                    f"{case.beta:.6g}",
                    f"{case.temperature:.6g}",
                    f"{case.steps:,}",
                    str(case.apparent_beta) if case.apparent_beta.stderr else "not measured",
                    case.stationary,
                )
                for case in self.cases
            ],
            notes=[*self.findings, " ".join((conclusion, *self.caveats))],
            warnings=self.warnings,
        )
