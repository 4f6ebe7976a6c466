from playwright.sync_api import expect

from tests.browser.actions import enter, press, readout
from tests.browser.test_exports import words_on
from tests.oracles import SIGMAS


def test_a_race_fills_its_table_and_can_be_stopped(visit):
    page = visit("graph=petersen&beta=0.5")
    page.get_by_role("tab", name="Compare").click()
    expect(page.get_by_role("checkbox", name="glauber")).to_be_checked()  # the server ticks it
    page.get_by_role("checkbox", name="glauber").uncheck()
    press(page, "Start the race")
    expect(page.locator("#lane-glauber")).to_be_hidden()
    for name in ("worm", "directed-worm", "wolff"):
        expect(page.locator(f"#result-{name}-4")).to_have_text("settled", timeout=120_000)
        value, error = readout(page, f"#result-{name}-0")
        assert abs(value - 6.203805786) < SIGMAS * error
    press(page, "Stop the race")
    expect(page.get_by_role("button", name="Start the race")).to_be_visible()
    press(page, "Export")
    key = "relative error of χ | worm | directed-worm | wolff | The error is"  # under the axes
    assert key in words_on(page, "Each sampler's error")
    page.keyboard.press("Escape")
    enter(page, "Seed", "2")
    expect(page.locator("#result-worm-0")).to_be_empty()


def test_the_spins_take_the_worms_place_and_give_it_back(visit):
    page = visit()
    press(page, "Pause")
    page.locator("#view-menu summary").click()
    page.get_by_label("Show the spins").check()
    expect(page.locator("#caption")).to_contain_text("Spins drawn from this step")
    page.get_by_label("Show the spins").uncheck()
    expect(page.locator("#caption")).not_to_contain_text("Spins")
