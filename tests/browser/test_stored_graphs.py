"""The browser keeps own graphs over a reload and in two tabs, or says that it cannot."""

import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press
from tests.browser.test_history import (
    draw,
    expect_graph,
    menu,
    own_graphs,
    path_of,
    reload,
    upload,
    wait_until_stored,
)


def test_a_reload_keeps_the_graphs_with_their_names_and_pairs(visit):
    page, names = visit(), ["large.txt", "small.txt"]
    for name, n in zip(names, (1200, 6), strict=True):
        upload(page, name, path_of(n))
        expect_graph(page, name, n)
        enter(page, "Vertex v", f"a{n - 1}")
        expect(page).to_have_url(re.compile(f"v=a{n - 1}"))
    entries = page.evaluate("history.length")
    reload(page, stored=2, holding='"a5"]')
    expect_graph(page, "small.txt", 6)
    expect(own_graphs(page)).to_have_text(names)
    expect(page.get_by_label("Vertex v")).to_have_value("a5")
    assert page.evaluate("history.length") == entries

    menu(page).select_option(label="large.txt")
    expect_graph(page, "large.txt", 1200)
    expect(page.get_by_label("Vertex v")).to_have_value("a1199")
    expect(page).to_have_url(re.compile("held="))
    # A restarted server holds no graph by the name in the address.
    page.evaluate("history.replaceState(history.state, '', '?held=forgotten&u=a3')")
    page.reload()
    expect_graph(page, "large.txt", 1200)
    expect(own_graphs(page)).to_have_text(names)
    expect(page.locator(".notice")).to_be_hidden()


def test_two_tabs_share_the_menu_and_a_removal_lasts(browser, server):
    with browser.new_context() as profile:
        first, second = profile.new_page(), profile.new_page()
        for page in (first, second):
            page.goto(f"{server.url}?graph=cycle:5&step=0")
            page.wait_for_selector("body.live", timeout=180_000)
        upload(first, "one", path_of(3))
        expect(own_graphs(second)).to_have_text(["one"])
        upload(second, "two", path_of(4))
        expect(own_graphs(first)).to_have_text(["one", "two"])
        press(first, "Open, save…")
        press(first, "Remove one")
        expect_graph(first, "torus", 100)
        expect(own_graphs(second)).to_have_text(["two"])
        wait_until_stored(first, 1, holding='"two"')


def test_a_browser_that_refuses_storage_says_so_and_asks_before_it_loses_a_drawing(visit):
    page = visit("graph=path:4")
    page.evaluate("() => { IDBObjectStore.prototype.put = () => { throw new Error('full') } }")
    press(page, "Edit graph")
    draw(page, (5, 9))
    expect(page.locator(".notice")).to_contain_text("'drawing' will leave the menu")
    expect(own_graphs(page)).to_have_text(["drawing (unfinished)"])
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.evaluate("setTimeout(() => location.reload())")
    assert asked.value.type == "beforeunload"
