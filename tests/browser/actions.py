"""What a visitor does, for the browser tests."""

import re

from playwright.sync_api import expect


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def enter(page, label, text):
    box = page.get_by_role("textbox", name=label).first
    box.fill(text)
    box.press("Enter")


def step_count(page):
    return int(page.locator(".step-count").inner_text().replace(",", ""))


def wait_for_step(page, step):
    page.wait_for_function(
        "goal => +document.querySelector('.step-count').innerText.replaceAll(',', '') >= goal",
        arg=step,
    )


def wait_for_steps(page, more=1):
    wait_for_step(page, step_count(page) + more)


def pause_at_start(page):
    press(page, "Pause")
    press(page, "Reset")
    expect(page.locator(".step-count")).to_have_text("0")


def readout(page, selector):
    """The value and the error in a readout."""
    expect(page.locator(selector)).to_contain_text("±")
    numbers = re.search(r"([\d.,]+) ± ([\d.,]+)", page.locator(selector).inner_text())
    return tuple(float(number.replace(",", "")) for number in numbers.groups())


def click_plot(page, root, x, y, held_ms=0):
    """Click a Bokeh plot at a point in its own coordinates."""
    find = "worm.plots.viewIn(byId(`${root}-plot`))"
    page.wait_for_function(f"(root) => {find}", arg=root)
    place = page.evaluate(
        f"""([root, x, y]) => {{
            const view = {find}
            const box = view.el.getBoundingClientRect(), {{ x_scale, y_scale }} = view.frame
            return [box.x + x_scale.compute(x), box.y + y_scale.compute(y)]
        }}""",
        [root, x, y],
    )
    page.mouse.click(*place, delay=held_ms)
    page.wait_for_timeout(400)  # or Bokeh takes the next click for a double one
