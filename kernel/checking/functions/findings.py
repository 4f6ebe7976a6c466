"""Put a check's findings in order: first what was measured, and then what is only guessed."""

from collections.abc import Sequence
from typing import NamedTuple

from kernel.checking.functions.causes import another_beta, another_closed_weight, pattern
from kernel.checking.functions.couplings import bits_for_spins, unequal_axes
from kernel.checking.functions.symptoms import Clue, departures, plain_symptoms
from kernel.checking.functions.trial import Trial
from kernel.checking.functions.truth import unlike_the_truth
from kernel.checking.verdicts import NOT_YET_PROOF
from kernel.stats.intervals import Estimate
from kernel.text.display import counted

GUESS = "A guess: "
_MOST_GUESSES = 2
_NO_CLUE = {
    "spins": "does each step keep detailed balance? Is the chance of a move mistyped, or a "
    "neighbour mistaken? Are neighbours updated at once, is a random number used twice, or does "
    "the time between yields depend on the state?",
    "worm": "does each acceptance allow for the chance of proposing the move, and of proposing the "
    "way back? Does it yield after every step, rejected ones too?",
    "loops": "does it yield at every closed step, also when an opening is rejected?",
}
_TRAPPED = (
    "is it Metropolis in a fixed order? Where all degrees are even, such sweeps can go round in a "
    "circle and miss states. Pick the vertices at random, or use the heat-bath rule."
)


class CheckFindings(NamedTuple):
    """What a check of a function has found, in sentences."""

    sentences: list[str]
    closed_weight: Estimate | None = None


def _clues(trials: Sequence[Trial], failed: Sequence[Trial]) -> tuple[list[Clue], Estimate | None]:
    """The most telling first. One cause that explains everything leaves the rest unsaid."""
    first = failed[0]
    plain = list(plain_symptoms(first))
    if first.illegal is not None:
        return plain, None
    if not plain and (closed := another_closed_weight(trials, failed)):
        return [closed.clue], closed.weight
    if not plain and (clue := bits_for_spins(failed) or unequal_axes(failed)):
        return [clue], None
    beta = another_beta(trials, failed)
    if beta and beta.explains and (first.still or not plain):
        return [beta.clue, *plain], None
    # On one edge many faults look alike, and a symptom may need a larger graph to show.
    witness = next((trial for trial in failed if trial.graph.m > 1), first)
    if witness is not first and (first.still or not plain):
        plain = [Clue(clue.measured) for clue in plain]
        plain += [_on(witness, clue) for clue in plain_symptoms(witness)]
    clues = [*plain, *filter(None, (beta and beta.clue, pattern(trials, failed)))]
    shown = witness if first.still else first
    details = [] if shown.still else list(departures(shown))
    if any(clue.guess for clue in clues):
        details = [Clue(clue.measured) for clue in details]
    return clues + [clue if shown is first else _on(shown, clue) for clue in details], None


def of_a_fault(trials: Sequence[Trial], failed: Sequence[Trial]) -> CheckFindings:
    first, (clues, weight) = failed[0], _clues(trials, failed)
    guesses = list(dict.fromkeys(clue.guess for clue in clues if clue.guess))
    if _misses_states_with_even_degrees(first):
        guesses.insert(0 if first.graph.size.max_degree == 2 else 1, _TRAPPED)
    no_clue = f"The evidence points to no one cause. To look for it: {_NO_CLUE[first.law.name]}"
    causes = [GUESS + guess for guess in guesses[:_MOST_GUESSES]] or [no_clue]
    opening = (
        f"It fails {len(failed)} of {len(trials)} cases. The smallest is {_name(first)}."
        if len(trials) > 1
        else ""
    )
    sentences = opening, *(clue.measured for clue in clues), *causes
    return CheckFindings(list(filter(None, sentences)), weight)


def _misses_states_with_even_degrees(trial: Trial) -> bool:
    law, window, graph = trial.law, trial.window, trial.graph
    if window is None or law.name != "spins" or (graph.degrees % 2).any():
        return False
    few = graph.n < 16 and len(window.distinct) < 2**graph.n
    return few and not trial.fits(trial.fitted)


def of_no_fault(
    trials: Sequence[Trial], doubts: Sequence[str], open_cases: Sequence[Trial], needed: int
) -> CheckFindings:
    """Word a check that found no fault. A pass takes `needed` independent states of each case.

    `doubts` are the ways in which the averages are unlike the true ones.
    """
    sentences = list(doubts)
    if doubts:
        sentences.append(
            f"{GUESS}each spin or edge fits its neighbours, so is it stuck in one valley, or still "
            "on its way from its start? Try a longer run, or a lower β."
        )
    if open_cases:
        more = f", and {len(open_cases) - 1} more" if len(open_cases) > 1 else ""
        why = _why_not(open_cases[0], needed)
        sentences.append(f"Undecided: {_name(open_cases[0])}{more}. {why}")
    elif trials and not doubts:
        worst = max(trial.precision for trial in trials)
        fewest = "at least " * (len(trials) > 1) + f"{min(int(t.samples) for t in trials):,}"
        cases = "In every case its" if len(trials) > 1 else "Its"
        sentences.append(
            f"{cases} states fit the Ising law, at the β asked for. That β is measured to "
            f"{100 * worst:.2g}%{' or better' * (len(trials) > 1)}, "
            f"from {fewest} independent states."
        )
    if any(trial.law.name == "loops" for trial in trials):
        sentences.append(
            "It yields closed loops alone, so they were tested against the weight x^#A. They give "
            "the energy. χ and g need a worm's open states too: yield after every step."
        )
    return CheckFindings(sentences)


def doubts_about(trials: Sequence[Trial]) -> dict[Trial, str]:
    found = {trial: unlike_the_truth(trial) for trial in trials if trial.verdict == "agrees"}
    return {trial: f"On {_name(trial)}, {words}" for trial, words in found.items() if words}


def _why_not(trial: Trial, needed: int) -> str:
    steps = counted(trial.steps, "state")
    advice = (
        "Let it loop for ever."
        if trial.ended
        else "Check it for longer, with more steps or seconds."
    )
    if trial.window is None:
        return f"It yielded only {steps}. {advice}"
    if trial.still:
        changes = counted(trial.window.changes, "change")
        slow = "It may be stuck, or only slow or cold"
        return f"It hardly moves: {changes} showed in {steps}. {slow}. {advice}"
    if not trial.samples or not trial.forgetful:
        return f"In {steps} it has not yet forgotten its past often enough. {advice}"
    if trial.scores and trial.doubted:
        return (
            f"One of its averages is {trial.scores.largest:.1f} standard errors off, "
            f"{NOT_YET_PROOF}. {advice}"
        )
    if trial.samples < needed:
        return (
            f"Its {steps} are worth {int(trial.samples):,} independent ones, and a pass needs "
            f"{needed:,}. {advice}"
        )
    return f"Its {steps} show no fault, but are too few to confirm its β. {advice}"


def _name(trial: Trial) -> str:
    return f"{trial.graph.name} at β = {trial.beta:g}"


def _on(trial: Trial, clue: Clue) -> Clue:
    said = clue.measured
    return clue._replace(measured=f"On {_name(trial)}, {said[0].lower()}{said[1:]}")
