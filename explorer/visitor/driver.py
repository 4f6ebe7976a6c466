"""The loop that drives one visitor's run, and hands its snapshots to the views."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Protocol

from explorer.choices.settings import Recipe, Settings
from explorer.serving.frame_queue import FrameQueue
from explorer.serving.pacing import LOAD, Pace
from explorer.serving.room import ROOM
from explorer.visitor.scene import scene_soon
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel import InputError
from kernel.machine import available_cores

_LONGEST_TICK = 2.5  # after a longer stall, the run resumes rather than leaps
# Bokeh queues updates without end for a slow browser. So only this many frames may be on their
# way, and a browser that answers nothing gets one a second.
_FRAMES_IN_FLIGHT = 4
_UNANSWERED_FRAME_SECONDS = 1.0

# `Pace` limits the load. The spare threads only keep one long slice from holding up the others.
_slices = ThreadPoolExecutor(available_cores() + 2, "slice")
_frames = FrameQueue(max(2, available_cores() // 2))

Job = Callable[[Simulation], object]


class Screen(Protocol):
    """The page, as the driver sees it."""

    @property
    def connected(self) -> bool: ...

    async def draw(self, snapshot: Snapshot, frame: int) -> float:
        """Returns the processor time that it took."""
        ...

    def refuse(self, recipe: Recipe, error: InputError) -> None: ...

    def complain(self, sentence: str) -> None: ...

    def fail(self, error: BaseException, for_good: bool = False) -> None: ...


class _Slice(NamedTuple):
    snapshot: Snapshot | None = None
    plays_on: bool = False
    complaints: tuple[str, ...] = ()
    computed: float = 0.0
    drew: float = 0.0


def _leave_line(ticket: object, _drawing: object) -> None:
    _frames.leave(ticket)


class Driver:
    """Only the loop touches the simulation. Everything else queues a job or asks for a recipe."""

    def __init__(self, settings: Settings, screen: Screen) -> None:
        self.recipe = Recipe()  # the latest that was asked for, and not refused
        self.computing = False
        self._settings, self._screen = settings, screen
        self._simulation: Simulation | None = None
        self._jobs: list[Job] = []
        self._first_jobs: tuple[Job, ...] = ()
        self._stale = self._building = False
        self._frame = self._drawn_frame = 0
        self._pace = Pace()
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

    @property
    def restarting(self) -> bool:
        return self._building or self._rebuild.is_set()

    def start(self) -> None:
        self._tasks = [asyncio.create_task(loop()) for loop in (self._build_loop, self._frame_loop)]
        for task in self._tasks:
            task.add_done_callback(self._ended)

    def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        if self._simulation:
            self._simulation.close()
        self._simulation, self.computing = None, False

    def request(self, recipe: Recipe, *first_jobs: Job) -> None:
        """Start a new run. The current one carries on until it is ready, or if it is refused."""
        self.recipe, self._first_jobs = recipe, first_jobs
        self._jobs.clear()
        self._rebuild.set()

    def acknowledge(self, frame: int | None = None) -> None:
        """The browser has drawn that frame. With None, it has just connected."""
        self._drawn_frame = self._frame if frame is None else frame
        if self._stale:
            self._wake.set()

    def submit(self, job: Job) -> None:
        """An `InputError` from the job is shown to the visitor."""
        self._jobs.append(job)
        self.redraw()

    def redraw(self) -> None:
        self._stale = True
        self._wake.set()

    def redraw_in_turn(self) -> None:
        """For news that a whole room gets at once, which must not all skip the queue."""
        self._stale = True
        if not self.computing:
            self._wake.set()

    def _ended(self, loop: asyncio.Task[None]) -> None:
        if not loop.cancelled() and (error := loop.exception()):
            self.stop()
            self._screen.fail(error, for_good=True)

    async def _build_loop(self) -> None:
        while await self._rebuild.wait():
            self._rebuild.clear()
            self._building = True
            try:
                await self._build(self.recipe, self._first_jobs)
            finally:
                self._building = False
            self.redraw()

    async def _build(self, recipe: Recipe, first_jobs: tuple[Job, ...]) -> None:
        old = self._simulation
        try:
            # Shielded, as other visitors may be waiting for the same graph.
            scene = await asyncio.shield(asyncio.wrap_future(scene_soon(recipe.graph)))
            building = _slices.submit(Simulation, recipe, lambda: self.attended)
            new = await asyncio.wrap_future(building)
        except Exception as error:
            if old and self.recipe is recipe:
                # The controls fill themselves from each new recipe, so a copy puts them back.
                self.recipe = old.recipe = replace(old.recipe)
            if isinstance(error, InputError):
                self._screen.refuse(recipe, error)
            else:
                self._halt(error)
            return
        if old and old.scene is scene:
            new.choose_pair(old.run.pairs[0])
        elif old:
            self._jobs.clear()  # they name vertices of the old graph
        if self.recipe is recipe:
            self._jobs[:0] = first_jobs
        self._simulation = new
        if old:
            old.close()

    async def _frame_loop(self) -> None:
        played_until, last_frame, period = time.monotonic(), 0.0, 0.0
        drawing: asyncio.Task[float] | None = None
        ticket: object = None
        while True:
            simulation, now = self._simulation, time.monotonic()
            self._wake.clear()
            moving = simulation is not None and (self._settings.playing or simulation.hurrying)
            self.computing = moving and self._screen.connected
            wanted = (
                self._frame - self._drawn_frame < _FRAMES_IN_FLIGHT
                or now - last_frame > _UNANSWERED_FRAME_SECONDS
            )
            has_work = moving or self._jobs or (self._stale and wanted)
            if simulation is None or not self._screen.connected or not has_work:
                _frames.leave(ticket)
                await self._sleep(0.5 if moving or self._stale else 60)
                played_until = time.monotonic()
                continue
            # A frame covers the time until the next, as the browser may play it over that time.
            seconds = min(max(now + period - played_until, 0), _LONGEST_TICK)
            played_until = max(played_until, now + period) if moving else now
            done = await self._run_slice(simulation, seconds, wanted)
            drew, drawing = await drawing if drawing else 0.0, None
            if done.snapshot is not None and simulation is self._simulation:
                self._frame, last_frame = self._frame + 1, now
                drawing = asyncio.create_task(self._screen.draw(done.snapshot, self._frame))
                drawing.add_done_callback(partial(_leave_line, ticket))
            else:
                _frames.leave(ticket)
            took = time.monotonic() - now
            period = self._pace.period(ROOM.crowd, done.computed, done.drew + drew, took)
            await self._sleep(period - took)
            if moving and not self._wake.is_set():
                ticket = _frames.join(self._wake.set)
                await self._wake.wait()

    async def _run_slice(self, simulation: Simulation, seconds: float, wanted: bool) -> _Slice:
        jobs, self._stale = self._take_jobs(simulation), not wanted
        playing = self._settings.playing
        simulation.crowd, simulation.share = ROOM.crowd, self._pace.share
        work = _slices.submit(self._work, simulation, jobs, playing, seconds, wanted)
        try:
            done = await asyncio.wrap_future(work)
        except Exception as error:
            self._halt(error)
            return _Slice()
        if playing and not done.plays_on:
            self._settings.playing = False
        for sentence in done.complaints:
            self._screen.complain(sentence)
        self._stale |= simulation.expecting
        return done

    def _take_jobs(self, simulation: Simulation) -> list[Job]:
        """A Step that follows a Reset is meant for the new run, so it waits for that."""
        if self.restarting and self.recipe.graph == simulation.recipe.graph:
            return []
        jobs, self._jobs = self._jobs, []
        return jobs

    def _work(
        self, simulation: Simulation, jobs: list[Job], playing: bool, seconds: float, wanted: bool
    ) -> _Slice:
        """Runs on a worker."""
        settings, budget, began = self._settings, self._pace.slice_seconds, time.thread_time()
        complaints = []
        simulation.collect()
        for job in jobs:
            try:
                job(simulation)
            except InputError as error:
                complaints.append(str(error))
        simulation.colour(settings.colour)
        simulation.leave_out(settings.burn_in)
        simulation.start_in_equilibrium(settings.equilibrium)
        simulation.sample_spins(settings.spins and settings.tab == "watch", playing, budget)
        if playing or simulation.hurrying:
            speed = simulation.tempo.speed(settings)
            playing &= not simulation.play(seconds, speed, settings.ahead, budget)
        resting, computed = not (playing or simulation.hurrying), time.thread_time()
        snapshot = None
        if wanted:
            snapshot = simulation.snapshot(fresh=resting, inspect=settings.tab == "debug")
        drew = time.thread_time() - computed
        return _Slice(snapshot, playing, tuple(complaints), computed - began, drew)

    async def _sleep(self, seconds: float) -> None:
        """A click cuts it short."""
        due = time.monotonic() + max(seconds, 0)
        try:
            async with asyncio.timeout(max(seconds, 0)):
                await self._wake.wait()
        except TimeoutError:
            LOAD.note(time.monotonic() - due)

    def _halt(self, error: Exception) -> None:
        self._settings.playing, self._stale = False, False
        if self._simulation:
            self._simulation.stop_hurrying()
        if isinstance(error, InputError):
            self._screen.complain(str(error))
        else:
            self._screen.fail(error)
