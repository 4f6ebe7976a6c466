"""Do, as the server starts, the slow things that the first visitors would otherwise wait for."""

import logging
import threading

import explorer.page.page  # noqa: F401
from explorer.browser.plots import BLUEPRINTS
from explorer.choices.settings import OPENING_GRAPH, Recipe
from explorer.page.template import compile_templates
from explorer.visitor.simulation import Simulation

_PATIENCE_SECONDS = 6
_log = logging.getLogger(__name__)


def warm_up() -> None:
    """Returns when all is ready, or sooner if the kernel is compiling: the page will say so."""
    compile_templates()
    for blueprint in BLUEPRINTS:
        blueprint.text  # noqa: B018
    loading = threading.Thread(target=_load_kernels, name="warm-up", daemon=True)
    loading.start()
    loading.join(_PATIENCE_SECONDS)


def _load_kernels() -> None:
    try:
        simulation = Simulation(Recipe(OPENING_GRAPH))
        for _ in range(3):
            simulation.play(0.1, 1000, ahead=True, budget=0.01)
            simulation.snapshot(fresh=True)
        simulation.snapshot(fresh=True, inspect=True)
    except Exception:
        _log.exception("The kernel could not be loaded")
