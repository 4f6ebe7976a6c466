"""Measure points on this machine's cores."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from kernel.errors import TooLargeError
from kernel.graphs.by_pair import pair_indices
from kernel.machine.memory import available_memory
from kernel.model.load import load_model
from kernel.relaxation.cold_start import crowd_bytes, usual_chains
from kernel.runs.choice import fastest_sampler
from kernel.runs.memory import runs_that_fit
from kernel.sweeps.plan import Plan, Point, Row, measure, measured_on
from kernel.text.names import AUTO

POLL_SECONDS = 0.2

Arrivals = Generator[Row | None, None, None]
"""Rows as they finish, and None a few times a second while none does. Closing it stops the work."""


def measure_locally(plan: Plan, points: Sequence[Point], seed: int, cores: int) -> Arrivals:
    """Threads are enough, as the kernels release the GIL. They also die with a killed sweep."""
    closed, wanted = threading.Event(), threading.Event()
    finished: SimpleQueue[Any] = SimpleQueue()
    abreast = _points_that_fit(plan, points, min(cores, len(points)))
    threads_each = -(-cores // abreast)

    def work(point: Point) -> Row:
        graph, own_seed = plan.graphs[point.graph], plan.seed_of(point, seed)
        return measure(graph, point, own_seed, plan.options, threads_each, should_stop)

    def should_stop(_progress: object) -> bool:
        wanted.wait()  # so that a caller can hold up the work, by not asking for more
        return closed.is_set()

    pool = ThreadPoolExecutor(abreast, "sweep")
    try:
        for point in points:
            pool.submit(work, point).add_done_callback(finished.put)
        left = len(points)
        while left:
            wanted.set()
            try:
                row = finished.get(timeout=POLL_SECONDS).result()
                left -= 1
            except Empty:
                row = None
            wanted.clear()
            yield row
    finally:
        closed.set()
        wanted.set()
        pool.shutdown(cancel_futures=True)


def _points_that_fit(plan: Plan, points: Sequence[Point], most: int) -> int:
    """Return how many points can be under way at once. One that never fits is refused now."""
    options, kinds = plan.options, {}
    for point in points:
        graph, algorithm = plan.graphs[point.graph], options["algorithm"]
        model = load_model(graph, point.beta)
        if algorithm == AUTO:
            measuring = bool(measured_on(graph, options))
            algorithm = fastest_sampler(model, measuring, options["rel_error"])
        kinds[graph, algorithm] = model
    for (graph, algorithm), model in kinds.items():
        pairs = pair_indices(graph, options["pairs"])
        try:
            most = runs_that_fit(model, algorithm, options["chains"], pairs, most)
        except TooLargeError as error:
            raise TooLargeError(f"{graph.name}: {error}") from None
        if plan.mixing:
            most = max(1, min(most, available_memory() // crowd_bytes(graph, usual_chains(graph))))
    return most
