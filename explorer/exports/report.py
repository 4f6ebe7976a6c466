"""A run's results as JSON, and the command that repeats it. docs/page.md describes both."""

import json
from importlib.metadata import PackageNotFoundError, version

from explorer.exports import commands
from explorer.visitor.snapshot import Snapshot

FORMAT = "ising-worm-explorer results 1"
GRAPH_FILE = commands.GRAPH_FILE


def command(snapshot: Snapshot, burn_in: int | None) -> str:
    """`worm estimate` takes no faults, so a broken chain is repeated as a trace."""
    if snapshot.origin.file:
        return commands.check(snapshot, snapshot.origin.file)
    if snapshot.origin.yours:
        return commands.check_chain(snapshot)
    broken = snapshot.recipe.fault
    return commands.trace(snapshot) if broken else commands.estimate(snapshot, burn_in)


def results_text(snapshot: Snapshot, settings: dict[str, str], burn_in: int | None) -> str:
    """What ``worm estimate --json`` prints, after what is needed to repeat it."""
    heading = {
        "format": FORMAT,
        "version": _version(),
        "command": command(snapshot, burn_in),
        "graph_name": snapshot.scene.graph.name,
        "fault": snapshot.recipe.fault,
        "source": snapshot.origin.estimates or "our chains",
        "pair_distance": snapshot.distance,
        "pair_since": snapshot.statistics.pair_since,
        "settings": settings,
    }
    if snapshot.recipe.fault and not snapshot.origin.file:
        if settings.get("mystery") == "1":
            heading |= {"command": None, "fault": "secret"}
        elif not snapshot.bounds:  # a trace holds only a worm
            heading["command"] = None
    unknown = dict.fromkeys(("fault", "seed") if snapshot.origin.file else ())
    return json.dumps(heading | snapshot.statistics.result.to_dict() | unknown, indent=2) + "\n"


def _version() -> str | None:
    try:
        return version("ising-worm-explorer")
    except PackageNotFoundError:
        return None
