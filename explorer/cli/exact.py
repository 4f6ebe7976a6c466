"""``worm exact``."""

from typing import Any

import click

import kernel
from explorer.cli import options
from explorer.cli.output import describe, print_json, print_table, warn
from kernel.display import printable
from kernel.graphs.graph import Graph
from kernel.theory.exact import exact_rows


@click.command()
@options.together(options.beta, options.pairs)
@click.option("--spectrum", is_flag=True, help="Also give the worm's t_rel, t_mix and τ_int.")
@click.option("--congestion", is_flag=True, help="Also give φ and L of the canonical paths.")
@options.as_json
@options.graph
def exact(graph: Graph, beta: str, as_json: bool, **wanted: Any) -> None:
    """Compute χ, the energy and g without sampling."""
    found = kernel.exact(graph, beta, **wanted)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    print(f"{describe(graph)}; β = {found.beta:.6g}\nBy {found.method}\n")
    print_table(exact_rows(found, {f"g({u}, {v})": g for (u, v), g in found.g.items()}))
    if found.bottleneck:
        print(f"\n{printable(str(found.bottleneck))}")
