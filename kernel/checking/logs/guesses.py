"""Conventions and slips that would explain a log. Each is tried against the same measurements."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kernel.checking.boundaries import other_boundary
from kernel.checking.logs.truth import Truth
from kernel.graphs.graph import Graph
from kernel.stats.series import Average

_FITS = 3.5  # standard errors
_MOST_GUESSES = 3


class _Guess(NamedTuple):
    """The log would be of this β and graph, with its energy per vertex scaled and shifted."""

    question: str
    beta: float
    scale: float = 1.0
    offset: float = 0.0
    graph: Graph | None = None


def fitting_guesses(
    truth: Truth, beta: float, seen: Mapping[str, Average], slack: Mapping[str, float]
) -> list[str]:
    """`seen` may have the "energy", its "variance" and "chi"."""

    def fits(guess: _Guess, quantity: str) -> bool:
        model = truth.on(guess.graph) if guess.graph else truth
        if quantity == "variance":
            true = model.energy_variance(guess.beta)
            return true.value is None or seen[quantity].scaled(guess.scale**-2).surprise(true) < 5
        true = model.at(guess.beta, quantity, rough=bool(guess.graph) or guess.beta != beta)
        if quantity == "energy":
            true = true.transformed(guess.scale, guess.offset)
        return true.value is not None and seen[quantity].surprise(true, slack[quantity]) < _FITS

    questions = [
        guess.question
        for guess in _guesses(truth.graph, beta, "energy" in seen)
        if all(fits(guess, quantity) for quantity in seen)
    ]
    return [f"A guess, which fits the log: {each}" for each in questions[:_MOST_GUESSES]]


def _guesses(graph: Graph, beta: float, has_energy: bool) -> Iterator[_Guess]:
    most = graph.m / graph.n
    if has_energy:
        yield _Guess("is each edge counted twice in the energy, once from each end?", beta, 2)
        yield _Guess("is the sign of the energy reversed? Ours is −Σ σ_u σ_v.", beta, -1)
        yield _Guess("is the energy's sign reversed, and each edge counted twice?", beta, -2)
        per_edge = " or divided by the edges and not the vertices" if most == 2 else ""
        yield _Guess(f"is the energy halved once too often{per_edge}?", beta, 0.5)
        if most not in (0.5, 1, 2):
            yield _Guess(
                "is the energy divided by the edges, and not the vertices?", beta, 1 / most
            )
        yield _Guess("is the energy in units of kT, so that the log has βE?", beta, beta)
        yield _Guess("is the energy counted from the ground state's?", beta, 1, most)
        yield _Guess("is the energy the number of unsatisfied edges?", beta, 0.5, most / 2)
        yield _Guess("is the energy Potts's, −1 for each satisfied edge?", beta, 0.5, -most / 2)
    if beta > 1e-3:
        yield _Guess(f"was T taken for β, or β for T? That gives β = {1 / beta:.4g}.", 1 / beta)
    half = f"That halves β, to {beta / 2:.4g}."
    yield _Guess(f"is the 2 missing from ΔE, or from the bonds' 1 − exp(−2β)? {half}", beta / 2)
    double = f"That doubles β, to {2 * beta:.4g}."
    yield _Guess(f"does ΔE have a 2 too many, as when edges are counted twice? {double}", 2 * beta)
    if has_energy:
        yield _Guess(f"is each edge counted twice, in the energy and in ΔE? {double}", 2 * beta, 2)
    if twin := other_boundary(graph):
        boundary = "periodic" if twin.m > graph.m else "open"
        yield _Guess(f"are the boundaries {boundary}, as in {twin.name}?", beta, graph=twin)
    if 0.2 < beta < 1:
        yield _Guess("does β stand where tanh β should?", math.atanh(beta))
    yield _Guess("is every flip accepted? The spins look independent, as at β = 0.", 1e-9)
