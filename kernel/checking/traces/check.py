"""Check a trace from any program: are its moves legal, does it sample π, is it the paper's?"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from kernel.checking.boundaries import textbook_lattice, which_bonds
from kernel.checking.header import Offer
from kernel.checking.traces.reading import Trace
from kernel.checking.traces.stationary import has_the_chi_of, judge_stationary
from kernel.checking.traces.tally import Tally
from kernel.checking.traces.transitions import judge_transitions
from kernel.checking.verdicts import Checked, Outcome, Verdict
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.runs.estimation import Progress
from kernel.stats.intervals import Estimate
from kernel.text.display import Summary
from kernel.text.temperature import AtBeta, beta_in_words, with_temperature

_ARCS_IN_A_SLICE = 2**22


@dataclass(frozen=True, repr=False)
class Report(Checked, AtBeta):
    """`stationary`: does it sample π? `transitions`: does it move by the paper's matrix?"""

    graph: Graph
    beta: float
    trace: Trace
    stationary: Verdict
    transitions: Verdict
    findings: tuple[str, ...]
    closed_weight: Estimate | None = None  # over the paper's, if nothing else is amiss
    warnings: tuple[str, ...] = ()
    offer: Offer | None = None
    caveats: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return self.trace.illegal is None

    @property
    def faulty(self) -> bool:
        """Other moves than the paper's are no fault, so long as they sample π."""
        return not self.valid or super().faulty

    def to_dict(self) -> dict[str, Any]:
        facts = {"graph": asdict(self.graph.size), "beta": self.beta, "rows": len(self.trace.steps)}
        return with_temperature(facts) | {
            "valid": self.valid,
            "transitions": self.transitions,
            "closed_weight": self.closed_weight and self.closed_weight.to_dict(),
            "offer": self.offer and with_temperature(self.offer._asdict()),
            **super().to_dict(),
        }

    def _summary(self) -> Summary:
        model = f"{self.graph.name}: {self.graph.size}; {beta_in_words(self.beta)}"
        return Summary(
            f"{model}; {len(self.trace.steps):,} legal flips",
            rows=[
                ("valid", "yes" if self.valid else "no", "is every row a legal flip?"),
                ("stationary", self.stationary, "does it sample π?"),
                ("transitions", self.transitions, "does it move by the paper's matrix?"),
            ],
            notes=[*self.findings, " ".join((self._conclusion(), *self.caveats))],
            warnings=self.warnings,
        )

    def _conclusion(self) -> str:
        if self.closed_weight:
            return "The worm is faulty, unless it means that weight."
        if self.faulty:
            return "The worm is faulty."
        if self.stationary == "undecided":
            return "Undecided: the trace neither confirms the worm nor shows a fault."
        return "No fault was found."


def check_trace(
    trace: Trace,
    graph: Graph,
    beta: float | str,
    progress: Callable[[Progress], object] | None = None,
) -> Report:
    """`progress` is called now and then; if it returns True, the check stops undecided."""
    report = _check_at(trace, graph, resolve_beta(graph, beta)[0], progress)
    if (textbook := textbook_lattice(graph)) is None:
        return report
    if report.stationary == "differs" and textbook.m == 2 * graph.m:
        # A trace shows only the parity of two bonds, which is that of one edge at twice the β.
        doubled = _check_at(trace, graph, 2 * report.beta, progress)
        if doubled.stationary != "differs":
            return replace(doubled, beta=report.beta, caveats=tuple(which_bonds(textbook)))
    elif report.stationary == "differs" and has_the_chi_of(trace, graph, textbook, report.beta):
        only_chi = (
            "Its χ fits the lattice with doubled bonds, and nothing else can be tested there, as a "
            "trace does not say which of two bonds flipped. Check it on longer sides."
        )
        caveats = tuple(which_bonds(textbook))
        return Report(
            graph, report.beta, trace, "undecided", "undecided", (only_chi,), caveats=caveats
        )
    return replace(report, caveats=tuple(which_bonds(graph)))


def _check_at(
    trace: Trace, graph: Graph, value: float, progress: Callable[[Progress], object] | None
) -> Report:
    rows = len(trace.steps)
    report = partial(Report, graph, value, trace)
    if trace.illegal:
        # The legal part ends because of what the chain did, so it is not a fair sample.
        return report("undecided", "undecided", (trace.illegal, *trace.notes))
    if not rows:
        return report("undecided", "undecided", ("The trace has no flips.",))

    tally = Tally(trace, Model(graph, value))
    while tally.rows < rows:
        tally.advance(max(1, _ARCS_IN_A_SLICE // graph.size.max_degree))
        if progress and progress(Progress(tally.rows, rows)):
            return report("undecided", "undecided", ("The check was stopped early.",))
    stationary, transitions = judge_stationary(tally, value, progress), judge_transitions(tally)
    if trace.start.how == "unknown" or (trace.start.how, stationary.verdict) == (
        "doubted",
        "undecided",
    ):
        transitions = Outcome("undecided", [])
    findings = [*stationary.findings, *transitions.findings]
    if (stationary.verdict, transitions.verdict) == ("agrees", "differs"):
        findings.append(
            "The moves are not the paper's, but no fault shows in what they sample: a correct "
            "worm of another kind looks like this. If the paper's was meant, try a longer trace."
        )
    return report(
        stationary.verdict, transitions.verdict, (*findings, *trace.notes), stationary.closed_weight
    )
