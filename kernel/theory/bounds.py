"""The paper's proven bounds, in exact arithmetic where floats and 64-bit integers overflow."""

import decimal
import math
from dataclasses import InitVar, asdict, dataclass
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from kernel.errors import InputError, magnitude
from kernel.graphs.graph import MAX_VERTICES, GraphSize
from kernel.model.load import load_model
from kernel.text.display import Displayed, Summary
from kernel.text.inputs import proper_fraction, whole_number

_MAX_DIGITS = 100_000
_WIDE = decimal.Context(prec=100, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN)


@dataclass(frozen=True)
class Bounds(Displayed):
    """Upper bounds, in lazy steps. docs/model.md has the formulas."""

    graph: GraphSize
    t_rel: int
    t_mix_from_empty: float
    t_mix: float
    burn_in_chi: int
    samples_chi: int
    burn_in_g: int
    samples_g: int
    if TYPE_CHECKING:
        warnings: tuple[str, ...] = ()
    else:  # not a field, so that `astuple` gives the graph and the bounds alone
        warnings: InitVar[tuple[str, ...]] = ()

        def __post_init__(self, warnings: tuple[str, ...]) -> None:
            object.__setattr__(self, "warnings", warnings)

    def to_dict(self) -> dict[str, Any]:
        """The JSON object that ``worm bounds --json`` prints."""
        return asdict(self) | {"warnings": list(self.warnings)}

    def __repr__(self) -> str:
        # By way of Decimal, as Python refuses to write an integer of over 4,300 digits.
        parts = (
            f"{name}={Decimal(value) if isinstance(value, int) else repr(value)}"
            for name, value in vars(self).items()
            if name != "warnings"
        )
        return f"Bounds({', '.join(parts)})"

    def _summary(self) -> Summary:
        names = (name for name in vars(self) if name not in ("graph", "warnings"))
        return Summary(
            title=f"Proven upper bounds; {self.graph}",
            heading=("", "lazy steps"),
            rows=[(name, magnitude(getattr(self, name))) for name in names],
            warnings=self.warnings,
        )


def bounds(
    graph: object,
    beta: float | str | None = None,
    epsilon: float = 0.1,
    delta: float = 0.25,
    k: int = 1,
    *,
    temperature: float | str | None = None,
) -> Bounds:
    """Bound the relaxation and mixing times, and the work for an (ε, δ) estimate of χ or of g.

    After the burn-in, that many samples give relative error at most ε with probability at least
    1 − δ. For g, the two vertices may be up to `k` edges apart.

    >>> bounds("grid:3x3", beta="critical").t_rel
    1259712

    Collevecchio, Garoni, Hyndman and Tokarev, "The worm process for the Ising model is rapidly
    mixing": the main theorem, and the section on approximation schemes.
    """
    model = load_model(graph, beta, temperature)
    loaded, x = model.graph, model.x
    # Through text, so that 0.1 is one tenth and a ceiling is not off by one.
    error = Fraction(str(proper_fraction(epsilon, "ε (epsilon)")))
    failure = Fraction(str(proper_fraction(delta, "δ (delta)")))
    k = whole_number(k, "k", 0, MAX_VERTICES)
    if -k * math.log10(x) > _MAX_DIGITS:
        raise InputError(f"With k = {k:,}, x⁻ᵏ has over {_MAX_DIGITS:,} digits. Use a smaller k.")

    size = loaded.size
    n, m = size.n, size.m
    t_rel = 4 * size.max_degree * m * n**4

    def mixing_time(weight: Fraction, distance: Fraction) -> Decimal:
        """t_rel·log(1/(weightᵐ·distance)), from a state whose π is at least weightᵐ."""
        with decimal.localcontext(_WIDE):
            return -t_rel * (m * _decimal(weight).ln() + _decimal(distance).ln())

    half = Fraction(1, 2)
    per_error = 4 * t_rel / (error**2 * failure)
    rarity = Fraction(_WIDE.power(Decimal(x), -k))
    return Bounds(
        graph=size,
        t_rel=t_rel,
        t_mix_from_empty=float(mixing_time(half, failure)),
        t_mix=float(mixing_time(Fraction(x) / 2, failure / 2)),
        burn_in_chi=math.ceil(mixing_time(half, failure / 2)),
        samples_chi=math.ceil(per_error * (1 + error) ** 2 * n),
        burn_in_g=math.ceil(mixing_time(half, failure / 4)),
        samples_g=math.ceil(per_error * (2 + error) ** 2 * n**2 * rarity),
        warnings=model.warnings,
    )


def _decimal(fraction: Fraction) -> Decimal:
    return Decimal(fraction.numerator) / fraction.denominator
