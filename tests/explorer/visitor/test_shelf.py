from dataclasses import replace

from explorer.choices.settings import GraphChoice, Upload
from explorer.choices.sketch import Sketch
from explorer.visitor.shelf import MAX_BYTES, MAX_GRAPHS, OwnGraph, Shelf


def names(shelf):
    return [own.name for own in shelf.graphs.values()]


def keep_file(shelf, name, data, format=None):
    return shelf.keep(GraphChoice(Upload(name, data, format)), name)


def test_a_file_is_one_entry_however_it_is_read_and_namesakes_are_numbered():
    shelf = Shelf(print)
    first = keep_file(shelf, "a", b"1 2")
    assert keep_file(shelf, "a", b"1 2", "adjlist") is first
    keep_file(shelf, "a", b"1 3")
    assert shelf.keep(GraphChoice("torus:4"), "torus:4") is None
    assert (names(shelf), first.choice.source.format) == (["a", "a 2"], "adjlist")


def test_past_its_limits_it_drops_files_before_drawings_and_says_so():
    said = []
    shelf = Shelf(said.append)
    shelf.draw(None, Sketch().with_vertex((1, 1)))
    for number in range(MAX_GRAPHS):
        keep_file(shelf, f"f{number}", b"1 2")
    assert names(shelf) == ["drawing", *(f"f{number}" for number in range(1, MAX_GRAPHS))]
    assert ["'f0'" in sentence for sentence in said] == [True]
    keep_file(shelf, "largest", bytes(MAX_BYTES))
    assert names(shelf) == ["drawing", "largest"]


def test_a_stored_graph_keeps_its_name_and_its_place_in_the_menu():
    shelf, sketch = Shelf(print), Sketch().with_vertex((1, 1))
    drawn = shelf.draw(None, sketch)
    shelf.restore(stored := OwnGraph("drawing", sketch=sketch, made=0))
    assert list(shelf.graphs.values()) == [stored, drawn]
    assert names(shelf) == ["drawing", "drawing 2"]


def test_an_edit_does_not_overwrite_what_another_tab_has_drawn():
    shelf, sketch = Shelf(print), Sketch().with_vertex((1, 1))
    here, theirs, ours = shelf.draw(None, sketch), *map(sketch.with_vertex, ((2, 2), (3, 3)))
    shelf.restore(replace(here, sketch=theirs))
    shelf.draw(here, ours)
    assert [own.sketch for own in shelf.graphs.values()] == [theirs, ours]
