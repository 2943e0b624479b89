"""Mathematics as plain text: for a screen reader, a search box, and a plot's labels."""

import re
from html import escape

from lagcheck.documents.letters import GREEK
from lagcheck.model.latex import name_to_latex

_SIGNS = {"le": "≤", "ge": "≥", "approx": "≈", "pm": "±", "cdot": "·", "times": "×", "int": "∫"}
_SIGNS |= {"sqrt": "√", "to": "→", "infty": "∞", "propto": "∝", "varepsilon": "ε", **GREEK}
_SIGNS |= dict.fromkeys(["left", "right", "mathrm", "text", "quad", "qquad", "operatorname"], "")
_SIGNS |= dict.fromkeys(["begin", "end"], "") | {"boxed": "marked: "}
_SIGNS |= {"lfloor": "⌊", "rfloor": "⌋", "partial": "∂"}
_GROUP = re.compile(r"(frac|[_^√]?)\{([^{}]*)\}")


def latex_to_text(tex: str) -> str:
    r"""A formula in plain signs, with brackets where its layout grouped the terms.

    >>> latex_to_text(r"\tau_{0} \le \frac{a + b}{c}")
    'τ0 ≤ (a + b)/c'
    """
    text = re.sub(r"\\([A-Za-z]+)", lambda command: _SIGNS.get(command[1], command[1]), tex)
    text = re.sub(r"\\[,;! \\]?", " ", text).replace("}{", "}/{")
    while _GROUP.search(text):
        text = _GROUP.sub(_ungrouped, text)
    return " ".join(re.sub(r"_(?=\d)|\^(?=\*)", "", text).split())


def with_plain_maths(text: str) -> str:
    """Sentences for a terminal, with each formula between dollar signs in plain signs."""
    return re.sub(r"\$([^$]+)\$", lambda maths: latex_to_text(maths[1]), text)


def _ungrouped(group: re.Match[str]) -> str:
    before, inside = group[1].removeprefix("frac"), group[2].strip()
    is_whole = re.fullmatch(r"[\w.*≈ ]*", inside) and (" " not in inside or not group[1])
    return before + (inside if is_whole else f"({inside})")


def name_to_html(name: str) -> str:
    """A state's or parameter's name in italics, with its subscript."""
    base, _, index = (escape(latex_to_text(part)) for part in name_to_latex(name).partition("_"))
    return f"<i>{base}</i>" + (f"<sub>{index}</sub>" if index else "")
