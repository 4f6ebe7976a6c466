"""What a file says of itself in its comments: its graph, its β, and how its worm was run."""

import json
import math
import re
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from kernel.errors import InputError, quoted
from kernel.graphs.families import FAMILIES, graph_from_spec, split_spec
from kernel.graphs.graph import Graph, Limits
from kernel.graphs.numerals import number
from kernel.machine.arrays import Integers
from kernel.text.inputs import MIN_BETA
from kernel.text.temperature import beta_in_words

HEAD = 2**16
_NUMBER = r"\s*[:=]\s*(\d+(?:[.,]\d+)?(?:[eEdD][-+]?\d+)?|\.\d+)(?![\w/.]|\s*[*/])"
_BETA = re.compile(rf"(?<![\w/*])(?i:beta|β){_NUMBER}")
_TEMPERATURE = re.compile(rf"(?<![\w/*])(?<!/ )(?:k?T|(?i:temp|temperature)){_NUMBER}")
_CLOSED_WEIGHT = re.compile(r"(?i)\bclosed[ _-]weight\s*[:=]\s*([^\s,;\"]+(?: */ *\w+)?)")
_GRAPH = re.compile(r'(?im)^\W*graph\s*[:=]\s*(.*?)[\s,;"]*$')
_EMPTY_START = re.compile(r"(?i)\bstart\s*[:=]\s*empty\b")
_ROUNDING = 3e-4  # T = 2.269 and β = 0.4407 both mean the critical point


class Offer(NamedTuple):
    """The graph and β that a file names, each only where it is not the one that was given."""

    graph: str | None = None
    beta: float | None = None

    def __str__(self) -> str:
        graph = [f"on {quoted(self.graph)}"] if self.graph else []
        return " ".join(graph + ([f"at {beta_in_words(self.beta)}"] if self.beta else []))

    @property
    def finding(self) -> str:
        return f"The file itself says that it was made {self}, which is not what was given."

    @property
    def advice(self) -> str:
        graph = [f"--graph {quoted(self.graph)}"] if self.graph else []
        flags = " ".join(graph + ([f"--beta {self.beta:.10g}"] if self.beta else []))
        return f"To check the file as it describes itself, give {flags}."


class UnfitError(InputError):
    """A file cannot be checked as asked, and names another graph or β."""

    def __init__(self, reason: str, offer: Offer) -> None:
        self.reason, self.offer = f"{reason} {offer.finding}", offer
        super().__init__(f"{self.reason} {offer.advice}")

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return InputError, (str(self),)


class Header(NamedTuple):
    graph: str | None = None
    beta: float | None = None
    closed_weight: float | str | None = None  # as `read_closed_weight` takes it
    starts_empty: bool = False

    @property
    def spec(self) -> str | None:
        """The graph, if it is one of a family. A path in somebody's file is never opened."""
        return self.graph if self.graph and split_spec(self.graph)[0] in FAMILIES else None

    def other_graph(self, graph: Graph) -> str | None:
        """The header's spec, unless it makes this very graph."""
        if self.spec is None or self.spec == graph.name:
            return None
        with suppress(InputError):  # the limits keep a larger graph from being built
            named = graph_from_spec(self.spec, 0, Limits(graph.n, 8 * graph.m))
            if np.array_equal(_labelled_edges(named), _labelled_edges(graph)):
                return None
        return self.spec

    def offer(self, graph: Graph, beta: float) -> Offer | None:
        other_beta = self.beta if self.beta and not same_beta(self.beta, beta) else None
        offer = Offer(self.other_graph(graph), other_beta)
        return offer if any(offer) else None


def read_header(text: str) -> Header:
    r"""From the lines near the top that are not rows of numbers.

    >>> read_header("# L=16, T=2.5\n# graph: torus:16\nstep,u,v\n# closed weight: 1/4\n1,0,1")
    Header(graph='torus:16', beta=0.4, closed_weight='1/4', starts_empty=False)
    """
    words = "\n".join(re.findall(r"(?m)^(?![ \t\"]*[-+\d]).*[:=].*", text[:HEAD]))
    graph = found[1] if (found := _GRAPH.search(words)) else None
    with suppress(ValueError):  # we write it escaped
        graph = graph and json.loads(f'"{graph}"')
    words = _GRAPH.sub("", words)
    weight = found[1] if (found := _CLOSED_WEIGHT.search(words)) else None
    return Header(graph, beta_in(words), weight, bool(_EMPTY_START.search(words)))


def same_beta(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=_ROUNDING)


def beta_in(words: str) -> float | None:
    """The first β that a remark gives, or else that of its first temperature."""
    if found := _BETA.search(words):
        beta = number(found[1])
    else:
        temperature = number(found[1]) if (found := _TEMPERATURE.search(words)) else None
        beta = 1 / temperature if temperature else None
    return beta if beta and MIN_BETA <= beta < math.inf else None


def read_closed_weight(stated: float | str | None) -> Callable[[int], float]:
    """A number, a fraction, or either of them over n."""
    text = "1" if stated is None else str(stated).replace(" ", "")
    try:
        weight = float(Fraction(text.removesuffix("/n")))
    except (ValueError, ZeroDivisionError, OverflowError):
        weight = 0
    if not 1e-12 < weight < 1e12:
        raise InputError(
            f"A closed weight must be a positive number, such as 2, 1/2 or 2/n, not {quoted(text)}."
        )
    return lambda n: weight / n if text.endswith("/n") else weight


def _labelled_edges(graph: Graph) -> Integers:
    labels = [graph.label(v) for v in range(graph.n)] if graph.labels else []
    numbered = labels and all(re.fullmatch(r"[0-9]{1,9}", label) for label in labels)
    edges = np.array(labels, np.int64)[graph.edges] if numbered else graph.edges
    return np.unique(np.sort(edges, axis=1), axis=0)
