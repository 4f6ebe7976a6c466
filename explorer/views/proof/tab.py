"""Chooses the tab's graph, and updates whichever part is open."""

from dataclasses import replace

from explorer.choices.settings import GraphChoice
from explorer.views.proof.floors import FloorsPart
from explorer.views.proof.ladder import LadderPart
from explorer.views.proof.paths import PathsPart
from explorer.views.proof.states import StatesPart
from explorer.views.proof.subject import EXAMPLE, Subject, example, subject_of
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer
from explorer.visitor.snapshot import Snapshot
from kernel import TooLargeError
from kernel.model import Model
from kernel.theory import StateSpace


class ProofView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._of_run: Subject | None = None
        self._refusal = ""
        self._space = Answer(StateSpace, context.driver.redraw)
        self._paths = PathsPart(context)
        self._ladder = LadderPart(context, self._follow)
        self._floors, self._states = FloorsPart(context), StatesPart(context)
        context.on("proof-run", self._run_on)

    def update(self, snapshot: Snapshot) -> None:
        subject = self._subject(snapshot)
        if self._settings.proof_part == "proof-states":
            self._states.update(snapshot, self._of_run)
            return
        space = self._space.at(Model(subject.graph, snapshot.model.beta))
        if self._settings.proof_part == "proof-paths":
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
        wants_run = self._settings.proof_graph == "run"
        subject = self._of_run if wants_run and self._of_run else example()
        page, refused = self._page, wants_run and self._refusal
        page.set("proof-beta", text=f"at the run's β = {snapshot.model.beta:.4g}")
        page.set("proof-refusal", text=f"{refused} This is the example.", hidden=not refused)
        page.set("proof-run-example", hidden=subject.is_run_by(snapshot.scene))
        return subject

    def _run_on(self, spec: str) -> None:
        self._driver.request(replace(self._driver.recipe, graph=GraphChoice(spec or EXAMPLE)))

    def _follow(self, subject: Subject, start: int, finish: int, edge: int) -> None:
        self._paths.show_flip(subject, start, finish, edge)
        self._settings.proof_part = "proof-paths"
