"""The Watch tab's picture: other samplers, and the camera."""

import re
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from explorer.text.chain_words import describe_told
from kernel.debugger import first_chain
from kernel.model import load_model
from kernel.runs import Run
from tests.browser.actions import press
from tests.browser.test_exports import download, named, words_on

SAMPLE = Path(__file__).parents[1] / "samples" / "animation-2.html"
RECORDING = re.compile(r'<script id="recording".*?</script>')
VIEW = "worm.plots.viewIn(byId('graph-plot'))"
LAYER = f"(name) => {VIEW}?.model.document.get_model_by_name(name)"
ENDS_IN_VIEW = f"""() => {{
    const {{ x_range, y_range }} = {VIEW}.model, {{ x, y }} = ({LAYER})("ends").data
    const within = (at, {{ start, end }}) => start < at && at < end
    return [...x].some((_, i) => within(x[i], x_range) && within(y[i], y_range))
}}"""


def wait_for_width(page, low, high):
    width = f"{VIEW}?.model.x_range.end - {VIEW}?.model.x_range.start"
    page.wait_for_function(f"() => {low} < {width} && {width} < {high}")


def drag(page, dx, dy):
    box = page.locator("#graph-view").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + dx, y + dy, steps=4)
    page.mouse.up()


def test_another_sampler_is_stepped_in_words_and_exported(visit, tmp_path):
    page = visit("graph=cycle:5&beta=0.5&step=0")
    page.get_by_role("combobox", name="Sampler").select_option("wolff")
    expect(page.locator("#key-occupied")).to_have_text("last cluster", timeout=120_000)
    expect(page.locator(".bounds-table")).to_be_hidden()
    chain = first_chain(Run(load_model("cycle:5", 0.5), seed=1, algorithm="wolff"))
    told = []
    for _ in range(4):
        chain.advance(1, report=1)
        told.append(describe_told(chain.change.told))
    page.locator("#algorithm").blur()
    for key, step in (("ArrowRight", 1), ("ArrowRight", 2), ("ArrowLeft", 1)):
        page.keyboard.press(key)
        expect(page.locator("#step-count")).to_have_text(str(step))
        expect(page.locator("#caption")).to_have_text(told[step - 1])
    expect(page).to_have_url(re.compile("algorithm=wolff.*step=1"))

    press(page, "Export")
    expect(page.locator("#export-command")).to_have_value(re.compile("--algorithm wolff"))
    with page.expect_download() as download:
        press(page, "HTML of the animation")
    download.value.save_as(clip := tmp_path / "clip.html")
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Debug").click()
    expect(page.locator("#move-log")).to_be_hidden()
    press(page, "Run the paper's worm")
    expect(page.locator("#debug-step")).to_be_visible()

    fresh, stored = (each.read_text(encoding="utf-8") for each in (clip, SAMPLE))
    for text in (fresh, fresh.replace(RECORDING.search(fresh)[0], RECORDING.search(stored)[0])):
        clip.write_text(text, encoding="utf-8")
        page.goto(clip.as_uri())
        page.wait_for_selector("body.ready", state="attached")
        for position in ("9", "3"):
            page.get_by_role("slider", name="Step").fill(position)
        expect(page.locator("#step")).to_have_text("Step 4")
        expect(page.locator("#move")).to_have_text(told[3])
        assert np.array_equal(page.evaluate("[...player.replay.spins]"), chain.look().spins)


def test_a_large_lattice_is_zoomed_panned_and_followed(visit):
    page = visit("graph=torus:128&step=20001")
    expect(page.locator("#step-count")).to_have_text("20,001")
    wait_for_width(page, 128, 200)
    pair = page.locator("#u").input_value()
    page.locator("#graph-view").hover()
    page.mouse.wheel(0, -600)
    wait_for_width(page, 32, 50)
    page.keyboard.press("z")
    wait_for_width(page, 16, 25)
    assert page.evaluate(f"({LAYER})('edges').data.x.length") > 1000
    drag(page, 150, 0)
    page.wait_for_function(f"() => {VIEW}.model.x_range.end < 72")
    page.keyboard.press("f")
    page.wait_for_function(ENDS_IN_VIEW)
    expect(page.locator("#u")).to_have_value(pair)  # a drag is not a click
    press(page, "Fit")
    wait_for_width(page, 128, 200)
    press(page, "Start in equilibrium")
    expect(page.locator("#burn-in-state")).to_be_visible(timeout=120_000)
    expect(page.locator("#burn-in-state")).to_have_text("past its measured burn-in")


def test_a_cubic_lattice_turns_and_the_next_graph_is_seen_afresh(visit):
    page = visit("graph=torus:6x6x6&step=0")
    corner = f"({LAYER})('outline')?.data.x[1]"
    for turn in (lambda: drag(page, 60, 0), lambda: page.keyboard.press("Shift+ArrowRight")):
        before = page.wait_for_function(corner).json_value()
        turn()
        page.wait_for_function(f"before => {corner} !== before", arg=before)
    expect(page).to_have_url(re.compile("view=.*step=0"))
    page.get_by_role("combobox", name="Graph").select_option("grid")
    expect(page).not_to_have_url(re.compile("view="))


def test_spins_drawn_as_squares_are_squares_in_every_key(visit, tmp_path):
    page = visit("graph=torus:32&algorithm=glauber&step=0")
    expect(page.locator("#key-up")).to_be_visible(timeout=120_000)
    press(page, "Export")
    assert "| spin up | spin down |" in words_on(page, "Glauber on its graph")
    clip = tmp_path / "clip.html"
    clip.write_bytes(download(page, named(page, "HTML of the animation")))
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Debug").click()
    expect(page.locator("#debug-key-up .spin")).to_have_css("font-size", "0px")
    page.goto(clip.as_uri())
    page.wait_for_selector("body.ready", state="attached")
    mark = page.locator("li.up").evaluate("(key) => getComputedStyle(key, '::before').content")
    assert mark == '""'
