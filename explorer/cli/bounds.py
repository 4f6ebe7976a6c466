"""``worm bounds``."""

from explorer import notation
from explorer.cli.output import describe, print_json, print_table, say, warn
from kernel.graphs.critical import resolve_beta
from kernel.graphs.graph import Graph
from kernel.speed import steps_per_second
from kernel.theory.bounds import bounds


def run(graph: Graph, beta: str, epsilon: float, delta: float, k: int, as_json: bool) -> None:
    found = bounds(graph, beta, epsilon, delta, k)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    value = resolve_beta(graph, beta)[0]
    speed = steps_per_second(graph, value)
    say(f"{describe(graph)}; β = {value:.6g}, ε = {epsilon:g}, δ = {delta:g}, k = {k}")
    rows = [("", "", "steps", f"at {notation.count(speed)} steps/s")]
    for name, label in notation.BOUND_NAMES.items():
        steps = getattr(found, name)
        rows.append((name, label, notation.count(steps), notation.duration(steps, speed)))
    print_table(rows)
