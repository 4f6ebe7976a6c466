"""The time to the first moving picture, beside the load time of a bare Panel page.

Run with ``python -m benchmarks.start_up``. Each visit has an empty browser cache.
"""

import statistics
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser

from benchmarks.browser import chromium, panel_served
from explorer.asset_folder import ASSETS

_VISITS = 9
_BARE = 'import panel as pn\npn.pane.Markdown("Ready").servable()\n'
_BARE_LOADED = """() => {
  const holds = (root) => [...root.querySelectorAll("*")].some((each) =>
    (each.tagName === "P" && each.textContent === "Ready") || (each.shadowRoot && holds(each.shadowRoot)));
  return holds(document);
}"""
# The picture has been drawn, and the step has changed since.
_MOVING = """() => {
  const step = document.querySelector("body.live .step-count")?.textContent;
  window.firstStep ??= step;
  return step !== window.firstStep;
}"""


def seconds_until(browser: Browser, url: str, condition: str) -> float:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    began = time.perf_counter()
    page.goto(url, wait_until="commit")
    page.wait_for_function(condition, timeout=180_000)
    seconds = time.perf_counter() - began
    page.close()
    time.sleep(1)
    return seconds


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        script = Path(folder, "bare.py")
        script.write_text(_BARE)
        with panel_served(script) as bare, panel_served(ASSETS.parent / "explorer") as ours:
            seconds_until(browser, "about:blank", "() => true")
            pairs = [
                (
                    seconds_until(browser, bare.url, _BARE_LOADED),
                    seconds_until(browser, ours.url, _MOVING),
                )
                for _ in range(_VISITS + 1)
            ]
    later = statistics.median(b for b, _ in pairs[1:]), statistics.median(o for _, o in pairs[1:])
    for name, (plain, moving) in (("first visit", pairs[0]), (f"median of {_VISITS} more", later)):
        print(f"{name:17} bare {plain:.2f} s, explorer {moving:.2f} s: ×{moving / plain:.2f}")


if __name__ == "__main__":
    main()
