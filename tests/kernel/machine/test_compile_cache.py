"""Each launch is a new process, on a copy of the kernel that the test edits as a pull would."""

import ast
import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

import kernel
from kernel.machine.compile_cache import imports

PACKAGE = Path(kernel.__file__).parent
TOY = {
    "constants": "SCALE = 2\n",
    "steps": """
from kernel.machine.jit import inlined
from kernel.toy import constants

SCALE = constants.SCALE

@inlined
def scaled(x):
    return SCALE * x
""",
    "loop": """
from kernel.machine.jit import compiled
from kernel.toy.steps import (
    scaled,
)

@compiled
def first(pair):
    return scaled(pair.u)
""",
    "pair": "from collections import namedtuple\nPair = namedtuple('Pair', 'u v')\n",
    "__init__": "",
}
CALL = """
from kernel.toy.loop import first
from kernel.toy.pair import Pair
print(first(Pair(u=10, v=7)), "loaded" if first.stats.cache_hits else "compiled")
"""


class Copy:
    def __init__(self, root):
        self.root, self.toy = root, root / "kernel/toy"
        shutil.copytree(PACKAGE, root / "kernel", ignore=shutil.ignore_patterns("__pycache__"))
        self.toy.mkdir()
        for name, text in TOY.items():
            (self.toy / f"{name}.py").write_text(text)

    def edit(self, name, old, new):
        path = self.root / "kernel" / name
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")

    def launch(self, before="", **variables):
        environment = os.environ | {"PYTHONPATH": str(self.root), "NUMBA_CACHE_DIR": ""}
        environment |= variables
        command = [sys.executable, "-B", "-c", before + CALL]
        return subprocess.check_output(command, cwd=self.root, env=environment, text=True).strip()

    def cached(self):
        return list(self.toy.rglob("*.nb[ic]"))


@pytest.fixture
def copy(tmp_path):
    made = Copy(tmp_path)
    assert made.launch() == "20 compiled"
    return made


@pytest.mark.slow
def test_whatever_a_function_was_compiled_from_is_noticed_and_old_entries_go(copy):
    copy.edit("graphs/files/gml.py", "import", "import ")
    assert copy.launch() == "20 loaded"
    copy.edit("toy/constants.py", "2", "3")
    assert copy.launch() == "30 compiled"
    copy.edit("toy/steps.py", "* x", "+ x")
    assert copy.launch() == "13 compiled"
    assert len(copy.cached()) == 2  # an index and its one entry
    copy.edit("toy/pair.py", "u v", "v u")
    assert copy.launch() == "13 compiled"
    assert copy.launch() == "13 loaded"


@pytest.mark.slow
def test_a_process_that_was_running_during_a_pull_leaves_nothing_stale(copy):
    pull = """
import pathlib, kernel.toy.steps
pathlib.Path("kernel/toy/constants.py").write_text("SCALE = 5")
"""
    assert copy.launch(before=pull) == "20 compiled"
    assert copy.launch() == "50 compiled"


@pytest.mark.slow
def test_two_kinds_of_processor_keep_their_own_files_in_one_folder(copy):
    ours = {path: path.read_bytes() for path in copy.cached()}
    assert copy.launch(NUMBA_CPU_NAME="generic") == "20 compiled"
    assert {path: path.read_bytes() for path in copy.cached() if "generic" not in path.name} == ours
    assert copy.launch(NUMBA_CPU_NAME="generic") == copy.launch() == "20 loaded"


@pytest.mark.slow
def test_a_damaged_cache_is_made_again(copy):
    for path in copy.cached():
        path.write_bytes(path.read_bytes()[:40])
    assert copy.launch() == "20 compiled"
    assert copy.launch() == "20 loaded"


def test_no_import_that_python_sees_is_missed():
    for path in PACKAGE.rglob("*.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        named = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                named |= {each.name for each in node.names}
            elif isinstance(node, ast.ImportFrom) and node.module.startswith("kernel"):
                members = (f"{node.module}.{each.name}" for each in node.names)
                is_package = find_spec(node.module).submodule_search_locations
                named |= {node.module, *(filter(find_spec, members) if is_package else ())}
        ours = {name for name in named if name.startswith("kernel")}
        assert ours <= imports(module.removesuffix(".__init__")), module
