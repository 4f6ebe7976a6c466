import re

import pytest
from playwright.sync_api import expect

from explorer.text.critical_words import OBSERVABLE_WORDS
from tests.browser.actions import enter, press, readout
from tests.browser.test_access import open_tab, serious_faults
from tests.browser.test_exports import download, named, rows_of, words_on
from tests.browser.test_names import repeated

SMALL = "graph=path:2&step=0&tab=compare&critical-sizes=4+8+12&critical-count=7"


def finished(page):
    status = page.locator("#critical-status")
    expect(status).to_have_text("Finished: 21 of 21 points", timeout=180_000)  # it compiles


def wait_for_plot(page, name):
    page.wait_for_function(f"worm.plots.viewIn(byId('{name}-plot'))")


def spread(page):
    return float(re.search(r"([\d.]+)%", page.inner_text("#collapse-quality"))[1])


def test_one_click_finds_the_critical_point_and_the_exports_agree(visit, worm):
    page = visit(SMALL)
    open_tab(page, "Critical point")
    finished(page)
    page.get_by_label("Observable to plot").select_option("specific_heat")
    page.get_by_label("Against", exact=True).select_option("beta")
    expect(page.get_by_role("img", name="Specific heat against β")).to_be_visible()
    wait_for_plot(page, "curves")
    press(page, "Export")
    command = repeated(page, worm, "#export-command", "worm sweep")
    table = rows_of(download(page, named(page, "CSV of: Specific heat against β")))
    assert [float(row["specific_heat"]) for row in table if row["kind"] == "measured"] == [
        row["specific_heat"]["value"] for row in command["rows"]
    ]
    words = words_on(page, "Specific heat")
    for part in ("inverse temperature β", "specific heat per vertex", "L = 12", "Onsager", "exact"):
        assert part in words
    page.keyboard.press("Escape")

    open_tab(page, "Crossing")
    expect(page.locator("#crossing-known-point")).to_have_text("known: 0.440687")
    value, error = readout(page, "#crossing-point")
    assert value == pytest.approx(command["critical"]["beta"]["value"], abs=error / 10)
    assert serious_faults(page) == []


def test_every_observable_can_follow_any_other_whatever_its_axis(visit):
    page = visit(f"{SMALL}&compare-panel=critical")
    finished(page)
    shows = """(label) => worm.plots.viewIn(byId("curves-plot"))
        ?.model.document.get_model_by_name("y-axis").axis_label === label"""
    for name, words in (*OBSERVABLE_WORDS.items(), *reversed(OBSERVABLE_WORDS.items())):
        page.get_by_label("Observable to plot").select_option(name)
        page.wait_for_function(shows, arg=words.axis)


def test_a_collapse_is_dragged_and_fitted_and_a_peak_splits_on_a_phone(visit):
    page = visit(f"{SMALL}&compare-panel=critical&critical-view=collapse", width=390)
    finished(page)
    apart = spread(page)
    ratio = page.get_by_role("slider", name="Ratio of exponents")
    ratio.fill("1.7")
    for _ in range(5):
        ratio.press("ArrowRight")
    expect(page).to_have_url(re.compile("collapse-ratio=1.75&"))
    press(page, "Fit")
    value, error = readout(page, "#collapse-nu-text")
    assert abs(value - 1) < 4 * error
    assert float(page.get_by_role("slider", name="ν (nu)").input_value()) == round(value, 2)
    assert spread(page) < apart / 3
    assert serious_faults(page) == []
    press(page, "Start over")
    expect(ratio).to_have_value("0")
    assert spread(page) == apart

    open_tab(page, "Histograms")
    page.get_by_role("slider", name="Temperature of the histograms").press("Home")
    expect(page.locator("#histogram-temperature-text")).to_have_text("T = 2")
    wait_for_plot(page, "histogram-magnetisation")
    page.wait_for_function(
        """() => {
            const { model } = worm.plots.viewIn(byId("histogram-magnetisation-plot"))
            const { top } = model.document.get_model_by_name("bars").data
            return top[top.length >> 1] < Math.max(...top) / 100
        }"""
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= 390


def test_bad_input_keeps_the_last_sweep_and_a_long_one_stops(visit):
    page = visit(f"{SMALL}&compare-panel=critical&critical-view=crossing")
    status = page.locator("#critical-status")
    finished(page)
    enter(page, "Highest temperature", "1")
    expect(page.locator(".notice")).to_contain_text("temperature, 2, is above the highest, 1")
    expect(page.get_by_label("Highest temperature")).to_have_value("2.6")
    expect(page.locator("#crossing-point")).to_be_visible()
    enter(page, "Lowest temperature", "")
    expect(page.get_by_label("Lowest temperature")).to_have_value("2.0")

    enter(page, "Sizes to compare", "4")
    expect(page.locator("#crossing-note")).to_contain_text("it takes two sizes")
    expect(page.locator("#crossing-point")).to_be_hidden()
    enter(page, "Sizes to compare", "5000")
    expect(status).to_contain_text("the limit is")
    press(page, "Export")
    expect(page.locator("#export-note")).to_have_text("Start a sweep first.")
    expect(page.locator("#export-plots li")).to_have_count(0)
    page.keyboard.press("Escape")
    enter(page, "Error at each temperature", "0.00001")
    enter(page, "Sizes to compare", "4")
    expect(status).to_have_text("0 of 7 points")
    press(page, "Stop")
    expect(status).to_have_text("Stopped: 0 of 7 points")
