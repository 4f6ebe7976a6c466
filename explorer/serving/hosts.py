"""The names by which the server may be asked for, and the way from its root to the page.

Any site can point a name of its own at 127.0.0.1. The browser then takes this server for that site,
and so does Tornado's check of a websocket's origin. Only the Host header gives it away.
"""

import ipaddress
import re
import secrets
import socket
from collections.abc import Iterable
from typing import Any

import psutil
from bokeh.server.util import match_host
from bokeh.settings import settings
from tornado.routing import Matcher, Router, Rule
from tornado.web import RequestHandler

_LOOPBACK_NAMES = ("localhost", "127.0.0.1", "[::1]")
_REFUSAL = """\
The Ising worm explorer does not answer to the name {name}.

On the machine that runs it, open it as localhost. If the name is yours, as a proxy's is, start
the server with one of:

    worm serve --allow-host {host}
    panel serve explorer --allow-websocket-origin {host}
"""


def guard(application: Any, names: Iterable[str] = ()) -> None:
    """Answer only to loopback, these names, and those that the application's websocket accepts."""
    origins = *application.websocket_origins, *settings.allowed_ws_origin()
    # A tunnel or a proxy may change the port, and a site cannot gain anything by it.
    ours = [re.sub(r":(\d+|\*)$", "", origin).lower() for origin in origins]
    rules: list[Any] = [Rule(_Stranger([*_LOOPBACK_NAMES, *names, *ours]), _Refusal)]
    if application.app_paths == {"/explorer"}:
        rules.append((f"{re.escape(application.prefix)}/?", _ToThePage))
    application.add_handlers(".*", rules)


def admit_by_key(application: Any, key: str) -> None:
    """Also serve everything below /`key`/, by any name. It is for a proxy whose name is unknown.

    A site that points its name at this machine does not have the key, and so is still refused.
    """
    # `add_handlers` would put it after the guard's rules.
    application.default_router.rules.insert(0, Rule(_HasKey(key), _Unlocked(application)))


class _HasKey(Matcher):  # type: ignore[misc]
    def __init__(self, key: str) -> None:
        self._folder = f"/{key}/".encode()

    def match(self, request: Any) -> dict[str, Any] | None:
        start = request.path.encode()[: len(self._folder)]
        return {} if secrets.compare_digest(start, self._folder) else None


class _Unlocked(Router):  # type: ignore[misc]
    """Hands a request on without its key, as if it had been made on this machine."""

    def __init__(self, application: Any) -> None:
        self._application = application

    def find_handler(self, request: Any, **_options: Any) -> Any:
        end = request.path.index("/", 1)
        request.path, request.uri = request.path[end:], request.uri[end:]
        request.host = request.host_name = _LOOPBACK_NAMES[0]
        # Bokeh would copy the proxy's login into the page, where scripts could read it.
        for header in ("Origin", "Cookie", "Authorization", "Referer"):
            request.headers.pop(header, None)
        return self._application.find_handler(request)


class _Stranger(Matcher):  # type: ignore[misc]
    def __init__(self, patterns: list[str]) -> None:
        self._patterns = patterns

    def match(self, request: Any) -> dict[str, Any] | None:
        name = request.host_name.removesuffix(".")
        known = name in self._patterns or any(match_host(name, each) for each in self._patterns)
        return None if known else {}


class _Refusal(RequestHandler):  # type: ignore[misc]
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(_REFUSAL.format(name=self.request.host_name, host=self.request.host))


class _ToThePage(RequestHandler):  # type: ignore[misc]
    def get(self) -> None:
        """Panel's own drops the query. The address is relative, as a proxy may add a prefix."""
        folder, query = self.request.path.rpartition("/")[2] or ".", self.request.query
        self.redirect(f"{folder}/explorer{'?' if query else ''}{query}")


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
