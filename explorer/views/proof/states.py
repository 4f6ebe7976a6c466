"""The running chain as a walk on its state space, with its visits beside π."""

from collections.abc import Callable

from explorer.views.proof.diagram import Diagram
from explorer.views.proof.subject import Subject
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer
from explorer.visitor.snapshot import Snapshot
from kernel.debugger import StateVisits, Timeline, VisitCounts
from kernel.model import Model
from kernel.theory import StateSpace, count_states, edge_set

MAX_DRAWN_STATES = 32
_STEPS_PER_FRAME = 500_000
_ANOTHER_SAMPLER = "These are the states of the paper's worm. Choose it as the sampler."
_TOO_MANY = (
    f"The state space is drawn for graphs with at most {MAX_DRAWN_STATES} states, and the run's "
    "graph has more. Choose a tiny one above."
)


class _Replay:
    """The picture's chain again, from its start: frames skip steps, and every step must count."""

    def __init__(self, model: Model, from_the_start: Callable[[], Timeline]) -> None:
        self.space = StateSpace(model)
        self._from_the_start = from_the_start
        self._visits: StateVisits | None = None

    def toward(self, step: int) -> VisitCounts:
        if self._visits is None or self._visits.step > step:
            self._visits = StateVisits(self.space, self._from_the_start())
        return self._visits.count_to(step)


class StatesPart:
    def __init__(self, context: Context) -> None:
        self._page, self._settings, self._driver = context.page, context.settings, context.driver
        self._changed = Changes()
        self._shown: tuple[_Replay, Diagram, Answer[VisitCounts]] | None = None

    def update(self, snapshot: Snapshot, subject: Subject | None) -> None:
        if self._changed("run", subject, snapshot.from_the_start):
            self._start(snapshot, subject)
        if self._shown is None:
            return
        (replay, diagram, answer), picture = self._shown, snapshot.picture
        edges = edge_set(picture.occupied)
        state = replay.space.index(edges)
        before = replay.space.index(edges ^ 1 << picture.flips[-1].edge) if picture.flips else None
        self._page.set("proof-marker", html=diagram.marker(state, before))
        if answer.busy:
            return
        counts = answer.value
        if counts and self._changed("counts", replay, counts.steps, state):
            self._show_counts(replay.space, counts, state)
        answer.at(min(picture.step, (counts.steps if counts else 0) + _STEPS_PER_FRAME))

    def _start(self, snapshot: Snapshot, subject: Subject | None) -> None:
        self._shown = None
        if subject and snapshot.from_the_start and count_states(subject.graph) <= MAX_DRAWN_STATES:
            replay = _Replay(Model(subject.graph, snapshot.model.beta), snapshot.from_the_start)
            diagram = Diagram(replay.space, subject.figure)
            self._shown = replay, diagram, Answer(replay.toward, self._wake)
            self._page.set("proof-space", html=diagram.picture())
        why = _TOO_MANY if snapshot.from_the_start else _ANOTHER_SAMPLER
        self._page.set("proof-too-many", text=why, hidden=self._shown is not None)
        self._page.set("proof-visits", html="")
        self._page.set("proof-counted", text="")

    def _wake(self) -> None:
        if not self._settings.playing:  # or each count would ask for a frame of its own
            self._driver.redraw()

    def _show_counts(self, space: StateSpace, counts: VisitCounts, here: int) -> None:
        shares = counts.visits / max(counts.steps, 1)
        full = 1.25 * space.pi.max()
        rows = (
            f'<tr{" class=current" if state == here else ""}><th scope="row">{state + 1}</th>'
            f"<td>{visits:,}</td><td>{share:.4f}</td><td>{pi:.4f}</td>"
            f'<td class="bar"><i style="width:{min(share / full, 1):.1%}"></i>'
            f'<b style="left:{pi / full:.1%}"></b></td></tr>'
            for state, (visits, share, pi) in enumerate(
                zip(counts.visits, shares, space.pi, strict=True)
            )
        )
        self._page.set("proof-visits", html="".join(rows))
        self._page.set("proof-counted", text=f"in the first {counts.steps:,} steps")
