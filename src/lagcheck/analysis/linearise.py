"""The linearisation at an equilibrium, as a sum of delayed terms.

For small u, u'(t) = sum over k of A_k u(t - lag_k). A state-dependent delay is frozen at its
value at the equilibrium, since it moves a state whose slope is zero there. An integral becomes
the nodes of a quadrature rule that is exact, to rounding, for the frequencies asked for.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.numeric import Array
from lagcheck.analysis.steady import at_rest, just_positive, looking_back, steady_field
from lagcheck.analysis.terms import Term, sample_term, terms_of
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.nodes import TIME, Slope


@dataclass(frozen=True, eq=False)
class DelayedSum:
    """Entry k adds weights[k] * u[columns[k]](t - lags[k]) to the derivative of u[rows[k]]."""

    n: int
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    lags: Array
    weights: Array

    def gather(self, entries: NDArray[np.inexact]) -> NDArray[np.inexact]:
        """Sum entries, shape (k, ...), into matrices, shape (n, n, ...)."""
        out = np.zeros((self.n, self.n, *entries.shape[1:]), entries.dtype)
        np.add.at(out, (self.rows, self.columns), entries)
        return out

    def characteristic(self, root: complex) -> tuple[NDArray[np.inexact], NDArray[np.inexact]]:
        """The characteristic matrix at `root`, and its derivative."""
        entries = self.weights * np.exp(-root * self.lags)
        identity = np.eye(self.n)
        return root * identity - self.gather(entries), identity + self.gather(self.lags * entries)

    def shifted(self, shift: float) -> "DelayedSum":
        """The system whose roots are these minus `shift`."""
        return DelayedSum(
            self.n,
            np.append(self.rows, np.arange(self.n)),
            np.append(self.columns, np.arange(self.n)),
            np.append(self.lags, np.zeros(self.n)),
            np.append(self.weights * np.exp(-shift * self.lags), np.full(self.n, -shift)),
        )

    def block(self, members: NDArray[np.intp]) -> "DelayedSum":
        """The terms that stay among these states, which are in rising order."""
        inside = np.isin(self.rows, members) & np.isin(self.columns, members)
        rows, columns = (np.searchsorted(members, i[inside]) for i in (self.rows, self.columns))
        return DelayedSum(len(members), rows, columns, self.lags[inside], self.weights[inside])


def linearise(model: Model, x: Array, frequency: float = 0.0) -> DelayedSum:
    """The linearisation at the equilibrium x, good for roots up to `frequency` in size."""
    values = steady_field(model).values(just_positive(x), model.parameters)
    entries = [(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))]
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            with np.errstate(all="ignore"):
                lags, weights = map(np.ravel, sample_term(term, values, frequency))
            if not (np.all(np.abs(weights) < 1e30) and np.isfinite(lags).all()):
                cause = f"the equation of '{model.states[row]}' has no finite slope there"
                raise UnsupportedModel(cause, model.file)
            keep = np.abs(weights) > max(1e-70, 1e-200 * np.abs(weights).max())
            places = np.full(keep.sum(), row), np.full(keep.sum(), term.state)
            entries.append((*places, lags[keep], weights[keep]))
    return DelayedSum(len(x), *map(np.concatenate, zip(*entries, strict=True)))


def linear_terms(model: Model) -> list[list[Term]]:
    """For each equation, the terms of its linearisation, in sympy."""
    terms = _all_terms(model.state_symbols, model.equations)
    for name, row in zip(model.states, terms, strict=True):
        for term in row:
            limits = [end for _, *ends in term.ranges for end in ends]
            if any(part.has(TIME) for part in (term.lag, term.coefficient, *limits)):
                raise UnsupportedModel(
                    f"a delay in the equation of '{name}' varies with t itself, so there is no "
                    "characteristic equation; simulate the model to see its stability",
                    model.file,
                    model.written["equations"].mapping()[name].line,
                )
    return terms


@lru_cache(maxsize=64)
def _all_terms(states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...]) -> list[list[Term]]:
    def resting(term: Term) -> Term:
        ranges = tuple((s, at_rest(lo, states), at_rest(hi, states)) for s, lo, hi in term.ranges)
        return Term(
            term.state, at_rest(term.lag, states), at_rest(term.coefficient, states), ranges
        )

    rows = (terms_of(looking_back(equation), states) for equation in equations)
    return [[resting(term) for term in row if not term.coefficient.has(Slope)] for row in rows]
