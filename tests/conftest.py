import json
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from explorer.cli.app import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.explorer.teaching.lessons")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent == Path(__file__).with_name("browser"):
            item.add_marker("browser")
            item.add_marker("slow")


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status in (0, 1), self.err
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture
def worm(monkeypatch, capsys):
    """Run the `worm` command: the words of `line`, and then any further arguments."""

    def run(line, *more):
        monkeypatch.setattr(sys, "argv", ["worm", *line.split(), *map(str, more)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Finished(ended.value.code, *capsys.readouterr())

    return run
