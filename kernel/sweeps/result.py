"""A sweep in one call, and what it has found."""

import math
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, ValuesView
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph
from kernel.graphs.load import check_not_a_source, load_graph
from kernel.runs.estimation import Progress
from kernel.stats.intervals import Estimate
from kernel.sweeps.collapse import Collapse
from kernel.sweeps.crossing import Critical, find_critical
from kernel.sweeps.digest import Histogram
from kernel.sweeps.plan import Row, make_plan
from kernel.sweeps.reweighting import Curve
from kernel.sweeps.scaling import scaling
from kernel.sweeps.sweep import Sweep, run_sweep
from kernel.sweeps.table import flat_row
from kernel.text.display import Displayed, Summary, counted
from kernel.text.names import DEFAULT_CHAINS, observable_name
from kernel.theory.observables import OBSERVABLES

_MOST_ROWS, _MOST_WARNINGS = 12, 5


@dataclass(frozen=True, repr=False)
class SweepResult(Displayed):
    """`rows` has a flat dict for each point, so ``pandas.DataFrame(result.rows)`` is tidy.

    `critical` is where the Binder cumulants cross. If they were measured and it is None, one of the
    `warnings` says why.
    """

    rows: list[dict[str, Any]]
    critical: Critical | None
    seed: int
    complete: bool
    warnings: tuple[str, ...]
    _sweep: Sweep = field(compare=False)

    def __repr__(self) -> str:
        return f"<{self._summary().title}>"

    def curves(self, name: str) -> list[Curve]:
        """An observable between the points, by reweighting, for each graph in turn."""
        return self._with_readings().curves(observable_name(name))

    def histograms(self, point: int) -> dict[str, Histogram]:
        """Of the "magnetisation" M/n and the "energy" H/n, for the row with this `point`."""
        if point not in [row["point"] for row in self.rows]:
            raise InputError(f"No row has the point {quoted(point)}.")
        return self._with_readings().histograms(point)

    def collapse(self, name: str) -> Collapse:
        """Its `points` are scaled by the T_c and exponents that you give, or that it can `fit`."""
        return Collapse(self._with_readings(), observable_name(name))

    def to_dict(self) -> dict[str, Any]:
        """As ``worm sweep --json`` prints it, with each row as from `estimate`."""
        return self._sweep.to_dict() | {
            "critical": self.critical.to_dict() if self.critical else None,
            "warnings": list(self.warnings),
            "exponents": scaling(self._sweep).to_dict() if self._sweep.plan.over_sizes else None,
        }

    def _with_readings(self) -> Sweep:
        if not self._sweep.plan.measured:
            raise InputError('This sweep kept no readings. Run it with measure="all".')
        return self._sweep

    def _summary(self) -> Summary:
        rows, plan, names = self._sweep.rows, self._sweep.plan, self._sweep.observables
        places = np.linspace(0, len(rows) - 1, min(len(rows), _MOST_ROWS)).round().astype(int)
        heading, *shown = point_table([rows[place] for place in places], names)
        notes = [f"{len(shown)} are shown; all are in .rows"] * (len(shown) < len(rows))
        if found := self.critical:
            notes.append(f"Binder crossing: {found.in_words()}")
        if (more := len(self.warnings) - _MOST_WARNINGS) > 0:
            notes.append(f"{more:,} more warnings are in .warnings")
        return Summary(
            title=f"Sweep of {counted(len(rows), 'point')} on {counted(len(plan.graphs), 'graph')}",
            facts=f"{self._sweep.samplers}, seed {self.seed}",
            heading=heading,
            rows=shown,
            notes=notes,
            warnings=self.warnings[-_MOST_WARNINGS:],
        )


def point_table(rows: Sequence[Row], names: Sequence[str]) -> list[tuple[str, ...]]:
    """A heading, and then each point with these observables. The last column holds any doubt."""
    table = [("graph", "T", "β", *(OBSERVABLES[name].symbol for name in names), "")]
    for row in rows:
        place = row["graph_name"], f"{row['temperature']:.6g}", f"{row['beta']:.6g}"
        estimates = (str(Estimate(**row[name])) if name in row else "" for name in names)
        settled = row["reliable"] and row.get("mixing_reliable", True)
        table.append((*place, *estimates, "" if settled else "provisional"))
    return table


def _warnings_of_points(found: Sweep) -> Iterator[str]:
    """Each once for a graph, with the points that it concerns unless those are all."""
    variable = found.plan.axis.variable if found.plan.axis else "beta"
    for place, graph in enumerate(found.plan.graphs):
        rows = found.rows_of(place)
        for text in dict.fromkeys(text for row in rows for text in row["warnings"]):
            at = [f"{row[variable]:.4g}" for row in rows if text in row["warnings"]]
            listed = ", ".join(at if len(at) <= _MOST_WARNINGS else [at[0], "…", at[-1]])
            where = f" at {'β' if variable == 'beta' else 'T'} = {listed}" * (len(at) < len(rows))
            yield f"{graph.name}{where}: {text}"


def result_of(found: Sweep, warnings: Iterable[str] = ()) -> SweepResult:
    critical, caveats = find_critical(found)
    said = [*warnings, *_warnings_of_points(found), *caveats]
    if not found.complete:
        said.append(f"Stopped after {len(found.rows):,} of {len(found.plan.points):,} points.")
    rows = [flat_row(row, found.plan.measured) for row in found.rows]
    rows = [{key: math.nan if v is None else v for key, v in row.items()} for row in rows]
    return SweepResult(rows, critical, found.seed, found.complete, tuple(said), found)


def sweep(
    graphs: object,
    beta: float | str | Iterable[float] | None = None,
    *,
    temperature: float | str | Iterable[float] | None = None,
    measure: str | Iterable[str] | None = None,
    algorithm: str = "worm",
    steps: float | None = None,
    rel_error: float | None = None,
    pairs: Iterable[Any] | None = (),
    seed: int | None = None,
    chains: int = DEFAULT_CHAINS,
    threads: int | None = None,
    confidence: float = 0.95,
    burn_in: float | None = None,
    mixing: bool = False,
    output: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> SweepResult:
    """Estimate one graph, or each of a list or dict, at each β or temperature.

    A range is "FROM:TO:COUNT", any sequence of numbers, one number, or "critical". The options of
    `estimate` apply to each point. With "binder" in `measure`, several sizes give `critical`.

    `output` is a CSV file that keeps each point as it finishes, and that the same call resumes.
    `scheduler` is the address of a Dask cluster. `progress` is told of the points that are done; if
    it returns True, the sweep stops.

    >>> result = sweep("cycle:4", temperature=[2, 4], steps=10**6, seed=1)
    >>> [(row["temperature"], round(row["chi"], 1)) for row in result.rows]
    [(2.0, 2.5), (4.0, 1.6)]
    """
    if not isinstance(output, str | os.PathLike | None):
        raise InputError(f"--output must be the path of a file, not {quoted(output)}.")
    path = None if output is None else Path(output).expanduser()
    plan = make_plan(
        _named_graphs(graphs, path),
        beta,
        temperature=temperature,
        measure=measure,
        algorithm=algorithm,
        steps=steps,
        rel_error=rel_error,
        pairs=pairs,
        chains=chains,
        confidence=confidence,
        burn_in=burn_in,
        mixing=mixing,
    )
    warnings: list[str] = []
    found = run_sweep(
        plan,
        seed=seed,
        output=path,
        scheduler=scheduler,
        threads=threads,
        progress=lambda so_far: progress and progress(Progress(len(so_far.rows), len(plan.points))),
        warn=warnings.append,
    )
    return result_of(found, warnings)


def _named_graphs(graphs: object, output: Path | None) -> list[Graph]:
    """By the keys of a dict of graphs. Otherwise different graphs of one name are numbered."""
    if isinstance(graphs, Mapping) and graphs and all(map(_is_graph, graphs.values())):
        check_not_a_source("--output", output, graphs.values())
        return [replace(load_graph(graph), name=str(name)) for name, graph in graphs.items()]
    given = _several(graphs)
    check_not_a_source("--output", output, given)
    loaded = [load_graph(graph) for graph in given]
    names = Counter(graph.name for graph in loaded)
    return [
        graph
        if names[graph.name] == 1 or isinstance(source, str)
        else replace(graph, name=f"{graph.name} {number}")
        for number, (source, graph) in enumerate(zip(given, loaded, strict=True), 1)
    ]


def _is_graph(value: object) -> bool:
    return isinstance(value, Graph | str | os.PathLike) or hasattr(value, "is_directed")


def _several(graphs: object) -> Sequence[object]:
    """A list may also be one graph: its edges, or the rows of its matrix."""
    if isinstance(graphs, Iterator | ValuesView):
        graphs = list(graphs)
    if not isinstance(graphs, list | tuple):
        return [graphs]
    is_row = (isinstance(each, list | tuple | np.ndarray) and _is_flat(each) for each in graphs)
    return [graphs] if any(is_row) else graphs


def _is_flat(items: Iterable[object]) -> bool:
    return any(np.isscalar(item) for item in items)
