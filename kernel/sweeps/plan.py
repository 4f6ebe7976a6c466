"""What a sweep is asked to do, and the points that this comes to."""

import hashlib
import json
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from kernel.chains.samplers import SAMPLERS
from kernel.errors import InputError, quoted
from kernel.graphs.by_pair import pair_indices
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.relaxation.cold_start import FEWEST_CHAINS, check_memory
from kernel.relaxation.mixing import mixing as observe_mixing
from kernel.runs.estimation import Progress, estimate
from kernel.runs.run import MAX_CHAINS
from kernel.text.inputs import positive_beta, proper_fraction, whole_number
from kernel.text.names import DEFAULT_CHAINS

MAX_BETAS = 10_000
MIXING_TIMES = ("t_rel", "t_mix_from_empty")
_SEED_BYTES = 6  # a spreadsheet keeps only 15 digits

Row = dict[str, Any]
"""`Result.to_dict()`, with the `point`'s number and the `graph_name`.

A sweep of the mixing adds the MIXING_TIMES, and `mixing_reliable`.
"""


class BetaRange(NamedTuple):
    first: float
    last: float
    length: int

    def __str__(self) -> str:
        return f"{self.first}:{self.last}:{self.length}"

    def values(self) -> list[float]:
        """Rounded, so that a range through 0.35 does not hold 0.35000000000000003."""
        inner = np.linspace(self.first, self.last, self.length)[1:-1]
        return [self.first, *(float(f"{beta:.15g}") for beta in inner), self.last][: self.length]


def read_betas(text: object) -> BetaRange | None:
    """Read FROM:TO:COUNT or a single number. None stands for each graph's critical point.

    >>> read_betas("0.3:0.5:5").values(), read_betas(0.4).values(), read_betas("critical")
    ([0.3, 0.35, 0.4, 0.45, 0.5], [0.4], None)
    """
    parts = str(text).strip().lower().split(":")
    if parts == ["critical"]:
        return None
    if len(parts) == 1:
        if re.fullmatch(r"0*[1-9]\d*,[1-9]\d*", parts[0]):
            raise InputError(
                f"{quoted(text)} could be one β or two. Write one with a decimal point, "
                "or several as FROM:TO:COUNT."
            )
        parts = [parts[0], parts[0], "1"]
    if len(parts) != 3:
        raise InputError(f"A range of β is FROM:TO:COUNT, such as 0.3:0.6:13; got {quoted(text)}.")
    first, last = map(positive_beta, parts[:2])
    length = whole_number(parts[2], "The COUNT of a range of β", high=MAX_BETAS)
    if length == 0 or last < first:
        cause = "FROM is above TO" if length else "its COUNT is 0"
        raise InputError(f"The range of β {quoted(text)} is empty: {cause}.")
    betas = BetaRange(first, last, length)
    if length == 1 and first != last:
        raise InputError(f"The range of β {quoted(text)} needs a COUNT of 2 or more.")
    if len(set(betas.values())) < length:
        raise InputError(f"The range of β {quoted(text)} is too narrow for {length:,} values.")
    return betas


class Point(NamedTuple):
    number: int
    graph: int  # its place in `Plan.graphs`
    beta: float | str


@dataclass(frozen=True)
class Plan:
    """Every graph at every β. `options` are keywords of `estimate`, and "mixing" if it is on."""

    graphs: tuple[Graph, ...]
    betas: BetaRange | None
    options: dict[str, Any]

    @property
    def mixing(self) -> bool:
        return "mixing" in self.options

    @property
    def over_sizes(self) -> bool:
        """Whether it has exponents. Mixing times have them at any one β, critical or not."""
        return self.betas is None or (self.mixing and self.betas.length == 1)

    @cached_property
    def points(self) -> list[Point]:
        betas: Sequence[float | str] = self.betas.values() if self.betas else ["critical"]
        grid = ((graph, beta) for graph in range(len(self.graphs)) for beta in betas)
        return [Point(number, *place) for number, place in enumerate(grid)]

    def settings(self, seed: int) -> dict[str, Any]:
        """All that decides the numbers, as it reads back from JSON."""
        pairs = self.options["pairs"]
        return self.options | {
            "pairs": _digest(str(pairs).encode()).hex()[:12] if pairs else None,
            "graphs": _digest(b"".join(self._fingerprints)).hex()[:12],
            "beta": str(self.betas or "critical"),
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
    beta: object,
    *,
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
    betas, pairs = read_betas(beta), [] if pairs is None else list(pairs)
    if not graphs:
        raise InputError("A sweep needs at least one graph.")
    if algorithm not in SAMPLERS:
        known = ", ".join(SAMPLERS)
        raise InputError(f"Unknown algorithm {quoted(algorithm)}. Choose from {known}.")
    if steps is not None and rel_error is not None:
        raise InputError("Give either --steps or --rel-error, not both.")
    if mixing and algorithm != "worm":
        raise InputError("--mixing observes the paper's chain, so it needs --algorithm worm.")
    for graph in graphs:
        try:
            if mixing:
                check_memory(graph, FEWEST_CHAINS)
            pair_indices(graph, pairs)
            if betas is None:
                resolve_beta(graph, "critical")
        except InputError as error:
            raise InputError(f"{graph.name}: {error}") from None
    options = {
        "algorithm": algorithm,
        "steps": None if steps is None else whole_number(steps, "steps"),
        "rel_error": None if rel_error is None else proper_fraction(rel_error, "--rel-error"),
        "chains": whole_number(chains, "chains", 1, MAX_CHAINS),
        "confidence": proper_fraction(confidence, "confidence"),
        "burn_in": None if burn_in is None else whole_number(burn_in, "--burn-in"),
        "pairs": [[str(end) for end in pair] for pair in pairs],
    }
    # Left out when off, so that the settings are those that older files hold.
    return Plan(tuple(graphs), betas, options | ({"mixing": True} if mixing else {}))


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
    row |= estimate(graph, point.beta, **running, **sampling).to_dict()
    if "mixing" in options:
        found = observe_mixing(graph, point.beta, **running)
        row |= {name: getattr(found, name).to_dict() for name in MIXING_TIMES}
        row["mixing_reliable"] = found.reliable
        advised = (f"worm mixing: {text}" for text in found.warnings if text not in row["warnings"])
        row["warnings"] = [*row["warnings"], *advised]
    return row


def _digest(data: bytes) -> bytes:
    return hashlib.sha256(data).digest()
