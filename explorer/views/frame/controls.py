"""The graph, β or T, the seed, and the transport: play, step, reset, skip and speed."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

from explorer.choices.as_text import beta_and_temperature, read_beta, read_temperature
from explorer.choices.remedies import REMEDIES, Remedy
from explorer.choices.settings import SLOWEST_SPEED, GraphChoice
from explorer.text import notation
from explorer.views.view import Changes, Context
from explorer.visitor.driver import Job
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot
from kernel.graphs import FAMILIES, Graph, split_spec
from kernel.text import real_number, seed_or_fresh

# Both sliders run from 0 to 100.
_CRITICAL_POSITION = 40
_SPEED_DECADES = 7.5


class Controls:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._notice, self._store, self._resume = context.notice, context.store, context.resume
        self._changed = Changes()
        self._graph: Graph | None = None
        self._beta_per_position = 0.01
        self._followed_beta: float | None = None
        self._family = "torus"
        self._hurrying = False
        context.on("family", self._choose_family)
        context.on("size", lambda size: self._choose_graph(f"{self._family}:{size}"))
        context.on("graph-seed", self._choose_graph_seed)
        context.on("beta", lambda text: self._restart(beta=read_beta(text)))
        context.on("temperature", lambda text: self._restart(beta=read_temperature(text)))
        context.on("beta-slider", self._slide_beta)
        context.on("beta-critical", lambda _: self._restart(beta=None))
        context.on("seed", lambda text: self._restart(seed=seed_or_fresh(text)))
        context.on("u", partial(self._type_vertex, 0))
        context.on("v", partial(self._type_vertex, 1))
        context.on("play", lambda _: self._play(not (self._settings.playing or self._hurrying)))
        context.on("edit", self._edit)
        context.on("step", self._step)
        context.on("back", self._back)
        context.on("reset", lambda _: self._restart())
        context.on("skip", lambda _: self._driver.submit(Simulation.skip))
        context.on("speed", self._slide_speed)

    def update(self, snapshot: Snapshot) -> None:
        page, settings = self._page, self._settings
        self._hurrying = snapshot.hurrying
        page.set("play", text="Pause" if settings.playing or snapshot.hurrying else "Play")
        speed = snapshot.tempo.speed(settings)
        page.set("speed", aria_valuetext=_speed_in_words(speed))
        if self._changed("speed", speed):
            page.set("speed", value=_position_of(speed))
        page.set("speed-text", text=_speed_in_words(speed))
        page.set("skip", title=f"By {snapshot.tempo.leap:,} steps")
        page.set("building", hidden=snapshot.recipe == self._driver.recipe)
        self._graph = graph = snapshot.scene.graph
        if self._changed("pair", graph, snapshot.pair):
            for name, vertex in zip("uv", snapshot.pair, strict=True):
                page.set(name, value=graph.label(vertex))
        if self._changed("scene", snapshot.scene):
            self._warn_of(graph)
        current = snapshot.recipe is self._driver.recipe
        if current and self._changed("recipe", id(snapshot.recipe), snapshot.recipe):
            self._show_graph(snapshot)
            self._show_beta(snapshot)
            page.set("seed", value=str(snapshot.recipe.seed))
        self._list_own_graphs()

    def _warn_of(self, graph: Graph) -> None:
        self._notice.warn(*graph.warnings)
        for warning in graph.warnings:
            if remedy := REMEDIES.get(type(warning)):
                self._notice.offer(remedy.label, partial(self._apply, remedy))

    def _apply(self, remedy: Remedy) -> None:
        self._driver.request(remedy.applied_to(self._driver.recipe))

    def _list_own_graphs(self) -> None:
        graphs = self._store.graphs.values()
        entries = [(own.key, own.name + " (unfinished)" * own.unfinished) for own in graphs]
        self._page.set("own-graphs", graphs={"entries": entries, "chosen": self._family})
        self._page.set("own-graphs", data_unfinished=any(own.unfinished for own in graphs))

    def _show_graph(self, snapshot: Snapshot) -> None:
        size = snapshot.scene.graph.size
        if own := self._store.keep(snapshot.recipe.graph, snapshot.scene.graph.name):
            self._show_family(own.key, "")
        else:
            self._show_family(*split_spec(str(snapshot.recipe.graph.source)))
        self._page.set("graph-seed", value=str(snapshot.recipe.graph.seed))
        self._page.set(
            "graph-facts", text=str(size).replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
        )

    def _show_family(self, family: str, size: str) -> None:
        self._family = family
        self._page.set("family", value=family)
        known = FAMILIES.get(family)
        self._page.set("size", value=size, disabled=not (known and known.example))
        self._page.set("size-help", text=known.meaning if known else "")
        self._page.set("graph-seed-field", hidden=family not in ("regular", "erdos-renyi"))

    def _show_beta(self, snapshot: Snapshot) -> None:
        scene, beta, critical = snapshot.scene, snapshot.model.beta, snapshot.scene.critical
        self._beta_per_position = scene.natural_beta / _CRITICAL_POSITION
        if snapshot.recipe.beta is None:
            self._followed_beta = beta  # an edit of the graph fixes it, though nobody typed it
        text, temperature = beta_and_temperature(beta, typed=beta != self._followed_beta)
        self._page.set("temperature", value=temperature)
        self._page.set("beta", value=text)
        self._page.set(
            "beta-slider", value=min(beta / self._beta_per_position, 100), aria_valuetext=text
        )
        if critical is None:
            self._page.set("beta-critical", text="no critical point", title="", disabled=True)
            return
        label = f"critical{' (rough)' * critical.estimated} {critical.beta:.4g}"
        self._page.set("beta-critical", text=label, title=critical.caveat or "", disabled=False)
        # On a lattice, people expect the true value.
        if critical.caveat and scene.graph.lattice and snapshot.recipe.beta is None:
            self._notice.warn(critical.caveat)

    def _restart(self, *first_jobs: Job, **changes: Any) -> None:
        self._driver.request(replace(self._driver.recipe, **changes), *first_jobs)
        self._page.set("building", hidden=False)

    def _choose_family(self, family: str) -> None:
        if family in FAMILIES:
            self._show_family(family, FAMILIES[family].example)
            self._choose_graph(f"{family}:{FAMILIES[family].example}")
        elif own := self._store.graphs.get(family):
            if own.choice:
                self._show_family(own.key, "")
                name_pair = partial(Simulation.name_pair, names=own.pair or (None, None))
                self._restart(name_pair, graph=own.choice)
            else:  # it has never run, and the menu names the graph that does
                self._page.set("family", value=self._family)
            self._resume(own)

    def _choose_graph(self, spec: str) -> None:
        self._restart(graph=GraphChoice(spec.rstrip(":"), self._driver.recipe.graph.seed))

    def _choose_graph_seed(self, text: str) -> None:
        seed = seed_or_fresh(text, "The graph seed")
        self._restart(graph=replace(self._driver.recipe.graph, seed=seed))

    def _slide_speed(self, position: str) -> None:
        self._settings.speed = _speed_at(real_number(position, "The speed"))
        self._changed("speed", self._settings.speed)  # the slider is there already

    def _slide_beta(self, text: str) -> None:
        position = real_number(text, "β")
        beta = read_beta(f"{position * self._beta_per_position:.3g}")
        self._restart(beta=None if position == _CRITICAL_POSITION else beta)

    def _type_vertex(self, end: int, text: str) -> None:
        if self._graph is not None:
            vertex = self._graph.index(text)
            self._driver.submit(lambda simulation: simulation.choose_end(end, vertex))

    def _play(self, playing: bool) -> None:
        self._settings.playing, self._hurrying = playing, False
        self._page.set("play", text="Pause" if playing else "Play")
        if not playing:
            self._driver.submit(Simulation.stop_hurrying)

    def _edit(self, _value: object) -> None:
        settings = self._settings
        settings.param.update(editing=settings.tab != "watch" or not settings.editing, tab="watch")

    def _back(self, _value: object) -> None:
        self._play(False)
        self._driver.submit(Simulation.back)

    def _step(self, _value: object) -> None:
        self._play(False)
        self._driver.submit(Simulation.step)


def _speed_at(position: float) -> float:
    if position >= 100:
        return math.inf
    return float(f"{SLOWEST_SPEED * 10 ** (max(position, 0) / 100 * _SPEED_DECADES):.2g}")


def _position_of(speed: float) -> float:
    return min(100.0, 100 * math.log10(speed / SLOWEST_SPEED) / _SPEED_DECADES)


def _speed_in_words(speed: float) -> str:
    if math.isinf(speed):
        return "as fast as it goes"
    return f"a step every {1 / speed:.2g} s" if speed <= 1 else f"{notation.count(speed)} steps/s"
