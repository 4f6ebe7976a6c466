"""What a check of somebody's chain concludes."""

from typing import Any, Literal, NamedTuple

from kernel.text.display import Displayed, Summary

Verdict = Literal["agrees", "differs", "undecided"]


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
        }

    def summary(self) -> Summary:
        """Its notes are the findings, and then one sentence of conclusion."""
        return self._summary()

    def __bool__(self) -> bool:
        return not self.faulty

    def __repr__(self) -> str:
        return (
            " ".join((f"<{'Faulty' if self.faulty else 'No fault found'}.", *self.findings)) + ">"
        )
