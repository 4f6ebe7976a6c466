"""Time and memory to read 10⁵ and 10⁶ edges, which should grow in proportion.

A plain edge list is also timed beside networkx and NumPy. Run with ``python -m benchmarks.reading``, on Linux.
Each file is read in a fresh process.
"""

import json
import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np

import kernel
from kernel.graphs.files.writers import graphml_text
from kernel.graphs.graph import Graph


def _lines(graph: Graph, pattern: str) -> Iterator[str]:
    return (pattern.format(u + 1, v + 1) for u, v in graph.edges.tolist())


WRITERS: dict[str, Callable[[Graph], str]] = {
    "edge list": lambda g: "".join(_lines(g, "{}\t{}\n")),
    "CSV": lambda g: "from,to,weight\n" + "".join(_lines(g, '"v{}","v{}",0.5\n')),
    "DIMACS": lambda g: f"p edge {g.n} {g.m}\n" + "".join(_lines(g, "e {} {}\n")),
    "GraphML": graphml_text,
    "GML": lambda g: "graph [\n" + "".join(_lines(g, "edge [ source {} target {} ]\n")) + "]",
    "JSON": lambda g: json.dumps(
        {"links": [{"source": u, "target": v} for u, v in g.edges.tolist()]}
    ),
    "DOT": lambda g: "graph {\n" + "".join(_lines(g, "{} -- {};\n")) + "}",
}


PLAIN_ROWS = {"`u v`": "{} {}\n", "`u v weight`": "{} {} 0.25\n"}
RIVALS: dict[str, Callable[[Path], object]] = {
    "`load_graph`": kernel.load_graph,
    "`nx.read_edgelist`": lambda path: nx.read_edgelist(path, nodetype=int, data=False),
    "`np.loadtxt`": np.loadtxt,
}


def _peak_megabytes() -> float:
    found = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return int(found[0]) / 1024


def _read(path: Path, edges: int) -> tuple[float, float]:
    kernel.load_graph("star:3")
    before, began = _peak_megabytes(), time.process_time()
    assert kernel.load_graph(path).m == edges
    return time.process_time() - began, _peak_megabytes() - before


def _seconds(reader: str, path: Path) -> float:
    kernel.load_graph("star:3")
    began = time.process_time()
    RIVALS[reader](path)
    return time.process_time() - began


def _race(pool: ProcessPoolExecutor, path: Path, graph: Graph) -> None:
    print("\n| 10⁶ edges |", " | ".join(RIVALS), "| Over networkx |\n" + "|---" * 5 + "|")
    for name, pattern in PLAIN_ROWS.items():
        path.write_text("".join(_lines(graph, pattern)))
        turns = [[pool.submit(_seconds, each, path).result() for each in RIVALS] for _ in range(3)]
        ours, theirs, _ = times = np.median(turns, axis=0)
        print(
            f"| {name} |", *(f"{t:.2f} s |" for t in times), f"{theirs / ours:.1f}× |", flush=True
        )


def main() -> None:
    graphs = [kernel.load_graph(spec) for spec in ("torus:250x200", "torus:1000x500")]
    spawn = multiprocessing.get_context("spawn")
    print("| Format | 10⁵ edges | 10⁶ edges | Time ratio | Memory ratio |\n" + "|---" * 5 + "|")
    with (
        tempfile.TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, spawn, max_tasks_per_child=1) as pool,
    ):
        path = Path(folder, "graph")
        for name, write in WRITERS.items():
            costs = []
            for graph in graphs:
                path.write_text(write(graph))
                costs.append(pool.submit(_read, path, graph.m).result())
            (t5, m5), (t6, m6) = costs
            sizes = f"{t5:.2f} s, {m5:.0f} MB | {t6:.1f} s, {m6:.0f} MB"
            print(f"| {name} | {sizes} | {t6 / t5:.1f} | {m6 / m5:.1f} |", flush=True)
        _race(pool, path, graphs[-1])


if __name__ == "__main__":
    main()
