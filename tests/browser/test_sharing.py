import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press


def test_reloading_keeps_the_settings_and_a_shared_link_replays_to_its_step(visit):
    page = visit("graph=petersen&seed=4")
    enter(page, "β", "0.6")
    enter(page, "Vertex u", "0")
    page.get_by_role("tab", name="Debug").click()
    expect(page).to_have_url(re.compile(r"graph=petersen&beta=0\.6&seed=4&u=0&v=\d&tab=debug"))
    page.reload()
    expect(page.get_by_label("Vertex u")).to_have_value("0")
    expect(page.locator("#overlay-key")).to_contain_text("possible flips")

    press(page, "Pause")
    press(page, "Reset")
    expect(page.locator("#debug-step")).to_have_text("0")
    press(page, "Skip ahead")
    expect(page.locator("#debug-step")).to_have_text("1,000,000")
    press(page, "Back")
    expect(page.locator("#debug-step")).to_have_text("999,999")
    press(page, "Share")
    expect(page.get_by_label("Link")).to_have_value(re.compile("estimates=1000000&step=999999$"))
    other = visit(page.get_by_label("Link").input_value().partition("?")[2])
    expect(other.locator("#debug-step")).to_have_text("999,999")
    expect(other.locator("#debug-caption")).to_have_text(
        page.locator("#debug-caption").inner_text()
    )


def test_reloading_keeps_every_tabs_choices_and_a_graph_too_large_for_a_link(visit):
    page = visit()
    path = "".join(f"a{i} a{i + 1}\n" for i in range(1200)).encode()
    page.locator("#file").set_input_files(
        {"name": "p.txt", "mimeType": "text/plain", "buffer": path}
    )
    expect(page.locator("#graph-facts")).to_contain_text("n = 1,201")
    page.get_by_role("tab", name="Checks").click()
    page.get_by_label("naive band").check()
    page.get_by_role("tab", name="Compare").click()
    page.get_by_role("checkbox", name="sweeny").check()
    page.get_by_role("tab", name="Sweep").click()
    page.get_by_label("Family to sweep").select_option("cubic")
    expect(page).to_have_url(re.compile(r"held=.*sampler=worm,.*sweeny&sweep-family=cubic"))
    page.reload()
    expect(page.locator("#graph-facts")).to_contain_text("n = 1,201")
    expect(page.get_by_label("Sizes to sweep")).to_be_visible()
    expect(page.get_by_label("Sizes to sweep")).to_have_value("4 6 8")
    expect(page.locator("#enter-sweeny")).to_be_checked()
    page.get_by_role("tab", name="Watch").click()
    expect(page.get_by_label("naive band")).to_be_visible()
    expect(page.get_by_label("naive band")).to_be_checked()


def test_the_keys(visit):
    page = visit("graph=cycle:5")
    for key, step in (
        (" ", None),
        ("r", "0"),
        ("ArrowRight", "1"),
        ("ArrowRight", "2"),
        ("ArrowLeft", "1"),
    ):
        page.keyboard.press(key)
        if step:
            expect(page.locator(".step-count")).to_have_text(step)
    page.keyboard.press("+")
    expect(page.locator("#speed-text")).to_have_text("89 steps/s")
    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_be_visible()
