"""``worm serve``."""

import socket
from pathlib import Path

import click

from kernel import InputError


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=5006, help="0 takes a free one.")
@click.option("--show", is_flag=True, help="Open the page in a browser.")
def serve(port: int, show: bool) -> None:
    """Serve the explorer's page, to this machine only."""
    from panel.io.server import get_server  # slow, and no other command needs it

    import explorer.page  # now, so that the first visitor does not wait for it

    port = port or _free_port()
    try:
        server = get_server(
            {"explorer": Path(explorer.__file__).with_name("main.py")},
            port=port,
            address="127.0.0.1",
            websocket_origin=[f"localhost:{port}", f"127.0.0.1:{port}"],
            start=False,
        )
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Try --port.") from None
    print(
        f"The explorer is at http://localhost:{server.port}/explorer (Ctrl-C stops it)", flush=True
    )
    if show:
        server.io_loop.add_callback(server.show, "/explorer")
    server.start()
    server.io_loop.start()


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])
