import json
import re
import shutil
import subprocess
import tomllib
from importlib.util import find_spec
from itertools import groupby
from pathlib import Path

import pytest

import kernel
from explorer.asset_folder import ASSETS
from explorer.teaching.glossary import glossary
from explorer.teaching.lessons import find_lessons
from kernel.runs.verdict import MAX_R_HAT
from kernel.stats.autocorrelation import _WINDOW_IN_TAUS

RENDER = """
const katex = require(process.argv[1]);
for (const tex of JSON.parse(require("fs").readFileSync(0, "utf8")))
  try { katex.renderToString(tex, {strict: "error"}) } catch (e) { console.log(tex, e.message) }
"""


def texts():
    yield from (term.text for term in glossary().values())
    for lesson in find_lessons([ASSETS / "lessons"])[0].values():
        for step in lesson.steps:
            yield from (step.watch, step.predict, step.answer)


def test_each_term_is_short_and_has_a_key_of_its_own():
    groups = tomllib.loads((ASSETS / "glossary.toml").read_text(encoding="utf-8"))
    assert sum(map(len, groups.values())) == len(glossary())
    assert [group for group, _ in groupby(t.group for t in glossary().values())] == list(groups)
    for key, term in glossary().items():
        assert 1 <= len(re.findall(r'\."?(?: |$)', term.text)) <= 3, key
        assert not {"$", "\\"} & set(term.symbol + term.name), key
        assert "$" not in term.formula, key


def test_the_glossary_quotes_the_kernels_constants():
    terms = glossary()
    assert f"{kernel.exact('torus:3', 'critical').beta:.4f}" in terms["critical"].formula
    assert f"over {MAX_R_HAT} " in terms["r-hat"].text
    assert f"at least {_WINDOW_IN_TAUS} times" in terms["window"].text


def test_tex_is_always_between_dollars():
    for text in texts():
        assert text.count("$") % 2 == 0, text
        assert "\\" not in "".join(text.split("$")[::2]), text


@pytest.mark.skipif(not shutil.which("node"), reason="KaTeX needs node to run outside a browser")
def test_katex_renders_every_formula_in_the_glossary_and_the_lessons():
    bundled = Path(find_spec("panel").origin).parent / "dist" / "bundled" / "katex"
    formulas = [term.formula for term in glossary().values()]
    formulas += [tex for text in texts() for tex in text.split("$")[1::2]]
    refused = subprocess.run(
        ["node", "-e", RENDER, next(bundled.rglob("katex.min.js"))],
        input=json.dumps([*formulas, r"\misspelt"]),
        capture_output=True,
        encoding="utf-8",
        check=True,
        timeout=60,
    ).stdout.splitlines()
    assert [line.split()[0] for line in refused] == [r"\misspelt"], refused
