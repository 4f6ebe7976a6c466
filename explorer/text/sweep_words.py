"""A sweep's fitted exponents in words, for the page and the terminal alike."""

from explorer.text.notation import SERIES_NAMES
from kernel.stats import Estimate
from kernel.sweeps import Growth, PowerLaw, Scaling
from kernel.text import counted

_POOR_FIT = 3
_TOO_MANY_ERRORS = 3
TIME_NAMES = {"t_rel": "t_rel", "t_mix_from_empty": "t_mix"}


def exponent(law: PowerLaw) -> str:
    if law.stderr < 1e-9:
        return f"{law.exponent:.4g}"
    return str(Estimate(law.exponent, law.stderr)).replace("-", "−")


def slope(growth: Growth) -> str:
    """Empty without a fit. That of a bound has no error, even if it is not quite a power law."""
    if (law := growth.fit) is None:
        return ""
    return exponent(law) if any(each.stderr for each in growth.values) else f"{law.exponent:.4g}"


def series_name(name: str) -> str:
    return SERIES_NAMES.get(name, name)


def chi_growth(found: Scaling) -> str:
    law, known = found.chi.fit, found.known_chi_exponent
    if law is None:
        return ""
    text = f"{'γ/ν =' if found.variable == 'L' else 'χ grows as n to the power'} {exponent(law)}"
    if known is not None:
        text += f"; theory gives {'7/4' if known == 7 / 4 else f'{known:g}'}"
    astray = known is not None and abs(law.exponent - known) > _TOO_MANY_ERRORS * law.stderr
    return text + (" (try larger sizes)" if astray or (law.misfit or 0) > _POOR_FIT else "")


def time_growth(found: Scaling) -> str:
    """The series whose τ_int is longest at the last size, as the bound must hold for that too."""
    fits = [
        (growth.values[-1].value or 0, name, law)
        for name, growth in found.tau_int.items()
        if (law := growth.fit)
    ]
    if not fits:
        return ""
    _, name, law = max(fits)
    text = f"Slope {exponent(law)} for τ_int ({series_name(name)})"
    proven = slope(found.bound) if found.bound else ""
    return text + (f"; {proven} for the bound" if proven else "")


def mixing_growth(found: Scaling, name: str) -> str:
    observed, bound = found.mixing[name]
    left_out = len(observed.sizes) - len(observed.fitted_points)
    note = f" ({counted(left_out, 'size')} out of reach)" if left_out else ""
    if observed.fit is None:
        return f"No slope for {TIME_NAMES[name]}{note}" if note else ""
    return f"Slope {slope(observed)} for {TIME_NAMES[name]}{note}; {slope(bound)} for the bound"
