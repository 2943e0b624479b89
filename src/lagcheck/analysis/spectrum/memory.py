"""The roots of a linearisation that has kernels over the whole past.

A kernel s^k exp(-a s) makes the characteristic function rational, with a pole at -a. A chain of
k + 1 further states has the same roots, and may add some at -a, which are removed again. The roots
left of -a stay: the integral diverges there, but solutions hold their exponentials, and they are
roots of the polynomial that papers print.

Any other kernel is cut off. That gives false roots, near where its transform stops converging.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array, as_joint_function, values_at
from lagcheck.analysis.expressions.terms import Term, tail_of_term
from lagcheck.analysis.spectrum.linearise import (
    DelayedSum,
    LinearTerms,
    checked_terms,
    feedback_groups,
    from_terms,
    linearise,
)
from lagcheck.analysis.steady.equations import from_above, just_positive, steady_field
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.kernels.gamma import (
    AGE,
    GammaSplitter,
    WholePowers,
    shape_exponents,
    whole_powers,
    with_whole_powers,
)
from lagcheck.model.kernels.parts import NO_DECAY, DivergentIntegral
from lagcheck.model.language.nodes import Quadrature, affine

_AT_POLE = 1e-13
_TRUSTED = 1e-6
"""The most that the tail which is cut off may add to a kernel's transform, beside its mass."""
_LEAST_TAIL = 1e-30


class NoRootInReach(UnsupportedModel):
    """The equilibrium is stable, and has no root where the transform of its kernel is known."""


@dataclass(frozen=True, eq=False)
class Chained:
    """A `system` with the model's states first. The further states decay at these `rates`."""

    system: DelayedSum
    rates: Array

    def without_poles(
        self, roots: NDArray[np.complex128], group: NDArray[np.intp]
    ) -> NDArray[np.complex128]:
        """The roots of a group of states, less those at -a: at most one for each link of rate a."""
        own = self.system.n - len(self.rates)
        rates, counts = np.unique(self.rates[group[group >= own] - own], return_counts=True)
        for rate, count in zip(rates, counts, strict=True):
            tolerance = _AT_POLE * self.system.n * self.system.rate / rate
            roots = _without_cluster(roots, -rate, count, tolerance)
        return roots


def _without_cluster(
    values: NDArray[np.complex128], centre: float, most: int, tolerance: float
) -> NDArray[np.complex128]:
    """The eigenvalues, less at most `most` that equal `centre` within a relative tolerance.

    Rounding scatters a repeated eigenvalue, but leaves the polynomial of the cluster as it is.
    """
    nearest = np.argsort(np.abs(values - centre), kind="stable")[:most]
    nearest = nearest[np.abs(values[nearest] - centre) < abs(centre)]
    for size in range(len(nearest), 0, -1):
        if np.abs(np.poly(values[nearest[:size]] / centre - 1)[1:]).max() < tolerance:
            return np.delete(values, nearest[:size])
    return values


def chained(model: Model, x: Array, frequency: float = 0.0) -> Chained:
    """As `linearise`, for finding or counting roots anywhere in the plane.

    Only the chains that lie on a loop of feedback are kept, since no others bear on the roots.
    """
    steady_field(model)  # which refuses a model with no equilibria, or a kernel with no decay
    terms = checked_terms(model)
    split = _split(terms, whole_powers(_exponents(terms), model.parameters))
    if not split.places:
        return Chained(linearise(model, x, frequency), np.empty(0))
    rest = from_terms(split.rest, model, x, frequency)
    with np.errstate(all="ignore"):
        masses = from_above(lambda at: np.array(split.masses(values_at(model, at)), float), x)
        timing = np.array(split.timing(values_at(model, x)), float).reshape(-1, 2)
    if np.any(timing[:, 0] <= 0):
        raise DivergentIntegral(NO_DECAY, model.file)
    is_finite = np.isfinite(masses) & np.isfinite(timing).all(axis=1)
    if not is_finite.all():
        name = model.states[split.places[int(np.argmin(is_finite))][0]]
        raise UnsupportedModel(f"the equation of '{name}' has no finite slope there", model.file)

    entries = list(zip(rest.rows, rest.columns, rest.lags, rest.weights, strict=True))
    links: dict[tuple[int, float, float, int], int] = {}
    for (row, column, power), mass, (rate, lag) in zip(split.places, masses, timing, strict=True):
        source, delay = column, lag
        for key in ((column, rate, lag, k) for k in range(power + 1)):
            if key not in links:
                link = links[key] = len(x) + len(links)
                entries += [(link, source, delay, rate), (link, link, 0.0, -rate)]
            source, delay = links[key], 0.0
        entries.append((row, source, 0.0, mass))
    rows, columns, lags, weights = map(np.array, zip(*entries, strict=True))
    system = DelayedSum(len(x) + len(links), rows, columns, lags, weights)
    system = system.only(system.weights != 0)
    groups = feedback_groups(system.gather(np.abs(system.weights)) > 0)
    kept = np.sort(np.concatenate([group for group in groups if group[0] < len(x)]))
    rates = np.array([rate for _, rate, _, _ in links])
    return Chained(system.block(kept), rates[kept[len(x) :] - len(x)])


def trusted_edge(model: Model, x: Array) -> float:
    """The real part left of which a root may come from cutting a kernel off; -inf if none is."""
    terms = checked_terms(model)
    rest = _split(terms, whole_powers(_exponents(terms), model.parameters)).rest
    cut = [(i, term) for i, row in enumerate(rest.by_equation) for term in row if is_endless(term)]
    if not cut:
        return -math.inf
    system = linearise(model, x)
    acts = system.gather(np.abs(system.weights) * (system.lags > 0)) > 0
    groups = feedback_groups(system.gather(np.abs(system.weights)) > 0)
    edge = -math.inf
    for row, term in cut:
        if acts[row, term.state] and any(row in group and term.state in group for group in groups):
            tail = tail_of_term(term, values_at(model, just_positive(x)))
            age = tail.resolved()
            if share := float(tail.share_beyond(age)):
                edge = max(edge, math.log(max(share, _LEAST_TAIL) / _TRUSTED) / float(age))
    return edge


def is_endless(term: Term) -> bool:
    """Whether the term is an integral over the whole past."""
    return any(hi == sp.oo for _, _, hi in term.ranges)


@lru_cache(maxsize=64)
def _exponents(terms: LinearTerms) -> list[sp.Expr]:
    endless = (term for row in terms.by_equation for term in row if is_endless(term))
    integrals = (Quadrature(term.coefficient, *term.ranges[0]) for term in endless)
    return shape_exponents(each for each in integrals if isinstance(each, Quadrature))


class _Split:
    """The terms with gamma kernels, and the `rest`.

    Each of the former has (row, column, power) in `places`, one of `masses`, and a rate and a lag
    in `timing`.
    """

    def __init__(self, terms: LinearTerms, powers: WholePowers) -> None:
        splitter = GammaSplitter((), lambda _: True)
        self.places: list[tuple[int, int, int]] = []
        rest: list[list[Term]] = [[] for _ in terms.by_equation]
        masses, timing = [], []
        for row, term in ((i, term) for i, each in enumerate(terms.by_equation) for term in each):
            parts, line = None, None
            if len(term.ranges) == 1 and is_endless(term):
                age = term.ranges[0][0]
                line = affine(term.lag, age)
                parts = splitter.terms(with_whole_powers(term.coefficient.subs(age, AGE), powers))
            if parts and line and line[1] == 1 and all(part.rate != 0 for part in parts):
                self.places += [(row, term.state, part.power) for part in parts]
                masses += [part.mass for part in parts]
                timing += [each for part in parts for each in (part.rate, line[0])]
            else:
                rest[row].append(term)
        self.rest = LinearTerms(rest) if self.places else terms
        self.masses, self.timing = as_joint_function(masses), as_joint_function(timing)


_split = lru_cache(maxsize=64)(_Split)
