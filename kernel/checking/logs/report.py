"""The result of checking a log."""

import math
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from kernel.checking.header import Offer
from kernel.checking.verdicts import Checked, Verdict
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate
from kernel.text.display import Rows, Summary, counted
from kernel.text.temperature import AtBeta, beta_in_words, with_temperature

NAMES = {"energy": "energy per vertex", "magnetisation": "|M| per vertex", "chi": "χ"}


class Reading(NamedTuple):
    """A quantity's mean in the log, and the Ising model's. The rows may be too few for a band."""

    mean: Estimate = Estimate()
    truth: Estimate = Estimate()
    tau_int: Estimate = Estimate()


@dataclass(frozen=True, repr=False, eq=False)
class LogReport(Checked, AtBeta):
    """`readings` and `series` are by the keys of `NAMES`. Times are in rows."""

    graph: Graph
    beta: float
    rows: int
    stationary: Verdict = "undecided"
    findings: tuple[str, ...] = ()
    burn_in: int | None = None
    apparent_beta: Estimate = field(default_factory=Estimate)
    readings: dict[str, Reading] = field(default_factory=dict)
    series: dict[str, Floats] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    offer: Offer | None = None
    caveats: tuple[str, ...] = ()
    partial: bool = False  # whether some column was not read, or could not be tested

    @property
    def tau_int(self) -> Estimate:
        """The slowest series'."""
        taus = [reading.tau_int for reading in self.readings.values()]
        return max(taus, key=lambda tau: tau.value or 0, default=Estimate())

    def to_dict(self) -> dict[str, Any]:
        readings = {name: self.readings.get(name, Reading()) for name in NAMES}
        return {
            "graph": asdict(self.graph.size),
            "beta": self.beta,
            "temperature": self.temperature,
            "rows": self.rows,
            "burn_in": self.burn_in,
            "tau_int": self.tau_int.to_dict(),
            **{name: reading.mean.to_dict() for name, reading in readings.items()},
            "truth": {name: readings[name].truth.to_dict() for name in ("energy", "chi")},
            "apparent_beta": self.apparent_beta.to_dict(),
            "offer": self.offer and with_temperature(self.offer._asdict()),
            **super().to_dict(),
        }

    def _summary(self) -> Summary:
        facts = [counted(self.rows, "row")]
        if self.burn_in is not None:
            facts.append(f"burn-in {self.burn_in:,}")
        if self.tau_int.value:
            facts.append(f"τ_int {self.tau_int}")
        conclusion = {
            "agrees": f"No fault was found{' in what was tested' * self.partial}.",
            "differs": "The log is faulty.",
            "undecided": "The log is neither confirmed nor faulted.",
        }[self.stationary]
        return Summary(
            f"{self.graph.name}: {self.graph.size}; {beta_in_words(self.beta)}",
            "; ".join(facts),
            ("quantity", "in the log", "95% band", "should be") if self.readings else (),
            self._table(),
            [*self.findings, " ".join((conclusion, *self.caveats))],
            self.warnings,
        )

    def _table(self) -> Rows:
        pairs = {NAMES[name]: each[:2] for name, each in self.readings.items()}
        if self.apparent_beta.value is not None:
            pairs["apparent β"] = self.apparent_beta, Estimate.exactly(self.beta)
        return [
            (name, str(mean), _band(mean), shown(truth)) for name, (mean, truth) in pairs.items()
        ]


def _band(mean: Estimate) -> str:
    """To the places that its error is given to."""
    if not mean.stderr:
        return ""
    places = max(0, 1 - math.floor(math.log10(mean.stderr)))
    return f"{mean.low:,.{places}f} to {mean.high:,.{places}f}"


def shown(truth: Estimate) -> str:
    if truth.value is None:
        return ""
    return str(truth) if truth.stderr else f"{truth.value:.6g}"
