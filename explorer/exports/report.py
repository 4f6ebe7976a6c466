"""A run's results as JSON, and the command that repeats it. docs/page.md describes both."""

import json
from importlib.metadata import PackageNotFoundError, version

from explorer.exports import commands
from explorer.visitor import whose
from explorer.visitor.snapshot import Snapshot

FORMAT = "ising-worm-explorer results 1"
GRAPH_FILE = commands.GRAPH_FILE


def command(snapshot: Snapshot, burn_in: int | None) -> str:
    """`worm estimate` takes no faults, so a broken chain is repeated as a trace."""
    broken = snapshot.recipe.fault
    return commands.trace(snapshot) if broken else commands.estimate(snapshot, burn_in)


def results_text(snapshot: Snapshot, settings: dict[str, str], burn_in: int | None) -> str:
    """What ``worm estimate --json`` prints, after what is needed to repeat it."""
    recipe = snapshot.recipe
    heading = {
        "format": FORMAT,
        "version": _version(),
        "command": command(snapshot, burn_in),
        "graph_name": snapshot.scene.graph.name,
        "fault": recipe.fault,
        "source": whose.estimates(snapshot) or "our chains",
        "pair_distance": snapshot.distance,
        "pair_since": snapshot.statistics.pair_since,
        "settings": settings,
    }
    return json.dumps(heading | snapshot.statistics.result.to_dict(), indent=2) + "\n"


def _version() -> str | None:
    try:
        return version("ising-worm-explorer")
    except PackageNotFoundError:
        return None
