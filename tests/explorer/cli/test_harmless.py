"""No command harms its input files, or lets a name steer the terminal."""

import os
import sys

import pytest

import kernel

EDGES = "0,1\n1,2\n"
NAME = "a\x1b]0;title\x07\x9b2J"


@pytest.fixture(params=["same", "dotted", "absolute", "symbolic link", "hard link"])
def spelling(request, tmp_path, monkeypatch):
    """Another way to the graph's file, g.html."""
    monkeypatch.chdir(tmp_path)
    (graph := tmp_path / "g.html").write_text(EDGES)
    (tmp_path / "folder").mkdir()
    if request.param.endswith("link"):
        (os.link if request.param == "hard link" else os.symlink)(graph, "link.html")
    paths = {"same": "g.html", "dotted": "folder/../g.html", "absolute": str(graph)}
    yield paths.get(request.param, "link.html")
    assert graph.read_text() == EDGES


def test_no_command_or_call_overwrites_its_graph(worm, spelling):
    for line in ("trace {} --output {}", "sweep path:3 {} --output {}", "sweep {} --plot {}"):
        for paths in (("g.html", spelling), (spelling, "g.html")):
            ended = worm(line.format(*paths), "--beta", 0.4, "--steps", 100)
            assert (ended.status, "overwrite the graph's own file" in ended.err) == (2, True)
    for graphs in ("g.html", ["path:3", "g.html"], {"mine": "g.html"}):
        with pytest.raises(kernel.InputError, match="output= would overwrite"):
            kernel.sweep(graphs, 0.4, steps=100, output=spelling)
    both = worm(f"sweep path:3 --beta 0.4 --output g.html --plot {spelling}")
    assert "must be different files" in both.err


def test_a_file_named_like_a_spec_is_no_input_and_keeps_its_permissions(
    worm, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "petersen").touch(0o600)
    mode = path.stat().st_mode
    assert worm("trace petersen --beta 0.4 --steps 100 --output petersen").status == 0
    assert (path.read_text()[:8], path.stat().st_mode) == ("step,u,v", mode)


def is_harmless(text):
    return text.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    "line",
    [
        "{}",
        "graph petersen {}",
        "graph petersen --{}",
        "graph {}.csv",
        "example {}",
        "serve --port {}",
        "serve --lessons {}",
        "sweep path:3 --beta 1 --plot {}",
        "estimate path:3 --beta 1 --pair 0 {}",
        "check {}.py",
    ],
)
def test_an_error_shows_the_escapes_in_an_argument(worm, line):
    ended = worm("", *(word.format(NAME) for word in line.split()))
    assert (ended.status, is_harmless(ended.err), r"\x1b]0;title" in ended.err) == (2, True, True)


@pytest.mark.parametrize("command", ["trace", "estimate", "exact", "fpras", "sweep"])
def test_a_terminal_is_shown_the_escapes_in_a_vertex_name(worm, tmp_path, monkeypatch, command):
    (path := tmp_path / "g.csv").write_text(f'source,target\n"{NAME}",b\n', "utf-8")
    monkeypatch.setattr(sys.stdout.buffer, "isatty", lambda: True)
    more = ("--steps", 100, "--seed", 1) if command == "trace" else ("--pair", NAME, "b")
    ended = worm(f"{command} --beta 1", path, *more)
    assert (is_harmless(ended.out + ended.err), r"\x1b]0;title" in ended.out) == (True, True)


def test_a_trace_in_a_pipe_keeps_the_names_as_they_are(worm, tmp_path):
    (path := tmp_path / "g.csv").write_text(f'source,target\n"{NAME}",b\n', "utf-8")
    assert NAME in worm("trace --beta 1 --steps 100 --seed 1", path).out
