"""A real server and a real browser, both on this machine. The browser tests share them."""

import os
import re
import shutil
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, NamedTuple

from playwright.sync_api import Browser, sync_playwright

# The whole browser draws its own window too, which triples the cost of opening a page.
_BROWSERS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


class Server(NamedTuple):
    url: str
    pid: int
    output: IO[str]


@contextmanager
def served(*options: str, **process_options: Any) -> Iterator[Server]:
    """``worm serve``, with any further options."""
    command = ["-m", "explorer.cli", "serve", "--port", "0", *options]
    with _launched(command, r"http://\S+", **process_options) as server:
        yield server


@contextmanager
def panel_served(app: Path, *options: str) -> Iterator[Server]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    command = ["-m", "panel", "serve", str(app), "--address", "127.0.0.1", "--port", port]
    command += ["--allow-websocket-origin", f"localhost:{port}", *options] if options else []
    with _launched(command, "process id", stderr=subprocess.STDOUT) as server:
        yield server._replace(url=f"http://localhost:{port}/{app.stem}")


@contextmanager
def _launched(
    arguments: list[str], ready: str, python: str = sys.executable, **options: Any
) -> Iterator[Server]:
    command = [python, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **options) as process:
        try:
            assert process.stdout is not None
            found = next(filter(None, (re.search(ready, line) for line in process.stdout)), None)
            if found is None:
                raise RuntimeError("The server did not start.")
            yield Server(found[0], process.pid, process.stdout)
        finally:
            process.kill()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The browser named by WORM_BROWSER, or else one on the PATH, or else Playwright's own."""
    names = (os.environ.get("WORM_BROWSER", ""), *_BROWSERS)
    path = next(filter(None, map(shutil.which, filter(None, names))), None)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        try:
            yield browser
        finally:
            browser.close()
