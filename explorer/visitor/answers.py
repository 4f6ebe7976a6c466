"""The exact answers for the run on show, which several views draw."""

import threading
from collections.abc import Callable
from functools import cache, lru_cache
from weakref import WeakKeyDictionary

from explorer.choices.settings import OPENING_GRAPH, GraphChoice
from explorer.visitor.background import Answer
from explorer.visitor.scene import Scene, scene_for
from explorer.visitor.shared_crowd import CrowdAnswer
from explorer.visitor.shared_mode import ModeAnswer
from explorer.visitor.snapshot import Snapshot
from kernel.model import Model
from kernel.runs import exact_costs
from kernel.theory import ExactValues, Spectrum, exact_values, find_spectrum, worst_mixing_time

_EFFORT = 0.25


class _Remembered:
    """A class that follows its lecturer asks the same questions thirty times over."""

    def __init__(self) -> None:
        self.values = lru_cache(8)(lambda model, pair: exact_values(model, [pair], _EFFORT))
        self.spectrum = lru_cache(2)(find_spectrum)
        self.worst_start = lru_cache(8)(worst_mixing_time)


# A spectrum takes megabytes, so it goes when its scene's last visitor does.
_remembered: WeakKeyDictionary[Scene, _Remembered] = WeakKeyDictionary()


def _answers_for(scene: Scene) -> _Remembered:
    return _remembered.setdefault(scene, _Remembered())


_opening_lock = threading.Lock()  # or a class that arrives together would work them out twice


@cache
def _opening_values() -> ExactValues:
    """They take over a second, so they outlive every visitor, and no other β displaces them."""
    scene = scene_for(OPENING_GRAPH)
    return exact_values(Model(scene.graph, scene.natural_beta), [scene.default_pair], _EFFORT)


def _values_at(
    graph: GraphChoice, scene: Scene, model: Model, pair: tuple[int, int]
) -> ExactValues:
    if (graph, model.beta, pair) == (OPENING_GRAPH, scene.natural_beta, scene.default_pair):
        with _opening_lock:
            return _opening_values()
    return _answers_for(scene).values(model, pair)


def _mixing_at(scene: Scene, model: Model, delta: float) -> tuple[Spectrum, int | None]:
    found = _answers_for(scene).spectrum(model)
    return found, found.t_mix_from_empty(delta)


class ExactAnswers:
    def __init__(self, wake: Callable[[], object]) -> None:
        self._values = Answer(_values_at, wake)
        self._spectrum = Answer(lambda scene, model: _answers_for(scene).spectrum(model), wake)
        self._costs = {name: Answer(exact_costs, wake) for name in ("bounds", "fpras")}
        self._worst_start = Answer(lambda scene, *at: _answers_for(scene).worst_start(*at), wake)
        self._mixing = Answer(_mixing_at, wake)
        self.crowd = CrowdAnswer(wake).at
        self.slowest_mode = ModeAnswer(wake).at

    def values(self, snapshot: Snapshot) -> ExactValues | None:
        return self._values.at(snapshot.recipe.graph, snapshot.scene, snapshot.model, snapshot.pair)

    def value_of(self, name: str, snapshot: Snapshot) -> float | None:
        """An observable, or the pair's "g"."""
        values = self.values(snapshot)
        return values.g[0] if values and name == "g" else getattr(values, name, None)

    def spectrum(self, snapshot: Snapshot) -> Spectrum | None:
        return self._spectrum.at(snapshot.scene, snapshot.model) if snapshot.bounds else None

    def costs(self, use: str, snapshot: Snapshot, epsilon: float, delta: float) -> dict[str, float]:
        """The bounds' quantities with the exact t_rel; empty until that is known."""
        values, found = self.values(snapshot), self.spectrum(snapshot)
        if values is None or values.chi is None or found is None:
            return {}
        n = snapshot.scene.graph.n
        return self._costs[use].at(found, values.chi, values.g[0], n, epsilon, delta) or {}

    def mixing(self, snapshot: Snapshot, delta: float) -> tuple[Spectrum | None, int | None]:
        """The paper's chain's spectrum and t_mix from empty, whichever chain is on show."""
        return self._mixing.at(snapshot.scene, snapshot.model, delta) or (None, None)

    def worst_mixing_time(self, snapshot: Snapshot, delta: float) -> int | None:
        known = self.spectrum(snapshot) is not None
        return self._worst_start.at(snapshot.scene, snapshot.model, delta) if known else None
