"""The menu keeps a visitor's own graphs, and Back and Forward return to them."""

import re

from playwright.sync_api import expect

from tests.browser.actions import click_plot, enter, press
from tests.browser.test_lessons import LESSONS


def menu(page):
    return page.get_by_role("combobox", name="Graph", exact=True)


def own_graphs(page):
    return page.locator("#own-graphs option")


def expect_graph(page, name, n):
    expect(page.locator("#graph-facts")).to_contain_text(f"n = {n:,},")
    expect(menu(page).locator("option:checked")).to_have_text(name)


def upload(page, name, text):
    page.set_input_files("#file", {"name": name, "mimeType": "text/plain", "buffer": text.encode()})


def path_of(n):
    return "".join(f"a{i} a{i + 1}\n" for i in range(n - 1))


def wait_until_stored(page, count, holding=""):
    """Until the browser has that many whole graphs, of which one has this text in its record."""
    read = """async () => {
        const result = (asked) => new Promise((ok) => (asked.onsuccess = () => ok(asked.result)))
        const database = await result(indexedDB.open("ising-worm-explorer"))
        const all = (name) => result(database.transaction(name).objectStore(name).getAll())
        return [await all("records"), (await all("files")).length]
    }"""
    for _ in range(300):
        records, files = page.evaluate(read)
        text = "".join(records)
        if (len(records), files) == (count, text.count('"file":')) and holding in text:
            return
        page.wait_for_timeout(100)
    raise AssertionError(records)


def reload(page, stored, holding=""):
    wait_until_stored(page, stored, holding)
    page.reload()


def draw(page, *points):
    for point in points:
        click_plot(page, "editor", *point)


def test_files_stay_in_the_menu_and_in_the_history(visit):
    page, name = visit("graph=cycle:5&beta=0.3"), "<img src=x>.txt"
    entries = page.evaluate("history.length")
    upload(page, name, path_of(4))
    expect_graph(page, name, 4)
    upload(page, "too large for a link", path_of(1200))
    expect_graph(page, "too large for a link", 1200)
    menu(page).select_option("petersen")
    expect_graph(page, "petersen", 10)
    for position in ("20", "30", "60"):
        before = page.url
        page.locator("#beta-slider").fill(position)
        expect(page).not_to_have_url(before)
    assert page.evaluate("history.length") == entries + 3

    for stop in (("too large for a link", 1200), (name, 4), ("cycle", 5)):
        page.go_back()
        expect_graph(page, *stop)
    expect(page.locator("#beta")).to_have_value("0.3")
    page.evaluate("history.go(3)")
    expect_graph(page, "petersen", 10)
    expect(page.locator("#beta-slider")).to_have_value("60")
    expect(own_graphs(page)).to_have_text([name, "too large for a link"])
    assert page.locator("img").count() == 0

    menu(page).select_option(label=name)
    expect_graph(page, name, 4)
    press(page, "Open, save…")
    page.get_by_label("Format").select_option("edgelist-header")
    press(page, f"Read '{name}' again")
    expect_graph(page, name, 3)


def test_no_click_loses_a_drawing(visit):
    page = visit("graph=path:4")
    entries, status = page.evaluate("history.length"), page.locator("#edit-status")
    press(page, "Edit graph")
    press(page, "Clear")
    expect(page.locator("#edit-status")).to_contain_text("0 vertices, 0 edges")
    draw(page, (1, 1), (1, 1), (9, 1), (5, 8))
    expect_graph(page, "drawing", 3)
    assert page.evaluate("history.length") == entries + 1
    press(page, "Clear")
    expect(page.locator("#edit-status")).to_contain_text("0 vertices, 0 edges")
    draw(page, (2, 2), (8, 8))
    menu(page).select_option("petersen")
    expect(status).to_be_hidden()
    expect(own_graphs(page)).to_have_text(["drawing", "drawing 2 (unfinished)"])

    reload(page, stored=2)
    expect(own_graphs(page)).to_have_text(["drawing", "drawing 2 (unfinished)"])

    menu(page).select_option(label="drawing 2 (unfinished)")
    expect(status).to_be_visible()
    expect(status).to_contain_text("2 vertices, 0 edges")
    draw(page, (2, 2), (8, 8))
    expect_graph(page, "drawing 2", 2)
    draw(page, (2, 8))
    for stop in (("petersen", 10), ("drawing", 3)):
        page.go_back()
        expect_graph(page, *stop)
        expect(status).to_be_hidden()
    page.evaluate("history.go(2)")
    expect_graph(page, "drawing 2 (unfinished)", 2)
    expect(status).to_be_visible()
    expect(status).to_contain_text("3 vertices, 1 edge")


def test_back_and_forward_move_through_a_lesson_even_after_reloading(visit):
    page, lesson = visit("graph=cycle:7"), next(iter(LESSONS.values()))
    title = page.locator("#lesson-title")
    press(page, "Lessons")
    page.get_by_role("button", name=lesson.title).click()
    expect(page).to_have_url(re.compile("lesson="))
    press(page, "Show")
    expect(page).to_have_url(re.compile("lesson-answer=1"))
    press(page, "Next")
    expect(page).to_have_url(re.compile("lesson-step=2"))
    page.reload()
    expect(title).to_have_text(lesson.steps[1].title)
    page.go_back()
    expect(title).to_have_text(lesson.steps[0].title)
    expect(page.locator("#lesson-answer")).to_be_visible()
    page.go_back()
    expect_graph(page, "cycle", 7)
    expect(title).to_be_hidden()
    page.go_forward()
    expect(title).to_be_visible()
    expect(page.locator(".notice")).to_be_hidden()


def test_a_refusal_names_a_control_quotes_names_unchanged_and_makes_no_history(visit):
    page = visit("graph=cycle:5")
    entries = page.evaluate("history.length")
    upload(page, "pieces", "1 2\n2 3\n4 5\n")
    expect(page.locator(".notice")).to_contain_text("use the button “Use the largest component”")
    enter(page, "Vertex u", "use --format adjlist")
    expect(page.locator(".notice")).to_contain_text("no vertex 'use --format adjlist'")
    assert (page.evaluate("history.length"), own_graphs(page).count()) == (entries, 0)
