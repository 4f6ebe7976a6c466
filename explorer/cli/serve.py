"""``worm serve``."""

from pathlib import Path

from explorer.choices.settings import OPENING_GRAPH
from explorer.page.warm_up import warm_up
from explorer.serving.hosts import own_addresses, own_names
from explorer.serving.own_chains import offer
from explorer.serving.room import ROOM
from explorer.serving.server import make_server
from explorer.serving.tuning import dedicate_process
from explorer.visitor.opening import model_parts
from kernel import InputError, load_graph
from kernel.text import printable


def run(
    port: int,
    show: bool,
    room: bool,
    allow_host: tuple[str, ...],
    max_visitors: int,
    lessons: tuple[Path, ...],
    chain: str | None = None,
    graph: str | None = None,
    beta: float | str | None = None,
) -> None:
    own = None if chain is None else offer(chain, to_all=True)
    if graph or beta:
        source = graph or str(OPENING_GRAPH.source)
        ROOM.opening = model_parts(source, load_graph(source), beta)
    addresses = own_addresses() if room else []
    if room and not addresses:
        raise InputError("This machine is on no network. Join the room's, or start a hotspot.")
    ROOM.max_visitors = max_visitors
    ROOM.lesson_folders += lessons
    server = make_server(port, [*addresses, *own_names()] if room else [], allow_host)
    ROOM.address = f"http://{addresses[0]}:{server.port}" if room else None
    warm_up()
    dedicate_process()
    print(f"The explorer is at http://localhost:{server.port}/explorer (Ctrl-C stops it)")
    for place, address in enumerate(addresses):
        lead = "or, on another of your networks," if place else "Give the room this address:"
        print(f"{lead} http://{address}:{server.port}")
    if own:
        print(f"Each visitor runs {printable(own.title)}, and sees its errors and what it prints.")
    who = "Anybody on the network" if room else "Only this machine"
    if allow_host and not room:
        who += f", and whoever it passes on from {', '.join(allow_host)},"
    print(f"{who} can connect; there are {max_visitors} seats.", flush=True)
    if show:
        server.io_loop.add_callback(server.show, "/explorer")
    server.start()
    server.io_loop.start()
