"""An expression in XPPAUT's notation.

XPPAUT reads a^b^c from the left, binds a comparison as tightly as a power, and takes a minus sign
only at the head of a formula or a bracket. So all three get brackets.
"""

import re
from collections.abc import Callable

import sympy as sp

from lagcheck.errors import UnsupportedModel
from lagcheck.model.exporters.xpp.draft import INDEX, Draft
from lagcheck.model.language.nodes import TIME, Floor, Past, Where
from lagcheck.model.language.syntax import NUMBER

LONG_FORMULA = 900
"""The room for an equation, in the units of `size`. XPPAUT has 1024 for the whole line."""
SHORT_FORMULA = 240
"""The room for a function, a derived parameter or a part of a flag. XPPAUT has 256."""

_SAME_NAME = (sp.exp, sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan, sp.atan2)
_FUNCTIONS = {each: each.__name__ for each in (*_SAME_NAME, sp.sinh, sp.cosh, sp.tanh)} | {
    sp.log: "ln",
    sp.Abs: "abs",
    Floor: "flr",
}
_LARGEST_EXACT = 10**15


class IndexSum(sp.Function):  # type: ignore[misc]
    """IndexSum(term, last): the sum of the term as INDEX runs from 0 to last."""

    is_number = False
    is_real = True

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        return set((self.args[0].free_symbols - {INDEX}) | self.args[1].free_symbols)


def number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")


def size(text: str) -> int:
    """A bound on the room that XPPAUT needs: a place for each character, and three for a number."""
    return len(text) + 2 * len(re.findall(rf"(?<!\w){NUMBER}", text))


class Printer:
    """Writes expressions with a draft's names.

    Args:
        draft: The file that they belong to.
        set_aside: Gives a name to the text of a part, so that a long formula fits on a line.
            Without it, a formula must fit `SHORT_FORMULA`.
    """

    def __init__(self, draft: Draft, set_aside: Callable[[str], str] | None = None) -> None:
        self.draft = draft
        self.set_aside = set_aside

    def __call__(self, expression: sp.Expr) -> str:
        text = self._text(expression)
        if size(text) > (LONG_FORMULA if self.set_aside else SHORT_FORMULA):
            raise UnsupportedModel("this formula is longer than XPPAUT allows in its place")
        return text

    def _text(self, part: sp.Expr) -> str:
        return self._shortened(self._written(part), part)

    def _shortened(self, text: str, part: sp.Expr) -> str:
        if self.set_aside and size(text) > SHORT_FORMULA and INDEX not in part.free_symbols:
            return self.set_aside(text)
        return text

    def _bracketed(self, part: sp.Expr) -> str:
        text = self._text(part)
        is_whole = re.fullmatch(r"[\w.']+", text) or isinstance(part, (Past, *_FUNCTIONS))
        return text if is_whole else f"({text})"

    def _written(self, part: sp.Expr) -> str:
        if part.is_Symbol:
            return self.draft.names[part]
        if part in (sp.pi, sp.E):
            return "pi" if part == sp.pi else "exp(1)"
        if part.is_Number:
            return _constant(part)
        if part.is_Add:
            return self._sum(part)
        if part.is_Mul or (part.is_Pow and part.exp.is_Number and part.exp < 0):
            return self._product(part)
        if part.is_Pow:
            if part.exp == sp.S.Half:
                return f"sqrt({self._text(part.base)})"
            return f"{self._bracketed(part.base)}^{self._bracketed(part.exp)}"
        if isinstance(part, Where):
            return self._switch(*part.args)
        if isinstance(part, Past):
            state = self.draft.names[self.draft.model.state_symbols[int(part.args[0])]]
            return f"delay({state},{self._text(TIME - part.args[1])})"
        if isinstance(part, IndexSum):
            return f"(sum(0,{self._text(part.args[1])})of({self._text(part.args[0])}))"
        if isinstance(part, sp.gamma):
            return self._gamma(part)
        if type(part) not in _FUNCTIONS:
            raise UnsupportedModel(f"XPPAUT has no function '{type(part).__name__}'")
        return f"{_FUNCTIONS[type(part)]}({','.join(map(self._text, part.args))})"

    def _sum(self, whole: sp.Expr) -> str:
        text = ""
        for term in sorted(whole.args, key=lambda term: term.could_extract_minus_sign()):
            written = self._text(term)
            sign = "+" if text and not written.startswith("-") else ""
            text = self._shortened(text, whole) + sign + written
        return text

    def _product(self, whole: sp.Expr) -> str:
        coefficient, rest = whole.as_coeff_Mul()
        above, below = [], []
        size_of = abs(coefficient)
        if size_of.is_Rational and size_of.p == 1 and 1 < size_of.q < _LARGEST_EXACT:
            below.append(sp.Integer(size_of.q))
        elif size_of != 1:
            above.append(size_of)
        for factor in sp.Mul.make_args(rest):
            if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                below.append(sp.Pow(factor.base, -factor.exp))
            else:
                above.append(factor)
        text = ""
        for factor in above:
            written = self._text(factor) if factor.is_Pow else self._bracketed(factor)
            text = f"{self._shortened(text, whole)}*{written}" if text else written
        for factor in below:
            written = self._text(factor) if factor.is_Pow else self._bracketed(factor)
            text = f"{self._shortened(text, whole) or 1}/{written}"
        return f"-{text}" if coefficient < 0 else text

    def _switch(self, gap: sp.Expr, above: sp.Expr, below: sp.Expr) -> str:
        if above == gap and below == -gap:
            return f"abs({self._text(below)})"
        if gap in (above - below, below - above):
            name = "max" if gap == above - below else "min"
            return f"{name}({self._text(below)},{self._text(above)})"
        terms = sp.Add.make_args(gap)
        right = -sp.Add(*(term for term in terms if term.could_extract_minus_sign()))
        test = f"{self._bracketed(gap + right)}>{self._bracketed(right)}"
        return f"(if({test})then({self._text(above)})else({self._text(below)}))"

    def _gamma(self, part: sp.Expr) -> str:
        if not self.draft.is_constant(part):
            raise UnsupportedModel("XPPAUT has no gamma function, so its argument must be constant")
        self.draft.freeze(part)
        return _constant(sp.Float(self.draft.value(part)))


def _constant(value: sp.Expr) -> str:
    """A decimal where that is exact or nothing shorter is, and otherwise a fraction."""
    decimal = number(float(value))
    if "inf" in decimal:
        raise UnsupportedModel("a number here is too large for XPPAUT")
    is_fraction = value.is_Rational and sp.Rational(decimal) != value
    is_short = is_fraction and max(abs(value.p), value.q) < _LARGEST_EXACT
    return f"{value.p}/{value.q}" if is_short else decimal
