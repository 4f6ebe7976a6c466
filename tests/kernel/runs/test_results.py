"""Results as scripts use them: copied, pickled, and written as JSON."""

import copy
import json
import pickle
from dataclasses import asdict
from pathlib import Path

import networkx as nx
import pytest

import kernel

COPIERS = [copy.copy, copy.deepcopy, lambda result: pickle.loads(pickle.dumps(result))]


def short_run(graph, beta, pairs):
    return kernel.estimate(graph, beta, steps=8000, pairs=pairs, seed=1)


@pytest.mark.parametrize("copied", COPIERS)
@pytest.mark.parametrize("compute", [kernel.exact, short_run])
@pytest.mark.parametrize(
    ("graph", "u", "v", "other"),
    [("cycle:5", 3, 1, 2), (nx.grid_2d_graph(2, 3), (1, 2), (0, 0), (0, 1))],
)
def test_a_copy_keeps_its_look_ups(copied, compute, graph, u, v, other):
    result = compute(graph, 0.5, pairs=[(u, v)])
    twin = copied(copied(result))
    assert twin == result
    assert twin.g[u, v] == twin.g[v, u] == twin.g[str(v), str(u)] == result.g[u, v]
    assert (u, other) not in twin.g
    assert u not in twin.g
    assert twin.to_dict() == result.to_dict()


def test_a_copy_tells_namesakes_apart_and_leaves_the_graph_behind():
    result = kernel.exact(nx.path_graph([1, "1", *range(2, 2000)]), 0.5, pairs=[("1", 2)])
    stored = pickle.dumps(result)
    assert len(stored) < 1000
    assert (2, "1") in pickle.loads(stored).g
    assert (2, 1) not in pickle.loads(stored).g


def test_a_copy_knows_a_vertex_by_its_id_in_the_file(tmp_path):
    (path := tmp_path / "a.net").write_text('*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n')
    result = kernel.exact(path, 0.5, pairs=[("a", "c")])
    assert copy.deepcopy(result).g[3, 1] == result.g["a", "c"]


def test_every_result_can_be_pickled_and_written_as_json():
    graph = kernel.load_graph("regular:1,6", largest_component=True)
    run = short_run(graph, 0.5, pairs=None)
    exact = kernel.exact(graph, 0.5, pairs=None, spectrum=True, congestion=True)
    fpras = kernel.fpras(graph, 0.5, epsilon=0.5)
    for result in (graph, run, run.chi, exact, fpras, kernel.bounds(graph, 0.5)):
        written = json.loads(json.dumps(result.to_dict()))
        assert written == pickle.loads(pickle.dumps(result)).to_dict()
        assert result is run.chi or "Kept the largest" in written["warnings"][0]
    assert json.loads(json.dumps(asdict(exact)))["g"] == {}


def test_a_part_of_a_placed_graph_and_a_public_function_can_go_to_another_process(tmp_path):
    graph = nx.Graph([(0, 1), (1, 2), (3, 4)])
    for axis in "xy":
        nx.set_node_attributes(graph, {vertex: float(vertex) for vertex in graph}, axis)
    nx.write_graphml(graph, path := tmp_path / "a.graphml")
    part = kernel.load_graph(path, largest_component=True)
    assert (pickle.loads(pickle.dumps(part)).place() == part.place()).all()
    assert pickle.loads(pickle.dumps(kernel.exact)) is kernel.exact


def test_pickles_of_the_first_release_still_load():
    stored = Path(__file__).parents[2] / "samples" / "results-1.pickle"
    run, exact, bounds, fpras = pickle.loads(stored.read_bytes())
    assert exact.g[0, 2] == pytest.approx(kernel.exact("path:3", 0.5, [(0, 2)]).g[0, 2])
    assert list(run.g) == [(0, 2)]
    for result in (run, exact, bounds, fpras):
        assert result.to_dict()["graph"]["n"] == 3
        assert "n = 3" in str(result)
