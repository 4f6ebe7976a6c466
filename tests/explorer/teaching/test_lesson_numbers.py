"""The checks of each lesson are in lessons/. Here, that none is missing and that they can fail."""

from importlib import import_module

import pytest

from tests.explorer.teaching.lessons.harness import LESSONS, text_of, unchecked_numbers


@pytest.mark.parametrize("name", LESSONS)
def test_a_step_without_a_check_has_no_number(name):
    module = import_module(f"tests.explorer.teaching.lessons.test_{name.replace('-', '_')}")
    checked = {getattr(each, "step", None) for each in vars(module).values()}
    for number in range(1, len(LESSONS[name].steps) + 1):
        assert (name, number) in checked or unchecked_numbers(text_of(name, number), ()) == []


@pytest.mark.parametrize("extra", ["7", "about 30", "10⁴", "½", "Twice", "a thousandfold"])
def test_a_number_added_to_a_lesson_is_caught(extra):
    assert unchecked_numbers(f"It is about 30. {extra}", ["about 30"])


@pytest.mark.parametrize("changed", ["31", "130", "30.5", "0.30", "30,000"])
def test_a_number_changed_in_a_lesson_is_caught(changed):
    with pytest.raises(AssertionError, match="should say"):
        unchecked_numbers(f"It is {changed}.", ["30"])
