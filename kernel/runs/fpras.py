"""The paper's fully polynomial randomised approximation scheme, with its own τ and N."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import InitVar, asdict, dataclass, replace
from functools import cached_property, partial
from operator import methodcaller
from typing import Any

from kernel.chains.protocol import split_into_batches
from kernel.chains.worm.rule import LANES, Worms, worm_rule
from kernel.chains.worm.visits import VisitCounter
from kernel.errors import InputError, TooLargeError, magnitude
from kernel.graphs.by_pair import pair_indices
from kernel.graphs.graph import GraphSize
from kernel.graphs.search import distances_from
from kernel.machine.cores import available_cores
from kernel.machine.memory import require_memory
from kernel.model.ising import Model
from kernel.model.load import load_model
from kernel.runs.costs import Comparison, compare
from kernel.runs.estimation import Progress
from kernel.text.display import Displayed, Summary
from kernel.text.inputs import (
    MAX_STEPS,
    proper_fraction,
    seed_or_fresh,
    whole_number,
)
from kernel.text.temperature import AtBeta, beta_in_words, with_temperature
from kernel.theory.bounds import bounds

MEDIAN_DELTA = 0.25
_TRIAL_STEPS = 2**18
_SLICE_SECONDS = 0.2
_UNASKED_SECONDS = 60
_BYTES_PER_RUN = 72_000  # of random words and logs, beside a byte an edge


@dataclass(frozen=True)
class FprasPlan:
    """The runs that the approximation scheme will make.

    `burn_in`, `samples` and `delta` are those of each run. `seconds` is a forecast.
    """

    burn_in: int
    samples: int
    runs: int
    delta: float
    seconds: float

    @property
    def steps(self) -> int:
        return self.runs * (self.burn_in + self.samples)

    def steps_with(self, burn_in: float, samples: float) -> float:
        """What the same runs would cost with another burn-in and number of samples."""
        return self.runs * (burn_in + samples)

    @property
    def is_long(self) -> bool:
        """Whether to ask before starting it."""
        return self.seconds > _UNASKED_SECONDS

    def check(self) -> None:
        """Refuse a plan whose steps could not even be counted."""
        if self.steps > MAX_STEPS:
            raise TooLargeError(
                f"The scheme needs {magnitude(self.steps)} steps here; "
                f"the limit is {magnitude(MAX_STEPS)}."
            )


@dataclass(frozen=True)
class Approximation(Displayed, AtBeta):
    """`burn_in` and `samples` are those planned for each run.

    If `stopped`, `value` has no guarantee: it is from the samples so far, or None without any.
    """

    graph: GraphSize
    beta: float
    value: float | None
    burn_in: int
    samples: int
    runs: int
    seconds: float
    seed: int
    stopped: bool
    warnings: tuple[str, ...]
    # Not a field, so that `asdict` and older pickles know nothing of it.
    _compare: InitVar[Callable[[], Comparison] | None] = None

    def __post_init__(self, _compare: Callable[[], Comparison] | None) -> None:
        object.__setattr__(self, "_compare", _compare)

    @cached_property
    def comparison(self) -> Comparison:
        """The exact value and the true costs. They can take seconds, so they wait until asked."""
        return (vars(self).get("_compare") or Comparison)()

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON object that ``worm fpras --json`` prints."""
        fields = with_temperature(asdict(self)) | asdict(self.comparison)
        return fields | {"warnings": list(self.warnings)}

    def _summary(self) -> Summary:
        runs = "One run" if self.runs == 1 else f"The median of {self.runs:,} runs"
        return Summary(
            title=f"The FPRAS at {beta_in_words(self.beta)}; {self.graph}",
            facts=f"{runs} (seed {self.seed}), in {self.seconds:.2f} s",
            rows=[
                ("value", "not known" if self.value is None else f"{self.value:.7g}"),
                ("burn-in τ of a run", f"{self.burn_in:,}"),
                ("samples N of a run", f"{self.samples:,}"),
            ],
            warnings=self.warnings,
        )


def plan_fpras(
    model: Model,
    epsilon: float,
    delta: float | None = None,
    eta: float | None = None,
    pair: tuple[int, int] | None = None,
    threads: int | None = None,
) -> FprasPlan:
    """The work for χ, or for g at a pair of indices. Without δ or η, δ is ¼."""
    if delta is not None and eta is not None:
        raise InputError("Give either --delta or --eta, not both: the median fixes δ at ¼.")
    runs = 1 if eta is None else 6 * math.ceil(-math.log2(proper_fraction(eta, "η (eta)"))) + 1
    delta = MEDIAN_DELTA if delta is None else proper_fraction(delta, "δ (delta)")
    workers = _workers(threads)
    k = 0 if pair is None else int(distances_from(model.graph, pair[0])[pair[1]])
    proven = bounds(model.graph, model.beta, epsilon, delta, k)
    if pair is None:
        burn_in, samples = proven.burn_in_chi, proven.samples_chi
    elif k == 0:  # g(u, u) is 1 by definition
        return FprasPlan(0, 0, runs, delta, 0.0)
    else:
        burn_in, samples = proven.burn_in_g, proven.samples_g
    rounds = math.ceil(len(split_into_batches(runs, LANES)) / workers)
    pace = rounds * _seconds_per_step(model, min(runs, LANES), pair)
    seconds = (burn_in + samples) * pace if burn_in + samples < 1e300 else math.inf
    return FprasPlan(burn_in, samples, runs, delta, seconds)


def fpras(
    graph: object,
    beta: float | str | None = None,
    epsilon: float = 0.1,
    delta: float | None = None,
    eta: float | None = None,
    pair: Sequence[object] | None = None,
    seed: int | None = None,
    threads: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    *,
    temperature: float | str | None = None,
) -> Approximation:
    """χ, or g for a `pair`, to a relative error ε with proven probability at least 1 − δ.

    One chain starts from the empty set, takes τ steps, and is averaged over the next N. With
    `eta`, the value is the median of 6⌈lg(1/η)⌉ + 1 such runs at δ = ¼, and fails with
    probability at most η. The same seed gives the same value for any number of `threads`.

    `progress` is called several times a second; if it returns True, the runs stop early.

    >>> found = fpras("path:2", beta=0.5, epsilon=0.1, seed=1)
    >>> round(found.value, 1), found.burn_in, found.samples
    (1.5, 178, 247808)

    Collevecchio, Garoni, Hyndman and Tokarev, "The worm process for the Ising model is rapidly
    mixing": the section on approximation schemes.
    """
    model = load_model(graph, beta, temperature)
    loaded = model.graph
    ends = None if pair is None else pair_indices(loaded, [pair])[0]
    seed = seed_or_fresh(seed)
    plan = plan_fpras(model, epsilon, delta, eta, ends, threads)
    plan.check()
    subject = f"{plan.runs:,} runs on {loaded.m:,} edges"
    require_memory(plan.runs * (loaded.m + _BYTES_PER_RUN), subject, "Raise --eta.")
    rule = worm_rule(model)
    batches = [
        VisitCounter(Worms(rule, seed, t), plan.burn_in, ends)
        for t in split_into_batches(plan.runs, LANES)
    ]
    began = time.perf_counter()
    done = _drive(batches, plan, _workers(threads), progress)
    seconds = time.perf_counter() - began

    estimates = sorted(
        (loaded.n / 2 * at_pair if ends else done - plan.burn_in) / closed if closed else math.inf
        for batch in batches
        for closed, at_pair in batch.visits.tolist()
    )
    median = estimates[plan.runs // 2] if plan.samples else 1.0
    stopped = done * plan.runs < plan.steps
    stop = f"Stopped after {done * plan.runs:,} of {plan.steps:,} steps, so nothing is guaranteed."
    unnamed = replace(loaded, labels=None, aliases=None, place=None)  # so that it can be pickled
    return Approximation(
        graph=loaded.size,
        beta=model.beta,
        value=median if math.isfinite(median) else None,
        burn_in=plan.burn_in,
        samples=plan.samples,
        runs=plan.runs,
        seconds=seconds,
        seed=seed,
        stopped=stopped,
        warnings=(*model.warnings, *([stop] if stopped else [])),
        _compare=partial(
            compare, Model(unnamed, model.beta), ends, epsilon, plan.delta, seed, threads
        ),
    )


def _workers(threads: int | None) -> int:
    cores = available_cores()
    return cores if threads is None else min(cores, whole_number(threads, "threads", 1))


def _seconds_per_step(model: Model, chains: int, pair: tuple[int, int] | None) -> float:
    """The median of three short trials of one batch."""
    batch = VisitCounter(Worms(worm_rule(model), 0, range(chains)), 0, pair)
    batch.advance(1)
    trials = []
    for _ in range(3):
        began = time.perf_counter()
        batch.advance(batch.worms.step + _TRIAL_STEPS)
        trials.append(time.perf_counter() - began)
    return sorted(trials)[1] / _TRIAL_STEPS


def _drive(
    batches: list[VisitCounter],
    plan: FprasPlan,
    workers: int,
    progress: Callable[[Progress], object] | None,
) -> int:
    """Advance all the runs together. Returns the steps that each has taken.

    The counts are integers, so the clock may cut the slices anywhere without changing them.
    """
    step, last = 0, plan.burn_in + plan.samples
    stride = math.ceil(last * _SLICE_SECONDS / plan.seconds) if plan.seconds else last
    with ThreadPoolExecutor(min(workers, len(batches))) as pool:
        while step < last:
            step, began = min(last, step + stride), time.perf_counter()
            list(pool.map(methodcaller("advance", step), batches))
            took = max(time.perf_counter() - began, _SLICE_SECONDS / 2)
            stride = math.ceil(stride * _SLICE_SECONDS / took)
            if progress and progress(Progress(step * plan.runs, plan.steps)) is True:
                break
    return step
