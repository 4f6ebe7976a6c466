"""The options that several commands share."""

import functools
from collections.abc import Callable
from typing import Any

import click

from kernel.text import (
    ALGORITHM_NAMES,
    AUTO,
    DEFAULT_CHAINS,
    FORMAT_NAMES,
    beta_or_temperature,
    is_critical,
    known_algorithm,
    positive_beta,
    small_number,
    whole_number,
)

Command = Callable[..., None]


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: functools.reduce(lambda c, option: option(c), options[::-1], command)


def count(name: str, text: str, **details: Any) -> Callable[[Command], Command]:
    """An option for a number of steps, which may be written as 1e8."""
    return click.option(
        name,
        metavar="N",
        help=text,
        callback=lambda _context, _option, value: value and whole_number(value, name),
        type=str,
        **details,
    )


def real(name: str, text: str, **details: Any) -> Callable[[Command], Command]:
    """An option for a real number, which may be written with a decimal comma."""
    return click.option(
        name,
        metavar="FLOAT",
        help=text,
        callback=lambda _context, _option, value: (
            None if value is None else small_number(value, name)
        ),
        type=str,
        **details,
    )


def _beta(required: bool, text: str) -> Callable[[Command], Command]:
    """Add --beta and --temperature, and hand the command whichever was given as its `beta`."""

    def merged(command: Command) -> Command:
        @functools.wraps(command)
        def run(beta: str | None, temperature: str | None, **options: Any) -> None:
            given = beta_or_temperature(beta, temperature, required)
            is_number = given is not None and not is_critical(given)
            command(beta=positive_beta(given) if is_number else given, **options)

        return run

    return together(
        click.option("--beta", metavar="NUMBER|critical", help=text),
        click.option(
            "--temperature", metavar="NUMBER|critical", help="T = 1/β, in place of --beta."
        ),
        merged,
    )


def _pass_on_measure(context: click.Context, _option: object, texts: tuple[str, ...]) -> None:
    if texts:
        context.params["measure"] = ",".join(texts)


beta = _beta(True, "The inverse temperature β. Give this or --temperature.")
optional_beta = _beta(False, "The inverse temperature β.")
opening_beta = _beta(False, "The β that the page opens at.")
epsilon = real("--epsilon", "The relative error ε.", default="0.1")
delta = real("--delta", "The chance of failure δ.", default="0.25")
seed = click.option("--seed", type=int, help="Without it, a fresh seed is drawn and reported.")
threads = click.option("--threads", type=int, help="All cores by default. It changes no result.")
as_json = click.option(
    "--json", "as_json", is_flag=True, help="Print one JSON object, and no more."
)
pairs = click.option(
    "--pair", "pairs", nargs=2, multiple=True, metavar="U V", help="Also give g(U, V). Repeatable."
)
measure = click.option(
    "--measure",
    multiple=True,
    metavar="NAME,NAME|all",
    callback=_pass_on_measure,
    expose_value=False,
    help="Also give further observables, such as magnetisation, specific_heat and binder.",
)
sampling = together(
    count("--steps", "Steps of all chains together, burn-in included.  [default: 1e7]"),
    real("--rel-error", "Run until χ's standard error over χ is this."),
    pairs,
    measure,
    seed,
    click.option("--chains", default=DEFAULT_CHAINS, help="Independent chains."),
    threads,
    real("--confidence", "How often a band holds the truth.", default="0.95"),
    count("--burn-in", "Steps to leave out, in place of those that the run finds."),
    click.option(
        "--algorithm",
        default="worm",
        callback=lambda _context, _option, name: known_algorithm(name, AUTO),
        help=f"One of: {', '.join(ALGORITHM_NAMES)}; or auto, for the fastest.",
    ),
)
reading = together(
    click.option("--format", help=f"A file's format, if in doubt: {', '.join(FORMAT_NAMES)}."),
    click.option("--ignore-weights", is_flag=True, help="Keep edges of negative or zero weight."),
    click.option("--graph-seed", default=0, help="Fixes a random graph."),
    click.option("--largest-component", is_flag=True, help="Keep only the largest component."),
)
_READING = ("format", "ignore_weights", "graph_seed", "largest_component")


def take_reading(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the `reading` options, and return them as the keywords of `load_graph`."""
    return {name: options.pop(name) for name in _READING}


def loads_graph(command: Command) -> Command:
    """Add the `reading` options, and hand the command its `graph` already loaded."""

    @functools.wraps(command)
    def loaded(graph: str, **options: Any) -> None:
        from kernel.graphs import check_not_a_source, load_graph

        check_not_a_source("--output", options.get("output"), [graph])
        command(graph=load_graph(graph, **take_reading(options)), **options)

    return reading(loaded)


graph = together(click.argument("graph"), loads_graph)
