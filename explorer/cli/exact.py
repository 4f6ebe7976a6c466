"""``worm exact``."""

from typing import Any

import click

import kernel
from explorer.cli import options
from explorer.cli.output import describe, print_json, print_table, warn
from kernel.graphs.graph import Graph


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
    values = {"χ": found.chi, "energy": found.energy}
    values |= {f"g({u}, {v})": g for (u, v), g in found.g.items()}
    if found.states:
        values |= {
            "states": found.states,
            "t_rel, in lazy steps": found.t_rel,
            "t_mix from the empty set, δ = ¼": found.t_mix_from_empty,
            "τ_int of the closed indicator": found.tau_int,
        }
    if found.phi:
        values |= {"congestion φ": found.phi, "longest path L": found.longest_path}
    print_table([(name, "not known" if v is None else f"{v:,.10g}") for name, v in values.items()])
    if worst := found.bottleneck:
        state = ", ".join("–".join(edge) for edge in worst.state)
        print(f"\nThe most loaded transition flips {'–'.join(worst.edge)} in A = {{{state}}}.")
