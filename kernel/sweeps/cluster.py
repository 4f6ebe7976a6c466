"""Measure points on a Dask cluster, and say what has happened whenever it cannot go on."""

import hashlib
import operator
import pickle
import pkgutil
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import fields
from functools import reduce
from pathlib import Path
from typing import Any

from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.sweeps.local import POLL_SECONDS, Arrivals
from kernel.sweeps.plan import Plan, Point, Row, measure
from kernel.sweeps.scheduler import Scheduler

CONNECT_SECONDS = 4
_MOST_NAMED_WORKERS = 3
_OTHER_VERSION = "another version of this package"


def _source_digest() -> str:
    """A version number would miss the changes between releases, which can alter the numbers."""
    sources = (path.read_text("utf-8") for path in Path(__file__).parents[1].rglob("[!.]*.py"))
    return hashlib.sha256("".join(sorted(sources)).encode()).hexdigest()


_SOURCE = _source_digest()  # now, as a worker may outlive the files that it loaded


def measure_on_cluster(
    plan: Plan, points: Sequence[Point], seed: int, address: str, warn: Callable[[str], object]
) -> Arrivals:
    """The scheduler hands a lost worker's points to another, where their seeds repeat them."""
    with closing(Scheduler(address, CONNECT_SECONDS)) as scheduler:
        workers = _take_roll(scheduler, None, warn)
        waiting = _submit(scheduler.client, plan, points, seed)
        while waiting:
            left = len(waiting)
            for future in [future for future in waiting if future.status == "finished"]:
                if (row := scheduler.result(future)) is not None:
                    del waiting[future]
                    yield row
            if len(waiting) == left:  # so that every finished point is in before any failure
                workers = _take_roll(scheduler, workers, warn)
                for future, point in waiting.items():
                    if future.status in ("error", "cancelled"):
                        raise _failure(scheduler, future, plan.graphs[point.graph], point)
                time.sleep(POLL_SECONDS)
                yield None


def _take_roll(
    scheduler: Scheduler, before: set[str] | None, warn: Callable[[str], object]
) -> set[str]:
    """Tell of any change in the workers since `before`, which is None at the start."""
    now = scheduler.workers()
    if (before is None or now - before) and (mismatches := scheduler.new_mismatches()):
        warn(f"Versions differ, so the cluster may fail or hang: {'; '.join(mismatches)}.")
    if before is None:
        if not now:
            warn("The scheduler has no workers yet. The sweep waits for one.")
    elif lost := before - now:
        outlook = "The unfinished points go to the others."
        if not now and (mismatch := scheduler.mismatch()):
            raise InputError(f"{_named(lost)} died, and none is left. {mismatch}")
        if not now:
            outlook = "No worker is left. The sweep waits for a new one; Ctrl-C stops it."
        warn(f"{_named(lost)} died or left. {outlook}")
    elif now and not before:
        warn("A worker has joined, so the sweep goes on.")
    return now


def _submit(client: Any, plan: Plan, points: Sequence[Point], seed: int) -> dict[Any, Point]:
    # Tasks, as scattered data would be lost with the worker that held it.
    graphs = {
        place: client.submit(bytes, _packed(plan.graphs[place]), pure=False)
        for place in {point.graph for point in points}
    }

    def task(point: Point) -> Any:
        """It comes to resolve_name(ours)(graph)(job).

        Sent by reference, our function would crash any worker or scheduler that lacks it.
        """
        job = pickle.dumps((_SOURCE, point, plan.seed_of(point, seed), plan.options))
        arguments = [f"{__name__}:{_measurer.__name__}", graphs[point.graph], job]
        return client.submit(reduce, operator.call, arguments, pkgutil.resolve_name, pure=False)

    return {task(point): point for point in points}


def _failure(scheduler: Scheduler, future: Any, graph: Graph, point: Point) -> BaseException:
    from distributed import KilledWorker

    if future.status == "cancelled":
        return scheduler.lost()
    error: BaseException = future.exception()
    if isinstance(error, InputError):
        return error
    where = f"{graph.name} at β = {point.beta}"
    if isinstance(error, KilledWorker):
        died = f"Several workers died in turn on {where}. It may need more memory than they have."
        return scheduler.mismatch() or InputError(died)
    return (
        _unfit_workers(scheduler, error)
        or scheduler.mismatch()
        or InputError(f"A worker failed on {where}, with {type(error).__name__}: {error}")
    )


def _unfit_workers(scheduler: Scheduler, error: BaseException) -> InputError | None:
    """One that cannot import us may fail even to say so. The task's `error` then speaks for it."""
    by_fault: dict[str, set[str]] = {}
    answers = scheduler.on_each_worker(pkgutil.resolve_name, f"{__name__}:_SOURCE")
    for worker, answer in answers.items():
        if isinstance(answer, Exception) and isinstance(error, ImportError):
            by_fault.setdefault(f"no working copy of this package ({error})", set()).add(worker)
        elif isinstance(answer, str) and answer != _SOURCE:
            by_fault.setdefault(_OTHER_VERSION, set()).add(worker)
    if not by_fault:
        return None
    faults = (
        f"{_named(workers)} {'has' if len(workers) == 1 else 'have'} {fault}."
        for fault, workers in by_fault.items()
    )
    return InputError(f"{' '.join(faults)} Install this version on every worker, and restart them.")


def _named(workers: set[str]) -> str:
    named = sorted(workers)[:_MOST_NAMED_WORKERS]
    more = f" and {len(workers) - len(named):,} more" if len(workers) > len(named) else ""
    return f"The worker{'s' * (len(workers) > 1)} at {', '.join(named)}{more}"


def _packed(graph: Graph) -> bytes:
    """Workers need no access to the graph's file. Its picture and its caches stay behind."""
    kept = (field.name for field in fields(graph) if field.name != "place")
    return pickle.dumps({name: getattr(graph, name) for name in kept})


def _measurer(graph: bytes) -> Callable[[bytes], Row]:
    """Both come as bytes, as Dask would search lists and tuples for tasks of its own."""

    def measure_job(job: bytes) -> Row:
        source, *arguments = pickle.loads(job)
        if source != _SOURCE:
            raise RuntimeError(f"it has {_OTHER_VERSION}")
        return measure(Graph(**pickle.loads(graph)), *arguments)

    return measure_job
