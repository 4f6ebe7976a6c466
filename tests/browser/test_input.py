"""The mouse and the keys do what the visitor meant, and only to what is on show."""

from playwright.sync_api import expect

from tests.browser.actions import click_plot, press


def watch_messages(page):
    """Returns a function that lists the controls used since, as the server is told of them."""
    page.evaluate("""() => {
        const inbox = Bokeh.documents.map((each) => each.get_model_by_name("inbox")).find(Boolean)
        window.used = []
        inbox.properties.tags.change.connect(() => used.push(JSON.parse(inbox.tags[0])[1]))
    }""")
    unasked = ("drawn", "ping", "gesture")
    return lambda: [name for name in page.evaluate("used.splice(0)") if name not in unasked]


def test_a_slow_click_chooses_a_vertex_and_a_late_drag_does_not(visit):
    page = visit("graph=grid:5x5&step=0")
    used = watch_messages(page)
    click_plot(page, "graph", 1, 1, held_ms=500)
    assert used() == ["graph-plot"]
    box = page.locator("#graph-view").bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    for path in ([x + 90], [x + 90, x]):
        page.mouse.move(x, y)
        page.mouse.down()
        page.wait_for_timeout(500)
        for each in path:
            page.mouse.move(each, y, steps=3)
        page.mouse.up()
    assert used() == []


def test_a_double_click_presses_once_unless_the_button_repeats(visit):
    page = visit("tab=debug&debug-panel=faults&graph=torus:4&fault=open-boundary&mystery=1&step=9")
    page.get_by_label("Mistake").select_option("half-delta-e")
    expect(page.locator("#fault-hunt")).to_have_text("Check the guess")
    used = watch_messages(page)
    page.locator("#fault-hunt").dblclick()
    assert used() == ["fault-hunt"]
    expect(page.locator("#fault-news")).to_have_text("No.")
    page.evaluate("worm.send('fault-hunt', 'Check the guess')")  # as over a slow network
    page.locator("#step").dblclick()
    expect(page.locator("#debug-step")).to_have_text("11")
    expect(page.locator("#fault-news")).to_have_text("No.")

    page.get_by_role("tab", name="Watch").click()
    press(page, "Lessons")
    lesson = page.locator("[name=lesson-start]").nth(2)
    lesson.wait_for()
    used()
    lesson.dblclick()  # its second half lands on the picture
    assert used() == ["lesson-start"]
    page.locator("#lesson-on").dblclick()
    assert used() == ["lesson-on"]


def test_the_scrubbers_arrows_move_a_step_in_a_short_run(visit):
    page = visit("tab=debug&graph=cycle:5&step=20")
    step = page.locator("#debug-step")
    expect(step).to_have_text("20")
    for key, reached in (("ArrowRight", 21), ("Home", 0), ("ArrowRight", 1), ("ArrowUp", 2)):
        page.locator("#scrub").press(key)
        expect(step).to_have_text(str(reached))
        expect(page.locator("#scrub")).to_have_value(str(reached))


def test_the_runs_keys_leave_it_alone_while_it_is_out_of_sight(visit):
    page = visit("graph=cycle:5&step=20")
    used = watch_messages(page)
    for tab in ("Compare", "Mixing", "Proof"):
        page.get_by_role("tab", name=tab, exact=True).click()
        for key in ("r", "+", "-", "ArrowLeft", "ArrowRight", " "):
            page.keyboard.press(key)
        assert not {"reset", "speed", "back", "step", "play"} & set(used())
    page.get_by_role("tab", name="State space").click()
    page.keyboard.press("r")
    assert "reset" in used()


def test_the_clicker_leads_the_lesson_whichever_control_was_used_last(visit):
    page = visit("lesson=1-loops")
    expect(page.locator("#lesson-title")).to_be_visible()
    used = watch_messages(page)
    for control in ("#speed", "#beta-slider", "#algorithm", "#seed"):
        page.locator(control).press("PageDown")
        assert used() == ["lesson-on"]
    page.locator("#speed").press(" ")
    assert used() == ["play"]
