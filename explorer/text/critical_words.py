"""The observables, and what a sweep says of the critical point, in words."""

from collections.abc import Sequence
from typing import NamedTuple

from kernel.graphs import Graph
from kernel.sweeps import Sweep


class Words(NamedTuple):
    title: str
    axis: str
    term: str  # of the glossary
    about: str  # it follows the title


OBSERVABLE_WORDS = {
    "magnetisation": Words(
        "Magnetisation",
        "magnetisation ⟨|M|⟩/n",
        "magnetisation",
        "says how far the spins line up. The larger the lattice, the more sharply it falls.",
    ),
    "chi_connected": Words(
        "Connected χ",
        "connected susceptibility χ′",
        "chi-connected",
        "says how much |M| fluctuates. Its peak grows as a power of the size.",
    ),
    "specific_heat": Words(
        "Specific heat",
        "specific heat per vertex",
        "specific-heat",
        "says how much the energy fluctuates. It peaks near the critical point.",
    ),
    "binder": Words(
        "Binder cumulant",
        "Binder cumulant U",
        "binder",
        "runs from 2/3 when ordered to 0 when not.",
    ),
    "xi": Words(
        "Correlation length",
        "correlation length ξ",
        "xi",
        "says how far a spin is felt. In the cold it far exceeds the lattice.",
    ),
    "chi": Words(
        "Susceptibility",
        "susceptibility χ",
        "chi",
        "is ⟨M²⟩/n. It has no peak, as a cold magnet's M is large whichever way it points.",
    ),
    "energy": Words(
        "Energy per vertex", "energy per vertex", "energy", "is steepest near the critical point."
    ),
}

# By dimension: Onsager's and Yang's, and the conformal bootstrap's. Then those of the mean field,
# for a size that is counted in vertices.
_EXPONENTS = {
    2: {"ν": "1", "β/ν": "1/8", "γ/ν": "7/4"},
    3: {"ν": "0.630", "β/ν": "0.518", "γ/ν": "1.964"},
    None: {"ν": "2", "β/ν": "1/4", "γ/ν": "1/2"},
}


def sweep_in_words(sweep: Sweep) -> str:
    graphs = ", ".join(graph.name for graph in sweep.plan.graphs)
    error = sweep.plan.options["rel_error"]
    goal = f", each point to ±{100 * error:g}% in χ" if error else ""
    whole = f"{graphs}; {sweep.samplers}, seed {sweep.seed}{goal}"
    return "; ".join(filter(None, (whole, shortfall(sweep))))


def shortfall(sweep: Sweep) -> str:
    """The words that mark an unfinished sweep. A complete one has none."""
    count = f"{len(sweep.rows)} of {len(sweep.plan.points)}"
    return "" if sweep.complete else f"an unfinished sweep, with {count} points"


def known_temperature(graphs: Sequence[Graph]) -> float | None:
    """The critical one, if all the graphs share it."""
    betas = {graph.known_critical_beta for graph in graphs}
    return 1 / beta if len(betas) == 1 and (beta := betas.pop()) else None


def known_exponents(graphs: Sequence[Graph]) -> dict[str, str]:
    if known_temperature(graphs) is None:
        return {}
    lattice = graphs[0].lattice
    return _EXPONENTS.get(len(lattice.long_sides) if lattice else None, {})


def for_size(text: str, variable: str) -> str:
    """A graph with no side has its size in vertices, and so dν in the place of ν.

    >>> for_size("χ / L^(γ/ν)", "n")
    'χ / n^(γ/dν)'
    """
    return text if variable == "L" else text.replace("L", variable).replace("ν", "dν")


def agreement(spread: float | None) -> str:
    """
    >>> agreement(0.0123), agreement(0.7)
    ('Sizes differ by 1.2%', 'Sizes differ by 70%')
    """
    if spread is None:
        return "No two sizes overlap here"
    return f"Sizes differ by {spread:.{1 if spread < 0.1 else 0}%}"
