"""What a view does with clicks that come before its next frame, or that change the pair."""

from collections import defaultdict
from unittest.mock import MagicMock

import pytest

from explorer.choices.settings import GraphChoice, Recipe, Settings
from explorer.choices.sketch import Sketch
from explorer.views.compare.race import RaceView
from explorer.views.view import Context
from explorer.views.watch.editor import EditorView
from explorer.visitor.graph_store import GraphStore
from explorer.visitor.simulation import Simulation


class Visit:
    """A view of a real run, which is drawn only when the test says so."""

    def __init__(self, view, spec, **settings):
        self.shown, self.controls, page = defaultdict(dict), {}, MagicMock()
        page.set = lambda name, **properties: self.shown[name].update(properties)
        page.on = self.controls.__setitem__
        self.driver, self.notice = MagicMock(request=self.request), MagicMock()
        self.request(Recipe(GraphChoice(spec), 0.4, seed=3))
        answers = MagicMock(value_of=lambda *_: None)
        parts = self.driver, self.notice, answers, MagicMock(), GraphStore(pytest.fail)
        self.view = view(Context(page, Settings(**settings), *parts))
        self.draw()

    def request(self, recipe, *jobs):
        self.driver.recipe, self.simulation = recipe, Simulation(recipe)
        for job in jobs:
            job(self.simulation)

    def draw(self):
        self.view.update(self.simulation.snapshot(fresh=True))

    @property
    def pair(self):
        return tuple(map(self.simulation.scene.graph.label, self.simulation.run.pairs[0]))


@pytest.mark.parametrize("frames_between", [True, False])
@pytest.mark.parametrize("removed", [["9"], ["4"], ["9", "4"], ["9", "0", "1"], ["2"]])
def test_an_edit_moves_only_the_end_that_it_removes_and_undo_puts_it_back(removed, frames_between):
    visit = Visit(EditorView, "triangular:4", editing=True)
    visit.simulation.name_pair(("9", "4"))
    visit.draw()
    scene, pairs = visit.simulation.scene, []
    sketch = Sketch.of(scene.graph, scene.layout.points)
    visit.controls["edit-tool"]("remove")
    for name in removed:
        pairs.append(visit.pair)
        visit.controls["editor-plot"](sketch.points[int(name)])
        assert [a != b for a, b in zip(pairs[-1], visit.pair, strict=True)] == [
            end == name for end in pairs[-1]
        ]
        assert len(set(visit.pair)) == 2
        assert (f"'{name}' has gone" in visit.shown["edit-status"]["text"]) == (name in pairs[-1])
        if frames_between:
            visit.draw()
    for pair in reversed(pairs):
        visit.controls["edit-undo"](None)
        assert visit.pair == pair
        if frames_between:
            visit.draw()


def test_undo_keeps_an_end_that_was_chosen_since():
    visit = Visit(EditorView, "complete:4", editing=True)
    visit.simulation.name_pair(("0", "1"))
    visit.draw()
    scene = visit.simulation.scene
    visit.controls["edit-tool"]("remove")
    visit.controls["editor-plot"](Sketch.of(scene.graph, scene.layout.points).points[0])
    visit.simulation.name_pair(("2", "3"))
    visit.draw()
    visit.controls["edit-undo"](None)
    assert visit.pair == ("0", "3")


def test_the_editor_itself_says_that_a_graph_is_too_large_until_the_first_edit():
    visit = Visit(EditorView, "torus:40", editing=True)
    assert "too large to edit" in visit.shown["edit-status"]["text"]
    visit.notice.warn.assert_not_called()
    visit.controls["editor-plot"]((1, 1))
    assert "too large" not in visit.shown["edit-status"]["text"]


@pytest.mark.parametrize("presses", [1, 2])
def test_a_race_that_is_started_before_the_next_frame_runs_what_was_chosen(monkeypatch, presses):
    task = MagicMock(busy=False, progress=None, problem=None)
    monkeypatch.setattr(Context, "task", lambda _: task)
    visit = Visit(RaceView, "petersen", sampler=("worm",))
    visit.controls["enter-wolff"](True)
    for _ in range(presses):
        visit.controls["race-start"](None)
    visit.draw()
    visit.draw()
    assert task.method_calls[-1][0] == ("start" if presses == 1 else "forget")
    assert not visit.shown["lane-wolff"]["hidden"]
