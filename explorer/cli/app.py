"""The table of commands, and the one place that turns bad input into an exit status."""

import sys

import click

from explorer.cli import bounds, check, estimate, exact, fpras, graph, serve, sweep, trace
from explorer.cli.output import complain
from kernel import InputError

BAD_INPUT = 2

app = click.Group(
    help="Sample the Ising model with the worm process, and watch it. GRAPH is a file, or a "
    "spec such as torus:16.",
    commands=[
        serve.serve,
        estimate.estimate,
        bounds.bounds,
        exact.exact,
        fpras.fpras,
        graph.graph,
        trace.trace,
        check.check,
        sweep.sweep,
    ],
    context_settings={"show_default": True, "help_option_names": ["-h", "--help"]},
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a legacy code page has no χ
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="worm")
    except InputError as error:
        complain(f"Error: {error}")
        sys.exit(BAD_INPUT)
