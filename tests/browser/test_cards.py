import math
import re

import pytest
from playwright.sync_api import expect

from tests.browser.actions import enter, press, readout
from tests.browser.test_exports import download, named, rows_of, words_on
from tests.oracles import SIGMAS

DRAWN = """([plot, source]) => {
    const view = worm.plots.viewIn(byId(`${plot}-plot`))
    const data = view?.model.document.get_model_by_name(source).data
    if (!data?.value.length) return null
    const { y_range: { start, end }, y_scale } = view.model
    return { values: [...data.value], y: [start, end], scale: y_scale.type }
}"""
LONGEST_VERDICTS = (
    "too early: a count behind the estimate has varied too seldom (χ, energy)\n"
    "too early: the run is too short to measure τ_int (g)"
)
# A subscript may hang a pixel or two below its line.
SPILLING = """() => [...document.querySelectorAll(".watch > .card:not(.stage), .estimate, #doubts")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1 || each.scrollHeight > each.clientHeight + 3)
    .map((each) => each.id || each.className)"""  # noqa: E501


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def drawn(page, plot, source):
    return page.wait_for_function(DRAWN, arg=[plot, source]).json_value()


def test_a_kept_run_stays_beside_the_next_and_never_passes_for_it(visit):
    def chi(beta):  # of a path of three
        return 1 + (4 * math.tanh(beta) + 2 * math.tanh(beta) ** 2) / 3

    page = visit("graph=path:3&beta=1&u=0&v=2&step=200000")
    expect(page.locator("#news")).to_contain_text("Paused at step 200,000")
    cold = readout(page, ".chi-readout")
    press(page, "Keep this run")
    expect(page.locator("#kept-title")).to_contain_text("path:3 at β = 1,")
    enter(page, "β", "0.2")
    expect(page.locator(".step-count")).to_have_text("0")
    press(page, "Skip ahead")
    expect(page.locator("#news")).to_contain_text("Paused at step 1,000,000")
    expect(page.locator("#chi-exact")).to_contain_text(f"{chi(0.2):.4f}"[:-1])
    value, error = readout(page, ".chi-readout")
    assert abs(value - chi(0.2)) < SIGMAS * error
    assert readout(page, "#chi-kept") == cold
    expect(page.locator("#g-kept")).to_have_text(re.compile("^kept .* for 0 and 2"))
    expect(page.locator("#tau-edges-kept")).to_have_text(re.compile(r"^kept \d"))
    kept = drawn(page, "chi", "kept")
    assert abs(kept["values"][-1] - chi(1)) < SIGMAS * cold[1]
    assert kept["y"][0] < chi(0.2) < chi(1) < kept["y"][1]

    press(page, "Export")
    words = words_on(page, "The running susceptibility")
    for part in ("worm, path:3 at β = 1,", "| kept run", "| 95% band", "| susceptibility χ"):
        assert part in words
    rows = rows_of(download(page, named(page, "CSV of: The running susc")))
    assert max(float(row["value"]) for row in rows) < 2 < chi(1)
    page.keyboard.press("Escape")

    open_tab(page, "energy")
    energy = drawn(page, "energy", "kept")
    assert energy["y"][0] < energy["values"][-1] == pytest.approx(-2 * math.tanh(1) / 3)
    open_tab(page, "g by distance")
    page.get_by_label("Axes of g by distance").select_option("log")
    expect(page).to_have_url(re.compile("chart=distance&distance-axes=log&"))
    page.wait_for_function(f"({DRAWN})(['g-by-distance', 'kept'])?.scale === 'LogScale'")
    for source, beta in (("kept", 1), ("shells", 0.2)):
        found = drawn(page, "g-by-distance", source)
        assert found["values"] == pytest.approx([math.tanh(beta) ** d for d in range(3)], rel=0.05)
        assert 0 < found["y"][0] < min(found["values"])
    press(page, "Clear the kept run")
    expect(page.locator(".kept, .kept-run").locator("visible=true")).to_have_count(0)
    page.wait_for_function(f"!({DRAWN})(['g-by-distance', 'kept'])")


def test_each_tab_shows_only_its_own_controls_and_no_raw_symbol(visit):
    page = visit("graph=cycle:4&step=20000&focus=g")
    expect(page.get_by_role("tab", name="g", exact=True)).to_have_attribute("aria-selected", "true")
    controls = ("play", "run-until", "u", "focus", "size", "seed")
    for tab, wanted in (
        ("Mixing", ["size"]),
        ("Debug", ["play", "run-until", "size", "seed"]),
        ("Proof", ["play", "size", "seed"]),
        ("Congestion and ladder", ["play", "u", "size", "seed"]),
        ("Compare", ["size", "seed"]),
        ("Sweep", ["seed"]),
        ("Watch", list(controls)),
    ):
        open_tab(page, tab)
        assert [each for each in controls if page.locator(f"#{each}").is_visible()] == wanted
    open_tab(page, "Compare")
    open_tab(page, "Race")
    page.get_by_role("checkbox", name="jerrum-sinclair").check()
    expect(page.locator("#race-bound")).to_be_visible()
    expect(page.locator("#race-bound sub")).to_have_text("rel")
    assert not re.search("t_rel|t_mix|τ_int", page.inner_text("main"))
    open_tab(page, "Watch")
    page.get_by_label("Enlarge").select_option("theory")
    page.wait_for_function("worm.plots.viewIn(byId('bounds-plot'))")
    press(page, "Export")
    words = words_on(page, "Observed")
    assert "tᵣₑₗ" in words
    assert "_" not in words


def test_the_longest_verdicts_fit_under_a_banner_and_leave_the_plots_room(visit):
    page = visit("graph=grid:3x3&step=20000&fault=beta-for-x")
    expect(page.locator("#news")).to_contain_text("Paused at step 20,000")
    expect(page.locator("#tau-exact")).not_to_be_empty()
    press(page, "Keep this run")
    expect(page.locator("#kept-run")).to_be_visible()
    page.evaluate("(text) => worm.set(byId('doubts'), { text })", LONGEST_VERDICTS)
    for width, toggle in ((1366, False), (1366, True), (1024, False), (360, True)):
        if toggle:
            press(page, "Present")
        page.set_viewport_size({"width": width, "height": 768})
        page.wait_for_function(f"!({SPILLING})().length")
        for plot in ("chi", "rho", "bounds"):
            assert page.locator(f"#{plot}-plot").bounding_box()["height"] > 95, (width, plot)
