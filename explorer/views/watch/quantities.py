"""What the Watch tab estimates. Each entry gets a row, a running plot, and a place when kept."""

from typing import NamedTuple


class Quantity(NamedTuple):
    symbol: str
    tab: str  # over its plot
    name: str
    terms: str  # in the glossary


# Under their names in `Statistics.judged`, which are also those of the setting `chart`.
QUANTITIES = {
    "chi": Quantity("χ", "χ", "susceptibility", "chi band"),
    "g": Quantity("g(u,v)", "g", "correlation", "g band"),
    "energy": Quantity("energy", "energy", "energy per vertex", "energy band"),
}
