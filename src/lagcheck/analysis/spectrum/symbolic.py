"""What papers derive by hand, derived from the model in sympy."""

from functools import lru_cache

import sympy as sp

from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.model import Model
from lagcheck.model.kernels.gamma import in_closed_form
from lagcheck.model.language.nodes import TIME, Past, Quadrature, Slope, affine, at_time, symbol
from lagcheck.model.model import Impulse

ROOT = symbol("lambda")


def characteristic_matrix(model: Model, root: sp.Expr = ROOT) -> sp.Matrix:
    """root*I less the linear terms, of shape (n, n). The states' symbols stand for an equilibrium.

    A term with the delay tau has the factor exp(-root*tau). It raises UnsupportedModel for a model
    that has no equilibria, as one with forcing has not.

    >>> from lagcheck import parse_model
    >>> characteristic_matrix(parse_model("{equations: {x: -x(t - 2)}, history: {x: 1}}"))
    Matrix([[lambda + exp(-2*lambda)]])
    """
    # A map's linear terms are those of its change in a step.
    matrix = (root - 1 if model.is_map else root) * sp.eye(len(model.states))
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            entry = term.coefficient * delay_factor(model, root, term.lag)
            for limits in reversed(term.ranges):
                entry = Quadrature(entry, *limits)
            matrix[row, term.state] -= in_closed_form(entry)
    return matrix


def delay_factor(model: Model, root: sp.Expr, lag: sp.Expr) -> sp.Expr:
    """What a delay brings to the characteristic matrix. For a map, `root` is the multiplier."""
    return root**-lag if model.is_map else sp.exp(-root * lag)


def characteristic_function(model: Model, root: sp.Expr = ROOT) -> sp.Expr:
    """The determinant of `characteristic_matrix`, not expanded."""
    return determinant(characteristic_matrix(model, root))


def determinant(matrix: sp.Matrix) -> sp.Expr:
    """By minors along the emptiest row or column; sympy's own methods expand the entries."""
    return _determinant(sp.ImmutableMatrix(matrix))


@lru_cache(maxsize=4096)
def _determinant(matrix: sp.ImmutableMatrix) -> sp.Expr:
    if matrix.rows == 1:
        return matrix[0, 0]
    matrix = max(matrix, matrix.T, key=lambda m: max(row.count(0) for row in m.T.tolist()))
    column = max(range(matrix.cols), key=lambda j: list(matrix[:, j]).count(0))
    return sp.Add(
        *(
            (-1) ** (row + column) * entry * _determinant(matrix.minor_submatrix(row, column))
            for row, entry in enumerate(matrix[:, column])
            if entry != 0
        )
    )


def jacobian(model: Model) -> sp.Matrix:
    """The slopes of the rates by the states, present and past together; for a map, those of F."""
    if model.is_map:
        return sp.eye(len(model.states)) - characteristic_matrix(model, sp.S.One)
    return -characteristic_matrix(model, sp.S.Zero)


def rate_along(model: Model, functional: sp.Expr) -> sp.Expr:
    """The derivative in time along solutions, as of a Lyapunov function or functional.

    `functional` may hold t, the states, their past and integrals of it. Any other symbol is a
    constant. Where the result needs the slope of a past value, it holds a `Slope`.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{equations: {x: x(t - 1) - 2*x}, history: {x: 1}}")
    >>> rate_along(model, model.expression("x + integral(x(t - s), s, 0, 1)"))
    -x
    """
    states = model.state_symbols

    def rate(part: sp.Expr) -> sp.Expr:
        if part in states:
            return model.equations[states.index(part)]
        if not part.args:
            return sp.Integer(int(part == TIME))
        if isinstance(part, Past):
            return Slope(*part.args) * rate(part.args[1])
        if isinstance(part, Quadrature):
            body, variable, lo, hi = _over_times(*part.args)
            at_hi, at_lo = (
                sp.S.Zero if end.is_infinite else rate(end) * body.xreplace({variable: end})
                for end in (hi, lo)
            )
            return Quadrature(rate(body), variable, lo, hi) + at_hi - at_lo
        changing = {argument: rate(argument) for argument in part.args}
        names = {argument: sp.Dummy(real=True) for argument, r in changing.items() if r != 0}
        outer = part.func(*(names.get(argument, argument) for argument in part.args))
        back = {name: argument for argument, name in names.items()}
        return sp.Add(*(outer.diff(name).xreplace(back) * changing[a] for a, name in names.items()))

    return rate(functional).xreplace({Past(i, TIME): state for i, state in enumerate(states)})


def difference_along(model: Model, function: sp.Expr) -> sp.Expr:
    """The change in one step of a map, V(next) - V, as of a Lyapunov function.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{next: {x: x(t - 1)/2}, history: {x: 1}}")
    >>> difference_along(model, model.expression("2*x + x(t - 1)"))
    -x
    """
    states = model.state_symbols
    now = {Past(i, TIME): state for i, state in enumerate(states)}
    later = function.xreplace({TIME: TIME + 1} | dict(zip(states, model.next, strict=True)))
    return later.xreplace(now) - function


def _over_times(
    body: sp.Expr, variable: sp.Symbol, lo: sp.Expr, hi: sp.Expr
) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """An integral of x(t - s) as one of x(s), whose derivative needs no slope of the past."""
    times = [past.args[1] for past in sp.ordered(body.atoms(Past))]
    time = next((time for time in times if time.has(TIME) and time.has(variable)), None)
    line = None if time is None else affine(time, variable)
    if line is None or line[1] not in (1, -1):
        return body, variable, lo, hi
    offset, slope = line
    ends = [offset + slope * end for end in (lo, hi)]
    body = body.xreplace({variable: (variable - offset) / slope})
    body = body.replace(Past, lambda state, when: Past(state, sp.expand(when)))
    return body, variable, ends[0 if slope == 1 else 1], ends[1 if slope == 1 else 0]


def with_past_rates(model: Model, expression: sp.Expr) -> sp.Expr:
    """Each `Slope` as the state's equation at that time, unless the equation has an integral."""

    def rate(state: sp.Integer, time: sp.Expr) -> sp.Expr:
        equation = model.equations[state]
        if equation.has(Quadrature):
            return Slope(state, time)
        return at_time(equation, time, model.state_symbols)

    return expression.replace(Slope, rate)


def jump_at(model: Model, impulse: Impulse, functional: sp.Expr) -> sp.Expr:
    """Its value just after the impulse less that just before, in the states just before."""
    after = functional.xreplace(dict(zip(model.state_symbols, impulse.values, strict=True)))
    return after - functional
