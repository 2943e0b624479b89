"""Markdown to HTML, with mathematics typeset as SVG, so a page needs no script, font or network."""

import re
from collections.abc import Iterable
from functools import cache
from html import escape
from itertools import pairwise
from typing import Any

from markdown_it.token import Token
from markupsafe import Markup

from lagcheck.aliases import keep_released_names
from lagcheck.errors import InputError
from lagcheck.report.dialect import is_remote, markdown_parser
from lagcheck.report.keeping import kept_svg
from lagcheck.report.plain_maths import latex_to_text

_POINTS_PER_EM = 16
_FORMULA = r'<span class="math inline">[^<]*(?:<(?!/span)[^<]*)*</span>'
_PUNCTUATED = re.compile(rf"\({_FORMULA}[.,;:)]*|{_FORMULA}[.,;:)]+")


@cache
def typeset(tex: str, display: bool = False) -> str:
    """One formula as inline SVG that follows the size, colour and baseline of the text."""
    svg = kept_svg(repr(("formula", tex, display)).encode(), lambda: _drawn(tex, display))
    opening = re.match(r'<svg [^>]*viewBox="([^"]+)"[^>]*>', svg)
    assert opening
    _, top, width, height = (float(size) / _POINTS_PER_EM for size in opening[1].split())
    style = f"--width:{width:.3f}em;vertical-align:{-(top + height):.3f}em"
    label = escape(latex_to_text(tex) or "space")
    attributes = f'role="img" aria-label="{label}" viewBox="{opening[1]}" style="{style}"'
    return f"<svg {attributes}>{svg[opening.end() :]}"


def _drawn(tex: str, display: bool) -> str:
    # A page whose formulas are all kept need not load the font.
    from lagcheck.report.typesetting import formula_svg

    try:
        return formula_svg(tex, display)
    except Exception as error:  # the LaTeX parser has no common base for its errors
        raise InputError(f"cannot typeset ${tex}$ ({type(error).__name__})") from None


def _math(tex: str, options: dict[str, Any]) -> str:
    return typeset(" ".join(tex.split()), options["display_mode"])


_MARKDOWN = markdown_parser(_math)


def _picture(renderer: Any, tokens: list[Token], index: int, *more: Any) -> str:
    """One from another site becomes a link, so that opening a page tells nobody."""
    token = tokens[index]
    source = str(token.attrGet("src"))
    if not is_remote(source):
        return str(renderer.image(tokens, index, *more))
    return f'<a href="{escape(source)}">{escape(token.content or source)}</a>'


_MARKDOWN.add_render_rule("image", _picture)


class Prose:
    """The Markdown of one page. Each heading gets an anchor that nothing else on it has."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)
        self.contents: list[tuple[str, Markup]] = []

    def render(self, text: str) -> Markup:
        """As `markdown`, and add its second-level headings to `contents`."""
        tokens = _MARKDOWN.parse(text)
        for token, words in pairwise(tokens):
            if token.type == "heading_open":
                anchor = re.sub(r"[^\w\- ]", "", plain(words.content).lower()).replace(" ", "-")
                while anchor in self.taken or not anchor:
                    anchor += "-1"
                self.taken.add(anchor)
                token.attrSet("id", anchor)
                if token.tag == "h2":
                    self.contents.append((anchor, inline(words.content)))
        return _laid_out(_MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}))


def markdown(text: str) -> Markup:
    """Paragraphs of Markdown as HTML. A formula that cannot be typeset raises InputError."""
    return _laid_out(_MARKDOWN.render(text))


def _laid_out(html: str) -> Markup:
    """A wide table scrolls, and no line starts with the comma after a formula."""
    html = html.replace("<table>", '<div class="scroll"><table>')
    html = html.replace("</table>", "</table></div>")
    return Markup(_PUNCTUATED.sub(r'<span class="pair">\g<0></span>', html))


def inline(text: str) -> Markup:
    """As `markdown`, for text that goes inside a line."""
    return _laid_out(_MARKDOWN.renderInline(text.strip()))


def plain(text: str) -> str:
    """With no markup, for an attribute or a window's title."""
    [whole] = _MARKDOWN.parseInline(" ".join(text.split()))
    return "".join(
        latex_to_text(token.content) if token.type == "math_inline" else token.content
        for token in whole.children or ()
    )


keep_released_names(__name__)
