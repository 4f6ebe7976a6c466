import re

from playwright.sync_api import expect

from tests.browser.actions import enter, press

PLOTTED = """([plot, source, column]) => {
    const models = worm.plots.viewIn(byId(`${plot}-plot`))?.model.document;
    return [...(models?.get_model_by_name(source).data[column] ?? [])];
}"""
BLUE_PIXELS = """() => {
    const wall = byId("crowd-wall");
    const { data } = wall.getContext("2d").getImageData(0, 0, wall.width, wall.height);
    return data.filter((blue, i) => i % 4 === 2 && blue > data[i - 2] + 100).length;
}"""


def wait_for_crowd(page):
    expect(page.get_by_role("slider", name="The crowd's step")).to_be_visible(timeout=180_000)


def test_the_crowd_plays_and_is_scrubbed_both_ways(visit):
    page = visit("graph=grid:3x3&tab=mixing")
    wait_for_crowd(page)
    count, slider = page.locator("#crowd-count"), page.get_by_role("slider", name="crowd's step")
    expect(count).not_to_have_text("0")
    page.keyboard.press("Home")
    expect(page.locator("#crowd-caption")).to_contain_text("Every worm is the empty set")
    assert page.evaluate(BLUE_PIXELS) == 0
    page.wait_for_function(f"({PLOTTED})(['crowd', 'bars', 'share'])[0] === 1")

    slider.fill("30")
    expect(page.locator("#crowd-caption")).to_contain_text("within δ")
    assert page.evaluate(BLUE_PIXELS) > 500
    page.wait_for_function(f"({PLOTTED})(['mixing', 'curve', 'steps']).at(-1) === 30")
    assert len(page.evaluate(PLOTTED, ["mixing", "crossing", "steps"])) == 1
    assert page.evaluate(PLOTTED, ["mixing", "exact", "distance"])[0] > 0.7
    expect(page).to_have_url(re.compile("crowd-step=30"))
    for key in ("ArrowLeft", "ArrowLeft", "ArrowRight"):
        slider.press(key)
    expect(page).to_have_url(re.compile("crowd-step=29"))
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")

    enter(page, "the distance that counts as mixed", "0.0625")
    expect(page.locator("#crowd-exact")).to_have_text("exact 49, from all 592 states")
    expect(page.locator("#crowd-caption")).not_to_contain_text("within δ")
    enter(page, "the distance that counts as mixed", "0.001")
    expect(page.locator("#crowd-t-mix")).to_contain_text("at least")
    expect(page.locator("#crowd-doubt")).to_contain_text("noise")
    page.reload()
    wait_for_crowd(page)
    expect(count).to_have_text("29")
    press(page, "Play")
    expect(count).not_to_have_text("29")


def test_the_old_panel_opens_the_tab_and_its_command_agrees(visit, worm):
    page = visit("graph=cycle:12&beta=1&seed=5&panel=mixing&focus=theory", width=390, height=800)
    wait_for_crowd(page)
    expect(page.locator(".notice")).to_be_hidden()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    shown = float(page.locator("#crowd-t-mix").inner_text().split()[1])
    press(page, "Export")
    expect(page.locator("#export-command")).to_have_value(re.compile("^worm mixing"))
    command = page.locator("#export-command").input_value().removeprefix("worm")
    assert worm(command, "--json").json["t_mix_from_empty"]["value"] == shown


def test_an_exported_histogram_names_its_step(visit):
    page = visit("graph=grid:3x3&tab=mixing&crowd-step=3")
    wait_for_crowd(page)
    page.get_by_role("slider", name="crowd's step").fill("7")
    expect(page).to_have_url(re.compile("crowd-step=7"))
    press(page, "Export")
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG of: The crowd by").click()
    assert "from the empty set, at step 7<" in download.value.path().read_text("utf-8")


def test_every_bound_gets_an_observed_value_unless_the_chain_is_broken(visit):
    page = visit("graph=grid:3x3")
    for name in ("t_rel", "t_mix_from_empty", "t_mix", "burn_in_chi", "burn_in_g"):
        cell = page.locator(f"#observed-{name}")
        expect(cell).to_contain_text("±", timeout=180_000)
        expect(cell).to_have_attribute("data-floor", "true")
        expect(page.locator(f"#exact-{name}")).to_have_text(re.compile(r"\d"))
        exact = float(page.locator(f"#exact-{name}").inner_text())
        least = 0.3 if name == "t_mix" else 0.8  # the worst start is not among those observed
        assert least < float(cell.inner_text().split()[0]) / exact < 1.1
    enter(page, "Size", "6x6")
    expect(page.get_by_role("columnheader", name="exact")).to_be_hidden()

    page = visit("graph=grid:3x3&fault=pinned-end")
    expect(page.locator("#exact-t_mix_from_empty")).to_have_text("14")
    expect(page.locator("#observed-t_mix_from_empty")).to_be_empty()


def test_a_lesson_plays_the_crowd_on_from_where_it_stood(visit):
    page = visit("lesson=7-mixing-time&lesson-step=2")
    wait_for_crowd(page)
    slider = page.locator("#crowd-step")
    expect(slider).not_to_have_value("0")
    stood = int(slider.input_value())
    page.evaluate("""() => new MutationObserver(() => (window.next ??= +byId("crowd-step").value))
        .observe(byId("crowd-play"), { childList: true })""")
    page.keyboard.press("PageDown")
    expect(page.locator("#crowd-play")).to_have_text("Pause")
    assert page.evaluate("next") == stood
