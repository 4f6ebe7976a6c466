"""The server's memory over 200 visits, and over a long run at full speed.

Run with ``python -m benchmarks.memory [MINUTES]``.
"""

import sys
import time

import psutil

from benchmarks.browser import served
from benchmarks.visitors import Visitor

_VISITS, _VISITS_PER_READING = 200, 50
_GRAPHS = ("torus:16", "karate", "torus:64", "grid:4x4", "torus:128")
# A run is kept for a minute in case its visitor reconnects, then swept up, then given back.
_FORGETTING_SECONDS = 110


def megabytes(pid: int) -> float:
    return float(psutil.Process(pid).memory_info().rss / 1e6)


def visit(url: str, number: int) -> None:
    visitor = Visitor(url, f"graph={_GRAPHS[number % len(_GRAPHS)]}&seed={number}")
    for tab in ("watch", "mixing", "debug", "proof", "compare"):
        visitor.send("tab", tab)
        enough = visitor.frames + 3
        visitor.wait_for(lambda enough=enough: visitor.frames >= enough)  # type: ignore[misc]
    visitor.leave()


def main() -> None:
    with served() as server:
        readings = []
        for number in range(1, _VISITS + _VISITS_PER_READING + 1):
            visit(server.url, number)
            if number % _VISITS_PER_READING == 0:
                time.sleep(_FORGETTING_SECONDS)
                readings.append(megabytes(server.pid))
                print(f"after {number} visits: {readings[-1]:.0f} MB", flush=True)
        print(f"the last {_VISITS} visits: ×{readings[-1] / readings[0]:.3f}")

    with served() as server:
        visitor, readings = Visitor(server.url, "graph=torus:64&speed=max"), []
        for minute in range(1, int(sys.argv[1]) + 1 if sys.argv[1:] else 11):
            time.sleep(60)
            readings.append(megabytes(server.pid))
            print(f"minute {minute}, step {visitor.step:,}: {readings[-1]:.0f} MB", flush=True)
        print(f"since the first minute: ×{readings[-1] / readings[0]:.3f}")
        visitor.leave()


if __name__ == "__main__":
    main()
