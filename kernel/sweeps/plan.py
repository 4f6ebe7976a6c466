"""What a sweep is asked to do, and the points that this comes to."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from kernel.errors import InputError
from kernel.graphs.by_pair import pair_indices
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.model.load import load_model
from kernel.relaxation.cold_start import FEWEST_CHAINS, check_memory
from kernel.relaxation.mixing import mixing as observe_mixing
from kernel.runs.estimation import Progress, finished_run
from kernel.runs.run import MAX_CHAINS
from kernel.sweeps.axis import Axis, read_axis
from kernel.sweeps.digest import digest_text
from kernel.text.inputs import proper_fraction, whole_number
from kernel.text.names import AUTO, DEFAULT_CHAINS, known_algorithm
from kernel.theory.observables import OBSERVABLES, read_measure, slabs_of

DIGEST = "histograms"
MIXING_TIMES = ("t_rel", "t_mix_from_empty")
_SEED_BYTES = 6  # a spreadsheet keeps only 15 digits

Row = dict[str, Any]
"""`Result.to_dict()`, with the `point`'s number and the `graph_name`.

A sweep of the mixing adds the MIXING_TIMES, and `mixing_reliable`. On its way to a `Sweep`, a row
with further observables also holds the text of its DIGEST.
"""


class Point(NamedTuple):
    number: int
    graph: int  # its place in `Plan.graphs`
    beta: float | str


@dataclass(frozen=True)
class Plan:
    """Every graph at every β. `options` are keywords of `estimate`, and "mixing" if it is on."""

    graphs: tuple[Graph, ...]
    axis: Axis | None  # None stands for each graph's own critical point
    options: dict[str, Any]

    @property
    def betas(self) -> Axis | None:
        """The axis in β, whichever variable was asked for."""
        return self.axis.in_beta() if self.axis else None

    @property
    def measured(self) -> tuple[str, ...]:
        """The observables beyond χ and the energy, of any of the graphs."""
        return tuple(self.options.get("measure", ()))

    @property
    def mixing(self) -> bool:
        return "mixing" in self.options

    @property
    def over_sizes(self) -> bool:
        """Whether it has exponents. Mixing times have them at any one β, critical or not."""
        return self.axis is None or (self.mixing and self.axis.length == 1)

    @cached_property
    def points(self) -> list[Point]:
        betas: Sequence[float | str] = self.axis.betas() if self.axis else ["critical"]
        grid = ((graph, beta) for graph in range(len(self.graphs)) for beta in betas)
        return [Point(number, *place) for number, place in enumerate(grid)]

    def settings(self, seed: int) -> dict[str, Any]:
        """All that decides the numbers, as it reads back from JSON."""
        pairs, axis = self.options["pairs"], self.axis
        values = str(axis or "critical")
        if axis and axis.uneven:
            values = f"{axis.length} values, {_digest(values.encode()).hex()[:12]}"
        return self.options | {
            "pairs": _digest(str(pairs).encode()).hex()[:12] if pairs else None,
            "graphs": _digest(b"".join(self._fingerprints)).hex()[:12],
            axis.variable if axis else "beta": values,
            "seed": seed,
        }

    def seed_of(self, point: Point, seed: int) -> int:
        """It depends on the graph and β alone, so a point keeps its numbers in a wider sweep."""
        key = self._fingerprints[point.graph] + f"{point.beta} {seed}".encode()
        return int.from_bytes(_digest(key)[:_SEED_BYTES])

    @cached_property
    def _fingerprints(self) -> list[bytes]:
        return [
            _digest(
                json.dumps([graph.name, graph.n, list(map(str, graph.labels or ()))]).encode()
                + graph.edges.astype("<u4").tobytes()
            )
            for graph in self.graphs
        ]


def make_plan(
    graphs: Sequence[Graph],
    beta: object = None,
    *,
    temperature: object = None,
    measure: str | Iterable[str] | None = None,
    steps: float | None = None,
    rel_error: float | None = None,
    pairs: Iterable[Any] | None = (),
    chains: int = DEFAULT_CHAINS,
    confidence: float = 0.95,
    burn_in: float | None = None,
    algorithm: str = "worm",
    mixing: bool = False,
) -> Plan:
    """Check the input now, rather than at a point that comes hours later."""
    axis, pairs = read_axis(beta, temperature), [] if pairs is None else list(pairs)
    measure, measured = list(measure) if isinstance(measure, Iterator) else measure, set[str]()
    if not graphs:
        raise InputError("A sweep needs at least one graph.")
    known_algorithm(algorithm, AUTO)
    if steps is not None and rel_error is not None:
        raise InputError("Give either --steps or --rel-error, not both.")
    if mixing and algorithm != "worm":
        raise InputError("--mixing observes the paper's chain, so it needs --algorithm worm.")
    for graph in graphs:
        try:
            if mixing:
                check_memory(graph, FEWEST_CHAINS)
            pair_indices(graph, pairs)
            measured.update(read_measure(graph, measure))
            if axis is None:
                resolve_beta(graph, "critical")
        except InputError as error:
            raise InputError(f"{graph.name}: {error}") from None
    options: dict[str, Any] = {
        "algorithm": algorithm,
        "steps": None if steps is None else whole_number(steps, "steps"),
        "rel_error": None if rel_error is None else proper_fraction(rel_error, "--rel-error"),
        "chains": whole_number(chains, "chains", 1, MAX_CHAINS),
        "confidence": proper_fraction(confidence, "confidence"),
        "burn_in": None if burn_in is None else whole_number(burn_in, "--burn-in"),
        "pairs": [[str(end) for end in pair] for pair in pairs],
    }
    # Left out when off, so that the settings are those that older files hold.
    extras = {"mixing": bool(mixing), "measure": [name for name in OBSERVABLES if name in measured]}
    return Plan(tuple(graphs), axis, options | {key: v for key, v in extras.items() if v})


def measured_on(graph: Graph, options: dict[str, Any]) -> list[str]:
    """Among mixed graphs, some may lack an observable that the others have."""
    names = options.get("measure", ())
    return [name for name in names if slabs_of(graph) or not OBSERVABLES[name].needs_wave]


def measure(
    graph: Graph,
    point: Point,
    seed: int,
    options: dict[str, Any],
    threads: int = 1,
    progress: Callable[[Progress], object] | None = None,
) -> Row:
    running: dict[str, Any] = {"seed": seed, "threads": threads, "progress": progress}
    sampling = {name: value for name, value in options.items() if name != "mixing"}
    row: Row = {"point": point.number, "graph_name": graph.name}
    sampling["measure"] = measured_on(graph, options)
    run, analysis = finished_run(load_model(graph, point.beta), **running, **sampling)
    row |= run.result(analysis).to_dict()
    if run.measured and (text := digest_text(run.readings(analysis), graph.n)):
        row[DIGEST] = text
    if "mixing" in options:
        found = observe_mixing(graph, point.beta, **running)
        row |= {name: getattr(found, name).to_dict() for name in MIXING_TIMES}
        row["mixing_reliable"] = found.reliable
        advised = (f"worm mixing: {text}" for text in found.warnings if text not in row["warnings"])
        row["warnings"] = [*row["warnings"], *advised]
    return row


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
