"""Every number is on show whole, beside a picture of its own step, and under its own name."""

# ruff: noqa: E501 (for the scripts that run in the browser)

import json
import math
import re
import shlex

import pytest
from playwright.sync_api import expect

from benchmarks.browser import _launched
from tests.browser.actions import enter, press, readout
from tests.browser.test_exports import download, named, rows_of, words_on
from tests.oracles import SIGMAS

# After each frame, read the ends off the canvas on screen (Bokeh's export would paint afresh), and
# keep them with the words then on show.
WATCH_THE_PAINT = """([plot, caption, counter]) => {
    window.seen = []
    const afterTheFrame = new MessageChannel()
    afterTheFrame.port1.onmessage = () => {
        const view = worm.plots.viewIn(byId(plot))
        if (!view) return
        const { canvas } = view.canvas_view.primary, { x_scale, y_scale } = view.frame
        const { x, y, label } = view.model.document.get_model_by_name("vertices").data
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height)
        const ends = label.filter((_, i) => {
            const row = Math.round(y_scale.compute(y[i])), column = Math.round(x_scale.compute(x[i]))
            const at = 4 * (row * canvas.width + column - 3)
            return [0xd5, 0x5e, 0x00].every((level, k) => Math.abs(data[at + k] - level) < 12)
        })
        seen.push([+byId(counter).textContent.replaceAll(",", ""), ends, byId(caption).textContent])
    }
    const frame = () => { afterTheFrame.port2.postMessage(0); requestAnimationFrame(frame) }
    frame()
}"""
COUNT_REELS = """() => {
    const { later } = worm.calls
    window.reeled = 0
    worm.calls.later = (picture) => later(picture, reeled++)
}"""
AS_IN_A_CROWD = """
import explorer.serving.pacing, explorer.cli.app
explorer.serving.pacing.FRAME_SECONDS = 0.4
explorer.cli.app.main()
"""
# Text with a digit in it that passes the side of its card, or of anything that hides the excess.
CUT_OFF = """() => {
    const cut = [], texts = document.createTreeWalker(document.querySelector("main"), 4)
    while (texts.nextNode()) {
        const text = texts.currentNode, range = new Range(), card = text.parentElement.closest(".card")
        if (!card || !/\\d/.test(text.data) || text.parentElement.closest("svg, select")) continue
        range.selectNode(text)
        const box = range.getBoundingClientRect()
        let scrolls = false
        for (let around = text.parentElement; box.width && card.contains(around); around = around.parentElement) {
            const { overflowY } = getComputedStyle(around), edge = around.getBoundingClientRect()
            if (around !== card && overflowY === "visible") continue
            scrolls ||= overflowY === "auto"
            if (box.right > edge.right + 1 || box.left < edge.left - 1 || (!scrolls && box.bottom > edge.bottom + 1)) cut.push(text.data)
        }
    }
    return cut
}"""


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def repeated(page, worm, box, beginning):
    expect(page.locator(box)).to_have_value(re.compile(f"^{beginning}"))
    return worm("", *shlex.split(page.locator(box).input_value())[1:], "--json").json


@pytest.fixture(scope="module")
def crowded():
    """A server whose frames are so rare that each brings a reel of pictures."""
    with _launched(["-c", AS_IN_A_CROWD, "serve", "--port", "0"], r"http://\S+") as server:
        yield server.url


@pytest.mark.parametrize(("tab", "reels"), [("watch", False), ("watch", True), ("debug", False)])
def test_the_ends_that_are_painted_are_those_of_the_step_on_show(visit, worm, request, tab, reels):
    url = request.getfixturevalue("crowded") if reels else None
    page = visit(f"graph=cycle:7&beta=1.2&seed=4&speed=60&tab={tab}", url)
    page.evaluate(COUNT_REELS)
    names = ["graph-plot", "caption", "step-count"]
    if tab == "debug":
        names = ["debug-graph-plot", "debug-caption", "debug-step"]
    page.evaluate(WATCH_THE_PAINT, names)

    def see_more_steps(more):
        steps = "new Set(seen.map(([step]) => step)).size"
        goal = page.evaluate(steps) + more
        page.wait_for_function(f"goal => {steps} >= goal", arg=goal, timeout=120_000)

    see_more_steps(10)
    browser = page.context.new_cdp_session(page)
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    see_more_steps(10)
    browser.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    assert page.evaluate("reeled") > 0 or not reels
    press(page, "Pause")
    for key in ["ArrowRight"] * 5 + ["ArrowLeft"] * 7 + ["t", "ArrowRight", "r"]:
        page.keyboard.press(key)
        page.wait_for_timeout(50)
    expect(page.locator(f"#{names[2]}")).to_have_text("0")

    seen = page.evaluate("seen")
    trace = worm(f"trace cycle:7 --beta 1.2 --seed 4 --steps {max(seen)[0]}").out
    flips = [line.split(",") for line in trace.splitlines() if line[0].isdigit()]
    for step, painted, caption in seen:
        touched = [end for at, *ends in flips if int(at) <= step for end in ends]
        assert set(painted) == {end for end in touched if touched.count(end) % 2}, (step, caption)
        if caption.startswith(("Open:", "Closed:")):
            assert painted == re.findall(r"(?:at|and) (\d)", caption)


def test_while_a_trace_plays_the_numbers_are_its_own_and_say_so(visit, worm, tmp_path):
    file = tmp_path / "t.csv"
    worm("trace cycle:4 --beta 0.5 --steps 8e5 --seed 1 --fault beta-for-x --output", str(file))
    last = max(int(row.split(",")[0]) for row in file.read_text().split("\n") if row[:1].isdigit())
    page = visit("graph=cycle:4&beta=0.5&step=5000&tab=debug&debug-panel=traces")
    expect(page.locator("#debug-step")).to_have_text("5,000")
    page.set_input_files("#trace-file", file)
    press(page, "Play it in the debugger")
    expect(page.locator("#debug-furthest")).to_have_text(f"{last:,}")
    press(page, "Skip ahead")
    expect(page.locator("#debug-heading")).to_have_text(f"Step {last:,} of your trace")
    expect(page.locator("#move-rule")).to_contain_text("Our rule would")
    expect(page.locator("#move-balance")).to_be_empty()

    open_tab(page, "Watch")
    expect(page.locator("#stage h2")).to_have_text(f"Step {last:,} of your trace")
    for card in page.locator(".watch > .card:not(.stage)").all():
        expect(card.locator(".whose")).to_have_text("your trace")
    expect(page.locator("#summary")).to_contain_text("steps of your trace, the susceptibility")
    expect(page.locator("#spins")).to_be_disabled()

    def chi(x):  # of a ring of four
        return (1 + 2 * x + 2 * x**2 + 2 * x**3 + x**4) / (1 + x**4)

    expect(page.locator("#chi-exact")).to_contain_text(f"{chi(math.tanh(0.5)):.3f}"[:-1])
    value, error = readout(page, "#chi-value")
    assert abs(value - chi(0.5)) < SIGMAS * error < value - chi(math.tanh(0.5))
    press(page, "Export")
    expect(page.locator("#export-command")).to_have_value(
        "worm check t.csv --graph cycle:4 --beta 0.5"
    )
    assert "uploaded trace" in words_on(page, "The running susceptibility")
    assert f"uploaded trace | Step {last:,}." in words_on(page, "The paper's worm")
    table = rows_of(download(page, named(page, "CSV of: The running susc")))
    results = json.loads(download(page, named(page, "JSON of")))
    assert table[0]["source"] == results["source"] == "your trace"
    assert (results["steps"], results["chains"], results["seed"]) == (last, 1, None)
    page.keyboard.press("Escape")
    press(page, "Leave the trace")
    expect(page.locator("#stage h2")).to_have_text("Step 5,000")
    expect(page.locator(".whose").locator("visible=true")).to_have_count(0)


def test_k_follows_the_pair_until_it_is_set(visit, worm):
    def samples(k):  # the paper's N for g, on a ring of 12
        return 16 * 2.1**2 / 0.01 / 0.25 * 2 * 12 * 12**6 * math.tanh(0.5) ** -k

    page = visit("graph=cycle:12&beta=0.5&u=0&v=8&step=1000")
    expect(page.locator("#k-used")).to_have_text("4")
    expect(page.locator("#exact-n-note")).to_be_visible()
    press(page, "Export")
    found = repeated(page, worm, "#export-more-command", "worm bounds")
    assert found["samples_g"] == pytest.approx(samples(4))
    row = rows_of(download(page, named(page, "CSV of: Observed")))[-1]
    assert (int(row["proven"]), row["k"]) == (found["samples_g"], "4")
    assert "not an exact count" in row["note"]
    assert "not an exact count" in words_on(page, "Observed")
    page.keyboard.press("Escape")

    enter(page, "k, the largest", "1")
    enter(page, "Vertex v", "3")
    expect(page.locator("#k-note")).to_contain_text("k = 1 is below d(u,v) = 3")
    expect(page).to_have_url(re.compile("&k=1&"))
    press(page, "Automatic k")
    expect(page.locator("#k-used")).to_have_text("3")
    expect(page.locator("#k-note")).to_be_hidden()
    expect(page).not_to_have_url(re.compile("&k="))


def test_the_commands_repeat_the_fpras_the_debuggers_moves_and_a_sweep(
    visit, worm, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    page = visit(
        "graph=path:3&beta=0.9&seed=6&u=0&v=2&step=300&panel=fpras&fpras-of=g&epsilon=0.5"
        "&compare-panel=sweep&sweep-sizes=4&sweep-count=2&sweep-algorithm=worm&sweep-error=0.7"
    )
    press(page, "Start the scheme")
    expect(page.locator("#fpras-result")).to_contain_text("within")
    press(page, "Export")
    value = repeated(page, worm, "#export-more-command", "worm fpras")["value"]
    expect(page.locator("#fpras-result")).to_contain_text(f"g = {value:.5g},")
    page.keyboard.press("Escape")

    open_tab(page, "Debug")
    expect(page.locator("#debug-step")).to_have_text("300")
    press(page, "Export")
    repeated(page, worm, "#export-command", "worm trace")
    last = re.findall(r"(?m)^(\d+),", (tmp_path / "run.csv").read_text())[-1]
    flips = re.findall(r"(\d+) (?:add|remove) .–.(?! rejected)", page.inner_text("#move-log"))
    assert last == flips[0]
    page.keyboard.press("Escape")

    open_tab(page, "Compare")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("Finished")
    expect(page.locator("#sweep-right-plot canvas").first).to_be_visible()
    page.get_by_role("combobox", name="Kind of sweep").select_option("critical")
    expect(page.locator("#sweep-right-plot")).to_be_hidden()  # the form no longer describes it
    page.locator("#sweep-back").click()
    expect(page.locator("#sweep-right-plot canvas").first).to_be_visible()
    press(page, "Export")
    rows = repeated(page, worm, "#export-command", "worm sweep")["rows"]
    table = rows_of(download(page, named(page, "CSV of: Susceptibility against β")))
    assert [float(row["chi_value"]) for row in table] == [row["chi"]["value"] for row in rows]
    assert words_on(page, "Energy").startswith("Energy per vertex against β |")
    assert "torus:4; worm, seed 6" in words_on(page, "Energy")
    assert "| torus:4 |" in words_on(page, "Energy")  # its legend, which is not on the canvas


@pytest.mark.parametrize(
    "query",
    [
        "graph=torus:4&beta=0.001&step=3000000",
        "graph=grid:3x3&beta=0.0000123456&step=3000000&k=60&fault=beta-for-x",
        "graph=grid:3x3&beta=30&step=3000000",
        "graph=torus:400&beta=0.44&step=200001",
    ],
)
def test_no_number_is_cut_off(visit, query):
    page = visit(f"{query}&debug-panel=faults")
    expect(page.locator("#news")).to_contain_text("Paused")
    expect(page.locator("#caption")).not_to_have_text(re.compile("^$|Running ahead"))
    open_tab(page, "Debug")
    expect(page.locator("#fault-chi-value")).not_to_be_empty()
    faults = {}
    for width, height, toggle in (
        (1366, 768, False),
        (1024, 768, False),
        (1024, 768, True),
        (1366, 768, False),
        (1366, 768, True),
        (360, 740, False),
    ):
        page.set_viewport_size({"width": width, "height": height})
        if toggle:
            press(page, "Present")
        for tab in ("debug", "watch", "diagnostics", "bounds"):
            if cut := page.evaluate(f"worm.selectTab(byId('tab-{tab}')), ({CUT_OFF})()"):
                faults[width, page.get_attribute("html", "class"), tab] = cut
    assert not faults, str(faults)
