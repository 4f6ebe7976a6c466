import gzip
import io
import json
import pickle
from contextlib import suppress
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st
from scipy.stats import binom

import kernel
from benchmarks.checking_logs import MISTAKES, autoregression, checked
from benchmarks.plain_spins import CHAINS, as_csv, plain_log
from kernel.checking import UnfitError, check_file
from kernel.stats.series import averages, burn_in
from tests.oracles import SIGMAS

TORUS, BETA = kernel.load_graph("torus:6"), 0.4


@cache
def log(beta=BETA, rows=6000, spec="torus:6", seed=1):
    return plain_log(kernel.load_graph(spec), beta, rows, seed)


def table(header, row, above="", below=""):
    rows = (row(i, e, m) for i, (e, m) in enumerate(np.transpose(log()).tolist()))
    return (above + "\n".join((header, *rows)) + "\n" + below).encode()


def words(report):
    return " ".join((*report.findings, *report.warnings))


def workbook():
    pd.DataFrame({"Energy": log()[0] / 36, "M": log()[1]}).to_excel(data := io.BytesIO())
    return data.getvalue()


FORMS = {
    "per vertex": lambda: table("sweep,e/N,|m|", lambda i, e, m: f"{i},{e / 36},{abs(m) / 36}"),
    "rounded": lambda: table("E\tabs_mag", lambda i, e, m: f"{e / 36:.3f}\t{abs(m) / 36:.3g}"),
    "numpy": lambda: table("# E, M", lambda i, e, m: f"{e:.18e} {m:.18e}", "# L = 6\n"),
    "German": lambda: table("Energie;m", lambda i, e, m: f"{e / 36:.5f};{m}".replace(".", ",")),
    "blanks and commas": lambda: table("e m", lambda i, e, m: f"{e}.0 {m}.0".replace(".", ",")),
    "Fortran": lambda: table(" ENER  MAGN", lambda i, e, m: f" {e:14.6E} {m}".replace("E", "D")),
    "pandas": lambda: table(",energy,magnetization", "{},{},{}".format, "\ufeff"),
    "R": lambda: table('"E" "M"', '"{}" {} {}'.format),
    "long titles": lambda: table("MC step   Total energy   M per spin", "{}  {}  {}".format),
    "units": lambda: table("t E (J) M / N", lambda i, e, m: f"{i} {e} {m / 36}"),
    "bars": lambda: table("E |M|", lambda i, e, m: f"{e} {abs(m)}"),
    "other columns": lambda: table("T,h,<E>,dE,H,M,M2", "2.5,0,-1.1,{0},{1},{2},7".format).replace(
        b",H,", b",E,"
    ),
    "remarks": lambda: table(
        "i,E,M", "{},{},{}".format, "Ising run 3\n\n", "mean,-40.1,2\nDone.\n"
    ),
    "cut short": lambda: table("i,E,M", "{},{},{}".format, below="6000,-4"),
    "gzip": lambda: gzip.compress(table("i;E;M", "{};{};{}\r".format).decode().encode("utf-16")),
    "workbook": workbook,
}


@pytest.mark.parametrize("form", FORMS)
def test_each_way_to_save_a_log_gives_the_same_series(form):
    report, (energy, magnetisation) = checked(FORMS[form](), TORUS, BETA), log()
    assert report.series["energy"] == pytest.approx(energy / 36)
    assert np.abs(report.series["magnetisation"]) == pytest.approx(np.abs(magnetisation) / 36)
    assert report.stationary == "agrees"


def test_one_column_may_have_decimal_commas():
    data = table("e", lambda i, e, m: f"{e / 36:.4f}".replace(".", ","))
    assert checked(data, TORUS, BETA).series["energy"] == pytest.approx(log()[0] / 36)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("-40,12\n-44,16\n", "expected a header"),
        ("step,u\n1,0\n", "expected a header"),
        ("E,M\n", "rows of numbers"),
        ("E,M\n-40,2\n-44,4\n-48,****\n-40,2\n", "Line 4"),
        ("E,M\n-40,2\n-44,4\n-48,inf\n-40,2\n", "Line 4"),
        ('E,M\n"-1,040",2\n', "thousands"),
        ("T,E,M\n1.5,-1.9,0.9\n2.5,-1.1,0.4\n3.5,-0.6,0.1\n", "a row for each"),
        ("h,E\n0.1,-40\n0.1,-44\n", "field"),
    ],
)
def test_what_is_not_a_log_of_samples_is_refused(text, message):
    with pytest.raises(kernel.InputError, match=message):
        check_file(text.encode(), TORUS, BETA)


@given(st.sampled_from(["E,M", "# e", "T;step;m"]), st.text('0124,;\n\n" #.e-\t', max_size=40))
def test_any_text_is_refused_or_gives_a_report(header, body):
    with suppress(kernel.InputError):
        report = checked(f"{header}\n{body}".encode(), TORUS, BETA)
        assert report.stationary != "agrees"
        json.dumps(report.to_dict(), allow_nan=False)


def test_bands_hold_the_mean_and_tau_of_an_autoregression_after_its_burn_in():
    repeats, missed = 400, np.zeros(2)
    for seed in range(repeats):
        series = autoregression(8, 3000, seed, start=30)
        [found] = averages([series[burn_in([series]) :]])
        mean, tau = found.estimate(), found.tau_estimate()
        missed += not mean.low < 0 < mean.high, not tau.low < 8 < tau.high
    assert binom.ppf(1e-4, repeats, 0.05) <= missed[0]
    assert missed.max() <= binom.isf(1e-4, repeats, 0.05)


@pytest.mark.parametrize("chain", CHAINS)
def test_correct_logs_are_rarely_accused_and_their_bands_hold(chain):
    graph, repeats = kernel.load_graph("lollipop:4,3"), 60
    logs = (plain_log(graph, 0.5, 10_000, seed, chain) for seed in range(repeats))
    reports = [checked(as_csv(E=e, M=m), graph, 0.5) for e, m in logs]
    exact = kernel.exact(graph, 0.5)
    assert sum(report.faulty for report in reports) <= binom.isf(1e-4, repeats, 0.01)
    for name, truth in (("energy", exact.energy), ("chi", exact.chi), ("apparent_beta", 0.5)):
        bands = [band for report in reports if (band := report.to_dict()[name])["low"] is not None]
        missed = sum(not band["low"] < truth < band["high"] for band in bands)
        assert len(bands) > repeats / 2
        assert missed <= binom.isf(1e-4, len(bands), 0.05)


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_is_caught_and_named(mistake):
    spec, beta, factor, expected = MISTAKES[mistake]
    energy, magnetisation = log(beta, 20_000, spec)
    report = checked(as_csv(e=factor * energy / 36, M=magnetisation), TORUS, BETA)
    assert not report
    assert expected in words(report)
    assert sum(finding.startswith("A guess") for finding in report.findings) <= 1


@pytest.mark.parametrize("column", [0, 1])
def test_either_column_gives_the_apparent_beta(column):
    found = checked(as_csv(**{"EM"[column]: log(0.3)[column]}), TORUS, BETA).apparent_beta
    assert found.value == pytest.approx(0.3, abs=SIGMAS * found.stderr)


def test_a_long_run_stands_in_for_exact_values_unless_it_is_unreliable(monkeypatch):
    monkeypatch.setattr("kernel.checking.logs.truth._WORK", 2e7)
    graph = kernel.load_graph("regular:3,300")
    data = as_csv(E=plain_log(graph, 0.3, 3000, 1)[0])
    report = checked(data, graph, 0.3)
    assert (report.stationary, "long run" in report.findings[0]) == ("agrees", True)
    found = checked(data, graph, 0.33).apparent_beta
    assert found.value == pytest.approx(0.3, abs=SIGMAS * found.stderr)

    monkeypatch.setattr("kernel.checking.logs.truth._SWEEPS", (40, 40))
    report = checked(data, graph, 0.5)
    assert (report.stationary, "No true value" in words(report)) == ("undecided", True)


def test_running_means_are_not_taken_for_samples():
    energy, magnetisation = log()
    counts = np.arange(1, len(energy) + 1)
    means = {"E": np.cumsum(energy) / counts, "m": np.cumsum(abs(magnetisation)) / counts / 36}
    for digits in (3, 12):
        report = checked(as_csv(**{k: v.round(digits) for k, v in means.items()}), TORUS, BETA)
        assert (report.stationary, words(report).count("as a running mean")) == ("undecided", 2)


def test_of_block_averages_only_the_energy_is_tested():
    energy, magnetisation = (each.reshape(-1, 10).mean(axis=1) for each in log())
    report = checked(as_csv(E=energy, M=magnetisation), TORUS, BETA)
    assert (report.stationary, list(report.readings)) == ("undecided", ["energy"])
    assert report.caveats == ("The column 'M' could not be tested.",)
    assert "guess" not in words(report)
    assert checked(as_csv(E=energy), TORUS, BETA).stationary == "agrees"


@pytest.mark.parametrize("rows", [1, 19, 100])
def test_a_short_log_is_undecided_and_has_no_band(rows):
    report = checked(as_csv(E=log()[0][:rows], M=log()[1][:rows]), TORUS, BETA)
    assert (report.stationary, report.to_dict()["energy"]["low"]) == ("undecided", None)


def test_a_stuck_chain_is_faulty_unless_the_cold_could_hold_it():
    energy = log()[0].copy()
    energy[1000:] = energy[1000]
    report = checked(as_csv(E=energy), TORUS, BETA)
    assert (report.faulty, "stands still" in words(report)) == (True, True)
    assert checked(as_csv(E=log(2.5)[0]), TORUS, 2.5).stationary == "undecided"


def test_a_short_log_that_is_far_off_gets_a_guess_but_no_verdict():
    report = checked(as_csv(E=plain_log(TORUS, 1 / BETA, 300, 1, hot=False)[0]), TORUS, BETA)
    assert (report.stationary, "T taken for β" in words(report)) == ("undecided", True)


def test_a_stripe_in_the_cold_is_not_called_a_fault():
    torus = kernel.load_graph("torus:16")
    energy = plain_log(torus, 0.8, 4000, 1, hot=False)[0] + 4 * 16  # two walls, of 2 an edge
    report = checked(as_csv(E=energy), torus, 0.8)
    assert (report.stationary, "stripe" in words(report)) == ("undecided", True)


def test_one_sign_in_the_cold_is_no_fault_but_a_lean_in_the_warm_is():
    energy, magnetisation = log(0.7)
    report = checked(as_csv(E=energy, M=magnetisation), TORUS, 0.7)
    assert (report.stationary, "keeps one sign" in words(report)) == ("agrees", True)
    warm = log(0.2)[1]
    leaning = np.where(np.arange(len(warm)) % 4, warm, abs(warm))
    assert "with no field it is 0" in repr(checked(as_csv(M=leaning), TORUS, 0.2))


def test_a_log_without_its_rejections_is_named():
    energy, magnetisation = plain_log(TORUS, BETA, 10**6, 1, "flips")
    moved = np.diff(magnetisation, prepend=0) != 0
    report = checked(as_csv(E=energy[moved], M=magnetisation[moved]), TORUS, BETA)
    assert (report.faulty, "rejected moves" in words(report)) == (True, True)


def test_several_temperatures_are_told_apart_or_named_as_the_trouble():
    betas = 0.2, BETA, 0.6
    energy = np.concatenate([log(beta)[0] for beta in betas])
    labelled = as_csv(T=np.repeat(1 / np.array(betas), 6000), E=energy)
    remarked = b"E\n" + b"".join(b"# beta = %g" % b + as_csv(E=log(b)[0])[1:] for b in betas)
    for data in (labelled, remarked):
        assert checked(data, TORUS, BETA).series["energy"] == pytest.approx(log()[0] / 36)
        with pytest.raises(UnfitError, match=r"--beta 0\.4"):
            check_file(data, TORUS, 0.44)
    for data in (as_csv(E=energy), as_csv(step=np.tile(np.arange(6000), 3), E=energy)):
        report = checked(data, TORUS, BETA)
        assert (report.stationary, "several temperatures" in words(report)) == ("undecided", True)


def test_a_report_shows_in_a_notebook_and_can_be_stopped():
    data = as_csv(**{"E (<b>)": log()[0]})
    report = pickle.loads(pickle.dumps(checked(data, TORUS, BETA)))
    assert "<table" in report._repr_html_()
    assert "(&lt;b&gt;)" in report._repr_html_()
    stopped = check_file(data, TORUS, 0.41, progress=lambda _: True)
    assert (stopped.stationary, stopped.findings) == (
        "undecided",
        ("The check was stopped early.",),
    )


def test_a_running_energy_that_began_at_zero_is_not_blamed_on_the_chain():
    report = checked(table("E,M", lambda i, e, m: f"{e + 60},{m}"), TORUS, BETA)
    assert report.faulty
    assert "is the energy measured wrongly" in words(report)
    assert "sign of ΔE" not in words(report)


def test_totals_from_a_larger_lattice_are_not_taken_for_another_beta():
    report = checked(table("E,M", "{1},{2}".format), kernel.load_graph("torus:5x6"), BETA)
    assert report.faulty
    assert "above 30 in size" in words(report)
    assert "another size" in words(report)
    assert "that of β" not in words(report)


@pytest.mark.parametrize("rows", [10, 5000])
def test_printed_sentences_are_refused_at_their_first_line(rows):
    text = "".join(f"sweep {i}: E = -40, M = 16\n" for i in range(rows))
    with pytest.raises(kernel.InputError, match="Line 1: expected a header"):
        check_file(text.encode(), TORUS, BETA)


def test_a_saved_array_is_refused_with_a_way_to_save_it():
    np.save(data := io.BytesIO(), np.transpose(log()))
    with pytest.raises(kernel.InputError, match="savetxt"):
        check_file(data.getvalue(), TORUS, BETA)
