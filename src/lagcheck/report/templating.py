"""The site's templates, and the filters that they use."""

import base64
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from lagcheck.claims.summary import number_cells
from lagcheck.model.latex import name_to_latex
from lagcheck.report.markup import inline, markdown

TEMPLATES = Path(__file__).parent / "templates"

FILTERS: dict[str, Callable[..., Any]] = {
    "prose": markdown,
    "inline": inline,
    "symbol": lambda name: inline(f"${name_to_latex(name)}$"),
    "number_cells": number_cells,
    "svg_uri": lambda svg: "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode(),
}

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(FILTERS)


def render_template(name: str, **context: Any) -> str:
    return _ENVIRONMENT.get_template(name).render(**context)
