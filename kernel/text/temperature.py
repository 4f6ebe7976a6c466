"""Whatever has a β shows its temperature too."""

from typing import Any

from kernel.text.inputs import temperature_at


class AtBeta:
    """Gives a result its `temperature`. That is no field, so older pickles have it too."""

    beta: float

    @property
    def temperature(self) -> float:
        return temperature_at(self.beta)


def beta_in_words(beta: float, digits: int = 6) -> str:
    """
    >>> beta_in_words(0.4)
    'β = 0.4, T = 2.5'
    """
    return f"β = {beta:.{digits}g}, T = {1 / beta:.{digits}g}"


def with_temperature(fields: dict[str, Any]) -> dict[str, Any]:
    """A JSON object, with "temperature" next to its "beta".

    >>> with_temperature({"beta": 0.4, "seed": 1})
    {'beta': 0.4, 'temperature': 2.5, 'seed': 1}
    """
    both = {}
    for key, value in fields.items():
        both[key] = value
        if key == "beta":
            both["temperature"] = value and temperature_at(value)
    return both
