"""The linearisation at an equilibrium, as a sum of delayed terms.

For small u, u'(t) = sum over k of A_k u(t - lag_k). A state-dependent delay is frozen at its
value at the equilibrium, since it moves a state whose slope is zero there. An integral becomes
the nodes of a quadrature rule that is exact, to rounding, for the frequencies asked for.
One over the whole past is cut off, which is good near the imaginary axis; `memory` does better.

For a map the same sum gives the change in one step, u(t + 1) - u(t).
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import scipy
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, Function, as_joint_function, values_at
from lagcheck.analysis.expressions.resting import at_rest, looking_back, term_sizes
from lagcheck.analysis.expressions.terms import Term, sample_term, terms_of
from lagcheck.analysis.steady.equations import from_above, just_positive, steady_field
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Quadrature, Slope

_NEGLIGIBLE, _TAIL = 1e-70, 1e-30
"""A weight this small beside the fastest rate, or beside the rest of its kernel, is dropped."""


@dataclass(frozen=True, eq=False)
class DelayedSum:
    """Entry k adds weights[k] * u[columns[k]](t - lags[k]) to the derivative of u[rows[k]].

    With `is_map` it adds to the change in one step, and a root is the logarithm of a multiplier.
    """

    n: int
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    lags: Array
    weights: Array
    is_map: bool = False

    def gather(self, entries: NDArray[np.inexact]) -> NDArray[np.inexact]:
        """Sum entries, shape (k, ...), into matrices, shape (n, n, ...)."""
        out = np.zeros((self.n, self.n, *entries.shape[1:]), entries.dtype)
        np.add.at(out, (self.rows, self.columns), entries)
        return out

    def own_change(self, root: Any) -> tuple[Any, Any]:
        """The rate at which exp(root*t) changes, as a multiple of itself, and its derivative."""
        return (np.expm1(root), np.exp(root)) if self.is_map else (root, np.ones_like(root))

    def characteristic(self, root: complex) -> tuple[NDArray[np.inexact], NDArray[np.inexact]]:
        """The characteristic matrix at `root`, and its derivative."""
        entries = self.weights * np.exp(-root * self.lags)
        own, slope = (each * np.eye(self.n) for each in self.own_change(root))
        return own - self.gather(entries), slope + self.gather(self.lags * entries)

    @cached_property
    def rate(self) -> float:
        """A bound on the roots right of the axis. The states' units do not change it."""
        return spectral_radius(self.gather(np.abs(self.weights)))

    def balanced(self) -> "DelayedSum":
        """The same system in units that make its couplings alike in size. It has the same roots."""
        if self.n == 1:
            return self
        units = scipy.linalg.lapack.dgebal(self.gather(np.abs(self.weights)), scale=1)[3]
        return replace(self, weights=self.weights * units[self.columns] / units[self.rows])

    def only(self, keep: NDArray[np.bool_]) -> "DelayedSum":
        """The system with only the entries that are marked."""
        rows, columns = self.rows[keep], self.columns[keep]
        return DelayedSum(self.n, rows, columns, self.lags[keep], self.weights[keep], self.is_map)

    def shifted(self, shift: float) -> "DelayedSum":
        """The system whose roots are these minus `shift`. It is not for maps."""
        return DelayedSum(
            self.n,
            np.append(self.rows, np.arange(self.n)),
            np.append(self.columns, np.arange(self.n)),
            np.append(self.lags, np.zeros(self.n)),
            np.append(self.weights * np.exp(-shift * self.lags), np.full(self.n, -shift)),
        )

    def block(self, members: NDArray[np.intp]) -> "DelayedSum":
        """The terms that stay among these states, which are in rising order."""
        if len(members) == self.n:
            return self
        inside = np.isin(self.rows, members) & np.isin(self.columns, members)
        rows, columns = (np.searchsorted(members, i[inside]) for i in (self.rows, self.columns))
        lags, weights = self.lags[inside], self.weights[inside]
        return DelayedSum(len(members), rows, columns, lags, weights, self.is_map)


def spectral_radius(matrix: NDArray[np.inexact]) -> float:
    """The largest size of an eigenvalue."""
    return float(np.abs(np.linalg.eigvals(matrix)).max())


def feedback_groups(links: NDArray[np.bool_]) -> list[NDArray[np.intp]]:
    """The strongly connected components of a graph, from its adjacency matrix.

    Squaring the matrix finds all paths. scipy's routine would load scipy.sparse, which is slow, for
    a graph of a few states.
    """
    reaches = links | np.eye(len(links), dtype=bool)
    for _ in range(len(links).bit_length()):
        reaches = reaches @ reaches
    firsts = (reaches & reaches.T).argmax(axis=1)
    return [np.flatnonzero(firsts == first) for first in sorted(set(firsts.tolist()))]


def null_vector(matrix: NDArray[np.inexact], sizes: Array) -> NDArray[np.complex128]:
    """A singular matrix's null vector, of length 1. The states' `sizes` may be decades apart."""
    values, vectors = np.linalg.eig(matrix * sizes / sizes[:, None])
    vector = sizes * vectors[:, np.argmin(np.abs(values))]
    return np.asarray(vector / np.linalg.norm(vector), complex)


def linearise(model: Model, x: Array, frequency: float = 0.0) -> DelayedSum:
    """The linearisation at the equilibrium x, good for roots up to `frequency` in size.

    On a switch it is that of one side: ask `kinks.smooth_model` first.

    Args:
        model: an autonomous model.
        x: the equilibrium, shape (n,).
        frequency: it matters only with integrals, whose quadrature must resolve it.

    Raises:
        UnsupportedModel: the model has no equilibria, a delay varies with t, or a slope
            is not finite.
    """
    steady_field(model)  # which refuses a model that has no equilibria
    return from_terms(checked_terms(model), model, x, frequency)


def from_terms(terms: "LinearTerms", model: Model, x: Array, frequency: float) -> DelayedSum:
    """As `linearise`, for some of the model's terms."""
    system = _sampled(terms, model, x, frequency)
    is_finite = np.isfinite(system.weights) & np.isfinite(system.lags)
    if not is_finite.all():
        name = model.states[system.rows[np.argmin(is_finite)]]
        raise UnsupportedModel(f"the equation of '{name}' has no finite slope there", model.file)
    sizes = np.abs(system.weights)
    if sizes.min(initial=np.inf) > _TAIL * sizes.max(initial=0):
        return system
    return system.only(sizes > _NEGLIGIBLE * system.rate)


def linearised(expressions: tuple[sp.Expr, ...], model: Model, x: Array) -> DelayedSum:
    """As `linearise`, for at most n other expressions in the model's states, a row for each."""
    return _sampled(_all_terms(model.state_symbols, expressions), model, x, 0.0)


def _sampled(terms: "LinearTerms", model: Model, x: Array, frequency: float) -> DelayedSum:
    with np.errstate(all="ignore"):
        system = DelayedSum(len(x), *terms.sample(model, x, frequency), model.is_map)
    return system.only(system.weights != 0)


def slope_sizes(model: Model, x: Array) -> Array:
    """The Jacobian with no term cancelling another: the scale of its rounding error."""
    return checked_terms(model).sizes(model, x)


def linear_terms(model: Model) -> list[list[Term]]:
    """For each equation, the terms of its linearisation, in sympy."""
    return checked_terms(model).by_equation


class LinearTerms:
    """The terms of a linearisation. Those with no integral are evaluated together."""

    def __init__(self, by_equation: list[list[Term]]) -> None:
        self.by_equation = by_equation
        self._terms = [term for terms in by_equation for term in terms]
        self._rows = np.repeat(np.arange(len(by_equation)), list(map(len, by_equation)))
        self._columns = np.array([term.state for term in self._terms], np.intp)
        self._is_distributed = any(term.ranges for term in self._terms)
        self.timed = [i for i, terms in enumerate(by_equation) if any(map(_is_timed, terms))]

    @cached_property
    def discrete(self) -> Function:
        """The lag and the coefficient of each term that has no integral, in turn."""
        pairs = ((term.lag, term.coefficient) for term in self._terms if not term.ranges)
        return as_joint_function(part for pair in pairs for part in pair)

    @cached_property
    def _sizes(self) -> Function:
        return as_joint_function(term_sizes(_integrated(term)) for term in self._terms)

    def sizes(self, model: Model, x: Array) -> Array:
        out = np.zeros((len(x), len(x)))
        with np.errstate(all="ignore"):
            sizes = from_above(lambda at: np.array(self._sizes(values_at(model, at)), float), x)
        np.add.at(out, (self._rows, self._columns), np.where(np.isfinite(sizes), sizes, 0.0))
        return out

    def sample(
        self, model: Model, x: Array, frequency: float
    ) -> tuple[NDArray[np.intp], NDArray[np.intp], Array, Array]:
        """(rows, columns, lags, weights), with an entry for each node of an integral."""
        discrete = from_above(lambda at: np.array(self.discrete(values_at(model, at)), float), x)
        discrete = discrete.reshape(-1, 2)
        if not self._is_distributed:
            return self._rows, self._columns, discrete[:, 0], discrete[:, 1]
        singles = iter(discrete[:, :, None])
        lags, weights = [], []
        for term in self._terms:
            lag, weight = _kernel(term, model, x, frequency) if term.ranges else next(singles)
            lags.append(lag.ravel())
            weights.append(weight.ravel())
        counts = list(map(len, lags))
        rows, columns = self._rows.repeat(counts), self._columns.repeat(counts)
        return rows, columns, np.concatenate(lags), np.concatenate(weights)


def _integrated(term: Term) -> sp.Expr:
    coefficient = term.coefficient
    for limits in reversed(term.ranges):
        coefficient = Quadrature(coefficient, *limits)
    return coefficient


def _kernel(term: Term, model: Model, x: Array, frequency: float) -> tuple[Array, Array]:
    """The lags and weights of a distributed term. Those in a negligible tail have weight 0."""
    lags, weights = sample_term(term, values_at(model, just_positive(x)), frequency)
    sizes = np.abs(weights)
    if not x.all():
        limit = from_above(
            lambda at: np.abs(sample_term(term, values_at(model, at), 0)[1]).sum(), x
        )
        if not 0 < limit < np.inf:
            return lags, np.full(weights.shape, limit)
    return lags, np.where(sizes < _TAIL * sizes.max(initial=0), 0.0, weights)


def _is_timed(term: Term) -> bool:
    limits = [end for _, *ends in term.ranges for end in ends]
    return any(part.has(TIME) for part in (term.lag, term.coefficient, *limits))


def checked_terms(model: Model) -> LinearTerms:
    """The model's terms. Raises UnsupportedModel if a delay varies with t."""
    terms = _all_terms(model.state_symbols, model.equations)
    if terms.timed:
        name = model.states[terms.timed[0]]
        raise UnsupportedModel(
            f"a delay in the equation of '{name}' varies with t itself, so there is no "
            "characteristic equation; simulate the model to see its stability",
            model.file,
            model.written["equations"].mapping()[name].line,
        )
    return terms


@lru_cache(maxsize=64)
def _all_terms(states: tuple[sp.Symbol, ...], equations: tuple[sp.Expr, ...]) -> LinearTerms:
    def resting(term: Term) -> Term:
        ranges = tuple((s, at_rest(lo, states), at_rest(hi, states)) for s, lo, hi in term.ranges)
        return Term(
            term.state, at_rest(term.lag, states), at_rest(term.coefficient, states), ranges
        )

    rows = (terms_of(looking_back(equation), states) for equation in equations)
    return LinearTerms([[resting(t) for t in row if not t.coefficient.has(Slope)] for row in rows])
