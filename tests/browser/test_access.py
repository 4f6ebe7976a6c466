import io
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from tests.browser.actions import press, step_count, wait_for_steps

TABS = {
    "Watch": ("Bounds", "Checks", "FPRAS"),
    "Mixing": ("Mixing",),
    "Debug": ("Time spent", "Break it", "Check a trace or log"),
    "Proof": ("Canonical paths", "Congestion and ladder", "State space"),
    "Compare": ("Race", "Sweep"),
}


def serious_faults(page):
    """The dark theme has the same markup, so only its colours need checking again."""
    dark = page.evaluate("document.documentElement.dataset.theme") == "dark"
    options = {"resultTypes": ["violations"]} | ({"runOnly": ["color-contrast"]} if dark else {})
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    found = page.evaluate("(options) => axe.run(options).then((r) => r.violations)", options)
    return [
        (fault["id"], [node["html"][:120] for node in fault["nodes"]])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_axe_finds_no_serious_fault_on_any_tab_or_dialog(visit, scheme):
    lesson = "lesson=1-loops&lesson-answer=1"
    page = visit(f"graph=cycle:4&step=9999&naive=1&fault=pinned-end&{lesson}", color_scheme=scheme)
    faults = {}
    for tab, panels in TABS.items():
        open_tab(page, tab)
        for panel in panels:
            open_tab(page, panel)
            page.wait_for_timeout(300)
            faults[panel] = serious_faults(page)
    open_tab(page, "Watch")
    for button in ("Lessons", "Share", "Export", "Keys and symbols", "Open, save…"):
        press(page, button)
        expect(page.get_by_role("dialog")).to_be_visible()
        faults[button] = serious_faults(page)
        page.keyboard.press("Escape")
    for button in ("Edit graph", "Present"):
        press(page, button)
        page.wait_for_timeout(300)
        faults[button] = serious_faults(page)
    assert {place: found for place, found in faults.items() if found} == {}

    page.locator("#step-count").evaluate("(count) => count.style.color = 'var(--faint)'")
    press(page, "Present")
    press(page, "Done")
    expect(page.locator("#step-count")).to_be_visible()
    assert [name for name, _ in serious_faults(page)] == ["color-contrast"]  # so the check can fail


@pytest.mark.parametrize("tab", TABS)
def test_the_tab_key_reaches_every_control(visit, tab):
    page = visit(f"graph=cycle:4&step=5&tab={tab.lower()}")
    page.wait_for_timeout(500)
    controls = page.evaluate(
        """() => {
            const all = document.querySelectorAll("button, input, select, [role=button]")
            window.unreached = new Set([...all].filter((each) =>
                each.checkVisibility() && !each.disabled && each.ariaSelected !== "false"))
            document.addEventListener("focusin", ({ target }) => unreached.delete(target))
            return unreached.size
        }"""
    )
    for _ in range(controls + 15):
        page.keyboard.press("Tab")
    assert controls > 20
    assert page.evaluate("[...unreached].map((each) => each.outerHTML)") == []


def test_the_state_is_told_in_words(visit):
    page = visit("graph=path:2&beta=1&step=0")
    expect(page.locator("#news")).to_have_text(re.compile("Paused at step 0.*Closed: no odd"))
    press(page, "Play")
    expect(page.locator("#news")).to_have_text("Playing; χ has settled.")
    expect(page.locator("#summary")).to_have_text(
        re.compile(
            r"path:2, with 2 vertices and 1 edge, at β = 1, T = 1\..*susceptibility is 1\.7.*±"
        )
    )


def test_a_wish_for_less_motion_opens_on_a_still_picture(visit):
    page = visit(reduced_motion="reduce")
    expect(page.locator(".notice")).to_contain_text("less motion")
    expect(page.locator("#chi-verdict")).to_have_text("settled")
    expect(page).to_have_url(re.compile("step="))
    still = int(re.search(r"step=(\d+)", page.url)[1])
    expect(page.locator(".step-count")).to_have_text(f"{still:,}")
    page.wait_for_timeout(500)
    assert step_count(page) == still
    press(page, "Play")
    wait_for_steps(page)


def brightness(page):
    """Of the darkest and the lightest pixel of a plot, and of its usual one."""
    shot = page.locator("#bounds-plot").screenshot()
    return np.percentile(Image.open(io.BytesIO(shot)).convert("L"), (0, 50, 100))


def test_the_theme_follows_the_browser_reaches_the_plots_and_is_remembered(visit):
    page = visit("graph=cycle:4", color_scheme="dark")
    page.wait_for_function("worm.plots.viewIn(byId('bounds-plot'))")
    _, paper, ink = brightness(page)
    assert paper < 60 < 200 < ink
    press(page, "Dark theme")
    page.reload()
    page.wait_for_function("worm.plots.viewIn(byId('bounds-plot'))")
    ink, paper, _ = brightness(page)
    assert ink < 60 < 200 < paper


def test_presenting_has_larger_type_and_folds_the_controls_away(visit):
    page = visit("graph=cycle:4")
    before = page.locator(".step-count").bounding_box()["height"]
    page.keyboard.press("p")
    expect(page.get_by_label("Size", exact=True)).to_be_hidden()
    assert page.locator(".step-count").bounding_box()["height"] > 1.2 * before
    assert page.evaluate("document.documentElement.scrollHeight") <= 768
    press(page, "Pause")
    expect(page.locator("#news")).to_contain_text("Paused")
    press(page, "Controls")
    expect(page.get_by_label("Size", exact=True)).to_be_visible()
