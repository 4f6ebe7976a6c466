"""``worm sweep``."""

import logging
from pathlib import Path
from typing import Any

from explorer.cli import options
from explorer.cli.output import print_json, print_table, progress_bar, say, warn
from explorer.text.sweep_words import TIME_NAMES, chi_growth, mixing_growth, time_growth
from kernel import InputError
from kernel.graphs import check_not_a_source, load_graph
from kernel.machine import explaining_failure, replacing, same_file
from kernel.runs import Progress, tau_in_words
from kernel.stats import Estimate
from kernel.sweeps import (
    Scaling,
    Sweep,
    exact_curves,
    fit_scaling,
    make_plan,
    point_table,
    result_of,
    run_sweep,
)

_MOST_ABREAST = 4  # observables; more go in a table of their own, to fit a terminal


def run(graphs: tuple[str, ...], plot: Path | None, as_json: bool, **given: Any) -> None:
    reading = options.take_reading(given)
    running = {name: given.pop(name) for name in ("seed", "output", "scheduler", "threads")}
    check_not_a_source("--output", running["output"], graphs)
    check_not_a_source("--plot", plot, graphs)
    plan = make_plan([load_graph(graph, **reading) for graph in graphs], **given)
    if plot:
        _check_plot_path(plot, running["output"])
    # Dask logs a traceback for a lost scheduler, which the sweep reports in a sentence.
    logging.getLogger("distributed.client").disabled = True
    told: list[str] = []

    def tell(warning: str) -> None:
        told.append(warning)
        warn([warning])

    with progress_bar("Points") as show:
        found = run_sweep(
            plan,
            progress=lambda so_far: show(Progress(len(so_far.rows), len(plan.points))),
            warn=tell,
            **running,
        )
    result = result_of(found, told)
    warnings = list(result.warnings)
    if running["output"] and not found.complete:
        warnings[-1] += " The same command resumes the sweep."
    warn(warnings[len(told) :])
    if as_json:
        print_json(result.to_dict() | {"warnings": warnings})
    else:
        _print_sweep(found, fit_scaling(found) if plan.over_sizes else None)
        if result.critical:
            say("", str(result.critical))
    if plot:
        _write_plot(plot, found)


def _check_plot_path(plot: Path, output: Path | None) -> None:
    if plot.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The plot is a web page, so {plot} must end in .html.")
    if output and same_file(plot, output):
        raise InputError("--plot and --output must be different files.")
    if not plot.parent.is_dir():
        raise InputError(f"Cannot write {plot}: there is no folder {plot.parent}.")


def _write_plot(path: Path, found: Sweep) -> None:
    from explorer.exports.sweep_page import standalone_page  # slow, and seldom wanted

    plan = found.plan
    curves = [exact_curves(graph, plan.axis, plan.measured) for graph in plan.graphs if plan.axis]
    with explaining_failure(path), replacing(path) as file:
        file.write(standalone_page(found, curves).encode())


def _print_sweep(found: Sweep, growth: Scaling | None) -> None:
    resumed = f", {found.resumed:,} of them from the file" if found.resumed else ""
    say(f"{len(found.rows):,} points ({found.samplers}, seed {found.seed}){resumed}\n")
    names = found.observables
    names, further = (names, []) if len(names) <= _MOST_ABREAST else (names[:2], names[2:])
    times = TIME_NAMES if found.plan.mixing else {}
    heading, *points = point_table(found.rows, names)
    lines = [(*heading[:-1], "τ_int", *times.values(), "", "")]
    for row, (*cells, doubt) in zip(found.rows, points, strict=True):
        tau = tau_in_words(Estimate(**row["tau_int"]))
        mixing = (_time_in_words(Estimate(**row[name])) for name in times)
        g = "  ".join(
            f"g({g['u']}, {g['v']}) = {Estimate(g['value'], g['stderr'])}" for g in row["g"]
        )
        lines.append((*cells, tau, *mixing, g, doubt))
    print_table(lines)
    if further:
        say()
        print_table(point_table(found.rows, further))
    if times:
        say("", "t_rel and t_mix estimate lower bounds. t_mix is from the empty set, to δ = ¼.")
    if growth and (fits := list(filter(None, _fits(found, growth)))):
        say("", *fits)


def _fits(found: Sweep, growth: Scaling) -> list[str]:
    critical = [] if found.plan.betas else [chi_growth(growth), time_growth(growth)]
    return [*critical, *(mixing_growth(growth, name) for name in growth.mixing)]


def _time_in_words(time: Estimate) -> str:
    return str(time) if time.value is not None or time.low else "not known"
