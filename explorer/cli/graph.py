"""``worm graph``."""

from dataclasses import asdict

import click

from explorer.cli import options
from explorer.cli.output import describe, print_json, warn
from kernel.graphs.critical import critical_point
from kernel.graphs.graph import Graph


@click.command()
@options.as_json
@options.graph
def graph(graph: Graph, as_json: bool) -> None:
    """Say how a graph is read: its size, and what was changed to make it simple."""
    warn(graph.warnings)
    if as_json:
        print_json({"graph": asdict(graph.size), "warnings": graph.warnings})
        return
    print(describe(graph))
    if critical := critical_point(graph):
        print(f"critical β = {critical.beta:.6g}{' (estimated)' if critical.estimated else ''}")
