"""Which names a server answers to. Every request goes to a server of ours on loopback."""

import http.client
import re
from contextlib import closing
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import pytest
from playwright.sync_api import expect

from benchmarks.browser import panel_served, served
from explorer import notebook
from tests.browser.actions import wait_for_steps

UPGRADE = {
    **{"Upgrade": "websocket", "Connection": "Upgrade", "Sec-WebSocket-Version": "13"},
    "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
}


def ask(url, path, host, **headers):
    with closing(http.client.HTTPConnection("127.0.0.1", urlsplit(url).port, timeout=60)) as wire:
        wire.request("GET", path, headers={"Host": host, **headers})
        reply = wire.getresponse()
        reply.text = reply.read().decode()
        return reply


def answers(url, host, origin=None):
    """The statuses of the page, a script and the websocket, as a page from `origin` would get."""
    page = urlsplit(url).path
    return (
        ask(url, page, host).status,
        ask(url, urljoin(page, "static/js/bokeh.min.js"), host).status,
        ask(url, f"{page}/ws", host, Origin=origin or f"http://{host}", **UPGRADE).status,
    )


def check_that_only_our_names_are_served(url):
    port, root = urlsplit(url).port, urlsplit(url).path.removesuffix("/explorer")
    assert answers(url, f"localhost:{port}") == (200, 200, 101)
    assert ask(url, f"{root}/", f"127.0.0.1:{port}").status == 302
    assert ask(url, f"{root}/", f"[::1]:{port}").status == 302
    assert ask(url, f"{root}/", "LocalHost:8000").status == 302  # through a tunnel
    for name in ("elsewhere.example", "localhost.elsewhere.example", "127.0.0.1.example"):
        assert answers(url, f"{name}:{port}") == (403, 403, 403)
    assert "--allow-host elsewhere.example" in ask(url, f"{root}/", "elsewhere.example").text
    for path in {f"{root}/", root or "/"}:
        target = ask(url, f"{path}?graph=karate&u=a%26b", "localhost").headers["Location"]
        assert not target.startswith(("/", "http"))
        assert urljoin(path, target) == f"{root}/explorer?graph=karate&u=a%26b"


def test_worm_serve_answers_only_to_its_own_names(server):
    check_that_only_our_names_are_served(server.url)


def test_a_notebook_answers_only_to_its_own_names():
    check_that_only_our_names_are_served(f"http://localhost:{notebook._port()}/explorer")


def test_panel_serve_answers_only_to_its_own_names_and_plays_with_threads_and_a_prefix(visit):
    options = "--prefix /ising --num-threads 2 --warm --allow-websocket-origin *.uni.example"
    with panel_served(Path(notebook.__file__).parent, *options.split()) as server:
        url = server.url.replace("/explorer", "/ising/explorer")
        check_that_only_our_names_are_served(url)
        assert answers(url, "worm.uni.example") == (200, 200, 101)
        page = visit("graph=karate", url=url.removesuffix("explorer"))
        expect(page.locator("#graph-facts")).to_contain_text("n = 34")
        wait_for_steps(page)
        page.close()


def test_a_proxy_is_served_once_it_is_named():
    with served("--allow-host", "Worm.example", "--allow-host", "lab.example:8443") as server:
        check_that_only_our_names_are_served(server.url)
        inner = urlsplit(server.url).netloc
        for outer in ("worm.example", "lab.example:8443"):
            assert answers(server.url, outer, f"https://{outer}") == (200, 200, 101)
            assert answers(server.url, inner, f"https://{outer}") == (200, 200, 101)
        assert answers(server.url, inner, "https://elsewhere.example")[2] == 403


@pytest.mark.parametrize("name", ["https://worm.example/", "*", "worm.example:http", ""])
def test_a_proxys_name_must_be_a_name(worm, name):
    ended = worm("serve --port 0 --allow-host", name)
    assert ended.status == 2
    assert re.search("--allow-host takes a name", ended.err)
