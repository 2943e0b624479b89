"""Lists and complex numbers, taken apart into real numbers with names of their own.

Everything that a check finds, and everything that a paper prints, is a real number with a name.
So `roots: [-0.32 ± 1.34i, -2.06]` stands for `roots_1st_re`, `roots_1st_im` and `roots_2nd`, and
formulas may use those names. The endings are ordinals because `tau_1` may well be a parameter.
"""

import re
from collections.abc import Mapping, Sequence

from lagcheck.claims.papers.printed import Printed
from lagcheck.documents.entries import Entry
from lagcheck.documents.letters import in_ascii
from lagcheck.errors import Mistakes

_PART = r"(?:[\d.]+(?:[eE][-+]?\d+|\*10\^[({]?[-+]?\d+[)}]?)?)"
_COMPLEX = re.compile(
    rf"(?:(?P<real>[-+]?{_PART})(?=[-+±∓]))?(?P<sign>\+/?-|[-+±∓]|)"
    rf"(?:(?P<before>{_PART})?\*?[ij]|[ij]\*?(?P<after>{_PART}))"
)


def nth(name: str, place: int) -> str:
    """The name of a list's member, counted from 1: `nth("tau", 2)` is `tau_2nd`."""
    is_teen = place % 100 in (11, 12, 13)
    ending = "th" if is_teen else {1: "st", 2: "nd", 3: "rd"}.get(place % 10, "th")
    return f"{name}_{place}{ending}"


def flattened(name: str, value: complex | Sequence[complex]) -> dict[str, float]:
    """A computed number or list, under the names that the same in print would get."""
    if isinstance(value, complex):
        return {f"{name}_re": value.real, f"{name}_im": value.imag}
    if isinstance(value, int | float):
        return {name: float(value)}
    members = (flattened(nth(name, place), each) for place, each in enumerate(value, 1))
    return {key: number for member in members for key, number in member.items()}


def read_numbers(entries: Mapping[str, Entry]) -> dict[str, tuple[Printed, Entry]]:
    """Each real number under `printed` or `recorded`, with the entry that holds it.

    A pair a ± bi is read as its member above the real axis.
    """
    numbers: dict[str, tuple[Printed, Entry]] = {}
    mistakes = Mistakes()
    for name, entry in entries.items():
        members = {name: entry}
        is_list = not entry.is_empty and entry.items() != [entry]
        if is_list:
            members = {nth(name, place): each for place, each in enumerate(entry.numbers(), 1)}
        for label, member in members.items():
            with mistakes.noted(), member.blamed():
                for key, text in _real_parts(label, member.formula()).items():
                    if key in numbers:
                        raise member.error(f"'{key}' is given twice")
                    numbers[key] = Printed.read(text), member
    mistakes.raise_any()
    return numbers


def _real_parts(name: str, text: str) -> dict[str, str]:
    found = _COMPLEX.fullmatch(in_ascii(text).replace(" ", ""))
    if not found:
        return {name: text}
    imaginary = found["before"] or found["after"] or "1"
    sign = "-" if found["sign"] == "-" else ""
    return {f"{name}_re": found["real"] or "0", f"{name}_im": sign + imaginary}
