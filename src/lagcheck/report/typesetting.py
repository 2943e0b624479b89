"""From a formula in LaTeX to SVG, by ziamath. Importing this reads the font, which is slow."""

import re
from collections.abc import Iterable
from typing import Any
from xml.etree import ElementTree

import ziamath
from ziamath.nodes import Mrow
from ziamath.operators import get_params
from ziamath.tex import tex2mml

_FONT_POINTS = 17.5
_TAG = re.compile(r"\\tag\{(.*)\}")
_LEAF = re.compile(r"(<(mtext|mo|mi)\b[^>]*(?<!/)>)(.*?)(</\2>)")
"""A MathML element that holds only text: its opening, its name, the text and its closing."""


def formula_svg(tex: str, display: bool) -> str:
    """A formula for a line of its own, or for a line of text. A mistake may raise any exception."""
    tag = _TAG.search(tex)
    mathml = _mathml(_TAG.sub("", tex), display)
    return str(ziamath.Math(mathml, _FONT_POINTS, number=tag and f"({tag[1]})").svg())


def _mathml(tex: str, display: bool) -> ElementTree.Element:
    """The converter copies the text of \\text{...} and the like into its XML unescaped."""

    def escaped(leaf: re.Match[str]) -> str:
        opening, name, text, closing = leaf.groups()
        if name == "mtext":
            text = re.sub(r"\\([%&#_${}])", r"\1", text)
        text = re.sub(r"&(?!#x[0-9A-Fa-f]+;)", "&amp;", text).replace("<", "&lt;")
        return f"{opening}{text}{closing}"

    xml = _LEAF.sub(escaped, tex2mml(tex, inline=not display))
    mathml = ElementTree.fromstring(re.sub(r"<mtext[^>]*/>", "<mspace/>", xml))  # an empty text
    mathml.set("mathcolor", "currentColor")
    return mathml


class _Row(Mrow, tag="mrow"):  # type: ignore[misc, call-arg]
    """By its tag, it takes the place of ziamath's own row, and it draws the same.

    That one lays its contents out twice, first to learn how tall its brackets must grow. So each
    level of nesting doubles the time, although most rows have no such bracket.
    """

    def _get_height_nostretch(self, line: list[ElementTree.Element], **options: Any) -> Any:
        return super()._get_height_nostretch(line, **options) if _may_stretch(line) else (0.0, 0.0)


def _may_stretch(elements: Iterable[ElementTree.Element]) -> bool:
    """Whether any of them may grow with its row. An inner row has a height of its own."""
    for element in elements:
        if element.tag in ("mo", "mi"):
            sign = (element.text or "").strip()
            usual = (get_params(sign, form) for form in ("prefix", "infix", "postfix"))
            if any((each | element.attrib).get("stretchy", "false") != "false" for each in usual):
                return True
        elif element.tag == "mfenced" or (element.tag != "mrow" and _may_stretch(element)):
            return True
    return False
