"""The loop that drives one visitor's run, and hands its snapshots to the views."""

import asyncio
import contextlib
import logging
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

from explorer.settings import Recipe, Settings
from explorer.simulation import Simulation
from explorer.snapshot import Snapshot
from kernel import InputError
from kernel.run import available_cores

FRAME_SECONDS = 1 / 30
_SHORTEST_SLICE = 0.008
_LONGEST_TICK = 0.25  # after a longer stall, the run resumes rather than leaps
# Bokeh queues updates without end for a slow browser. So only this many frames may be on their
# way, and a browser that answers nothing gets one a second.
_FRAMES_IN_FLIGHT = 3
_UNANSWERED_FRAME_SECONDS = 1.0

# Each visitor has one short slice at a time in this queue, so all take turns. A core is left
# for the server itself.
_slices = ThreadPoolExecutor(max(1, available_cores() - 1), "slice")
_builds = ThreadPoolExecutor(2, "build")
_log = logging.getLogger(__name__)

Job = Callable[[Simulation], object]


class Screen(Protocol):
    """The page, as the driver sees it."""

    @property
    def connected(self) -> bool: ...

    async def draw(self, snapshot: Snapshot, frame: int) -> None: ...

    def refuse(self, recipe: Recipe, error: InputError) -> None: ...

    def report_failure(self) -> None: ...


class Driver:
    """Only the loop touches the simulation. Everything else queues a job or asks for a recipe."""

    def __init__(self, settings: Settings, screen: Screen, recipe: Recipe) -> None:
        self.recipe = recipe  # the latest that was asked for, and not refused
        self.drawn_frame = self._frame = 0
        self._settings, self._screen = settings, screen
        self._simulation: Simulation | None = None
        self._jobs: list[Job] = []
        self._stale = self._building = False
        self._slice_seconds = _SHORTEST_SLICE
        self._rebuild = asyncio.Event()
        self._wake = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        settings.param.watch(lambda *_: self.redraw(), list(settings.param))

    @property
    def running(self) -> bool:
        return self._simulation is not None

    @property
    def attended(self) -> bool:
        return self.running and self._screen.connected

    def start(self) -> None:
        self._rebuild.set()
        self._tasks = [asyncio.create_task(loop()) for loop in (self._build_loop, self._frame_loop)]

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        self._simulation = None

    def request(self, recipe: Recipe) -> None:
        """Start a new run. The current one carries on until it is ready, or if it is refused."""
        self.recipe = recipe
        self._jobs.clear()
        self._rebuild.set()

    def resume_drawing(self) -> None:
        """The browser has just connected, and missed whatever was sent before."""
        self.drawn_frame = self._frame
        self.redraw()

    def submit(self, job: Job) -> None:
        self._jobs.append(job)
        self.redraw()

    def redraw(self) -> None:
        self._stale = True
        self._wake.set()

    async def _build_loop(self) -> None:
        while await self._rebuild.wait():
            self._rebuild.clear()
            recipe, old, self._building = self.recipe, self._simulation, True
            try:
                new = await asyncio.wrap_future(_builds.submit(Simulation, recipe))
            except Exception as error:
                if old and self.recipe is recipe:
                    self.recipe = old.recipe
                self._explain(recipe, error)
                continue
            finally:
                self._building = False
            if old and old.scene is new.scene:
                new.choose_pair(old.run.pairs[0])
            else:
                self._jobs.clear()  # they name vertices of the old graph
            self._simulation = new
            del old, new
            self.redraw()

    async def _frame_loop(self) -> None:
        last_tick, last_frame, drawing = time.monotonic(), 0.0, None
        while True:
            simulation, now = self._simulation, time.monotonic()
            seconds, last_tick = min(now - last_tick, _LONGEST_TICK), now
            self._wake.clear()
            moving = simulation is not None and (self._settings.playing or simulation.hurrying)
            if simulation is None or not self._screen.connected or not (moving or self._stale):
                await self._sleep(0.05 if moving or self._stale else 60)
                last_tick = time.monotonic()
                continue
            wanted = (
                self._stale
                or self._frame - self.drawn_frame < _FRAMES_IN_FLIGHT
                or now - last_frame > _UNANSWERED_FRAME_SECONDS
            )
            jobs, self._stale = self._take_jobs(simulation), False
            playing = self._settings.playing
            try:
                work = _slices.submit(self._work, simulation, jobs, playing, seconds, wanted)
                snapshot, goes_on = await asyncio.wrap_future(work)
                if playing and not goes_on:
                    self._settings.playing = False
                if drawing is not None:
                    await drawing
            except Exception as error:
                self._settings.playing, self._stale, snapshot = False, False, None
                self._explain(simulation.recipe, error)
            drawing = None
            if snapshot is not None and simulation is self._simulation:
                self._frame, last_frame = self._frame + 1, now
                drawing = asyncio.create_task(self._screen.draw(snapshot, self._frame))
            spare = now + FRAME_SECONDS - time.monotonic()
            # Computing gives way to drawing when the machine is busy.
            longer = self._slice_seconds + spare / 4
            self._slice_seconds = min(max(longer, _SHORTEST_SLICE), 0.8 * FRAME_SECONDS)
            await self._sleep(spare)

    def _take_jobs(self, simulation: Simulation) -> list[Job]:
        """A Step that follows a Reset is meant for the new run, so it waits for that."""
        if (
            self._building or self._rebuild.is_set()
        ) and self.recipe.graph == simulation.recipe.graph:
            return []
        jobs, self._jobs = self._jobs, []
        return jobs

    def _work(
        self, simulation: Simulation, jobs: list[Job], playing: bool, seconds: float, wanted: bool
    ) -> tuple[Snapshot | None, bool]:
        """Runs on a worker. Also returns whether to go on playing."""
        settings = self._settings
        for job in jobs:
            job(simulation)
        simulation.colour(settings.colour)
        if simulation.sample_spins(settings.spins, playing, self._slice_seconds):
            self._stale = True  # so that the search goes on while paused
        simulation.leave_out(settings.burn_in)
        if playing or simulation.hurrying:
            playing &= not simulation.play(
                seconds, settings.speed, settings.ahead, self._slice_seconds
            )
        resting = not (playing or simulation.hurrying)
        if not (wanted or resting):
            return None, playing
        return simulation.snapshot(fresh=resting, inspect=settings.tab == "debug"), playing

    async def _sleep(self, seconds: float) -> None:
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(max(seconds, 0)):
                await self._wake.wait()

    def _explain(self, recipe: Recipe, error: Exception) -> None:
        if isinstance(error, InputError):
            self._screen.refuse(recipe, error)
        else:
            _log.error("The run failed: %s", recipe, exc_info=error)
            self._screen.report_failure()
