import math

import numpy as np
import pytest

from explorer.choices.settings import Settings
from tests.explorer.teaching.lessons.harness import checks, doubled


@checks("7-mixing-time", 1)
def test_the_crowd_is_still_far(page, show):
    step, curve = int(show.parts["crowd-step"]), show.crowd().curve
    assert step == 2 * show.graph.m
    assert show.crowd().chains >= 2000
    yield from ("thousands", f"{step} steps, twice")
    yield f"about {round(np.interp(step, curve.steps, curve.distance), 1):.0%}"


@checks("7-mixing-time", 2)
def test_the_distance_falls_through_delta(page, show):
    assert page.t_mix() <= int(page.parts["crowd-step"])
    yield f"about {round(page.t_mix(), -2):,}"


@checks("7-mixing-time", 3)
def test_each_halving_costs_the_same(page, show):
    assert float(show.parts["delta"]) == Settings.delta / 2
    assert show.t_mix() <= int(show.parts["crowd-step"])
    gain = show.t_mix() - page.t_mix()
    assert gain == pytest.approx(page.t_rel() * math.log(2), rel=0.25)
    yield from (rf"$\delta = {Settings.delta}$", "halve", "double")
    yield f"about {round(gain, -2)} steps"


@checks("7-mixing-time", 4)
def test_the_summary_hides_little(page, show):
    yield f"{show.exact(spectrum=True).t_mix_from_empty} steps"
    yield f"about {round(show.t_mix(), -1)}"


@checks("7-mixing-time", 5)
def test_the_floor_and_the_ceiling_grow(page, show):
    yield from (f"about {round(page.t_mix(), -2)} steps", doubled(page, show))
    yield f"About {show.t_mix() / page.t_mix():.0f} times"
    yield f"$10^{{{math.floor(math.log10(show.bounds().t_mix_from_empty))}}}$"
