import csv
import io
import json
import re
import shlex
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.actions import press


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path().read_bytes()


def named(page, name):
    return page.get_by_role("button", name=name)


def rows_of(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def words_on(page, title):
    image = ElementTree.fromstring(download(page, named(page, f"SVG of: {title}")))
    texts = ("".join(text.itertext()) for text in image.iterfind(".//{*}text"))
    return " | ".join(texts).replace("\xa0", " ")


def test_the_command_repeats_the_results_of_a_run_played_by_the_clock(visit, worm):
    page = visit("graph=regular:3,20&graph-seed=2&beta=0.4&seed=5&u=0&v=3&burn-in=8000")
    expect(page.locator("#chi-verdict")).to_have_text("settled")
    press(page, "Export")
    expect(page.get_by_label("Command")).to_have_value(re.compile("--pair 0 3"))
    saved = json.loads(download(page, named(page, "JSON of")))
    assert saved["command"] == page.get_by_label("Command").input_value()
    assert (saved["seed"], saved["settings"]["burn-in"], saved["version"]) == (5, "8000", "0.1.0")
    again = worm("", *shlex.split(saved["command"])[1:], "--json").json
    assert (again["steps"], again["burn_in"]) == (saved["steps"], saved["burn_in"])
    for key in ("chi", "energy"):
        assert again[key] == pytest.approx(saved[key], rel=1e-9)
    assert again["g"][0]["value"] == pytest.approx(saved["g"][0]["value"], rel=1e-9)
    last = rows_of(download(page, named(page, "CSV of: The running susceptibility")))[-1]
    assert (int(last["steps"]), float(last["high"])) == (saved["steps"], saved["chi"]["high"])


def test_an_own_graph_is_repeated_from_its_file_and_its_names_stay_text(
    visit, worm, tmp_path, monkeypatch
):
    page = visit("step=0")
    text = 'from,to\n=1+1,Zoë\nZoë,"a b; c"\n"a b; c",=1+1\nZoë,-x\n'.encode()
    page.locator("#file").set_input_files({"name": "g.csv", "mimeType": "text/csv", "buffer": text})
    expect(page.locator("#graph-facts")).to_contain_text("n = 4")
    press(page, "Skip ahead")
    expect(page.locator(".step-count")).to_have_text("1,000,000")
    press(page, "Open, save…")
    (tmp_path / "graph.graphml").write_bytes(download(page, named(page, "Download GraphML")))
    page.keyboard.press("Escape")
    press(page, "Export")
    saved = json.loads(download(page, named(page, "JSON of")))
    monkeypatch.chdir(tmp_path)
    again = worm("", *shlex.split(saved["command"])[1:], "--json").json
    assert again["chi"] == pytest.approx(saved["chi"], rel=1e-9)
    rows = rows_of(download(page, named(page, "CSV of: The paper's worm")))
    assert {row[end] for row in rows for end in "uv"} == {"'=1+1", "Zoë", "a b; c", "'-x"}


@pytest.mark.parametrize(
    ("query", "ready", "plots"),
    [
        ("panel=bounds", "#exact-t_rel:not(:empty)", 4),
        ("tab=mixing&crowd-step=20", "#crowd-waiting[hidden]", 2),
        ("tab=debug", "#profile-text:not(:empty)", 3),
        ("tab=proof&proof-part=proof-bounds", "#proof-phi:not(:empty)", 2),
    ],
)
def test_each_plot_comes_as_an_image_and_as_csv(visit, query, ready, plots):
    page = visit(f"graph=grid:3x3&step=200000&{query}")
    expect(page.locator("#news")).to_contain_text("Paused at step 200,000")
    page.wait_for_selector(ready, state="attached", timeout=60_000)
    press(page, "Export")
    expect(named(page, "PNG of")).to_have_count(plots)
    for image, table in zip(named(page, "PNG of").all(), named(page, "CSV of").all(), strict=True):
        pixels = np.asarray(Image.open(io.BytesIO(download(page, image))).convert("RGB"), int)
        coloured = np.ptp(pixels[170:-170], axis=2) > 60  # between the title and the key
        assert pixels.shape[1] == 1400
        assert coloured.sum() > 200
        rows = rows_of(download(page, table))
        assert rows[0]["format"] == "ising-worm-explorer plot 1"


def test_a_file_of_many_pieces_arrives_whole(visit):
    page = visit("graph=torus:100&step=0")
    press(page, "Open, save…")
    saved = download(page, named(page, "Download GraphML"))
    assert len(saved) > 10**6
    graph = nx.parse_graphml(saved)
    assert (len(graph), {degree for _, degree in graph.degree}) == (10_000, {4})


def test_a_figure_of_the_proof_comes_as_svg(visit):
    page = visit("graph=path:3&tab=proof")
    expect(page.locator("#proof-verdict")).to_contain_text("recovered")
    press(page, "Export")
    figure = ElementTree.fromstring(download(page, named(page, "SVG of: The edges of F")))
    blue = [shape for shape in figure.iter() if shape.get("stroke") == "rgb(0, 114, 178)"]
    assert len(blue) == 4  # the example's F is one square


def test_the_animation_starts_at_the_step_on_show_and_plays_with_no_server(
    visit, browser, tmp_path
):
    page = visit("graph=petersen&step=777")
    expect(page.locator(".step-count")).to_have_text("777")
    press(page, "Export")
    page.get_by_label("Length of the animation").fill("0")
    named(page, "HTML of").click()
    expect(page.locator(".notice")).to_contain_text("must be at least 1")
    press(page, "Export")
    expect(page.get_by_label("Length of the animation")).to_have_value("800")
    (tmp_path / "worm.html").write_bytes(download(page, named(page, "HTML of")))
    expect(page.locator(".step-count")).to_have_text("777")
    slide = browser.new_page(offline=True, reduced_motion="reduce")
    slide.goto((tmp_path / "worm.html").as_uri())
    expect(slide.get_by_text("Step 777")).to_be_visible()
    slide.keyboard.press("End")
    expect(slide.get_by_text("Step 1,577")).to_be_visible()
    slide.close()
