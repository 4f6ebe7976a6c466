"""What every view is given, and what it offers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Protocol

from explorer.browser.bridge import Bridge
from explorer.browser.downloads import Sender
from explorer.browser.plots import Blueprint, Plot
from explorer.choices.settings import GraphChoice, Settings
from explorer.views.notice import Notice
from explorer.visitor.answers import ExactAnswers
from explorer.visitor.background import Task
from explorer.visitor.driver import Driver
from explorer.visitor.graph_store import GraphStore, OwnGraph
from explorer.visitor.kept import KeptRunSlot
from explorer.visitor.links import GRAPH_PARTS, read_link
from explorer.visitor.simulation import Simulation
from explorer.visitor.snapshot import Snapshot


@dataclass(frozen=True)
class Context:
    page: Bridge
    settings: Settings
    driver: Driver
    notice: Notice
    answers: ExactAnswers
    sender: Sender
    store: GraphStore
    kept: KeptRunSlot = field(default_factory=KeptRunSlot)
    plots: dict[str, Plot] = field(default_factory=dict)
    # By the name of a panel whose view alone knows what it last ran. Empty if it ran nothing.
    commands: dict[str, Callable[[], str]] = field(default_factory=dict)
    # Called once the browser's Back or Forward has set up the page.
    after_travel: list[Callable[[], object]] = field(default_factory=list)

    def plot(self, place: str, blueprint: Blueprint | None = None) -> Plot:
        """Put a figure where the template has `plot(place, …)`. A tap on it is a control, too."""
        self.plots[place] = Plot(self.page, f"{place}-plot", blueprint)
        return self.plots[place]

    def open(
        self, query: Mapping[str, str], carry_on: bool = False, graph: GraphChoice | None = None
    ) -> None:
        """Set up the whole page as a link says. A run that already fits may `carry_on`.

        A `graph` takes the place of the link's.
        """
        link = read_link({k: v for k, v in query.items() if not (graph and k in GRAPH_PARTS)})
        if graph:
            link = replace(link, recipe=replace(link.recipe, graph=graph))
        if offered := self.driver.recipe.chain:  # a lesson does not take it off the menu
            link = replace(link, recipe=replace(link.recipe, chain=offered))
        self.notice.warn(*link.problems)
        self.settings.param.update(**link.settings, editing=False)
        jobs = (
            partial(Simulation.name_pair, names=link.pair),
            lambda simulation: simulation.replay(
                link.step, link.estimates, link.lag, link.counted_from
            ),
        )
        if carry_on and link.recipe == self.driver.recipe and not self.driver.restarting:
            for job in jobs:
                self.driver.submit(job)
        else:
            self.driver.request(link.recipe, *jobs)

    def resume(self, own: OwnGraph) -> None:
        """Open an unfinished drawing in the editor, and close the editor for anything else."""
        if own.unfinished:
            self.store.to_edit = own
            self.settings.param.update(editing=True, tab="watch")
            self.driver.redraw()
        else:
            self.settings.editing = False

    def download(self, name: str, write: Callable[[Simulation], str]) -> None:
        """`write` runs on a worker, and the file goes out with the next frame."""
        self.driver.submit(lambda simulation: self.sender.offer(name, write(simulation)))

    def task(self) -> Task[Any]:
        return Task(self.driver)

    def on(self, name: str, handler: Callable[[Any], object]) -> None:
        """Handle a control. Using one dismisses the last complaint."""

        def handle(value: Any) -> None:
            self.notice.clear()
            handler(value)

        self.page.on(name, handle)


class View(Protocol):
    def update(self, snapshot: Snapshot) -> None: ...


class Changes:
    """Tells a view whether the things that a part of it shows are new since it last asked."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[object, ...]] = {}

    def __call__(self, part: str, *things: object) -> bool:
        changed = self._seen.get(part) != things
        self._seen[part] = things
        return changed
