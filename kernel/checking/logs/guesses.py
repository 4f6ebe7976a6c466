"""Conventions and slips that would explain a log. Each is tried against the same measurements."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from kernel.checking.boundaries import other_boundary
from kernel.checking.logs.columns import Column, could_be_energies, interpret
from kernel.checking.logs.truth import Truth
from kernel.graphs.graph import Graph
from kernel.model.ising import Model
from kernel.stats.series import Average, averages

_FITS = 3.5  # standard errors
_MOST_GUESSES = 3
_LEAST_FREEDOM = 30


class _Guess(NamedTuple):
    """The log would be of this β and graph, with its energy per vertex scaled and shifted."""

    question: str
    beta: float
    scale: float = 1.0
    offset: float = 0.0
    graph: Graph | None = None


def fitting_guesses(
    truth: Truth,
    beta: float,
    seen: Mapping[str, Average],
    slack: Mapping[str, float],
    energy: Column | None,
) -> list[str]:
    """Return a finding that names the slip that fits, or says that several do, or else none.

    `seen` may have the "energy", its "variance" and "chi".
    """

    def fits(guess: _Guess, quantity: str) -> bool:
        model = truth.on(guess.graph) if guess.graph else truth
        # A mean with an unsure error is far from nothing, but that is no evidence for a guess.
        mean = seen[quantity]._replace(freedom=max(seen[quantity].freedom, _LEAST_FREEDOM))
        if quantity == "variance":
            true = model.energy_variance(guess.beta)
            return true.value is None or mean.scaled(guess.scale**-2).surprise(true) < 5
        true = model.at(guess.beta, quantity, rough=bool(guess.graph) or guess.beta != beta)
        if quantity == "energy":
            true = true.transformed(guess.scale, guess.offset)
        return true.value is not None and mean.surprise(true, slack[quantity]) < _FITS

    fitting = [
        guess
        for guess in _guesses(Model(truth.graph, beta), "energy" in seen)
        if all(fits(guess, quantity) for quantity in seen)
    ]
    if energy:  # single values tell slips apart that give much the same mean
        exact = [
            guess
            for guess in fitting
            if could_be_energies(energy, guess.scale, guess.offset, guess.graph or truth.graph)
        ]
        fitting = exact if exact or energy.holds == "states" else fitting
    if len(fitting) == 1:
        return [f"A guess, which fits the log: {fitting[0].question}"]
    if 1 < len(fitting) <= _MOST_GUESSES:
        listed = " ".join(f"({at}) {guess.question}" for at, guess in enumerate(fitting, 1))
        return [
            f"The log cannot tell {len(fitting)} slips apart, as one at another β may: {listed}"
        ]
    return []


def misscaled_magnetisation(column: Column, truth: Truth, beta: float) -> list[str]:
    """Return a guess at a factor that would give each row a state's M, and the log the true χ."""
    graph = truth.graph
    square = graph.lattice and graph.lattice.sides == (math.isqrt(graph.n),) * 2
    factors = {
        math.sqrt(graph.n): f"is M divided by {'the side L, and not by L²' if square else '√n'}?",
        graph.m / graph.n: "is M divided by the edges, and not the vertices?",
        2: "is M halved, as by spins of ±½, or divided by twice the vertices?",
    }
    found = []
    for factor, question in factors.items():
        scaled = interpret(column.measured, column.written * factor, graph)
        if scaled.holds == "states" and (true := truth.at(beta, "chi")).value is not None:
            [chi] = averages([graph.n * scaled.values[len(scaled.values) // 5 :] ** 2])
            if chi._replace(freedom=max(chi.freedom, _LEAST_FREEDOM)).surprise(true) < _FITS:
                found.append(f"A guess, which fits the log: {question}")
    return found if len(found) == 1 else []


def _guesses(model: Model, has_energy: bool) -> Iterator[_Guess]:
    graph, beta = model.graph, model.beta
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
        twice = "is each edge counted twice, in units of kT, so that the log has 2βE?"
        yield _Guess(twice, beta, 2 * beta)
        yield _Guess("does the log have −βE, the logarithm of a state's weight?", beta, -beta)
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
