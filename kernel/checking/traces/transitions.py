"""Does a trace move by the paper's matrix?

If so, the flips of one kind, less the sum of their chances at each step, are a martingale. Its
variance is known, so the test needs neither a burn-in nor an autocorrelation time.
"""

import math

import numpy as np
from scipy.special import ndtri, xlogy

from kernel.checking.traces import tally as t
from kernel.checking.traces.tally import EXPECTED, KINDS, PROPOSED, SEEN, VARIANCE, Tally
from kernel.checking.verdicts import Outcome
from kernel.errors import quoted

FALSE_ALARMS = 0.002
_THRESHOLD = -float(ndtri(FALSE_ALARMS / (2 * (t.SAME_END + 1))))
_ENOUGH_FLIPS = 5000  # an error of a tenth in a common kind of move then shows
_NOT_LAZY = 2
_MOST_FINDINGS = 4  # one mistake upsets many kinds of move
_KIND_NAMES = [
    pattern.format(verb)
    for pattern in (
        "opening the worm by {} an edge",
        "closing the worm by {} an edge",
        "{} an edge toward a vertex of higher degree",
        "{} an edge toward a vertex of equal degree",
        "{} an edge toward a vertex of lower degree",
    )
    for verb in ("adding", "removing")
]


def judge_transitions(tally: Tally) -> Outcome:
    off = _kinds_off(tally, 1)
    if not off:
        if tally.rows >= _ENOUGH_FLIPS:
            return Outcome("agrees", [])
        short = f"{tally.rows:,} flips are too few to confirm the moves; give {_ENOUGH_FLIPS:,}."
        return Outcome("undecided", [short])
    if tally.rows == tally.steps:
        no_holds = (
            "Every step flips an edge, as when only accepted moves are counted. "
            "Holds and rejections are steps too."
        )
        return Outcome("differs", [no_holds])

    pace = tally.rows / tally.moves[:KINDS, EXPECTED].sum()
    if not 0.75 < pace / _NOT_LAZY < 1.25:
        return Outcome("differs", [_describe(tally, kind, 1) for kind in off])
    eager = (
        f"The trace flips edges {pace:.2f} times as often as the paper's chain, as a worm that "
        "is not lazy does."
    )
    rest = [_describe(tally, kind, _NOT_LAZY) for kind in _kinds_off(tally, _NOT_LAZY)]
    return Outcome("differs", [eager, *rest])


def _kinds_off(tally: Tally, pace: int) -> list[int]:
    """The kinds of move that do not fit the paper's chain run at this pace, worst first."""
    scores = []
    for kind, sums in enumerate(tally.moves):
        scale = 1 if kind == t.SAME_END else pace  # which end moves does not depend on the clock
        seen, expected = sums[SEEN], max(scale * sums[EXPECTED], 1e-200)
        if kind == t.SAME_END:
            # Two Poisson counts that share a total: the moves of this end, and of the other.
            rest = sums[PROPOSED] - seen, max(sums[PROPOSED] - expected, 1e-200)
            scores.append(_deviance(seen, expected) + _deviance(*rest))
        else:
            # A lazy step flips with a chance of ½ at most, which bounds the dispersion.
            dispersion = max(sums[VARIANCE] / expected, 0.5) if pace == 1 else 1
            scores.append(_deviance(seen, expected) / dispersion)
    worst = np.argsort(scores)[::-1][:_MOST_FINDINGS]
    return [int(kind) for kind in worst if scores[kind] > _THRESHOLD**2]


def _deviance(seen: float, expected: float) -> float:
    """Poisson's z², which stays honest for rare moves. Half a count allows for whole numbers."""
    seen -= math.copysign(min(0.5, abs(seen - expected)), seen - expected)
    return 2 * float(xlogy(seen, seen / expected) - seen + expected)


def _describe(tally: Tally, kind: int, pace: int) -> str:
    seen, expected, _, proposed = tally.moves[kind]
    if kind < KINDS:
        name, (did, rule) = _KIND_NAMES[kind], (seen / (pace * proposed), expected / proposed)
        if did <= 1.05:
            shown = _told_apart(min(did, 1) if rule < 0.95 else did, rule)
            return f"{name.capitalize()} is accepted {shown[0]} of the time; {_rule(shown[1])}"
        event = f"{name.capitalize()} happens"
    elif kind == t.SAME_END:
        if seen == proposed:
            return "Only one end moves between closures; the paper picks an end at every step."
        shown = _told_apart(seen / proposed, expected / proposed)
        return f"The end that moved last moves next {shown[0]} of the time; {_rule(shown[1])}"
    else:
        event = {
            t.BUSY_OPENING: f"The worm opens at vertex {quoted(tally.graph.label(tally.busy))}",
            t.TO_FIRST: "An end moves to its first neighbour, in the order of the vertices,",
            t.TO_LAST: "An end moves to its last neighbour, in the order of the vertices,",
            t.AT_ONCE: "A flip comes on the very next step after another",
        }[kind]
    return f"{event} {seen:,.0f} times; {_rule(f'{pace * expected:,.0f}')}"


def _rule(value: str) -> str:
    return f"the rule gives {value}."


def _told_apart(a: float, b: float) -> tuple[str, str]:
    """Both numbers, with enough digits to show their difference."""
    digits = 2 if abs(a - b) > 0.1 * max(a, b) else 3 if abs(a - b) > 0.01 * max(a, b) else 4
    return f"{a:#.{digits}g}", f"{b:#.{digits}g}"
