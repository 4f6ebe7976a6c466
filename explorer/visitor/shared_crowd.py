"""A crowd of the paper's chains, shared by the visitors who have the same graph and β on show."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.visitor.film import film_of
from explorer.visitor.scene import Scene
from explorer.visitor.shared_work import SEED, STEPS, SharedAnswer
from explorer.visitor.snapshot import Snapshot
from kernel import TooLargeError
from kernel.model import Model
from kernel.relaxation import ColdStart, Effort, check_memory, run_crowd, usual_chains
from kernel.runs import Progress

_MEMORY = 2**26
_MOST_EDGES_IN_REACH = 2**16


class CrowdSoFar(NamedTuple):
    crowd: ColdStart | None = None
    film: str = ""
    share: float | None = None  # of the work, once that can be foreseen
    problem: str | None = None


def crowd_size(scene: Scene) -> tuple[int, int]:
    """Its chains, and their steps in all. Where it can give only floors, it gives them soon."""
    steps = STEPS if scene.graph.m <= _MOST_EDGES_IN_REACH else STEPS // 8
    return usual_chains(scene.graph, memory=_MEMORY), steps


def _run(scene: Scene, model: Model, report: Callable[[CrowdSoFar], bool]) -> CrowdSoFar:
    """It runs until the distance is lost in noise, so that one crowd serves for every δ."""

    def progress(at: Progress) -> bool:
        return report(CrowdSoFar(share=at.done / at.total if at.total else None))

    graph, effort = scene.graph, Effort(progress=progress)
    chains, steps = crowd_size(scene)
    try:
        check_memory(graph, chains, _MEMORY)
    except TooLargeError:
        raise TooLargeError(
            "This graph is too large for a crowd here. The command worm mixing has more room."
        ) from None
    crowd = run_crowd(model, SEED, chains, steps, 0.0, effort)
    return CrowdSoFar(crowd, "" if effort.stopped else film_of(scene, model, crowd))


class CrowdAnswer:
    def __init__(self, wake: Callable[[], object]) -> None:
        self._shared = SharedAnswer(_run, wake)

    def at(self, snapshot: Snapshot) -> CrowdSoFar:
        """That of the paper's chain on this graph, whichever chain is on show."""
        so_far, _, problem = self._shared.at(snapshot.scene, snapshot.model)
        return so_far or CrowdSoFar(problem=problem)
