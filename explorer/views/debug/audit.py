"""Where a chain that lists no moves is off: the check's findings, and a map of its departures."""

import html
from itertools import compress

import numpy as np

from explorer.views.debug.mode import fill_mode_layers
from explorer.views.debug.stage import stage_figure
from explorer.views.drawing.drawing import Drawing
from explorer.views.view import Changes, Context
from explorer.visitor.audits import LONGER, Audit, AuditAnswer
from explorer.visitor.scene import Scene
from explorer.visitor.snapshot import Snapshot
from kernel.checking import GUESS, Located
from kernel.machine import Floats
from kernel.text import counted

_PIXELS = 300
_MOST_EDGES = 10_000
_FAINTEST = 0.25  # of the strongest, so that whatever is beyond chance is drawn
_VERDICTS = {"agrees": "✓ No fault in its states", "differs": "✗ Faulty", "undecided": "Undecided"}
_MEANINGS = {
    "spins": "too much agreement with the neighbours, or too much +1",
    "worm": "an end is there, or the edge is occupied, too often",
    "loops": "the edge is occupied too often",
}
_NO_CHECK = "The check is for spins and for worms of your own, and this sampler shows neither."
_STOPPED = "It cannot be checked, as it has stopped. The banner above says why."
_TOO_LARGE = (
    f"The page checks a chain on up to {_MOST_EDGES:,} edges. A fault shows sooner on a small "
    "graph, such as torus:8."
)


class AuditView:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._answer = AuditAnswer(context.driver)
        self._plot = context.plot("audit-map", stage_figure)
        self._drawing = Drawing(self._plot, _PIXELS)
        context.on("audit-longer", lambda _: self._answer.look_longer())

    def update(self, snapshot: Snapshot) -> None:
        page, status = self._page, snapshot.chain_status
        if snapshot.from_the_start:  # it lists its moves, and has a profile instead
            self._answer.withdraw()
            return
        if self._settings.debug_panel != "profile" or snapshot.recipe is not self._driver.recipe:
            return
        page.set("audit-printing", hidden=not (status and status.printed))
        page.set("audit-printed", text=status.printed if status else "")
        audit, news = self._ask(snapshot)
        found = audit.found if audit else None
        self._show_evidence(audit)
        page.set("audit-news", text=news, hidden=not news)
        title, secret = snapshot.origin.title, self._settings.mystery
        if self._changed("found", snapshot.scene, title, id(found), secret):
            page.set("audit-title", text=title)
            self._show_findings(found, secret)
            self._show_map(snapshot.scene, found)
            self._plot.subtitle = [title]

    def _ask(self, snapshot: Snapshot) -> tuple[Audit | None, str]:
        """Return the check, if there is one, and why it has no result if it has none."""
        status, excuse = snapshot.chain_status, ""
        if snapshot.scene.graph.m > _MOST_EDGES:
            excuse = _TOO_LARGE
        elif status is None:
            excuse = "" if snapshot.picture.spins is not None else _NO_CHECK
        elif status.failure or (status.ended and not status.states):
            excuse = _STOPPED
        elif not status.states:
            excuse = "It is checked once it has yielded a state."
        if excuse:
            self._answer.withdraw()
            return None, excuse
        audit = self._answer.at(snapshot)
        if audit.found or audit.problem:
            return audit, audit.problem
        spent = f"{min(audit.spent, audit.seconds)} of at most {audit.seconds} s of processor time"
        checking = f"Checking a run of its own: {spent}…"
        return audit, checking if audit.started else "Waiting for its turn to be checked…"

    def _show_evidence(self, audit: Audit | None) -> None:
        found = audit.found if audit else None
        words = ""
        if found and found.report.cases:
            case = found.report.cases[0]
            worth = f", worth {case.samples:,} independent ones" if case.samples else ""
            words = f"Evidence: {counted(case.steps, 'state')}{worth}."
            if not found.report.faulty:
                words += f" A pass needs {found.report.samples_needed:,} independent states."
        self._page.set("audit-evidence", text=words, hidden=not words)
        longer = f"Check {LONGER} times as long"
        self._page.set("audit-longer", text=longer, hidden=not (audit and audit.can_be_longer))

    def _show_findings(self, found: Located | None, secret: bool) -> None:
        """A hunt for a secret mistake gets what was measured, and makes its own guesses."""
        verdict = found.report.stationary if found else ""
        self._page.set("audit-verdict", text=_VERDICTS.get(verdict, ""), data_verdict=verdict)
        sentences = (*found.report.caveats, *found.report.findings) if found else ()
        items = (
            f"<li>{html.escape(sentence)}</li>"
            for sentence in sentences
            if not (secret and sentence.startswith(GUESS))
        )
        self._page.set("audit-findings", html="".join(items))

    def _show_map(self, scene: Scene, found: Located | None) -> None:
        page, drawing, graph = self._page, self._drawing, scene.graph
        misfit = found.misfit if found else None
        drawing.show_graph(graph, scene.layout, scene.as_image)
        drawing.edge_columns = {}
        vertices, edges, words = np.zeros(graph.n), np.zeros(graph.m), ""
        if found and misfit is None:
            words = "Its states were too few, or too much alike, for a map."
        elif found and misfit:
            u, v = misfit.vertices[graph.edges.T]
            drawing.edge_columns = {"score_edge": misfit.edges, "score_u": u, "score_v": v}
            vertices, edges = misfit.vertices * misfit.vertices_off, misfit.edges * misfit.edges_off
            words = _in_words(vertices, edges)
            page.set("audit-meaning", text=_MEANINGS[found.report.kind or "spins"])
        top = max(np.abs(vertices).max(), np.abs(edges).max())
        page.set("audit-caption", text=words)
        page.set("audit-key", hidden=not top or scene.as_image)
        vertices, edges = (
            np.sign(each) * np.maximum(np.abs(each) / (top or 1), _FAINTEST)
            for each in (vertices, edges)
        )
        if scene.as_image:  # too many edges to stroke, so their ends are tinted instead
            shade = np.abs(vertices)
            np.maximum.at(shade, graph.edges.ravel(), np.abs(edges).repeat(2))
            drawing.show_tint(shade if top else None, "how far off, over the most")
        fill_mode_layers(drawing, vertices * (not scene.as_image), edges * (not scene.as_image))


def _in_words(vertices: Floats, edges: Floats) -> str:
    counts = int(np.count_nonzero(vertices)), int(np.count_nonzero(edges))
    if not any(counts):
        return "No one vertex or edge is off by more than chance would explain."
    top = max(np.abs(vertices).max(), np.abs(edges).max())
    places = counted(counts[0], "vertex", "vertices"), counted(counts[1], "edge")
    named = " and ".join(compress(places, counts))
    return f"Off by more than chance: {named}, by up to {top:.0f} standard errors."
