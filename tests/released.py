"""What a program or a stored file may rely on. test_released.py compares it with each release's.

At a release, ``python -m tests.released NUMBER`` records it in samples/.
"""

import contextlib
import dataclasses
import hashlib
import inspect
import io
import json
import pickle
import sys
from pathlib import Path
from unittest import mock

import explorer
import kernel
from explorer.cli.app import app, main

SAMPLES = Path(__file__).with_name("samples")
SAMPLERS = "worm directed-worm glauber swendsen-wang wolff sweeny jerrum-sinclair"
FAULTS = "no-degree-ratio pinned-end accepted-only beta-for-x"
GRAPHS = "torus:4", "grid:3x4x2", "honeycomb:3", "karate", "star:9", "regular:3,12", "barbell:4,1"
COMMANDS = (
    "graph karate",
    "estimate torus:4 --beta 0.4 --steps 8e4 --pair 0 5 --seed 1",
    "bounds torus:4 --beta 0.4",
    "exact cycle:4 --beta 0.4 --pair 0 2 --spectrum --congestion",
    "fpras path:2 --beta 0.5 --epsilon 0.3 --seed 1",
    "trace cycle:4 --beta 0.4 --steps 100 --seed 1",
    "sweep torus:3 torus:4 torus:5 --beta critical --steps 8e5 --seed 1",
)


def printed(line):
    out = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with (
        mock.patch("sys.argv", ["worm", *line.split()]),
        contextlib.redirect_stdout(out),
        contextlib.suppress(SystemExit),
    ):
        main()
    return out.buffer.getvalue().decode()


def keys_in(value, path):
    if isinstance(value, dict):
        return [path, *(key for k, v in value.items() for key in keys_in(v, f"{path}.{k}"))]
    return keys_in(value[0], f"{path}[]") if isinstance(value, list) and value else [path]


def names():
    """One line for each name, argument, flag and key."""
    public = {f"kernel.{name}": getattr(kernel, name) for name in kernel.__all__}
    for name, thing in (public | {"explorer.show": explorer.show}).items():
        yield name
        if not isinstance(thing, type):
            for place, each in enumerate(inspect.signature(thing).parameters.values()):
                yield f"{name}({each.name})"
                if each.kind is not each.KEYWORD_ONLY:
                    yield f"{name}({each.name} at {place})"
                if each.default is not each.empty:
                    yield f"{name}({each.name}={each.default!r})"
        elif dataclasses.is_dataclass(thing):
            yield from (f"{name}.{each.name}" for each in dataclasses.fields(thing))
            yield from (f"{name}.{each}" for each in dir(thing) if not each.startswith("_"))
    for name, command in app.commands.items():
        yield from (f"worm {name} {flag}" for each in command.params for flag in each.opts)
    for line in COMMANDS:
        yield from keys_in(json.loads(printed(f"{line} --json")), line.split()[0])


def traces():
    """A digest of every move of the paper's chain, and of each broken one."""
    for graph in GRAPHS:
        for fault in ("", *(f"--fault {name}" for name in FAULTS.split())):
            line = f"trace {graph} --beta 0.45 --steps 5000 --seed 7 {fault}".strip()
            rows = [row for row in printed(line).splitlines() if not row.startswith("#")]
            assert len(rows) > 100, line
            yield line, hashlib.sha256("".join(rows).encode()).hexdigest()[:16]


def values():
    """With the burn-in given, they depend on nothing but the moves."""
    for graph in GRAPHS[::3]:
        for name in SAMPLERS.split():
            options = {"steps": 2**17, "burn_in": 2**14, "pairs": [(0, 3)], "seed": 7}
            run = kernel.estimate(graph, 0.45, algorithm=name, **options)
            yield f"{name} on {graph}", [run.chi.value, run.g[0, 3].value]
    yield "fpras", [kernel.fpras("path:3", 0.5, 0.5, eta=0.3, pair=(0, 2), seed=7).value]


def objects():
    seen = []
    yield kernel.estimate("cycle:4", 0.5, steps=8e4, pairs=[(0, 2)], seed=1, progress=seen.append)
    yield seen[0]
    yield kernel.exact("cycle:4", 0.5, pairs=[(0, 2)], spectrum=True, congestion=True)
    yield kernel.bounds("cycle:4", 0.5)
    yield kernel.fpras("path:2", 0.5, epsilon=0.5, seed=1)
    yield kernel.load_graph("torus:3")
    yield kernel.TooLargeError("too large")


if __name__ == "__main__":
    record = {"names": sorted(set(names())), "traces": dict(traces()), "values": dict(values())}
    (SAMPLES / f"released-{sys.argv[1]}.json").write_text(json.dumps(record, indent=0) + "\n")
    (SAMPLES / f"released-{sys.argv[1]}.pickle").write_bytes(pickle.dumps(list(objects())))
