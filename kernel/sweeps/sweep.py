"""Run a sweep: skip what is saved, measure the rest, and save each point as it arrives."""

import tempfile
from collections.abc import Callable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from kernel.errors import InputError, quoted
from kernel.machine.arrays import Floats
from kernel.machine.cores import available_cores
from kernel.sweeps.cluster import measure_on_cluster
from kernel.sweeps.digest import Digest, Histogram
from kernel.sweeps.journal import open_journal
from kernel.sweeps.local import measure_locally
from kernel.sweeps.plan import DIGEST, Plan, Row
from kernel.sweeps.reweighting import Curve, Reweighted, Sampled
from kernel.text.inputs import seed_or_fresh, whole_number
from kernel.theory.observables import OBSERVABLES

_CURVE_LENGTH = 240


@dataclass(frozen=True)
class Sweep:
    """The finished points, in the plan's order. `resumed` of them were read from the file."""

    plan: Plan
    seed: int
    rows: list[Row]
    resumed: int = 0
    digests: Mapping[int, str] = field(default_factory=dict, repr=False)  # their texts, by point

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.plan.points)

    def rows_of(self, graph: int) -> list[Row]:
        return [row for row in self.rows if self.plan.points[row["point"]].graph == graph]

    @property
    def samplers(self) -> str:
        """Those that ran, which "auto" may have chosen point by point."""
        ran = dict.fromkeys(row["algorithm"] for row in self.rows)
        return ", ".join(ran) or self.plan.options["algorithm"]

    @property
    def observables(self) -> list[str]:
        """Those that were asked for, and any that its samplers give unasked."""
        names = {"chi", "energy", *self.plan.measured}.union(*self.rows)
        return [name for name in OBSERVABLES if name in names]

    def curves(self, name: str) -> list[Curve]:
        """For each graph, χ, the energy or a measured observable between its settled points.

        Only a sweep that measures something has the readings. Any other's curves are all NaN.
        """
        if name not in (offered := self.observables):
            raise InputError(f"This sweep has {', '.join(offered)}; not {quoted(name)}.")
        if name not in self._curves:
            betas, confidence = self.curve_betas, self.plan.options["confidence"]
            self._curves[name] = [each.curve(name, betas, confidence) for each in self.reweighted]
        return list(self._curves[name])

    def histograms(self, point: int) -> dict[str, Histogram]:
        """Of the "magnetisation" M/n, made symmetric, and of the "energy" H/n, at a row's `point`.

        It is empty if the point has no readings.
        """
        if point not in self.digests:
            return {}
        digest, n = Digest(self.digests[point]), self.plan.graphs[self.plan.points[point].graph].n
        return {
            "magnetisation": digest.magnetisation_histogram(n),
            "energy": digest.energy_histogram(n),
        }

    @cached_property
    def _curves(self) -> dict[str, list[Curve]]:
        """Those made so far: every chart and collapse asks for them again."""
        return {}

    @cached_property
    def curve_betas(self) -> Floats:
        return self.plan.axis.fine_betas(_CURVE_LENGTH) if self.plan.axis else np.zeros(0)

    @cached_property
    def reweighted(self) -> list[Reweighted]:
        def settled(graph: int) -> list[Sampled]:
            rows = (r for r in self.rows_of(graph) if r["reliable"] and r["point"] in self.digests)
            return [Sampled(row["beta"], Digest(self.digests[row["point"]])) for row in rows]

        return [Reweighted(graph, settled(place)) for place, graph in enumerate(self.plan.graphs)]

    def to_dict(self) -> dict[str, Any]:
        return {
            "rows": self.rows,
            "seed": self.seed,
            "resumed": self.resumed,
            "complete": self.complete,
        }


def run_sweep(
    plan: Plan,
    *,
    seed: int | None = None,
    output: Path | None = None,
    scheduler: str | None = None,
    threads: int | None = None,
    progress: Callable[[Sweep], object] = lambda _sweep: None,
    warn: Callable[[str], object] = lambda _warning: None,
) -> Sweep:
    """The same plan and seed give the same rows, on any cores or cluster, resumed or not.

    `progress` is given the sweep so far, a few times a second. If it returns True, the sweep
    stops, and the points under way are dropped.

    >>> from kernel import load_graph
    >>> from kernel.sweeps.plan import make_plan
    >>> plan = make_plan([load_graph("cycle:4")], "0.2:0.6:3", steps=10**6)
    >>> [round(row["chi"]["value"], 1) for row in run_sweep(plan, seed=1).rows]
    [1.5, 2.1, 2.8]
    """
    seed = None if seed is None else seed_or_fresh(seed)
    cores = available_cores() if threads is None else whole_number(threads, "threads", 1)
    with ExitStack() as stack:
        journal = stack.enter_context(open_journal(output, plan, seed, warn)) if output else None
        seed = journal.seed if journal else seed_or_fresh(seed)
        rows: dict[int, Row] = {}
        digests: dict[int, str] = {}

        def take(row: Row) -> None:
            rows[row["point"]] = {key: value for key, value in row.items() if key != DIGEST}
            if DIGEST in row:
                digests[row["point"]] = row[DIGEST]

        for saved in journal.rows.values() if journal else ():
            take(saved)
        sweep = Sweep(plan, seed, _in_order(rows), len(rows), dict(digests))
        if points := [point for point in plan.points if point.number not in rows]:
            if scheduler is None:
                arrivals = measure_locally(plan, points, seed, cores)
            else:
                arrivals = measure_on_cluster(plan, points, seed, scheduler, warn)
            try:
                for row in stack.enter_context(closing(arrivals)):
                    if row is not None:
                        if journal:
                            journal.add(row)
                        take(row)
                        sweep = Sweep(plan, seed, _in_order(rows), sweep.resumed, dict(digests))
                    if progress(sweep) is True:
                        break
            except InputError as error:
                if scheduler is None or not rows:
                    raise
                raise InputError(f"{error} {_keep(sweep, output)}") from None
    return sweep


def _keep(sweep: Sweep, output: Path | None) -> str:
    """Save a failed sweep's points if they are in no file yet, and say how to go on."""
    finished = f"{len(sweep.rows):,} of {len(sweep.plan.points):,} points are saved in"
    if output:
        return f"{finished} {output}; the same command resumes the sweep."
    rescue = Path(tempfile.mkdtemp(prefix="worm-"), "sweep.csv")
    with open_journal(rescue, sweep.plan, sweep.seed) as journal:
        for row in sweep.rows:
            journal.add(row | {DIGEST: sweep.digests.get(row["point"])})
    return f"{finished} {rescue}; give that file to --output to resume the sweep."


def _in_order(rows: dict[int, Row]) -> list[Row]:
    return [rows[number] for number in sorted(rows)]
