"""``worm graph``."""

from explorer.cli.output import describe, print_json, say, warn
from kernel.graphs import Graph, critical_point


def run(graph: Graph, as_json: bool) -> None:
    warn(graph.warnings)
    if as_json:
        print_json(graph.to_dict())
        return
    say(describe(graph))
    if critical := critical_point(graph):
        say(critical.caveat or f"critical β = {critical.beta:.6g}")
