"""Pick out one run, from a file that may hold several temperatures, sizes or chains."""

from typing import NamedTuple

import numpy as np

from kernel.checking.header import Header, Offer, UnfitError, same_beta
from kernel.checking.logs.table import LogTable
from kernel.errors import InputError
from kernel.graphs.graph import Graph
from kernel.machine.arrays import Floats, Integers

FEWEST_ROWS = 20
_LISTED = 6


class Runs(NamedTuple):
    """The rows of each run, longest first, and the β that the file gives them."""

    rows: list[Integers]
    beta: float | None
    warnings: list[str]
    unread: list[str]  # the titles of the columns that were put to no use


def runs_in(table: LogTable, header: Header, graph: Graph, beta: float | None) -> Runs:
    labels, warnings = table.labels, []
    rows = np.arange(len(next(iter(table.measured.values()))))
    if "field" in labels and labels["field"].any() and np.ptp(labels["field"]) == 0:
        raise InputError(f"The log has a field of {labels['field'][0]:g}, and our model has none.")
    # A column that changes all the time holds the sizes of clusters.
    sizes = np.unique(labels["size"]) if "size" in labels and _are_stretches(labels["size"]) else ()
    ours = [graph.n, *(graph.lattice.sides[:1] if graph.lattice else ())]
    if len(sizes) > 1:
        if not len(rows := rows[np.isin(labels["size"], ours)]):
            raise InputError(f"The log has the sizes {_listed(sizes)}; none is this graph's.")
        warnings.append(f"The log has {len(sizes)} sizes. Only this graph's rows were checked.")

    beta_label, named = _temperature_label(labels), header.beta
    betas = _betas(table, header, beta_label)
    if betas is not None and len(kinds := np.unique(betas[rows])) > 1:
        named = _nearest(kinds, beta, len(rows))
        rows = rows[betas[rows] == named]
        warnings.append(
            f"The log has {len(kinds):,} temperatures. Only its {len(rows):,} rows at "
            f"β = {named:.6g} were checked."
        )
    elif betas is not None and len(rows):
        named = float(betas[rows[0]])

    used = {beta_label, "step" if "step" in labels else "time"}
    if np.isin(sizes, ours).any():
        used.add("size")
    groups = [rows]
    if "run" in labels:
        chains = labels["run"][rows]
        if 0 < len(kinds := np.unique(chains)) <= max(1, len(rows) / FEWEST_ROWS):
            groups = [rows[chains == kind] for kind in kinds]
            used.add("run")
    runs = [run for group in groups for run in _between_restarts(table, group)]
    unread = [title for title, role in table.other_titles if role not in used & labels.keys()]
    return Runs(sorted(runs, key=len)[::-1], named, warnings, unread)


def _are_stretches(values: Floats) -> bool:
    return FEWEST_ROWS * int(np.count_nonzero(np.diff(values))) < len(values)


def _is_a_temperature(t: Floats) -> bool:
    """A column T may be the time, which changes in every row."""
    kinds = len(np.unique(t))
    if (t == np.round(t)).all():
        return bool(t.min() > 0) and kinds <= min(FEWEST_ROWS, len(t) / 2)
    return bool(t.min() > 0) and (kinds <= len(t) / 2 or (len(t) < 200 and float(t.max()) < 20))


def _temperature_label(labels: dict[str, Floats]) -> str | None:
    """Return the key of the column that gives each row's β or temperature, if one does."""
    for role in ("beta", "temperature"):
        if role in labels and (labels[role] > 0).all():
            return role
    is_t = "temperature" not in labels and "time" in labels and _is_a_temperature(labels["time"])
    return "time" if is_t else None


def _betas(table: LogTable, header: Header, label: str | None) -> Floats | None:
    """By row: from a column, or from the remarks between the runs."""
    if label:
        return table.labels[label] if label == "beta" else 1 / table.labels[label]
    named = [each for each in table.breaks if each.beta]
    if not named or not (header.beta or named[0].row == 0):
        return None
    rows = np.arange(len(next(iter(table.measured.values()))))
    betas = np.array([header.beta, *(each.beta for each in named)], float)
    return betas[np.searchsorted([each.row for each in named], rows, side="right")]


def _nearest(kinds: Floats, beta: float | None, rows: int) -> float:
    several = f"The log has {len(kinds):,} temperatures, with β = {_listed(kinds)}"
    if rows < 2 * len(kinds):
        raise InputError(
            f"{several}, and a row for each. To be checked, it needs a row for each sample, "
            "and many at one temperature."
        )
    if beta is None:
        raise InputError(f"{several}. Choose one with --beta or --temperature.")
    nearest = float(kinds[np.abs(np.log(kinds / beta)).argmin()])
    if not same_beta(nearest, beta):
        raise UnfitError(f"{several}, and no row at β = {beta:.6g}.", Offer(beta=nearest))
    return nearest


def _listed(values: Floats | tuple[()]) -> str:
    return ", ".join(f"{v:.6g}" for v in values[:_LISTED]) + (
        ", …" if len(values) > _LISTED else ""
    )


def _with_thousands(steps: Floats) -> Floats:
    """Mend steps that are written "999", "1,000", "1,001", whose marks were read as decimal ones.

    >>> _with_thousands(np.array([800, 900, 1.0, 1.1, 800, 900, 1.0, 1.1])).tolist()[2:5]
    [1000.0, 1100.0, 800.0]
    """
    if len(steps) < 3 or steps.max() >= 1000:
        return steps
    grouped = np.round(1000 * steps)
    stride = np.diff(grouped)
    # The count goes on by the same stride, both into the row and out of it.
    begins = (grouped[1:-1] - steps[:-2] == stride[1:]) & (stride[:-1] < 0) & (stride[1:] > 0)
    mended = steps.copy()
    for first in np.flatnonzero(begins) + 1:
        count = np.append(stride[first:] != stride[first], True).argmax() + 1
        mended[first : first + count] = grouped[first : first + count]
    return mended


def _between_restarts(table: LogTable, rows: Integers) -> list[Integers]:
    """A run ends where the header comes again, or the steps begin again."""
    cuts = np.searchsorted(rows, [each.row for each in table.breaks if not each.beta])
    steps = table.labels.get("step", table.labels.get("time"))
    if steps is not None:
        falls = np.flatnonzero(np.diff(_with_thousands(steps[rows])) < 0) + 1
        if len(falls) == len(rows) - 1:  # the latest comes first
            return [rows[::-1]]
        # A header may also come again on each page of one run, and a count may go round.
        cuts = falls if FEWEST_ROWS * len(falls) < len(rows) else falls[:0]
    return [run for run in np.split(rows, cuts) if len(run)]
