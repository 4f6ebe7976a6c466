import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from playwright.sync_api import expect

import explorer
import kernel
from benchmarks.browser import panel_served, served
from tests.browser.actions import wait_for_steps

ROOT = Path(__file__).parents[2]


def test_panel_serve_works_twice_in_a_row(visit):
    for _ in range(2):
        with panel_served(ROOT / "explorer") as server:
            page = visit(url=server.url)
            wait_for_steps(page)
            page.close()


def test_an_installed_wheel_that_cannot_be_written_to_says_it_is_compiling_and_then_plays(
    visit, tmp_path
):
    site = tmp_path / "site"
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([sys.executable, *install, "--no-compile", "--target", site, ROOT], check=True)
    template = site / "explorer/assets/page/page.html"
    template.write_text(template.read_text().replace("<h1>", "<h1>Installed "))
    # Root ignores permissions, but nobody can make a folder where a file stands.
    for package in list(site.rglob("__init__.py")):
        package.with_name("__pycache__").touch()
    homeless = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), str(template))
    with served(cwd=tmp_path, env=os.environ | homeless | {"PYTHONPATH": str(site)}) as server:
        page = visit(url=server.url, live=False)
        expect(page.get_by_text("is compiling the kernel")).to_be_visible()
        expect(page.locator("h1")).to_contain_text("Installed")
        page.wait_for_selector("body.live", timeout=180_000)
        wait_for_steps(page)
        expect(page.get_by_text("is compiling the kernel")).to_be_hidden()
        page.close()
    assert not list(tmp_path.rglob("*.nbi"))


def test_a_notebook_frame_plays_a_networkx_graph(browser):
    graph = nx.relabel_nodes(nx.petersen_graph(), {0: "<b>Ada</b>", 7: ("a", 1)})
    frame = explorer.show(graph, beta=0.5, pair=("<b>Ada</b>", ("a", 1)))
    notebook = browser.new_page(viewport={"width": 1366, "height": 768})
    notebook.set_content(frame._repr_html_())
    page = notebook.frame_locator("iframe")
    expect(page.locator("#graph-facts")).to_have_text("n = 10, m = 15, Δ = 3", timeout=120_000)
    expect(page.get_by_label("Vertex u")).to_have_value("<b>Ada</b>")
    expect(page.get_by_label("Vertex v")).to_have_value("('a', 1)")
    expect(page.locator("#chi-exact")).to_have_text(f"exact {kernel.exact(graph, 0.5).chi:.5g}")
    expect(page.locator(".step-count")).to_have_text(re.compile(r"\d{3}"))
    page.get_by_role("button", name="Step", exact=True).click()
    expect(page.locator("#news")).to_contain_text("Paused")
    notebook.close()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"graph": nx.Graph([(0, 1), (2, 3)])}, "component"),
        ({"graph": "torus:1100"}, "The page takes up to"),
        ({"beta": -1}, "positive"),
        ({"pair": (0, "nobody")}, "nobody"),
    ],
)
def test_a_notebook_call_refuses_bad_input_at_once(arguments, cause):
    with pytest.raises(kernel.InputError, match=cause):
        explorer.show(**arguments)
