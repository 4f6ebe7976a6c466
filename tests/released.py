"""What a program or a stored file may rely on. test_released.py compares it with each release's.

At a release, ``python -m tests.released NUMBER`` records it in samples/. Only add to what it
records, and at the end of `objects`, so that the earlier records stay a part of it.
"""

import contextlib
import dataclasses
import hashlib
import inspect
import io
import json
import pickle
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import explorer
import kernel
from explorer.choices.as_text import CHOICES
from explorer.choices.settings import Settings
from explorer.cli.app import app, main
from explorer.visitor.links import _PARTS, read_link
from kernel.chains import ALL_FAULTS
from kernel.debugger import first_chain
from kernel.model import load_model
from kernel.runs import Run

SAMPLES = Path(__file__).with_name("samples")
SAMPLERS = "worm directed-worm glauber swendsen-wang wolff sweeny jerrum-sinclair multispin-cluster"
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
    "estimate torus:4 --temperature 2.5 --measure all --steps 8e4 --seed 1",
    "exact torus:3 --temperature 2.5 --measure all",
    "mixing cycle:4 --beta 0.4 --chains 1024 --seed 1",
    "sweep torus:3 torus:4 --temperature 2:2.6:3 --measure all --algorithm auto --seed 1",
    "sweep cycle:3 cycle:4 cycle:5 --beta 0.5 --steps 8e4 --mixing --seed 1",
    "check {trace} --graph lollipop:4,3 --beta 0.4",
    "check {log} --graph cycle:4 --beta 0.4",
    "check {program} --graph cycle:4 --beta 0.4 --steps 2000 --seed 1",
)
# Parts of a link that came after the last release. A released link must leave them as they are.
LATER_DEFAULTS = ("proof_i", None), ("proof_f", None)
LINKS = (
    "graph=torus:6&temperature=2.5&algorithm=wolff&seed=3&step=40&speed=max&u=1&v=8&play=0",
    "graph=karate&beta=critical&tab=mixing&crowd-step=12&delta=0.1&panel=mixing",
    "graph=torus:8&fault=pinned-end&tab=debug&overlay=visits&estimates=4096&link=1",
    "tab=compare&compare-panel=sweep&sweep-mode=critical&sweep-sizes=4,8",
    "tab=compare&compare-panel=critical&critical-view=collapse&collapse-nu=1&collapse-fit=1",
)


@contextlib.contextmanager
def work_to_check():
    """The paths of a trace, a log and a program, each of a correct chain."""
    with tempfile.TemporaryDirectory() as folder:
        trace, log = Path(folder, "trace.csv"), Path(folder, "log.csv")
        printed(f"trace lollipop:4,3 --beta 0.4 --steps 1e4 --seed 1 --output {trace}")
        spins = 1 - 2 * (np.arange(16)[:, None] >> np.arange(4) & 1)
        energies = -(spins * np.roll(spins, 1, axis=1)).sum(axis=1)
        weights = np.exp(-0.4 * energies)
        drawn = np.random.default_rng(1).choice(16, 3000, p=weights / weights.sum())
        log.write_text("E,M\n" + "".join(f"{energies[i]},{spins[i].sum()}\n" for i in drawn))
        program = Path(kernel.__file__).parent / "programs/examples/metropolis.py"
        yield {"trace": trace, "log": log, "program": program}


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
    with work_to_check() as files:
        for line in COMMANDS:
            found = json.loads(printed(f"{line} --json".format(**files)))
            yield from keys_in(found, line.split()[0])
    yield from (f"link {part}" for part in _PARTS)
    for part, name in CHOICES.items():
        setting = Settings.param[name]
        yield f"link without {part} means {setting.default!r}"
        yield from (f"link {part}={each}" for each in getattr(setting, "objects", ()))


def links():
    """What each asks for, in plain values."""
    for query in LINKS:
        link = read_link(dict(part.split("=") for part in query.split("&")))
        recipe = link.recipe
        run = recipe.graph.source, recipe.beta, recipe.seed, recipe.fault, recipe.algorithm
        place = link.pair, link.step, link.estimates
        settings = sorted(each for each in link.settings.items() if each not in LATER_DEFAULTS)
        yield query, repr((*run, *place, settings, link.problems))


def moves():
    """A digest of the states that the page shows, for every sampler and every planted bug."""
    chains = [(name, None) for name in SAMPLERS.split()]
    chains += [(fault.algorithm, name) for name, fault in ALL_FAULTS.items()]
    for spec in GRAPHS:
        for algorithm, fault in chains:
            run = Run(load_model(spec, 0.45), seed=7, algorithm=algorithm, fault=fault)
            chain, digest = first_chain(run), hashlib.sha256()
            for steps in (1, 2, 30, 300, 3000):
                chain.advance(steps)
                for part in chain.look():
                    digest.update(b"-" if part is None else np.array(part, np.int64).tobytes())
            yield f"{fault or algorithm} on {spec}", digest.hexdigest()[:16]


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
    yield kernel.estimate("torus:3", temperature=2.5, measure="all", algorithm="auto", seed=1)
    yield kernel.exact("torus:3", temperature=2.5, measure="all")
    yield kernel.mixing("cycle:4", 0.5, chains=1024, seed=1)
    sizes = ["torus:3", "torus:4"]
    yield kernel.sweep(sizes, temperature="2:2.6:3", measure="all", algorithm="auto", seed=1)
    with work_to_check() as files:
        yield kernel.check(files["trace"], graph="lollipop:4,3", beta=0.4)
        yield kernel.check(files["log"], graph="cycle:4", beta=0.4)
        yield kernel.check(files["program"], graph="cycle:4", beta=0.4, steps=2000, seed=1)


if __name__ == "__main__":
    record = {"names": sorted(set(names())), "traces": dict(traces()), "values": dict(values())}
    record |= {"moves": dict(moves()), "links": dict(links())}
    (SAMPLES / f"released-{sys.argv[1]}.json").write_text(json.dumps(record, indent=0) + "\n")
    (SAMPLES / f"released-{sys.argv[1]}.pickle").write_bytes(pickle.dumps(list(objects())))
