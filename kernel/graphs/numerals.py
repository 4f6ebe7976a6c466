"""Numbers as graph files write them."""

import re

_GROUPED = re.compile(r"[-+]?\d[\d.,'’ \xa0\u202f]*")
# It needs a point or a sign, as 1d2 is more likely a name.
_FORTRAN = re.compile(r"(?=.*[-+.])[-+]?(\d+(\.\d*)?|\.\d+)[dD][-+]?\d+")
_FIRST_CHARACTERS = frozenset("0123456789+-−.,%$€£ ")


def number(text: object) -> float | None:
    """Read a weight or a coordinate, as any locale or Fortran writes it.

    >>> number("-1,5"), number("−2e3"), number("1.234,5"), number("-2.5D-01"), number("1d2")
    (-1.5, -2000.0, 1234.5, -0.25, None)
    """
    try:
        return float(text)  # type: ignore[arg-type]
    except (TypeError, OverflowError):
        return None
    except ValueError:
        plain = str(text)
    if plain[:1] not in _FIRST_CHARACTERS:
        return None
    plain = plain.replace("−", "-").strip(" %$€£")
    try:
        return float(plain.replace(",", "."))
    except ValueError:
        pass
    if _FORTRAN.fullmatch(plain):
        return float(plain.lower().replace("d", "e"))
    if not _GROUPED.fullmatch(plain):
        return None
    whole, _, decimals = re.sub(r"[.,](?=\d*$)", "|", plain).partition("|")
    return float(re.sub(r"[^-\d]", "", whole) + "." + decimals)
