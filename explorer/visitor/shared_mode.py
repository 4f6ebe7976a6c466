"""The search for the slowest mode, shared by the visitors who have the same graph and β on show."""

from collections.abc import Callable
from typing import NamedTuple

from explorer.visitor.scene import Scene
from explorer.visitor.shared_work import SEED, STEPS, SharedAnswer
from explorer.visitor.snapshot import Snapshot
from kernel.model import Model
from kernel.relaxation import ModeSearch, SlowestMode

_NOTHING_YET = SlowestMode()


class ModeSoFar(NamedTuple):
    mode: SlowestMode = _NOTHING_YET
    done: bool = False


def _search(_scene: Scene, model: Model, report: Callable[[SlowestMode], bool]) -> SlowestMode:
    search = ModeSearch(model, SEED, STEPS)
    while not (search.done or report(search.mode)):
        search.advance()
    return search.mode


class ModeAnswer:
    def __init__(self, wake: Callable[[], object]) -> None:
        self._shared = SharedAnswer(_search, wake)

    def at(self, snapshot: Snapshot) -> ModeSoFar:
        """That of the paper's chain on this graph, whichever chain is on show."""
        mode, done, problem = self._shared.at(snapshot.scene, snapshot.model)
        return ModeSoFar(SlowestMode(doubt=problem) if problem else mode or _NOTHING_YET, done)
