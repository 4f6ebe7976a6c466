"""One door for whatever is to be checked: a function, a trace or a log."""

import os
from collections.abc import Callable
from pathlib import Path

from kernel.checking.files import FILE_LIMITS, check_file
from kernel.checking.functions.judging import check_function
from kernel.checking.verdicts import Checked
from kernel.errors import InputError, quoted
from kernel.graphs.load import load_graph
from kernel.programs import names_a_program
from kernel.runs.estimation import Progress
from kernel.text.inputs import beta_or_temperature


def check(
    chain_or_path: object,
    graph: object = None,
    beta: float | str | None = None,
    *,
    temperature: float | str | None = None,
    steps: float | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    closed_weight: float | str | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> Checked:
    """Does a chain sample the Ising model? The result is true unless a fault was found.

    A chain is a generator function of a networkx graph and β, which yields its spins or its
    occupied edges after each step or sweep. Give the function, or ``"FILE.py[:NAME]"``. It runs in
    a process of its own: with no `graph`, on a battery of small graphs and temperatures. The check
    takes at most about `seconds` of processor time, or else `steps` states of each case, and up to
    three times as many of one that looks suspicious. `closed_weight` states a worm's weight of
    closed states over the paper's, such as 2 or "2/n". A `temperature` may stand for `beta` here;
    the chain is handed β all the same.

    Any other path, or a file's bytes, is a worm's trace or a log of measurements.

    `progress` is called a few times a second; if it returns True, the check stops early.

    >>> from kernel.programs.examples.wolff import chain
    >>> check(chain, "star:3", beta=0.4, steps=10_000, seed=1).stationary
    'agrees'
    """
    beta = beta_or_temperature(beta, temperature, required=False)
    loaded = None if graph is None else load_graph(graph)
    if names_a_program(chain_or_path):
        return check_function(
            chain_or_path,
            loaded,
            beta,
            steps=steps,
            seconds=seconds,
            seed=seed,
            closed_weight=closed_weight,
            progress=progress,
        )
    only = {"--steps": steps, "--seconds": seconds, "--seed": seed}
    for option, value in only.items():
        if value is not None:
            raise InputError(f"{option} is for a Python function, and not for a trace or a log.")
    return check_file(
        _contents(chain_or_path), loaded, beta, progress=progress, closed_weight=closed_weight
    )


def _contents(source: object) -> bytes:
    """One byte past the limit is enough for the reader to refuse it."""
    if isinstance(source, bytes):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"Give a generator function or a file's path to check, not {quoted(source)}."
        )
    try:
        with Path(source).open("rb") as file:
            return file.read(FILE_LIMITS.file_bytes + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {quoted(source)}: {reason}.") from None
