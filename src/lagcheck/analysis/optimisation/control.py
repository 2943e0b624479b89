"""The steady state of Pontryagin's conditions, for a discounted objective with no end in time.

To maximise the integral of exp(-delta*t)*g(x, u) subject to x' = f(x, u), take the current-value
Hamiltonian H = g + lambda.f. At a steady state with the control inside its bounds,

    f = 0,    dH/du = 0,    delta*lambda = dH/dx + exp(-delta*tau)*dH/dx(t - tau).

The last term is the advanced one of a delay: what the stock adds now is earned tau later. If H is
linear in u, as for fishing effort, the second condition says that the control is singular.

For a map the sum of g/(1 + delta)^t is maximised, and H = g + lambda.(F - x)/(1 + delta). Then

    F = x,    dH/du = 0,    delta*lambda/(1 + delta) = dH/dx + dH/dx(t - k)/(1 + delta)^k,

and lambda is the value of one more unit of the stock at the start of a step.

See C. W. Clark (1990), "Mathematical Bioeconomics: The Optimal Management of Renewable Resources",
2nd edition, Wiley; and for delays L. Göllmann, D. Kern and H. Maurer (2009), "Optimal control
problems with delays in state and control variables subject to mixed control-state constraints",
Optimal Control Applications and Methods 30, 341-365.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import (
    Array,
    Function,
    Values,
    as_joint_function,
    evaluate,
)
from lagcheck.analysis.expressions.resting import at_rest, looking_back
from lagcheck.analysis.optimisation.balances import (
    Bounds,
    controlled_field,
    positive_solutions,
    require_smooth_parameter,
)
from lagcheck.analysis.steady import search
from lagcheck.analysis.steady.equations import SteadyField
from lagcheck.errors import InputError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.language.nodes import TIME, Past, symbol

DISCOUNT = symbol("_discount")
_FLAT = 1e-9

Curvature = Literal["best", "worst", "saddle", "unknown"]


@dataclass(frozen=True)
class OptimalState:
    """A steady state of Pontryagin's conditions, which are necessary for an optimum only.

    `prices` are the states' shadow prices in current value, and `value` is the objective's rate.
    `curvature` says whether slow changes of the controls do worse there ("best"), better
    ("worst"), or either ("saddle").
    """

    controls: dict[str, float]
    state: dict[str, float]
    prices: dict[str, float]
    value: float
    curvature: Curvature

    @property
    def unknowns(self) -> Array:
        """The states, the controls and the prices in one row."""
        return np.array([*self.state.values(), *self.controls.values(), *self.prices.values()])


@dataclass(frozen=True, eq=False)
class ControlProblem:
    """Make the discounted integral of `objective` greatest (`sign` 1) or least (-1).

    The controls are parameters of the model, each within its `bounds`. `discount` is the rate, an
    expression in the parameters. If the objective has the factor of discount, that is taken off.

    >>> from lagcheck.model import parse_model
    >>> model = parse_model("{equations: {x: x*(1 - x - E)}, parameters: {E: 0}, history: {x: 1}}")
    >>> problem = ControlProblem(model, model.expression("E*x"), {"E": (0, 9)}, sp.Rational(1, 10))
    >>> [steady] = problem.steady_states()
    >>> round(steady.state["x"], 9), round(steady.prices["x"], 9)
    (0.45, 1.0)
    """

    model: Model
    objective: sp.Expr
    bounds: Bounds
    discount: sp.Expr
    sign: int = 1

    def __post_init__(self) -> None:
        refuse(self.model, "Pontryagin's principle", ModelClass.THRESHOLD)
        for name in self.bounds:
            require_smooth_parameter(self.model, name)
        if not self.bounds:
            raise InputError("name at least one control")
        if not all(s.name in self.model.parameters for s in self.discount.free_symbols):
            raise InputError("the discount rate may use only numbers and parameters")
        if not self.parameters[DISCOUNT.name] >= 0:
            raise InputError("the discount rate cannot be negative")
        factors = [f for f in sp.Mul.make_args(self.objective) if self._is_discount(f)]
        if len(factors) == 1:
            object.__setattr__(self, "objective", self.objective / factors[0])
        if TIME in at_rest(self.objective, self.model.state_symbols).free_symbols:
            factor = "(1 + delta)^(-t)" if self.model.is_map else "exp(-delta*t)"
            raise UnsupportedModel(
                f"what is optimised may depend on t only through one factor {factor}, where "
                "delta is the discount rate"
            )

    def _is_discount(self, factor: sp.Expr) -> bool:
        base, exponent = factor.as_base_exp()
        rate = -exponent / TIME * sp.log(base)
        if not all(s.name in self.model.parameters for s in rate.free_symbols):
            return False
        rates = (evaluate(each, self.parameters) for each in (rate, self._force))
        return math.isclose(*rates)

    @property
    def _force(self) -> sp.Expr:
        """The rate at which the logarithm of a present value falls."""
        return sp.log(1 + DISCOUNT) if self.model.is_map else DISCOUNT

    @property
    def _wait(self) -> sp.Expr:
        """The discount on a change of the stock, which in a map comes one step later."""
        return 1 / (1 + DISCOUNT) if self.model.is_map else sp.S.One

    @property
    def parameters(self) -> dict[str, float]:
        """The model's, and the discount rate under the name of DISCOUNT."""
        rate = evaluate(self.discount, self.model.parameters)
        return {**self.model.parameters, DISCOUNT.name: rate}

    @property
    def controls(self) -> tuple[sp.Symbol, ...]:
        return tuple(map(symbol, self.bounds))

    @property
    def prices(self) -> tuple[sp.Symbol, ...]:
        """The symbols of the shadow prices, in the order of the states."""
        return tuple(symbol(f"_price_{state}") for state in self.model.states)

    @cached_property
    def marginal_values(self) -> tuple[sp.Expr, ...]:
        """dH/dx for each state, at rest, with the delayed terms discounted."""
        varied = self._varied(self._hamiltonian, self._force)
        return tuple(self._resting(varied.diff(change)) for change in self._changes)

    @cached_property
    def conditions(self) -> tuple[sp.Expr, ...]:
        """What vanishes: dH/du for each control, then the adjoint equation of each state."""
        hamiltonian = at_rest(self._hamiltonian, self.model.state_symbols)
        adjoint = zip(self.prices, self.marginal_values, strict=True)
        return (
            *(hamiltonian.diff(control) for control in self.controls),
            *(DISCOUNT * self._wait * price - marginal for price, marginal in adjoint),
        )

    @cached_property
    def field(self) -> SteadyField:
        """The whole system, in the states, the controls and the prices."""
        return controlled_field(self.model, (*self.controls, *self.prices), self.conditions)

    def steady_states(self) -> list[OptimalState]:
        """Those with every state positive and the controls in bounds, by rising control.

        It is a search from seeded starts. Raises UnsupportedModel if they form a continuum.
        """
        found = positive_solutions(
            self.model, self.field, self.bounds, self.parameters, self._with_prices
        )
        return [self._described(z) for z in found]

    def _with_prices(self, starts: Array) -> Array:
        """The conditions are linear in the prices, so each start can have those that fit best."""
        n, known = len(self.prices), starts.shape[1]
        conditions = slice(n, known + n)
        zeros, ones = (np.hstack([starts, np.full((len(starts), n), v)]) for v in (0.0, 1.0))
        matrices = self.field.jacobian(ones, self.parameters)[:, conditions, known:]
        right = -self.field.residual(zeros, self.parameters)[:, conditions]
        # Every other start meets the adjoint equations exactly, and leaves dH/du to Newton.
        matrices[::2, : known - n], right[::2, : known - n] = 0.0, 0.0
        rows = np.isfinite(matrices).all(axis=(1, 2)) & np.isfinite(right).all(axis=1)
        units = 1 / starts[rows, :n]  # a price is a value for each unit of its state
        prices = units * search.solve_scaled(matrices[rows] * units[:, None], right[rows])
        return np.hstack([starts[rows], prices])

    def _described(self, z: Array) -> OptimalState:
        states, n = self.model.states, len(self.model.states)
        values = self.field.values(z, self.parameters)
        return OptimalState(
            dict(zip(self.bounds, z[n:-n].tolist(), strict=True)),
            dict(zip(states, z[:n].tolist(), strict=True)),
            dict(zip(states, z[-n:].tolist(), strict=True)),
            evaluate(at_rest(self.objective, self.model.state_symbols), values),
            self._curvature(values),
        )

    def _curvature(self, values: Values) -> Curvature:
        """The sign of the second variation, for changes that grow as exp(delta*t/2).

        Such changes keep their size once they are discounted. With no discount, this is the
        curvature of the objective over the equilibria.
        """
        n, k = len(self.prices), len(self.bounds)
        with np.errstate(all="ignore"):
            entries = np.array(self._second_order(values), float).reshape(2 * n + k, n + k)
        slopes, hessian = entries[:n], entries[n:]
        delta = values[DISCOUNT.name]
        rate = math.sqrt(1 + delta) - 1 if self.model.is_map else delta / 2
        try:
            response = np.linalg.solve(rate * np.eye(n) - slopes[:, :n], slopes[:, n:])
        except np.linalg.LinAlgError:
            return "unknown"
        moves = np.vstack([response, np.eye(k)])
        sizes = np.sqrt(np.diag(np.abs(moves).T @ np.abs(hessian) @ np.abs(moves)))
        if not (np.isfinite(sizes).all() and sizes.all()):
            return "unknown"
        bends = np.linalg.eigvalsh(self.sign * moves.T @ hessian @ moves / np.outer(sizes, sizes))
        if np.abs(bends).min() < _FLAT:
            return "unknown"
        return "best" if bends.max() < 0 else "worst" if bends.min() > 0 else "saddle"

    @cached_property
    def _second_order(self) -> Function:
        """The rates' slopes, and below them the Hessian of H, by the states and the controls."""
        by = (*self._changes, *self.controls)
        rates = [self._varied(rate, self._force / 2) for rate in self.model.equations]
        hamiltonian = self._varied(self._hamiltonian, self._force / 2)
        rows = [*rates, *(hamiltonian.diff(variable) for variable in by)]
        return as_joint_function(self._resting(row.diff(each)) for row in rows for each in by)

    @property
    def _hamiltonian(self) -> sp.Expr:
        flows = zip(self.prices, self.model.equations, strict=True)
        return self.objective + self._wait * sp.Add(*(price * rate for price, rate in flows))

    @property
    def _changes(self) -> tuple[sp.Symbol, ...]:
        return tuple(symbol(f"_change_{state}") for state in self.model.states)

    def _varied(self, expression: sp.Expr, rate: sp.Expr) -> sp.Expr:
        """At rest but for a change in each state, which has been growing at this rate."""
        states, changes = self.model.state_symbols, self._changes
        now = {state: state + change for state, change in zip(states, changes, strict=True)}
        return (
            looking_back(expression)
            .xreplace(now)
            .replace(Past, lambda i, time: states[i] + changes[i] * sp.exp(rate * (time - TIME)))
        )

    def _resting(self, expression: sp.Expr) -> sp.Expr:
        unchanged = expression.xreplace(dict.fromkeys(self._changes, sp.S.Zero))
        return at_rest(unchanged, self.model.state_symbols)
