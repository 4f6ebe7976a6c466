"""Measure points on a Dask cluster."""

import pickle
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from dataclasses import fields
from typing import Any

from kernel.errors import InputError, quoted
from kernel.graphs.graph import Graph
from kernel.sweeps.local import POLL_SECONDS, Arrivals
from kernel.sweeps.plan import Plan, Point, Row, measure

CONNECT_SECONDS = 4


def measure_on_cluster(
    plan: Plan, points: Sequence[Point], seed: int, address: str, warn: Callable[[str], object]
) -> Arrivals:
    """The scheduler hands a lost worker's points to another, where their seeds repeat them."""
    with _connect(address) as client:
        if not client.nthreads():
            warn("The scheduler has no workers yet. The sweep waits for one.")
        # Tasks, as scattered data would be lost with the worker that held it.
        graphs = {
            place: client.submit(bytes, _packed(plan.graphs[place]), pure=False)
            for place in {point.graph for point in points}
        }
        waiting = [
            client.submit(
                _measure,
                graphs[point.graph],
                pickle.dumps((point, plan.seed_of(point, seed), plan.options)),
                pure=False,
            )
            for point in points
        ]
        while waiting:
            finished = [future for future in waiting if future.done()]
            for future in sorted(finished, key=lambda future: future.status != "finished"):
                waiting.remove(future)
                yield _row_from(future, address)
            if not finished:
                time.sleep(POLL_SECONDS)
                yield None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError(
            "A scheduler needs Dask. Install this package with its extra: pip install '.[dask]'"
        ) from None
    if not address.strip():  # Dask would take its configuration's address, or start a cluster
        raise InputError("The scheduler's address is empty. It looks like tcp://HOST:8786.")
    try:
        get_address_host_port(address)  # a client that fails on this cannot be closed
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise InputError(
            f"No Dask scheduler answered at {quoted(address)} within {CONNECT_SECONDS} seconds."
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"Cannot use the scheduler address {quoted(address)}: {error}. "
            "An address looks like tcp://HOST:8786."
        ) from None


def _row_from(future: Any, address: str) -> Row:
    from distributed import KilledWorker

    try:
        row: Row = future.result()
    except (CancelledError, OSError):
        raise InputError(f"The scheduler at {quoted(address)} stopped answering.") from None
    except KilledWorker:
        raise InputError("Several workers died on one point. It may need more memory.") from None
    except ImportError as error:
        raise InputError(f"Each worker needs this package installed: {error}.") from None
    return row


def _packed(graph: Graph) -> bytes:
    """Workers need no access to the graph's file. Its picture and its caches stay behind."""
    kept = (field.name for field in fields(graph) if field.name != "place")
    return pickle.dumps({name: getattr(graph, name) for name in kept})


def _measure(graph: bytes, job: bytes) -> Row:
    """Both come as bytes, as Dask would search lists and tuples for tasks of its own."""
    return measure(Graph(**pickle.loads(graph)), *pickle.loads(job))
