"""The totals that a model conserves, found from its equations, and their values from its history.

Each equation is multiplied out into flows: a coefficient in the parameters times a function g of
the states. A delayed flow is the present one less the rate of change of what is in transit,

    g(t - lag) = g(t) - d/dt integral(g(t - age), age, 0, lag),

and likewise under a kernel. Where a weighted sum of the equations cancels every flow, the same sum
of the states and of what is in transit is constant. Gaussian elimination finds these sums. Whether
a coefficient is zero is decided at the parameters' values, but the weights stay symbolic.

A first integral that is not linear in the present states, as Lotka and Volterra's, is not found.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import compress, product

import numpy as np
import sympy as sp

from lagcheck.analysis.expressions.numeric import (
    PATH,
    Array,
    as_function,
    as_joint_function,
    evaluate,
)
from lagcheck.analysis.expressions.resting import looking_back, term_sizes
from lagcheck.errors import UnsupportedModel
from lagcheck.model.language.nodes import TIME, Floor, Past, Quadrature, Where, symbol
from lagcheck.model.model import Impulse, Model

_AGE = symbol("_age")
_CANCELLED = 1e-12
"""A sum this small beside its terms is zero."""
_MAX_PRODUCTS = 500

States = tuple[sp.Symbol, ...]
_Step = tuple[int, int, tuple[int, ...]]
"""In the elimination: the pivot's row, its column, and the rows that it is subtracted from."""


@dataclass(frozen=True)
class Total:
    """`functional` is constant along every solution, between impulses.

    It is the sum of weights[i] * state i, plus integrals of the past where flows are delayed. It
    holds t only as the present time. The weights are expressions in the parameters.
    """

    functional: sp.Expr
    weights: tuple[sp.Expr, ...]

    def text(self, model: Model) -> str:
        """The functional as a model file would write it."""
        shown = self.functional.replace(Past, lambda i, time: sp.Function(model.states[i])(time))
        shown = shown.replace(Quadrature, _as_sum if model.is_map else sp.Function("integral"))
        shown = shown.replace(Where, lambda gap, a, b: sp.Function("where")(gap > 0, a, b))
        plain = {s: sp.Symbol(s.name.lstrip("_")) for s in shown.free_symbols}
        return str(shown.xreplace(plain)).replace("**", "^")

    def is_kept_by(self, model: Model, impulse: Impulse) -> bool:
        """Whether the impulse only moves individuals between the states of this total."""
        return bool(self._jump(model, impulse) == 0)

    def survives_impulses(self, model: Model) -> bool:
        """Whether every impulse that recurs keeps it, so that it is constant in the long run."""
        recurring = (*model.periodic_impulses, *model.threshold_impulses)
        return all(self.is_kept_by(model, impulse) for impulse in recurring)

    def level(self, model: Model) -> sp.Expr | None:
        """Its value after the start and the one-off impulses, as an expression in the parameters.

        None if an impulse changes it by an amount that only a run can tell; `value` makes that run.
        """
        added = []
        for impulse in (impulse for impulse in model.impulses if impulse.every is None):
            jump = self._jump(model, impulse)
            if jump.has(Past, *model.state_symbols) or (impulse.when is not None and jump != 0):
                return None
            added += [jump.xreplace({TIME: time}) for time in impulse.at]
        return _level(
            self.functional, model.state_symbols, model.history, model.initial, model.start, *added
        )

    def value(self, model: Model) -> float:
        """Its value after the start and the one-off impulses."""
        self.require_kept_at_thresholds(model)
        level = self.level(model)
        return self._simulated(model) if level is None else evaluate(level, model.parameters)

    def require_kept_at_thresholds(self, model: Model) -> None:
        """Raise UnsupportedModel if an impulse at a threshold changes it."""
        for impulse in model.threshold_impulses:
            if not self.is_kept_by(model, impulse):
                raise UnsupportedModel(
                    f"the equations conserve {self.text(model)}, but an impulse at a threshold "
                    "changes it, so the equilibria depend on how often that fires; see where a "
                    "run ends instead",
                    model.file,
                    impulse.line,
                )

    def _jump(self, model: Model, impulse: Impulse) -> sp.Expr:
        """What the impulse adds to the total, without the terms that cancel at these parameters."""
        states, coefficients = model.state_symbols, defaultdict(list)
        for weight, after, before in zip(self.weights, impulse.values, states, strict=True):
            for term in _products(weight * (after - before), states):
                coefficient, flow = _split(term, states)
                coefficients[flow].append(coefficient)
        jump = sp.S.Zero
        for flow, parts in coefficients.items():
            numbers = [evaluate(part, model.parameters) for part in parts]
            if not abs(sum(numbers)) <= _CANCELLED * sum(map(abs, numbers)):
                jump += sp.Add(*parts) * flow
        return jump

    def _simulated(self, model: Model) -> float:
        from lagcheck.solve import simulate  # slow to load, and seldom needed

        last = max(evaluate(t, model.parameters) for each in model.impulses for t in each.at)
        # Go on until the windows of the past hold no impulse, and so have smooth integrands.
        now = last + 0.01 * (last - model.start_time or 1.0) + 2 * self._memory(model)
        run = simulate(model, now, rtol=1e-11)
        values = dict(zip(model.states, run([now])[0], strict=True))
        values |= {**model.parameters, "t": now, PATH: _RunPath(run)}
        return float(as_function(self.functional)(values))

    def _memory(self, model: Model) -> float:
        ends = (end for part in self.functional.atoms(Quadrature) for end in part.args[2:])
        known = (end for end in ends if all(s.name in model.parameters for s in end.free_symbols))
        return max((abs(evaluate(end, model.parameters)) for end in known), default=0.0)


class _RunPath:
    """A solution, as `numeric` reads the past."""

    frequency = 0.0

    def __init__(self, run: Callable[[Array], Array]) -> None:
        self.run = run

    def value(self, state: int, time: Array) -> Array:
        return self.run(np.ravel(time))[:, state].reshape(np.shape(time))

    def levelled(self) -> "_RunPath":
        return self


def conserved_totals(model: Model) -> tuple[Total, ...]:
    """A basis of the totals that the equations conserve at the model's parameters.

    Impulses are not looked at: ask each total's `survives_impulses`.
    """
    totals = _flows(model.state_symbols, model.equations).totals(model.parameters)
    return tuple(map(_in_whole_steps, totals)) if model.is_map else totals


@lru_cache(maxsize=256)
def _in_whole_steps(total: Total) -> Total:
    """In a map, what is in transit is a sum over the ages from 1 to the lag.

    It is written as the integral of a staircase, so that the lag can stay a symbol.
    """

    def summed(body: sp.Expr, age: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
        return Quadrature(body.xreplace({_AGE: Floor(_AGE) + 1}), age, lo, hi)

    return Total(total.functional.replace(Quadrature, summed), total.weights)


def _as_sum(body: sp.Expr, age: sp.Symbol, lo: sp.Expr, hi: sp.Expr) -> sp.Expr:
    """For showing an integral of `_in_whole_steps`."""
    return sp.Function("sum")(body.xreplace({Floor(age): age - 1}), age, lo + 1, hi)


@lru_cache(maxsize=256)
def _level(
    functional: sp.Expr,
    states: States,
    history: tuple[sp.Expr, ...],
    initial: tuple[sp.Expr, ...],
    start: sp.Expr,
    *added: sp.Expr,
) -> sp.Expr:
    def from_history(expression: sp.Expr, present: Iterable[sp.Expr]) -> sp.Expr:
        expression = expression.xreplace(dict(zip(states, present, strict=True)))
        return expression.replace(Past, lambda i, time: history[i].xreplace({TIME: time}))

    at_start = [from_history(value, history) for value in initial]
    parts = [from_history(part, at_start) for part in sp.Add.make_args(functional)]
    parts = [part.xreplace({TIME: start}) for part in parts] + list(added)
    level, size = sp.Add(*parts), sp.Add(*map(term_sizes, parts), evaluate=False)
    # R - integral(gamma*I) is mostly meant to be 0, and rounding must not make R negative.
    is_clear = sp.Add(sp.Abs(level, evaluate=False), -_CANCELLED * size, evaluate=False)
    return Where(is_clear, level, sp.S.Zero)


class _Flows:
    """A table of coefficients: a row for each equation; a column for each flow, then each store.

    A store is an integral of a flow over the past: what is in transit.
    """

    def __init__(self, states: States, equations: tuple[sp.Expr, ...]) -> None:
        flows: dict[sp.Expr, list[tuple[int, sp.Expr]]] = defaultdict(list)
        stores: dict[sp.Expr, list[tuple[int, sp.Expr]]] = defaultdict(list)
        for row, equation in enumerate(equations):
            for term in _products(looking_back(equation), states):
                coefficient, delayed = _split(term, states)
                mass, flow, store = _undelayed(delayed, states)
                flows[flow].append((row, coefficient * mass))
                if store != 0:
                    stores[store].append((row, coefficient))
        # A flow that few equations share rules them out at once, so it goes first.
        columns = [*sorted(flows.values(), key=len), *stores.values()]
        self.states, self.stores, self.first_store = states, list(stores), len(flows)
        self.shape = len(states), len(columns)
        self.entries = [(i, j, part) for j, column in enumerate(columns) for i, part in column]
        self._numbers = as_joint_function(part for _, _, part in self.entries)
        used = set().union(*(part.free_symbols for _, _, part in self.entries))
        self._names = sorted(s.name for s in used)
        self._at = lru_cache(maxsize=256)(self._totals_at)
        self._symbolic = lru_cache(maxsize=16)(self._replayed)

    def totals(self, parameters: Mapping[str, float]) -> tuple[Total, ...]:
        return self._at(*(parameters[name] for name in self._names))

    def _totals_at(self, *numbers: float) -> tuple[Total, ...]:
        with np.errstate(all="ignore"):
            parts = self._numbers(dict(zip(self._names, map(np.float64, numbers), strict=True)))
        if not all(map(math.isfinite, parts)):
            return ()
        table, sizes = np.zeros((2, *self.shape))
        for (row, column, _), part in zip(self.entries, parts, strict=True):
            table[row, column] += part
            sizes[row, column] += abs(part)

        def is_live(row: int, column: int) -> bool:
            return bool(abs(table[row, column]) > _CANCELLED * sizes[row, column])

        free, kept = list(range(self.shape[0])), []
        steps: list[_Step] = []
        for column in range(self.shape[1]):
            live = [row for row in free if is_live(row, column)]
            if not live:
                continue
            # Clearing the stores too loses no total, and gives the plain ones such as S + I + R.
            is_store = column >= self.first_store
            pivot = live.pop(-1 if is_store else 0)
            free.remove(pivot)
            if is_store:
                kept.append(pivot)
            for row in live:
                factor = table[row, column] / table[pivot, column]
                table[row] -= factor * table[pivot]
                sizes[row] += abs(factor) * sizes[pivot]
            steps.append((pivot, column, tuple(live)))
        stores = range(self.first_store, self.shape[1])
        rows = tuple((row, tuple(j for j in stores if is_live(row, j))) for row in free + kept)
        return self._symbolic(tuple(map(bool, parts)), tuple(steps), rows) if rows else ()

    def _replayed(
        self,
        is_nonzero: tuple[bool, ...],
        steps: tuple[_Step, ...],
        rows: tuple[tuple[int, tuple[int, ...]], ...],
    ) -> tuple[Total, ...]:
        """The same elimination in symbols. `rows` has each total's row, and its stores' columns."""
        n, width = self.shape
        table = sp.zeros(n, width).row_join(sp.eye(n))
        for row, column, part in compress(self.entries, is_nonzero):
            table[row, column] += part
        for pivot, column, others in steps:
            for row in others:
                factor = _tidied(table[row, column] / table[pivot, column])
                table[row, :] = (table[row, :] - factor * table[pivot, :]).applyfunc(_tidied)
        totals = []
        for row, columns in rows:
            weights = tuple(table[row, width:])
            present = (weight * state for weight, state in zip(weights, self.states, strict=True))
            stored = (table[row, j] * self.stores[j - self.first_store] for j in columns)
            totals.append(Total(sp.Add(*present, *stored), weights))
        return tuple(totals)


_flows = lru_cache(maxsize=64)(_Flows)


def _tidied(coefficient: sp.Expr) -> sp.Expr:
    is_plain = coefficient.is_Atom or coefficient.has(Quadrature, Where)
    return coefficient if is_plain else sp.factor(coefficient)


def _varies(expression: sp.Expr, states: States) -> bool:
    return bool(expression.has(Past, TIME, *states))


def _split(term: sp.Expr, states: States) -> tuple[sp.Expr, sp.Expr]:
    """A product's constant factors, and the rest."""
    varying, constant = sp.sift(sp.Mul.make_args(term), lambda f: _varies(f, states), binary=True)
    return sp.Mul(*constant), sp.Mul(*varying)


def _products(expression: sp.Expr, states: States) -> list[sp.Expr]:
    """The terms of the expression, multiplied out. Unlike sympy's, it leaves denominators whole."""
    if not (_varies(expression, states) or expression.is_Add or expression.is_Mul):
        return [expression]
    if expression.is_Add:
        return [term for part in expression.args for term in _products(part, states)]
    if isinstance(expression, Where):
        gap, above, below = expression.args
        step = Where(gap, sp.S.One, sp.S.Zero)
        return _products(below, states) + [step * term for term in _products(above - below, states)]
    if isinstance(expression, Quadrature):
        body, variable, lo, hi = expression.args
        pairs = (term.as_independent(variable, as_Add=False) for term in _products(body, states))
        return [outside * Quadrature(inside, variable, lo, hi) for outside, inside in pairs]
    if expression.is_Mul or (expression.is_Pow and expression.exp in (2, 3)):
        factors = expression.args if expression.is_Mul else [expression.base] * int(expression.exp)
        choices = [_products(factor, states) for factor in factors]
        if math.prod(map(len, choices)) <= _MAX_PRODUCTS:
            return [sp.Mul(*choice) for choice in product(*choices)]
    return [expression]


def _undelayed(delayed: sp.Expr, states: States) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """(mass, flow, store) such that delayed = mass*flow - d store/dt, with a constant mass."""
    unchanged = sp.S.One, delayed, sp.S.Zero
    if isinstance(delayed, Quadrature):
        body, variable, lo, hi = delayed.args
        kernel, inner = _split(body, states)
        mass, flow, store = _undelayed(inner, states)
        if variable in flow.free_symbols or _varies(sp.Tuple(lo, hi), states):
            return unchanged
        limits = variable, lo, hi
        return Quadrature(kernel * mass, *limits), flow, Quadrature(kernel * store, *limits)
    lags = [] if delayed.has(*states) else sorted(set(_lags(delayed)), key=sp.default_sort_key)
    if any(_varies(lag, states) for lag in lags):
        return unchanged
    for lag in lags:
        gaps = (term for other in lags for term in sp.Add.make_args(other - lag))
        if not any(gap.could_extract_minus_sign() for gap in gaps):  # this is the shortest
            flow = delayed.xreplace({TIME: TIME + lag})
            store = Quadrature(flow.xreplace({TIME: TIME - _AGE}), _AGE, sp.S.Zero, lag)
            present = {Past(i, TIME): state for i, state in enumerate(states)}
            return sp.S.One, flow.xreplace(present), store if lag != 0 else sp.S.Zero
    return unchanged


def _lags(expression: sp.Expr) -> Iterator[sp.Expr]:
    """How far back each past state is read, apart from the variables of integrals around it."""
    bound = {part.args[1]: sp.S.Zero for part in expression.atoms(Quadrature)}
    return ((TIME - past.args[1]).xreplace(bound) for past in expression.atoms(Past))
