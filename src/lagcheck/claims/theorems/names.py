"""Reading the names under `let` that are no plain formulas, and saying what each means."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from lagcheck.analysis.steady.equations import at_rest
from lagcheck.claims.evidence.custom import find_function
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.papers.paper import Paper
from lagcheck.claims.theorems.quantities import changes, crossings, roots
from lagcheck.claims.theorems.quantities.characteristic import coefficients
from lagcheck.claims.theorems.quantities.multipliers import polynomial_coefficient
from lagcheck.claims.theorems.quantities.reproduction import reproduction_number
from lagcheck.claims.theorems.reader import Reader
from lagcheck.claims.theorems.space import Computed
from lagcheck.documents.entries import Entry
from lagcheck.errors import UnsupportedModel
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.language.nodes import symbol
from lagcheck.model.language.syntax import parse
from lagcheck.model.latex import expression_to_latex, name_to_latex
from lagcheck.model.maps import step_parameters

Fields = dict[str, Entry]
_LAST_CROSSING = 100


class Named(NamedTuple):
    """`meaning` is a phrase for the record, to follow the name."""

    value: sp.Expr | Computed
    meaning: str


def read_named(entry: Entry, reader: Reader, paper: Paper) -> Named:
    """A mapping under `let`. One of its keys says what kind of quantity it is."""
    if "function" in entry.mapping():
        fields = entry.fields(["function"], ["means", "second"])
        named = _from_python(fields, paper)
    else:
        kinds = [key for key in entry.mapping() if key in _KINDS]
        if len(kinds) != 1:
            listed = ", ".join([*_KINDS, "function"])
            raise entry.error(f"'{entry.label}' takes a formula, or one of these keys: {listed}")
        read, required, optional = _KINDS[kinds[0]]
        fields = entry.fields([*kinds, *required], [*optional, "means"])
        named = read(kinds[0], fields, reader)
    return named._replace(meaning=fields["means"].text().strip()) if "means" in fields else named


def _from_python(fields: Fields, paper: Paper) -> Named:
    function = find_function(paper, fields["function"])
    meaning = f"from `{fields['function'].text()}`"
    if "second" not in fields:
        return Named(Computed(function), meaning)
    second = find_function(paper, fields["second"])
    return Named(Computed(function, lambda case: second(case.model(0))), meaning)


def _latex(entry: Entry) -> str:
    return f"${expression_to_latex(entry.formula())}$"


def _unknown(fields: Fields, key: str, reader: Reader, default: str = "") -> str:
    name = fields["in"].text() if "in" in fields else default
    if not name.isidentifier() or name.startswith("_"):
        raise fields["in"].error("'in' takes the name of the unknown, such as z")
    if name in (*reader.scope.declared - {*reader.computed}, "t"):
        raise fields.get("in", fields[key]).error(f"'{name}' is taken; give a new name under 'in'")
    return name


def _ends(fields: Fields, reader: Reader) -> tuple[sp.Expr, sp.Expr] | None:
    if "between" not in fields:
        return None
    span = reader.range(fields["between"])
    return span.lo, span.hi


def _where(fields: Fields) -> str:
    if "between" not in fields:
        return "above 0"
    lo, hi, *_ = map(_latex, fields["between"].items())
    return f"between {lo} and {hi}"


def _coefficient(key: str, fields: Fields, reader: Reader) -> Named:
    entry, model = fields[key], reader.model
    root = symbol(_unknown(fields, key, reader, "lambda"))
    term = at_rest(model.scope.with_constants([root.name]).read(entry), model.state_symbols)
    # For lambda^k*exp(-lambda*lag), this is k - lambda*lag.
    power, lag = sp.expand(sp.simplify(root * term.diff(root) / term)).as_independent(
        root, as_Add=True
    )
    lag = sp.expand(-lag / root)
    if not power.is_Integer or lag.has(root) or sp.simplify(term / root**power).subs(root, 0) != 1:
        raise entry.error(f"write a term such as {root}^2, {root}*exp(-{root}*tau) or 1")
    meaning = f"the coefficient of {_latex(entry)} in the characteristic equation"
    if model.is_map:
        if lag != 0:
            raise entry.error(f"a map's equation is a polynomial, so write a term such as {root}^2")
        return Named(polynomial_coefficient(model, int(power)), meaning)
    if (found := coefficients(model)) is None:
        cause = "with a distributed delay, the characteristic equation has no such coefficients"
        raise UnsupportedModel(cause, entry.file, entry.line)
    if lag not in (lags := {each for _, each in found}):
        listed = ", ".join(sorted(map(str, lags)))
        raise entry.error(f"the characteristic equation has no lag {lag}; its lags are {listed}")
    return Named(found.get((int(power), lag), sp.S.Zero), meaning)


def _of_roots(key: str, fields: Fields, reader: Reader) -> Named:
    entry, name = fields.get("at roots", fields[key]), _unknown(fields, key, reader)
    scope = reader.scope.with_constants([name])

    def formula(source: Entry) -> sp.Expr:
        return reader.worked_out(at_rest(scope.read(source), reader.model.state_symbols), source)

    with entry.blamed():
        is_equation = parse(entry.formula()).kind == "compare"
    if is_equation:
        stated = Inequality.as_written(entry, reader.model, [*reader.names, name])
        if stated.signs != ("=",):
            raise entry.error("write an equation, such as z^2 + a*z = b")
        gap = reader.worked_out(stated.sides[0] - stated.sides[1], entry)
    else:
        gap = formula(entry)
    if symbol(name) not in gap.free_symbols:
        raise entry.error(f"the equation does not hold its unknown, '{name}'")
    equation = roots.Equation(gap, symbol(name), _ends(fields, reader))
    if equation.coefficients is None and not equation.ends:
        raise entry.error(f"this is no polynomial in '{name}', so give 'between: [lo, hi]'")
    said = f"${name_to_latex(name)}$ {_where(fields)} of {_latex(entry)}"
    if key == "count roots":
        return Named(roots.count_of_roots(equation), f"the number of roots {said}")
    if key == "root":
        return Named(roots.only_root(equation), f"the one root {said}")
    extreme = roots.extreme_over_roots(equation, formula(fields[key]), key == "least")
    return Named(extreme, f"the {key} {_latex(fields[key])} at the roots {said}")


def _of_crossings(key: str, fields: Fields, reader: Reader) -> Named:
    model, entry = reader.model, fields[key]
    parameter, ends = entry.choice("parameter", model.parameters), _ends(fields, reader)
    fixed = {
        symbol(name): formula
        for name, formula in reader.written.items()
        if name in model.parameters and name != parameter and formula in (0, symbol(parameter))
    }
    if key == "frequencies" or (model.is_map and parameter in step_parameters(model)):
        refuse(model, f"'{key}' of a delay", ModelClass.MAP, advice="its lags are whole numbers")
    if model.is_map and not ends:
        raise entry.error("for a map, give 'between: [lo, hi]'")
    terms = None if ends else crossings.terms_in(model, parameter, fixed)
    shown, needs = f"${name_to_latex(parameter)}$", "is the only delay, and stands nowhere else"
    if key == "frequencies":
        if not terms:
            raise entry.error(f"frequencies are counted only if '{parameter}' {needs}")
        meaning = f"the number of frequencies that some {shown} puts on the imaginary axis"
        return Named(crossings.count_of_frequencies(terms, model), meaning)
    if not (terms or ends):
        raise entry.error(f"give 'between: [lo, hi]'; it can be left out if '{parameter}' {needs}")
    which = fields["which"].text() if "which" in fields else "1"
    if not (which.isdecimal() and 1 <= int(which) <= _LAST_CROSSING):
        raise fields["which"].error(f"'which' is a whole number from 1 to {_LAST_CROSSING}")
    point = "the least" if int(which) == 1 else f"number {which} of the values of"
    critical = "roots on the imaginary axis"
    if model.is_map:
        critical = "a multiplier other than 1 on the unit circle"
    point += f" {shown} {_where(fields)} with {critical}"
    meanings = {
        "critical": point,
        "frequency": f"the frequency at {point}",
        "lyapunov": f"the first Lyapunov coefficient at {point}",
    }
    tied = replace(model, equations=tuple(each.xreplace(fixed) for each in model.equations))
    found = crossings.HopfPoint(tied, parameter, int(which), terms, ends)
    return Named(found.quantity(key), meanings[key])


def _r0(key: str, fields: Fields, reader: Reader) -> Named:
    infected = [each.choice("state", reader.model.states) for each in fields[key].items()]
    if not infected or len(set(infected)) < len(infected):
        raise fields[key].error("name at least one infected state, and each only once")
    shown = ", ".join(f"${name_to_latex(name)}$" for name in infected)
    meaning = f"the basic reproduction number of {shown}, by the next-generation method"
    return Named(reproduction_number(reader.model, infected), meaning)


def _value(key: str, fields: Fields, reader: Reader) -> Named:
    stated = fields["with"].mapping()
    for name, entry in stated.items():
        with entry.blamed():
            reader.model.require_parameter(name)
    moved = {name: reader.formula(entry) for name, entry in stated.items()}
    shown = ", ".join(f"{_latex(entry)} for ${name_to_latex(k)}$" for k, entry in stated.items())
    quantity = changes.at_other_parameters(reader.formula(fields[key]), moved)
    return Named(quantity, f"the value of {_latex(fields[key])} with {shown}")


_KINDS: dict[str, tuple[Callable[[str, Fields, Reader], Named], list[str], list[str]]] = {
    "value": (_value, ["with"], []),
    "r0": (_r0, [], []),
    "coefficient": (_coefficient, [], ["in"]),
    "root": (_of_roots, ["in"], ["between"]),
    "count roots": (_of_roots, ["in"], ["between"]),
    "least": (_of_roots, ["at roots", "in"], ["between"]),
    "greatest": (_of_roots, ["at roots", "in"], ["between"]),
    "critical": (_of_crossings, [], ["which", "between"]),
    "frequency": (_of_crossings, [], ["which", "between"]),
    "lyapunov": (_of_crossings, [], ["which", "between"]),
    "frequencies": (_of_crossings, [], []),
}
"""For each key: what reads it, the keys that it needs, and those that it may have."""
