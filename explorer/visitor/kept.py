"""A run that a visitor has kept, to compare the next ones with."""

from dataclasses import dataclass, replace

from explorer.text import notation
from explorer.visitor.snapshot import Snapshot, Statistics
from kernel import InputError


@dataclass(frozen=True, eq=False)
class KeptRun:
    """It holds numbers and words only, so that the run and its graph can go."""

    title: str
    pair: tuple[str, str]
    series: tuple[str, ...]  # the labels of its autocorrelations
    statistics: Statistics

    @classmethod
    def of(cls, snapshot: Snapshot) -> "KeptRun":
        statistics = snapshot.statistics
        if all(judged.estimate.value is None for judged in statistics.judged.values()):
            raise InputError("This run has no estimates to keep yet.")
        title = f"{snapshot.origin.title}; {notation.count(statistics.result.steps)}\xa0steps"
        if snapshot.bounds and not snapshot.origin.estimates:  # its title takes that for granted
            title = f"the paper's worm, {title}"
        u, v = map(snapshot.scene.graph.label, snapshot.pair)
        names = statistics.result.autocorrelation
        series = tuple(notation.series_label(name, snapshot.scene.graph) for name in names)
        return cls(title, (u, v), series, replace(statistics, g_field=None))


@dataclass
class KeptRunSlot:
    """The place that holds a visitor's kept run, if there is one."""

    run: KeptRun | None = None
