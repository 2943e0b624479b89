"""The classes of equation that lagcheck does not cover, and their usual notation.

The notation is looked for only in a file that could not be read, so no valid file is refused here.
"""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from enum import Enum

from lagcheck.documents.entries import Entry
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model.language.syntax import NAME


class Uncovered(Enum):
    """Each value names a class, and says what marks it."""

    NEUTRAL = "neutral equations, in which a derivative is delayed"
    STOCHASTIC = "stochastic equations, which have noise"
    FRACTIONAL = "equations with a fractional derivative"
    ALGEBRAIC = "differential-algebraic equations, in which a state has no derivative"
    SPATIAL = "reaction-diffusion and other partial differential equations"


_ADVICE = {
    Uncovered.STOCHASTIC: "; the model without its noise can be checked",
    Uncovered.ALGEBRAIC: "; if the constraint can be solved for the state, make that a definition",
    Uncovered.SPATIAL: "; the model that is uniform in space can be checked",
}
_KEYS = {
    Uncovered.STOCHASTIC: ("noise", "wiener", "stochastic"),
    Uncovered.FRACTIONAL: ("order", "orders", "fractional", "caputo"),
    Uncovered.ALGEBRAIC: ("algebraic", "constraint", "constraints"),
    Uncovered.SPATIAL: ("diffusion", "boundary", "domain", "space"),
}
_DELAYED = r"\(\s*t\s*[-/]"
_LEFT_SIDES = {
    Uncovered.NEUTRAL: rf"{_DELAYED}.*(?:['′’]|/ ?d ?t)$|^d ?/ ?d ?t.*{_DELAYED}",
    Uncovered.FRACTIONAL: r"(?:^|\^?\{?[cC]\}? ?)D(?:_\w+)?\^|^d\^(?!\(?\d\)?[^.\d/])|(?i:caputo)",
    Uncovered.ALGEBRAIC: r"^0(?: ?=.*)?$",
    Uncovered.SPATIAL: rf"∂|partial|^d?{NAME} ?\([^()]*,[^()]*\)",
}
_NOISE = ("noise", "white_noise", "randn", "rand", "normal", "gauss", "wiener")
_IN_SPACE = ("laplacian", "laplace", "Laplacian", "nabla", "grad", "div")


def not_covered(which: Uncovered) -> str:
    """The cause to give, in any error that refuses a model of this class."""
    return f"lagcheck does not cover {which.value}{_ADVICE.get(which, '')}"


def refuse_uncovered(document: Entry) -> None:
    """Raise UnsupportedModel, with its line, if a model file has the notation of such a class."""
    found = None
    with suppress(InputError):  # a file too broken to look through keeps its own error
        found = next(_marks(document.mapping()), None)
    if found:
        which, entry = found
        raise UnsupportedModel(not_covered(which), entry.file, entry.line) from None


def _marks(fields: dict[str, Entry]) -> Iterator[tuple[Uncovered, Entry]]:
    for which, keys in _KEYS.items():
        yield from ((which, fields[key]) for key in keys if key in fields)
    sections = {
        key: fields[key].mapping() if key in fields else {}
        for key in ("equations", "definitions", "parameters", "history")
    }
    declared = {name for section in sections.values() for name in section}
    states = [name for name in (*sections["equations"], *sections["history"]) if name.isalnum()]
    for left, entry in sections["equations"].items():
        for which, pattern in _LEFT_SIDES.items():
            if re.search(pattern, in_ascii(left)):
                yield which, entry
    for entry in (*sections["equations"].values(), *sections["definitions"].values()):
        text = in_ascii(" ".join(entry.texts()))
        yield from ((which, entry) for which in _in_formula(text, states, declared))


def _in_formula(
    text: str, states: Collection[str], declared: Collection[str]
) -> Iterator[Uncovered]:
    state = f"(?:{'|'.join(map(re.escape, states))})" if states else "(?!)"
    words = {word for word in re.findall(NAME, text) if word not in declared}
    delayed = rf"{state}\s*{_DELAYED}[^()]*\)"
    primed = rf"\b{state}\s*['′’]\s*{_DELAYED}|\b{delayed}\s*['′’]"
    divided = rf"\bd\s*{delayed}\s*/\s*dt\b|\bd{state}\s*/\s*dt\s*{_DELAYED}"
    if re.search(rf"{primed}|{divided}|\bdiff\(\s*{delayed}\s*,\s*t\s*\)", text):
        yield Uncovered.NEUTRAL
    # With a declared B, dB is more likely d*B than a Brownian motion.
    brownian = (w for w in words if re.fullmatch(r"d[WB]_?\w?", w) and w[1:] not in declared)
    if any(brownian) or words.intersection(_NOISE):
        yield Uncovered.STOCHASTIC
    spatial = rf"{state}_?(?:xx|yy)|Delta{state}|d2{state}"
    # Delta*u is more likely a parameter that was never declared than the Laplacian of u.
    has_sign = re.search(r"[∂∇]", text) or (
        "Delta" in words and re.search(rf"Delta[ (]+{state}\b", text)
    )
    if has_sign or words.intersection(_IN_SPACE) or any(re.fullmatch(spatial, w) for w in words):
        yield Uncovered.SPATIAL
