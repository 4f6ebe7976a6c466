import json
import re

from playwright.sync_api import expect

from kernel.chains import ALL_FAULTS
from kernel.debugger import bugs_of
from tests.browser.actions import press
from tests.browser.test_debug import run_to

HUNT = "tab=debug&debug-panel=faults"


def names_a_bug(text):
    return any(name in text or fault.title in text for name, fault in ALL_FAULTS.items())


def test_a_planted_bug_stays_secret_until_it_is_guessed(visit):
    page = visit(f"{HUNT}&graph=torus:4&beta=0.5")
    press(page, "Plant a random bug")
    expect(page.locator("#fault-banner")).to_contain_text("can you find how?", timeout=120_000)
    expect(page.locator("#fault-news")).to_contain_text("The graph was changed")
    expect(page).to_have_url(re.compile("graph=lollipop.*mystery=1"))
    press(page, "Export")
    expect(page.locator("#export-note")).to_contain_text("would name the mistake")
    with page.expect_download() as saved:
        page.locator("#export-json").click()
    results = saved.value.path().read_text()
    assert json.loads(results)["fault"] == "secret"
    # The menu lists them all, so it is left out.
    shown = page.locator("body").inner_text().replace(page.locator("#fault").inner_text(), "")
    assert not names_a_bug(results + shown + page.url + page.title())
    page.keyboard.press("Escape")

    news = page.locator("#fault-news")
    for guess in bugs_of("worm"):
        page.get_by_label("Mistake").select_option(guess)
        press(page, "Check the guess")
        expect(page.locator("#fault-why")).to_contain_text(ALL_FAULTS[guess].sign)
        if news.inner_text() != "No.":
            break
    expect(news).to_have_text(f"Right: {ALL_FAULTS[guess].title}.")
    expect(page.locator("#fault-banner")).to_contain_text(ALL_FAULTS[guess].title)
    expect(page).to_have_url(re.compile(f"fault={guess}"))


def test_a_bug_in_spins_is_found_by_a_breakpoint_and_another_is_planted_in_place(visit):
    page = visit(f"{HUNT}&graph=torus:4&beta=0.3&fault=open-boundary&mystery=1&step=50")
    expect(page.locator("#debug-step")).to_have_text("50")
    run_to(page, "balance")
    expect(page.locator("#break-outcome")).to_contain_text("Met at step")
    expect(page.locator("#move-balance")).to_contain_text("fails")
    expect(page.locator("#move-case")).to_contain_text(re.compile("its [23] neighbours"))
    press(page, "Reveal")
    expect(page.locator("#fault-news")).to_have_text("It was: the boundary not wrapped.")
    press(page, "Plant a random bug")
    expect(page).to_have_url(re.compile("graph=torus:4.*algorithm=glauber.*mystery=1"))
    expect(page.locator("#fault-news")).to_be_empty()


def test_leaving_out_rejected_moves_shows_though_balance_never_fails(visit):
    page = visit(f"{HUNT}&graph=lollipop:4,3&beta=0.5&fault=accepted-only&mystery=1&step=5000")
    expect(page.locator("#debug-step")).to_have_text("5,000")
    run_to(page, "balance")
    expect(page.locator("#break-outcome")).to_contain_text("It holds at every move")
    expect(page.locator("#debug-step")).to_have_text("5,000")
    expect(page.locator("#fault-averaged")).to_have_text(re.compile(r"^\d\d(\.\d)?% of steps"))
    press(page, "Mend it")
    press(page, "Play")
    expect(page.locator("#fault-averaged")).to_contain_text("100% of steps")
