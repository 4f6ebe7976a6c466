import os
import subprocess
import sys
from pathlib import Path

from benchmarks.browser import panel_served, served
from tests.browser.actions import wait_for_steps

ROOT = Path(__file__).parents[2]


def test_panel_serve_works_twice_in_a_row(visit):
    for _ in range(2):
        with panel_served(ROOT / "explorer") as server:
            page = visit(url=server.url)
            wait_for_steps(page)
            page.close()


def test_an_installed_wheel_serves_outside_the_checkout(visit, tmp_path):
    site = tmp_path / "site"
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--target"]
    subprocess.run([sys.executable, *install, site, ROOT], check=True)
    assert (site / "explorer/assets/page/page.html").exists()
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    with served(**options) as server:
        page = visit(url=server.url)
        wait_for_steps(page)
        page.close()
    assert list(site.rglob("*.nbi")), "the installed copy was not the one that ran"
