"""One canonical path, flip by flip, with its encoding and the way back from it."""

import asyncio
from functools import partial
from typing import Any

import numpy as np

from explorer.views.proof.figures import piece_style, subscripted, vertex_names
from explorer.views.proof.subject import Subject
from explorer.views.view import Changes, Context
from explorer.visitor.background import Answer
from explorer.visitor.snapshot import Snapshot
from kernel.graphs import Graph
from kernel.theory import CanonicalPath, StateSpace, canonical_path, decode, draw_state, edge_set

_FLIP_SECONDS = 1.1
_NAMES = {"start": "I", "finish": "F"}
_TO_EXAMPLE, _TO_CHOSEN = "Back to the paper's example", "Back to your I and F"
_DERIVED = ("split", "state", "encoding", "decoded-start", "decoded-finish")
_Edges = tuple[str, ...] | None


class PathsPart:
    def __init__(self, context: Context) -> None:
        self._page, self._driver = context.page, context.driver
        self._settings, self._notice = context.settings, context.notice
        self._changed = Changes()
        self._linked: tuple[_Edges, _Edges] = None, None  # I and F, as last put in the link
        self._random = np.random.default_rng()
        self._subject: Subject | None = None
        self._sets = dict.fromkeys(_NAMES, 0)
        self._chosen: dict[tuple[bool, bytes], dict[str, int]] = {}  # the visitor's, by `_key`
        self._wanted: dict[str, str] = {}  # the sets still to be picked, and from where
        self._answer = Answer(canonical_path, context.driver.redraw)
        self._path: CanonicalPath | None = None
        self._position = 0
        self._drawn = False
        self._sought: int | None = None  # an edge whose flip to go to, once the path is known
        self._timer: asyncio.TimerHandle | None = None
        for which in _NAMES:
            context.on(f"proof-{which}-edge", partial(self._toggle, which))
            context.on(f"proof-{which}-pick", partial(self._pick, which))
        context.on("proof-move", lambda by: self._go_to(self._position + int(by)))
        context.on("proof-position", lambda position: self._go_to(int(position)))
        context.on("proof-play", self._play_or_stop)
        context.on("proof-restore", lambda _: self._open(example=not self._has_left_chosen))

    def show_flip(self, subject: Subject, start: int, finish: int, edge: int) -> None:
        self._subject, self._sought, self._wanted = subject, edge, {}
        self._sets = {"start": start, "finish": finish}
        self._go_to(0)

    def update(self, snapshot: Snapshot, subject: Subject, space: StateSpace | None) -> None:
        page, figure = self._page, subject.figure
        if subject is not self._subject:
            self._subject = subject
            self._open()
        running_here = subject.is_run_by(snapshot.scene) and snapshot.bounds is not None
        if snapshot.recipe is self._driver.recipe:  # else a link's sets are of a graph yet to come
            self._follow_link(subject)
        self._pick_wanted(snapshot if running_here else None, space)
        if snapshot.recipe is self._driver.recipe:
            self._write_link(subject)
        left = self._has_left_chosen
        page.set("proof-restore", text=_TO_CHOSEN if left else _TO_EXAMPLE)
        page.set("proof-restore", hidden=not (left or subject.opening))
        for which, name in _NAMES.items():
            page.set(f"proof-{which}-chain", disabled=not running_here)
            if self._changed(f"{which} handles", subject):
                handles = figure.handles(f"proof-{which}-edge", name)
                page.set(f"proof-{which}-handles", html=handles)
            if self._changed(which, subject, self._sets[which]):
                page.set(f"proof-{which}", html=figure.of_set(self._sets[which]))

        path = self._path = self._answer.at(subject.graph, *self._sets.values())
        problem = self._answer.problem
        if self._wanted.get("finish") == "chain":
            message = "F must be closed: waiting for the running worm to close."
        else:
            message = f"{problem} Click more edges to mend it." if problem else ""
            if not (path or problem or self._drawn):
                message = "Working out the path…"
        page.set("proof-message", text=message, hidden=not message)
        page.set("proof-play", text="Stop the path" if self._timer else "Play the path")
        if path and self._sought is not None:
            self._position = [edge for _, edge in path.transitions].index(self._sought)
            self._sought = None
        if (path or problem) and self._changed("path", subject, path, self._position):
            self._show(subject, path)

    def _follow_link(self, subject: Subject) -> None:
        """Take the sets of a link, a lesson or the browser's Back, if they are new."""
        linked = self._settings.proof_i, self._settings.proof_f
        if linked == self._linked:
            return
        if linked == (None, None):
            self._open(example=True)
            return
        names = _edge_names(subject.graph)
        if strays := [edge for edges in linked for edge in edges or () if edge not in names]:
            self._notice.warn(
                f"The link's I and F were left out. The graph has no edge {strays[0]}."
            )
            return
        self._chosen[_key(subject)] = {
            which: sum({1 << names.index(edge) for edge in edges or ()})
            for which, edges in zip(_NAMES, linked, strict=True)
        }
        self._open()

    def _write_link(self, subject: Subject) -> None:
        self._linked = None, None
        if "random" not in self._wanted.values() and tuple(self._sets.values()) != subject.opening:
            start, finish = (
                tuple(name for k, name in enumerate(_edge_names(subject.graph)) if edges >> k & 1)
                for edges in self._sets.values()
            )
            self._linked = start, finish
        self._settings.proof_i, self._settings.proof_f = self._linked

    def _show(self, subject: Subject, path: CanonicalPath | None) -> None:
        page, figure, position = self._page, subject.figure, self._position
        transitions, self._drawn = path.transitions if path else [], True
        page.set("proof-position", max=len(transitions), value=position, disabled=not transitions)
        page.set("proof-play", disabled=not transitions)
        page.set("proof-pieces", html=_list_pieces(path) if path else "")
        if path is None or not transitions:
            for name in _DERIVED:
                page.set(f"proof-{name}", html=figure.of_set(0), opacity=0.3)
            page.set("proof-caption", text="I = F, so there is nothing to flip." if path else "")
            page.set("proof-verdict", text="")
            return
        arrived = position >= len(transitions)
        transition = transitions[-1 if arrived else position]
        encoding = path.encoding(transition)
        decoded = decode(subject.graph, transition, encoding)
        pictures = (
            figure.of_pieces(path.pieces),
            figure.of_set(path.finish) if arrived else figure.of_transition(transition),
            figure.of_set(encoding, "encoded"),
            *map(figure.of_set, decoded),
        )
        for name, picture in zip(_DERIVED, pictures, strict=True):
            page.set(f"proof-{name}", html=picture, opacity=1)
        piece = next(k for k, each in enumerate(path.pieces) if transition.edge in each.edges)
        flip = (
            f"{'adds' if transition.adds else 'removes'} e = {figure.edge_name(transition.edge)}, "
            f"of {subscripted('B', piece)}."
        )
        caption = f"Flip {position + 1} of {len(transitions)} {flip}"
        page.set("proof-caption", text=f"At F. The last flip {flip}" if arrived else caption)
        same = decoded == (path.start, path.finish)
        page.set("proof-verdict", text="✓ I and F are recovered" if same else "✗ They differ")

    def _pick_wanted(self, snapshot: Snapshot | None, space: StateSpace | None) -> None:
        for which, source in list(self._wanted.items()):
            closed = which == "finish"
            if source == "random":
                if space is None:
                    continue
                self._sets[which] = draw_state(space, self._random, closed)
            elif snapshot is not None:
                if closed and snapshot.picture.ends:
                    continue
                self._sets[which] = edge_set(snapshot.picture.occupied)
            self._keep(which)

    @property
    def _chosen_here(self) -> dict[str, int] | None:
        return self._chosen.get(_key(self._subject)) if self._subject else None

    @property
    def _has_left_chosen(self) -> bool:
        return self._chosen_here not in (None, self._sets)

    def _open(self, example: bool = False) -> None:
        """Show the visitor's sets on this graph, or else the example's, or else random ones."""
        chosen = None if example else self._chosen_here
        opening = self._subject.opening if self._subject else None
        self._sets = dict(chosen or zip(_NAMES, opening or (0, 0), strict=True))
        self._wanted = {} if chosen or opening else dict.fromkeys(_NAMES, "random")
        self._sought = None
        self._go_to(0)

    def _pick(self, which: str, source: str) -> None:
        self._wanted[which] = source
        self._driver.redraw()

    def _toggle(self, which: str, edge: int) -> None:
        if self._subject and 0 <= edge < self._subject.graph.m:
            self._sets[which] ^= 1 << edge
            self._keep(which)

    def _keep(self, which: str) -> None:
        """The visitor has changed that set. Both are kept, for after a look at other ones."""
        if self._subject:
            self._chosen[_key(self._subject)] = dict(self._sets)
        self._wanted.pop(which, None)
        self._sought = None
        self._go_to(0)

    @property
    def _length(self) -> int:
        return len(self._path.transitions) if self._path else 0

    def _go_to(self, position: int, playing: bool = False) -> None:
        if self._timer:
            self._timer.cancel()
        self._position, self._timer = min(max(position, 0), self._length), None
        if playing and self._position < self._length:
            loop = asyncio.get_running_loop()
            self._timer = loop.call_later(_FLIP_SECONDS, self._go_to, self._position + 1, True)
        self._driver.redraw()

    def _play_or_stop(self, _value: Any) -> None:
        if self._timer:
            self._go_to(self._position)
        else:
            self._go_to(self._position + 1 if self._position < self._length else 0, playing=True)


def _key(subject: Subject) -> tuple[bool, bytes]:
    """It is the same when the run leaves a graph and comes back to it."""
    return subject.opening is None, subject.graph.edges.tobytes()


def _edge_names(graph: Graph) -> list[str]:
    """Name each edge by its ends, from 1 as in the figures, since a link may reorder the edges."""
    return [f"{min(ends) + 1}-{max(ends) + 1}" for ends in graph.edges.tolist()]


def _list_pieces(path: CanonicalPath) -> str:
    return "".join(
        f'<li><svg viewBox="0 0 24 6" aria-hidden="true"><path class="{piece_style(k)}" '
        f'd="M2 3H22"/></svg><span>{"cycle" if k else "path"} {subscripted("B", k)} = '
        f"{vertex_names(piece.vertices) or '∅'}</span></li>"
        for k, piece in enumerate(path.pieces)
    )
