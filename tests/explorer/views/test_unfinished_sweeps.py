"""A stopped sweep draws every point that it counts, and its exports say that it is unfinished."""

import asyncio
import csv
import io
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import MagicMock

import pytest

from explorer.browser.session import FAILED
from explorer.choices.settings import Recipe, Settings
from explorer.views.compare import sweep
from explorer.views.compare.critical import panel, work
from explorer.views.frame.exports import ExportView
from explorer.views.view import Context
from explorer.visitor.shared_work import SoFar

STOP_AT = 4


class Visit:
    """A view and the Export dialog, on a page that only notes what it is told."""

    def __init__(self, view, **settings):
        self.shown, self.controls, page = defaultdict(dict), {}, MagicMock()
        page.set = lambda name, **properties: self.shown[name].update(properties)
        page.on = self.controls.__setitem__
        driver = MagicMock(recipe=Recipe(), submit=lambda job: job(None))
        self.context = Context(page, Settings(**settings), driver, *(MagicMock() for _ in range(4)))
        self.view = view(self.context)
        ExportView(self.context)

    async def until(self, name, start):
        deadline = time.monotonic() + 300
        while not self.shown[name].get("text", "").startswith(start):
            assert time.monotonic() < deadline, self.shown[name]
            await asyncio.sleep(0.02)
            self.view.update(MagicMock())
        return self.shown[name]["text"]

    def exported(self, place):
        self.controls["export-csv"](place)
        rows = list(csv.DictReader(io.StringIO(self.context.sender.offer.call_args.args[1])))
        return rows, self.context.plots[place].subtitle[0]


def on_a_loop(story):
    async def told():
        FAILED.set(pytest.fail)
        return await story()

    with ThreadPoolExecutor(1) as thread:  # the browser tests leave a loop running on this one
        return thread.submit(asyncio.run, told()).result()


def test_a_stopped_critical_point_draws_and_exports_the_points_that_it_counts(monkeypatch):
    def stopped_early(_self, request):
        return SoFar(work.measure(None, request, lambda so_far: len(so_far.sweep.rows) >= STOP_AT))

    monkeypatch.setattr(work, "_ANALYSIS_SECONDS", 1e9)  # so only the first point gets drawn
    monkeypatch.setattr(work.SharedSweep, "at", stopped_early)

    async def story():
        form = {"critical_sizes": "4 6", "critical_count": "3", "critical_error": "5"}
        visit = Visit(panel.CriticalView, compare_panel="critical", **form)
        assert await visit.until("critical-status", "1 ") == "1 of 6 points"
        visit.controls["critical-stop"](None)
        return await visit.until("critical-status", "Stopped"), *visit.exported("curves")

    status, rows, subtitle = on_a_loop(story)
    assert status == "Stopped: 4 of 6 points"
    assert sum(row["kind"] in ("measured", "provisional") for row in rows) == STOP_AT
    assert {row["source"] for row in rows} == {"an unfinished sweep, with 4 of 6 points"}
    assert subtitle.endswith("with 4 of 6 points")


def test_a_stopped_sweep_says_so_in_its_exports(monkeypatch):
    def stopped_early(plan, progress, run=sweep.run_sweep, **options):
        return run(plan, progress=lambda so_far: len(so_far.rows) >= STOP_AT, **options)

    monkeypatch.setattr(sweep, "run_sweep", stopped_early)

    async def story():
        visit = Visit(sweep.SweepView, sweep_sizes="4 6", sweep_count="3", sweep_error="5")
        visit.controls["sweep-start"](None)
        return await visit.until("sweep-status", "Stopped"), *visit.exported("sweep-left")

    status, rows, subtitle = on_a_loop(story)
    assert status == "Stopped: 4 of 6 points, seed 1."
    assert [row["source"] for row in rows] == ["an unfinished sweep, with 4 of 6 points"] * STOP_AT
    assert subtitle.endswith("with 4 of 6 points")
