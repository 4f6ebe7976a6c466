"""The `worm` commands that repeat what the page shows."""

import shlex

from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.visitor.shared_crowd import crowd_size
from explorer.visitor.shared_work import SEED
from explorer.visitor.snapshot import Snapshot

GRAPH_FILE = "graph.graphml"


def estimate(snapshot: Snapshot, burn_in: int | None) -> str:
    steps = snapshot.statistics.result.steps
    algorithm = snapshot.recipe.algorithm
    sampler = _option("--algorithm", None if algorithm == Recipe.algorithm else algorithm)
    words = [*_run(snapshot), *sampler, "--steps", steps, *_pair(snapshot)]
    return line("estimate", *words, *_option("--burn-in", burn_in))


def trace(snapshot: Snapshot) -> str:
    steps = snapshot.picture.step
    fault = _option("--fault", snapshot.recipe.fault)
    return line("trace", *_run(snapshot), "--steps", steps, *fault, "--output", "run.csv")


def check(snapshot: Snapshot, file_name: str) -> str:
    path = f"./{file_name}" if file_name.startswith("-") else file_name
    return line("check", path, "--graph", *_model(snapshot))


def check_chain(snapshot: Snapshot) -> str:
    """Empty for a function from a notebook, which no command can name."""
    chain = snapshot.recipe.chain
    if chain is None or chain.file is None:
        return ""
    return f"{check(snapshot, chain.program.title)} --seed {snapshot.recipe.seed}"


def bounds(snapshot: Snapshot, settings: Settings) -> str:
    choices = "--epsilon", settings.epsilon, "--delta", settings.delta
    return line("bounds", *_model(snapshot), *choices, "--k", settings.k_for(snapshot.distance))


def mixing(snapshot: Snapshot, settings: Settings) -> str:
    chains, steps = crowd_size(snapshot.scene)
    crowd = "--chains", chains, "--steps", steps, "--seed", SEED
    return line("mixing", *_model(snapshot), "--delta", settings.delta, *crowd)


def fpras(snapshot: Snapshot, settings: Settings) -> str:
    failure = ("--eta", settings.eta) if settings.eta else ("--delta", settings.delta)
    pair = _pair(snapshot) if settings.fpras_of == "g" else []
    return line("fpras", *_run(snapshot), "--epsilon", settings.epsilon, *failure, *pair)


def exact(snapshot: Snapshot, *flags: str, graph: GraphChoice | None = None) -> str:
    return line(
        "exact", *_graph(graph or snapshot.recipe.graph), "--beta", snapshot.model.beta, *flags
    )


def race(snapshot: Snapshot, settings: Settings) -> str:
    """A line for each sampler."""
    return "\n".join(
        line("estimate", *_run(snapshot), "--algorithm", name, "--rel-error", 0.01)
        for name in settings.sampler
    )


def line(*words: object) -> str:
    return shlex.join(["worm", *map(str, words)])


def _graph(choice: GraphChoice) -> list[object]:
    if not isinstance(choice.source, str):
        return [GRAPH_FILE]
    largest = ["--largest-component"] if choice.largest_component else []
    return [choice.source, *_option("--graph-seed", choice.seed or None), *largest]


def _model(snapshot: Snapshot) -> list[object]:
    return [*_graph(snapshot.recipe.graph), "--beta", snapshot.model.beta]


def _run(snapshot: Snapshot) -> list[object]:
    return [*_model(snapshot), "--seed", snapshot.recipe.seed]


def _pair(snapshot: Snapshot) -> list[object]:
    return ["--pair", *map(snapshot.scene.graph.label, snapshot.pair)]


def _option(name: str, value: object) -> list[object]:
    return [] if value is None else [name, value]
