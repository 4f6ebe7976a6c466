"""What a check of somebody's chain concludes."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

from kernel.errors import quoted
from kernel.text.display import Displayed, Summary

Verdict = Literal["agrees", "differs", "undecided"]

# A file does not pass with an average this many standard errors off, though that proves no fault.
SUSPICIOUS = 3.0
NOT_YET_PROOF = "which is suspicious but not yet proof"
_NAMED = 8


class StoppedError(Exception):
    """The caller's `progress` has asked for the check to stop."""


class Outcome(NamedTuple):
    verdict: Verdict
    findings: list[str]


class Checked(Displayed):
    """The result of any check. It is true unless a fault was found, so it suits `assert`.

    Declare a dataclass of it with ``repr=False``: a failed `assert` then shows the findings.
    """

    stationary: Verdict
    findings: tuple[str, ...]
    warnings: tuple[str, ...]
    caveats: tuple[str, ...]  # what the verdict does not cover, which belongs in any headline

    @property
    def faulty(self) -> bool:
        return self.stationary == "differs"

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm check --json`` prints."""
        return {
            "faulty": self.faulty,
            "stationary": self.stationary,
            "findings": list(self.findings),
            "warnings": list(self.warnings),
            "caveats": list(self.caveats),
        }

    def summary(self) -> Summary:
        """Its notes are the findings, and then the conclusion with its caveats."""
        return self._summary()

    def __bool__(self) -> bool:
        return not self.faulty

    def __repr__(self) -> str:
        passed = "No fault found" if self.stationary == "agrees" else "Undecided"
        verdict = "Faulty" if self.faulty else passed
        return " ".join((f"<{verdict}.", *self.caveats, *self.findings)) + ">"


def not_read(titles: Sequence[str]) -> list[str]:
    """Return the sentence that names the columns that a check passed over, if there are any.

    >>> not_read(["rate", "m2"])
    ["The columns 'rate', 'm2' were not read."]
    """
    names = ", ".join(quoted(title, 30) for title in titles[:_NAMED])
    if len(titles) > _NAMED:
        names += f" and {len(titles) - _NAMED:,} more"
    if len(titles) > 1:
        return [f"The columns {names} were not read."]
    return [f"The column {names} was not read."] if titles else []
