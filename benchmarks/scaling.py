"""The cost of a step, and the memory of a run, on critical tori from 16² to 2048² and on a hub.

Run with ``python -m benchmarks.scaling``. Steps are timed after a warm-up, on four chains.
"""

import time
import tracemalloc

import kernel
from kernel.graphs.graph import Graph
from kernel.model import load_model
from kernel.runs.run import Run

GRAPHS = (*(f"torus:{side}" for side in (16, 64, 256, 1024, 2048)), "star:10", "star:1000")
ALGORITHMS = ("worm", "directed-worm")


def costs(graph: Graph, algorithm: str) -> tuple[float, float]:
    """Nanoseconds a step, and megabytes besides the graph's own."""
    Run(load_model("path:2", 0.5), algorithm=algorithm).compile()
    tracemalloc.start()
    run = Run(
        load_model(graph, "critical" if graph.lattice else 0.5),
        seed=1,
        chains=4,
        algorithm=algorithm,
    )
    run.advance(2**23)
    megabytes = tracemalloc.get_traced_memory()[0] / 2**20
    tracemalloc.stop()
    began = time.process_time()
    run.advance(2**24)
    return (time.process_time() - began) / (4 * 2**23) * 1e9, megabytes


def main() -> None:
    print("| Graph | Its arrays |", " | ".join(f"`{name}`" for name in ALGORITHMS), "|")
    print("|---" * (2 + len(ALGORITHMS)) + "|")
    for spec in GRAPHS:
        graph = kernel.load_graph(spec)
        own = sum(a.nbytes for a in (graph.edges, graph.arcs, graph.offsets, graph.degrees)) / 2**20
        cells = ("{:.1f} ns, {:.0f} MB".format(*costs(graph, name)) for name in ALGORITHMS)
        print(f"| `{spec}` | {own:.1f} MB |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
