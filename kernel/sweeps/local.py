"""Measure points on this machine's cores."""

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from kernel.sweeps.plan import Plan, Point, Row, measure

POLL_SECONDS = 0.2

Arrivals = Generator[Row | None, None, None]
"""Rows as they finish, and None a few times a second while none does. Closing it stops the work."""


def measure_locally(plan: Plan, points: Sequence[Point], seed: int, cores: int) -> Arrivals:
    """Threads are enough, as the kernels release the GIL. They also die with a killed sweep."""
    closed, wanted = threading.Event(), threading.Event()
    finished: SimpleQueue[Any] = SimpleQueue()
    threads_each = -(-cores // len(points))

    def work(point: Point) -> Row:
        graph, own_seed = plan.graphs[point.graph], plan.seed_of(point, seed)
        return measure(graph, point, own_seed, plan.options, threads_each, should_stop)

    def should_stop(_progress: object) -> bool:
        wanted.wait()  # so that a caller can hold up the work, by not asking for more
        return closed.is_set()

    pool = ThreadPoolExecutor(min(cores, len(points)), "sweep")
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
