"""Break the chain on purpose, by name or in secret, and watch χ settle on a wrong value."""

import secrets
from dataclasses import replace

from explorer.choices.settings import GraphChoice, Recipe
from explorer.views.drawing.running import RunningPlot, show_readout
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer
from explorer.visitor.snapshot import Snapshot
from kernel.chains import ALL_FAULTS
from kernel.debugger import GROUNDS, bugs_of, bugs_to_plant
from kernel.theory import ExactValues

_IRREGULAR, _REGULAR = "lollipop:4,3", "torus:4"
_SHOWN_BETA = 0.5
_NO_GUESS = "?"
_CHECK = "Check the guess"
_SEEDS = 10**4
_INVITATION = "Choose a mistake, or have one planted in the sampler on show and hunt for it."
_SECRET = "One rule is wrong. Does detailed balance fail, and where? Is every step averaged?"
_MOVED = "The graph was changed to one on which any bug shows."


class FaultView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver, self._answers = context.page, context.driver, context.answers
        self._settings = context.settings
        self._changed = Changes()
        self._running = RunningPlot(context, "fault-chi")
        self._plantable = Answer(bugs_to_plant, self._driver.redraw)
        self._planting = False
        self._guess = _NO_GUESS
        self._news, self._hint = "", _SECRET  # of the hunt
        self._hunted: tuple[str | None, int] | None = None  # the fault and seed that those are of
        context.on("fault", self._choose)
        context.on("fault-graph", self._try_another_graph)
        context.on("fault-hunt", self._press)

    @property
    def _secret(self) -> bool:
        return bool(self._driver.recipe.fault and self._settings.mystery)

    def update(self, snapshot: Snapshot) -> None:
        statistics, exact = snapshot.statistics, self._answers.values(snapshot)
        if self._planting and snapshot.recipe is self._driver.recipe and exact:
            self._plant(snapshot, exact)
        self._show_choice(self._driver.recipe)
        chi = exact.chi if exact else None
        if self._changed("statistics", statistics, chi):
            show_readout(self._page, "fault-chi", statistics.chi, chi)
            self._running.show(statistics.chi_history, statistics.result, chi)
            share = statistics.averaged_share
            averaged = "" if share is None else f"{100 * share:.3g}% of steps averaged"
            self._page.set("fault-averaged", text=averaged)

    def _show_choice(self, recipe: Recipe) -> None:
        page, secret = self._page, self._secret
        if self._hunted != (recipe.fault, recipe.seed):
            self._begin(recipe)
        page.set("fault", value=self._guess if secret else recipe.fault or "")
        page.set("fault-none", hidden=secret, disabled=secret)
        page.set("fault-unguessed", hidden=not secret, disabled=not secret)
        for algorithm in GROUNDS:
            ruled_out = secret and algorithm != recipe.algorithm
            page.set(f"faults-of-{algorithm}", hidden=ruled_out, disabled=ruled_out)
        page.set("fault-hunt", text=self._offer(), value=self._offer())
        page.set("fault-graph", text="On a torus" if self._is_irregular() else "On a lollipop")
        why = self._hint if secret else _INVITATION
        if recipe.fault and not secret:
            fault = ALL_FAULTS[recipe.fault]
            why = f"{fault.why} {fault.sign if self._news else fault.on_a_lattice}"
        page.set("fault-news", text=self._news)
        page.set("fault-why", text=why)

    def _offer(self) -> str:
        if self._secret:
            return "Reveal" if self._guess == _NO_GUESS else _CHECK
        return "Planting…" if self._planting else "Plant a random bug"

    def _begin(self, recipe: Recipe, news: str = "") -> None:
        self._hunted, self._guess = (recipe.fault, recipe.seed), _NO_GUESS
        self._news, self._hint = news, _SECRET

    def _choose(self, name: str) -> None:
        if self._secret:
            self._guess = name if name in ALL_FAULTS else _NO_GUESS
            self._driver.redraw()
        else:
            self._run(self._driver.recipe, name if name in ALL_FAULTS else None, secret=False)

    def _press(self, offer: object) -> None:
        """A second press may be on its way before the button has changed, and must not reveal."""
        if offer == _CHECK and self._offer() != _CHECK:
            return
        fault, guess = self._driver.recipe.fault, self._guess
        if not (fault and self._secret):
            self._planting = True
        elif guess in (fault, _NO_GUESS):
            self._news = f"{'Right' if guess == fault else 'It was'}: {ALL_FAULTS[fault].title}."
            self._settings.mystery = False
        else:
            self._news, self._hint = "No.", f"That one shows like this: {ALL_FAULTS[guess].sign}"
        self._guess = _NO_GUESS
        self._driver.redraw()

    def _plant(self, snapshot: Snapshot, exact: ExactValues) -> None:
        """It waits, over some frames, to hear which bugs show on the model."""
        recipe = snapshot.recipe
        algorithm = recipe.algorithm
        if algorithm not in GROUNDS:
            algorithm = Recipe.algorithm if snapshot.picture.spins is None else "glauber"
        bugs = self._plantable.at(snapshot.model, algorithm, exact.chi)
        if bugs is None and not self._plantable.problem:
            return
        if not bugs:
            spec, beta = GROUNDS[algorithm]
            recipe = replace(recipe, graph=GraphChoice(spec), beta=beta)
        fault = secrets.choice([bug for bug in bugs or bugs_of(algorithm) if bug != recipe.fault])
        # A new seed gives the bug a new alias in the address, and the hunt a new first move.
        self._run(replace(recipe, seed=secrets.randbelow(_SEEDS)), fault, secret=True)
        self._begin(self._driver.recipe, "" if bugs else _MOVED)

    def _run(self, recipe: Recipe, fault: str | None, secret: bool) -> None:
        algorithm = ALL_FAULTS[fault].algorithm if fault else recipe.algorithm
        if algorithm != recipe.algorithm:  # these count the old sampler's steps
            self._settings.param.update(speed=None, burn_in=None)
        self._planting = False
        self._settings.param.update(playing=True, mystery=secret)
        self._driver.request(replace(recipe, fault=fault, algorithm=algorithm))

    def _is_irregular(self) -> bool:
        return self._driver.recipe.graph == GraphChoice(_IRREGULAR)

    def _try_another_graph(self, _value: object) -> None:
        self._settings.playing = True
        self._news = "" if self._news == _MOVED else self._news
        graph = GraphChoice(_REGULAR if self._is_irregular() else _IRREGULAR)
        self._driver.request(replace(self._driver.recipe, graph=graph, beta=_SHOWN_BETA))
