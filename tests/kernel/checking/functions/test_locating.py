import numpy as np
import pytest

from kernel import load_graph
from kernel.checking import check_and_locate
from kernel.debugger import SamplerRunner
from kernel.model import Model, load_model
from kernel.programs import Runner
from tests.own_chains import ONE_WEAK_VERTEX

AMPLE = 300  # seconds, so that the states decide when it ends, and not the clock


@pytest.mark.slow
def test_the_map_marks_the_vertex_that_the_findings_name(tmp_path):
    (file := tmp_path / "mine.py").write_text(ONE_WEAK_VERTEX, encoding="utf-8")
    with Runner(file) as runner:
        report, misfit = check_and_locate(runner, load_model("torus:4", 0.35), 1, AMPLE)
    assert any("Vertex 5 is out of step" in finding for finding in report.findings)
    assert misfit.vertices_off[5]
    assert misfit.vertices.argmin() == np.abs(misfit.vertices).argmax() == 5
    assert not misfit.vertices_off[15]  # the farthest from it


@pytest.mark.parametrize("algorithm", ["glauber", "wolff"])
def test_a_sampler_of_ours_is_checked_as_a_function_is(algorithm):
    runner, graph = SamplerRunner(algorithm), load_graph("lollipop:4,3")
    report, misfit = check_and_locate(runner, Model(graph, 0.4), 1, AMPLE)
    assert report.stationary == "agrees"
    assert not misfit.vertices_off.any()
    assert not misfit.edges_off.any()
