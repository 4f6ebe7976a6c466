"""Write a run of the paper's worm, or of a faulty one, as a trace."""

import json
import re
from collections.abc import Iterator
from functools import cache

import numpy as np

from kernel.chains.spins.faults import SPIN_FAULTS
from kernel.chains.worm.faults import FAULTS
from kernel.chains.worm.proposals import record_proposals
from kernel.checking.rows import COLUMNS, OWN_MARK, VERSION
from kernel.errors import InputError, quoted
from kernel.graphs.files.writers import spreadsheet_text
from kernel.machine.arrays import Integers
from kernel.model.ising import Model
from kernel.runs.run import Run
from kernel.text.inputs import whole_number

_PIECE = 2**18


class TraceWriter:
    """Bad input is refused on construction, before there is any text to write."""

    def __init__(
        self,
        model: Model,
        steps: object,
        seed: object = None,
        fault: str | None = None,
    ) -> None:
        if fault in SPIN_FAULTS:
            raise InputError(
                f"A trace holds a worm, and {quoted(fault)} is a mistake in a sampler on spins. "
                f"Choose from {', '.join(FAULTS)}."
            )
        self.steps, self.fault = whole_number(steps, "steps", 1), fault
        self.run = Run(model, seed=seed, chains=1, fault=fault)
        self.rows = 0
        self._worms = self.run.walk().worms

    @property
    def step(self) -> int:
        return self._worms.step

    def flips(self) -> Iterator[tuple[Integers, Integers]]:
        """The steps that flip an edge, and those edges, a piece at a time."""
        while self.step < self.steps:
            made = record_proposals(self._worms, min(self.steps, self.step + _PIECE))
            steps, edges = made.step[made.change != 0], made.edge[made.change != 0]
            if self.fault == "accepted-only":  # such a program's clock ticks only when it moves
                steps = self.rows + 1 + np.arange(len(edges))
            self.rows += len(edges)
            yield steps, edges

    def text(self) -> Iterator[str]:
        """The file, a piece at a time."""
        graph = self.run.graph

        @cache
        def cell(vertex: int) -> str:
            name = spreadsheet_text(graph.label(vertex))
            return name if re.fullmatch(r"[\w.]+", name) else '"' + name.replace('"', '""') + '"'

        yield self._heading()
        for steps, edges in self.flips():
            rows = zip(steps.tolist(), *graph.edges[edges].T.tolist(), strict=True)
            yield "".join([f"{step},{cell(u)},{cell(v)}\n" for step, u, v in rows])
        yield f"# steps: {self.step}\n"  # last, since a run can be stopped early

    def _heading(self) -> str:
        # Escaped, so that no part of a name becomes a line or a spreadsheet's cell of its own.
        name = json.dumps(self.run.graph.name)[1:-1]
        name = re.sub(r"[,;](?!\d)", lambda found: f"\\u{ord(found[0]):04x}", name)
        facts = {
            "graph": name,
            "beta": self.run.model.beta,
            "seed": self.run.seed,
            "fault": self.fault,
        }
        notes = "".join(f"# {key}: {fact}\n" for key, fact in facts.items() if fact is not None)
        return f"{','.join(COLUMNS)}\n{OWN_MARK}{VERSION}\n{notes}"
