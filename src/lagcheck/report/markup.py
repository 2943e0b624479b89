"""Markdown to HTML, with mathematics typeset as SVG, so a page needs no script, font or network."""

import re
from functools import cache
from html import escape
from typing import Any

import ziamath
from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.anchors import anchors_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lagcheck.errors import InputError

_POINTS_PER_EM = 16
_GLYPH = re.compile(r'<symbol id="([^"]+)"[^>]*?(?:/>|>.*?</symbol>)')  # a space has no outline


@cache
def typeset(tex: str, display: bool = False) -> str:
    """One formula as inline SVG that follows the size, colour and baseline of the text."""
    try:
        formula = ziamath.Latex(tex, size=17.5, inline=not display, color="currentColor")
        svg: str = formula.svg()
    except Exception as error:  # the LaTeX parser has no common base for its errors
        raise InputError(f"cannot typeset ${tex}$ ({type(error).__name__})") from None
    opening = re.match(r'<svg [^>]*viewBox="([^"]+)"[^>]*>', svg)
    assert opening
    _, top, width, height = (float(size) / _POINTS_PER_EM for size in opening[1].split())
    style = f"width:{width:.3f}em;height:{height:.3f}em;vertical-align:{-(top + height):.3f}em"
    attributes = f'role="img" aria-label="{escape(tex)}" viewBox="{opening[1]}" style="{style}"'
    return f"<svg {attributes}>{svg[opening.end() :]}"


def _math(tex: str, options: dict[str, Any]) -> str:
    return typeset(" ".join(tex.split()), options["display_mode"])


# Raw HTML is off: a title or a claim that holds <script> shows as that text.
_MARKDOWN = (
    MarkdownIt("commonmark", {"html": False}).enable("table").use(anchors_plugin, max_level=3)
)
_MARKDOWN.use(
    dollarmath_plugin, renderer=_math, double_inline=False, allow_space=False, allow_digits=False
)


def markdown(text: str) -> Markup:
    html = _MARKDOWN.render(text)
    return Markup(
        html.replace("<table>", '<div class="scroll"><table>').replace("</table>", "</table></div>")
    )


def inline(text: str) -> Markup:
    return Markup(_MARKDOWN.renderInline(text))


def share_glyphs(page: str) -> str:
    """Keep one copy of each glyph's outline for the whole page."""
    glyphs = {match[1]: match[0] for match in _GLYPH.finditer(page)}
    store = f'<svg class="glyphs" aria-hidden="true">{"".join(glyphs.values())}</svg>'
    return _GLYPH.sub("", page).replace("</body>", f"{store}\n</body>")
