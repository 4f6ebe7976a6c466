import math
import re

from playwright.sync_api import expect

from tests.browser.actions import press
from tests.reference import SMALL


def open_tab(page, name):
    page.get_by_role("tab", name=name, exact=True).click()


def test_the_papers_example_plays_and_can_be_edited(visit):
    page = visit("graph=torus:16")
    open_tab(page, "Proof")
    caption, pieces = page.locator("#proof-caption"), page.locator("#proof-pieces li")
    expect(pieces).to_have_text(["path B₀ = v₂v₅", "cycle B₁ = v₄v₅v₈v₇v₄"])
    press(page, "Next flip")
    expect(caption).to_have_text("Flip 2 of 5 adds e = v₄v₅, of B₁.")
    press(page, "Previous flip")
    expect(caption).to_contain_text("Flip 1 of 5")
    for which in ("start", "finish"):
        recovered = page.locator(f"#proof-decoded-{which}").inner_html()
        assert recovered == page.locator(f"#proof-{which}").inner_html()
    press(page, "Play the path")
    expect(caption).to_contain_text("At F.")

    press(page, "v₃v₆ in I")
    expect(page.locator("#proof-message")).to_contain_text("I has 4 odd vertices")
    press(page, "v₂v₃ in I")
    expect(pieces.first).to_have_text("path B₀ = v₅v₂v₃v₆")
    page.get_by_role("combobox", name="Subject of the proof").select_option("run")
    expect(page.locator("#proof-refusal")).to_contain_text("256 vertices")

    open_tab(page, "Congestion and ladder")
    expect(page.locator("#proof-t_rel")).to_have_text("30")
    expect(page.locator("#proof-closed-exact")).to_have_text("0.254")
    assert page.evaluate("document.documentElement.scrollHeight") <= 768
    flip = re.search(r"(adds|removes) (\S+),", page.locator("#proof-crossing").inner_text())
    press(page, "Show its heaviest path")
    expect(caption).to_contain_text(f"{flip[1]} e = {flip[2]}")
    expect(caption).to_be_visible()


def test_the_chain_moves_on_its_state_space_and_lends_its_states(visit):
    page = visit("graph=torus:16&beta=0.5")
    open_tab(page, "Proof")
    open_tab(page, "State space")
    expect(page.locator("#proof-too-many")).to_be_visible()
    press(page, "cycle:3")
    expect(page.locator("#proof-space .node")).to_have_count(8)
    expect(page.locator("#proof-counted")).to_have_text(re.compile(r"first \d\d+ steps"))
    press(page, "Pause")
    expect(page.get_by_role("button", name="Play", exact=True)).to_be_visible()
    empty = 1 / (SMALL[1].chi * (1 + math.tanh(0.5) ** 3))  # the triangle is the other closed state
    expect(page.locator("#proof-visits td:nth-child(4)").first).to_have_text(f"{empty:.4f}")
    press(page, "Reset")
    expect(page.locator("#proof-counted")).to_have_text("in the first 0 steps")

    open_tab(page, "Canonical paths")
    page.get_by_role("combobox", name="Subject of the proof").select_option("run")
    expect(page.locator("#proof-start-handles > g")).to_have_count(3)
    press(page, "From the chain, I")
    press(page, "From the chain, F")
    expect(page.locator("#proof-caption")).to_have_text("I = F, so there is nothing to flip.")
    open_tab(page, "Congestion and ladder")
    expect(page.locator("#proof-phi")).to_have_text("7.92")


def test_a_hand_made_pair_survives_a_look_at_other_ones(visit):
    page = visit("graph=complete:4&tab=proof&step=0")
    first, subject = page.locator("#proof-pieces li").first, page.locator("#proof-graph")
    expect(first).to_have_text("path B₀ = v₂v₅")
    press(page, "v₂v₃ in I")
    expect(first).to_have_text("path B₀ = v₃v₂v₅")
    press(page, "Back to the paper's example")
    expect(first).to_have_text("path B₀ = v₂v₅")
    press(page, "Back to your I and F")
    expect(first).to_have_text("path B₀ = v₃v₂v₅")

    subject.select_option("run")
    press(page, "From the chain, I")
    press(page, "From the chain, F")
    expect(page.locator("#proof-caption")).to_contain_text("nothing to flip")
    press(page, "v₁v₃ in I")
    expect(first).to_have_text("path B₀ = v₁v₃")
    for graph, path in (("example", "v₃v₂v₅"), ("run", "v₁v₃")):
        subject.select_option(graph)
        expect(first).to_have_text(f"path B₀ = {path}")


def test_a_hand_made_pair_is_in_the_link(visit):
    page = visit("graph=complete:5&tab=proof&proof-graph=run&step=0&proof-i=1-2&proof-f=")
    pieces = page.locator("#proof-pieces li")
    expect(pieces).to_have_text(["path B₀ = v₁v₂"])
    press(page, "v₂v₅ in I")
    expect(page).to_have_url(re.compile("proof-i=1-2,2-5&proof-f=&"))
    page.reload()
    expect(pieces).to_have_text(["path B₀ = v₁v₂v₅"])
    page.locator("#proof-graph").select_option("example")
    expect(page).not_to_have_url(re.compile("proof-i"))

    page = visit("tab=proof&step=0&proof-i=1-9")
    expect(page.locator(".notice")).to_contain_text("no edge 1-9")
    expect(page.locator("#proof-pieces li").first).to_have_text("path B₀ = v₂v₅")


def test_a_click_on_an_edge_goes_to_it_right_up_to_a_crossing(visit):
    page = visit("graph=complete:4&tab=proof&proof-graph=run&step=0")
    expect(page.locator("#proof-start-handles > g")).to_have_count(6)
    missed = page.locator("#proof-start-handles .handle").evaluate_all("""(lines) =>
        lines.flatMap((line) => [0.2, 0.47, 0.53, 0.8].filter((share) => {
            const place = line.getPointAtLength(share * line.getTotalLength())
            const { x, y } = place.matrixTransform(line.getScreenCTM())
            return document.elementFromPoint(x, y).parentNode !== line.parentNode
        }))""")
    assert missed == []
