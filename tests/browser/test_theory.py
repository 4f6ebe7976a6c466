import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press, readout


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def test_exact_answers_stand_beside_the_estimates(visit):
    page = visit("graph=grid:3x3")
    expect(page.locator("#chi-exact")).to_have_text("exact 3.9353")
    expect(page.locator("#exact-t_rel")).to_have_text("30")
    expect(page.locator("#tau-exact")).to_have_text("6.3")
    expect(page.locator("#exact-t_mix_from_empty")).to_have_text("14")

    page.get_by_role("combobox", name="Graph").select_option("torus")
    expect(page.locator("#energy-exact")).to_have_text("exact −1.4531")
    expect(page.locator("#chi-exact")).to_have_text("")
    expect(page.locator("#exact-t_rel")).to_be_hidden()


def test_run_until_pauses_at_the_error_and_the_burn_in_can_be_chosen(visit):
    page = visit("graph=torus:8")
    enter(page, "Target error", "0.5")
    press(page, "Run until")
    expect(page.locator("#goal-status")).to_have_text("χ is known to ±0.5%")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    value, error = readout(page, ".chi-readout")
    assert error / value < 0.0051  # the readout is rounded
    open_tab(page, "Checks")
    enter(page, "Burn-in", "0")
    expect(page.locator("#burn-in-used")).to_have_text(re.compile("^0 of"))


def test_the_fpras_runs_asks_before_a_long_run_and_stops(visit):
    page = visit("graph=cycle:3&beta=0.5")
    open_tab(page, "FPRAS")
    press(page, "Start the scheme")
    expect(page.locator("#fpras-result")).to_contain_text(re.compile(r"χ = 2\.2\d*, within 10%"))
    enter(page, "ε", "0.0001")
    expect(page.locator("#fpras-result")).to_have_text("")
    press(page, "Start the scheme")
    page.get_by_role("button", name="Yes, run for").click()
    press(page, "Stop")
    expect(page.locator("#fpras-result")).to_contain_text("Stopped")
