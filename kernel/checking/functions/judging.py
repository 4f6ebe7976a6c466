"""Check a chain that is given as a function: run its trials, and report on them."""

import math
from collections.abc import Callable, Sequence

from kernel.checking.boundaries import which_bonds
from kernel.checking.functions.battery import BETAS, SECONDS, TrialRunner
from kernel.checking.functions.findings import CheckFindings, doubts_about, of_a_fault, of_no_fault
from kernel.checking.functions.report import CaseReport, ChainReport
from kernel.checking.functions.trial import Trial
from kernel.checking.functions.truth import has_cluster_density
from kernel.checking.header import read_closed_weight
from kernel.checking.verdicts import Verdict
from kernel.errors import InputError, TooLargeError, quoted
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.programs import PATIENCE, Runner
from kernel.runs.estimation import Progress
from kernel.stats.intervals import Estimate
from kernel.text.display import counted
from kernel.text.inputs import is_critical, positive_beta, seed_or_fresh, small_number, whole_number

_MOST_EDGES = 40_000


def check_function(
    source: object,
    graph: Graph | None,
    beta: float | str | None,
    *,
    steps: float | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    closed_weight: float | str | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> ChainReport:
    if steps is not None and seconds is not None:
        raise InputError("Give either --steps or --seconds, not both.")
    if (limit := SECONDS if seconds is None else small_number(seconds, "--seconds")) <= 0:
        raise InputError(f"--seconds must be positive, not {limit:g}.")
    if graph and graph.m > _MOST_EDGES:
        raise TooLargeError(
            f"A function is checked on at most {_MOST_EDGES:,} edges, and this graph has "
            f"{graph.m:,}. A fault shows sooner on a small graph, such as torus:8."
        )
    most = math.inf if steps is None else whole_number(steps, "--steps", 1)
    value, warnings = _beta(graph, beta)
    options = seed_or_fresh(seed), limit, most, read_closed_weight(closed_weight), progress
    with Runner(source, patience=PATIENCE * max(1, limit / SECONDS)) as runner:
        trial_runner = TrialRunner(runner, *options)
        betas = BETAS if value is None else [value]
        trials = trial_runner.on(graph, betas) if graph else trial_runner.battery(value)
    judged_on = trials[0].graph if trials else graph
    return report_on(trial_runner, trials, (*(judged_on.warnings if judged_on else ()), *warnings))


def report_on(
    trial_runner: TrialRunner, trials: Sequence[Trial], warnings: Sequence[str] = ()
) -> ChainReport:
    runner = trial_runner.runner
    _refuse_cluster_bonds(runner.program.title, trials)
    failed = [trial for trial in trials if trial.verdict == "differs"]
    doubts = {} if failed else doubts_about(trials)
    unproved = [
        trial
        for trial in trials
        if not failed and (trial.verdict == "undecided" or trial.samples < trial_runner.needed)
    ]
    verdicts = [
        "undecided"
        if trial in doubts or trial in unproved or trial_runner.ambiguity
        else trial.verdict
        for trial in trials
    ]
    verdict: Verdict = "differs" if failed else "undecided"
    if set(verdicts) == {"agrees"} and not trial_runner.stopped:
        verdict = "agrees"
    if failed:
        findings = of_a_fault(trials, failed)
    elif trial_runner.ambiguity:
        findings = CheckFindings([trial_runner.ambiguity])
    else:
        findings = of_no_fault(trials, [*doubts.values()], unproved, trial_runner.needed)
    if trial_runner.stopped:
        findings.sentences.insert(0, "The check was stopped early.")
    if ended := [trial.steps for trial in trials if trial.ended]:
        warnings = *warnings, f"The generator ended, after {counted(min(ended), 'state')}."
    if printed := runner.printed.strip():
        last = quoted(printed.splitlines()[-1], 100)
        warnings = *warnings, f"What the chain printed is not shown. Its last line was {last}."
    shown = failed[0] if failed else trials[0] if len(trials) == 1 else None
    return ChainReport(
        chain=runner.program.title,
        kind=trials[-1].law.name if trials else None,
        seed=trial_runner.seed,
        stationary=verdict,
        graph_name=shown.graph.name if shown else None,
        graph=shown.graph.size if shown else None,
        beta=shown.beta if shown else None,
        apparent_beta=shown.apparent_beta if shown else Estimate(),
        closed_weight=findings.closed_weight,
        cases=tuple(
            CaseReport(
                t.graph.name, t.graph.size, t.beta, t.steps, said, t.apparent_beta, int(t.samples)
            )
            for t, said in zip(trials, verdicts, strict=True)
        ),
        findings=tuple(findings.sentences),
        warnings=tuple(warnings),
        caveats=tuple(which_bonds(trials[0].graph)) if trials else (),
        samples_needed=trial_runner.needed,
    )


def _beta(graph: Graph | None, beta: float | str | None) -> tuple[float | None, tuple[str, ...]]:
    if graph is None:
        if is_critical(beta):
            raise InputError("A critical β needs a graph. Give --graph, or β or T as a number.")
        return None if beta is None else positive_beta(beta), ()
    return (None, ()) if beta is None else resolve_beta(graph, beta)


def _refuse_cluster_bonds(title: str, trials: Sequence[Trial]) -> None:
    illegal = [trial for trial in trials if trial.illegal is not None]
    if illegal and all(map(has_cluster_density, illegal)):
        raise InputError(
            f"{title} yields edges that are no worm's, as they have more than two odd vertices. "
            "They are as many as random-cluster bonds would be. If that is what they are, give "
            "each cluster a random sign and yield those spins, which can be checked."
        )
