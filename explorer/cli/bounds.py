"""``worm bounds``."""

from dataclasses import asdict

import kernel
from explorer import notation
from explorer.cli.output import describe, print_json, print_table, say, warn
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.speed import steps_per_second


def run(graph: Graph, beta: str, epsilon: float, delta: float, k: int, as_json: bool) -> None:
    value, beta_warnings = resolve_beta(graph, beta)
    found = kernel.bounds(graph, value, epsilon, delta, k)
    warn((*graph.warnings, *beta_warnings))
    if as_json:
        print_json(asdict(found))
        return
    speed = steps_per_second(graph, value)
    say(f"{describe(graph)}; β = {value:.6g}, ε = {epsilon:g}, δ = {delta:g}, k = {k}")
    rows = [("", "", "steps", f"at {notation.count(speed)} steps/s")]
    for name, label in notation.BOUND_NAMES.items():
        steps = getattr(found, name)
        rows.append((name, label, notation.count(steps), notation.duration(steps, speed)))
    print_table(rows)
