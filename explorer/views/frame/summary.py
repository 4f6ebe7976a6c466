"""The whole state in a few sentences, for a screen reader."""

from explorer.text import notation
from explorer.views.drawing.captions import describe_state, describe_step
from explorer.views.view import Changes, Context
from explorer.visitor.snapshot import Snapshot
from kernel.text import beta_in_words, counted


class SummaryView:
    """The summary can be read at any time. Only pausing, stepping and settling are announced."""

    def __init__(self, context: Context) -> None:
        self._page, self._settings = context.page, context.settings
        self._answers, self._changed = context.answers, Changes()

    def update(self, snapshot: Snapshot) -> None:
        picture, statistics = snapshot.picture, snapshot.statistics
        playing = self._settings.playing or snapshot.hurrying
        miss = self._miss(snapshot)
        if self._changed("summary", statistics, snapshot.origin, miss, playing, playing or picture):
            self._page.set("summary", text=_summary(snapshot, playing) + miss)
        if not playing:
            graph = snapshot.scene.graph
            move = describe_step(graph, picture)
            news = f"Paused at {_step(snapshot)}. {move} {describe_state(graph, picture)}"
        else:
            chi = f"χ (from {tag})" if (tag := snapshot.origin.estimates) else "χ"
            news = f"Playing; {chi} has settled.{miss}" if statistics.chi.settled else "Playing."
        self._page.set("news", text=news)

    def _miss(self, snapshot: Snapshot) -> str:
        """A faulty chain settles too. Our own are not worth an exact answer on every tab."""
        exact = self._answers.value_of("chi", snapshot) if snapshot.origin.estimates else None
        off = snapshot.statistics.chi.misses(exact)
        return f" But the exact χ is {exact:.5g}." if off else ""


def _step(snapshot: Snapshot) -> str:
    owner = snapshot.origin.picture
    return f"step {snapshot.picture.step:,}" + (f" of {owner}" if owner else "")


def _summary(snapshot: Snapshot, playing: bool) -> str:
    graph, picture, statistics = snapshot.scene.graph, snapshot.picture, snapshot.statistics
    u, v = map(graph.label, snapshot.pair)
    steps = notation.steps(statistics.result.steps)
    steps += f" of {tag}" if (tag := snapshot.origin.estimates) else ""
    return (
        f"{picture.display.title} is on show. The graph is {graph.name}, with "
        f"{counted(graph.n, 'vertex', 'vertices')} and "
        f"{counted(graph.m, 'edge')}, at {beta_in_words(snapshot.model.beta, 4)}. "
        f"{'Playing' if playing else 'Paused'} at {_step(snapshot)}. "
        f"{describe_state(graph, picture)} After {steps}, the "
        f"susceptibility is {statistics.chi.estimate} ({statistics.chi.verdict}), and the "
        f"correlation of {u} and {v} is {statistics.g.estimate} ({statistics.g.verdict})."
    )
