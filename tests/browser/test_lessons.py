import re

import pytest
from playwright.sync_api import expect

from benchmarks.browser import served
from explorer.serving.room import ROOM
from explorer.teaching.lessons import find_lessons
from tests.browser.actions import press

LESSONS = find_lessons(ROOM.lesson_folders)[0]
OWN = """format = 1
title = '<b>Mine</b>'
summary = 'A <script>alert(1)</script> tour'
[[step]]
title = 'One'
page = 'graph=cycle:5&beta=warm&step=3'
watch = '<img src=x> and $x^2$ and $\\nonsense$'
predict = 'Well?'
answer = 'So.'
"""


def expect_set_up(page, parts):
    """The address bar is written from the run itself, so it shows what the page really did."""
    wanted = {key: parts[key] for key in ("graph", "beta", "step") if key in parts}
    page.wait_for_function(
        """(wanted) => Object.entries(wanted).every(
            ([key, value]) => new URLSearchParams(location.search).get(key) === value)""",
        arg=wanted,
        timeout=60_000,
    )
    whose = " of a chain broken on purpose" if parts.get("fault") else ""
    news = f"Paused at step {int(parts['step']):,}{whose}." if "step" in parts else "Playing"
    expect(page.locator("#news")).to_contain_text(news)
    expect(page.locator(".notice")).to_be_hidden()


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_each_step_sets_up_the_page_and_keeps_its_answer_back(visit, lesson):
    page = visit("graph=path:3")
    press(page, "Lessons")
    page.get_by_role("button", name=lesson.title).click()
    for step in lesson.steps:
        expect(page.locator("#lesson-title")).to_have_text(step.title)
        expect_set_up(page, step.page)
        expect(page.locator("#lesson-answer")).to_be_empty()
        press(page, "Show")
        expect(page.locator("#lesson-answer")).to_contain_text(step.answer.partition("$")[0][:30])
        expect_set_up(page, step.show)
        expect(page.locator("#lesson .katex-error")).to_have_count(0)
        page.keyboard.press("PageDown")
    expect(page.locator("#lesson")).to_be_hidden()


def test_a_link_opens_a_lesson_and_a_mystery_is_kept(visit):
    page = visit("lesson=6-planted-bug&lesson-step=4&utm_source=course")
    expect(page.locator("#debug-step")).to_have_text("30")
    expect(page.locator("#move-balance")).to_contain_text("holds")
    page.get_by_role("tab", name="Break it").click()
    expect(page.locator("#fault-banner")).to_contain_text("can you find how?")
    expect(page.locator("#fault-why")).to_contain_text("One rule is wrong")
    expect(page.get_by_label("Mistake")).to_have_value("?")
    press(page, "Show")
    expect(page.locator("#move-balance")).to_contain_text("fails")
    expect(page).to_have_url(re.compile("step=38"))
    assert "degree" not in page.url
    page.reload()
    expect(page.locator("#lesson-answer")).to_contain_text("exactly twice as much")
    expect(page.locator("#debug-step")).to_have_text("38")
    expect(page.locator("#move-balance")).to_contain_text("fails")


def test_a_teachers_own_lesson_needs_no_restart_and_stays_text(visit, tmp_path):
    with served("--lessons", str(tmp_path)) as server:
        page = visit("lesson=mine", url=server.url)
        expect(page.locator(".notice")).to_contain_text("No lesson is named 'mine'")
        (tmp_path / "mine.toml").write_text(OWN)
        (tmp_path / "broken.toml").write_text(OWN.replace("predict", "predcit"))
        press(page, "Lessons")
        expect(page.locator("#lesson-problems")).to_contain_text("broken.toml: Step 1: 'predcit'")
        page.get_by_role("button", name="<b>Mine</b> A <script>").click()
        expect(page.locator("#lesson-watch")).to_contain_text("<img src=x> and")
        expect(page.locator("#lesson-watch msup")).to_have_count(1)
        expect(page.locator(".notice")).to_contain_text("beta was left out")
        expect(page.locator(".step-count")).to_have_text("3")
        page.close()


def test_a_symbol_explains_itself_with_a_formula(visit):
    page = visit("graph=cycle:5")
    page.locator(".chi-readout").get_by_role("button").press("Enter")
    expect(page.locator("#term")).to_contain_text("Susceptibility")
    expect(page.locator("#term mfrac").first).to_be_visible()
    page.keyboard.press("Escape")
    expect(page.locator("#term")).to_be_hidden()
    page.keyboard.press("?")
    expect(page.locator("#symbols math").last).to_be_attached()
    expect(page.locator("#symbols [data-tex]:not([data-tex=done]), .katex-error")).to_have_count(0)


def top_of(page, selector):
    return page.locator(selector).bounding_box()["y"]


def test_on_a_phone_the_card_that_a_lesson_speaks_of_follows_its_text(visit):
    page = visit("lesson=4-error-bars", width=390, height=800)
    expect(page.locator("#panel-watch")).to_have_attribute("data-focus", "chi")
    tops = [top_of(page, card) for card in ("#lesson", ".charts", "#stage", ".controls")]
    assert tops == sorted(tops)


def test_a_presented_lesson_has_room_for_its_table_and_its_map(visit):
    page = visit("lesson=5-proven-and-observed&lesson-step=4")
    page.keyboard.press("p")
    expect(page.locator("#exact-samples_g")).not_to_be_empty()
    assert page.locator("#panel-bounds").evaluate("(box) => box.scrollWidth <= box.clientWidth")

    page.goto(
        page.url.partition("?")[0] + "?lesson=8-debugging-spins&lesson-step=3&lesson-answer=1"
    )
    expect(page.locator("#audit-key")).to_be_visible(timeout=120_000)
    spills = "(key) => key.parentNode.scrollHeight - key.parentNode.clientHeight"
    assert page.locator("#audit-key").evaluate(spills) <= 1
