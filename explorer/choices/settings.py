"""What a visitor has chosen."""

from dataclasses import dataclass, field

import param

from explorer.choices.camera import Camera
from explorer.choices.critical_form import CRITICAL_FAMILIES, UNCOLLAPSED
from explorer.choices.sketch import Sketch
from explorer.choices.sweep_form import SWEEP_FAMILIES, SWEEP_SAMPLERS, sweep_defaults
from explorer.text.critical_words import OBSERVABLE_WORDS
from kernel.debugger import CONDITIONS
from kernel.graphs import Graph
from kernel.programs import Program
from kernel.sweeps import COLLAPSES

SLOWEST_SPEED = 0.5
YOURS = "your-chain"  # in the place of a sampler's name
_LONGEST_TITLE = 40
_CHARTS = ("chi", "g", "energy", "distance")
_SWEEP = sweep_defaults("square", "beta")


@dataclass(frozen=True)
class Upload:
    """A file's contents. Its name only hints at the format, and is never used as a path."""

    name: str
    data: bytes = field(repr=False)
    format: str | None = None


@dataclass(frozen=True)
class GraphChoice:
    source: str | Upload | Sketch | Graph = "torus:16"
    seed: int = 0
    largest_component: bool = False
    ignore_weights: bool = False


OPENING_GRAPH = GraphChoice("torus:10")
"""The bare address opens on it, as its exact χ is in reach. Links and lessons keep the default."""


@dataclass(frozen=True)
class OwnChain:
    """A chain that the server's owner has named. Links call it `name`."""

    name: str
    program: Program

    @property
    def title(self) -> str:
        title = self.program.title
        return title if len(title) <= _LONGEST_TITLE else f"…{title[1 - _LONGEST_TITLE :]}"

    @property
    def file(self) -> str | None:
        """The one that is read at each start, if it is not a function."""
        return None if self.program.pickled else self.program.file


@dataclass(frozen=True)
class Recipe:
    """Everything that fixes a run's trajectory. Changing any of it starts a new run."""

    graph: GraphChoice = GraphChoice()
    beta: float | None = None  # None follows the graph's critical point
    seed: int = 1
    fault: str | None = None
    algorithm: str = "worm"
    chain: OwnChain | None = None  # on offer, and running if the algorithm is YOURS


class Settings(param.Parameterized):  # type: ignore[misc]
    """The choices that can change while a run goes on. All but the first two go into links."""

    playing = param.Boolean(default=True)
    editing = param.Boolean(default=False, doc="Whether the graph editor is open")

    speed = param.Number(default=None, doc="Steps a second in the picture; inf, or None to suit it")
    ahead = param.Boolean(default=True, doc="Whether the estimates outrun a slow picture")
    colour = param.Boolean(default=False, doc="Whether the graph is coloured by g(u, ·)")
    spins = param.Boolean(default=False, doc="Whether the picture shows samples of the spins")
    equilibrium = param.Boolean(
        default=False, doc="Whether a run first hurries through its burn-in"
    )
    follow = param.Boolean(default=False, doc="Whether the view keeps an end of the worm in sight")
    view = param.Parameter(Camera())
    naive = param.Boolean(default=False, doc="Whether χ also shows its naive band")
    mystery = param.Boolean(default=False, doc="Whether the page keeps the fault's name secret")
    epsilon = param.Number(default=0.1)
    delta = param.Number(default=0.25)
    k = param.Integer(default=None, doc="None follows the distance between u and v")
    burn_in = param.Integer(default=None, doc="Steps of all chains; None lets the run find it")
    goal = param.Number(default=1.0, doc="The error that 'Run until' aims at, in per cent")
    tab = param.Selector(objects=["watch", "mixing", "debug", "proof", "compare"])

    focus = param.Selector(objects=["all", "picture", *_CHARTS, "rho", "theory"])
    chart = param.Selector(objects=list(_CHARTS), doc="The plot on show, if none is enlarged")
    distance_axes = param.Selector(objects=["linear", "log", "log-log"])
    panel = param.Selector(objects=["bounds", "diagnostics", "fpras"])
    fpras_of = param.Selector(objects=["chi", "g"])
    eta = param.Number(default=None, doc="The median trick's chance of failure, if it is used")

    crowd_step = param.Integer(default=None, doc="Where the crowd is paused; None plays it")

    debug_panel = param.Selector(objects=["profile", "faults", "traces"])
    overlay = param.Selector(objects=["moves", "visits", "flips", "mode"])
    break_on = param.Selector(objects=list(CONDITIONS), default="closes")
    break_value = param.String()

    proof_part = param.Selector(objects=["proof-paths", "proof-bounds", "proof-states"])
    proof_graph = param.Selector(objects=["example", "run"])
    proof_i = param.Parameter(None, doc="I's edges, as '1-2'; None leaves it to the tab")
    proof_f = param.Parameter(None, doc="F's, likewise")

    compare_panel = param.Selector(objects=["race", "critical", "sweep"])
    sampler = param.Parameter(("worm", "directed-worm", "glauber", "wolff"), doc="Those that race")
    race_yours = param.Boolean(default=True, doc="Whether the chain on offer races too")
    sweep_mode = param.Selector(objects=["beta", "critical", "mixing"])
    sweep_family = param.Selector(objects=list(SWEEP_FAMILIES))
    sweep_algorithm = param.Selector(objects=list(SWEEP_SAMPLERS))
    sweep_sizes = param.String(_SWEEP["sweep_sizes"])
    sweep_from = param.String(_SWEEP["sweep_from"])
    sweep_to = param.String(_SWEEP["sweep_to"])
    sweep_count = param.String("13")
    sweep_error = param.String(_SWEEP["sweep_error"])

    critical_family = param.Selector(objects=list(CRITICAL_FAMILIES))
    critical_algorithm = param.Selector(objects=list(SWEEP_SAMPLERS))
    critical_sizes = param.String()
    critical_from = param.String()
    critical_to = param.String()
    critical_count = param.String()
    critical_error = param.String()
    critical_view = param.Selector(objects=["curves", "crossing", "collapse", "histograms"])
    critical_observable = param.Selector(objects=list(OBSERVABLE_WORDS))
    critical_axis = param.Selector(objects=["temperature", "beta"])
    crossing_close = param.Boolean(default=False, doc="Whether only the crossing is in view")
    collapse_of = param.Selector(objects=list(COLLAPSES), default="chi_connected")
    collapse_temperature = param.Number(default=None, doc="None starts it well away from T_c")
    collapse_nu = param.Number(default=UNCOLLAPSED["collapse_nu"])
    collapse_ratio = param.Number(default=UNCOLLAPSED["collapse_ratio"], doc="β/ν or γ/ν")
    collapse_fit = param.Boolean(default=False, doc="Whether a fit overrules those three")
    histogram_size = param.Integer(default=None, doc="None is the largest so far")
    histogram_temperature = param.Number(default=None, doc="None is the highest")

    lesson = param.String()
    lesson_step = param.Integer(default=1)
    lesson_answer = param.Boolean(default=False, doc="Whether the step's answer has been shown")

    def k_for(self, distance: int) -> int:
        """The bounds' k, for a pair that is this far apart."""
        return distance if self.k is None else int(self.k)
