"""Every number in a shipped lesson is computed here, and so are its claims in words.

A step's check yields the phrases that hold its numbers, built from computed values. Each must be
in the step's text, and once they are struck out no number may remain.
"""

import re

import pytest

from explorer.asset_folder import ASSETS
from explorer.teaching.lessons import find_lessons
from tests.explorer.teaching.lessons.shown import Shown
from tests.oracles import assert_agrees

LESSONS, _ = find_lessons([ASSETS / "lessons"])
SMALL = "zero one two three four five six seven eight nine ten eleven twelve".split()  # noqa: SIM905
NUMBER_WORD = re.compile(
    rf"\b({'|'.join(SMALL)}|\w+teen|(twen|thir|for|fif|six|seven|eigh|nine)ty|dozen|hundred"
    r"|thousand|[mb]illion|half|halve|third|quarter|fifth|tenth|twice|doubl(e|ing)|triple)"
    r"(s|d|fold)?\b",
    re.IGNORECASE,
)


def checks(name, number):
    """Make a test of a step's check, which is given what the page shows before and after Show."""

    def as_test(check):
        def test():
            step = LESSONS[name].steps[number - 1]
            phrases = check(Shown(step.page), Shown(step.show))
            assert unchecked_numbers(text_of(name, number), phrases) == []

        test.step = name, number
        return test

    return as_test


def text_of(name, number):
    lesson, step = LESSONS[name], LESSONS[name].steps[number - 1]
    heading = (lesson.title, lesson.summary) if number == 1 else ()
    return "\n".join((*heading, step.title, step.watch, step.predict, step.answer))


def unchecked_numbers(text, phrases):
    for phrase in phrases:
        whole = rf"(?<![\w.]){re.escape(phrase)}(?!\w|[.,]\d)"
        text, found = re.subn(whole, " ", text, count=1)
        assert found, f"The lesson should say {phrase!r}."
    return [w for w in text.split() if NUMBER_WORD.search(w) or any(map(str.isnumeric, w))]


def about(quoted, *estimates):
    """A round number for noisy values: within their errors, and within a tenth."""
    for estimate in estimates:
        assert_agrees(estimate, quoted, truth_error=0.002 * quoted)
        assert estimate.value == pytest.approx(quoted, rel=0.1)
    return f"{quoted:,}"


def doubled(page, show):
    assert (show.side, show.beta) == (2 * page.side, page.beta)
    return "double the side"
