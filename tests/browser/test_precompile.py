"""The other tabs' kernels are compiled while the first visitor watches."""

import subprocess
import sys
import time

import psutil

from benchmarks.browser import served
from benchmarks.visitors import Visitor

# In a new process, which has compiled or loaded nothing yet.
TOUR = """
import gc
from numba.core.dispatcher import Dispatcher
from benchmarks.visitors import Visitor
from explorer import notebook
from explorer.page import precompile

def ready():
    kernels = (each for each in gc.get_objects() if issubclass(type(each), Dispatcher))
    return {(k.py_func.__module__, k.__name__, s) for k in kernels for s in k.signatures}

precompile._launch = lambda: None
url = f"http://localhost:{notebook._port()}/explorer"
precompile.precompile()
before = ready()
for query, control, done in [
    ("", None, "chi-verdict"),
    ("graph=petersen&spins=1&colour=1", None, "chi-exact"),
    ("tab=debug&fault=pinned-end", "break-run", "break-outcome"),
    ("tab=proof&proof-part=proof-paths", None, "proof-beta"),
    ("tab=proof&graph=cycle:4&proof-part=proof-states", None, "proof-counted"),
    ("tab=compare", "race-start", "result-worm-0"),
]:
    visitor = Visitor(url, query)
    visitor.wait_for(lambda: visitor.frames > 10)
    assert not visitor.text("notice-text"), visitor.text("notice-text")
    if control:
        visitor.send(control)
    visitor.wait_for(lambda: visitor.text(done))
    visitor.leave()
print([name for _, name, _ in ready() - before])
"""


def test_a_tour_of_the_tabs_needs_nothing_that_was_not_precompiled():
    """It leaves a race waiting for its visitor, which must not keep Python from exiting."""
    assert subprocess.check_output([sys.executable, "-c", TOUR], text=True, timeout=400) == "[]\n"


def test_it_starts_once_the_worm_moves_and_ends_with_the_server():
    with served() as server:
        children = psutil.Process(server.pid).children
        assert not children()
        visitor = Visitor(server.url)
        visitor.wait_for(lambda: visitor.frames)
        assert any(children() or time.sleep(0.05) for _ in range(1200))
        [precompile] = children()
        time.sleep(0.2)
        assert "explorer.page.precompile" in precompile.cmdline()
        visitor.leave()
    assert not psutil.wait_procs([precompile], 60)[1] or precompile.status() == psutil.STATUS_ZOMBIE
