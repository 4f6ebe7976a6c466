"""Whatever fails says so on the page, with what to do. The server is in this process, to break."""

import re

import pytest
from playwright.sync_api import expect

from explorer import notebook
from tests.browser.actions import enter, press, wait_for_steps

CAUSE = "RuntimeError: <b>on purpose</b>"


def broken(*_arguments, **_keywords):
    raise RuntimeError("<b>on purpose</b>\nand at length")


@pytest.fixture
def page(browser):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    yield page
    page.close()


def go(page, query="", live=False):
    page.goto(f"http://localhost:{notebook._port()}/explorer?{query}")
    if live:
        page.wait_for_selector("body.live", timeout=180_000)


def expect_failure(page, cause=CAUSE, timeout=None):
    alert = page.get_by_role("alert").filter(has_text=cause)
    expect(alert).to_be_visible(timeout=timeout)
    expect(alert).to_contain_text(re.compile("reload", re.IGNORECASE))
    expect(page.locator(".starting")).to_be_hidden()


@pytest.mark.parametrize(
    "part",
    [
        "explorer.page.page.SettingsView",
        "explorer.page.template._environment",
        "explorer.visitor.driver.Driver.start",
        "explorer.visitor.driver.scene_soon",
        "kernel.runs.run.Run.compile",
        "explorer.visitor.simulation.Simulation.snapshot",
        "explorer.serving.pacing.Pace.period",
        "explorer.views.watch.graph.GraphView.update",
        "explorer.visitor.answers.exact_values",
    ],
)
def test_a_failure_at_the_start_is_shown_and_a_reload_recovers(page, monkeypatch, part):
    with monkeypatch.context() as patch:
        patch.setattr(part, broken)
        go(page, f"graph=cycle:5&beta=0.{len(part)}")
        expect_failure(page, timeout=180_000)  # the first launch compiles
    page.reload()
    page.wait_for_selector("body.live", timeout=180_000)
    expect(page.locator("#failure")).to_be_hidden()


def test_a_control_that_fails_says_so_and_the_run_carries_on(page, monkeypatch, caplog):
    go(page, live=True)
    monkeypatch.setattr("explorer.visitor.driver.Driver.request", broken)
    enter(page, "Seed", "5")
    expect_failure(page)
    assert "and at length" in caplog.text
    press(page, "Carry on")
    expect(page.locator("#failure")).to_be_hidden()
    wait_for_steps(page)


def test_a_view_that_fails_while_paused_says_so(page, monkeypatch):
    go(page, "step=0", live=True)
    monkeypatch.setattr("explorer.views.proof.tab.ProofView.update", broken)
    page.get_by_role("tab", name="Proof").click()
    expect_failure(page)


def test_a_number_that_cannot_be_sent_says_so(page, monkeypatch):
    def send_nan(view, _snapshot):
        view._page.set("proof-beta", text=float("nan"))

    go(page, live=True)
    monkeypatch.setattr("explorer.views.proof.tab.ProofView.update", send_nan)
    page.get_by_role("tab", name="Proof").click()
    expect_failure(page, "ValueError")


def test_a_run_whose_loop_has_died_can_only_be_reloaded_and_is_then_replayed(page, monkeypatch):
    go(page, "graph=cycle:6&seed=77", live=True)
    with monkeypatch.context() as patch:
        patch.setattr("explorer.serving.pacing.Pace.period", broken)
        expect_failure(page)
    expect(page.get_by_role("button", name="Carry on")).to_be_hidden()
    with page.expect_navigation(wait_until="load", url=re.compile("play=1")):
        press(page, "Reload")
    expect(page.locator("#failure")).to_be_hidden()
    expect(page.get_by_label("Seed", exact=True)).to_have_value("77")


@pytest.mark.parametrize("script", ["worm.calls.frame", "window.atob"])
def test_a_script_that_fails_says_so(page, script):
    go(page, live=True)
    page.evaluate(f"() => {{ {script} = () => {{ throw new Error('on purpose'); }}; }}")
    expect_failure(page, "in this browser (on purpose)")


def test_a_page_that_never_hears_from_its_server_says_so(browser):
    refused, silent, without_bokeh = (browser.new_page() for _ in range(3))
    refused.route_web_socket(re.compile("/ws"), lambda socket: socket.close())
    silent.route_web_socket(re.compile("/ws"), lambda _socket: None)
    without_bokeh.route("**/bokeh.min.js*", lambda request: request.abort())
    pages = refused, silent, without_bokeh, browser.new_page(java_script_enabled=False)
    for page in pages:
        go(page)
    for page in pages:
        advice = page.get_by_text(re.compile("and reload|Reload the page")).filter(visible=True)
        expect(advice).to_be_visible()
        expect(page.get_by_text("compiling")).to_have_count(0)
        page.close()
