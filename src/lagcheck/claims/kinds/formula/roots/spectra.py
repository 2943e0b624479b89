"""Characteristic functions taken apart by their powers of the root and by their delays."""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp

from lagcheck.analysis import evaluate
from lagcheck.analysis.spectrum.enlarged import enlarged_matrix
from lagcheck.analysis.spectrum.symbolic import characteristic_matrix, determinant
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.integrals import in_standard_form
from lagcheck.claims.identities.polynomials import factored
from lagcheck.claims.kinds.formula.places import Place
from lagcheck.claims.kinds.formula.setting import Setting
from lagcheck.documents.entries import Entry
from lagcheck.model.language.nodes import Where, affine

CROSSING_KEYS = ("frequency", "cos", "sin", "real part", "imaginary part", "transversality")
_ROOT_KEYS = ("jacobian", "characteristic", "coefficients", "from")
_MAX_DEGREE = 64


class Monomial(NamedTuple):
    """root^power * exp(-root*lag) * other, where `other` is any other function of the root."""

    power: int = 0
    lag: sp.Expr = sp.S.Zero
    other: sp.Expr = sp.S.One

    def times(self, more: "Monomial") -> "Monomial":
        return Monomial(
            self.power + more.power, sp.expand(self.lag + more.lag), self.other * more.other
        )

    def formula(self, root: sp.Symbol) -> sp.Expr:
        return root**self.power * sp.exp(-root * self.lag) * self.other


Terms = dict[Monomial, sp.Expr]


def terms_of(formula: sp.Expr, root: sp.Symbol) -> Terms:
    """The coefficient of each monomial. The coefficients are not multiplied out.

    >>> s, a = sp.symbols("s a", real=True)
    >>> {m.formula(s): c for m, c in terms_of(s*(s + a*sp.exp(-2*s - a)), s).items()}
    {s**2: 1, s*exp(-2*s): a*exp(-a)}
    """
    if root not in formula.free_symbols:
        return {Monomial(): formula} if formula != 0 else {}
    if formula.is_Add:
        return _summed([pair for part in formula.args for pair in terms_of(part, root).items()])
    if formula.is_Mul:
        return _multiplied([terms_of(part, root) for part in formula.args])
    base, exponent = formula.as_base_exp()
    if base == root and exponent.is_Integer:
        return {Monomial(int(exponent)): sp.S.One}
    if base == root and (whole := exponent.as_coeff_Add()[0]).is_Integer:  # as in root^(k + 1)
        return {Monomial(int(whole), other=root ** (exponent - whole)): sp.S.One}
    if exponent.is_Integer and 1 < exponent <= _MAX_DEGREE:
        return _multiplied([terms_of(base, root)] * int(exponent))
    if base is sp.E and (line := affine(exponent, root)):
        return {Monomial(lag=sp.expand(-line[1])): sp.exp(line[0])}
    return {Monomial(other=formula): sp.S.One}


def _summed(pairs: list[tuple[Monomial, sp.Expr]]) -> Terms:
    groups = defaultdict(list)
    for monomial, coefficient in pairs:
        groups[monomial].append(coefficient)
    sums = {monomial: sp.Add(*group) for monomial, group in groups.items()}
    return {monomial: total for monomial, total in sums.items() if total != 0}


def _multiplied(factors: list[Terms]) -> Terms:
    terms = {Monomial(): sp.S.One}
    for factor in factors:
        terms = _summed([(m.times(n), a * b) for m, a in terms.items() for n, b in factor.items()])
    return terms


def degree(terms: Terms) -> int:
    return max(monomial.power for monomial in terms)


def whole(terms: Terms, root: sp.Symbol) -> sp.Expr:
    return sp.Add(*(each * monomial.formula(root) for monomial, each in terms.items()))


def numerator(formula: sp.Expr, root: sp.Symbol) -> sp.Expr:
    """The formula times those of its denominators that hold the root."""
    for _ in range(_MAX_DEGREE):
        powers = (p for p in formula.atoms(sp.Pow) if p.exp.is_Integer and p.exp < 0)
        below = next((p.base for p in sp.ordered(powers) if root in p.free_symbols), None)
        if below is None:
            break
        pole = sp.Dummy(real=True)
        marked = formula.replace(
            lambda p, b=below: p.is_Pow and p.base == b and p.exp.is_negative,
            lambda p, z=pole: z**-p.exp,
        )
        parts = terms_of(marked, pole)
        if any(
            monomial.other != 1 or monomial.lag != 0 or monomial.power < 0 for monomial in parts
        ):
            return sp.fraction(sp.together(formula))[0]
        order = max(monomial.power for monomial in parts)
        formula = sp.Add(*(each * below ** (order - m.power) for m, each in parts.items()))
    return formula


def normalised(terms: Terms, place: Place, from_lowest: bool = False) -> Terms:
    """Divided by the leading term, but for its power of the root.

    That is the highest power that is not zero at the place, with the least delay. `from_lowest`
    also divides by the lowest power of the root.
    """
    around = place.region.around

    def rank(monomial: Monomial) -> tuple[int, bool, float]:
        sizes = {s.name: abs(around.get(s.name, 1)) or 1 for s in monomial.lag.free_symbols}
        return -monomial.power, monomial.other != 1, evaluate(monomial.lag, sizes)

    def is_present(monomial: Monomial) -> bool:
        return not place.region.proves(terms[monomial], sp.S.Zero)

    order = sorted(terms, key=rank)
    lead = next(filter(is_present, order), None)
    if lead is None:
        raise Undecided("the equation says 0 = 0")
    kept = order[order.index(lead) :]
    least = next(filter(is_present, reversed(kept))).power if from_lowest else 0
    divisor = Monomial(-least, -lead.lag, 1 / lead.other)
    return {
        m.times(divisor): terms[m] / terms[lead]
        for m in kept
        if not from_lowest or m.power >= least
    }


def variables(setting: Setting) -> tuple[sp.Symbol, sp.Symbol]:
    """The root and the frequency: lambda and omega, unless `in` names one or both."""
    names = ["lambda", "omega"]
    for level in setting.levels:
        given = [setting.new_name(entry) for entry in level["in"].items()] if "in" in level else []
        if len(given) > 2:
            raise level["in"].error("'in' names the root, and perhaps the frequency: [s, w]")
        is_frequency = set(level) & set(CROSSING_KEYS) and not set(level) & set(_ROOT_KEYS)
        start = 1 if len(given) == 1 and is_frequency else 0
        names[start : start + len(given)] = given
    # A name that is taken cannot be written, so an underscore keeps it apart.
    root, frequency = (f"{name}_" if setting.is_taken(name) else name for name in names)
    return setting.add_variable(root), setting.add_variable(frequency)


def require_variable(variable: sp.Symbol, formula: sp.Expr, entry: Entry) -> None:
    if variable not in formula.free_symbols:
        name = variable.name.removesuffix("_")
        is_taken = name != variable.name
        why = f"'{name}' has another meaning here" if is_taken else f"'{name}' is not in it"
        raise entry.error(f"'{entry.label}' needs a variable, and {why}; name one, as in 'in: s'")


def matrix_at(place: Place, root: sp.Symbol) -> sp.Matrix:
    """The model's characteristic matrix, with the states that were given put in."""
    matrix = characteristic_matrix(place.setting.model, root).applyfunc(place.setting.special)
    if any(place.put(switch.args[0]) == 0 for switch in matrix.atoms(Where)):
        raise Undecided("the equilibrium lies on a switch, where the rates have no one slope")
    return matrix.applyfunc(lambda entry: in_standard_form(place.put(entry)))


def enlarged_at(place: Place, root: sp.Expr) -> sp.Matrix | None:
    """As `matrix_at`, with rows for a map's remembered steps or a kernel's chain, if it has any."""
    setting = place.setting
    matrix = enlarged_matrix(setting.model, root, setting.special_case)
    if matrix is None:
        return None
    return matrix.applyfunc(lambda entry: in_standard_form(place.put(setting.special(entry))))


def kernel_poles(place: Place, root: sp.Symbol) -> list[sp.Expr]:
    """The denominators, such as root + a, of the model's kernels, even those with no effect."""
    powers = characteristic_matrix(place.setting.model, root).atoms(sp.Pow)
    poles = (p.base for p in sp.ordered(powers) if p.base.has(root) and not p.exp.is_positive)
    return [place.put(place.setting.special(pole)) for pole in poles]


def is_made_of(ratio: sp.Expr, parts: list[sp.Expr], root: sp.Symbol) -> bool:
    """Whether each of its factors that holds the root is a factor of one of the parts."""
    allowed = [factor for part in parts for factor, _ in factored(part)[1]]
    factors = (factor for factor, _ in factored(ratio)[1] if factor.has(root))
    return all(factor in allowed or -factor in allowed for factor in factors)


def function_at(place: Place, root: sp.Symbol) -> sp.Expr:
    """The characteristic function: that under `from`, or else the model's."""
    entry = place.setting.options.get("from")
    if entry is None:
        return determinant(matrix_at(place, root))
    function = place.setting.read_equation(entry)
    require_variable(root, function, entry)
    return in_standard_form(place.put(function))
