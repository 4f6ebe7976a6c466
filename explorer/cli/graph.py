"""``worm graph``."""

from explorer.cli.output import describe, print_json, say, warn
from kernel.graphs import Graph, critical_point
from kernel.text import beta_in_words


def run(graph: Graph, as_json: bool) -> None:
    warn(graph.warnings)
    if as_json:
        print_json(graph.to_dict())
        return
    say(describe(graph))
    if critical := critical_point(graph):
        say(critical.caveat or f"critical {beta_in_words(critical.beta)}")
