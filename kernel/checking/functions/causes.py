"""Explain the failures together: by another β, by another weight, or by the graphs they are on."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from kernel.checking.functions.battery import LATTICE
from kernel.checking.functions.laws import Weights
from kernel.checking.functions.symptoms import Clue
from kernel.checking.functions.trial import Trial
from kernel.stats.intervals import Estimate

_ERRORS, _SLACK = 4, 0.005  # how near a measured number must be to a simple one


class Slip(NamedTuple):
    """`gives` is the β that is sampled, from the β that was asked for.

    A `curved` one sweeps through every ratio to β, so at some β it matches any other fault.
    """

    gives: Callable[[float], float]
    relation: str
    guess: str
    curved: bool = False


def _from_bond_chance(p: float) -> float:
    return -math.log1p(-p) / 2 if p < 1 else math.inf


def _from_edge_weight(x: float) -> float:
    return math.atanh(x) if x < 1 else math.inf


_RECIPROCAL = Slip(lambda b: 1 / b, "the reciprocal of", "is β used as if it were T = 1/β?")
_SPIN_SLIPS = (
    Slip(
        lambda b: b / 2,
        "half of",
        "is the 2 missing from ΔE = 2·s·h, or from a cluster's p = 1 − exp(−2β)?",
    ),
    Slip(lambda b: 2 * b, "twice", "is each edge counted twice, or the 2 of ΔE applied twice?"),
    _RECIPROCAL,
    Slip(lambda b: -b, "minus", "is the sign of ΔE, or of the exponent, the wrong way round?"),
    Slip(
        lambda _b: 0,
        "as if there were no coupling, and not",
        "is every move accepted? Are all spins updated at once, from their neighbours' old values?",
    ),
    Slip(lambda b: b / 4, "a quarter of", "are spins taken as ±½ in the energy?"),
    Slip(
        lambda b: _from_bond_chance(math.exp(-2 * b)),
        "what bonds of chance exp(−2β) give, and not",
        "should a cluster's p be 1 − exp(−2β)?",
        curved=True,
    ),
    Slip(
        lambda b: _from_bond_chance(math.tanh(b)),
        "what bonds of chance tanh β give, and not",
        "should a cluster's p be 1 − exp(−2β)?",
        curved=True,
    ),
)
_EDGE_SLIPS = (
    Slip(_from_edge_weight, "what x = β gives, and not", "is β used in place of x = tanh β?", True),
    Slip(lambda b: 2 * b, "twice", "is x = tanh 2β? It should be tanh β."),
    Slip(lambda b: b / 2, "half of", "is x = tanh(β/2)? It should be tanh β."),
    _RECIPROCAL,
    *(
        Slip(lambda b, x=x: _from_edge_weight(x(b)), f"what x = {name} gives, and not", guess, True)  # type: ignore[misc]
        for name, x, guess in (
            ("exp(−2β)", lambda b: math.exp(-2 * b), "should an edge weigh x = tanh β?"),
            ("1 − exp(−2β)", lambda b: -math.expm1(-2 * b), "should an edge weigh x = tanh β?"),
            ("tanh² β", lambda b: math.tanh(b) ** 2, "is x applied both to adding and removing?"),
        )
    ),
)
_CLOSED_WEIGHTS: dict[str, Callable[[int], float]] = {
    "2": lambda _n: 2,
    "1/2": lambda _n: 0.5,
    "1/n": lambda n: 1 / n,
    "2/n": lambda n: 2 / n,
}


def near(found: Estimate, value: float) -> bool:
    """Return whether a measured number could be this simple one."""
    if found.value is None or found.stderr is None:
        return False
    return abs(found.value - value) <= _ERRORS * found.stderr + _SLACK * abs(found.value)


class OtherBeta(NamedTuple):
    """`explains`: is each failing run a fair sample of the model at a β of its own?"""

    clue: Clue
    explains: bool


def another_beta(trials: Sequence[Trial], failed: Sequence[Trial]) -> OtherBeta | None:
    known = [trial for trial in trials if trial.apparent_beta.stderr]
    measured = [trial for trial in failed if trial in known]
    if not measured or near(measured[0].apparent_beta, measured[0].beta):
        return None
    if all(trial.graph.m == 1 for trial in measured) and any(t.graph.m > 1 for t in known):
        return None  # on one edge, any fault looks like another β
    first, explains = measured[0], all(trial.fits(trial.fitted) for trial in measured)
    whose = "Your" if first is failed[0] else f"On {first.graph.name}, your"
    fit = "are those of" if explains else "fit no β exactly, but come nearest to"
    said = f"{whose} states {fit} β = {first.apparent_beta}"
    several_betas = len({trial.beta for trial in known}) > 1
    slips = [
        slip
        for slip in (_SPIN_SLIPS if first.law.name == "spins" else _EDGE_SLIPS)
        if (explains or several_betas or not slip.curved)
        and all(near(trial.apparent_beta, slip.gives(trial.beta)) for trial in known)
    ]
    if len({slip.guess for slip in slips}) > 1:
        several = "More than one common slip gives that. A check at another β tells them apart."
        return OtherBeta(Clue(f"{said}, and not {first.beta:g}. {several}"), explains)
    if slips:
        measure = f"{said}, {slips[0].relation} the {first.beta:g} asked for."
        return OtherBeta(Clue(measure, slips[0].guess), explains)
    if not explains:
        return None
    said += f", and not of the {first.beta:g} asked for."
    best = min(known, key=lambda trial: trial.apparent_beta.stderr or 0).apparent_beta.value or 0
    if several_betas and all(near(t.apparent_beta, best) for t in known):
        clue = Clue(f"{said} They are so at every β.", "is the argument beta ever used?")
    else:
        clue = Clue(said)
    return OtherBeta(clue, explains)


class ClosedWeight(NamedTuple):
    weight: Estimate
    clue: Clue


def another_closed_weight(trials: Sequence[Trial], failed: Sequence[Trial]) -> ClosedWeight | None:
    """If each failing run is a fair worm's, but for the weight of its closed states."""
    weights = {}
    for trial in trials:
        if trial.law.name == "worm" and trial.window and trial.scores and trial.graph.m > 1:
            weights[trial] = trial.window.fit_closed(trial.weights.coupling)
    for trial in failed:
        value = weights.get(trial, Estimate()).value
        if value is None or not trial.fits(Weights(trial.weights.coupling, value)):
            return None
    first = failed[0]
    weight = weights[first]
    if near(weight, first.weights.closed):
        return None
    simple = [
        name
        for name, of in _CLOSED_WEIGHTS.items()
        if all(near(w, of(t.graph.n)) for t, w in weights.items() if w.value)
    ]
    factor = simple[0] if simple else f"{weight.value:.3g}"
    fitting = f", which fits {factor}" if simple else f" on {first.graph.name}"
    measured = (
        f"It differs only in the weight of its closed states: {weight} times the paper's{fitting}. "
        f"Its χ is then 1 + ({factor})·(open steps)/(closed steps), and g needs that factor too."
    )
    guess = (
        "it may mean to. If so, state the weight with --closed-weight (closed_weight= in Python); "
        "if not, look at how it opens and closes."
    )
    return ClosedWeight(weight, Clue(measured, guess))


def pattern(trials: Sequence[Trial], failed: Sequence[Trial]) -> Clue | None:
    """What the graphs on which it fails have in common, if it passes on all of another kind."""
    first, spins = failed[0], failed[0].law.name == "spins"

    def right_on(kind: Callable[[Trial], bool]) -> bool:
        chosen = [trial for trial in trials if kind(trial)]
        verdicts = {trial.verdict for trial in chosen}
        return "agrees" in verdicts and "differs" not in verdicts

    graphs = {trial.graph.name for trial in trials}
    if len(graphs) == 1:
        return None
    wrong = f"wrong on {first.graph.name}"
    others = graphs - {trial.graph.name for trial in failed}
    if others - {"path:2"} == {LATTICE} and right_on(lambda trial: trial.graph.name == LATTICE):
        return Clue(
            f"It is right on {LATTICE}, the one square lattice here, and {wrong}.",
            "does it take every vertex to have four neighbours? If it is meant for the square "
            f"lattice alone, name its graph, such as {LATTICE}.",
        )
    if right_on(lambda trial: trial.graph.is_regular):
        return Clue(
            f"It is right on every regular graph, and {wrong}.",
            "does it take all vertices to have the same number of neighbours?"
            if spins
            else "is the degree ratio d(u)/d(v) missing from the acceptance, or upside down?",
        )
    if right_on(lambda trial: trial.graph.m < trial.graph.n):
        return Clue(
            f"It is right on every tree, and {wrong}, which has a cycle.",
            "does a vertex that a cluster has once refused get another chance, by each other edge? "
            "Are two neighbours ever updated at once?"
            if spins
            else "can the worm close a loop, and open it again at any edge?",
        )
    if right_on(lambda trial: trial.graph.n < first.graph.n) and first.graph.n > 4:
        return Clue(f"It is right on every smaller graph, and {wrong}.")
    return None
