"""Run a sweep: skip what is saved, measure the rest, and save each point as it arrives."""

import tempfile
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from kernel.errors import InputError
from kernel.machine.cores import available_cores
from kernel.sweeps.cluster import measure_on_cluster
from kernel.sweeps.journal import open_journal
from kernel.sweeps.local import measure_locally
from kernel.sweeps.plan import Plan, Row
from kernel.text.inputs import seed_or_fresh, whole_number


@dataclass(frozen=True)
class Sweep:
    """The finished points, in the plan's order. `resumed` of them were read from the file."""

    plan: Plan
    seed: int
    rows: list[Row]
    resumed: int = 0

    @property
    def complete(self) -> bool:
        return len(self.rows) == len(self.plan.points)

    def rows_of(self, graph: int) -> list[Row]:
        return [row for row in self.rows if self.plan.points[row["point"]].graph == graph]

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
        journal = stack.enter_context(open_journal(output, plan, seed)) if output else None
        seed = journal.seed if journal else seed_or_fresh(seed)
        rows = dict(journal.rows) if journal else {}
        sweep = Sweep(plan, seed, _in_order(rows), resumed=len(rows))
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
                        rows[row["point"]] = row
                        sweep = Sweep(plan, seed, _in_order(rows), sweep.resumed)
                    if progress(sweep) is True:
                        break
            except InputError as error:
                if scheduler is None or not rows:
                    raise
                raise InputError(f"{error} {_keep(sweep, output)}") from None
        if journal and sweep.complete:
            journal.put_in_order()
    return sweep


def _keep(sweep: Sweep, output: Path | None) -> str:
    """Save a failed sweep's points if they are in no file yet, and say how to go on."""
    finished = f"{len(sweep.rows):,} of {len(sweep.plan.points):,} points are saved in"
    if output:
        return f"{finished} {output}; the same command resumes the sweep."
    rescue = Path(tempfile.mkdtemp(prefix="worm-"), "sweep.csv")
    with open_journal(rescue, sweep.plan, sweep.seed) as journal:
        for row in sweep.rows:
            journal.add(row)
    return f"{finished} {rescue}; give that file to --output to resume the sweep."


def _in_order(rows: dict[int, Row]) -> list[Row]:
    return [rows[number] for number in sorted(rows)]
