"""Greek letters and typeset signs, and what a model file calls them."""

import re
import unicodedata

_NAMES = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "phi chi psi omega Gamma Delta Theta Lambda Pi Sigma Phi Psi Omega"
)
GREEK = dict(zip(_NAMES.split(), "αβγδεζηθικλμνξπρστφχψωΓΔΘΛΠΣΦΨΩ", strict=True))

_LETTERS = str.maketrans({letter: name for name, letter in GREEK.items()})
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣", "-")
    | dict.fromkeys("×·⋅∙∗•✕", "*")
    | dict.fromkeys("÷⁄∕", "/")
    | {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "√": "sqrt", "ˆ": "^", "∆": "Δ"}
    | {"⌊": "floor(", "⌋": ")", "∞": "inf"}
)
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_FRACTION = re.compile(r"(\d*)([¼-¾⅐-⅞])")


def in_ascii(text: str) -> str:
    """A formula or a name as pasted from a paper, in the signs that a keyboard has."""
    if text.isascii():
        return text
    # These go first, since Unicode's own folding would turn x² into x2, and 1½ into 11/2.
    text = _RAISED.sub(
        lambda power: "^" + unicodedata.normalize("NFKC", power[0]), text.translate(_SIGNS)
    )
    text = _FRACTION.sub(lambda m: f"({m[1]} + {m[2]})" if m[1] else f"({m[2]})", text)
    return "".join(map(_folded, text)).translate(_SIGNS).translate(_LETTERS)


def _folded(letter: str) -> str:
    """A raised letter is left to be refused: it may be a power or a part of a name."""
    is_raised = unicodedata.decomposition(letter).startswith("<super>")
    return letter if is_raised else unicodedata.normalize("NFKC", letter)


def canonical(name: str) -> str:
    """`τ₁` is `tau1`. What would not be a plain name is left as it is."""
    plain = in_ascii(name)
    return plain if plain.isascii() and plain.isidentifier() else name
