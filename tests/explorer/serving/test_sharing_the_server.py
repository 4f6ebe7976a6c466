import asyncio
import threading
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import pytest

from explorer.serving import pacing
from explorer.serving.frame_queue import FrameQueue
from explorer.serving.pacing import FRAME_SECONDS, Load, Pace
from explorer.serving.task_queue import TaskQueue


@pytest.fixture(autouse=True)
def two_idle_cores(monkeypatch):
    monkeypatch.setattr(pacing, "_CORES", 1)
    monkeypatch.setattr(pacing, "LOAD", Load())


def share_of_a_core(crowd, drawing, least_computing=0.0):
    """Of a visitor at full speed, once its pace has settled."""
    visitor = Pace()
    for _ in range(100):
        computing = max(visitor.slice_seconds, least_computing)
        period = visitor.period(crowd, computing, drawing, computing + drawing)
    return (computing + drawing) / period, period


def test_a_lone_visitor_gets_every_frame_and_most_of_a_core():
    share, period = share_of_a_core(1, drawing=0.003)
    assert period == pytest.approx(FRAME_SECONDS)
    assert 0.8 < share < 1


@pytest.mark.parametrize("crowd", [2, 10, 30])
@pytest.mark.parametrize(("drawing", "least_computing"), [(0.003, 0), (0.025, 0), (0.003, 0.02)])
def test_nobody_in_a_crowd_takes_over_their_share(crowd, drawing, least_computing):
    share, _ = share_of_a_core(crowd, drawing, least_computing)
    assert 0.4 < crowd * share < 1


def test_strain_grows_while_the_loop_is_late_and_then_fades(monkeypatch):
    clock = iter(range(1000))
    monkeypatch.setattr(pacing.time, "monotonic", lambda: next(clock))
    load = Load()
    load.note(0.1)
    assert load.strain > 2
    for _ in range(10):
        load.note(0.0)
    assert load.strain == 1


def test_tasks_take_turns_and_never_overlap():
    turns, order, all_waiting = TaskQueue(1), [], threading.Barrier(4)

    def work(name):
        all_waiting.wait()
        with turns.taken():
            while len(turns._queue) < 4 and not order:
                threading.Event().wait(0.001)
            for _ in range(20):
                order.append(name)
                threading.Event().wait(0.0005)
                order.append(name)
                turns.give_way()

    threads = [threading.Thread(target=work, args=(name,)) for name in "abcd"]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert order[::2] == order[1::2]
    assert all(a != b for a, b in pairwise(order[::2]))
    assert set(Counter(order[:80]).values()) == {20}


def test_frames_are_admitted_in_order_and_one_that_overstays_blocks_nobody():
    async def queue_up():
        line, admitted, last = FrameQueue(2), [], asyncio.Event()
        tickets = {name: line.join(partial(admitted.append, name)) for name in "abcd"}
        line.join(last.set)
        assert admitted == ["a", "b"]
        line.leave(tickets["c"])  # woken by a click
        line.leave(tickets["a"])
        assert (admitted, last.is_set()) == (["a", "b", "d"], False)
        await asyncio.wait_for(last.wait(), 30)

    with ThreadPoolExecutor(1) as thread:  # the browser tests leave a loop running on this one
        thread.submit(asyncio.run, queue_up()).result()
