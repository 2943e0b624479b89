"""The site's templates, and the filters that they use."""

import base64
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from lagcheck.claims.records.faults import severity_text
from lagcheck.claims.records.summary import outcome_text
from lagcheck.model.latex import name_to_latex
from lagcheck.report.doi import encoded_doi
from lagcheck.report.glyphs import share_glyphs
from lagcheck.report.markup import inline, markdown, plain

TEMPLATES = Path(__file__).parent / "templates"
MADE_WITH = "<!-- made with -->"
"""Where the site puts the versions and the commit, which a report's own file leaves out."""
EXAMPLE_FILES = "<!-- example files -->"
"""Where it puts the links to the counterexamples that XPPAUT can express."""

FILTERS: dict[str, Callable[..., Any]] = {
    "prose": markdown,
    "inline": inline,
    "plain": plain,
    "doi": encoded_doi,
    "maths": lambda tex: inline(f"${tex}$"),
    "displayed": lambda tex: markdown(f"$$\n{tex}\n$$"),
    "share_glyphs": lambda html: Markup(share_glyphs(str(html))),
    "symbol": lambda name: inline(f"${name_to_latex(name)}$"),
    "outcome": outcome_text,
    "severity": severity_text,
    "svg_uri": lambda svg: "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode(),
}
GLOBALS = {
    "made_with": Markup(MADE_WITH),
    "example_files": Markup(EXAMPLE_FILES),
    "is_only_showing": re.compile(
        r'((report\.show_\w+\(\s*("[\w.-]*",?\s*)*|standard\.show_\w+\(report)\)\s*)*'
    ).fullmatch,
}

_ENVIRONMENT = Environment(
    loader=FileSystemLoader(TEMPLATES),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_ENVIRONMENT.filters.update(FILTERS)


def default_notebook(paper: str) -> str:
    """The report of a paper that has no notebook of its own."""
    return render_template("notebook.py.j2", paper=paper)


def render_template(name: str, **context: Any) -> str:
    return _ENVIRONMENT.get_template(name).render(**context)
