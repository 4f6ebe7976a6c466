import asyncio
import base64
import gc
import json
import math
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from explorer.choices.settings import GraphChoice
from explorer.visitor import shared_work
from explorer.visitor.film import film_of
from explorer.visitor.scene import scene_for
from explorer.visitor.shared_work import SharedAnswer
from kernel import InputError
from kernel.model import Model
from kernel.relaxation import Effort, run_crowd
from tests.oracles import odd_vertices


@pytest.fixture(autouse=True)
def promptly(monkeypatch):
    monkeypatch.setattr(shared_work, "_HESITATION_SECONDS", 0.01)
    monkeypatch.setattr(shared_work, "_NEWS_SECONDS", 0.01)
    monkeypatch.setattr(shared_work, "_SHORT_JOB_SECONDS", 0.001)


def run(coroutine):
    """On a thread, since Playwright may be running a loop on this one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


def endless(log):
    def work(_scene, beta, report):
        log.append(("began", beta))
        while not report("some"):
            time.sleep(0.002)
        log.append(("stopped", beta))
        return "a part"

    return work


def test_thirty_visitors_share_one_piece_of_work_which_goes_with_its_graph():
    calls, woken = [], set()

    def work(_scene, beta, _report):
        calls.append(beta)
        return 2 * beta

    async def visit():
        scene = scene_for(GraphChoice("cycle:17"))
        visitors = [SharedAnswer(work, lambda i=i: woken.add(i)) for i in range(30)]
        waiting = {i for i, each in enumerate(visitors) if not each.at(scene, 0.5).done}
        await until(lambda: woken == waiting)
        assert {each.at(scene, 0.5).value for each in visitors} == {1.0}
        for beta in range(1, 21):
            await until(lambda beta=beta: visitors[0].at(scene, beta).done)
        assert len(shared_work._jobs[scene].by_question) <= shared_work._KEPT + 2
        return weakref.ref(scene)

    scene = run(visit())
    assert calls == [0.5, *range(1, 21)]
    run(until(lambda: gc.collect() is not None and scene() is None))


def test_work_stops_with_its_last_visitor_and_a_part_is_never_served(monkeypatch):
    log = []

    async def visit():
        scene, work = scene_for(GraphChoice("cycle:5")), endless(log)
        first, second = SharedAnswer(work, lambda: None), SharedAnswer(work, lambda: None)
        await until(lambda: first.at(scene, 1).value and second.at(scene, 1).value)
        await until(lambda: second.at(scene, 1).value and first.at(scene, 2).value)
        assert ("stopped", 1) not in log
        await until(lambda: first.at(scene, 2) and second.at(scene, 2) and ("stopped", 1) in log)
        assert not first.at(scene, 1).done
        await until(lambda: first.at(scene, 1) and log.count(("began", 1)) == 2)
        monkeypatch.setattr(shared_work, "_PATIENCE_SECONDS", 0.05)  # and now nobody asks
        await until(lambda: sum(what == "stopped" for what, _ in log) == 3)

    run(visit())


@pytest.mark.parametrize(
    ("error", "said"), [(InputError("Too hot."), "Too hot."), (KeyError(), "log")]
)
def test_a_failure_is_told(error, said):
    def work(*_):
        raise error

    async def visit():
        scene, visitor = scene_for(GraphChoice("cycle:5")), SharedAnswer(work, lambda: None)
        await until(lambda: visitor.at(scene, 1).done)
        return visitor.at(scene, 1).problem

    assert said in run(visit())


@pytest.mark.parametrize("spec", ["path:2", "torus:5", "karate"])
def test_the_wall_shows_states_of_the_worm_with_their_own_ends(spec):
    scene = scene_for(GraphChoice(spec))
    crowd = run_crowd(Model(scene.graph, 0.5), 1, 512, 10**8, 0.0, Effort())
    film = json.loads(film_of(scene, Model(scene.graph, 0.5), crowd))
    wall, strokes = film["wall"], len(scene.layout.strokes)
    assert math.isclose(sum(film["equilibrium"]), 1, abs_tol=0.01)
    starts, ends = np.array(wall["strokes"])[: scene.graph.m].reshape(-1, 2, 2).swapaxes(0, 1)
    for packed, shown in zip(wall["occupied"], wall["ends"], strict=True):
        bits = np.unpackbits(np.frombuffer(base64.b64decode(packed), np.uint8), bitorder="little")
        states = bits[: wall["worms"] * strokes].reshape(-1, strokes)[:, : scene.graph.m] == 1
        for state, points in zip(states, shown, strict=True):
            odd = odd_vertices(scene.graph, state)
            assert len(odd) == len(points) in (0, 2)
            if scene.graph.lattice is None:
                place = dict(zip(scene.graph.edges.T.ravel(), [*starts, *ends], strict=True))
                assert sorted(place[v].tolist() for v in odd) == sorted(points)
    assert states.any()
