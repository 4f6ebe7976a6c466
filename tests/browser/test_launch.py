import os
import re
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from tests.browser.actions import wait_for_steps

ROOT = Path(__file__).parents[2]


@contextmanager
def launched(arguments, ready, **options):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with subprocess.Popen(
        [sys.executable, *arguments, "--port", str(port)],
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        **options,
    ) as process:
        try:
            assert any(re.search(ready, line) for line in process.stdout)
            yield f"http://localhost:{port}/explorer"
        finally:
            process.kill()


def test_panel_serve_works_twice_in_a_row(visit):
    arguments = ["-m", "panel", "serve", "explorer", "--address", "127.0.0.1"]
    for _ in range(2):
        with launched(arguments, "process id", cwd=ROOT) as url:
            page = visit(url=url)
            wait_for_steps(page)
            page.close()


def test_an_installed_wheel_serves_outside_the_checkout(visit, tmp_path):
    site = tmp_path / "site"
    install = ["-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation", "--target"]
    subprocess.run([sys.executable, *install, site, ROOT], check=True)
    assert (site / "explorer/assets/page/page.html").exists()
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(site)}}
    with launched(["-m", "explorer.cli", "serve"], "http://", **options) as url:
        page = visit(url=url)
        wait_for_steps(page)
        page.close()
    assert list(site.rglob("*.nbi")), "the installed copy was not the one that ran"
