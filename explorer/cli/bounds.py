"""``worm bounds``."""

from collections.abc import Sequence

from explorer.cli.output import describe, print_json, print_table, say, warn
from explorer.text import notation
from kernel import InputError
from kernel.chains import steps_per_second
from kernel.graphs import Graph, distances_from, pair_indices
from kernel.model import load_model
from kernel.text import beta_in_words
from kernel.theory import find_bounds


def run(
    graph: Graph,
    beta: float | str,
    epsilon: float,
    delta: float,
    k: int | None,
    pairs: Sequence[tuple[str, str]],
    as_json: bool,
) -> None:
    if k is None:
        apart = (int(distances_from(graph, u)[v]) for u, v in pair_indices(graph, pairs))
        k = max(apart, default=1)
    elif pairs:
        raise InputError("Give either --k or --pair, not both.")
    found = find_bounds(graph, beta, epsilon, delta, k)
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    model = load_model(graph, beta)
    speed = steps_per_second(model)
    say(f"{describe(graph)}; {beta_in_words(model.beta)}, ε = {epsilon:g}, δ = {delta:g}, k = {k}")
    rows = [("", "", "steps", f"at {notation.count(speed)} steps/s")]
    for name, label in notation.BOUND_NAMES.items():
        steps = getattr(found, name)
        rows.append((name, label, notation.count(steps), notation.duration(steps, speed)))
    print_table(rows)
