"""The ``worm`` command, and the one place that turns bad input into an exit status."""

import sys

import click
from click.exceptions import NoArgsIsHelpError

from explorer.cli.commands import COMMANDS
from explorer.cli.output import complain
from kernel import InputError
from kernel.text import printable, spell_on_narrow_streams

INTERRUPTED, BAD_INPUT = 1, 2
_NO_MEMORY = (
    "The memory ran out. Ask for less, such as a smaller graph or fewer --chains or --threads, or "
    "give this program more memory."
)

app = click.Group(
    help="Sample the Ising model with the worm process, and watch it. GRAPH is a file, or a "
    "spec such as torus:16.",
    commands=COMMANDS,
    context_settings={"show_default": True, "help_option_names": ["-h", "--help"]},
)
click.version_option(package_name="ising-worm-explorer", message="%(prog)s %(version)s")(app)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # for a user's names, in an alphabet that it lacks
            stream.reconfigure(errors="backslashreplace")
    spell_on_narrow_streams()
    sys.exit(_exit_status())


def _exit_status() -> int:
    try:
        return app(prog_name="worm", standalone_mode=False) or 0
    except click.ClickException as error:
        if not isinstance(error, NoArgsIsHelpError):  # Click repeats arguments as they were given
            vars(error)["message"] = printable(error.message)
        error.show()
        return error.exit_code
    except click.Abort:
        complain("Aborted!")
        return INTERRUPTED
    except InputError as error:
        message = str(error)
    except MemoryError:  # it is told below, once the failed work has been freed
        message = _NO_MEMORY
    except RuntimeError as error:
        if "can't start new thread" not in str(error):  # there was no room for its stack
            raise
        message = _NO_MEMORY
    complain(f"Error: {message}")
    return BAD_INPUT
