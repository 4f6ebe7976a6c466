"""``worm exact``."""

from typing import Any

from explorer.cli.output import describe, print_json, print_table, say, warn
from kernel.graphs import Graph
from kernel.text import beta_in_words, printable
from kernel.theory import exact_rows, find_exact


def run(graph: Graph, beta: float | str, as_json: bool, **wanted: Any) -> None:
    found = find_exact(graph, beta, **wanted)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    say(f"{describe(graph)}; {beta_in_words(found.beta)}\nBy {found.method}\n")
    print_table(exact_rows(found, {f"g({u}, {v})": g for (u, v), g in found.g.items()}))
    if found.bottleneck:
        say(f"\n{printable(str(found.bottleneck))}")
