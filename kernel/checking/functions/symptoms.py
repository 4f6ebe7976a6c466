"""What was measured in a trial that failed, each with the guess at a cause that it suggests."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from kernel.checking.functions.departures import described, state_name, vertex_name
from kernel.checking.functions.laws import Topic
from kernel.checking.functions.scores import Departure
from kernel.checking.functions.trial import Trial
from kernel.checking.functions.window import Window
from kernel.text.display import counted

_FEW_STATES, _NAMED = 6, 4
_NOTABLE = 1e-3  # the chance of a departure that is worth a word, once a fault is sure
_OF_VERTICES: tuple[Topic, ...] = ("step", "lean", "end")
_WHOLE: tuple[Topic, ...] = ("coupling", "order", "field", "closed", "degree", "pull")


class Clue(NamedTuple):
    measured: str
    guess: str = ""


def plain_symptoms(trial: Trial) -> Iterator[Clue]:
    """Those that need no statistics, once the chain is known to be wrong."""
    if trial.illegal is not None:
        odd = int(trial.law.odd(trial.illegal[None]).sum())
        yield Clue(
            f"It yields {trial.law.written(trial.illegal)}, which has {odd} odd vertices. A "
            "worm's state has two or none.",
            "does an end move when its flip is rejected, or stay when it is accepted? Are (u, v) "
            "and (v, u) kept as two edges? Does it start from the empty set?",
        )
        return
    assert trial.window is not None
    fixed = _fixed_spins if trial.law.name == "spins" else _fixed_ends
    clues = [] if trial.still else list(fixed(trial, trial.window))
    yield from clues or filter(None, [_confined(trial, trial.window)])
    steps = (trial.opening[1:] != trial.opening[:-1]).sum(axis=1)
    if len(steps) > 100 and (steps == 1).all():
        changed = "spin" if trial.law.name == "spins" else "edge"
        yield Clue(
            f"It never stays put: each of its first {len(steps):,} steps changed one {changed}.",
            "are rejected moves left out of the averages? Yield the old state again after a "
            "rejection.",
        )


def _confined(trial: Trial, window: Window) -> Clue | None:
    law = trial.law
    states = window.distinct if len(window.distinct) < 1000 else window.states[-1000:]
    states = np.unique(states, axis=0)
    complete = law.listed is not None and len(set(law.codes(states))) == len(law.listed)
    if len(states) > _FEW_STATES or (complete and not trial.frozen):
        return None
    shown = ", ".join(map(law.written, states))
    which = "the state" if len(states) == 1 else f"these {len(states)} states:"
    if not trial.still:
        guess = "can every state be reached from every other? Is some move never proposed?"
    elif law.name != "spins":
        guess = "is every move rejected, or undone? Is the set that changes the one that it yields?"
    elif len(states) == 2 and (states[0] == -states[1]).all():
        guess = (
            "does every step flip every spin? Is every move accepted, or are all spins updated at "
            "once, from their neighbours' old values?"
        )
    else:
        guess = (
            "is a move that raises the energy ever accepted? Is T used for β? Are the spins that "
            "change the ones that it yields?"
        )
    return Clue(f"After its first steps it never leaves {which} {shown}.", guess)


def _fixed_spins(trial: Trial, window: Window) -> Iterator[Clue]:
    states = window.distinct
    fixed = np.flatnonzero((states == states[0]).all(axis=0))
    # In the cold, a vertex of high degree may rightly never flip.
    off = {d.place for d in _notable(trial) if d.topic == "lean"}
    if 0 < len(fixed) < trial.graph.n and (off & set(fixed.tolist()) or trial.graph.is_regular):
        yield Clue(
            f"{_vertices(trial, fixed.tolist())} never flip{'s' * (len(fixed) == 1)}, while the "
            "others do.",
            "can every vertex be chosen? range(n) and NumPy's randint(0, n) stop at n − 1, and "
            "random.randint(0, n - 1) includes it.",
        )
    elif len(states) > 1 and np.ptp(states.sum(axis=1)) == 0:
        yield Clue(
            f"Its magnetisation never changes from {states[0].sum()}.",
            "does it only swap spins? That samples the model at one fixed M.",
        )


def _fixed_ends(trial: Trial, window: Window) -> Iterator[Clue]:
    odd = trial.law.odd(window.distinct)
    opened = odd[odd.any(axis=1)]
    if len(opened) and trial.graph.n > 2 and (always := opened.all(axis=0)).any():
        vertex = vertex_name(trial.graph, int(always.argmax()))
        yield Clue(
            f"Whenever it is open, an end is at vertex {vertex}.",
            "does the worm always open there? A closed worm must start afresh at a uniform vertex.",
        )
    if len(opened) == len(odd) and trial.law.listed is not None:
        yield Clue("It never closes.", "is the move that joins the two ends left out?")


def departures(trial: Trial) -> Iterator[Clue]:
    """The largest of the places that stand out, of the whole graph, and of the listed states."""
    found = _notable(trial)
    whole = [departure for departure in found if departure.topic in _WHOLE]
    kinds = ([d for d in found if d.topic in topics] for topics in (_OF_VERTICES, ("edge",)))
    places = [_place(trial, at) for at in kinds if at and (not whole or _stands_out(trial, at))]
    yield from places
    if whole:
        placed = any(clue.guess for clue in places)
        yield Clue(described(trial.law, whole[0]), "" if placed else _guess_from(whole[0]))
    if states := [departure for departure in found if departure.topic == "state"]:
        yield _state(trial, states[0].place)


def _notable(trial: Trial) -> list[Departure]:
    return trial.scores.departures(_NOTABLE) if trial.scores else []


def _guess_from(departure: Departure) -> str:
    return {
        "field": "is there a field term, or are +1 and −1 treated differently?",
        "degree": "is the degree ratio d(u)/d(v) missing from the acceptance, or upside down?",
    }.get(departure.topic, "")


def _stands_out(trial: Trial, found: list[Departure]) -> bool:
    """Or is it only one of many that a fault of the whole graph moves alike?"""
    assert trial.scores is not None
    scores = trial.scores.topics[found[0].topic].score
    return bool(abs(found[0].score - np.median(scores)) > max(4, abs(found[0].score) / 2))


def _place(trial: Trial, found: list[Departure]) -> Clue:
    graph, first = trial.graph, found[0]
    alike = sorted({d.place for d in found if d.score / first.score > 0.6})
    measured = described(trial.law, first)
    if len(alike) > 1:
        measured += f" {counted(len(alike) - 1, 'other is', 'others are')} about as far off."
    touched = graph.edges[alike].ravel() if first.topic == "edge" else np.array(alike)
    if graph.lattice and min(graph.lattice.long_sides) > 3:
        sides = graph.lattice.sides
        cells = np.unravel_index(touched, graph.lattice.shape)
        rim = [(at % (side - 1) == 0) for at, side in zip(cells, sides, strict=False) if side > 1]
        if len(alike) > 2 and np.any(rim, axis=0).all():
            meant = "wrap around" if graph.lattice.periodic else "are open"
            return Clue(
                f"{measured} All of them lie on the lattice's border.",
                f"are the program's boundaries those of {graph.name}, which {meant}?",
            )
    lone = len(alike) <= 2 and graph.n > _FEW_STATES and graph.is_regular
    return Clue(measured, "is a neighbour missed there, or counted twice?" if lone else "")


def _state(trial: Trial, place: int) -> Clue:
    law, window = trial.law, trial.window
    assert window is not None
    assert law.listed is not None
    share = np.mean(law.codes(window.states) == law.codes(law.listed)[place])
    due = law.chances(trial.weights)[place]
    return Clue(
        f"{state_name(law, place)} gets {100 * share:.3g}% of the time, and should get "
        f"{100 * due:.3g}%."
    )


def _vertices(trial: Trial, vertices: list[int]) -> str:
    names = ", ".join(vertex_name(trial.graph, vertex) for vertex in vertices[:_NAMED])
    more = f" and {len(vertices) - _NAMED:,} more" if len(vertices) > _NAMED else ""
    return f"{'Vertex' if len(vertices) == 1 else 'Vertices'} {names}{more}"
