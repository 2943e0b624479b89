"""Markdown to HTML, with mathematics typeset as SVG, so a page needs no script, font or network."""

import re
from collections.abc import Iterable
from functools import cache
from html import escape
from itertools import pairwise
from typing import Any

import ziamath
from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

from lagcheck.errors import InputError
from lagcheck.report.plain_maths import latex_to_text

_POINTS_PER_EM = 16
_GLYPH = re.compile(r'<symbol id="([^"]+)"[^>]*?(?:/>|>.*?</symbol>)')  # a space has no outline
_FORMULA = r'<span class="math inline">[^<]*(?:<(?!/span)[^<]*)*</span>'
_PUNCTUATED = re.compile(rf"\({_FORMULA}[.,;:)]*|{_FORMULA}[.,;:)]+")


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
    style = f"--width:{width:.3f}em;vertical-align:{-(top + height):.3f}em"
    label = escape(latex_to_text(tex) or "space")
    attributes = f'role="img" aria-label="{label}" viewBox="{opening[1]}" style="{style}"'
    return f"<svg {attributes}>{svg[opening.end() :]}"


def _math(tex: str, options: dict[str, Any]) -> str:
    return typeset(" ".join(tex.split()), options["display_mode"])


# Raw HTML is off: a title or a claim that holds <script> shows as that text.
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table")
_MARKDOWN.use(
    dollarmath_plugin, renderer=_math, double_inline=False, allow_space=False, allow_digits=False
)


def _picture(renderer: Any, tokens: list[Token], index: int, *more: Any) -> str:
    """One from another site becomes a link, so that opening a page tells nobody."""
    token = tokens[index]
    source = str(token.attrGet("src"))
    if source.startswith("data:") or not re.match(r"[\w+.-]*:|//", source):
        return str(renderer.image(tokens, index, *more))
    return f'<a href="{escape(source)}">{escape(token.content or source)}</a>'


_MARKDOWN.add_render_rule("image", _picture)


class Prose:
    """The Markdown of one page. Each heading gets an anchor that nothing else on it has."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self.contents: list[tuple[str, Markup]] = []

    def render(self, text: str) -> Markup:
        tokens = _MARKDOWN.parse(text)
        for token, words in pairwise(tokens):
            if token.type == "heading_open":
                anchor = re.sub(r"[^\w\- ]", "", plain(words.content).lower()).replace(" ", "-")
                while anchor in self.taken or not anchor:
                    anchor += "-1"
                self.taken.add(anchor)
                token.attrSet("id", anchor)
                self.contents += [(anchor, inline(words.content))] * (token.tag == "h2")
        return _laid_out(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def markdown(text: str) -> Markup:
    return _laid_out(_MARKDOWN.render(text))


def _laid_out(html: str) -> Markup:
    """A wide table scrolls, and no line starts with the comma after a formula."""
    html = html.replace("<table>", '<div class="scroll"><table>')
    html = html.replace("</table>", "</table></div>")
    return Markup(_PUNCTUATED.sub(r'<span class="pair">\g<0></span>', html))


def inline(text: str) -> Markup:
    return _laid_out(_MARKDOWN.renderInline(text.strip()))


def plain(text: str) -> str:
    """With no markup, for an attribute or a window's title."""
    [whole] = _MARKDOWN.parseInline(" ".join(text.split()))
    return "".join(
        latex_to_text(token.content) if token.type == "math_inline" else token.content
        for token in whole.children or ()
    )


def share_glyphs(page: str) -> str:
    """Keep one copy of each glyph's outline for the whole page."""
    glyphs = {match[1]: match[0] for match in _GLYPH.finditer(page)}
    store = f'<svg class="glyphs" aria-hidden="true">{"".join(glyphs.values())}</svg>'
    return _GLYPH.sub("", page).replace("</body>", f"{store}\n</body>")
