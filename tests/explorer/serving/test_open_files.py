import subprocess
import sys

import pytest

resource = pytest.importorskip("resource")

from explorer.serving.tuning import allow_more_open_files  # noqa: E402


def test_a_server_can_open_more_files_than_its_shell_allowed():
    program = """
import asyncio, os, resource
from explorer.serving.server import make_server
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 1000))
async def serve():
    make_server(0)
    print(len([os.dup(1) for _ in range(900)]))
asyncio.run(serve())
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "900\n"


@pytest.mark.parametrize(("soft", "after"), [(256, [10_240]), (10**6, [])])
def test_the_limit_rises_as_far_as_macos_allows_and_never_falls(monkeypatch, soft, after):
    taken = []

    def set_limit(_kind, limits):
        if limits[0] > 10_240:
            raise ValueError("current limit exceeds maximum limit")
        taken.append(limits[0])

    monkeypatch.setattr(resource, "getrlimit", lambda _kind: (soft, resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    allow_more_open_files()
    assert taken == after
