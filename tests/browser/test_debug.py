import re

from playwright.sync_api import expect

import kernel
from benchmarks.plain_spins import as_csv, plain_log
from tests.browser.actions import enter, pause_at_start, press, readout
from tests.oracles import SIGMAS


def debug(visit, query):
    page = visit(query)
    pause_at_start(page)
    page.get_by_role("tab", name="Debug").click()
    expect(page.locator("#overlay-key")).to_contain_text("possible flips")
    return page


def run_to(page, condition, value=None):
    page.get_by_label("Break when").select_option(condition)
    if value is not None:
        enter(page, "Value for the breakpoint", value)
    press(page, "Run to it")


def test_breakpoints_the_log_and_stepping_back(visit):
    page = debug(visit, "graph=lollipop:4,3&beta=0.5")
    step = page.locator("#debug-step")
    expect(page.locator("#last-move")).to_contain_text("None yet")
    run_to(page, "closes")
    expect(page.locator("#move-case")).to_contain_text("closes the worm")
    expect(page.locator("#move-balance")).to_contain_text("holds")
    run_to(page, "step", "1000000")
    expect(step).to_have_text("1,000,000")
    caption = page.locator("#debug-caption").inner_text()
    press(page, "Back")
    expect(step).to_have_text("999,999")
    page.get_by_role("button", name="999,995").click()
    expect(step).to_have_text("999,995")
    page.get_by_label("Scrub").fill("500")
    expect(step).to_have_text("500,000")
    page.get_by_label("Scrub").fill("1000")
    expect(step).to_have_text("1,000,000")
    expect(page.locator("#debug-caption")).to_have_text(caption)

    run_to(page, "apart", "99")
    press(page, "Stop")
    expect(page.locator("#break-outcome")).to_contain_text("Stopped")


def test_the_profile_shows_how_seldom_the_ends_span_a_barbell(visit):
    page = debug(visit, "graph=barbell:8,4&beta=0.3")
    expect(page.locator("#profile-text")).to_contain_text(
        re.compile(r"at most 7 edges apart, and reach that about once in \d+,\d{3}")
    )
    page.get_by_label("Drawn over the graph").select_option("flips")
    expect(page.locator("#overlay-key")).to_contain_text("flips of each edge")


def test_a_fault_settles_beside_the_exact_line_under_a_banner(visit):
    page = debug(visit, "graph=lollipop:4,3&beta=0.5")
    page.get_by_role("tab", name="Break it").click()
    page.get_by_label("Mistake").select_option("accepted-only")
    expect(page.locator("#fault-banner")).to_contain_text("Broken on purpose")
    expect(page.locator("#fault-chi-exact")).to_contain_text("exact 3.4078")
    press(page, "Pause")
    press(page, "Skip ahead")
    expect(page.locator("#debug-step")).to_have_text(re.compile(r"1,\d{3},\d{3}"))
    expect(page.locator("#fault-chi-verdict")).to_have_text("settled")
    expect(page.locator("#fault-chi-exact")).to_contain_text("≠ exact")
    value, error = readout(page, "#fault-chi-value")
    assert value - 3.4078 > SIGMAS * error
    press(page, "Mend it")
    expect(page.locator("#fault-banner")).to_be_hidden()


def test_an_uploaded_trace_is_checked_and_plays(visit):
    page = debug(visit, "graph=cycle:4&beta=0.5")
    page.get_by_role("tab", name="Check a trace or log").click()
    trace = b"step,u,v\n2,0,1\n5,1,2\n6,0,2\n"
    page.set_input_files("#trace-file", {"name": "t.csv", "mimeType": "text/csv", "buffer": trace})
    expect(page.locator("#trace-status")).to_contain_text("illegal move")
    expect(page.locator("#trace-findings")).to_contain_text(re.compile("line 4", re.IGNORECASE))
    press(page, "Play it in the debugger")
    expect(page.locator("#debug-furthest")).to_have_text("5")
    press(page, "Play")
    expect(page.locator("#debug-step")).to_have_text("5")
    expect(page.locator("#move-case")).to_have_text("Adding 1–2 moves an end.")


def test_a_trace_offers_its_own_graph_and_outlasts_a_change_of_beta(visit, worm):
    trace = worm("trace lollipop:4,3 --beta 0.4 --steps 2e5 --seed 1").out.encode()
    page = debug(visit, "graph=cycle:4&beta=0.5&debug-panel=traces")
    page.set_input_files("#trace-file", {"name": "t.csv", "mimeType": "text/csv", "buffer": trace})
    expect(page.locator("#trace-status")).to_contain_text("does not seem to be of 'cycle:4'")
    press(page, "Check it on 'lollipop:4,3' at β = 0.4, T = 2.5")
    expect(page.locator("#trace-status")).to_contain_text("sampling π: agrees")
    page.locator("#beta").fill("0.6")
    page.locator("#beta").press("Enter")
    expect(page.locator("#trace-status")).to_contain_text("sampling π: differs")
    expect(page.locator("#trace-offer")).to_have_text("Check it at β = 0.4, T = 2.5")


def test_an_uploaded_log_shows_its_series_bands_and_findings(visit):
    energy, _ = plain_log(kernel.load_graph("torus:4"), 0.2, 5000, 1)
    page = debug(visit, "graph=torus:4&beta=0.4&debug-panel=traces")
    log = as_csv(**{"E (<i>J</i>)": energy})
    page.set_input_files("#trace-file", {"name": "e.csv", "mimeType": "text/csv", "buffer": log})
    expect(page.locator("#trace-status")).to_contain_text("it differs")
    expect(page.locator("#trace-findings")).to_contain_text("is the 2 missing from ΔE")
    expect(page.locator("#trace-findings")).to_contain_text("E (<i>J</i>)")
    expect(page.locator("#log-table")).to_contain_text("apparent β")
    expect(page.locator("#log-energy-plot canvas").first).to_be_attached()
    expect(page.locator("#log-chi")).to_be_hidden()
    expect(page.locator("#trace-play")).to_be_hidden()


def test_the_slowest_mode_is_drawn_for_the_papers_chain_alone(visit):
    page = debug(visit, "graph=star:8&beta=1")
    page.get_by_label("Drawn over the graph").select_option("mode")
    expect(page.locator("#debug-caption")).to_contain_text("must pass the hub, vertex 0")
    expect(page.locator("#mode-key")).to_be_visible()
    value, error = readout(page, "#mode-value")
    assert abs(value - kernel.exact("star:8", 1, spectrum=True).t_rel) < SIGMAS * error

    page.get_by_role("tab", name="Break it").click()
    page.get_by_label("Mistake").select_option("no-degree-ratio")
    expect(page.locator("#debug-caption")).to_contain_text("only for the paper's chain")
    expect(page.locator("#mode-time")).to_be_hidden()
    page.get_by_label("Drawn over the graph").select_option("moves")
    expect(page.locator("#overlay-key")).to_be_visible()
    expect(page.locator("#debug-caption")).not_to_contain_text("slowest")
