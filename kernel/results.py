"""What a run has found."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from kernel.arrays import Floats
from kernel.display import Displayed, Rows, Summary, band, first_pairs
from kernel.graphs.graph import Graph, GraphSize
from kernel.stats.intervals import Estimate

Value = TypeVar("Value")
Pair = tuple[Hashable, Hashable]


class ByPair(Mapping[Pair, Value], Generic[Value]):
    """Values for pairs of vertices. ``g[u, v]`` takes either order, and labels or their text."""

    def __init__(self, graph: Graph, pairs: Sequence[tuple[int, int]], values: Sequence[Value]):
        self._graph = graph
        self._labels = graph.labels or range(graph.n)
        self._values = dict(zip(pairs, values, strict=True))

    def __getitem__(self, pair: Pair) -> Value:
        try:
            u, v = map(self._graph.index, pair)
            return self._values[(u, v) if (u, v) in self._values else (v, u)]
        except (KeyError, TypeError, ValueError):
            raise KeyError(pair) from None

    def __iter__(self) -> Iterator[Pair]:
        return ((self._labels[u], self._labels[v]) for u, v in self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __repr__(self) -> str:
        return repr(dict(self))

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy carries only those names of the graph that its look-ups need."""
        if not self:
            return dict, ()  # so that `dataclasses.asdict` of a result can be written as JSON
        graph, pairs, values = self._graph, list(self._values), list(self._values.values())
        if graph.labels is None:
            return _by_pair, (pairs, values, graph.n)
        kept = _with_namesakes(graph, {vertex for pair in pairs for vertex in pair})
        place = {vertex: place for place, vertex in enumerate(kept)}
        labels = [graph.labels[vertex] for vertex in kept]
        aliases = graph.aliases and [graph.aliases[vertex] for vertex in kept]
        pairs = [(place[u], place[v]) for u, v in pairs]
        return _by_pair, (pairs, values, len(kept), labels, aliases)


def _by_pair(
    pairs: Sequence[tuple[int, int]],
    values: Sequence[Value],
    n: int,
    labels: Sequence[Hashable] | None = None,
    aliases: Sequence[str] | None = None,
) -> ByPair[Value]:
    """Stored pickles call this, so its name and arguments must stay."""
    return ByPair(Graph("names", n, np.empty((0, 2), int), labels, aliases), pairs, values)


def _with_namesakes(graph: Graph, vertices: set[int]) -> list[int]:
    """Without the vertex 1, a look-up of it would find the vertex "1"."""

    def texts(vertex: int) -> set[str]:
        alias = [graph.aliases[vertex]] if graph.aliases else []
        return {text.strip() for text in (graph.label(vertex), *alias)}

    wanted = set().union(*map(texts, vertices))
    return [vertex for vertex in range(graph.n) if not wanted.isdisjoint(texts(vertex))]


@dataclass(frozen=True)
class Autocorrelation:
    """How one series forgets: ρ at some lags, and τ_int summed out to `window`. In steps.

    It holds only what the run has measured. Past lag 7, ρ is a mean over the neighbouring lags.
    """

    tau_int: Estimate = field(default_factory=Estimate)
    window: float | None = None
    effective_samples: float | None = None
    r_hat: float | None = None
    lags: Floats | None = field(default=None, repr=False, compare=False)
    rho: Floats | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key not in ("lags", "rho")}


@dataclass(frozen=True)
class Result(Displayed):
    """Estimates from a run. `steps` and `burn_in` count all the chains together.

    Trust the bands only when `reliable` is true. `verdict` says why not, in words.
    """

    graph: GraphSize
    beta: float
    algorithm: str
    seed: int
    chains: int
    steps: int
    burn_in: int
    seconds: float
    confidence: float
    chi: Estimate
    energy: Estimate
    g: Mapping[Pair, Estimate]
    tau_int: Estimate
    autocorrelation: Mapping[str, Autocorrelation]
    reliable: bool
    verdict: str
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm estimate --json`` prints."""
        return vars(self) | {
            **{key: asdict(getattr(self, key)) for key in ("graph", "chi", "energy", "tau_int")},
            "g": [{"u": str(u), "v": str(v), **asdict(g)} for (u, v), g in self.g.items()],
            "autocorrelation": {name: a.to_dict() for name, a in self.autocorrelation.items()},
            "warnings": list(self.warnings),
        }

    def _summary(self) -> Summary:
        g, more = first_pairs(self.g)
        heading, *rows = estimate_rows(self, g)
        tau = self.tau_int
        rows.append(("τ_int, in steps", tau_in_words(tau), band(tau.low, tau.high)))
        return Summary(
            title=f"Estimates at β = {self.beta:.6g}; {self.graph}",
            facts=describe_run(self),
            heading=heading,
            rows=rows,
            notes=[*more, f"Verdict: {self.verdict}"],
            warnings=self.warnings,
        )


def tau_in_words(tau: Estimate) -> str:
    return "not known yet" if tau.value is None else str(tau)


def describe_run(result: Result) -> str:
    return (
        f"{result.steps:,} steps of {result.chains} chains ({result.algorithm}, seed "
        f"{result.seed}) in {result.seconds:.2f} s; the burn-in was {result.burn_in:,}"
    )


def estimate_rows(result: Result, others: Mapping[str, Estimate]) -> Rows:
    """A heading, and then χ, the energy and the `others`, each with its band."""
    found = {"χ": result.chi, "energy": result.energy, **others}
    return [
        ("", "estimate", f"{100 * result.confidence:g}% band"),
        *((name, str(each), band(each.low, each.high)) for name, each in found.items()),
    ]
