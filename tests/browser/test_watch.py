import re

import pytest
from playwright.sync_api import expect

import kernel
from explorer.views.drawing.captions import describe_move
from kernel.model import Model
from kernel.runs.run import Run
from tests.browser.actions import (
    click_plot,
    enter,
    pause_at_start,
    press,
    readout,
    step_count,
    wait_for_steps,
)
from tests.oracles import SIGMAS, sum_over_spins


def test_it_opens_moving_and_fits_a_projector(visit):
    page = visit()
    before = page.locator(".graph-view").screenshot()
    wait_for_steps(page, 60)
    assert page.locator(".graph-view").screenshot() != before
    expect(page.locator("#chi-verdict")).to_have_text("settled")
    value, error = readout(page, ".chi-readout")
    expect(page.locator("#chi-exact")).to_have_text("exact 61.257")
    assert abs(value - 61.257) < SIGMAS * error
    expect(page).to_have_url(re.compile(r"\?graph=torus:10&"))
    expect(page.locator(".bounds-table")).to_contain_text("3.2·10¹¹")
    assert page.evaluate("[document.body.scrollWidth, document.body.scrollHeight]") == [1366, 768]


def test_it_stacks_on_a_phone(visit):
    page = visit(width=390, height=844)
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator(".graph-view")).to_be_in_viewport(ratio=1)


def test_pause_stops_only_this_visitors_run(visit):
    page, other = visit("speed=max"), visit()
    pause_at_start(page)
    wait_for_steps(other, 20)
    assert step_count(page) == 0
    press(page, "Play")
    wait_for_steps(page, 10**6)


def test_each_step_shows_the_move_that_the_kernel_made(visit):
    page = visit("graph=lollipop:4,3&beta=0.5&seed=3")
    pause_at_start(page)
    graph = kernel.load_graph("lollipop:4,3")
    for move in Run(Model(graph, 0.5), seed=3).walk().advance(12, report=12):
        press(page, "Step")
        expect(page.locator(".step-count")).to_have_text(str(move.step))
        expect(page.locator("#caption")).to_have_text(describe_move(graph, move))


def test_a_step_right_after_a_reset_is_not_lost(visit):
    page = visit("graph=torus:256")
    wait_for_steps(page, 5)
    page.evaluate("['play', 'reset', 'step'].forEach((id) => document.getElementById(id).click())")
    expect(page.locator(".step-count")).to_have_text("1")


def test_a_new_graph_beta_and_pair_give_their_own_answers(visit):
    page = visit()
    pause_at_start(page)
    page.get_by_role("combobox", name="Graph").select_option("grid")
    expect(page.locator("#graph-facts")).to_contain_text("n = 16")
    enter(page, "β", "0,3")
    expect(page.locator("#beta")).to_have_value("0.3")
    click_plot(page, "graph", 0, 0)
    click_plot(page, "graph", 2, 1)
    expect(page.get_by_label("Vertex v")).to_have_value("6")
    enter(page, "Vertex u", "1")
    page.locator("#view-menu summary").click()
    page.get_by_label("Colour by").check()
    press(page, "Skip ahead")
    expect(page.locator(".step-count")).to_have_text("1,000,000")
    expect(page.locator("#colour-key")).to_be_visible()
    truth = sum_over_spins(kernel.load_graph("grid:4"), 0.3)
    for selector, exact in ((".chi-readout", truth.chi), (".g-readout", truth.g[1, 6])):
        value, error = readout(page, selector)
        assert abs(value - exact) < SIGMAS * error


def test_beta_and_the_temperature_follow_each_other(visit):
    page = visit("graph=grid:3&temperature=2.27")

    def shows(beta, temperature):
        expect(page.locator("#beta")).to_have_value(beta)
        expect(page.locator("#temperature")).to_have_value(temperature)

    shows("0.4405", "2.27")
    enter(page, "Temperature T", "2,5")
    shows("0.4", "2.5")
    enter(page, "β", "T=3")
    shows("0.3333", "3")
    expect(page).to_have_url(re.compile(f"beta={1 / 3}&"))
    enter(page, "Temperature T", "0")
    expect(page.locator(".notice")).to_contain_text("The temperature must be positive")
    enter(page, "Temperature T", "critical")
    shows("0.4407", "2.269")


def test_the_bounds_follow_epsilon(visit):
    page = visit("graph=grid:3")
    expect(page.locator("#proven-samples_chi")).to_have_text("2.2·10¹⁰")
    enter(page, "ε", "0.01")
    expect(page.locator("#proven-samples_chi")).to_have_text("1.9·10¹²")


def test_bad_input_is_explained_and_the_run_carries_on(visit):
    page = visit()
    for label, text, cause in (
        ("β", "-1", "must be positive"),
        ("Size", "100000", "the limit is"),
        ("Vertex u", "<b>x</b>", "no vertex '<b>x</b>'"),
    ):
        before = step_count(page)
        enter(page, label, text)
        expect(page.locator(".notice")).to_contain_text(cause)
        wait_for_steps(page, 5)
        assert step_count(page) > before


def test_a_bad_link_opens_on_safe_values_and_offers_a_remedy(visit):
    page = visit("graph=regular:1,6&beta=nan")
    expect(page.locator(".notice")).to_contain_text(re.compile("beta.*3 components"))
    press(page, "Use the largest component")
    expect(page.locator("#graph-facts")).to_contain_text("n = 2,")


@pytest.mark.parametrize(("side", "drawn"), [(512, True), (1024, False)])
def test_large_lattices_run(visit, side, drawn):
    page = visit(f"graph=torus:{side}&speed=max")
    before = page.locator(".graph-view").screenshot()
    wait_for_steps(page, 10**6)
    assert (page.locator(".graph-view").screenshot() != before) == drawn
    expect(page.get_by_text("too large to draw")).to_be_visible(visible=not drawn)
