"""The one error that bad input raises."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause, and is fit to show to a user."""


def quoted(text: object, limit: int = 60) -> str:
    """Quote a user's text for a message: shortened, and with control characters escaped."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[:limit] + "…")
