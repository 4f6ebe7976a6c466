import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press, wait_for_steps

ON_SHOW = "#step-count, #total-steps, #burn-in-state, #chi-value, #g-value, #energy-value"
PICTURE = """() => {
    const { document, x_range, y_range } = worm.plots.viewIn(byId("graph-plot")).model
    const sources = [...document.all_models].filter((model) => model.data && model.name)
    const lasting = sources.filter(({ name }) => !["added", "removed"].includes(name))
    const columns = ({ data }) => Object.values(data).map((column) => [...column])
    const frame = [x_range, y_range].map(({ start, end }) => ((start + end) / 2).toFixed(2))
    const layers = lasting.map((each) => [each.name, JSON.stringify(columns(each))])
    return { frame, ...Object.fromEntries(layers) }
}"""


def test_reloading_keeps_the_settings_and_a_shared_link_replays_to_its_step(visit):
    page = visit("graph=petersen&seed=4")
    enter(page, "β", "0.6")
    enter(page, "Vertex u", "0")
    page.get_by_role("tab", name="Debug").click()
    expect(page).to_have_url(re.compile(r"graph=petersen&beta=0\.6&seed=4&u=0&v=\d&tab=debug"))
    page.reload()
    expect(page.get_by_label("Vertex u")).to_have_value("0")
    expect(page.locator("#overlay-key")).to_contain_text("possible flips")

    press(page, "Pause")
    press(page, "Reset")
    expect(page.locator("#debug-step")).to_have_text("0")
    press(page, "Skip ahead")
    expect(page.locator("#debug-step")).to_have_text("1,000,000")
    press(page, "Back")
    expect(page.locator("#debug-step")).to_have_text("999,999")
    press(page, "Share")
    expect(page.get_by_label("Link")).to_have_value(re.compile("estimates=1000000&step=999999$"))
    other = visit(page.get_by_label("Link").input_value().partition("?")[2])
    expect(other.locator("#debug-step")).to_have_text("999,999")
    expect(other.locator("#debug-caption")).to_have_text(
        page.locator("#debug-caption").inner_text()
    )


def test_reloading_keeps_every_tabs_choices_and_a_graph_too_large_for_a_link(visit):
    page = visit()
    path = "".join(f"a{i} a{i + 1}\n" for i in range(1200)).encode()
    page.locator("#file").set_input_files(
        {"name": "p.txt", "mimeType": "text/plain", "buffer": path}
    )
    expect(page.locator("#graph-facts")).to_contain_text("n = 1,201")
    page.get_by_role("tab", name="Checks").click()
    page.get_by_label("naive band").check()
    page.get_by_role("tab", name="Compare").click()
    page.get_by_role("checkbox", name="sweeny").check()
    page.get_by_role("tab", name="Sweep").click()
    page.get_by_label("Family to sweep").select_option("cubic")
    expect(page).to_have_url(re.compile(r"held=.*sampler=worm,.*sweeny&sweep-family=cubic"))
    page.reload()
    expect(page.locator("#graph-facts")).to_contain_text("n = 1,201")
    expect(page.get_by_label("Sizes to sweep")).to_be_visible()
    expect(page.get_by_label("Sizes to sweep")).to_have_value("4 6 8")
    expect(page.locator("#enter-sweeny")).to_be_checked()
    page.get_by_role("tab", name="Watch").click()
    expect(page.get_by_label("naive band")).to_be_visible()
    expect(page.get_by_label("naive band")).to_be_checked()


def test_a_second_browser_shows_the_same_after_each_switch_and_a_new_pair(visit):
    page = visit("graph=torus:24&speed=3000&panel=diagnostics")
    for number, switches in enumerate(("equilibrium colour", "follow naive ahead", "spins")):
        wait_for_steps(page, 1000)
        enter(page, "Vertex v", str(277 + number))
        for switch in switches.split():
            page.locator(f"#{switch}").dispatch_event("click")
        wait_for_steps(page, 1000)
        expect(page.locator("#hurry-progress")).to_be_hidden()
        if switches == "spins":
            expect(page.locator("#caption")).to_contain_text("Spins")
        press(page, "Pause")
        expect(page.locator("#news")).to_contain_text("Paused")
        step = re.search(r"step ([\d,]+)", page.locator("#news").text_content())[1]
        expect(page.locator("#step-count")).to_have_text(step)
        press(page, "Share")
        link = page.get_by_label("Link")
        expect(link).to_have_value(re.compile(f"&step={step.replace(',', '')}$"))
        other = visit(link.input_value().partition("?")[2])
        expect(other.locator("#news")).to_contain_text(f"Paused at step {step}.", timeout=180_000)
        expect(other.locator(ON_SHOW)).to_have_text(page.locator(ON_SHOW).all_text_contents())
        for _ in range(100):  # either may be a frame behind
            ours, theirs = page.evaluate(PICTURE), other.evaluate(PICTURE)
            if ours == theirs:
                break
            other.wait_for_timeout(200)
        assert theirs == ours, switches
        other.close()
        page.keyboard.press("Escape")
        press(page, "Play")


def test_the_keys(visit):
    page = visit("graph=cycle:5")
    for key, step in (
        (" ", None),
        ("r", "0"),
        ("ArrowRight", "1"),
        ("ArrowRight", "2"),
        ("ArrowLeft", "1"),
    ):
        page.keyboard.press(key)
        if step:
            expect(page.locator(".step-count")).to_have_text(step)
    page.keyboard.press("+")
    expect(page.locator("#speed-text")).to_have_text("89 steps/s")
    page.keyboard.press("?")
    expect(page.get_by_role("dialog", name="Keys")).to_be_visible()
