"""The page's HTML, from the templates in assets/page."""

from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import bokeh
import jinja2
import panel as pn

from explorer.asset_folder import ASSETS
from explorer.browser.plotting import THEMED
from explorer.choices.critical_form import CRITICAL_FAMILIES
from explorer.choices.settings import YOURS
from explorer.choices.sweep_form import SWEEP_FAMILIES, SWEEP_SAMPLERS
from explorer.page.tabs import TABS
from explorer.teaching.glossary import glossary
from explorer.text.critical_words import OBSERVABLE_WORDS
from explorer.text.notation import BOUND_NAMES, LOWERED, SERIES_NAMES
from explorer.views.compare import race_errors
from explorer.views.watch.charts import CHARTS
from explorer.views.watch.quantities import QUANTITIES
from kernel.chains import ALL_FAULTS, SAMPLERS
from kernel.debugger import CONDITIONS, GROUNDS, MOVE_KINDS, display_of
from kernel.graphs import FAMILIES, FORMATS
from kernel.sweeps import COLLAPSES


def serve_template(name: str, panels: dict[str, Any], **variables: object) -> None:
    template = pn.Template(_environment().get_template(name), items=panels)
    for key, value in variables.items():
        template.add_variable(key, value)
    template.servable(title="Ising worm explorer", location=False)


def compile_templates() -> None:
    for name in _environment().list_templates():
        _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(loader=jinja2.FileSystemLoader(ASSETS / "page"))
    environment.policies["json.dumps_kwargs"] = {"ensure_ascii": False}  # and keep the order
    environment.globals |= {
        "tab_labels": {name: tab.label for name, tab in TABS.items()},
        "families": FAMILIES,
        "sweep_families": SWEEP_FAMILIES,
        "sweep_samplers": SWEEP_SAMPLERS,
        "critical_families": CRITICAL_FAMILIES,
        "observable_words": OBSERVABLE_WORDS,
        "collapsible": COLLAPSES,
        "formats": FORMATS,
        "bound_names": BOUND_NAMES,
        "series_names": SERIES_NAMES,
        "quantities": QUANTITIES,
        "chart_labels": CHARTS,
        "lowered_symbols": LOWERED,
        "conditions": CONDITIONS,
        "move_kinds": MOVE_KINDS,
        "faults": ALL_FAULTS,
        "breakable_samplers": list(GROUNDS),
        "sampler_titles": {name: display_of(name).title for name in SAMPLERS},
        "yours": YOURS,
        "sampler_colours": {name: _css(colour) for name, colour in race_errors.COLOURS.items()},
        "themed": THEMED,
        "glossary": glossary(),
        "glossary_entries": {key: asdict(term) for key, term in glossary().items()},
        "bokeh_url": f"static/js/bokeh.min.js?v={bokeh.__version__}",
        "katex_url": _katex_url(),
    }
    return environment


def _css(colour: str) -> str:
    """A plot's colour in CSS, where it follows the theme as it does in the plot."""
    return next((f"var(--{name})" for name, light in THEMED.items() if light == colour), colour)


def _katex_url() -> str:
    """Panel brings a copy, so formulas need no network. Without one, they are left as TeX."""
    served = Path(pn.__file__).with_name("dist")
    found = next(served.glob("bundled/katex/*/dist/katex.min.js"), None)
    return f"static/extensions/panel/{found.relative_to(served).as_posix()}" if found else ""
