"""What a visitor is told of a failure that is no fault of theirs. It needs nothing else of ours."""

import logging

import jinja2
import panel as pn

from explorer.asset_folder import ASSETS

_LONGEST_CAUSE = 200
_log = logging.getLogger(__name__)


def explain(error: BaseException) -> str:
    first_line = str(error).strip().partition("\n")[0].rstrip(".")
    cause = f"{type(error).__name__}: {first_line}".removesuffix(": ")
    if len(cause) > _LONGEST_CAUSE:
        cause = f"{cause[:_LONGEST_CAUSE]}…"
    return (
        f"Something failed on the server ({cause}). Reload the page. If it fails again, restart "
        "the server, and report what its log says."
    )


def serve_failure(error: Exception) -> None:
    """In place of a page that could not be built."""
    _log.error("The page could not be built", exc_info=error)
    templates = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS / "page"))
    page = pn.Template(templates.get_template("failed.html"))
    page.add_variable("explanation", explain(error))
    page.servable(location=False)
