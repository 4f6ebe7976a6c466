"""``worm serve``."""

from pathlib import Path

import click

from explorer.process import dedicate_process
from explorer.room import MAX_VISITORS, ROOM
from kernel import InputError


@click.command()
@click.option("--port", type=click.IntRange(0, 65535), default=5006, help="0 takes a free one.")
@click.option("--show", is_flag=True, help="Open the page in a browser.")
@click.option("--room", is_flag=True, help="Let anybody on your network in, and print the address.")
@click.option(
    "--max-visitors",
    type=click.IntRange(1),
    default=MAX_VISITORS,
    help="Further visitors are asked to wait.",
)
@click.option(
    "--lessons",
    type=click.Path(exists=True, file_okay=False, resolve_path=True, path_type=Path),
    multiple=True,
    metavar="FOLDER",
    help="Also offer the lessons in this folder.",
)
def serve(port: int, show: bool, room: bool, max_visitors: int, lessons: tuple[Path, ...]) -> None:
    """Serve the explorer's page, to this machine only unless --room is given."""
    # These are slow to import, and no other command needs them.
    from explorer.server import make_server, own_addresses, own_names
    from explorer.warm_up import warm_up

    addresses = own_addresses() if room else []
    if room and not addresses:
        raise InputError("This machine is on no network. Join the room's, or start a hotspot.")
    ROOM.max_visitors = max_visitors
    ROOM.lesson_folders += lessons
    server = make_server(port, [*addresses, *own_names()] if room else [])
    ROOM.address = f"http://{addresses[0]}:{server.port}" if room else None
    warm_up()
    dedicate_process()
    print(f"The explorer is at http://localhost:{server.port}/explorer (Ctrl-C stops it)")
    for place, address in enumerate(addresses):
        lead = "or, on another of your networks," if place else "Give the room this address:"
        print(f"{lead} http://{address}:{server.port}")
    who = "Anybody on the network" if room else "Only this machine"
    print(f"{who} can connect; there are {max_visitors} seats.", flush=True)
    if show:
        server.io_loop.add_callback(server.show, "/explorer")
    server.start()
    server.io_loop.start()
