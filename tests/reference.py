"""Right answers, found independently of this project. Times are in lazy steps."""

import math
from typing import NamedTuple

CRITICAL = math.log(1 + math.sqrt(2)) / 2


class Small(NamedTuple):
    """From sums over all spins and the full transition matrix. `g` is g(0, n − 1)."""

    graph: str
    beta: float
    states: int
    t_rel: float
    t_mix_from_empty: int
    tau_int: float
    chi: float
    energy: float
    g: float


# fmt: off
SMALL = [
    Small("path:2", 0.5, 2, 1.367879441, 1, 0.8678794412, 1.462117157, -0.2310585786, 0.4621171573),
    Small("cycle:3", 0.5, 8, 5.112963504, 2, 2.062261941, 2.229958918, -0.614979459, 0.614979459),
    Small("star:5", 0.6, 16, 6.817690211, 3, 2.893971053, 2.85649007, -0.4475413058, 0.537049567),
    Small("lollipop:4,3", 0.5, 176, 21.14299873, 15,
          4.124693384, 3.407799178, -0.8690070441, 0.07724985084),
    Small("grid:3x3", CRITICAL, 592, 30.02343532, 14,
          6.321302522, 3.935287209, -0.6767463639, 0.1765929038),
    Small("petersen", 0.5, 2944, 42.2722577, 29,
          5.756437315, 6.203805786, -0.9718538438, 0.543349683),
    Small("torus:3x3", CRITICAL, 37888, 45.97705062, 48,
          4.486120028, 7.284869903, -1.611246382, 0.7655942851),
    Small("grid:4x4", CRITICAL, 61952, 72.43578901, 42,
          9.463128958, 5.940619318, -0.7982223216, 0.1101931903),
]

# The critical square torus, by side. χ: by transfer matrix. Energy: Kaufman's solution, as
# tabulated by todo-group/exact. With errors: Wolff runs of mcising 1.1.0.
TORUS_CHI = {4: 12.1817425371, 6: 24.9593972809, 8: 41.4023407996}
TORUS_ENERGY = {
    4: -1.565623787638318, 8: -1.491589107439707, 16: -1.453064852813476,
    64: -1.423938389833014, 256: -1.416644954196845,
}
MONTE_CARLO_CHI = {
    "torus:16": (139.53, 0.06), "torus:64": (1581, 3), "torus:4x4x4": (21.192, 0.011),
}

# The paper's formulas in floating point, at ε = 0.1, δ = ¼ and k = 1.
BOUNDS = {
    ("path:2", 0.5): (64, 133.0842586675095, 226.84963552928548, 178, 247808, 222, 3908827),
    ("grid:3x3", CRITICAL): (1259712, 12224321.495645417, 26420809.925381705,
                             13097488, 21949221888, 13970654, 1738163167588),
}
# fmt: on
