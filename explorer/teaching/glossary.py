"""What each symbol on the page means. The entries are in assets/glossary.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache

from explorer.asset_folder import ASSETS


@dataclass(frozen=True)
class Term:
    symbol: str  # plain text, as the page writes it
    name: str
    formula: str  # TeX without dollars, or empty
    text: str  # plain text, with TeX between dollars
    group: str


@cache
def glossary() -> dict[str, Term]:
    """The terms by key, in reading order: those of one group are together."""
    groups = tomllib.loads((ASSETS / "glossary.toml").read_text(encoding="utf-8"))
    return {
        key: Term(
            entry["symbol"],
            entry["name"],
            " ".join(entry.get("formula", "").split()),
            " ".join(entry["text"].split()),
            group,
        )
        for group, entries in groups.items()
        for key, entry in entries.items()
    }
