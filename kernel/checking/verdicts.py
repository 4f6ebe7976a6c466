"""What a test of a trace concludes."""

from typing import Literal, NamedTuple

Verdict = Literal["agrees", "differs", "undecided"]


class Outcome(NamedTuple):
    verdict: Verdict
    findings: list[str]
