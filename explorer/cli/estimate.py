"""``worm estimate``."""

from typing import Any

import click

import kernel
from explorer import notation
from explorer.cli import options
from explorer.cli.output import describe, print_json, print_table, progress_bar, warn
from kernel.chains.samplers import SAMPLERS
from kernel.graphs.graph import Graph
from kernel.results import describe_run, estimate_rows
from kernel.run import DEFAULT_CHAINS

run_options = options.together(
    options.count("--steps", "Steps of all chains together, burn-in included.  [default: 1e7]"),
    click.option("--rel-error", type=float, help="Run until χ's standard error over χ is this."),
    options.pairs,
    options.seed,
    click.option("--chains", default=DEFAULT_CHAINS, help="Independent chains."),
    options.threads,
    click.option("--confidence", default=0.95, help="How often a band holds the truth."),
    options.count("--burn-in", "Steps to leave out, in place of those that the run finds."),
    click.option("--algorithm", default="worm", help=f"One of: {', '.join(SAMPLERS)}."),
)


@click.command()
@options.together(options.beta, run_options, options.as_json, options.graph)
def estimate(graph: Graph, beta: str, as_json: bool, **run: Any) -> None:
    """Estimate χ, the energy and g. Ctrl-C prints the estimate so far."""
    with progress_bar("Steps") as progress:
        result = kernel.estimate(graph, beta, progress=progress, **run)
    warn(result.warnings)
    if as_json:
        print_json(result.to_dict())
    else:
        print(f"{describe(graph)}; β = {result.beta:.6g}")
        _print_result(result)


def _print_result(result: kernel.Result) -> None:
    print(f"{describe_run(result)}\n")
    print_table(estimate_rows(result, {f"g({u}, {v})": g for (u, v), g in result.g.items()}))
    print()
    print_table(
        [("series", "τ_int", "window", "effective samples", "R-hat")]
        + [(name, *notation.diagnostics(series)) for name, series in result.autocorrelation.items()]
    )
    print(f"\nVerdict: {result.verdict}")
