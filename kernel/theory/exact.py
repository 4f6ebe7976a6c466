"""Exact answers, by whichever method suits the graph."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

from kernel.errors import TooLargeError
from kernel.graphs.by_pair import ByPair, Pair, pair_indices
from kernel.graphs.graph import GraphSize
from kernel.model.ising import Model
from kernel.model.load import load_model
from kernel.text.display import Displayed, Rows, Summary, first_pairs
from kernel.text.temperature import AtBeta, beta_in_words, with_temperature
from kernel.theory.by_name import measure_exactly
from kernel.theory.congestion import check_enumerable, congestion as find_congestion
from kernel.theory.density_of_states import is_complete
from kernel.theory.elimination import chi_and_energy, correlation
from kernel.theory.observables import OBSERVABLES, read_measure, symbol_of
from kernel.theory.schedule import MAX_WORK, Schedule, best_schedule
from kernel.theory.spectrum import USUAL_DISTANCE, spectrum as find_spectrum

_PAIRS_WORK = 4 * MAX_WORK  # each pair is an elimination of its own
_SPECTRAL = ("states", "t_rel", "t_mix_from_empty", "tau_int")
_CONGESTED = ("phi", "longest_path", "bottleneck")


@dataclass(frozen=True)
class ExactValues:
    """What is not known is None, and `limit` then says why."""

    chi: float | None
    energy: float | None
    g: list[float | None]
    method: str
    limit: str | None = None


@dataclass(frozen=True)
class Bottleneck:
    """Each edge is a pair of vertex labels."""

    state: list[list[str]]
    edge: list[str]

    def __str__(self) -> str:
        state = ", ".join("–".join(edge) for edge in self.state)
        return f"The most loaded transition flips {'–'.join(self.edge)} in A = {{{state}}}."


@dataclass(frozen=True)
class Exact(Displayed, AtBeta):
    """Exact answers. What is not known is None, and a warning says why.

    `states` and the three times need ``spectrum=True``. They are in lazy steps, with t_mix at
    δ = ¼ and τ_int for the closed indicator. `phi` and `longest_path`, the canonical paths' φ and
    L, need ``congestion=True``, as does `bottleneck`: the edges of A and the edge e of the most
    loaded transition (A, A△e). Each observable that `measure` named is an attribute too.
    """

    graph: GraphSize
    beta: float
    method: str
    chi: float | None
    energy: float | None
    g: Mapping[Pair, float | None]
    warnings: tuple[str, ...]
    states: int | None = None
    t_rel: float | None = None
    t_mix_from_empty: int | None = None
    tau_int: float | None = None
    phi: float | None = None
    longest_path: int | None = None
    bottleneck: Bottleneck | None = None
    _measured: tuple[tuple[str, float | None], ...] = ()

    def __getattr__(self, name: str) -> float | None:
        if name not in OBSERVABLES:
            raise AttributeError(f"This result has no {name!r}.")
        return dict(self._measured).get(name)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm exact --json`` prints."""
        unasked = (() if self.states else _SPECTRAL) + (() if self.phi else _CONGESTED)
        fields = {key: v for key, v in vars(self).items() if key not in unasked}
        fields |= dict(fields.pop("_measured", ()))
        if self.bottleneck:
            fields["bottleneck"] = asdict(self.bottleneck)
        return with_temperature(fields) | {
            "graph": asdict(self.graph),
            "g": [{"u": str(u), "v": str(v), "value": g} for (u, v), g in self.g.items()],
            "warnings": list(self.warnings),
        }

    def _summary(self) -> Summary:
        g, more = first_pairs(self.g)
        return Summary(
            title=f"Exact values at {beta_in_words(self.beta)}; {self.graph}",
            facts=f"By {self.method}",
            rows=exact_rows(self, g),
            notes=[*more, str(self.bottleneck)] if self.bottleneck else more,
            warnings=self.warnings,
        )


def exact_rows(found: Exact, g: Mapping[str, float | None]) -> Rows:
    """A table of what was asked for. `g` holds the pairs to list, by name."""
    measured = {symbol_of(name): value for name, value in found._measured}
    values = {"χ": found.chi, "energy": found.energy, **measured, **g}
    if found.states:
        values |= {
            "states": found.states,
            "t_rel, in lazy steps": found.t_rel,
            "t_mix from the empty set, δ = ¼": found.t_mix_from_empty,
            "τ_int of the closed indicator": found.tau_int,
        }
    if found.phi:
        values |= {"congestion φ": found.phi, "longest path L": found.longest_path}
    return [(name, "not known" if v is None else f"{v:,.10g}") for name, v in values.items()]


def exact(
    graph: object,
    beta: float | str | None = None,
    pairs: Iterable[Any] | None = (),
    spectrum: bool = False,
    congestion: bool = False,
    *,
    temperature: float | str | None = None,
    measure: str | Iterable[str] | None = None,
) -> Exact:
    """Compute χ = Var(M)/n, the energy per vertex, and g for some pairs, without sampling.

    `measure` names further observables, as in `estimate`. One that is out of reach is None.

    With `spectrum`, also the worm's relaxation, mixing and autocorrelation times. With
    `congestion`, also φ and L of the proof's canonical paths. It raises TooLargeError if no value
    is within reach, or if one of those two is asked for and is not.

    >>> found = exact("grid:3x3", beta="critical", pairs=[(0, 8)], spectrum=True)
    >>> round(found.chi, 6), round(found.g[0, 8], 6), round(found.t_rel, 2)
    (3.935287, 0.176593, 30.02)
    """
    model = load_model(graph, beta, temperature)
    loaded = model.graph
    indices = pair_indices(loaded, pairs)
    names = read_measure(loaded, measure)
    if congestion:
        check_enumerable(loaded)
    chain = find_spectrum(model) if spectrum else None
    values = exact_values(model, indices)
    if values.energy is None:
        raise TooLargeError(values.limit)
    further = measure_exactly(model, names)
    limits = filter(None, (values.limit, *further.limits, chain.limit if chain else None))
    found = Exact(
        graph=loaded.size,
        beta=model.beta,
        method=" and ".join(dict.fromkeys((values.method, *further.methods))),
        chi=values.chi,
        energy=values.energy,
        g=ByPair(loaded, indices, values.g),
        warnings=(*model.warnings, *limits),
        _measured=tuple((name, further.values.get(name)) for name in names),
    )
    if congestion:
        found = _with_congestion(found, model)
    if chain is None:
        return found
    return replace(
        found,
        states=chain.states,
        t_rel=chain.t_rel,
        t_mix_from_empty=chain.t_mix_from_empty(USUAL_DISTANCE),
        tau_int=chain.tau_int,
    )


def exact_values(
    model: Model, pairs: Sequence[tuple[int, int]], effort: float = 1.0
) -> ExactValues:
    """All that can be had for pairs of indices. `effort` scales the time and memory allowed."""
    graph = model.graph
    by_pair: list[float | None] = [1.0 if u == v else None for u, v in pairs]
    if is_complete(graph):
        found, [method], _ = measure_exactly(model, ("chi", "energy"))
        g = min(1.0, -found["energy"] * graph.n / graph.m)
        by_pair = [known or g for known in by_pair]
        return ExactValues(found["chi"], found["energy"], by_pair, method)
    try:
        return _by_elimination(model, best_schedule(graph, effort), pairs, effort)
    except TooLargeError as error:
        found, methods, _ = measure_exactly(model, ("chi", "energy"), effort)
        lost = "Exact χ and g are" if found else "Exact values are"
        if "chi" in found:
            lost = "Exact g is" if None in by_pair else ""
        limit = f"{lost} out of reach. {error}" if lost else None
        method = methods[0] if methods else "none"
        return ExactValues(found.get("chi"), found.get("energy"), by_pair, method, limit)


def _with_congestion(found: Exact, model: Model) -> Exact:
    graph, paths = model.graph, find_congestion(model)
    state, edge = paths.bottleneck
    names = [[graph.label(u), graph.label(v)] for u, v in graph.edges.tolist()]
    bottleneck = Bottleneck([names[e] for e in range(graph.m) if state >> e & 1], names[edge])
    return replace(found, phi=paths.phi, longest_path=paths.longest_path, bottleneck=bottleneck)


def _by_elimination(
    model: Model, schedule: Schedule, pairs: Sequence[tuple[int, int]], effort: float
) -> ExactValues:
    distinct = list(dict.fromkeys(frozenset(pair) for pair in pairs if pair[0] != pair[1]))
    most = int(_PAIRS_WORK * effort / schedule.work)
    known = {ends: correlation(model, schedule, tuple(ends)) for ends in distinct[:most]}
    limit = f"Exact g is limited to {most:,} pairs on this graph, of {len(distinct):,} asked for."
    return ExactValues(
        *chi_and_energy(model, schedule),
        g=[1.0 if u == v else known.get(frozenset((u, v))) for u, v in pairs],
        method=schedule.method,
        limit=limit if len(distinct) > most else None,
    )
