import gzip
import random
import re

import networkx as nx
from playwright.sync_api import expect

from tests.browser.actions import click_plot, enter, press, wait_for_steps
from tests.explorer.visitor.test_links import VERSION_1


def paste(page, text):
    press(page, "Open, save…")
    page.get_by_label("Or paste it").fill(text)
    press(page, "Read the text")


def download(page, button):
    press(page, "Open, save…")
    with page.expect_download() as waiting:
        press(page, button)
    press(page, "Close")
    return waiting.value.path()


def test_a_pasted_graph_is_mended_in_one_click_and_its_names_stay_text(visit):
    page, name = visit(), "<img src=x onerror=alert(1)>"
    paste(page, f"from,to\n{name},=b\nc,d\n")
    expect(page.locator(".notice")).to_contain_text("2 components")
    wait_for_steps(page, 5)
    press(page, "Use the largest component")
    expect(page.locator("#caption")).to_contain_text(f"ends at {name} and =b")
    expect(page.get_by_label("Vertex u")).to_have_value(name)
    assert page.locator("img").count() == 0
    assert '"\'=b"' in download(page, "Download edge list").read_text()


def test_a_bond_of_zero_is_left_out_until_the_weights_are_ignored(visit):
    page = visit()
    paste(page, "u,v,J\na,b,1\nb,c,1\nc,a,0\n")
    expect(page.locator("#graph-facts")).to_contain_text("n = 3, m = 2")
    press(page, "Ignore the weights")
    expect(page.locator("#graph-facts")).to_contain_text("n = 3, m = 3")


def test_a_broken_file_names_its_line_and_a_format_can_settle_it(visit):
    page = visit()
    paste(page, "1 2\n2 3\n3\n3 2\n")
    expect(page.locator(".notice")).to_contain_text("Line 3: expected two vertices")
    press(page, "Open, save…")
    page.get_by_label("Format").select_option("adjlist")
    press(page, "Read 'pasted text' again")
    expect(page.locator("#graph-facts")).to_contain_text("n = 3, m = 2")


def test_a_format_holds_for_the_next_reading_alone(visit):
    page = visit()
    facts, text = page.locator("#graph-facts"), "a b\nb c\nc d\nd e\n"
    paste(page, "1 2\n2 3\n3 4\n4 5\n5 6\n")
    expect(facts).to_contain_text("n = 6")
    press(page, "Open, save…")
    page.get_by_label("Format").select_option("edgelist-header")
    page.get_by_label("Or paste it").fill(text)
    press(page, "Read the text")
    expect(facts).to_contain_text("n = 4")
    paste(page, text + "e f\nf g\n")
    expect(facts).to_contain_text("n = 7")
    page.locator("#family").select_option(label="pasted text")
    expect(facts).to_contain_text("n = 6")


def test_a_drop_goes_to_the_panel_that_it_falls_on(visit):
    page = visit("graph=cycle:5&tab=debug&debug-panel=traces")
    drop = """(target, text) => {
        const dataTransfer = new DataTransfer()
        dataTransfer.items.add(new File([text], "dropped.csv"))
        target.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }))
    }"""
    page.locator("#trace-file").evaluate(drop, "step,u,v\n1,0,1\n2,1,2\n")
    expect(page.locator("#trace-status")).to_contain_text("dropped.csv: every move is legal")
    expect(page.locator("#graph-facts")).to_contain_text("n = 5")
    page.locator("h1").evaluate(drop, "a,b\nb,c\n")
    expect(page.locator("#graph-facts")).to_contain_text("n = 3")


def test_an_edit_of_a_torus_takes_the_edge_clicked_and_leaves_beta_and_the_pair(visit):
    page = visit("graph=torus:4&u=0&v=10")
    press(page, "Edit graph")
    press(page, "Remove")
    click_plot(page, "editor", 5, 0)
    expect(page.locator("#graph-facts")).to_contain_text("n = 16, m = 31")
    expect(page).to_have_url(re.compile(r"drawing=.*beta=0\.44068679.*&u=0&v=10"))
    expect(page.locator("#beta")).to_have_value("0.4407")
    saved = nx.read_graphml(download(page, "Download GraphML"))
    assert (saved.has_edge("1", "2"), saved.has_edge("0", "3")) == (False, True)


def test_an_upload_of_several_pieces_arrives_whole(visit):
    page, chance = visit(), random.Random(0)
    text = "".join(f"{i} {i + 1} {chance.getrandbits(2000):x}\n" for i in range(9000))
    data = gzip.compress(text.encode())
    assert len(data) > 2 * 2**20
    page.set_input_files("#file", {"name": "a.gz", "mimeType": "application/gzip", "buffer": data})
    expect(page.locator("#graph-facts")).to_contain_text("n = 9,001, m = 9,000")
    wait_for_steps(page, 5)


def test_a_link_cannot_name_a_file_on_the_server(visit, tmp_path):
    (path := tmp_path / "private.txt").write_text("1 2\n")
    page = visit(f"graph={path}")
    expect(page.locator(".notice")).to_contain_text("Unknown graph family")
    expect(page.locator("#graph-facts")).to_contain_text("n = 256")


def test_drawing_a_graph_restarts_the_run_on_each_valid_one(visit):
    page = visit("graph=path:3")
    facts, status = page.locator("#graph-facts"), page.locator("#edit-status")

    def click(*points):
        for point in points:
            click_plot(page, "editor", *point)

    press(page, "Edit graph")
    expect(status).to_contain_text("3 vertices, 2 edges")
    press(page, "Clear")
    expect(page.locator("#edit-status")).to_contain_text("0 vertices, 0 edges")
    click((1, 1), (1, 1), (9, 1), (5, 8), (1, 1))
    expect(facts).to_contain_text("n = 3, m = 3")
    click_plot(page, "editor", 9, 9, held_ms=600)
    expect(status).to_contain_text("2 pieces")
    press(page, "Undo")
    press(page, "Move")
    click((5, 8), (5, 4))
    press(page, "Remove")
    click((5, 1))
    expect(facts).to_contain_text("n = 3, m = 2")
    click((1, 1))
    expect(facts).to_contain_text("n = 2, m = 1")
    press(page, "Done")
    enter(page, "Vertex u", "2")
    saved = nx.read_graphml(download(page, "Download GraphML"))
    assert list(saved.edges) == [("1", "2")]
    assert round(saved.nodes["2"]["y"]) == 4


def test_a_second_file_chosen_during_an_upload_replaces_the_first(visit):
    page = visit()
    page.evaluate(
        """() => {
            for (const [name, edges] of [["a", 400000], ["b", 250000]]) {
                const lines = Array.from({ length: edges }, (_, i) => `${i} ${i + 1}\\n`)
                const dataTransfer = new DataTransfer()
                dataTransfer.items.add(new File(lines, name))
                document.dispatchEvent(new DragEvent("drop", { dataTransfer }))
            }
        }"""
    )
    expect(page.locator("#graph-facts")).to_have_text("n = 250,001, m = 250,000, Δ = 2")
    expect(page.locator(".notice")).to_be_hidden()


def test_the_controls_work_from_another_tab_and_a_linked_drawing_can_be_edited(visit):
    page = visit(f"{VERSION_1.partition('&')[0]}&tab=debug")
    press(page, "Run until")
    expect(page.locator("#goal-status")).to_have_text("χ is known to ±1%")
    press(page, "Edit graph")
    expect(page.locator("#edit-status")).to_be_visible()
    expect(page.locator("#edit-status")).to_contain_text("3 vertices, 2 edges")
