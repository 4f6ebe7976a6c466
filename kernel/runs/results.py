"""What a run has found."""

from collections.abc import Mapping
from dataclasses import InitVar, asdict, dataclass, field
from typing import Any

from kernel.graphs.by_pair import Pair
from kernel.graphs.graph import GraphSize
from kernel.machine.arrays import Floats
from kernel.stats.intervals import Estimate
from kernel.text.display import Displayed, Rows, Summary, band, counted, first_pairs
from kernel.text.inputs import temperature_at
from kernel.theory.observables import OBSERVABLES, symbol_of


@dataclass(frozen=True)
class Autocorrelation:
    """How one series forgets: ρ at some lags, and τ_int summed out to `window`. In steps.

    It holds only what the run has measured. Past lag 7, ρ is a mean over the neighbouring lags.
    """

    tau_int: Estimate = field(default_factory=Estimate)
    window: float | None = None
    effective_samples: float | None = None
    r_hat: float | None = None
    lags: Floats | None = field(default=None, repr=False, compare=False)
    rho: Floats | None = field(default=None, repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if key not in ("lags", "rho")}


@dataclass(frozen=True)
class Result(Displayed):
    """Estimates from a run. `steps` and `burn_in` count all the chains together.

    Trust the bands only when `reliable` is true. `verdict` says why not, in words.
    """

    graph: GraphSize
    beta: float
    temperature: float = field(init=False)
    algorithm: str
    seed: int
    chains: int
    steps: int
    burn_in: int
    seconds: float
    confidence: float
    chi: Estimate
    energy: Estimate
    g: Mapping[Pair, Estimate]
    tau_int: Estimate
    autocorrelation: Mapping[str, Autocorrelation]
    reliable: bool
    verdict: str
    warnings: tuple[str, ...]
    # Not a field, so that `asdict` and older pickles know nothing of it.
    _others: InitVar[Mapping[str, Estimate] | None] = None

    def __post_init__(self, _others: Mapping[str, Estimate] | None) -> None:
        object.__setattr__(self, "_others", _others)
        object.__setattr__(self, "temperature", temperature_at(self.beta))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles have no temperature."""
        vars(self).update(state, temperature=temperature_at(state["beta"]))

    def __getattr__(self, name: str) -> Estimate:
        """Every observable is an attribute."""
        if name not in (others := _others_in(self)):
            hint = f" Ask for it with measure={name!r}." * (name in OBSERVABLES)
            raise AttributeError(f"This result has no {name!r}.{hint}")
        return others[name]

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm estimate --json`` prints."""
        parts = "graph", *estimates_in(self), "tau_int"
        return {key: value for key, value in vars(self).items() if key != "_others"} | {
            **{key: asdict(getattr(self, key)) for key in parts},
            "g": [{"u": str(u), "v": str(v), **asdict(g)} for (u, v), g in self.g.items()],
            "autocorrelation": {name: a.to_dict() for name, a in self.autocorrelation.items()},
            "warnings": list(self.warnings),
        }

    def _summary(self) -> Summary:
        g, more = first_pairs(self.g)
        heading, *rows = estimate_rows(self, g)
        tau = self.tau_int
        rows.append(("τ_int, in steps", tau_in_words(tau), band(tau.low, tau.high)))
        return Summary(
            title=f"Estimates at β = {self.beta:.6g}, T = {self.temperature:.6g}; {self.graph}",
            facts=describe_run(self),
            heading=heading,
            rows=rows,
            notes=[*more, f"Verdict: {self.verdict}"],
            warnings=self.warnings,
        )


def estimates_in(result: Result) -> dict[str, Estimate]:
    return {"chi": result.chi, "energy": result.energy, **_others_in(result)}


def _others_in(result: Result) -> Mapping[str, Estimate]:
    return vars(result).get("_others") or {}


def tau_in_words(tau: Estimate) -> str:
    return "not known yet" if tau.value is None else str(tau)


def describe_run(result: Result) -> str:
    return (
        f"{result.steps:,} steps of {counted(result.chains, 'chain')} ({result.algorithm}, "
        f"seed {result.seed}) in {result.seconds:.2f} s; the burn-in was {result.burn_in:,}"
    )


def estimate_rows(result: Result, others: Mapping[str, Estimate]) -> Rows:
    """A heading, and then the observables and the `others`, each with its band."""
    found = {symbol_of(name): each for name, each in estimates_in(result).items()}
    found |= others
    return [
        ("", "estimate", f"{100 * result.confidence:g}% band"),
        *((name, str(each), band(each.low, each.high)) for name, each in found.items()),
    ]
