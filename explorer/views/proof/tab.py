"""Chooses the tab's graph, and updates whichever part is open."""

from dataclasses import replace

from explorer.background import Answer
from explorer.settings import GraphChoice
from explorer.snapshot import Snapshot
from explorer.views.proof.floors import FloorsPart
from explorer.views.proof.ladder import LadderPart
from explorer.views.proof.paths import PathsPart
from explorer.views.proof.states import StatesPart
from explorer.views.proof.subject import EXAMPLE, Subject, example, subject_of
from explorer.views.view import Changes, Context
from kernel import TooLargeError
from kernel.theory.states import StateSpace


class ProofView:
    def __init__(self, context: Context) -> None:
        self._page, self._driver = context.page, context.driver
        self._changed = Changes()
        self._part, self._wants_run = "proof-paths", False
        self._of_run: Subject | None = None
        self._refusal = ""
        self._space = Answer(StateSpace, context.driver.redraw)
        self._paths = PathsPart(context)
        self._ladder = LadderPart(context, self._follow)
        self._floors, self._states = FloorsPart(context), StatesPart(context)
        self.figures = self._ladder.figures
        context.on("proof-part", self._open)
        context.on("proof-graph", self._choose_graph)
        context.on("proof-run", self._run_on)

    def update(self, snapshot: Snapshot) -> None:
        subject = self._subject(snapshot)
        if self._part == "proof-states":
            self._states.update(snapshot, self._of_run)
            return
        space = self._space.at(subject.graph, snapshot.beta)
        if self._part == "proof-paths":
            self._paths.update(snapshot, subject, space)
        else:
            self._ladder.update(snapshot, subject)
            self._floors.update(snapshot, subject, space)

    def _subject(self, snapshot: Snapshot) -> Subject:
        if self._changed("scene", snapshot.scene):
            try:
                self._of_run, self._refusal = subject_of(snapshot.scene), ""
            except TooLargeError as error:
                self._of_run, self._refusal = None, f"The run's graph is too large. {error}"
        subject = self._of_run if self._wants_run and self._of_run else example()
        page, refused = self._page, self._wants_run and self._refusal
        page.set("proof-graph", value="run" if self._wants_run else "example")
        page.set("proof-beta", text=f"at the run's β = {snapshot.beta:.4g}")
        page.set("proof-refusal", text=f"{refused} This is the example.", hidden=not refused)
        page.set("proof-run-example", hidden=subject.is_run_by(snapshot.scene))
        return subject

    def _open(self, part: str) -> None:
        self._part = part
        self._driver.redraw()

    def _choose_graph(self, choice: str) -> None:
        self._wants_run = choice == "run"
        self._driver.redraw()

    def _run_on(self, spec: str) -> None:
        self._driver.request(replace(self._driver.recipe, graph=GraphChoice(spec or EXAMPLE)))

    def _follow(self, subject: Subject, start: int, finish: int, edge: int) -> None:
        self._paths.show_flip(subject, start, finish, edge)
        self._page.call("selectTab", "tab-proof-paths")
        self._open("proof-paths")
