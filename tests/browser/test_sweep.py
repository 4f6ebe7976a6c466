import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press


def open_sweep(visit, **window):
    page = visit("graph=torus:4&seed=1", **window)
    press(page, "Pause")
    page.get_by_role("tab", name="Compare").click()
    page.get_by_role("tab", name="Sweep").click()
    expect(page.locator("#sweep-sizes")).to_have_value("4 8 16 32")
    return page


def test_a_sweep_over_beta_finishes_and_another_is_stopped(visit):
    page = open_sweep(visit)
    enter(page, "Sizes to sweep", "4, 6")
    enter(page, "Points in the sweep", "3")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_have_text("Finished: 6 of 6 points, seed 1.")
    expect(page.locator(".sweep-chart canvas").first).to_be_visible()
    expect(page.locator("#sweep-left-empty")).to_be_hidden()

    for label, text in (("Seed", "2"), ("Sweep to", "0.1"), ("Points in the sweep", "4")):
        before = page.get_by_role("textbox", name=label).input_value()
        enter(page, label, text)
        expect(page.locator("#sweep-left-plot")).to_be_hidden()
        press(page, "Export")
        expect(page.locator("#export-note")).to_have_text("Start a sweep first.")
        expect(page.locator("#export-plots li")).to_have_count(0)
        page.keyboard.press("Escape")
        press(page, "Back to the last sweep")
        expect(page.get_by_role("textbox", name=label)).to_have_value(before)
        expect(page.locator(".sweep-chart canvas").first).to_be_visible()

    enter(page, "Error of each point", "0.00001")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_have_text("0 of 6 points")
    press(page, "Stop the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("Stopped: 0 of 6")


def test_the_exponents_on_a_phone_after_bad_input(visit):
    page = open_sweep(visit, width=390, height=800)
    enter(page, "Sweep to", "0.1")
    press(page, "Start the sweep")
    expect(page.locator(".notice")).to_contain_text("is empty")
    page.get_by_role("button", name="Dismiss").click()

    page.get_by_role("combobox", name="Kind of sweep").select_option("critical")
    expect(page.locator("#sweep-range")).to_be_hidden()
    enter(page, "Sizes to sweep", "8 5000")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("the limit is 1,100,000")

    enter(page, "Sizes to sweep", "6 8 12")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("Finished")
    expect(page.locator("#sweep-left-fit")).to_have_text(re.compile(r"γ/ν = 1\.\d+ ± .*7/4"))
    expect(page.locator("#sweep-right-fit")).to_contain_text("10 for the bound")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_mixing_times_get_their_slopes_beside_the_bounds(visit):
    page = open_sweep(visit)
    page.get_by_label("Sampler for the sweep").select_option("wolff")
    page.get_by_role("combobox", name="Kind of sweep").select_option("mixing")
    expect(page.get_by_label("Sampler for the sweep")).to_be_hidden()
    enter(page, "Sizes to sweep", "4 200")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("for the mixing times, the limit is")

    enter(page, "Sizes to sweep", "3 5")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("Finished", timeout=180_000)  # compiles
    expect(page.locator("#sweep-left-fit")).to_have_text(re.compile(r"2\.\d+ ± .*t_rel; 10 for"))
    expect(page.locator("#sweep-right-fit")).to_have_text(re.compile(r"t_mix; 11\.\d+ for the"))
