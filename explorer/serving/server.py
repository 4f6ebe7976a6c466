"""Make the server behind ``worm serve`` and a notebook's frame."""

import re
import socket
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from panel.io.server import get_server

from explorer.serving.hosts import guard
from explorer.serving.tuning import allow_more_open_files
from kernel import InputError
from kernel.errors import quoted

LOOPBACK = "127.0.0.1"
_KEPT_RUN_MS = 60_000  # a visitor who reconnects within this time finds their run as they left it
_TOKEN_SECONDS = 86_400  # reconnecting needs the page's token, which by default lasts five minutes


def make_server(
    port: int, room_hosts: Sequence[str] = (), proxies: Sequence[str] = (), **options: Any
) -> Any:
    """It listens to this machine only, unless given the names by which a room will reach it."""
    allow_more_open_files()
    port = port or _free_port()
    origins = [f"{host}:{port}" for host in ("localhost", LOOPBACK, *room_hosts)]
    origins += [origin for proxy in proxies for origin in _origins(proxy, port)]
    try:
        server = get_server(
            {"explorer": Path(__file__).parents[1] / "main.py"},
            port=port,
            address="0.0.0.0" if room_hosts else LOOPBACK,
            websocket_origin=origins,
            unused_session_lifetime_milliseconds=_KEPT_RUN_MS,
            session_token_expiration=_TOKEN_SECONDS,
            start=False,
            **options,
        )
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Try --port.") from None
    guard(server._tornado)
    return server


def _origins(proxy: str, port: int) -> list[str]:
    """Bokeh takes a name with no port for the usual one, of HTTP or of HTTPS."""
    found = re.fullmatch(r"[\w.-]+(:\d{1,5})?", proxy := proxy.lower(), re.ASCII)
    if found is None:
        raise InputError(f"--allow-host takes a name, as in example.org:8443, not {quoted(proxy)}.")
    name = proxy.partition(":")[0]
    return [proxy, name, f"{name}:{port}"]


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])
