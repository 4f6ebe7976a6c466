"""The exported file, opened from disk and compared with the kernel's own account of each step."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.choices.settings import GraphChoice
from explorer.exports.animation import animation_page, record
from explorer.visitor.scene import scene_for
from kernel.chains.worm.walk import MoveKind
from kernel.debugger.playback import TraceTimeline
from kernel.debugger.timeline import ChainTimeline
from kernel.model import Model, load_model
from kernel.runs.run import Run

SAMPLE = Path(__file__).parents[1] / "samples" / "animation-1.html"
RECORDING = re.compile(r'<script id="recording".*?</script>')
OUTCOMES = {
    (MoveKind.OPEN, True): "The worm opens",
    (MoveKind.OPEN, False): "The worm stays closed",
    (MoveKind.CLOSE, True): "The worm closes",
    (MoveKind.CLOSE, False): "The worm stays open",
    (MoveKind.SHIFT, True): "An end moves",
    (MoveKind.SHIFT, False): "No move",
}
SHOWN = """() => ({
    step: document.getElementById("step").textContent,
    move: document.getElementById("move").textContent.replaceAll("\\u2060", ""),
    occupied: [...player.replay.occupied.keys()].filter((edge) => player.replay.occupied[edge]),
    ends: [...player.replay.ends].sort((a, b) => a - b),
})"""
# Whether a layer has paint half way between each pair of vertices.
PAINTED = """([layer, pairs]) => {
    const canvas = document.getElementById(layer);
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return pairs.map((pair) => {
        const [a, b] = pair.map((vertex) => player.picture.place(vertex));
        const [x, y] = [0, 1].map((axis) => Math.floor((a[axis] + b[axis]) / 2));
        return data[4 * (y * canvas.width + x) + 3] > 127;
    });
}"""


def chain_on(spec, step=0, fault=None):
    scene = scene_for(GraphChoice(spec))
    timeline = ChainTimeline(
        Run(load_model(scene.graph, scene.natural_beta), seed=1, fault=fault).walk()
    )
    timeline.advance(step)
    return scene, timeline


def kernels_account(timeline, step):
    timeline.seek(step - 1)
    (move,) = timeline.advance(1, report=1)
    if move.kind is not MoveKind.HOLD:
        edge = "–".join(map(timeline.graph.label, (move.u, move.v)))
        action = f"{'adding' if move.adds else 'removing'} {edge}"
        verdict = "accepted" if move.accepted else "rejected"
        words = f"{OUTCOMES[move.kind, move.accepted]}: {action} was {verdict}."
    elif isinstance(timeline, TraceTimeline):
        words = "No flip: a hold or a rejection."
    else:
        words = "Hold: the lazy coin says to stay put."
    return {
        "step": f"Step {step:,}",
        "move": words,
        "occupied": np.flatnonzero(timeline.occupied).tolist(),
        "ends": sorted(timeline.ends or ()),
    }


def scrub(page, position):
    page.get_by_role("slider", name="Step").fill(str(position))


@pytest.fixture
def export(tmp_path):
    def save(scene, timeline, steps, title="A title", speed=40):
        stretch, path = record(scene, timeline, steps), tmp_path / "worm.html"
        page = animation_page(stretch, title=title, pair=scene.default_pair, speed=speed)
        path.write_text(page, encoding="utf-8")
        return path

    return save


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves every test, as opening one takes longer than most of them."""
    page = browser.new_page(device_scale_factor=2)
    yield page
    page.close()


@pytest.fixture
def show(tab):
    """Open a file. Every test also checks that it logs no error and asks for nothing else."""
    own, faults = set(), []
    listeners = {
        "console": lambda message: message.type == "error" and faults.append(message.text),
        "pageerror": lambda error: faults.append(error),
        "request": lambda request: request.url in own or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_file(path, ready="body.ready", reduced_motion="reduce"):
        own.update((path.as_uri(), path.with_name("worm.html").as_uri()))
        tab.set_viewport_size({"width": 480, "height": 270})
        tab.emulate_media(reduced_motion=reduced_motion, color_scheme="light")
        tab.goto(path.as_uri())
        tab.wait_for_selector(ready, state="attached")
        return tab

    yield open_file
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


@pytest.mark.parametrize(("spec", "fault"), [("torus:16", None), ("karate", "pinned-end")])
def test_scrubbing_and_stepping_either_way_show_the_kernels_state(export, show, spec, fault):
    scene, timeline = chain_on(spec, 5000, fault)
    page = show(export(scene, timeline, 20_000))
    assert page.evaluate(SHOWN) == kernels_account(timeline, 5000) | {"move": ""}
    for position in (20_000, 7, 12_345):
        scrub(page, position)
        assert page.evaluate(SHOWN) == kernels_account(timeline, 5000 + position)
    for button, step in (("Step back", 17_344), ("Step back", 17_343), ("Step forward", 17_344)):
        page.get_by_role("button", name=button).click()
        assert page.evaluate(SHOWN) == kernels_account(timeline, step)


def test_every_kind_of_move_is_captioned_as_the_kernel_reports_it(export, show):
    scene, timeline = chain_on("petersen")
    page = show(export(scene, timeline, 600))
    shown = page.evaluate(f"""() => Array.from({{ length: 600 }}, () => {{
        document.getElementById("forward").click();
        return ({SHOWN})();
    }})""")
    assert shown == [kernels_account(timeline, step) for step in range(1, 601)]
    assert {each["move"].split(":")[0] for each in shown} == {"Hold", *OUTCOMES.values()}


def test_a_trace_plays_to_its_end_however_large_its_steps(export, show):
    scene, timeline = chain_on("petersen")
    moves, first = timeline.proposals(300), 2**60
    flips = moves.change != 0
    trace = TraceTimeline(Model(scene.graph, 0.5), first + moves.step[flips], moves.edge[flips])
    trace.seek(first + 100)
    page = show(export(scene, trace, 1000))
    page.keyboard.press("End")
    for back in range(8):
        assert page.evaluate(SHOWN) == kernels_account(trace, trace.last - back)
        page.keyboard.press("ArrowLeft")


@pytest.mark.parametrize("spec", ["grid:9x6", "torus:46"])  # drawn whole, and in tiles
def test_the_canvas_shows_the_occupied_edges_and_the_ends(export, show, spec):
    scene, timeline = chain_on(spec, 200_000)
    page = show(export(scene, timeline, 50_000))
    ends_of_edges = scene.layout.points[scene.graph.edges]
    unwrapped = np.abs(ends_of_edges[:, 0] - ends_of_edges[:, 1]).sum(axis=1) == 1
    for position in (50_000, 49_700):
        scrub(page, position)
        timeline.seek(200_000 + position)
        painted = page.evaluate(PAINTED, ["occupied", scene.graph.edges[unwrapped].tolist()])
        assert painted == timeline.occupied[unwrapped].tolist()
        assert all(page.evaluate(PAINTED, ["marks", [[end, end] for end in timeline.ends or ()]]))


def test_it_plays_by_itself_loops_and_obeys_the_keyboard(export, show):
    page = show(export(*chain_on("petersen"), 50, speed=100), reduced_motion="no-preference")
    step = page.locator("#step")
    page.evaluate("""async () => {
        const frame = () => new Promise(requestAnimationFrame);
        const deadline = performance.now() + 20_000;
        for (const reached of [(position) => position === 50, (position) => position < 50]) {
            while (!reached(player.replay.position)) {
                if ((await frame()) > deadline) throw new Error("It did not loop.");
            }
        }
    }""")
    page.keyboard.press("Space")
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    for key, shown in (("Home", 0), ("ArrowLeft", 0), ("ArrowRight", 1), ("End", 50)):
        page.keyboard.press(key)
        expect(step).to_have_text(f"Step {shown}")
    page.get_by_role("combobox", name="Speed").select_option(label="1 step/s")
    page.get_by_role("button", name="Play").press("Space")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    expect(page.locator("#move")).not_to_be_empty()


def test_it_fills_any_window_at_full_density_in_either_scheme(export, show):
    page = show(export(*chain_on("karate"), 50))
    expect(page.get_by_role("button", name="Play")).to_be_visible()  # motion is reduced
    for width, height in ((800, 450), (400, 400), (360, 700), (300, 150)):
        page.set_viewport_size({"width": width, "height": height})
        box = page.locator("#stage").bounding_box()
        assert box["width"] * box["height"] > 0.35 * width * height
        expect(page.locator("#occupied")).to_have_attribute("width", str(round(2 * box["width"])))
        expect(page.locator("#controls")).to_be_in_viewport(ratio=1)
    page.emulate_media(color_scheme="dark")
    expect(page.locator("body")).to_have_css("background-color", "rgb(17, 25, 34)")


def test_it_starts_in_a_sandboxed_frame_on_a_slide_that_was_hidden(export, show):
    path = export(*chain_on("petersen"), 50)
    slides = path.with_name("slides.html")
    slides.write_text(f'<iframe hidden sandbox="allow-scripts" src="{path.name}"></iframe>')
    page = show(slides, ready="iframe")
    frame = page.frame_locator("iframe")
    expect(frame.locator("#step")).to_have_text("Step 0")
    page.evaluate("document.querySelector('iframe').hidden = false")
    frame.get_by_role("button", name="Step forward").click()
    expect(frame.locator("#step")).to_have_text("Step 1")
    assert page.frames[1].evaluate(PAINTED, ["graph", [[0, 0]]]) == [True]


def test_names_and_the_title_stay_text(export, show):
    names = ["</script><b>", "<!--<script>", "<img src=x onerror=alert(1)>", "{{ 7*7 }}\"'&amp;😀"]
    scene, _ = chain_on("cycle:4")
    scene = replace(scene, graph=replace(scene.graph, labels=names))
    edges = np.array([scene.graph.edge_between(v, v + 1) for v in range(3)])
    trace = TraceTimeline(Model(scene.graph, 0.5), np.arange(1, 4), edges)
    title = "</title></h1>" + "".join(names)
    page = show(export(scene, trace, 3, title=title))
    assert page.title() == page.locator("h1").text_content() == title
    for step in (1, 2, 3):
        page.keyboard.press("ArrowRight")
        assert page.evaluate(SHOWN) == kernels_account(trace, step)
        expect(page.locator("#state")).to_contain_text(f"ends at {names[0]} and {names[step]};")
    assert page.locator("b, img").count() == 0


@pytest.mark.parametrize("player", ["its own", "today's"])
def test_the_stored_sample_of_version_1_still_plays(export, show, player):
    """It is a trace that walks once round cycle:5, with a flip at every second step."""
    path = SAMPLE
    if player == "today's":
        path = export(*chain_on("cycle:5"), 10)
        old, new = (each.read_text(encoding="utf-8") for each in (SAMPLE, path))
        path.write_text(new.replace(RECORDING.search(new)[0], RECORDING.search(old)[0]), "utf-8")
    page = show(path)
    scrub(page, 5)
    expect(page.locator("#state")).to_have_text("Open: ends at 0 and 2; 2 edges occupied.")
    page.get_by_role("button", name="Play").click()
    expect(page.locator("#state")).to_have_text("Closed: no odd vertex; 5 edges occupied.")
