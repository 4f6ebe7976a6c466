"""``worm trace``."""

import gzip
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from explorer.cli.output import complain, describe, print_json, progress_bar, warn
from kernel.checking import TraceWriter
from kernel.errors import InputError, quoted
from kernel.graphs import Graph
from kernel.runs import Progress
from kernel.text import beta_in_words, with_temperature


def run(
    graph: Graph,
    beta: float | str,
    steps: int,
    seed: int | None,
    fault: str | None,
    output: str | None,
    as_json: bool,
) -> None:
    writer = TraceWriter(graph, beta, steps, seed, fault)
    chain, path = writer.run, None if output in (None, "-") else Path(str(output))
    warn(chain.warnings)
    kept: list[str] = []
    with _destination(path) as file, progress_bar("Steps") as progress:
        for piece in writer.text():
            if as_json and path is None:
                kept.append(piece)
            else:
                file.write(piece.encode(errors="backslashreplace"))
            if progress(Progress(writer.step, writer.steps)):
                writer.steps = writer.step
    if as_json:
        facts = {
            "graph": asdict(graph.size),
            "beta": chain.beta,
            "seed": chain.seed,
            "fault": fault,
        }
        made = {"steps": writer.step, "rows": writer.rows, "output": output}
        print_json(
            with_temperature(facts)
            | made
            | {"trace": "".join(kept) or None, "warnings": chain.warnings}
        )
    else:
        summary = f"{writer.rows:,} flips in {writer.step:,} steps (seed {chain.seed})"
        complain(f"{describe(graph)}; {beta_in_words(chain.beta)}; {summary}")


@contextmanager
def _destination(path: Path | None) -> Iterator[BinaryIO | gzip.GzipFile]:
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    try:
        with _replacing(path) as file:
            if path.suffix == ".gz":
                # Archive tools unpack to the name in the header, which must not be the draft's.
                with gzip.GzipFile(path.name, "wb", 3, file) as packed:
                    yield packed
            else:
                yield file
    except OSError as error:
        raise InputError(f"Cannot write {quoted(path)}: {error.strerror}.") from None


@contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    """An existing file is replaced only by a whole one."""
    if path.exists() and not path.is_file():  # a pipe or a device
        with path.open("wb") as file:
            yield file
        return
    target = path.resolve()
    draft = target.with_name(f".trace-{os.getpid()}.part")
    try:
        with draft.open("wb") as file:
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
