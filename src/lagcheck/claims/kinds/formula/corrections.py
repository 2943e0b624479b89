"""Showing what is wrong with a formula, in the paper's own notation. No verdict rests on this."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.formulas import correction, differing_parts
from lagcheck.claims.identities.integrals import in_standard_form
from lagcheck.claims.identities.polynomials import Ring, factored, in_factors
from lagcheck.claims.identities.regions import Formulas, Region, linear_solutions
from lagcheck.claims.identities.slips import Residuals, mended
from lagcheck.claims.kinds.formula.places import Place
from lagcheck.model.language.nodes import Past
from lagcheck.model.latex import sympy_to_latex

Correction = Mapping[str, str]

_FEW_OPERATIONS, _MAX_OPERATIONS, _MAX_OPERATIONS_TO_SHORTEN = 3, 600, 3000
_MAX_ROUNDS, _MAX_TERMS, _SHORT, _MAX_PRINTED, _MAX_WORK = 5, 100, 12, 60, 6000


def corrected(name: str, printed: sp.Expr, derived: sp.Expr, place: Place) -> Correction:
    """The smallest change that was found to make the print right."""
    printed, derived = place.put(printed), place.put(derived)
    names = abbreviations(place, printed)
    if not printed.is_Symbol:  # a name for the whole right formula would hide the difference
        names = {k: value for k, value in names.items() if value != derived}
    shown, forms = shortened(printed, names), [shortened(derived, names)]

    def size(form: sp.Expr) -> int:
        return sum(map(sp.count_ops, differing_parts(shown, form)))

    equations = place.equations()
    if equations or size(forms[0]) > _FEW_OPERATIONS:
        if slips := slip_in(name, printed, lambda form: [form - derived], place):
            return slips[0]
        if sp.count_ops(shown) < _MAX_PRINTED and sp.count_ops(forms[0]) < _MAX_OPERATIONS:
            with suppress(Undecided):
                zero = [part for each in equations for part in _vanishing(each, place)]
                others = list(_other_forms(shown, forms[0], *_relations(zero, names)))
                forms = others if derived.is_Symbol else forms + others
    return _in_names(name, shown, min(forms, key=size), place)


def slip_in(name: str, printed: sp.Expr, residuals: Residuals, place: Place) -> list[Correction]:
    """The correction of a formula that one slip of the pen explains, or else none."""
    names = abbreviations(place, printed)
    if printed == 0:
        return []
    # First in the paper's own letters, of which the slip may have swapped two.
    shown = shortened(printed, names)

    def of_shown(form: sp.Expr) -> Sequence[sp.Expr]:
        return residuals(form.xreplace(names))

    region = _with_names(place.region, names)
    if shown != printed and (right := mended(shown, of_shown, region)):
        return [_in_names(name, shown, right, place)]
    if not (right := mended(printed, residuals, place.region, [*names.values()])):
        return []
    right = shortened(right, names)
    for letter in (k for k in names if shown.has(k) and not right.has(k)):

        def of_value(form: sp.Expr, letter: sp.Symbol = letter) -> Sequence[sp.Expr]:
            return of_shown(shown.xreplace({letter: form}))

        if value := mended(names[letter], of_value, place.region):
            return [_in_names(f"${sympy_to_latex(letter)}$", names[letter], value, place)]
    return [_in_names(name, shown, right, place)]


def _with_names(region: Region, names: Formulas) -> Region:
    """The same region, with these names among the symbols that follow from the others."""
    pieces = (
        replace(each, solved={**each.solved, **{k: each.plain(v) for k, v in names.items()}})
        for each in region.pieces
    )
    return replace(region, pieces=tuple(pieces))


def with_factor(name: str, printed: sp.Expr, factor: sp.Expr, place: Place) -> Correction:
    """The correction of a formula that lacks this factor."""
    shown = shortened(place.put(printed), abbreviations(place, printed))
    return _in_names(name, shown, shown * factor, place)


def _in_names(name: str, printed: sp.Expr, right: sp.Expr, place: Place) -> Correction:
    """With each past value written as x(t - tau)."""

    def past(state: sp.Integer, time: sp.Expr) -> sp.Expr:
        return sp.Function(place.setting.model.states[state])(time)

    return correction(name, printed.replace(Past, past), right.replace(Past, past))


def in_latex(formula: sp.Expr, place: Place) -> str:
    """In the paper's notation."""
    return sympy_to_latex(shortened(place.put(formula), abbreviations(place, sp.S.Zero)))


def abbreviations(place: Place, printed: sp.Expr) -> dict[sp.Symbol, sp.Expr]:
    """The names that the print may be written in, longest first, since one may hold another."""
    values = {
        k: v for k, v in place.setting.abbreviations.items() if k.name not in place.written_out
    }
    if not place.is_moving:
        values = {name: place.setting.resting(value) for name, value in values.items()}
    values = {name: place.put(value) for name, value in values.items()}
    usable = {k: v for k, v in values.items() if v.as_coeff_Mul()[1].args and v.free_symbols}
    # A name for the whole formula would hide what is wrong with it.
    usable = {k: v for k, v in usable.items() if v != printed or _is_part(v, usable)}
    return dict(sorted(usable.items(), key=lambda pair: -sp.count_ops(pair[1])))


def _is_part(value: sp.Expr, values: Formulas) -> bool:
    return any(other != value and other.has(value) for other in values.values())


def _others(names: Formulas, name: sp.Symbol) -> Formulas:
    return {other: value for other, value in names.items() if value != names[name]}


def shortened(formula: sp.Expr, names: Formulas) -> sp.Expr:
    """The formula with these names wherever what they stand for can be seen in it."""
    if sp.count_ops(formula) > _MAX_OPERATIONS_TO_SHORTEN:
        return formula
    for name, value in names.items():
        if value.free_symbols <= formula.free_symbols:
            shorter = formula.subs(value, name)
            formula = shorter if sp.count_ops(shorter) < sp.count_ops(formula) else formula
    # A product may be there only as its square, or in part.
    shown = {k: v for k, v in names.items() if k in formula.free_symbols and not v.is_Mul}
    for name in (name for name, value in names.items() if value.is_Mul):
        product = shortened(names[name], shown)
        factors = (each for each in sp.Mul.make_args(product) if each in formula.free_symbols)
        forms = (formula.xreplace({factor: name * factor / product}) for factor in factors)
        formula = min([formula, *forms], key=sp.count_ops)
    return formula.replace(lambda part: part.is_Mul, _with_one_exponential)


def _with_one_exponential(product: sp.Expr) -> sp.Expr:
    exponents = [factor.args[0] for factor in product.args if isinstance(factor, sp.exp)]
    rest = (factor for factor in product.args if not isinstance(factor, sp.exp))
    return sp.Mul(*rest, sp.exp(sp.Add(*exponents))) if len(exponents) > 1 else product


def _vanishing(equation: sp.Expr, place: Place) -> list[sp.Expr]:
    """What is zero if this is. Of several factors, as in (1 - s)*(x - 1), not all need be."""
    factors = _sums([equation])
    if len(factors) < 2:
        return [equation]
    return [factor for factor in factors if place.region.proves(factor, sp.S.Zero)]


def _relations(
    equations: Sequence[sp.Expr], names: Formulas
) -> tuple[list[sp.Expr], list[sp.Expr]]:
    """Polynomials that are zero: the equations in these names, and what each name stands for."""
    meanings = _sums([k - shortened(v, _others(names, k)) for k, v in names.items()])
    own = _sums([shortened(equation, names) for equation in equations])
    return _sums([_simplest(each, meanings) for each in own]), meanings


def _sums(formulas: Sequence[sp.Expr]) -> list[sp.Expr]:
    factors = (pair for each in formulas for pair in factored(in_standard_form(each))[1])
    return [factor for factor, times in factors if times > 0 and factor.is_Add]


def _other_forms(
    printed: sp.Expr, derived: sp.Expr, equations: list[sp.Expr], meanings: list[sp.Expr]
) -> Iterator[sp.Expr]:
    """The derived formula made simple, and the print with the few terms that it lacks."""
    derived, polynomials = in_standard_form(derived), equations + meanings
    if derived.is_Symbol:  # the unknown of an equation, of which the print claims to be the root
        roots = (v for each in polynomials for k, v in linear_solutions(each) if k == derived)
        yield from _layouts(next(roots, derived))
        return
    starts = dict.fromkeys([derived, _simplest(derived, sorted(equations, key=sp.count_ops)[:1])])
    yield from _layouts(min((_simplest(start, polynomials) for start in starts), key=_size))
    lacking = _simplest(derived - in_standard_form(printed), polynomials)
    yield from (printed + each for each in _layouts(lacking) if sp.count_ops(each) <= _SHORT)


def _simplest(formula: sp.Expr, polynomials: Sequence[sp.Expr]) -> sp.Expr:
    """Each polynomial is zero. One after another is used to remove a symbol, while that helps."""
    steps = [step for each in polynomials for step in linear_solutions(each)]
    for _ in range(_MAX_ROUNDS):
        if len(steps) * sp.count_ops(formula) > _MAX_WORK:
            break
        forms = (formula.xreplace({k: value}) for k, value in steps if k in formula.free_symbols)
        best = min([formula, *forms], key=_size)
        if best is formula:
            break
        formula = in_factors(best)
    return formula


def _size(formula: sp.Expr) -> tuple[float, float]:
    """About how many terms it has once divided out, and their degrees."""
    try:
        top, bottom = Ring(formula).ratio(formula)
    except (ZeroDivisionError, Undecided):
        return float("inf"), 0
    return len(top) / len(bottom) + len(bottom), int(top.total_degree() + bottom.total_degree())


def _layouts(formula: sp.Expr) -> Iterator[sp.Expr]:
    """Factored; term by term; and with the terms in one symbol apart from the rest."""
    yield in_factors(formula)
    ring = Ring(formula)
    top, bottom = map(ring.expression, ring.ratio(formula))
    if len(terms := sp.Add.make_args(top)) > _MAX_TERMS:
        return
    if not bottom.is_Add:
        yield sp.Add(*(term / bottom for term in terms))
        return
    for name in sp.ordered(top.free_symbols):
        without, rest = (
            in_factors(part / bottom) for part in top.as_independent(name, as_Add=True)
        )
        if not sp.denom(without).has(sp.Add):
            yield sp.expand(without) + rest
