"""The search for the slowest mode, shared by the visitors who have the same run on show."""

import threading
from collections.abc import Callable
from functools import partial
from typing import NamedTuple
from weakref import WeakValueDictionary

from explorer.visitor.background import Answer
from explorer.visitor.scene import Scene
from explorer.visitor.snapshot import Snapshot
from kernel.relaxation import ModeSearch, SlowestMode

_BUDGET = 2**31  # enough for the critical 64×64 torus


class ModeSoFar(NamedTuple):
    mode: SlowestMode = SlowestMode()
    done: bool = False
    slices: int = 0


class _Shared:
    def __init__(self, scene: Scene, beta: float, seed: int) -> None:
        self.so_far = ModeSoFar()
        self._begin = partial(ModeSearch, scene.graph, beta, seed, _BUDGET)
        self._search: ModeSearch | None = None
        self._lock = threading.Lock()

    def go_past(self, slices: int) -> None:
        """Take one more slice, unless another visitor has had it taken."""
        with self._lock:
            if self.so_far.slices == slices:
                search = self._search or self._begin()
                search.advance()
                self._search = None if search.done else search
                self.so_far = ModeSoFar(search.mode, search.done, slices + 1)


_searches: WeakValueDictionary[tuple[Scene, float, int], _Shared] = WeakValueDictionary()


class ModeAnswer:
    """Each question buys one more slice, so a search rests while nobody is looking at it."""

    def __init__(self, wake: Callable[[], object]) -> None:
        self._slice = Answer(_Shared.go_past, wake)
        self._shared: _Shared | None = None  # kept alive from here

    def at(self, snapshot: Snapshot) -> ModeSoFar:
        """That of the paper's chain on this graph, whichever chain is on show."""
        key = snapshot.scene, snapshot.beta, snapshot.recipe.seed
        shared = self._shared = _searches.get(key) or _searches.setdefault(key, _Shared(*key))
        if not (so_far := shared.so_far).done:
            self._slice.at(shared, so_far.slices)
        return so_far
