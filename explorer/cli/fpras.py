"""``worm fpras``."""

import math
from typing import Any

import kernel
from explorer.cli.output import complain, describe, print_json, print_table, progress_bar, say, warn
from explorer.text import notation
from kernel.graphs import Graph, pair_indices
from kernel.model import load_model
from kernel.runs import Comparison, FprasPlan, plan_fpras, run_fpras
from kernel.text import beta_in_words


def run(
    graph: Graph,
    beta: float | str,
    pair: tuple[str, str] | None,
    seed: int | None,
    yes: bool,
    as_json: bool,
    **scheme: Any,
) -> None:
    model = load_model(graph, beta)
    ends = pair_indices(graph, [pair])[0] if pair else None
    plan = plan_fpras(model, pair=ends, **scheme)
    complain(_forecast(plan))
    plan.check()
    if plan.is_long and not yes:
        raise kernel.InputError("That is over a minute. Add --yes to start it.")
    with progress_bar("Steps") as progress:
        found = run_fpras(graph, beta, pair=pair, seed=seed, progress=progress, **scheme)
    warn(found.warnings)
    epsilon, beside = scheme["epsilon"], found.comparison
    warn(beside.warnings)
    if as_json:
        print_json(found.to_dict())
        return

    say(f"{describe(graph)}; {beta_in_words(model.beta)}")
    say(f"{_runs(plan)} (seed {found.seed}), in {found.seconds:.2f} s\n")
    name = f"g({pair[0]}, {pair[1]})" if pair else "χ"
    failure = scheme["eta"] or plan.delta
    promise = f"relative error at most {epsilon:g}, but for a chance of at most {failure:g}"
    shown = "not known" if found.value is None else f"{found.value:.7g}"
    rows = [(name, shown, "stopped early: no guarantee" if found.stopped else promise)]
    if beside.exact_value is not None:
        rows.append(("exact", f"{beside.exact_value:.7g}", ""))
    print_table(rows)
    if plan.steps:
        say()
        _print_costs(plan, beside, "g" if pair else "chi")


def _runs(plan: FprasPlan) -> str:
    return "One run" if plan.runs == 1 else f"The median of {plan.runs:,} runs"


def _forecast(plan: FprasPlan) -> str:
    if not plan.steps:
        return "g(u, u) is 1, which takes no steps."
    finite = math.isfinite(plan.seconds)
    return (
        f"{_runs(plan)} of τ = {notation.count(plan.burn_in)} and then N = "
        f"{notation.count(plan.samples)} steps. Expected time: "
        f"{notation.duration(plan.seconds) if finite else 'beyond measure'}."
    )


def _print_costs(plan: FprasPlan, beside: Comparison, quantity: str) -> None:
    names = f"burn_in_{quantity}", f"samples_{quantity}"
    rows = [
        (f"steps of one run, δ = {plan.delta:g}", "burn-in", "samples"),
        ("by the proven bounds", notation.count(plan.burn_in), notation.count(plan.samples)),
    ]
    for label, costs in (
        ("by the exact t_rel", beside.exact_costs),
        ("by the observed τ_int (no proof)", beside.observed_costs),
    ):
        burn_in, samples = (notation.count(costs[n]) if n in costs else "–" for n in names)
        rows.append((label, burn_in, samples))
    print_table(rows)
