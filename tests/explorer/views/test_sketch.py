"""The editor's Remove takes what the picture shows under the click."""

import pytest

from explorer.choices.sketch import Sketch
from kernel import load_graph
from kernel.graphs import find_layout


def sketch_of(spec):
    graph = load_graph(spec)
    return Sketch.of(graph, find_layout(graph).points)


@pytest.mark.parametrize("spec", ["torus:3", "torus:4", "torus:16", "torus:12x3", "triangular:4"])
def test_every_edge_and_vertex_can_be_removed_where_it_is_drawn(spec):
    sketch = sketch_of(spec)
    layout = sketch.layout()
    for place in (*range(12), *range(len(sketch.edges) - 12, len(sketch.edges))):
        start, end = layout.strokes[place].reshape(2, 2)
        after = sketch.without_part_at(tuple(0.43 * start + 0.57 * end))
        assert after == sketch.without_edge(sketch.edges[place])
    assert sketch.without_part_at(sketch.points[4]) == sketch.without_vertex(4)


def test_a_removed_edge_of_a_torus_leaves_a_gap():
    sketch = sketch_of("torus:4")
    after = sketch.without_part_at((5, 0))
    assert set(sketch.edges) - set(after.edges) == {(1, 2)}
    assert after.without_part_at((5, 0)) == after
