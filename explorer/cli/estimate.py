"""``worm estimate``."""

from typing import Any

import kernel
from explorer.cli.output import describe, print_json, print_table, progress_bar, say, warn
from explorer.text import notation
from kernel.graphs import Graph
from kernel.runs import describe_run, estimate, estimate_rows
from kernel.text import beta_in_words


def run(graph: Graph, beta: float | str, as_json: bool, **given: Any) -> None:
    with progress_bar("Steps") as progress:
        result = estimate(graph, beta, progress=progress, **given)
    warn(result.warnings)
    if as_json:
        print_json(result.to_dict())
    else:
        say(f"{describe(graph)}; {beta_in_words(result.beta)}")
        _print_result(result)


def _print_result(result: kernel.Result) -> None:
    say(f"{describe_run(result)}\n")
    print_table(estimate_rows(result, {f"g({u}, {v})": g for (u, v), g in result.g.items()}))
    say()
    print_table(
        [("series", "τ_int", "window", "effective samples", "R-hat")]
        + [(name, *notation.diagnostics(series)) for name, series in result.autocorrelation.items()]
    )
    say(f"\nVerdict: {result.verdict}")
