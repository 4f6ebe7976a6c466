"""The ``worm`` command, and the one place that turns bad input into an exit status."""

import sys

import click

from explorer.cli.commands import COMMANDS
from explorer.cli.output import complain
from kernel import InputError
from kernel.text import spell_on_narrow_streams

BAD_INPUT = 2

app = click.Group(
    help="Sample the Ising model with the worm process, and watch it. GRAPH is a file, or a "
    "spec such as torus:16.",
    commands=COMMANDS,
    context_settings={"show_default": True, "help_option_names": ["-h", "--help"]},
)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # for a user's names, in an alphabet that it lacks
            stream.reconfigure(errors="backslashreplace")
    spell_on_narrow_streams()
    try:
        app(prog_name="worm")
    except InputError as error:
        complain(f"Error: {error}")
        sys.exit(BAD_INPUT)
