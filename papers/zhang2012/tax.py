"""The optimal tax, from the model's own adjoint equations and from the paper's (3.32)."""

from functools import cache

import numpy as np
import sympy as sp

from lagcheck.analysis.steady import steady_equations
from lagcheck.claims.evidence import Finding, Trial, Undecided
from lagcheck.model import Model
from lagcheck.model.nodes import symbol

DISCOUNT = sp.Rational("0.05")
REVENUE = "(p*q*y2 - c)*E"
TAX = symbol("sigma")


def _exact(model: Model, expression: sp.Expr) -> sp.Expr:
    """With every parameter but the tax as the fraction that the file gives."""
    values = {symbol(name): sp.Rational(str(value)) for name, value in model.parameters.items()}
    return expression.xreplace(values | {TAX: TAX})


@cache
def _interior(model: Model) -> dict[sp.Symbol, sp.Expr]:
    """The interior equilibrium as a function of the tax."""
    # Without the factors that vanish on the boundary, each equation is linear in some state.
    rates = (_exact(model, equation) for equation in steady_equations(model))
    equations = [
        sp.Mul(*(factor for factor in sp.Mul.make_args(rate) if not factor.is_Symbol))
        for rate in rates
    ]
    for solution in sp.solve(
        equations, model.state_symbols, dict=True, manual=True, simplify=False, check=False
    ):
        if len(solution) == len(model.states) and all(solution.values()):
            return {state: sp.cancel(formula) for state, formula in solution.items()}
    raise Undecided("the model has no interior equilibrium")


def _at_equilibrium(model: Model, expression: sp.Expr) -> sp.Expr:
    return _exact(model, expression).xreplace(_interior(model))


def _taxes_where_zero(expression: sp.Expr) -> list[sp.Expr]:
    return [root.evalf(30) for root in sp.real_roots(sp.numer(sp.cancel(expression)))]


def revenue_by_tax(model: Model, taxes: np.ndarray) -> np.ndarray:
    """The lasting net revenue at each tax."""
    return sp.lambdify(TAX, _at_equilibrium(model, model.expression(REVENUE)))(taxes)


@cache
def best_tax(model: Model) -> sp.Expr:
    # At a singular equilibrium the shadow prices v solve (discount - J^T) v = gradient of the
    # revenue, and that of the effort, v_4, is zero. By Cramer's rule a determinant vanishes.
    jacobian = sp.Matrix(steady_equations(model)).jacobian(model.state_symbols)
    matrix = DISCOUNT * sp.eye(4) - jacobian.T
    matrix[:, 3] = sp.Matrix([model.expression(REVENUE)]).jacobian(model.state_symbols).T
    taxes = _taxes_where_zero(_at_equilibrium(model, matrix.det(method="berkowitz")))
    feasible = [
        tax for tax in taxes if min(e.subs(TAX, tax) for e in _interior(model).values()) > 0
    ]
    if len(feasible) != 1:
        raise Undecided(f"the adjoint equations have {len(feasible)} feasible solutions")
    return feasible[0]


def optimal_tax(trial: Trial) -> Finding:
    model, tax = trial.model, best_tax(trial.model)
    states = {s.name: e.subs(TAX, tax) for s, e in _interior(model).items()}
    best, printed = revenue_by_tax(model, np.array([float(tax), trial.printed["sigma"].value]))
    return Finding(
        {"sigma": tax, **states, "revenue": best, "revenue_printed": printed},
        evidence="The adjoint equations were derived from the Hamiltonian (3.20) and solved "
        "exactly. They have one solution with every state positive. Its lasting revenue is "
        f"{best:.5f}, against {printed:.5f} at the printed tax.",
    )


def singular_roots(trial: Trial) -> Finding:
    model, delta = trial.model, f"({DISCOUNT})"
    a1 = f"(p*(2*beta*y2 + r2) - (p - c/(q*y2))*(2*beta*y2 + r2 + q*E + {delta}))/x"
    a3 = f"(2*a*x + a1*y2 - r + {delta})*{a1}/(a2*({delta}*x + 2*a*x + r))"
    equation = model.expression(f"p - c/(q*y2) - (1 + (r1 + {delta})/d)*{a3}")
    stock = _interior(model)[symbol("y2")]
    roots = sorted(
        float(stock.subs(TAX, tax)) for tax in _taxes_where_zero(_at_equilibrium(model, equation))
    )
    if len(roots) != len(trial.printed):
        return Finding(holds=False, evidence=f"As we read it, (3.32) has {len(roots)} real roots.")
    return Finding(
        dict(zip(trial.printed, roots, strict=True)),
        evidence="(3.32) was solved exactly, with each state at its equilibrium for that $y_2$.",
    )
