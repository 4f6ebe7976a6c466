import json
import math
import re
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice
from explorer.exports.animation import MAX_STEPS, animation_page, record
from explorer.visitor.scene import scene_for
from kernel import InputError
from kernel.debugger.playback import TraceTimeline
from kernel.debugger.timeline import ChainTimeline
from kernel.model import Model, load_model
from kernel.runs.run import Run


def chain_on(spec):
    scene = scene_for(GraphChoice(spec))
    return scene, ChainTimeline(Run(load_model(scene.graph, scene.natural_beta), seed=1).walk())


def page_of(spec="petersen", steps=100, title="A title", speed=40):
    return animation_page(record(*chain_on(spec), steps), title=title, pair=(0, 1), speed=speed)


def header_of(page):
    return json.loads(re.search(r'type="application/json">(.*?)</script>', page)[1])


def tags_of(page):
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, attributes))
    parser.feed(page)
    return tags


@pytest.mark.parametrize("steps", [0, -1, MAX_STEPS + 1, 2.5, math.nan, None, "10", True])
def test_a_bad_number_of_steps_is_refused_before_the_chain_moves(steps):
    scene, timeline = chain_on("petersen")
    with pytest.raises(InputError, match="whole number of steps from 1 to 1,000,000"):
        record(scene, timeline, steps)
    assert timeline.step == 0


@pytest.mark.parametrize("speed", [0, -1, -math.inf, math.nan])
def test_a_bad_speed_is_refused(speed):
    with pytest.raises(InputError, match="speed must be above 0"):
        page_of(speed=speed)


def test_a_graph_that_is_not_drawn_is_refused():
    scene, timeline = chain_on("petersen")
    with pytest.raises(InputError, match="too large to draw"):
        record(replace(scene, layout=None), timeline, 10)


def test_a_stretch_stops_where_its_trace_ends_and_cannot_start_there():
    scene, _ = chain_on("petersen")
    trace = TraceTimeline(Model(scene.graph, 0.5), np.array([3, 9]), np.array([0, 0]))
    trace.seek(4)
    stretch = record(scene, trace, 100)
    assert (stretch.first, stretch.steps, stretch.occupied.sum()) == (4, 5, 1)
    with pytest.raises(InputError, match="trace ends here, at step 9"):
        record(scene, trace, 100)


@pytest.mark.parametrize("steps", [1, 333, 123_456])
def test_at_full_speed_a_stretch_lasts_about_twenty_seconds(steps):
    speed = header_of(page_of(steps=steps, speed=math.inf))["speed"]
    assert steps / speed == pytest.approx(20, rel=0.05)


def test_the_file_states_its_version_and_is_the_same_every_time():
    assert header_of(page_of())["version"] == 1
    assert page_of() == page_of()


@pytest.mark.parametrize(
    ("spec", "steps", "size"), [("torus:16", 2000, 40_000), ("torus:128", MAX_STEPS, 2_000_000)]
)
def test_the_file_is_small(spec, steps, size):
    assert len(page_of(spec, steps).encode()) < size


def test_a_title_adds_no_markup_and_can_always_be_saved():
    page = page_of(title='</title></h1><script>alert(1)</script><!-- {{ 1 / 0 }} "\udc80')
    assert tags_of(page.encode().decode()) == tags_of(page_of())
