"""Estimate χ, the energy and g in one call."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

from kernel.chains.protocol import Packed
from kernel.errors import InputError
from kernel.machine.cores import available_cores
from kernel.model.ising import Model
from kernel.model.load import load_model
from kernel.runs.analysis import Analysis
from kernel.runs.choice import fastest_sampler
from kernel.runs.results import Result
from kernel.runs.run import Run
from kernel.runs.stopping import ErrorGoal
from kernel.text.inputs import MAX_STEPS, proper_fraction, whole_number
from kernel.text.names import AUTO, DEFAULT_CHAINS, known_algorithm
from kernel.theory.observables import read_measure

DEFAULT_STEPS = 10**7
_AUTO_ERROR = 0.01  # in place of those, since a step is other work for each sampler
# Short enough for a prompt stop, and long enough for the threads to settle on their own cores.
_SLICE_SECONDS = 0.4


class Progress(NamedTuple):
    """Steps of all the chains together. `total` is a forecast when running to an error."""

    done: int
    total: int | None


def estimate(
    graph: object,
    beta: float | str | None = None,
    *,
    temperature: float | str | None = None,
    steps: float | None = None,
    rel_error: float | None = None,
    pairs: Iterable[Any] | None = (),
    measure: str | Iterable[str] | None = None,
    seed: int | None = None,
    chains: int = DEFAULT_CHAINS,
    threads: int | None = None,
    confidence: float = 0.95,
    burn_in: float | None = None,
    algorithm: str = "worm",
    progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Estimate the susceptibility χ = Var(M)/n, the energy per vertex, and g for some pairs.

    Give `beta` or `temperature`; either may be "critical". `measure` is "all", or some of
    "magnetisation", "chi_connected", "specific_heat", "binder" and "xi". Each becomes an attribute.

    The run lasts for `steps` (all chains together, burn-in included), or until χ is settled with
    a standard error of `rel_error` times its value. The burn-in is found from the run unless
    `burn_in` is given. The same seed gives the same numbers for any number of `threads`.

    `algorithm="auto"` picks the fastest sampler, and runs to 1% unless it is told otherwise.

    `progress` is called a few times a second; if it returns True, the run stops early.

    >>> result = estimate("petersen", beta=0.5, steps=10**7, pairs=[(0, 9)], seed=1)
    >>> round(result.chi.value, 1), round(result.g[0, 9].value, 1), result.reliable
    (6.2, 0.5, True)

    Collevecchio, Garoni, Hyndman and Tokarev, "The worm process for the Ising model is rapidly
    mixing".
    """
    run, analysis = finished_run(
        load_model(graph, beta, temperature),
        steps=steps,
        rel_error=rel_error,
        threads=threads,
        burn_in=burn_in,
        progress=progress,
        seed=seed,
        chains=chains,
        pairs=pairs,
        measure=measure,
        confidence=confidence,
        algorithm=algorithm,
    )
    return run.result(analysis)


def finished_run(
    model: Model,
    *,
    steps: float | None = None,
    rel_error: float | None = None,
    threads: int | None = None,
    burn_in: float | None = None,
    progress: Callable[[Progress], object] | None = None,
    algorithm: str = "worm",
    **of_the_run: Any,
) -> tuple[Run, Analysis]:
    """The run behind an estimate."""
    if steps is not None and rel_error is not None:
        raise InputError("Give either --steps or --rel-error, not both.")
    if known_algorithm(algorithm, AUTO) == AUTO and steps is None and rel_error is None:
        rel_error = _AUTO_ERROR
    error = None if rel_error is None else proper_fraction(rel_error, "--rel-error")
    total = whole_number(DEFAULT_STEPS if steps is None else steps, "steps")
    skipped = None if burn_in is None else whole_number(burn_in, "--burn-in")
    if skipped and not error and skipped >= total:
        raise InputError(
            f"The burn-in, {skipped:,}, must be shorter than the {total:,} steps. "
            "Lower --burn-in, or raise --steps."
        )
    workers = available_cores() if threads is None else whole_number(threads, "threads", 1)
    if algorithm == AUTO:
        measured = of_the_run["measure"] = read_measure(model.graph, of_the_run.get("measure"))
        algorithm = fastest_sampler(model, bool(measured), error)
    run = Run(model, algorithm=algorithm, **of_the_run)
    goal = ErrorGoal(error, run) if error else None
    # Round numbers are no multiples of 256, and nobody misses a thousandth of the steps.
    unnoticed = total // 1000 if isinstance(run.sampler, Packed) else 0
    if not goal and total % run.chains > unnoticed:
        run.warnings.append(
            f"The {run.chains} chains take equal shares, so {total:,} steps were rounded down."
        )
    run.compile()

    last = (MAX_STEPS if goal else total) // run.chains
    with ThreadPoolExecutor(min(workers, len(run.recorders))) as pool:
        while run.step < last:
            until = min(last, run.step_after(_SLICE_SECONDS), goal.next_check if goal else last)
            run.advance(until, pool if workers > 1 else None)
            due = goal and run.step == goal.next_check
            if goal and due and goal.check(run, analysis := run.analyse(skipped), with_pairs=True):
                if goal.failure:
                    run.warnings.append(f"{goal.failure} Try another --algorithm, or give --steps.")
                return run, analysis
            forecast = goal.forecast if goal else last
            done = Progress(run.step * run.chains, forecast and forecast * run.chains)
            if progress and progress(done) is True and run.step < last:
                run.warnings.append(f"The run was stopped early, after {done.done:,} steps.")
                break
    return run, run.analyse(skipped)
