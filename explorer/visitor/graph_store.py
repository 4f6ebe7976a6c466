"""A visitor's own graphs, kept so that choosing another graph loses none."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain, count

from explorer.choices.settings import GraphChoice, Upload
from explorer.choices.sketch import Sketch
from kernel.errors import quoted
from kernel.text import printable

MAX_GRAPHS = 20
MAX_BYTES = 64 << 20
_LONGEST_NAME = 40
_BYTES_PER_PART = 200  # of a sketch, as Python objects


@dataclass(eq=False)
class OwnGraph:
    """`choice` is the last form of it that could run. A drawing's `sketch` may be further on."""

    name: str
    choice: GraphChoice | None = None
    sketch: Sketch | None = None
    # The browser's history outlives a session, so keys must differ between sessions.
    key: str = field(default_factory=lambda: f"own-{secrets.token_hex(6)}")
    pair: tuple[str, str] | None = None  # the names of u and v when it was last on show
    link: str = ""  # how the address gave it then
    made: float = field(default_factory=time.time)

    @property
    def unfinished(self) -> bool:
        return self.sketch is not None and self.sketch != self._source

    @property
    def bytes(self) -> int:
        if isinstance(self._source, Upload):
            return len(self._source.data)
        if self.sketch is None:
            return 0  # a notebook's graph, which the notebook holds anyway
        labels, edges = self.sketch.labels, self.sketch.edges
        return sum(map(len, labels)) + _BYTES_PER_PART * (len(labels) + len(edges))

    def is_form_of(self, choice: GraphChoice) -> bool:
        """A file is the same graph, however it is read."""
        mine, other = self._source, choice.source
        if isinstance(mine, Upload) and isinstance(other, Upload):
            return (mine.name, mine.data) == (other.name, other.data)
        return mine == other

    @property
    def _source(self) -> object:
        return self.choice and self.choice.source


class GraphStore:
    """The graphs that a visitor has drawn, pasted or uploaded.

    Past its limits it drops files, the oldest first, and only then drawings.
    """

    def __init__(self, warn: Callable[[str], object]) -> None:
        self.graphs: dict[str, OwnGraph] = {}
        self.to_edit: OwnGraph | None = None  # the editor takes it when it next draws
        self._warn = warn

    def keep(self, choice: GraphChoice, name: str) -> OwnGraph | None:
        """The entry for a graph that runs, made if need be. A family's graph needs none."""
        if isinstance(choice.source, str):
            return None
        same = (own for own in self.graphs.values() if own.choice is choice)
        alike = (own for own in self.graphs.values() if own.is_form_of(choice))
        own = next(chain(same, alike), None)
        if own is None:
            sketch = choice.source if isinstance(choice.source, Sketch) else None
            own = OwnGraph(self._unused(name), choice, sketch)
            self._put(own)
        own.choice = choice
        return own

    def draw(self, own: OwnGraph | None, sketch: Sketch) -> OwnGraph:
        """Record an edit of that drawing, or the start of a new one.

        If another tab has changed the drawing meanwhile, the edit starts a new one too.
        """
        if own is None or self.graphs.get(own.key, own) is not own:
            own = OwnGraph(self._unused("drawing"))
        own.sketch = sketch
        self._put(own)
        return own

    def restore(self, own: OwnGraph) -> None:
        """Take in a graph that the browser has stored. Of two namesakes, the later is renamed."""
        known = self.graphs.get(own.key)
        if known and (known.name, known.choice, known.sketch) == (own.name, own.choice, own.sketch):
            return
        self.graphs[own.key] = own
        self.graphs = dict(sorted(self.graphs.items(), key=lambda entry: entry[1].made))
        for later in [other for other in self.graphs.values() if other.name == own.name][1:]:
            later.name = self._unused(later.name)
        self._put(own)

    def forget_edits(self, own: OwnGraph) -> None:
        """A drawing that has been emptied goes back to what last ran, or else away."""
        if own.choice and isinstance(own.choice.source, Sketch):
            own.sketch = own.choice.source
        elif self.graphs.get(own.key) is own:
            del self.graphs[own.key]

    def _unused(self, name: str) -> str:
        short = printable(name)[:_LONGEST_NAME]
        names = chain([short], (f"{short} {number}" for number in count(2)))
        taken = {own.name for own in self.graphs.values()}
        return next(name for name in names if name not in taken)

    def _put(self, newest: OwnGraph) -> None:
        graphs = self.graphs
        graphs[newest.key] = newest
        while len(graphs) > MAX_GRAPHS or sum(own.bytes for own in graphs.values()) > MAX_BYTES:
            others = [own for own in graphs.values() if own is not newest]
            if len(graphs) <= MAX_GRAPHS and newest.sketch is None:
                # Even the largest file must not cost anybody a drawing.
                others = [own for own in others if own.sketch is None]
            if not others:
                return
            oldest = graphs.pop(min(others, key=lambda own: own.sketch is not None).key)
            self._warn(
                f"The menu keeps {MAX_GRAPHS} of your graphs, and {MAX_BYTES >> 20} MiB in all, "
                f"so {quoted(oldest.name)} has left it."
            )
