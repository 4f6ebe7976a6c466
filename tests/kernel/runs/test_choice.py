"""--algorithm auto."""

import networkx as nx
import pytest

import kernel
from kernel.model import Model, load_model
from kernel.runs.choice import fastest_sampler

HUBS = nx.barabasi_albert_graph(5000, 2, seed=1)


@pytest.mark.parametrize(
    ("source", "beta", "measuring", "fastest"),
    [
        ("torus:64", 0.4407, False, "multispin-cluster"),
        ("torus:24x24x24", 0.2106, False, "directed-worm"),
        ("torus:24x24x24", 0.2106, True, "multispin-cluster"),
        ("torus:24x24x24", 0.233, False, "multispin-cluster"),
        ("regular:3,5000", 0.549, False, "directed-worm"),
        ("cycle:2000", 0.6, False, "wolff"),
        ("star:1000", 1.0, False, "multispin-cluster"),
        (HUBS, 0.05, False, "wolff"),
        (HUBS, 0.15, False, "multispin-cluster"),
    ],
)
def test_it_picks_the_sampler_that_was_measured_to_be_far_ahead(source, beta, measuring, fastest):
    assert fastest_sampler(load_model(source, beta), measuring, 0.01) == fastest


def test_a_rough_answer_on_a_huge_graph_is_spared_256_burn_ins():
    graph = kernel.load_graph("torus:600")
    assert fastest_sampler(Model(graph, 0.44), True, 0.05) == "wolff"
    assert fastest_sampler(Model(graph, 0.44), True, 0.005) == "multispin-cluster"


def test_it_runs_to_one_percent_and_repeats_by_the_name_that_it_reports(worm):
    line = "estimate torus:12 --temperature 2.3 --seed 5 --json --algorithm"
    found = worm(f"{line} auto").json
    assert found["reliable"]
    assert found["chi"]["stderr"] <= 0.01 * found["chi"]["value"]
    assert worm(f"{line} {found['algorithm']} --rel-error 0.01").json["chi"] == found["chi"]
