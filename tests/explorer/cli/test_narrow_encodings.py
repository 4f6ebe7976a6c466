"""Output where there is no χ: a pipe or a file on Windows, or an older terminal."""

import ast
import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import kernel
from explorer.cli.app import app, main
from kernel.text.spelling import legible

ESCAPE = re.compile(r"\\[xuU][0-9a-f]{2}")
ENCODINGS = ["cp1252", "ascii", "cp437", "cp932"]
PRINTS = """
import kernel
result = kernel.estimate("petersen", beta=0.5, steps=2000, pairs=[(0, 7)], seed=1)
exact = kernel.exact("cycle:4", 0.5, spectrum=True, congestion=True)
print(result, result.chi, result.graph, result.warnings, result.verdict, repr(result), sep="\\n")
print(exact, exact.bottleneck, kernel.bounds("torus:16", 0.44), kernel.load_graph("karate"))
print(kernel.fpras("path:2", 0.5, epsilon=0.2, seed=1))
try:
    kernel.estimate("petersen", beta=-1)
except kernel.InputError as error:
    print(error)
try:
    print("\\u6771")
except UnicodeEncodeError:
    print("Other text is refused as before.")
"""


def stream(encoding):
    return io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)


@pytest.fixture
def narrow(monkeypatch):
    """Everything that a `worm` command writes to streams of that encoding."""

    def run(encoding, line, *more):
        streams = stream(encoding), stream(encoding)
        with monkeypatch.context() as patch, pytest.raises(SystemExit):  # noqa: PT012
            patch.setattr(sys, "argv", ["worm", *line.split(), *map(str, more)])
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            main()
        return "".join(each.buffer.getvalue().decode(encoding) for each in streams)

    return run


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_script_can_print_whatever_the_kernel_returns(encoding):
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    text = subprocess.check_output([sys.executable, "-c", PRINTS], env=environment).decode(encoding)
    assert not ESCAPE.search(text)
    for words in ("at beta = 0.5", "Delta = 3", "tau_int", "must be positive", "refused as before"):
        assert words in text
    assert ("±" if encoding == "cp1252" else "+/-") in text


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_every_command_is_readable(narrow, encoding, tmp_path):
    trace = tmp_path / "run.csv"
    texts = [
        narrow(encoding, "--help"),
        *(narrow(encoding, f"{name} --help") for name in app.commands),
        narrow(encoding, "estimate petersen --beta 0.5 --steps 2e3 --pair 0 7 --seed 1"),
        narrow(encoding, "estimate petersen --beta -1"),
        narrow(encoding, "bounds torus:16 --beta critical"),
        narrow(encoding, "exact cycle:4 --beta 0.5 --spectrum --congestion"),
        narrow(encoding, "fpras torus:16 --beta 0.5"),
        narrow(encoding, "graph karate"),
        narrow(encoding, "trace star:3 --beta 0.5 --steps 1e5 --fault beta-for-x --output", trace),
        narrow(encoding, "check --graph star:3 --beta 0.5", trace),
        narrow(encoding, "sweep torus:3 torus:4 torus:5 --beta critical --steps 1e5 --seed 1"),
    ]
    assert all(texts)
    assert not ESCAPE.search("".join(texts))


def test_tables_stay_in_line_and_powers_stay_whole(narrow):
    table = narrow("cp1252", "estimate petersen --beta 0.5 --steps 1e6 --seed 1")
    starts = re.findall(r"^((?:chi|energy) +)\S", table, re.MULTILINE)
    assert len(starts) == 2
    assert len(set(map(len, starts))) == 1
    samples = kernel.bounds("torus:16", 0.44).samples_chi
    mantissa, power = f"{samples:.1e}".split("e+")
    assert f"{mantissa}·10^{power}" in narrow("cp1252", "bounds torus:16 --beta 0.44")


def test_json_is_exact_and_names_that_cannot_be_written_are_escaped(narrow, worm, tmp_path):
    path = tmp_path / "names.csv"
    path.write_text("from,to\nχ,東\n", "utf-8")
    line = "exact --beta 0.5 --pair χ 東"
    assert json.loads(narrow("cp1252", line, path, "--json")) == worm(line, path, "--json").json
    assert "g(chi, \\u6771)" in narrow("cp1252", line, path)


def test_every_symbol_in_a_message_has_a_spelling():
    root, ascii_only = Path(kernel.__file__).parents[1], stream("ascii")
    words = [root / "explorer/text/notation.py", root / "explorer/text/sweep_words.py"]
    for path in [*root.glob("kernel/**/*.py"), *root.glob("explorer/cli/*.py"), *words]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(part.value) for part in parts if isinstance(part, ast.Constant))
            if re.search(r"\w \w", text) and "\n" not in text:  # a sentence, and no docstring
                assert legible(text, ascii_only).isascii(), (path, text)
