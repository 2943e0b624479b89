"""Holding printed formulas against derived ones, and pointing at the part that differs."""

from collections.abc import Mapping

import sympy as sp

from lagcheck.claims.evidence.findings import Finding
from lagcheck.claims.identities import is_identity
from lagcheck.model.language.nodes import Diff, Floor, Past, Quadrature, Where
from lagcheck.model.latex import sympy_to_latex

_MAX_OPERATIONS_TO_EXPAND = 200
_NOT_PLAIN = (
    *(Diff, Floor, Past, Quadrature, Where),
    *(sp.Abs, sp.Derivative, sp.Dummy, sp.E, sp.I, sp.Integral, sp.Max, sp.Min, sp.Piecewise),
)
"""sympy would not write these as a model file does."""


def compare_formulas(pairs: Mapping[str, tuple[sp.Expr, sp.Expr]]) -> Finding:
    """Each is (printed, derived), under a name that may hold $LaTeX$."""
    wrong = {name: pair for name, pair in pairs.items() if not is_identity(*pair)}
    right = [name for name in pairs if name not in wrong]
    said = [f"Shown symbolically to be right: {', '.join(right)}."] if right else []
    said += [f"Not an identity: {', '.join(wrong)}."] if wrong else []
    return Finding(
        identity=not wrong,
        evidence=" ".join(said),
        corrections=[correction(name, *pair) for name, pair in wrong.items()],
    )


def correction(name: str, printed: sp.Expr, derived: sp.Expr) -> dict[str, str]:
    """The right formula, and where the two part: the print `has` what `should` be, in LaTeX."""
    has, should = differing_parts(printed, derived)
    parts = {"printed": printed, "derived": derived, "has": has, "should": should}
    shown = {"name": name} | {key: sympy_to_latex(part) for key, part in parts.items()}
    if sp.Tuple(printed, derived).has(*_NOT_PLAIN):
        return shown
    return shown | {"printed_text": _as_text(printed), "derived_text": _as_text(derived)}


def _as_text(formula: sp.Expr) -> str:
    """In the language of the model file."""
    return str(sp.sstr(formula)).replace("**", "^")


def differing_parts(printed: sp.Expr, derived: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """What is left of each when the terms, factors and functions that they share are gone."""
    pair = printed, derived = sp.sympify(printed, strict=True), sp.sympify(derived, strict=True)
    for kind in (sp.Add, sp.Mul):
        if shared := set(kind.make_args(printed)) & set(kind.make_args(derived)):
            rests = (kind(*(a for a in kind.make_args(e) if a not in shared)) for e in pair)
            inner = differing_parts(*rests) if printed != derived else pair
            # "Has -1 for 1", or "has 1 for 2" of a factor, would not say which term is meant.
            is_unseen = all(part.is_Number for part in inner) and 1 in map(abs, inner)
            return pair if is_unseen and (kind is sp.Mul or sum(inner) == 0) else inner
    if printed.func == derived.func and len(printed.args) == len(derived.args):
        unequal = [(a, b) for a, b in zip(printed.args, derived.args, strict=True) if a != b]
        is_exponent = printed.is_Pow and printed.base == derived.base and printed.exp.is_Number
        if len(unequal) == 1 and not is_exponent:
            return differing_parts(*unequal[0])
    if sum(map(sp.count_ops, pair)) < _MAX_OPERATIONS_TO_EXPAND:
        terms = [set(sp.Add.make_args(sp.expand(e, power_exp=False))) for e in pair]
        left = sp.Add(*(terms[0] - terms[1])), sp.Add(*(terms[1] - terms[0]))
        if sum(map(sp.count_ops, left)) < sum(map(sp.count_ops, pair)):
            return left
    return pair
