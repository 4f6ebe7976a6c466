"""``worm trace``."""

import gzip
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import BinaryIO

from explorer.cli.output import complain, describe, print_json, printable_lines, progress_bar, warn
from kernel.checking import TraceWriter
from kernel.graphs import Graph
from kernel.machine import explaining_failure, replacing, require_memory
from kernel.model import load_model
from kernel.runs import Progress
from kernel.text import beta_in_words, with_temperature

_COPIES_IN_JSON = 6  # as the text is joined, escaped and printed


def run(
    graph: Graph,
    beta: float | str,
    steps: int,
    seed: int | None,
    fault: str | None,
    output: str | None,
    as_json: bool,
) -> None:
    writer = TraceWriter(load_model(graph, beta), steps, seed, fault)
    chain, path = writer.run, None if output in (None, "-") else Path(str(output))
    warn(chain.warnings)
    kept: list[str] = []
    with _destination(path) as file, progress_bar("Steps") as progress:
        for piece in writer.text():
            if as_json and path is None:
                kept.append(piece)
                if len(kept) == 2:  # the heading, and the first flips
                    _check_memory(len(piece) * steps / writer.step, steps)
            else:
                shown = printable_lines(piece) if file.isatty() else piece
                file.write(shown.encode(errors="backslashreplace"))
            if progress(Progress(writer.step, writer.steps)):
                writer.steps = writer.step
    if as_json:
        facts = {
            "graph": asdict(graph.size),
            "beta": chain.model.beta,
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
        complain(f"{describe(graph)}; {beta_in_words(chain.model.beta)}; {summary}")


def _check_memory(characters: float, steps: int) -> None:
    advice = "Lower --steps, or write the trace to a file with --output."
    require_memory(_COPIES_IN_JSON * characters, f"In JSON, a trace of {steps:,} steps", advice)


@contextmanager
def _destination(path: Path | None) -> Iterator[BinaryIO | gzip.GzipFile]:
    if path is None:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with explaining_failure(path), replacing(path) as file:
        if path.suffix == ".gz":
            # Archive tools unpack to the name in the header, which must not be the draft's.
            with gzip.GzipFile(path.name, "wb", 3, file) as packed:
                yield packed
        else:
            yield file
