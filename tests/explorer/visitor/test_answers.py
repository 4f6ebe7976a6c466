import gc
from concurrent.futures import ThreadPoolExecutor
from weakref import WeakKeyDictionary

from explorer.choices.settings import OPENING_GRAPH
from explorer.visitor import answers
from explorer.visitor.scene import scene_for
from kernel.model import Model


def test_the_opening_pages_exact_values_are_worked_out_once(monkeypatch):
    asked = []
    monkeypatch.setattr(answers, "exact_values", lambda at, *_: asked.append(at.beta) or at.beta)
    monkeypatch.setattr(answers, "_remembered", WeakKeyDictionary())

    def visit(beta=None):
        scene = scene_for(OPENING_GRAPH)
        model = Model(scene.graph, beta or scene.natural_beta)
        return answers._values_at(OPENING_GRAPH, scene, model, scene.default_pair)

    answers._opening_values.cache_clear()
    try:
        with ThreadPoolExecutor(4) as room:
            [critical] = set(room.map(visit, [None] * 30))
        others = [beta / 100 for beta in range(1, 20)]
        assert list(map(visit, others)) == others
        gc.collect()
        assert visit() == critical
    finally:
        answers._opening_values.cache_clear()
    assert asked == [critical, *others]
