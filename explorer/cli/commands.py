"""Each command's options and help. Its work is `run`, in the module of its name.

That module is imported only when the command runs, so help and usage errors never wait for numba.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from explorer.cli import options
from explorer.serving.room import MAX_VISITORS
from kernel.text import CROWD_MEMORY, CROWD_STEPS, FAULT_NAMES, legible


class _Command(click.Command):
    def get_help(self, ctx: click.Context) -> str:
        return legible(super().get_help(ctx))

    def get_short_help_str(self, limit: int = 45) -> str:
        return legible(super().get_short_help_str(limit))


def _command(name: str, text: str, *taken: Callable[[Any], Any]) -> click.Command:
    def run(**given: Any) -> None:
        import_module(f"explorer.cli.{name}").run(**given)

    return click.command(name, cls=_Command, help=text)(options.together(*taken)(run))


_file = click.Path(dir_okay=False, path_type=Path)

COMMANDS = [
    _command(
        "serve",
        "Serve the explorer's page, to this machine only unless --room is given.",
        click.option(
            "--port", type=click.IntRange(0, 65535), default=5006, help="0 takes a free one."
        ),
        click.option("--show", is_flag=True, help="Open the page in a browser."),
        click.option(
            "--room", is_flag=True, help="Let anybody on your network in, and print the address."
        ),
        click.option(
            "--allow-host",
            multiple=True,
            metavar="NAME[:PORT]",
            help="Also answer to this name, such as a proxy's. Repeatable.",
        ),
        click.option(
            "--max-visitors",
            type=click.IntRange(1),
            default=MAX_VISITORS,
            help="Further visitors are asked to wait.",
        ),
        click.option(
            "--lessons",
            type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
            multiple=True,
            metavar="FOLDER",
            help="Also offer the lessons in this folder.",
        ),
        click.option(
            "--chain",
            metavar="FILE.py[:NAME]",
            help="Run this generator function on the page, afresh whenever the file is saved.",
        ),
        click.option("--graph", metavar="GRAPH", help="The graph that the page opens on."),
        options.opening_beta,
    ),
    _command(
        "estimate",
        "Estimate χ, the energy and g. Ctrl-C prints the estimate so far.",
        *(options.beta, options.sampling, options.as_json, options.graph),
    ),
    _command(
        "bounds",
        "Print the paper's proven bounds, in lazy steps.",
        *(options.beta, options.epsilon, options.delta),
        click.option("--k", type=int, help="The largest distance between u and v.  [default: 1]"),
        click.option(
            "--pair",
            "pairs",
            nargs=2,
            multiple=True,
            metavar="U V",
            help="Take k from this pair. Repeatable.",
        ),
        *(options.as_json, options.graph),
    ),
    _command(
        "exact",
        "Compute χ, the energy, g and other observables without sampling.",
        *(options.beta, options.pairs, options.measure),
        click.option(
            "--spectrum", is_flag=True, help="Also give the worm's t_rel, t_mix and τ_int."
        ),
        click.option(
            "--congestion", is_flag=True, help="Also give φ and L of the canonical paths."
        ),
        *(options.as_json, options.graph),
    ),
    _command(
        "mixing",
        "Observe t_mix and the burn-ins with a crowd of chains, and t_rel. All are lower bounds.",
        options.beta,
        options.real("--delta", "The distance δ from equilibrium.", default="0.25"),
        options.count(
            "--chains",
            f"The crowd's size. Each takes a byte an edge, and the limit is {CROWD_MEMORY >> 30} "
            "GiB in all.  [default: to suit the graph and δ]",
        ),
        options.count(
            "--steps",
            "The most steps of all chains together. Past them, a time is given as 'at least'.",
            default=f"{CROWD_STEPS:.0e}".replace("+", ""),
        ),
        *(options.seed, options.threads, options.as_json, options.graph),
    ),
    _command(
        "fpras",
        "Run the paper's approximation scheme for χ or g, with its proven τ and N.",
        *(options.beta, options.epsilon),
        options.real("--delta", "The chance of failure δ of one run.  [default: 0.25]"),
        options.real("--eta", "The chance of failure η of a median of several runs."),
        click.option("--pair", nargs=2, metavar="U V", help="Give g(U, V) in place of χ."),
        *(options.seed, options.threads),
        click.option("--yes", is_flag=True, help="Start even if it will take over a minute."),
        *(options.as_json, options.graph),
    ),
    _command(
        "graph",
        "Say how a graph is read: its size, and what was changed to make it simple.",
        *(options.as_json, options.graph),
    ),
    _command(
        "trace",
        "Write one chain's flips as CSV, with the columns step, u and v.",
        *(options.beta, options.count("--steps", "Lazy steps.", default="1e6"), options.seed),
        click.option(
            "--fault", metavar="NAME", help=f"A mistake to make: {', '.join(FAULT_NAMES)}."
        ),
        click.option(
            "--output", metavar="FILE", help="Standard output by default. A .gz is compressed."
        ),
        *(options.as_json, options.graph),
    ),
    _command(
        "check",
        "Check a chain: a Python generator function (FILE.py, or FILE.py:NAME), or a trace or a "
        "log from a file or standard input (-). A fault gives status 1.",
        click.argument("trace", metavar="FILE"),
        click.option(
            "--graph",
            metavar="GRAPH",
            help="The graph that it runs on. Without one, a function is tried on a battery.",
        ),
        options.optional_beta,
        options.count("--steps", "A function's states to take in each case, however long that is."),
        options.real("--seconds", "About the longest that a function is run.  [default: 25]"),
        click.option(
            "--closed-weight",
            metavar="W",
            help="A worm's weight of closed states over the paper's, such as 2 or 2/n.",
        ),
        *(options.seed, options.as_json, options.reading),
    ),
    _command(
        "example",
        "Write a short, correct chain in Python, to start from and to check.",
        click.argument("name", type=click.Choice(["metropolis", "wolff", "worm"])),
        click.option("--output", type=_file, help="A new file. Standard output by default."),
    ),
    _command(
        "sweep",
        "Estimate each graph at each β or T. With --output, the same command resumes a sweep.",
        click.argument("graphs", metavar="GRAPH...", nargs=-1, required=True),
        click.option("--beta", metavar="FROM:TO:COUNT", help="Or one number, or 'critical'."),
        click.option("--temperature", metavar="FROM:TO:COUNT", help="T = 1/β, in place of --beta."),
        options.sampling,
        click.option(
            "--mixing", is_flag=True, help="Also observe t_rel and t_mix, as `worm mixing` does."
        ),
        click.option(
            "--output", type=_file, help="Save each point to this CSV file, or resume it."
        ),
        click.option("--plot", type=_file, help="Draw the sweep in this HTML file."),
        click.option(
            "--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."
        ),
        *(options.as_json, options.reading),
    ),
]
