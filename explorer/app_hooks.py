"""``panel serve explorer`` calls this once, as it starts."""

from explorer.process import dedicate_process
from explorer.warm_up import warm_up


def on_server_loaded(_server_context: object) -> None:
    warm_up()
    dedicate_process()
