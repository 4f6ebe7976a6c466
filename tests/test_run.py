"""run.py's care of .venv. .ci/run has it make a real installation."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def run(tmp_path, monkeypatch):
    """The module, in a clone of its own, with pip's installs noted and not made."""
    monkeypatch.delenv("WORM_VENV", raising=False)
    for name in ("run.py", "pyproject.toml"):
        (tmp_path / name).write_bytes((ROOT / name).read_bytes())
    spec = importlib.util.spec_from_file_location("run", tmp_path / "run.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.installs = []
    monkeypatch.setattr(module, "pip_install", lambda target: module.installs.append(target))
    return module


def test_it_installs_once_and_again_when_the_needs_change_or_the_python_has_gone(run):
    run.install("")
    run.install("")
    assert run.installs == ["."]
    with (run.ROOT / "pyproject.toml").open("a") as file:
        file.write("# pulled")
    run.install("")
    assert len(run.installs) == 2
    Path(run.PYTHON).unlink()
    Path(run.PYTHON).symlink_to(run.ROOT / "uninstalled")
    run.install("")
    assert len(run.installs) == 3
    assert subprocess.check_output([run.PYTHON, "-c", "print(1)"]) == b"1\n"


def test_a_working_environment_of_another_python_is_never_deleted(run, monkeypatch, capsys):
    (mine := run.ENVIRONMENT / "mine").mkdir(parents=True)
    other = (3, 11) if sys.version_info >= (3, 12) else (3, 12)
    monkeypatch.setattr(run, "environment_version", lambda: other)
    run.install("")
    assert f"has Python 3.{other[1]}" in capsys.readouterr().out
    monkeypatch.setattr(run, "environment_version", lambda: (3, 9))
    with pytest.raises(SystemExit, match=r"has Python 3\.9.*Delete"):
        run.install("")
    assert mine.exists()
