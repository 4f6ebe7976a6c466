import csv
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import kernel
from explorer.exports.sweep_page import standalone_page
from explorer.exports.sweep_plots import figures
from explorer.text.sweep_words import mixing_growth, slope
from kernel.sweeps import fit_scaling, make_plan, run_sweep

SAMPLE = Path(__file__).parents[2] / "samples" / "sweep-2.csv"
PATHS = ("path:4", "path:8", "path:16")


def plan_of(graphs=PATHS, beta=2, **options):
    options = {"steps": 10**5, "mixing": True} | options
    return make_plan([kernel.load_graph(graph) for graph in graphs], beta, **options)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The sample holds the first point, so this also resumes a file of version 2."""
    path = Path(shutil.copy(SAMPLE, tmp_path_factory.mktemp("sweep")))
    return path, run_sweep(plan_of(), output=path)


def test_the_slopes_are_those_of_the_transition_matrices(saved):
    found, sizes = fit_scaling(saved[1]), np.log([4, 8, 16])
    exact = [kernel.exact(graph, 2, spectrum=True) for graph in PATHS]
    proven = [kernel.bounds(graph, 2) for graph in PATHS]
    assert found.known_chi_exponent is None
    for name in ("t_rel", "t_mix_from_empty"):
        observed, bound = (growth.fit for growth in found.mixing[name])
        true_slope, bound_slope = (
            np.polyfit(sizes, np.log([float(getattr(each, name)) for each in times]), 1)[0]
            for times in (exact, proven)
        )
        # Each time is 80–110% of the true one, and the sizes span a factor of 4.
        assert abs(observed.exponent - true_slope) < np.log(110 / 80) / np.log(4)
        assert bound.exponent == pytest.approx(bound_slope)


def test_a_row_is_what_mixing_gives_and_comes_back_from_the_file(saved):
    path, sweep = saved
    row = sweep.rows[1]
    alone = kernel.mixing(PATHS[1], 2, seed=row["seed"], threads=1)
    assert row["t_rel"] == alone.t_rel.to_dict()
    assert row["t_mix_from_empty"] == alone.t_mix_from_empty.to_dict()
    assert sweep.resumed == 1
    assert run_sweep(plan_of(), output=path).rows == sweep.rows


def test_a_floor_and_a_provisional_time_stay_out_of_the_fits(saved):
    first, second, third = saved[1].rows
    floor = kernel.Estimate(low=10**6).to_dict()
    wild = kernel.Estimate(10**6, 1.0).to_dict()
    third = third | {"t_mix_from_empty": floor, "t_rel": wild, "mixing_reliable": False}
    sweep = replace(saved[1], rows=[first, second, third])
    found, without = fit_scaling(sweep), fit_scaling(replace(sweep, rows=[first, second]))
    for name in ("t_rel", "t_mix_from_empty"):
        assert found.mixing[name].observed.fit == without.mixing[name].observed.fit
        assert "(1 size out of reach)" in mixing_growth(found, name)
    for plot, (observed, _) in zip(figures(sweep, []), found.mixing.values(), strict=True):
        assert plot.legend[0].items[1].label.value == f"observed: slope {slope(observed)}"
    assert "observed: slope" in standalone_page(sweep, [])


def test_a_sweep_without_it_writes_version_1_and_the_two_do_not_mix(saved, tmp_path):
    plain = tmp_path / "plain.csv"
    assert "t_rel" not in run_sweep(plan_of(mixing=False), output=plain, seed=1).rows[0]
    assert next(csv.DictReader(plain.read_text().splitlines()))["format"].endswith("sweep 1")
    for path, mixing, words in ((plain, True, "without --mixing"), (saved[0], False, "with --mix")):
        before = path.read_bytes()
        with pytest.raises(kernel.InputError, match=words):
            run_sweep(plan_of(mixing=mixing), output=path)
        assert path.read_bytes() == before


def test_it_is_refused_for_another_sampler():
    with pytest.raises(kernel.InputError, match="needs --algorithm worm"):
        plan_of(algorithm="wolff")
