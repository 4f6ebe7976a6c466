"""A notebook's frame behind a real Jupyter server of ours, on loopback, under a hub-like name."""

import json
import os
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest
from bokeh.util.token import get_token_payload
from playwright.sync_api import expect

import explorer
from explorer import notebook
from tests.browser.test_hosts import answers

BASE, HOST, TOKEN = "/user/ada/", "hub.localhost", "the-login-of-this-test"


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def jupyter(folder, proxy):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = {"ip": "127.0.0.1", "port": port, "base_url": BASE, "local_hostnames": HOST}
    options |= {"allow_root": True, "jpserver_extensions": f"jupyter_server_proxy={proxy}"}
    command = [sys.executable, "-m", "jupyter_server"]
    command += [f"--ServerApp.{name}={value}" for name, value in options.items()]
    folders = {f"JUPYTER_{kind}_DIR": str(folder) for kind in ("CONFIG", "DATA", "RUNTIME")}
    env = os.environ | folders | {"JUPYTER_TOKEN": TOKEN}
    with subprocess.Popen(
        command, cwd=folder, env=env, stderr=subprocess.PIPE, text=True
    ) as server:
        try:
            assert any("is running at" in line for line in server.stderr)
            # It says so a moment before it listens.
            assert any(listens(port) or time.sleep(0.1) for _ in range(600))
            yield f"http://{HOST}:{port}{BASE}"
        finally:
            server.kill()


@pytest.fixture(scope="module")
def with_proxy(tmp_path_factory):
    with jupyter(tmp_path_factory.mktemp("jupyter"), proxy=True) as url:
        yield url


@pytest.fixture
def display(browser):
    """Log in, and put a cell's output on a page that names its base URL as JupyterLab does."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})

    def show(url, frame):
        config = json.dumps({"baseUrl": BASE})
        body = f'<script id="jupyter-config-data" type="application/json">{config}</script>'
        page.goto(f"{url}?token={TOKEN}")
        page.set_content(body + frame._repr_html_())
        return page

    yield show
    page.close()


def test_on_a_hub_the_page_plays_and_shares_below_the_prefix(with_proxy, display, monkeypatch):
    monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", BASE)
    frame = explorer.show("petersen", beta=0.5)
    assert frame.url.startswith(f"{BASE}proxy/")
    tab = display(with_proxy, frame)
    page = tab.frame_locator("iframe")
    expect(page.locator(".step-count")).to_have_text(re.compile(r"\d\d"), timeout=120_000)
    fetched = tab.frames[1].evaluate(
        "performance.getEntriesByType('resource').map(r => r.toJSON())"
    )
    assert any("bokeh.min.js" in each["name"] for each in fetched)
    assert all(each["name"].startswith(with_proxy) for each in fetched)
    assert {each["responseStatus"] for each in fetched} == {200}

    page.get_by_role("button", name="Share").click()
    expect(page.get_by_text("opens only for you")).to_be_visible()
    link = page.locator("#share-link").input_value()
    assert urlsplit(link).path == urlsplit(frame.url).path
    source = tab.goto(link).text()
    expect(tab.locator("#graph-facts")).to_have_text("n = 10, m = 15, Δ = 3")
    session = get_token_payload(re.search(r'"token":\s*"([^"]+)"', source)[1])
    assert session["headers"]
    assert not session["cookies"]


def test_without_a_hub_the_browser_finds_the_base_url(with_proxy, display):
    frame = explorer.show("cycle:5", beta=0.5)
    assert frame.url.startswith("http://localhost:")
    tab = display(with_proxy, frame)
    expect(tab.locator("iframe")).to_have_attribute("src", re.compile(f"^{with_proxy}proxy/"))
    expect(tab.get_by_role("link")).to_have_attribute("href", re.compile(f"^{with_proxy}proxy/"))


def test_without_the_extension_a_local_notebook_works_and_a_hub_says_what_is_missing(
    tmp_path, display, monkeypatch
):
    with jupyter(tmp_path, proxy=False) as url:
        page = display(url, explorer.show("cycle:5", beta=0.5)).frame_locator("iframe")
        expect(page.locator("#graph-facts")).to_contain_text("n = 5", timeout=120_000)
        monkeypatch.setenv("JUPYTERHUB_SERVICE_PREFIX", BASE)
        tab = display(url, explorer.show("cycle:5", beta=0.5))
        expect(tab.get_by_role("alert")).to_contain_text("pip install jupyter-server-proxy")
        expect(tab.locator("iframe")).to_have_count(0)


def test_only_the_key_admits_a_name_that_is_not_ours():
    root = f"http://localhost:{notebook._port()}"
    assert answers(f"{root}/{notebook._KEY}/explorer", HOST) == (200, 200, 101)
    for path in ("", f"/{notebook._KEY[:-1]}", f"/{notebook._KEY}0"):
        assert answers(f"{root}{path}/explorer", HOST) == (403, 403, 403)
