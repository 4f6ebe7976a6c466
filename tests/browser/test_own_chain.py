"""``worm serve --chain``, as the chain's author meets it."""

import re
import time
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks.browser import served
from tests.browser.actions import press, wait_for_step
from tests.own_chains import HANGS, METROPOLIS, ONE_WEAK_VERTEX, WORM, failing

SMALL = "graph=torus:4&beta=0.35"


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("chain") / "mine.py"
    path.write_text(METROPOLIS, encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def own_server(file):
    with served("--chain", str(file), "--graph", "torus:4", "--beta", "0.35") as running:
        yield running


@pytest.fixture
def save(file):
    return lambda text: file.write_text(text, encoding="utf-8")


def chains_of(server):
    return [
        child
        for child in psutil.Process(server.pid).children()
        if child.status() != psutil.STATUS_ZOMBIE and "programs.worker" in str(child.cmdline())
    ]


def eventually(true):
    deadline = time.monotonic() + 60
    while not true():
        assert time.monotonic() < deadline
        time.sleep(0.1)


def test_each_save_runs_it_again_whatever_the_last_one_did(visit, own_server, save):
    save(METROPOLIS)
    page = visit(url=own_server.url)
    line = page.locator("#chain-text")
    expect(page.get_by_label("Sampler", exact=True)).to_have_value("your-chain")
    expect(page.locator("#run-name")).to_contain_text("mine.py, on torus:4 at β\xa0= 0.35")
    expect(page.locator("#chi-verdict")).to_contain_text("settled")
    expect(page.locator("#estimates-whose")).to_have_text("your chain, mine.py")
    expect(page.locator(".bounds-table")).to_be_hidden()

    save("def chain(graph, beta:\n")
    expect(line).to_contain_text("mine.py, line 1")
    save(failing("raise ValueError('<img src=x onerror=alert(1)>')"))
    expect(line).to_contain_text("after 3 states. mine.py, line 4, in chain: ValueError: '<img")
    expect(line.locator("*")).to_have_count(0)
    save(HANGS)
    press(page, "Stop it")
    expect(line).to_contain_text("line 3, in chain: it was stopped")
    save("def chain(graph, beta):\n    while True: yield [[1] * 5] * 5\n")
    press(page, "Run it on torus:5")
    expect(line).to_contain_text("yields spins")
    save(WORM)
    expect(line).to_contain_text("yields edges")
    wait_for_step(page, 20)
    assert len(chains_of(own_server)) == 1

    page.get_by_label("Sampler", exact=True).select_option("worm")
    expect(line).to_be_hidden()
    eventually(lambda: not chains_of(own_server))


def test_a_crash_is_one_visitors_and_a_process_leaves_with_its_visitor(visit, own_server, save):
    save(
        METROPOLIS.replace(
            "    spins, near", "    if beta > 1: __import__('os')._exit(9)\n    spins, near"
        )
    )
    calm, crashing = (visit(f"graph=torus:4&beta={beta}", own_server.url) for beta in (0.3, 2))
    expect(crashing.locator("#chain-text")).to_contain_text("ended abruptly")
    wait_for_step(calm, 4)
    expect(calm.locator("#chain-text")).to_contain_text("yields spins")
    calm.close()
    eventually(lambda: not chains_of(own_server))


def test_it_has_a_lane_and_its_link_explains_itself_elsewhere(visit, own_server, save):
    save(WORM.replace("math.tanh(beta)", "math.tanh(beta / 2)"))
    page = visit(f"{SMALL}&tab=compare&sampler=worm", own_server.url)
    press(page, "Start the race")
    expect(page.locator("#result-your-chain")).to_contain_text(
        re.compile(r"mine\.py.*±", re.DOTALL)
    )
    expect(page.locator("#result-your-chain-4")).to_have_text("≠ exact", timeout=120_000)
    press(page, "Stop the race")
    expect(page).to_have_url(re.compile("algorithm=your-chain&chain=mine.py"))
    query = urlsplit(page.url).query
    page.close()

    elsewhere = visit(query)
    expect(elsewhere.locator(".notice")).to_contain_text(
        "'mine.py', which this server does not run"
    )
    expect(elsewhere.locator("#algorithm")).to_have_value("worm")
    expect(elsewhere.locator("#chain-banner, #lane-your-chain, [value=your-chain]")).to_have_count(
        0
    )


def test_debug_maps_a_fault_and_checks_again_once_it_is_mended(visit, own_server, save):
    save(f"print('<b>ready</b>')\n{ONE_WEAK_VERTEX}")
    page = visit(f"{SMALL}&tab=debug", own_server.url)
    verdict, slow = page.locator("#audit-verdict"), {"timeout": 90_000}
    expect(verdict).to_contain_text("Faulty", **slow)
    expect(page.locator("#audit-findings")).to_contain_text("Vertex 5 is out of step")
    expect(page.locator("#audit-caption")).to_contain_text("Off by more than chance")
    expect(page.locator("#audit-printed")).to_have_text("<b>ready</b>")
    expect(page.locator("#break-on-balance")).to_be_disabled()
    page.locator("#scrub").fill("0")
    expect(page.locator("#debug-heading")).to_have_text("Step 1 of your chain, mine.py")
    save(METROPOLIS)
    expect(verdict).to_have_text(re.compile("No fault in its states|Undecided"), **slow)
    expect(page.locator("#audit-key")).to_be_hidden()
    expect(page.locator("#audit-evidence")).to_contain_text("A pass needs 5,000 independent")
    press(page, "Check 4 times as long")
    expect(page.locator("#audit-news")).to_contain_text("of at most 60 s of processor time")


def test_a_save_clears_a_stopped_race_while_another_sampler_is_paused(visit, own_server, save):
    save(METROPOLIS)
    page = visit(f"{SMALL}&algorithm=worm&sampler=&tab=compare&step=0", own_server.url)
    press(page, "Start the race")
    expect(page.locator("#result-your-chain-0")).to_contain_text("±", timeout=120_000)
    press(page, "Stop the race")
    expect(page.locator("#race-start")).to_have_text("Start the race")
    expect(page.locator("#race-exact")).to_contain_text("exact")  # the last news that redraws it
    save(ONE_WEAK_VERTEX)
    expect(page.locator("#result-your-chain-0")).to_be_empty()


def test_debug_promises_no_check_that_a_stopped_chain_cannot_have(visit, own_server, save):
    save(METROPOLIS.replace("while True", "for _ in range(300)"))
    page = visit(f"{SMALL}&tab=debug", own_server.url)
    expect(page.locator("#audit-findings")).to_contain_text("loop for ever", timeout=90_000)
    expect(page.locator("#audit-longer")).to_be_hidden()
    save(failing("raise ValueError"))
    expect(page.locator("#audit-news")).to_contain_text("cannot be checked, as it has stopped")


def test_no_link_upload_or_lesson_runs_code(visit, own_server, save, file):
    save(METROPOLIS)
    other, mark = file.with_name("other.py"), file.with_name("ran")
    other.write_text(f"open({str(mark)!r}, 'w').close()\n{METROPOLIS}", encoding="utf-8")
    query = f"algorithm=your-chain&chain={other}&graph={other}&lesson={other}"
    page = visit(f"{query}&tab=debug&debug-panel=traces", own_server.url)
    expect(page.locator(".notice")).to_contain_text("which this server does not run")
    page.locator("#trace-file").set_input_files(other)
    expect(page.locator("#trace-status")).to_have_text(re.compile(r"^(?!Checking)."))
    assert not mark.exists()


def test_no_process_outlives_a_server_that_is_killed(visit, own_server, save):
    """It is the last to use the server."""
    save(HANGS)
    page = visit(SMALL, own_server.url)
    expect(page.locator(".step-count")).to_have_text("1")
    children = chains_of(own_server)
    page.close()
    psutil.Process(own_server.pid).kill()

    def gone(child):
        return not child.is_running() or child.status() == psutil.STATUS_ZOMBIE

    assert children
    eventually(lambda: all(map(gone, children)))
