"""Make the server behind ``worm serve`` and a notebook's frame."""

import ipaddress
import socket
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil
from panel.io.server import get_server

from kernel import InputError

LOOPBACK = "127.0.0.1"
_KEPT_RUN_MS = 60_000  # a visitor who reconnects within this time finds their run as they left it
_TOKEN_SECONDS = 86_400  # reconnecting needs the page's token, which by default lasts five minutes


def make_server(port: int, room_hosts: Sequence[str] = (), **options: Any) -> Any:
    """It listens to this machine only, unless given the names by which a room will reach it."""
    port = port or _free_port()
    try:
        return get_server(
            {"explorer": Path(__file__).with_name("main.py")},
            port=port,
            address="0.0.0.0" if room_hosts else LOOPBACK,
            websocket_origin=[f"{host}:{port}" for host in ("localhost", LOOPBACK, *room_hosts)],
            unused_session_lifetime_milliseconds=_KEPT_RUN_MS,
            session_token_expiration=_TOKEN_SECONDS,
            start=False,
            **options,
        )
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Try --port.") from None


def own_addresses() -> list[str]:
    """This machine's IPv4 addresses on its networks. Finding them sends nothing."""
    found = (
        ipaddress.ip_address(address.address)
        for name, addresses in psutil.net_if_addrs().items()
        for address in addresses
        if address.family == socket.AF_INET and _is_up(name)
    )
    usable = (address for address in found if not address.is_loopback)
    return [str(address) for address in sorted(usable, key=lambda address: address.is_link_local)]


def own_names() -> list[str]:
    name = socket.gethostname().lower()
    return [name, f"{name.partition('.')[0]}.local"]


def _is_up(interface: str) -> bool:
    state = psutil.net_if_stats().get(interface)
    return state is None or state.isup


def _free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])
