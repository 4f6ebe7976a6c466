"""Updates a second that reach the browser, and how soon Pause takes effect.

Run with ``python -m benchmarks.page_speed``. The server and the browser share this machine.
"""

from benchmarks.browser import chromium, served

_WATCH = """async () => {
  const times = [], wait = (ms) => new Promise((done) => setTimeout(done, ms));
  const observer = new MutationObserver(() => times.push(performance.now()));
  observer.observe(document.querySelector(".step-count"), { childList: true });
  await wait(5000);
  const updates = times.length / 5, pressed = performance.now();
  document.getElementById("play").click();
  await wait(1500);
  return [updates, Math.max(0, times.at(-1) - pressed)];
}"""
CASES = (
    *(("torus:32", speed) for speed in ("40", "1000", "100000", "max")),
    *((graph, "max") for graph in ("torus:64", "torus:128", "torus:512")),
)


def main() -> None:
    print("graph        speed  updates/s  pause")
    with served() as server, chromium() as browser:
        for graph, speed in CASES:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{server.url}?graph={graph}&speed={speed}")
            page.wait_for_selector("body.live", timeout=120_000)
            page.wait_for_timeout(2000)
            updates, pause = page.evaluate(_WATCH)
            print(f"{graph:10} {speed:>7} {updates:10.1f} {pause:4.0f} ms", flush=True)
            page.close()


if __name__ == "__main__":
    main()
