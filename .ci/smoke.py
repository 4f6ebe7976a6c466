"""Install the wheel with the lowest versions that pyproject.toml allows, and use it.

python .ci/smoke.py PYTHON, from the development environment. PYTHON is the one to try.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from playwright.sync_api import Page, expect

from benchmarks.browser import chromium, served

ROOT = Path(__file__).resolve().parents[1]
_COMPILING_MS = 240_000
_TABS = {"Mixing": "mixing", "Debug": "debug", "Proof": "proof", "Compare": "compare"}


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = []
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["dask"]):
        if not (found := re.match(r"([^<>=]+)>=([\d.]+)", requirement)):
            sys.exit(f"{requirement} has no lowest version.")
        pins.append(f"{found[1]}=={found[2]}")
    return pins


def install(python: str, folder: Path) -> str:
    """Gives the new environment's Python."""
    installed = str(folder / "environment/bin/python")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    subprocess.run(build, cwd=ROOT, check=True)
    subprocess.run([python, "-m", "venv", folder / "environment"], check=True)
    wanted = [*map(str, folder.glob("*.whl")), *lowest_versions()]
    subprocess.run(
        [installed, "-m", "pip", "install", "-q", "--prefer-binary", *wanted], check=True
    )
    return installed


def see_the_worm_move(page: Page, url: str) -> None:
    errors: list[object] = []
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(url)
    page.wait_for_selector("body.live, #failure:visible, .notice:visible", timeout=_COMPILING_MS)
    expect(page.get_by_role("alert")).to_have_count(0)
    picture = page.locator(".graph-view").first
    for _ in range(2):
        before, step = picture.screenshot(), page.locator(".step-count").inner_text()
        page.wait_for_timeout(1000)
        expect(page.locator(".step-count")).not_to_have_text(step, timeout=_COMPILING_MS)
    assert picture.screenshot() != before, "The picture stands still."
    for label, name in _TABS.items():
        page.get_by_role("tab", name=label).click()
        expect(page).to_have_url(re.compile(f"tab={name}"), timeout=_COMPILING_MS)
    expect(page.get_by_role("alert")).to_have_count(0)
    assert not errors, errors


def estimate_a_ring(worm: Path, folder: str) -> None:
    n, beta = 8, 0.5
    x = math.tanh(beta)
    exact = (1 + x) / (1 - x) * (1 - x**n) / (1 + x**n)
    line = f"estimate cycle:{n} --beta {beta} --seed 1 --json"
    found = json.loads(subprocess.check_output([worm, *line.split()], cwd=folder))
    chi = found["chi"]
    assert found["reliable"], found
    assert abs(chi["value"] - exact) < 4 * chi["stderr"] < 0.02 * exact, (chi, exact)


def check_an_example(worm: Path, folder: str) -> None:
    for line in ("example wolff --output mine.py", "check mine.py --steps 1e4 --seed 1 --json"):
        printed = subprocess.check_output([worm, *line.split()], cwd=folder)
    assert json.loads(printed)["stationary"] == "agrees", printed


def main(python: str) -> None:
    os.environ.pop("PYTHONPATH", None)  # nothing may come from the checkout
    with tempfile.TemporaryDirectory() as folder:
        installed = install(python, Path(folder))
        with served(python=installed, cwd=folder) as server, chromium() as browser:
            see_the_worm_move(browser.new_page(), server.url)
        estimate_a_ring(Path(installed).with_name("worm"), folder)
        check_an_example(Path(installed).with_name("worm"), folder)
    print("The wheel plays and estimates with", *lowest_versions())


if __name__ == "__main__":
    main(sys.argv[1])
