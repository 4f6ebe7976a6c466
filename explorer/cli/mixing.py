"""``worm mixing``."""

from typing import Any

from explorer.cli.output import describe, print_json, print_table, progress_bar, say, warn
from kernel.graphs import Graph
from kernel.relaxation import LOWER_BOUNDS, describe_crowd, mixing_rows, observe_mixing
from kernel.text import beta_in_words


def run(graph: Graph, beta: float | str, as_json: bool, **given: Any) -> None:
    with progress_bar("Steps") as progress:
        found = observe_mixing(graph, beta, progress=progress, **given)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    say(f"{describe(graph)}; {beta_in_words(found.beta)}", describe_crowd(found), "")
    print_table(mixing_rows(found))
    say("", LOWER_BOUNDS)
