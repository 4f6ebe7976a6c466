"""Is a log's chain sampling the Ising model? Findings state what was measured, and then guess."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from kernel.checking.boundaries import open_or_halved, textbook_lattice, which_bonds
from kernel.checking.logs import symptoms
from kernel.checking.logs.columns import Column, interpret
from kernel.checking.logs.guesses import fitting_guesses, misscaled_magnetisation
from kernel.checking.logs.report import NAMES, LogReport, Reading, shown
from kernel.checking.logs.runs import FEWEST_ROWS, Runs
from kernel.checking.logs.table import LogTable
from kernel.checking.logs.truth import Truth
from kernel.checking.verdicts import NOT_YET_PROOF, SUSPICIOUS, StoppedError, Verdict, not_read
from kernel.machine.arrays import Floats
from kernel.model.ising import Model
from kernel.runs.estimation import Progress
from kernel.stats.intervals import Estimate
from kernel.stats.series import Average, averages, burn_in

# The normal scores at which a test fails. Together they accuse about one correct log in 1,000.
_DIFFERS = {"energy": 3.5, "chi": 3.5, "variance": 4.0}
_TAUS_TO_MEASURE, _TAUS_FOR_A_VARIANCE = 100, 500
_PRECISE = 0.05  # the relative error of the apparent β that is needed to agree
_FAR_OFF = 5  # times the spread of the rows
_BEST_FIRST = "agrees", "undecided", "differs"
_STRIPE_CHI = 0.7  # at most, over that of a fair sample with the same energy
_STRIPE = (
    "A guess: is the chain stuck in a stripe of opposite spins? Its excess of energy is about that "
    "of a stripe's walls, which a correct chain can keep for ages in the cold. Start from aligned "
    "spins."
)
_TITLES = "A column is tested if its title is E or M, or a word such as energy or magnetisation."
_ANOTHER_SIZE = "A guess: was the log made on a graph of another size?"
_NAMES = {
    "energy": "the energy per vertex",
    "magnetisation": "|M|",
    "chi": "χ",
    "variance": "the variance of the energy per vertex",
}


def check_log(
    table: LogTable,
    runs: Runs,
    model: Model,
    progress: Callable[[Progress], object] | None = None,
) -> LogReport:
    """Judge a log. On a periodic side of 2, the log itself shows how its bonds were counted."""
    graph = model.graph
    report = _check_on(table, runs, model, progress)
    if textbook := textbook_lattice(graph):
        doubled = _check_on(table, runs, Model(textbook, model.beta), progress)
        energy = doubled.series.get("energy")
        beyond = energy is None or energy.min() * graph.n < -graph.m - 1
        likelier_first = (doubled, report) if beyond else (report, doubled)
        report = min(likelier_first, key=lambda each: _BEST_FIRST.index(each.stationary))
        by_spins_alone = energy is None and textbook.m == 2 * graph.m
        if by_spins_alone and report.graph is graph and report.stationary == "agrees":
            findings = *report.findings, open_or_halved(graph)
            report = replace(report, stationary="undecided", findings=findings)
    hint = [_TITLES] if runs.unread and len(table.measured) < 2 else []
    return replace(
        report,
        findings=(*report.findings, *hint),
        caveats=(*report.caveats, *not_read(runs.unread), *which_bonds(report.graph)),
        partial=bool(report.caveats or runs.unread),
    )


def _check_on(
    table: LogTable,
    runs: Runs,
    model: Model,
    progress: Callable[[Progress], object] | None,
) -> LogReport:
    graph = model.graph
    rows = runs.rows[0]
    columns = [interpret(title, values[rows], graph) for title, values in table.measured.items()]
    report = LogReport(graph, model.beta, len(rows), warnings=(*table.warnings, *runs.warnings))
    if len(runs.rows) > 1:
        several = f"The log has {len(runs.rows):,} runs"
        if symptoms.runs_differ(next(iter(table.measured.values())), runs.rows):
            apart = (
                f"{several}, and their levels differ. A guess: are they at several temperatures? "
                "Give one run, or add a column beta or T."
            )
            return replace(report, findings=(apart,))
        longest = f"{several}. Only the longest was checked, the last if they tie."
        report = replace(report, warnings=(*report.warnings, longest))
    try:
        return _Judge(report, columns, Truth(graph, progress)).judge()
    except StoppedError:
        return replace(report, findings=("The check was stopped early.",))


class _Judge:
    def __init__(self, report: LogReport, columns: Sequence[Column], truth: Truth) -> None:
        self._report, self._truth = report, truth
        self._graph, self._beta = report.graph, report.beta
        self._model = Model(report.graph, report.beta)
        self._notes = [_how_read(column) for column in columns]
        self._columns = [column for column in columns if _is_usable(column)]
        self._untested = [column for column in columns if not _is_usable(column)]
        self._series: dict[str, Floats] = {}
        self._slack = {"variance": 0.0}  # how far rounding may have moved a mean
        for column in self._columns:
            if column.is_energy:
                self._series["energy"], self._slack["energy"] = column.values, column.rounding
            else:
                size = np.abs(column.values)
                self._series |= {"magnetisation": size, "chi": self._graph.n * size**2}
                rounding = column.rounding
                self._slack["chi"] = self._graph.n * rounding * (2 * size.mean() + rounding)
        self._burn_in = 0
        self._seen: dict[str, Average] = {}

    def judge(self) -> LogReport:
        graph, rows = self._graph, self._report.rows
        self._report = replace(self._report, series=self._series)
        for column in self._untested:
            if column.holds == "averages" and rows >= FEWEST_ROWS:
                self._notes += misscaled_magnetisation(column, self._truth, self._beta)
        if not self._columns:
            return self._concluded("undecided")
        faults = [symptoms.impossible(column, graph) for column in self._columns]
        faults += [symptoms.stuck(column, self._model) for column in self._columns]
        plain_faults = list(filter(None, faults))
        if rows < FEWEST_ROWS:
            trouble: str | None = f"Too few rows to judge by: {rows}. Log some thousands."
        else:
            trouble = self._measure()
        if trouble and plain_faults:
            return self._concluded("differs", *plain_faults, *self._guesses())
        if trouble and self._has_a_stripe():
            return self._concluded("undecided", _STRIPE, "The log is too short for a band.")
        if trouble:
            return self._concluded("undecided", trouble, *self._guesses_if_far_off())
        return self._compare(plain_faults)

    def _measure(self) -> str | None:
        """Find the burn-in and the means. Returns why they cannot be trusted, if so."""
        rows, slow = self._report.rows, burn_in(list(self._series.values()))
        self._burn_in = min(slow, rows // 2)
        kept = {name: each[self._burn_in :] for name, each in self._series.items()}
        count = rows - self._burn_in
        self._seen = dict(zip(kept, averages(list(kept.values())), strict=True))
        for name, seen in self._seen.items():
            # One more flipped spin, in a few rows, could not have been told from none.
            flip = {"energy": 2 * self._graph.size.max_degree / self._graph.n, "chi": 4}
            least = 2 * flip.get(name, 2 / self._graph.n) / count
            self._seen[name] = seen._replace(stderr=max(seen.stderr, least))
        slowest = max(self._seen, key=lambda name: self._seen[name].tau)
        tau = self._seen[slowest].tau
        frozen = [name for name, each in kept.items() if not np.ptp(each)]
        trouble = None
        if frozen:
            trouble = (
                f"{_subject(frozen[0])} does not change in the last {count:,} rows. At this β, "
                "they are too few to tell a cold chain from a stuck one."
            )
        elif slow > rows // 2 or count < _TAUS_TO_MEASURE * tau:
            trouble = self._why_unsettled(slowest, slow > rows // 2)
        if trouble:
            readings = {
                name: Reading(Estimate(seen.value), self._true(name, self._beta))
                for name, seen in self._seen.items()
            }
            self._report = replace(self._report, readings=readings)
            return trouble

        self._report = replace(self._report, burn_in=self._burn_in)
        if self._burn_in > max(rows / 10, 2 * _TAUS_TO_MEASURE * tau):
            self._notes.append(
                f"The level changes near row {self._burn_in // 2:,}, far later than τ_int would "
                "explain. Only the rows after it were checked."
            )
        of_states = any(c.is_energy and c.holds == "states" for c in self._columns)
        if of_states and count >= _TAUS_FOR_A_VARIANCE * tau:
            energy = self._seen["energy"]
            squares = (kept["energy"] - energy.value) ** 2 + energy.stderr**2
            self._seen["variance"] = averages([squares, kept[slowest]])[0]
        return None

    def _why_unsettled(self, slowest: str, drifts: bool) -> str:
        series, tau = self._series[slowest], self._seen[slowest].tau
        if symptoms.level_shifts(series, _TAUS_TO_MEASURE):
            return (
                f"{_subject(slowest)} is steady within stretches of the log, but its level moves "
                "between them. A guess: does the file have several temperatures, one after "
                "another? If so, add a column beta or T. If not, the chain needs far longer."
            )
        if drifts:
            return (
                "The log is too short: it is still drifting after a quarter of its rows, so the "
                "burn-in may not be over. Run the chain at least ten times as long."
            )
        needed = float(f"{4 * _TAUS_TO_MEASURE * tau:.1g}")
        return (
            f"The log is too short for a band: τ_int is {tau:,.1f} rows or more, and it must be "
            f"{_TAUS_TO_MEASURE} times as long as that. Try {needed:,.0f} rows."
        )

    def _compare(self, faults: list[str]) -> LogReport:
        truths = {name: self._true(name, self._beta) for name in self._seen}
        readings = {
            name: Reading(seen.estimate(), truths[name], seen.tau_estimate())
            for name, seen in self._seen.items()
            if name in NAMES
        }
        self._report = replace(self._report, readings=readings)
        scores = {
            name: self._seen[name].surprise(truth, self._slack[name])
            for name, truth in truths.items()
            if truth.value is not None
        }
        off = [name for name, score in scores.items() if score > _DIFFERS[name]]
        told = [name for name in scores if name != "variance" or off == [name]]
        findings = [self._comparison(name, truths[name], name in off) for name in told]
        for column in self._columns:
            if not column.is_energy:
                sentence, is_a_fault = symptoms.signs(column, self._burn_in)
                (faults if is_a_fault else self._notes).extend(filter(None, [sentence]))
        self._untested += [
            column
            for column in self._columns
            if ("energy" if column.is_energy else "chi") not in scores
        ]
        if not scores:
            unknown = "No true value is in reach on this graph: a run of ours would not settle."
            return self._concluded("differs" if faults else "undecided", *faults, unknown)

        for source in (name for name in scores if name in NAMES):
            apparent = self._truth.beta_of(source, self._seen[source], self._beta)
            if apparent.value is not None:
                break
        self._report = replace(self._report, apparent_beta=apparent)
        if off or faults:
            return self._mismatch([*faults, *findings], source if off else None, bool(faults))
        if not apparent.stderr or apparent.stderr > _PRECISE * self._beta:
            rough = f"That does not fix β to {_PRECISE:.0%}, which is needed to confirm it."
            return self._concluded("undecided", *findings, rough)
        # The apparent β takes no account of rounding, or of rare values, as the scores do.
        beta_off = abs((apparent.value or 0) - self._beta) / apparent.stderr
        if (worst := max(*scores.values(), min(beta_off, scores[source] + 1))) > SUSPICIOUS:
            doubt = (
                f"An average is {worst:.1f} standard errors off, {NOT_YET_PROOF}. Log more rows."
            )
            return self._concluded("undecided", *findings, doubt)
        # Values that no state has may be averages, but may as well be a mistake.
        odd = any(column.holds == "averages" and not column.is_energy for column in self._untested)
        return self._concluded("undecided" if odd else "agrees", *findings)

    def _mismatch(self, findings: list[str], source: str | None, is_sure: bool) -> LogReport:
        if source is None:
            return self._concluded("differs", *findings)
        guesses, energy = self._guesses(), self._report.readings.get("energy")
        beyond = list(filter(None, (symptoms.out_of_range(c, self._graph) for c in self._columns)))
        if beyond and not (guesses or self._only_the_energy_is_off()):
            return self._concluded("differs", *findings, *beyond, _ANOTHER_SIZE)
        if not (guesses or is_sure) and self._has_a_stripe():
            return self._concluded("undecided", *findings, _STRIPE)
        findings += self._about_beta(source)
        if symptoms.never_stays(self._columns, self._graph):
            findings.append("Each row is one flip from the last: the chain never stays put.")
            guesses.insert(0, "A guess: are rejected moves left out of the log?")
        if not guesses and self._only_the_energy_is_off():
            guesses.append(
                "A guess: as χ agrees, is the energy measured wrongly? A running total must begin "
                "at the first state's energy, and take in each accepted ΔE."
            )
        elif not guesses and energy and (energy.mean.low or 0) > 0:
            guesses.append("A guess: neighbours mostly differ; is the sign of ΔE reversed?")
        elif not guesses and any(column.holds == "averages" for column in self._columns):
            guesses.append(_ANOTHER_SIZE)
        return self._concluded("differs", *findings, *guesses)

    def _only_the_energy_is_off(self) -> bool:
        """By so much that a wrong chain would have moved χ too."""
        scores = {
            name: self._seen[name].surprise(reading.truth, self._slack[name])
            for name, reading in self._report.readings.items()
            if reading.truth.value is not None
        }
        energy, chi = scores.get("energy", 0), scores.get("chi", math.inf)
        return chi < _DIFFERS["chi"] and energy > 3 * _DIFFERS["energy"]

    def _about_beta(self, source: str) -> list[str]:
        """Whether the states are Ising states at all, of another β."""
        apparent = self._report.apparent_beta
        if apparent.value is None or apparent.low is None or apparent.high is None:
            return []
        fitted = f"{_subject(source)} is that of β = {apparent}"
        reach = 2 * (apparent.value - apparent.low), 2 * (apparent.high - apparent.value)
        ends = max(apparent.value - reach[0], 1e-9), apparent.value + reach[1]
        for name in ("chi", "variance"):
            if source != "energy" or name not in self._seen:
                continue
            low, high = (self._true(name, beta, rough=True) for beta in ends)
            if low.value is None or high.value is None:
                continue
            spread = math.hypot((high.value - low.value) / 8, high.stderr or 0)
            there = Estimate((low.value + high.value) / 2, spread)
            if self._seen[name].surprise(there, self._slack[name]) > _DIFFERS["variance"]:
                return [f"{fitted}, but {_NAMES[name]} is not: no one β explains the log."]
            return [
                f"{fitted}, and {_NAMES[name]} does not rule that out. Rows that are written at "
                "moments that depend on the state, such as only after a flip, can look the same."
            ]
        return [f"{fitted}."]

    def _true(self, name: str, beta: float, rough: bool = False) -> Estimate:
        if name == "variance":
            return self._truth.energy_variance(beta)
        return Estimate() if name == "magnetisation" else self._truth.at(beta, name, rough)

    def _comparison(self, name: str, truth: Estimate, differs: bool) -> str:
        is_exact = name == "variance" or not truth.stderr
        source = "the exact value" if is_exact else "that of a long run of ours"
        value = f"{truth.value:.5g}" if is_exact else shown(truth)
        verb = "differs from" if differs else "agrees with"
        subject = _subject(name)
        return f"{subject} is {self._seen[name].estimate()}, which {verb} {source}, {value}."

    def _guesses(self) -> list[str]:
        tested = {name: seen for name, seen in self._seen.items() if name in _DIFFERS}
        if not tested:
            return []
        energy = next((column for column in self._columns if column.is_energy), None)
        return fitting_guesses(self._truth, self._beta, tested, self._slack, energy)

    def _has_a_stripe(self) -> bool:
        """Is the energy that of a stripe's walls, and M, if it is logged, too small for any β?"""
        reading, energy = self._report.readings.get("energy"), self._seen.get("energy")
        if reading is None or energy is None or reading.truth.value is None:
            return False
        if not symptoms.may_have_stripes(self._model, energy.value - reading.truth.value):
            return False
        if "chi" not in self._seen:
            return True
        beta = self._truth.beta_of("energy", energy, self._beta).value
        fair = beta and self._true("chi", beta, rough=True).value
        return self._seen["chi"].value < _STRIPE_CHI * (fair or 0)

    def _guesses_if_far_off(self) -> list[str]:
        """An unsettled log proves nothing, but one that never comes near the truth hints at why."""
        for name, reading in self._report.readings.items():
            if reading.truth.value is not None:
                seen, kept = self._seen[name], self._series[name][self._burn_in :]
                gap = abs(seen.value - reading.truth.value)
                if gap > _FAR_OFF * max(kept.std(), 2 * seen.stderr):
                    return self._guesses()
        return []

    def _concluded(self, verdict: Verdict, *findings: str) -> LogReport:
        return replace(
            self._report,
            stationary=verdict,
            findings=(*findings, *self._notes),
            caveats=tuple(f"{column.name} could not be tested." for column in self._untested),
        )


def _subject(name: str) -> str:
    return _NAMES[name].replace("the", "The", 1)


def _is_usable(column: Column) -> bool:
    """A mean of energies has the mean of one. A mean of M has not the square of one."""
    return column.holds != "running means" and (column.is_energy or column.holds != "averages")


def _how_read(column: Column) -> str:
    if column.holds == "running means":
        return (
            f"{column.name} changes less and less, as a running mean does, so it was not used. "
            "No error can be had from a running mean: log each sample's own value."
        )
    read = f"{column.name} was read as the {column.measured.quantity} {column.unit}"
    if column.holds != "averages":
        return f"{read}."
    outcome = "Only its mean was tested." if column.is_energy else "Log each sample's own M."
    return (
        f"{read}. It has values that no state of this graph has, as averages over several states "
        f"do, or values from another graph. {outcome}"
    )
