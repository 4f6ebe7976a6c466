"""Thirty visitors on one server: 29 Bokeh clients and Chromium, all on this machine.

Run with ``python -m benchmarks.classroom``. It exits with 1 if a target is missed.
"""

import gc
import random
import statistics
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
from playwright.sync_api import Page

from benchmarks.browser import chromium, served
from benchmarks.visitors import Visitor

_CLIENTS = 29
_SECONDS = 30
_CLICK_TARGET = 0.5
_CLICK = """async (id) => {
  const news = document.getElementById("news"), began = performance.now();
  const answered = new Promise((done) => new MutationObserver(() => {
    if (news.textContent.startsWith(id === "step" ? "Paused" : "Playing")) done();
  }).observe(news, { childList: true }));
  document.getElementById(id).click();
  await answered;
  await new Promise(requestAnimationFrame);
  return (performance.now() - began) / 1000;
}"""
_USUAL = [f"graph=torus:10&seed={seed}" for seed in range(_CLIENTS)]
_MIXED = ("graph=karate", "graph=torus:32", "graph=torus:64&colour=1", "graph=grid:4x4&speed=max")
SCENES = {
    "all on the opening page": _USUAL,
    "one at full speed on torus:512": ["graph=torus:512&speed=max", *_USUAL[1:]],
    "one at full speed on torus:1024": ["graph=torus:1024&speed=max", *_USUAL[1:]],
    "mixed graphs": [f"{_MIXED[seed % 4]}&seed={seed}" for seed in range(_CLIENTS)],
    "all at full speed": [f"{query}&speed=max" for query in _USUAL],
    "all with a race under way": [f"{query}&tab=compare" for query in _USUAL],
}


def arrive(url: str, query: str) -> Visitor:
    visitor = Visitor(url, query)
    if "tab=compare" in query:
        visitor.wait_for(lambda: visitor.frames)
        visitor.send("race-start")
        visitor.send("tab", "watch")
    visitor.wait_for(lambda: visitor.step)
    return visitor


def fidget(visitor: Visitor, seed: int, until: float) -> list[float]:
    """Step and play again, about every five seconds."""
    chance, waits = random.Random(seed), []
    while time.monotonic() + (pause := chance.uniform(2, 8)) < until:
        time.sleep(pause)
        waits += [visitor.click("step", "Paused"), visitor.click("play", "Playing")]
    return waits


def fidget_in_browser(page: Page, until: float) -> list[float]:
    waits = []
    while time.monotonic() + 2 < until:
        page.wait_for_timeout(2000)
        waits += [page.evaluate(_CLICK, button) for button in ("step", "play")]
    return waits


def measure(name: str, url: str, server: psutil.Process, page: Page) -> bool:
    queries = SCENES[name]
    with ThreadPoolExecutor(_CLIENTS) as pool:
        first, began = arrive(url, queries[0]), time.monotonic()
        visitors = [first, *pool.map(lambda query: arrive(url, query), queries[1:])]
        arrival = time.monotonic() - began
        page.goto(url)
        page.wait_for_selector("body.live")
        page.wait_for_timeout(3000)

        before = [(visitor.pictures, visitor.step) for visitor in visitors]
        began, *_ = time.monotonic(), server.cpu_percent(), psutil.cpu_times_percent()
        # The first is left alone, for a pause would ease the load that it is there to make.
        clicking = [
            pool.submit(fidget, visitors[i], i, began + _SECONDS) for i in range(1, _CLIENTS)
        ]
        in_browser = fidget_in_browser(page, began + _SECONDS)
        waits = sorted(wait for future in clicking for wait in future.result())
        seconds, cores = time.monotonic() - began, server.cpu_percent() / 100
        stolen = getattr(psutil.cpu_times_percent(), "steal", 0)  # by other virtual machines
        rates = [
            (v.pictures - shown) / seconds for v, (shown, _) in zip(visitors, before, strict=True)
        ]
        advanced = sum(v.step > step for v, (_, step) in zip(visitors, before, strict=True))
        list(pool.map(Visitor.leave, visitors))
    page.goto("about:blank")
    print(
        f"{name:32} {arrival:5.1f} s {advanced:5}/{_CLIENTS} {min(rates[1:]):8.1f} {rates[0]:6.1f}"
        f" {1000 * statistics.median(waits):7.0f} {1000 * waits[-1]:6.0f}"
        f" {1000 * max(in_browser):8.0f} {cores:6.2f} {stolen:6.0f}%",
        flush=True,
    )
    return advanced == _CLIENTS and max(*waits, *in_browser) <= _CLICK_TARGET


def main() -> int:
    # The clients share this process, and their pauses would be counted against the server.
    gc.disable()
    sys.setswitchinterval(0.001)
    print(f"{'':48}pictures a second     click, in ms     server")
    print(f"{'':32} all in  advanced   fewest  first  median  worst  browser  cores  stolen")
    with served() as server, chromium() as browser:
        process = psutil.Process(server.pid)
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        wanted = [name for name in SCENES if any(word in name for word in sys.argv[1:] or [""])]
        met = [measure(name, server.url, process, page) for name in wanted]
        time.sleep(2)
        print(f"After all have left: {process.cpu_percent(3) / 100:.2f} cores")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
