"""What is loaded when: help and usage errors come before numba, and the public names after."""

import inspect
import subprocess
import sys
from importlib import import_module

import pytest

import kernel
from explorer.cli.app import app
from kernel.chains.samplers import SAMPLERS
from kernel.chains.worm.faults import FAULTS
from kernel.graphs.files.formats import FORMATS
from kernel.text import names

WORM_THEN_MODULES = """
import sys
from explorer.cli.app import main
try:
    main()
except SystemExit as ended:
    print(ended.code, sorted({"numba", "numpy", "panel"} & set(sys.modules)))
"""


def python(*arguments):
    return subprocess.check_output([sys.executable, *arguments], text=True, encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "ending"),
    [
        ("--help", "0 []"),
        *((f"{name} --help", "0 []") for name in app.commands),
        ("guess", "2 []"),
        ("estimate petersen", "2 []"),
        ("estimate petersen --beta 1 --steps many", "2 []"),
        ("estimate petersen --beta warm", "2 []"),
        ("estimate petersen --beta 1 --algorithm guess", "2 []"),
        ("estimate petersen --temperature 0", "2 []"),
        ("serve --port http", "2 []"),
        ("graph petersen", "0 ['numba', 'numpy']"),
    ],
)
def test_only_real_work_loads_numba(line, ending):
    assert python("-c", WORM_THEN_MODULES, *line.split()).splitlines()[-1] == ending


def test_the_names_in_the_help_are_those_of_the_tables():
    assert tuple(SAMPLERS) == names.ALGORITHM_NAMES
    assert tuple(FAULTS) == names.FAULT_NAMES
    assert tuple(FORMATS) == names.FORMAT_NAMES


@pytest.mark.parametrize("name", app.commands)
def test_each_command_takes_the_options_that_it_offers(name):
    given = {option.name: None for option in app.commands[name].params}
    if name != "sweep":  # the others are handed a graph that is loaded already, and one β
        for taken in ("format", "ignore_weights", "graph_seed", "largest_component", "temperature"):
            given.pop(taken, None)
    assert inspect.signature(import_module(f"explorer.cli.{name}").run).bind(**given)


def test_the_public_names_are_listed_before_they_are_loaded():
    listed = python("-c", "import kernel, explorer; print(*dir(kernel), *dir(explorer))").split()
    assert {*kernel.__all__, "show"} <= set(listed)
    assert [getattr(kernel, name).__name__ for name in kernel.__all__] == kernel.__all__
    assert not hasattr(kernel, "guess")
