from dataclasses import replace

from explorer.choices.settings import GraphChoice, Upload
from explorer.choices.sketch import Sketch
from explorer.visitor.graph_store import MAX_BYTES, MAX_GRAPHS, GraphStore, OwnGraph


def names(store):
    return [own.name for own in store.graphs.values()]


def keep_file(store, name, data, format=None):
    return store.keep(GraphChoice(Upload(name, data, format)), name)


def test_a_file_is_one_entry_however_it_is_read_and_namesakes_are_numbered():
    store = GraphStore(print)
    first = keep_file(store, "a", b"1 2")
    assert keep_file(store, "a", b"1 2", "adjlist") is first
    keep_file(store, "a", b"1 3")
    assert store.keep(GraphChoice("torus:4"), "torus:4") is None
    assert (names(store), first.choice.source.format) == (["a", "a 2"], "adjlist")


def test_past_its_limits_it_drops_files_before_drawings_and_says_so():
    said = []
    store = GraphStore(said.append)
    store.draw(None, Sketch().with_vertex((1, 1)))
    for number in range(MAX_GRAPHS):
        keep_file(store, f"f{number}", b"1 2")
    assert names(store) == ["drawing", *(f"f{number}" for number in range(1, MAX_GRAPHS))]
    assert ["'f0'" in sentence for sentence in said] == [True]
    keep_file(store, "largest", bytes(MAX_BYTES))
    assert names(store) == ["drawing", "largest"]


def test_a_stored_graph_keeps_its_name_and_its_place_in_the_menu():
    store, sketch = GraphStore(print), Sketch().with_vertex((1, 1))
    drawn = store.draw(None, sketch)
    store.restore(stored := OwnGraph("drawing", sketch=sketch, made=0))
    assert list(store.graphs.values()) == [stored, drawn]
    assert names(store) == ["drawing", "drawing 2"]


def test_an_edit_does_not_overwrite_what_another_tab_has_drawn():
    store, sketch = GraphStore(print), Sketch().with_vertex((1, 1))
    here, theirs, ours = store.draw(None, sketch), *map(sketch.with_vertex, ((2, 2), (3, 3)))
    store.restore(replace(here, sketch=theirs))
    store.draw(here, ours)
    assert [own.sketch for own in store.graphs.values()] == [theirs, ours]
