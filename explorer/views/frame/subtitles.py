"""What an exported plot is of. Away from the page, it has nothing else to say so."""

from typing import NamedTuple

from explorer.choices.settings import Settings
from explorer.text import notation
from explorer.views.drawing.captions import describe_state
from explorer.views.proof.subject import EXAMPLE, subject_of
from explorer.views.watch.bounds import describe_k
from explorer.views.watch.estimates import describe_kept
from explorer.views.watch.quantities import QUANTITIES
from explorer.visitor.kept import KeptRun
from explorer.visitor.snapshot import Snapshot
from kernel import TooLargeError
from kernel.runs import Judged
from kernel.theory import ExactValues


class Subtitle(NamedTuple):
    lines: list[str]
    source: str = ""  # whose numbers they are, if a trace or a fault makes that a question


def subtitle(
    place: str, snapshot: Snapshot, settings: Settings, exact: ExactValues | None
) -> Subtitle:
    if place in ("graph", "debug-graph", "editor"):
        return _of_picture(snapshot, on_watch=place == "graph")
    if place in ("excursions", "edge-count"):
        steps = snapshot.inspection.profile.steps if snapshot.inspection else 0
        facts = (
            f"One chain, {'up to' if place == 'edge-count' else 'from its start to'} step {steps:,}"
        )
        return Subtitle([snapshot.origin.title, facts], snapshot.origin.picture)
    if place in (*QUANTITIES, "fault-chi", "g-by-distance", "rho", "bounds"):
        steps = snapshot.statistics.result.steps
        run = f"{snapshot.origin.title}; {notation.steps(steps)}"
        facts = _estimated(place, snapshot, settings, exact)
        return Subtitle([run, facts], _source(place, snapshot))
    if place.startswith("rungs"):
        name = snapshot.scene.graph.name if proof_is_of_the_run(snapshot, settings) else EXAMPLE
        beta = f"β = {snapshot.model.beta:.6g}"
        return Subtitle([f"{name} at {beta}" if place == "rungs" else f"{name}; marked: {beta}"])
    if place.startswith("race-"):
        key = "Blue edges are occupied, or bonds of a cluster. Orange is spin up."
        race = f"A race on {notation.model_title(snapshot.model)}"
        return Subtitle([race] if place == "race-errors" else [race, key])
    return Subtitle([])


def kept_lines(place: str, kept: KeptRun) -> list[str]:
    if place in QUANTITIES:
        return [f"Kept run: {kept.title}; {describe_kept(kept, place)}"]
    doubt = "" if kept.statistics.result.reliable else "; provisional"
    return [f"Kept run: {kept.title}{doubt}"] if place in ("g-by-distance", "rho") else []


def proof_is_of_the_run(snapshot: Snapshot, settings: Settings) -> bool:
    """The Proof tab falls back on its example when the run's graph is too large."""
    try:
        return settings.proof_graph == "run" and subject_of(snapshot.scene) is not None
    except TooLargeError:
        return False


def _of_picture(snapshot: Snapshot, on_watch: bool) -> Subtitle:
    picture, source = snapshot.picture, snapshot.origin.picture
    if on_watch and snapshot.spins:
        facts = f"Spins drawn from the closed state at step {snapshot.spins.step:,}; orange is up"
        return Subtitle([snapshot.origin.title, facts], snapshot.origin.estimates)
    facts = f"Step {picture.step:,}. {describe_state(snapshot.scene.graph, picture)}"
    return Subtitle([snapshot.origin.title, facts], source)


def _source(place: str, snapshot: Snapshot) -> str:
    tag = snapshot.origin.estimates
    return f"observed: {tag}" if tag and place in ("bounds", "rho") else tag


def _estimated(
    place: str, snapshot: Snapshot, settings: Settings, exact: ExactValues | None
) -> str:
    statistics = snapshot.statistics
    u, v = map(snapshot.scene.graph.label, snapshot.pair)
    if place == "g":
        since = f"; counted from step {statistics.pair_since:,}" if statistics.pair_since else ""
        return _reading(f"g({u}, {v})", statistics.g, exact.g[0] if exact else None) + since
    if place == "bounds":
        k = describe_k(settings.k_for(snapshot.distance), snapshot.distance)
        return f"ε = {settings.epsilon:g}, δ = {settings.delta:g}, u = {u}, v = {v}; {k}"
    if (name := place.removeprefix("fault-")) in QUANTITIES:
        return _reading(
            QUANTITIES[name].symbol, statistics.judged[name], getattr(exact, name, None)
        )
    return "" if statistics.result.reliable else f"Provisional: {statistics.result.verdict}"


def _reading(symbol: str, judged: Judged, exact: float | None) -> str:
    estimate, verdict = judged
    value = f"{symbol} {notation.readout(estimate)} ({verdict})"
    return "; ".join(filter(None, (value, notation.exact(exact, estimate))))
