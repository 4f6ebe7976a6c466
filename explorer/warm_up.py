"""Do, as the server starts, the slow things that the first visitors would otherwise wait for."""

import gc
import logging
import sys
import threading

import explorer.page  # noqa: F401
from explorer.plots import BLUEPRINTS
from explorer.settings import Recipe
from explorer.simulation import Simulation
from explorer.template import compile_templates

_PATIENCE_SECONDS = 6
_SWITCH_SECONDS = 0.001
_ALLOCATIONS_PER_COLLECTION = 20_000  # frames make few cycles, and a full collection stops the room
_log = logging.getLogger(__name__)


def warm_up() -> None:
    """Returns when all is ready, or sooner if the kernel is compiling: the page will say so."""
    compile_templates()
    for blueprint in BLUEPRINTS:
        blueprint.text  # noqa: B018
    loading = threading.Thread(target=_load_kernels, name="warm-up", daemon=True)
    loading.start()
    loading.join(_PATIENCE_SECONDS)


def dedicate_process() -> None:
    """Tune the interpreter for serving, where it has nothing else to do."""
    # Bokeh collects garbage for each visitor who leaves, and would walk all of the libraries.
    gc.collect()
    gc.freeze()
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    # The server's loop gives up the GIL at every socket call, and waits this long to get it back.
    sys.setswitchinterval(_SWITCH_SECONDS)
    # A frame is usually on its way when a tab closes, which is no cause for a warning.
    sockets = logging.getLogger("bokeh.server.views.ws")
    sockets.addFilter(lambda record: "connection was closed" not in record.getMessage())


def _load_kernels() -> None:
    try:
        simulation = Simulation(Recipe())
        for _ in range(3):
            simulation.play(0.1, 1000, ahead=True, budget=0.01)
            simulation.snapshot(fresh=True)
        simulation.snapshot(fresh=True, inspect=True)
    except Exception:
        _log.exception("The kernel could not be loaded")
