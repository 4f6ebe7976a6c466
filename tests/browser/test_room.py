import gc
import re
import socket
import time
import weakref
from functools import partial
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import served
from benchmarks.visitors import Visitor
from explorer import notebook
from explorer.serving.hosts import own_addresses
from explorer.serving.room import ROOM
from explorer.serving.server import make_server
from kernel.graphs.graph import Graph
from tests.browser.actions import enter, press, step_count, wait_for_step


def listening(pid):
    connections = psutil.Process(pid).net_connections()
    return {each.laddr.ip for each in connections if each.status == psutil.CONN_LISTEN}


def handshake(port, origin):
    """The status of a websocket request over loopback, from a page that came from `origin`."""
    with socket.create_connection(("127.0.0.1", port)) as wire:
        wire.sendall(
            f"GET /explorer/ws HTTP/1.1\r\nHost: localhost:{port}\r\nOrigin: http://{origin}\r\n"
            "Upgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Version: 13\r\n"
            "Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n".encode()
        )
        return int(wire.recv(100).split()[1])


def test_it_listens_to_this_machine_only(server):
    port = urlsplit(server.url).port
    assert listening(server.pid) == {"127.0.0.1"}
    assert handshake(port, f"elsewhere.example:{port}") == 403


def test_room_opens_it_to_the_network_and_prints_the_address(worm, visit):
    if not own_addresses():
        assert "no network" in worm("serve --room").err
        return
    with served("--room") as server:
        port = urlsplit(server.url).port
        address = f"{own_addresses()[0]}:{port}"
        assert server.output.readline() == f"Give the room this address: http://{address}\n"
        assert listening(server.pid) == {"0.0.0.0"}
        assert handshake(port, address) == 101
        page = visit(url=server.url)
        press(page, "Share")
        expect(page.get_by_label("Link")).to_have_value(re.compile(f"^http://{address}/explorer"))
        page.close()
        assert handshake(port, f"elsewhere.example:{port}") == 403


def test_a_full_room_refuses_politely_and_a_leaver_frees_a_seat_and_the_processor(visit):
    with served("--max-visitors", "2") as server:
        first, second = (Visitor(server.url, "speed=max&tab=compare") for _ in range(2))
        for visitor in (first, second):
            visitor.wait_for(lambda visitor=visitor: visitor.frames)
        first.send("sweep-error", "0.00001")
        first.send("sweep-start")
        second.send("race-start")
        second.wait_for(lambda: second.text("result-worm-0"))
        first.wait_for(lambda: first.text("sweep-status").startswith("0 of"))
        page = visit(url=server.url, live=False)
        expect(page.get_by_role("heading")).to_have_text("Sorry, the room is full")

        first.leave()
        second.leave()
        process = psutil.Process(server.pid)
        assert any(process.cpu_percent(1) < 10 for _ in range(60))
        page.wait_for_selector("body.live")  # it tries again by itself
        page.close()


def test_a_browser_that_draws_nothing_gets_a_frame_a_second_while_its_run_goes_on(server):
    hidden, began = Visitor(server.url, "speed=1000", draws=False), time.monotonic()
    hidden.wait_for(lambda: hidden.step > 4000)
    for _ in range(50):
        hidden.send("step")
    hidden.wait_for(lambda: hidden.text("news").startswith("Paused"))
    assert hidden.frames <= time.monotonic() - began + 2 * 4  # four before its hello, four after
    hidden.leave()


class Cable:
    """Stands between a page and its server, so that a test can cut or smother it."""

    def __init__(self, page):
        self.plugged = self.passing = True
        page.route("**/static/**", lambda ask: ask.continue_() if self.plugged else ask.abort())
        page.route_web_socket(re.compile("/ws"), self._connect)

    def cut(self):
        self.plugged = False
        for end in self._ends:
            end.close()

    def _connect(self, near):
        if not self.plugged:
            near.close()
            return
        far = near.connect_to_server()
        self._ends = near, far
        for source, sink in ((near, far), (far, near)):
            source.on_message(lambda message, sink=sink: self.passing and sink.send(message))


@pytest.fixture
def page(browser):
    """Unlike `visit`, it allows the errors that a browser logs on losing a connection."""
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    yield page
    page.close()


def test_a_lost_connection_says_so_and_comes_back_to_the_same_run(page, server):
    cable = Cable(page)
    page.goto(f"{server.url}?graph=cycle:6&tab=compare&compare-panel=sweep")
    page.wait_for_selector("body.live")
    page.evaluate("window.notReloaded = true")
    enter(page, "Error of each point", "0.00001")
    press(page, "Start the sweep")
    expect(page.locator("#sweep-status")).to_contain_text("0 of")
    cable.cut()
    expect(page.get_by_role("alert").filter(has_text="connection")).to_be_visible()
    enter(page, "Seed", "5")
    page.wait_for_timeout(1000)
    cable.plugged = True
    expect(page.locator("#connection")).to_be_hidden()
    expect(page).to_have_url(re.compile("seed=5"))
    expect(page.locator("#sweep-start")).to_have_text("Stop the sweep")
    assert page.evaluate("window.notReloaded")


def test_a_connection_that_goes_silent_says_so(page, server):
    cable = Cable(page)
    page.goto(f"{server.url}?graph=cycle:6&step=0")
    page.wait_for_selector("body.live")
    cable.passing = False
    expect(page.locator("#connection")).to_be_visible()
    cable.passing = True
    expect(page.locator("#connection")).to_be_hidden()


def test_after_the_server_restarts_the_run_is_replayed_and_plays_on(page):
    with served() as server:
        page.goto(f"{server.url}?graph=cycle:6&speed=2")
        page.wait_for_selector("body.live")
        enter(page, "Seed", "77")
        expect(page).to_have_url(re.compile("seed=77"))
        press(page, "Skip ahead")
        expect(page.locator(".step-count")).to_have_text(re.compile(r"1,\d{3},\d{3}"))
        page.wait_for_timeout(500)
    expect(page.locator("#connection")).to_be_visible()
    reached = step_count(page)
    with served("--port", str(urlsplit(server.url).port)):
        expect(page.locator("#connection")).to_be_hidden()
        page.wait_for_selector("body.live")
        expect(page.get_by_label("Seed", exact=True)).to_have_value("77")
        wait_for_step(page, reached + 3)


def test_a_laptop_that_falls_silent_gives_up_its_seat_and_its_run_waits_for_it(monkeypatch):
    monkeypatch.setattr("explorer.serving.presence._SILENT_SECONDS", 2)
    others = set(ROOM.visitors)
    url = f"http://localhost:{notebook._port()}/explorer"
    asleep = Visitor(url, "graph=cycle:7&speed=max", draws=False)
    [page] = ROOM.visitors - others
    assert any(asleep.send("ping") or time.sleep(0.5) or asleep.step for _ in range(360))
    assert any(time.sleep(0.5) or not (page.present or page.computing) for _ in range(60))
    time.sleep(1)  # for a frame that was on its way
    reached = asleep.step
    time.sleep(2)
    assert asleep.step == reached
    assert any(asleep.send("ping") or time.sleep(0.5) or asleep.step > reached for _ in range(60))
    assert page.present
    asleep.leave()


def test_nothing_of_a_visitor_is_kept_once_their_session_has_ended(monkeypatch):
    hasty = partial(make_server, check_unused_sessions_milliseconds=200)
    monkeypatch.setattr("explorer.serving.server._KEPT_RUN_MS", 500)
    monkeypatch.setattr("explorer.serving.server.make_server", hasty)
    url = f"http://localhost:{notebook._port.__wrapped__()}/explorer"

    def graphs():
        """The run and the exact answers both hold the graph."""
        gc.collect()
        return sum(type(each) is Graph and each.name == "cycle:31" for each in gc.get_objects())

    visitor = Visitor(url, "graph=cycle:31")
    visitor.wait_for(lambda: visitor.text("chi-exact"))
    for tab in ("watch", "mixing", "debug", "proof", "compare"):
        visitor.send("tab", tab)
        enough = visitor.frames + 3
        visitor.wait_for(lambda enough=enough: visitor.frames >= enough)
    assert graphs() == 1
    pages = weakref.WeakSet(ROOM.visitors)
    before = len(pages)
    visitor.leave()
    assert any(time.sleep(0.5) or (graphs() == 0 and len(pages) < before) for _ in range(120))
