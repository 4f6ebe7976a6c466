"""A value that is refused leaves its box, so that the boxes describe the numbers beside them."""

from playwright.sync_api import expect

from tests.browser.actions import enter
from tests.browser.test_access import open_tab

# Sweep's form, a breakpoint's value and an animation's length are read only at a button's press.
READ_AT_ONCE = "main input[type=text]:visible:enabled:not(#break-value, [id^=sweep-])"


def test_every_box_goes_back_to_the_value_in_use(visit):
    page = visit("graph=regular:3,4&step=10&critical-sizes=4&critical-count=2")
    tried = set()
    for tab in ("Bounds", "Checks", "FPRAS", "Mixing", "Debug", "Compare", "Critical point"):
        open_tab(page, tab)
        if tab == "Critical point":
            expect(page.locator("#critical-sizes")).to_have_value("4")
        elif tab == "Mixing":
            expect(page.locator("#crowd-delta")).to_have_value("0.25")
        for name in page.locator(READ_AT_ONCE).evaluate_all("all => all.map(box => box.id)"):
            if name not in tried:
                box = page.locator(f"#{name}")
                before = box.input_value()
                box.fill(f"bad{len(tried)}")
                box.press("Enter")
                expect(page.locator(".notice")).to_contain_text(f"bad{len(tried)}")
                expect(box).to_have_value(before)
                tried.add(name)
    assert tried > {"size", "graph-seed", "beta", "u", "k", "eta", "crowd-delta", "critical-to"}


def test_a_size_that_is_refused_only_on_building_goes_back_too(visit):
    page = visit("graph=torus:4&step=10")
    for _ in range(2):
        enter(page, "Size", "5000")
        expect(page.locator(".notice")).to_contain_text("the limit is")
        expect(page.locator("#size")).to_have_value("4")
    expect(page.locator(".step-count")).to_have_text("10")
