"""The larger systems that papers linearise in place of a model with a memory.

A map with lags gets a further state for each step that it remembers, and its Jacobian is then a
companion matrix. A gamma kernel of whole shape gets those of the linear chain trick. The roots of
such a system are the model's, and perhaps more: multipliers 0, or roots at minus a kernel's rate.
"""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import Array, evaluate
from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.analysis.spectrum.roots import smooth_roots
from lagcheck.analysis.spectrum.symbolic import characteristic_matrix
from lagcheck.analysis.steady.equations import at_rest
from lagcheck.model import Model
from lagcheck.model.kernels.gamma import shape_exponents
from lagcheck.model.kernels.unfolding import unfolded_form
from lagcheck.model.language.nodes import endless_integrals

_MOST_ROWS = 24
"""No paper prints a larger matrix."""
_AT_POLE = 1e-4
"""Rounding scatters a repeated eigenvalue by about this share."""


def kernel_shapes(model: Model) -> set[str]:
    """The parameters in the powers of the age, under the integrals over the whole past."""
    exponents = shape_exponents(endless_integrals(*model.equations))
    return {s.name for each in exponents for s in each.free_symbols} & set(model.parameters)


def enlarged_matrix(
    model: Model, root: sp.Expr, fixed: Mapping[sp.Symbol, sp.Expr]
) -> sp.Matrix | None:
    """The characteristic matrix of the larger system, with the model's own states first.

    Args:
        model: A map with lags, or a model with gamma kernels.
        root: The variable.
        fixed: Formulas for some parameters. Those in lags and shapes must be among them.

    Returns:
        None if the model needs no further states, or if their number is not fixed.

    >>> from lagcheck import parse_model
    >>> model = parse_model("{next: {x: x/2 + 3*x(t - 1)}, history: {x: 1}}")
    >>> -enlarged_matrix(model, sp.S.Zero, {})
    Matrix([
    [1/2, 3],
    [  1, 0]])
    """
    matrix = _companion(model, root, fixed) if model.is_map else _of_chain(model, root, fixed)
    return matrix if matrix is not None and matrix.rows > len(model.states) else None


def _companion(model: Model, root: sp.Expr, fixed: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix | None:
    n = len(model.states)
    terms = [
        (row, term.state, term.lag.xreplace(fixed), term.coefficient)
        for row, each in enumerate(linear_terms(model))
        for term in each
    ]
    if not all(lag.is_Integer and 0 <= lag < _MOST_ROWS for _, _, lag, _ in terms):
        return None
    remembered = {(step, state) for _, state, lag, _ in terms for step in range(1, lag + 1)}
    order = [*((0, state) for state in range(n)), *sorted(remembered)]
    if len(order) > _MOST_ROWS:
        return None
    matrix = root * sp.eye(len(order))
    for row in range(n):  # a map's linear terms are those of its change in a step
        matrix[row, row] -= 1
    for row, state, lag, coefficient in terms:
        matrix[row, order.index((int(lag), state))] -= coefficient
    for step, state in remembered:
        matrix[order.index((step, state)), order.index((step - 1, state))] = -1
    return matrix


def _of_chain(model: Model, root: sp.Expr, fixed: Mapping[sp.Symbol, sp.Expr]) -> sp.Matrix | None:
    shapes = {s.name: float(value) for s, value in fixed.items() if value.is_number}
    if not endless_integrals(*model.equations) or not kernel_shapes(model) <= set(shapes):
        return None
    form, cuts = unfolded_form(model.with_parameters({k: shapes[k] for k in kernel_shapes(model)}))
    if not all(cut.is_exact for cut in cuts) or len(form.states) > _MOST_ROWS:
        return None
    levels = {state: level for state, (_, level) in _links(form, len(model.states)).items()}
    return characteristic_matrix(form, root).xreplace(levels)


def _links(form: Model, own: int) -> dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]:
    """For each further state of an unfolded model, its rate of decay and its level at rest."""
    links: dict[sp.Symbol, tuple[sp.Expr, sp.Expr]] = {}
    for state, equation in zip(form.state_symbols[own:], form.equations[own:], strict=True):
        resting = at_rest(equation, form.state_symbols)
        rate = -resting.diff(state)
        levels = {earlier: level for earlier, (_, level) in links.items()}
        links[state] = rate, (resting.xreplace({state: sp.S.Zero}) / rate).xreplace(levels)
    return links


def roots_at_poles(model: Model, x: Array, count: int) -> list[complex]:
    """Those of the chain's `count` rightmost roots at the equilibrium x that are minus a rate."""
    if not endless_integrals(*model.equations):
        return []
    form, cuts = unfolded_form(model)
    if not all(cut.is_exact for cut in cuts):
        return []
    values = {**model.parameters, **dict(zip(model.states, x.tolist(), strict=True))}
    links = [[evaluate(each, values) for each in link] for link in _links(form, len(x)).values()]
    rates, levels = np.array(links, float).reshape(-1, 2).T
    roots = smooth_roots(form, np.concatenate([x, levels]), count + len(rates))
    return [
        complex(-rate)
        for rate in np.unique(rates)
        for root in roots
        if abs(root + rate) <= _AT_POLE * rate
    ]
