"""Factors of a characteristic function that papers set aside, such as lambda + d."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp

from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.polynomials import TooLarge, factored, in_factors
from lagcheck.claims.identities.signs import evident_sign
from lagcheck.claims.kinds.formula.corrections import in_latex
from lagcheck.claims.kinds.formula.places import Place
from lagcheck.claims.kinds.formula.roots import spectra

_MAX_PARTS = 64


@dataclass(frozen=True)
class Part:
    """A characteristic function without its factors root + c, for each c in `decays`."""

    function: sp.Expr
    decays: tuple[sp.Expr, ...] = ()

    def note(self, place: Place) -> str:
        """A sentence on what is left out, after a space; empty if nothing is.

        Raises Undecided if a map's multiplier is left out that may lie outside the unit circle.
        """
        roots = ", ".join(f"${in_latex(-decay, place)}$" for decay in self.decays)
        if roots and place.setting.model.is_map:
            is_held = bool(conserved_totals(place.setting.model))
            if not all(_is_inside(c) or (is_held and c == -1) for c in self.decays):
                raise Undecided(
                    f"it leaves out the multipliers {roots}, which may decide stability"
                )
            return f" It leaves out these multipliers, which decide no stability: {roots}."
        return f" It leaves out these roots, which are negative: {roots}." if roots else ""


def _is_inside(value: sp.Expr) -> bool:
    """Whether it plainly lies between -1 and 1."""
    if isinstance(-value, sp.exp):
        return evident_sign((-value).exp) < 0
    return all(evident_sign(in_factors(1 + sign * value)) > 0 for sign in (1, -1))


def factors_of(function: sp.Expr, place: Place, root: sp.Symbol) -> Iterator[list[sp.Expr]]:
    """Its factors that hold the root: as it stands, and then by the equilibrium's equations."""
    function, pieces = spectra.numerator(function, root), place.region.pieces
    forms = [function, function.xreplace(pieces[0].solved)] if len(pieces) == 1 else [function]
    for form in dict.fromkeys(forms):
        with suppress(TooLarge):
            yield [f for f, times in factored(form)[1] if f.has(root) for _ in range(times)]


def without_negative_roots(function: sp.Expr, place: Place, root: sp.Symbol) -> list[Part]:
    """Each way to leave out factors root + c with c plainly positive, which decide no stability.

    For a map c may be anything, and `Part.note` then tells whether it matters.
    """
    is_map = place.setting.model.is_map
    parts: dict[tuple[sp.Expr, ...], Part] = {}
    for factors in factors_of(function, place, root):
        decays = {k: c for k, f in enumerate(factors) if (c := _decay(f, root, is_map)) is not None}
        sizes = range(min(len(decays), len(factors) - 1), 0, -1)
        for aside in islice((c for size in sizes for c in combinations(decays, size)), _MAX_PARTS):
            rest = sp.Mul(*(f for k, f in enumerate(factors) if k not in aside))
            left_out = tuple(decays[k] for k in aside)
            parts.setdefault(left_out, Part(rest, left_out))
    return list(parts.values())


def _decay(factor: sp.Expr, root: sp.Symbol, of_any_sign: bool) -> sp.Expr | None:
    """The positive c, if the factor is a multiple of root + c."""
    terms = spectra.terms_of(factor, root)
    if set(terms) != {spectra.Monomial(), spectra.Monomial(1)}:
        return None
    decay = in_factors(terms[spectra.Monomial()] / terms[spectra.Monomial(1)])
    return decay if of_any_sign or evident_sign(decay) > 0 else None


def with_fewer_plain_factors(function: sp.Expr, place: Place, root: sp.Symbol) -> list[sp.Expr]:
    """Each way to leave out factors that have no delay, whose roots no delay can move.

    The shortest come first.
    """
    parts: dict[sp.Expr, int] = {}
    for factors in factors_of(function, place, root):
        plain = [k for k, f in enumerate(factors) if not any(e.has(root) for e in f.atoms(sp.exp))]
        sizes = range(min(len(plain), len(factors) - 1), 0, -1)
        for aside in islice((c for size in sizes for c in combinations(plain, size)), _MAX_PARTS):
            rest = sp.Mul(*(f for k, f in enumerate(factors) if k not in aside))
            parts[rest] = spectra.degree(spectra.terms_of(rest, root))
    return sorted(parts, key=parts.__getitem__)
