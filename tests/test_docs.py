"""Every example in the README and the docs works, and every link between them leads somewhere.

A page's blocks run in order, in one empty folder. `Reader.follow` lists the kinds of block, and
`Reader.type` the kinds of shell line; any other kind fails. In shown output, `...` stands for
anything.
"""

import argparse
import doctest
import importlib
import importlib.util
import itertools
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path
from urllib.parse import unquote, urlsplit

import click
import networkx as nx
import pytest
from markdown_it import MarkdownIt

import kernel
from explorer.cli.app import app
from kernel.checking.traces.reading import read_trace
from kernel.graphs.graph import Limits

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
parse = MarkdownIt("commonmark").enable("table").parse


class Reader:
    """Does what a page says."""

    def __init__(self, worm):
        self.worm = worm
        self.names = {"__name__": "__main__"}
        self.c_source = None

    def follow(self, kind, text):
        match kind:
            case "python":
                exec(compile(text, "<example>", "exec"), self.names)
            case "pycon":
                self.converse(text)
            case "sh":
                for line in text.replace("\\\n", "").splitlines():
                    self.type(line)
            case "console":
                before, *commands = re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)
                assert not before, "A console block starts with a command."
                for command in commands:
                    self.type(*command.split("\n", 1))
            case "c":
                self.c_source = text
            case "folders":
                packages = (ROOT / top for top in ("kernel", "explorer"))
                real = {path.parent.name for top in packages for path in top.rglob("__init__.py")}
                assert set(re.findall(r"(\w+)/", text)) == real
            case "csv":
                check_csv(text)
            case "toml":
                Path("lesson.toml").write_text(text, encoding="utf-8")
                importlib.import_module("explorer.teaching.lessons").read_lesson(
                    Path("lesson.toml")
                )
            case _:
                raise AssertionError(f"Nothing checks a block of the kind {kind!r}.")

    def converse(self, text):
        session = doctest.DocTestParser().get_doctest(text, self.names, "example", None, 0)
        assert session.examples, "A pycon block has prompts."
        report = []
        runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
        runner.run(session, out=report.append, clear_globs=False)
        assert not report, "".join(report)
        self.names = session.globs

    def type(self, line, shown=""):
        printed = ""
        match shlex.split(line, comments=True):
            case []:
                pass
            case ["worm", "serve", *options]:
                parse_options(app.commands["serve"], options)
            case ["worm", *words]:
                printed = self.run_worm(words, faulty=" is faulty" in shown)
            case ["cc", source, *options]:
                self.build(source, options)
            case [program, ">", output] if program.startswith("./"):
                with Path(output).open("wb") as file:
                    subprocess.run([program], stdout=file, check=True, timeout=60)
            case words:
                check_without_running(words)
        if shown:
            fits = doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)
            assert fits, f"{line} printed:\n{printed}"

    def run_worm(self, words, faulty):
        if "--scheduler" in words:  # the same sweep gives the same numbers here
            parse_options(app.commands[words[0]], words[1:])
            place = words.index("--scheduler")
            words = words[:place] + words[place + 2 :]
        finished = self.worm("", *words)
        assert finished.status == int(faulty), finished.out + finished.err
        if "--json" in words:
            assert finished.json
        return finished.out

    def build(self, source, options):
        if not shutil.which("cc"):
            pytest.skip("The rest of the page needs a C compiler.")
        Path(source).write_text(self.c_source, encoding="utf-8")
        subprocess.run(["cc", "-Wall", "-Wextra", "-Werror", source, *options], check=True)
        self.c_source = None


def check_without_running(words):
    """For the lines that would install something, serve until stopped, or take minutes."""
    match words:
        case ["python3", "run.py", "test", *_]:
            assert (ROOT / "run.py").is_file()
        case ["python3", "run.py", *options]:
            assert (ROOT / "run.py").is_file()
            parse_options(app.commands["serve"], options)
        case ["python", "-m", module, *_]:
            assert importlib.util.find_spec(module), f"There is no module {module}."
        case ["pip", "install", target] if wanted := re.fullmatch(r"\.(?:\[(.+)\])?", target):
            project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
            extras = wanted[1].split(",") if wanted[1] else []
            assert set(extras) <= set(project["optional-dependencies"])
        case ["panel", "serve", *options]:
            parser = argparse.ArgumentParser()
            importlib.import_module("panel.command.serve").Serve(parser=parser)
            (folder,) = parser.parse_args(options).files
            assert (ROOT / folder / "main.py").is_file()
        case ["dask", "scheduler" | "worker" as role, *options, "&"]:
            parse_options(importlib.import_module(f"distributed.cli.dask_{role}").main, options)
        case _:
            raise AssertionError(f"Nothing checks the line {shlex.join(words)!r}.")


def parse_options(command, options):
    command.make_context(command.name, list(options)).close()


def check_csv(text):
    """A trace is legal on the graph of its own edges. Any other table is a graph."""
    if text.startswith("step,u,v\n"):
        graph = kernel.load_graph(nx.Graph(re.findall(r"^\d+,(\w+),(\w+)$", text, re.MULTILINE)))
        assert read_trace(text.encode(), graph, Limits()).illegal is None
    else:
        Path("graph.csv").write_text(text, encoding="utf-8")
        kernel.load_graph("graph.csv")


def follow_page(text, worm):
    reader = Reader(worm)
    for block in parse(text):
        if block.type in ("fence", "code_block"):
            try:
                reader.follow(block.info.strip(), block.content)
            except Exception as error:
                error.add_note(f"In the block at line {block.map[0] + 1} of the page.")
                raise
    assert reader.c_source is None, "No line compiles the C block."


def spans(page):
    return [span for token in parse(page.read_text("utf-8")) for span in token.children or ()]


def anchors(page):
    """As GitHub makes them from the headings."""
    tokens, found = parse(page.read_text("utf-8")), []
    for opening, heading in itertools.pairwise(tokens):
        if opening.type == "heading_open":
            title = "".join(span.content for span in heading.children)
            found.append(re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-"))
    repeats = (f"{name}-{k}" for name in found for k in range(1, found.count(name)))
    return {*found, *repeats}


@pytest.mark.slow
@each_page
def test_the_examples_work(page, worm, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("webbrowser.open", lambda *_, **__: True)
    follow_page(page.read_text("utf-8"), worm)


@each_page
def test_the_commands_named_in_the_prose_exist_with_their_options(page):
    for span in spans(page):
        match span.content.split() if span.type == "code_inline" else None:
            case ["worm", name, *words] if name != "COMMAND":
                options = {option for each in app.commands[name].params for option in each.opts}
                assert {word for word in words if word.startswith("--")} <= options | {"--help"}
            case ["python", "-m", *_] | ["panel", "serve", _, *_] | ["python3", "run.py", *_]:
                check_without_running(shlex.split(span.content))


@each_page
def test_the_links_lead_somewhere(page):
    for span in spans(page):
        address = span.attrs.get("href") or span.attrs.get("src")
        if address and not (link := urlsplit(address)).scheme:
            target = page.parent / unquote(link.path) if link.path else page
            assert target.exists(), address
            assert not link.fragment or unquote(link.fragment) in anchors(target), address


@pytest.mark.parametrize(
    "text",
    [
        "```rust\nfn main() {}\n```",
        "```\nworm graph petersen\n```",
        "    worm graph petersen",
        "```sh\nmake\n```",
        "```sh\nworm graph petersen --typo\n```",
        "```sh\nworm serve --typo\n```",
        "```sh\npip install '.[typo]'\n```",
        "```sh\npython -m benchmarks.typo\n```",
        "```console\n$ worm graph petersen\npetersen: n = 11\n...\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```c\nint main(void) {}\n```",
        "```csv\nstep,u,v\n2,0,1\n1,1,2\n```",
    ],
)
def test_a_wrong_or_unknown_example_fails(text, worm):
    with pytest.raises((AssertionError, click.UsageError)):
        follow_page(text, worm)
