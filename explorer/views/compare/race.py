"""A race between samplers: each one's own picture, and its error against seconds."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from bokeh.plotting import figure

from explorer.browser.plots import Blueprint
from explorer.choices.settings import YOURS, GraphChoice
from explorer.exports.tables import stacked
from explorer.serving.own_chains import last_saved
from explorer.text import notation
from explorer.views.compare.race_errors import curves, errors_figure, show_errors
from explorer.views.drawing.canvas import Canvas
from explorer.views.drawing.drawing import Drawing
from explorer.views.view import Changes, Context
from explorer.visitor.background import Task
from explorer.visitor.own_track import ChainProcess
from explorer.visitor.scene import Scene
from explorer.visitor.snapshot import Snapshot
from kernel import InputError
from kernel.chains import SAMPLERS, relaxation_bound
from kernel.debugger import Feed, FeedLane
from kernel.runs import Race, Standing

_COURSES = {"critical": ("torus:64", None), "cold": ("barbell:8,4", 1.0)}
_SECONDS_EACH = 10
_FRAME_SECONDS = 0.25
_MAX_STROKED_CELLS = 600
_PICTURE_PIXELS = 230


@Blueprint
def _lane() -> figure:
    return Canvas(_PICTURE_PIXELS).figure


class RaceView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver, self._answers = context.page, context.driver, context.answers
        self._settings = context.settings
        self._changed = Changes()
        self._task: Task[None] = context.task()
        self._snapshot: Snapshot | None = None
        self._start_on: GraphChoice | None = None  # a race starts once that graph is on show
        self._shown: list[Standing] | None = None
        self._history: dict[str, list[tuple[float, float]]] = {}
        self._chain = self._driver.recipe.chain
        self._supply: ChainProcess | None = None
        self._titles = {YOURS: self._chain.title} if self._chain else {}
        self._titles |= {name: name for name in SAMPLERS}
        self._drawings = {
            name: Drawing(context.plot(f"race-{name}", _lane), _PICTURE_PIXELS)
            for name in self._titles
        }
        self._errors = context.plot("race-errors", errors_figure)
        self._errors.table = lambda: stacked("sampler", curves(self._history))
        for name in self._titles:
            context.on(f"enter-{name}", partial(self._enter, name))
        context.on("race-start", self._start_or_stop)
        context.on("race-course", self._choose_course)

    def update(self, snapshot: Snapshot) -> None:
        page, task, scene = self._page, self._task, snapshot.scene
        self._snapshot = snapshot
        saved = last_saved(self._chain.file) if self._chain and YOURS in self._entered else None
        course = scene, snapshot.model.beta, snapshot.recipe.seed
        if self._changed("course", *course, self._entered, saved):
            task.forget()
            self._clear(scene)
            page.set(
                "race-course-name", text=f"{scene.graph.name} at β = {snapshot.model.beta:.4g}"
            )
            bound = notation.count(relaxation_bound(scene.graph))
            page.set(
                "race-bound", text=f"Jerrum and Sinclair's own bound is t_rel ≤ {bound} steps."
            )
        if self._start_on and snapshot.recipe == self._driver.recipe:
            wanted, self._start_on = self._start_on, None
            if wanted == snapshot.recipe.graph:  # else it was refused, or another was chosen
                self._start(snapshot)
        exact = self._answers.value_of("chi", snapshot)
        estimates = (standing.chi.estimate for standing in task.progress or ())
        finest = min(estimates, key=lambda each: each.stderr or np.inf, default=None)
        page.set("race-exact", text=notation.exact(exact, finest))
        page.set("race-start", text="Stop the race" if self._under_way else "Start the race")
        waiting = "Getting ready; a sampler's first race compiles it." if task.busy else ""
        page.set("race-status", text=task.problem or ("" if task.progress else waiting))
        if task.progress and task.progress is not self._shown:
            self._shown = task.progress
            for standing in task.progress:
                self._show(standing, exact)
            show_errors(self._errors, self._history, self._titles)
        if self._chain:
            page.set("race-yours-note", hidden=YOURS not in self._entered)
            page.set("race-yours-trouble", text=_trouble(self._supply))

    @property
    def _under_way(self) -> bool:
        return self._task.busy or self._start_on is not None

    @property
    def _entered(self) -> tuple[str, ...]:
        yours = (YOURS,) if self._chain and self._settings.race_yours else ()
        return *yours, *self._settings.sampler

    def _clear(self, scene: Scene) -> None:
        self._history, self._supply = {name: [] for name in self._titles}, None
        lattice = scene.graph.lattice
        as_image = bool(lattice and len(lattice.sides) == 2 and lattice.cells > _MAX_STROKED_CELLS)
        for name, drawing in self._drawings.items():
            entered = name in self._entered
            drawing.show_graph(scene.graph, scene.layout if entered else None, as_image)
            drawing.show_state(np.zeros(scene.graph.m, bool), None)
            self._page.set(f"enter-{name}", value=entered)
            for part in ("lane", "result", "race-key"):
                self._page.set(f"{part}-{name}", hidden=not entered)
            for column in range(5):
                self._page.set(f"result-{name}-{column}", text="")
        self._page.set("race-packed", hidden="multispin-cluster" not in self._settings.sampler)
        self._page.set("race-bound", hidden="jerrum-sinclair" not in self._settings.sampler)
        show_errors(self._errors, self._history, self._titles)

    def _show(self, standing: Standing, exact: float | None) -> None:
        name, look, chi = standing.name, standing.look, standing.chi.estimate
        verdict = str(standing.chi.verdict.kind)
        drawing, scene = self._drawings[name], self._snapshot.scene if self._snapshot else None
        if scene and scene.layout:
            empty = np.zeros(scene.graph.m, bool)
            drawing.show_state(
                empty if look.occupied is None else look.occupied, (look.ends or ())[:50]
            )
            drawing.show_spins(look.spins)
        if standing.relative_error:
            self._history[name].append((standing.seconds, standing.relative_error))
        step, goal = standing.seconds_per_step, standing.seconds_to(0.01)
        time_to_goal = notation.duration(goal) if goal and standing.chi.settled else "not yet"
        if standing.chi.misses(exact):
            time_to_goal, verdict = "–", "≠ exact"
        cells = (
            str(chi),
            "" if standing.tau_int is None else notation.count(standing.tau_int),
            "" if step is None else _brief_time(step),
            time_to_goal,
            verdict,
        )
        for column, text in enumerate(cells):
            self._page.set(f"result-{name}-{column}", text=text)

    def _enter(self, name: str, entered: bool) -> None:
        if name == YOURS:
            self._settings.race_yours = bool(entered)
            return
        chosen = set(self._settings.sampler) - {name} | ({name} if entered else set())
        self._settings.sampler = tuple(each for each in SAMPLERS if each in chosen)

    def _choose_course(self, name: str) -> None:
        spec, beta = _COURSES.get(name, _COURSES["critical"])
        self._start_on = GraphChoice(spec)
        self._driver.request(replace(self._driver.recipe, graph=self._start_on, beta=beta))

    def _start_or_stop(self, _value: object) -> None:
        if self._under_way:
            self._start_on = None
            self._task.stop()
        elif not self._entered:
            raise InputError("Tick at least one sampler to race.")
        else:
            self._start_on = self._driver.recipe.graph
        self._driver.redraw()

    def _start(self, snapshot: Snapshot) -> None:
        names, model = self._settings.sampler, snapshot.model
        seed, supply = snapshot.recipe.seed, None
        self._clear(snapshot.scene)
        if self._chain and YOURS in self._entered:
            supply = ChainProcess(self._chain, Feed(model, seed), lambda: self._driver.attended)
        self._supply = supply

        def run(report: Callable[[list[Standing]], bool]) -> None:
            guests = {YOURS: FeedLane(supply.feed, YOURS)} if supply else {}
            race = Race(model, seed, names, guests)
            try:
                while not report(race.standings()) and race.seconds < _SECONDS_EACH:
                    if supply:
                        supply.connect(spare=True)
                    race.advance(_FRAME_SECONDS, _SECONDS_EACH)
            finally:
                if supply:
                    supply.feed.end()

        if self._entered:
            self._task.start(run)


def _brief_time(seconds: float) -> str:
    """
    >>> _brief_time(1.2e-6), _brief_time(8.9e-5)
    ('1,200 ns', '89 µs')
    """
    scale, unit = (1e9, "ns") if seconds < 1e-5 else (1e6, "µs")
    return f"{notation.count(scale * seconds)} {unit}"


def _trouble(supply: ChainProcess | None) -> str:
    if supply is None:
        return ""
    status = supply.status()
    if status.failure:
        return f"Your chain has left the race. {status.failure}"
    return "Your chain is waiting for room to run." if status.queued else ""
