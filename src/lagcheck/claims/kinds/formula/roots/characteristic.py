"""Characteristic equations and their coefficients."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from lagcheck.analysis.spectrum.symbolic import determinant
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.integrals import in_standard_form
from lagcheck.claims.identities.polynomials import factored
from lagcheck.claims.identities.rational import cancels
from lagcheck.claims.kinds.formula.corrections import (
    Correction,
    corrected,
    in_latex,
    slip_in,
    with_factor,
)
from lagcheck.claims.kinds.formula.outcomes import Outcome, compared, proved, refuted
from lagcheck.claims.kinds.formula.places import Place
from lagcheck.claims.kinds.formula.roots import spectra
from lagcheck.claims.kinds.formula.roots.factors import Part, without_negative_roots
from lagcheck.claims.kinds.formula.roots.matrices import (
    at_any_state_or_at_rest,
    check_characteristic_matrix,
    is_matrix,
)
from lagcheck.claims.kinds.formula.roots.spectra import Monomial, Terms
from lagcheck.claims.kinds.formula.setting import Setting, names_in
from lagcheck.documents.entries import Entry
from lagcheck.model.latex import name_to_latex

_MAX_OPERATIONS = 150
"""A longer equation is in factors or minors, and its coefficients would tell a reader nothing."""


def check_characteristic(setting: Setting, entry: Entry) -> Outcome:
    """The characteristic equation up to a factor that is not zero, or the matrix up to its sign."""
    root, _ = spectra.variables(setting)
    if is_matrix(entry):
        return check_characteristic_matrix(setting, entry)
    printed = setting.read_equation(entry)
    spectra.require_variable(root, printed, entry)
    return at_any_state_or_at_rest(setting, lambda at: check_equation(printed, entry, at, root))


def check_equation(printed: sp.Expr, entry: Entry, place: Place, root: sp.Symbol) -> Outcome:
    """Whether the function has the model's roots at this place, but for some that papers omit."""
    what = "the characteristic equation"
    functions = in_standard_form(place.put(printed)), determinant(spectra.matrix_at(place, root))
    theirs, ours = (spectra.terms_of(spectra.numerator(f, root), root) for f in functions)
    # A conserved total brings a root 0, which papers remove along with one of the states.
    # A map has as many multipliers 0 as one cares to remember steps.
    is_reduced = place.setting.model.is_map or bool(conserved_totals(place.setting.model))
    ours = spectra.normalised(ours, place, from_lowest=is_reduced)
    readings = []
    # The print may have been multiplied by a power such as (lambda + a)^n.
    for other in dict.fromkeys([sp.S.One, *(monomial.other for monomial in theirs)]):
        divided = {m.times(Monomial(other=1 / other)): each for m, each in theirs.items()}
        readings.append(spectra.normalised(divided, place, from_lowest=is_reduced))
    theirs = readings[0]
    sides = spectra.whole(theirs, root), spectra.whole(ours, root)
    if (
        any(place.region.proves(spectra.whole(each, root), sides[1]) for each in readings[1:])
        or _differ_by_poles(sides, functions, place, root)
        or place.is_identity(*sides)
    ):
        return Outcome(proved(what, place), identity=True)
    parts = []
    if spectra.degree(theirs) < spectra.degree(ours):
        for part in without_negative_roots(functions[1], place, root):
            terms = spectra.normalised(spectra.terms_of(part.function, root), place, is_reduced)
            if spectra.degree(terms) == spectra.degree(theirs):
                if place.is_identity(sides[0], spectra.whole(terms, root)):
                    return Outcome(proved(what, place) + part.note(place), identity=True)
                parts.append(terms)
    if (factor := _lacking_factor(sides, place, root)) is not None:
        corrections = [with_factor(what, printed, factor, place)]
    else:
        ours = max(parts, key=lambda terms: _fits(theirs, terms, place), default=ours)
        derived = spectra.whole(ours, root) if parts else functions[1]
        corrections = _corrections(printed, derived, theirs, ours, entry, place, root)
    return Outcome(refuted(what, place), identity=False, corrections=corrections)


def _fits(printed: Terms, derived: Terms, place: Place) -> int:
    """How many of the printed coefficients are right."""
    return sum(place.region.proves(each, derived.get(m, 0)) for m, each in printed.items())


def _corrections(
    printed: sp.Expr,
    derived: sp.Expr,
    theirs: Terms,
    ours: Terms,
    entry: Entry,
    place: Place,
    root: sp.Symbol,
) -> list[Correction]:
    """Coefficient by coefficient, unless one change to the whole equation says more."""
    what, printed = "the characteristic equation", place.put(printed)
    terms = spectra.terms_of(printed, root)
    if terms.get(Monomial(spectra.degree(terms))) == -1:  # it is det(J - lambda*I)
        derived = -derived
    is_whole = printed.is_Mul or spectra.degree(ours) != spectra.degree(theirs)
    is_whole |= sp.count_ops(printed) > _MAX_OPERATIONS and not place.setting.local_names(entry)
    # With powers such as lambda^k, it is open which terms of the two equations belong together.
    is_whole |= set(theirs) != set(ours) and any(each.other != 1 for each in (*theirs, *ours))
    corrections = [] if is_whole else list(by_coefficient(theirs, ours, entry, place, root))
    if len(corrections) > 1:
        return slip_in(what, printed, lambda form: [form - derived], place) or corrections
    return corrections or [corrected(what, printed, derived, place)]


def _lacking_factor(
    sides: tuple[sp.Expr, sp.Expr], place: Place, root: sp.Symbol
) -> sp.Expr | None:
    """The factors of the model's equation that the print lacks, if that is all that is wrong."""
    with suppress(Undecided):
        piece, *others = place.region.pieces
        ratio = (sides[1] / sides[0]).xreplace(piece.solved)
        factors = [(factor, times) for factor, times in factored(ratio)[1] if factor.has(root)]
        if factors and not others and all(times > 0 for _, times in factors):
            return sp.Mul(*(factor**times for factor, times in factors))
    return None


def _differ_by_poles(
    sides: tuple[sp.Expr, sp.Expr],
    functions: tuple[sp.Expr, sp.Expr],
    place: Place,
    root: sp.Symbol,
) -> bool:
    """Whether their ratio is made of denominators, which a paper may clear or cancel."""
    poles = [
        p.base for f in functions for p in f.atoms(sp.Pow) if p.exp.is_negative and p.base.has(root)
    ]
    if not place.setting.model.is_map:
        poles += spectra.kernel_poles(place, root)
    return bool(poles) and all(
        spectra.is_made_of(
            (sides[0] / sides[1]).xreplace(piece.solved),
            [pole.xreplace(piece.solved) for pole in poles],
            root,
        )
        for piece in place.region.pieces
    )


def by_coefficient(
    printed: Terms, derived: Terms, entry: Entry, place: Place, variable: sp.Symbol
) -> Iterator[Correction]:
    """A correction for each coefficient that is wrong, under its local name if it has one."""
    names = {k: place.put(value) for k, value in place.setting.local_names(entry).items()}
    # A named coefficient is corrected in the letters of its definition, not in the other ones.
    within = {name for each in place.setting.let.values() for name in names_in(each)}
    defining = replace(place, written_out=set(names) - within)
    for monomial in {**printed, **derived}:
        pair = printed.get(monomial, sp.S.Zero), derived.get(monomial, sp.S.Zero)
        try:
            if place.region.is_identity(*pair):
                continue
        except Undecided:
            continue
        name = next((k for k, value in names.items() if cancels(value - pair[0])), None)
        label = (
            _coefficient_of(monomial, variable, place)
            if name is None
            else f"${name_to_latex(name)}$"
        )
        names.pop(name or "", None)
        yield corrected(label, *pair, place if name is None else defining)


def _coefficient_of(monomial: Monomial, variable: sp.Symbol, place: Place) -> str:
    if monomial == Monomial():
        return "the constant term"
    return f"the coefficient of ${in_latex(monomial.formula(variable), place)}$"


def check_coefficients(setting: Setting, entry: Entry) -> Outcome:
    """Some coefficients of the characteristic function, with 1 before its highest power."""
    root, _ = spectra.variables(setting)
    printed = {}
    for text, each in entry.mapping().items():
        with each.blamed():
            term = setting.read_at_rest(text)
        if list(spectra.terms_of(term, root).values()) != [1]:
            raise each.error(f"'{text}' must be a term such as {root}^2 or exp(-{root}*tau), or 1")
        printed[term] = setting.read_at_rest(each)
    if not printed:
        raise entry.error("'coefficients' is empty")

    def check(place: Place) -> Outcome:
        function = spectra.numerator(spectra.function_at(place, root), root)
        if setting.model.is_map and any(m.other != 1 for m in spectra.terms_of(function, root)):
            raise Undecided(
                "with a lag that is a parameter, give the whole characteristic equation"
            )
        theirs = {
            next(iter(spectra.terms_of(place.put(term), root))): formula
            for term, formula in printed.items()
        }

        def terms(part: Part) -> Terms:
            return spectra.normalised(spectra.terms_of(part.function, root), place)

        parts = [Part(function)]
        if len(theirs) > 1 and _fits(theirs, terms(parts[0]), place) < len(theirs):
            # It takes the second coefficient and one more to show which polynomial is meant.
            shorter = without_negative_roots(function, place, root)
            parts += [p for p in shorter if Monomial(spectra.degree(terms(p)) - 1) in theirs]
        if "from" not in setting.options and _fits(theirs, terms(parts[0]), place) < len(theirs):
            enlarged = spectra.enlarged_at(place, root)
            parts += [] if enlarged is None else [Part(determinant(enlarged))]
        part = max(parts, key=lambda each: _fits(theirs, terms(each), place))
        derived = terms(part)
        pairs = {
            _coefficient_of(monomial, root, place): (formula, derived.get(monomial, sp.S.Zero))
            for monomial, formula in theirs.items()
        }
        outcome = compared("the list of coefficients", pairs, place)
        return replace(outcome, said=outcome.said + part.note(place))

    return at_any_state_or_at_rest(setting, check)
