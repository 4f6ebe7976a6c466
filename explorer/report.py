"""A run's results as JSON, and the command that repeats it. docs/page.md describes both."""

import json
import shlex
from importlib.metadata import PackageNotFoundError, version

from explorer.snapshot import Snapshot

FORMAT = "ising-worm-explorer results 1"
GRAPH_FILE = "graph.graphml"


def command(snapshot: Snapshot, burn_in: int | None) -> str:
    """`worm estimate` takes no faults, so a broken chain is repeated as a trace."""
    recipe, graph = snapshot.recipe, snapshot.scene.graph
    words: list[object] = [GRAPH_FILE]
    if isinstance(recipe.graph.source, str):
        words = [recipe.graph.source]
        words += ["--graph-seed", recipe.graph.seed] if recipe.graph.seed else []
        words += ["--largest-component"] if recipe.graph.largest_component else []
    words += ["--beta", snapshot.beta, "--seed", recipe.seed]
    if recipe.fault:
        steps = snapshot.picture.step
        words = ["trace", *words, "--steps", steps, "--fault", recipe.fault, "--output", "run.csv"]
    else:
        words = ["estimate", *words, "--steps", snapshot.statistics.result.steps]
        words += ["--pair", *map(graph.label, snapshot.pair)]
        words += [] if burn_in is None else ["--burn-in", burn_in]
    return shlex.join(["worm", *map(str, words)])


def results_text(snapshot: Snapshot, settings: dict[str, str], burn_in: int | None) -> str:
    """What ``worm estimate --json`` prints, after what is needed to repeat it."""
    recipe = snapshot.recipe
    heading = {
        "format": FORMAT,
        "version": _version(),
        "command": command(snapshot, burn_in),
        "graph_name": snapshot.scene.graph.name,
        "fault": recipe.fault,
        "settings": settings,
    }
    return json.dumps(heading | snapshot.statistics.result.to_dict(), indent=2) + "\n"


def _version() -> str | None:
    try:
        return version("ising-worm-explorer")
    except PackageNotFoundError:
        return None
