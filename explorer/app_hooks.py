"""``panel serve explorer`` calls this once, as it starts."""

import gc
from typing import Any

from bokeh.server.tornado import BokehTornado

from explorer.page.warm_up import warm_up
from explorer.serving.hosts import guard, own_addresses, own_names
from explorer.serving.tuning import allow_more_open_files, dedicate_process


def on_server_loaded(server_context: Any) -> None:
    guard(_application_of(server_context), [*own_addresses(), *own_names()])
    allow_more_open_files()
    warm_up()
    dedicate_process()


def _application_of(server_context: Any) -> Any:
    """Bokeh gives a hook no way to the web application that it runs in."""
    ours = server_context.application_context
    servers = (each for each in gc.get_objects() if issubclass(type(each), BokehTornado))
    return next(server for server in servers if ours in server.applications.values())
