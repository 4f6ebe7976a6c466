"""``worm example``."""

from importlib.resources import files
from pathlib import Path

from explorer.cli.output import say
from kernel.errors import InputError, quoted


def run(name: str, output: Path | None) -> None:
    text = files("kernel.programs.examples").joinpath(f"{name}.py").read_text("utf-8")
    if output is None:
        print(text, end="")
        return
    try:
        with output.open("x", encoding="utf-8") as file:  # never over somebody's work
            file.write(text)
    except OSError as error:
        raise InputError(f"Cannot write {quoted(output)}: {error.strerror}.") from None
    say(f"Wrote {quoted(output)}. Change it, and give it to `worm check`.")
