"""Show the explorer in a notebook, as a frame onto a server inside the notebook's process."""

import asyncio
import html
import os
import secrets
import threading
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache
from urllib.parse import urlencode

from explorer.asset_folder import ASSETS
from kernel.text import beta_or_temperature, known_algorithm, seed_or_fresh, whole_number

_KEY = secrets.token_hex(16)  # in the path of whatever comes through Jupyter


@dataclass(frozen=True)
class NotebookFrame:
    """A notebook displays it as the page. `url` opens the same run in a tab of its own.

    On a JupyterHub, `url` is a path on the hub, whose name the notebook's Python is not told.
    """

    url: str
    height: int = field(repr=False)
    _proxied: str = field(default="", repr=False)  # its address below Jupyter's base URL

    def _repr_html_(self) -> str:
        url, on_a_hub = html.escape(self.url), self.url.startswith("/")
        base = html.escape(self.url.removesuffix(self._proxied))
        way = f'data-base="{base}"' if on_a_hub else f'data-direct="{url}"'
        script = (ASSETS / "notebook" / "frame.js").read_text(encoding="utf-8")
        return (
            f'<div data-explorer="{html.escape(self._proxied)}" {way}>'
            f'<iframe src="{url}" title="Ising worm explorer" allow="clipboard-write" '
            f'style="width: 100%; height: {self.height}px; border: 0"></iframe>'
            f'<a href="{url}" target="_blank">Open it in a tab of its own</a>'
            f'<p role="alert" hidden></p></div><script type="module">{script}</script>'
        )


def show(
    graph: object = "torus:16",
    beta: float | str | None = None,
    *,
    temperature: float | str | None = None,
    seed: int = 1,
    pair: tuple[object, object] | None = None,
    height: int = 768,
    algorithm: str = "worm",
    chain: object = None,
) -> NotebookFrame:
    """The explorer, playing on any graph that `kernel.load_graph` takes. End a cell with it.

    Without `beta` or `temperature` it is at the graph's critical point, if there is one.
    `algorithm` is the sampler to watch, as in `kernel.estimate`. `chain` is a generator function of
    your own, or ``FILE.py[:NAME]``, to watch instead. A Jupyter on another machine, such as a hub,
    needs jupyter-server-proxy.
    """
    # These are slow to import, and the `worm` command imports this package too.
    from explorer.choices.settings import YOURS, Recipe
    from explorer.serving.own_chains import offer
    from explorer.visitor.links import VERSION
    from explorer.visitor.opening import model_parts
    from kernel import load_graph
    from kernel.graphs import pair_indices

    loaded, pixels = load_graph(graph), whole_number(height, "height", 1)
    parts: dict[str, object] = {"seed": seed_or_fresh(seed), "link": VERSION}
    if known_algorithm(algorithm) != Recipe.algorithm:
        parts["algorithm"] = algorithm
    if pair is not None:
        parts |= zip("uv", map(loaded.label, pair_indices(loaded, [pair])[0]), strict=True)
    if chain is not None:
        parts = {"algorithm": YOURS, "chain": offer(chain).name} | parts
    parts |= model_parts(graph, loaded, beta_or_temperature(beta, temperature, required=False))
    return _frame(f"explorer?{urlencode(parts)}", pixels)


def _frame(page: str, height: int) -> NotebookFrame:
    proxied = f"proxy/{_port()}/{_KEY}/{page}"
    if hub := os.environ.get("JUPYTERHUB_SERVICE_PREFIX"):
        return NotebookFrame(f"{hub.rstrip('/')}/{proxied}", height, proxied)
    return NotebookFrame(f"http://localhost:{_port()}/{page}", height, proxied)


@cache
def _port() -> int:
    """The server has a thread of its own, so the page plays on while other cells run."""
    from explorer.serving.hosts import admit_by_key
    from explorer.serving.server import make_server

    started: Future[int] = Future()

    async def serve() -> None:
        try:
            server = make_server(0)
            admit_by_key(server._tornado, _KEY)
            server.start()
            started.set_result(server.port)
        except Exception as error:
            started.set_exception(error)
        else:
            await asyncio.Event().wait()

    threading.Thread(target=lambda: asyncio.run(serve()), name="explorer", daemon=True).start()
    return started.result()
