"""The characteristic equation at a theorem's equilibrium: its coefficients and rightmost root."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.equilibria.stability import roots_right_of, stabilities
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.analysis.spectrum.memory import chained
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import steady_field
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.quantities.multipliers import multiplier_quantities
from lagcheck.claims.theorems.space import Computed
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model

_NEUTRAL = 1e-13
"""A real part this small beside the largest root is rounding error."""
_STRIP = 1e-3


@lru_cache(maxsize=64)
def coefficients(model: Model) -> dict[tuple[int, sp.Expr], sp.Expr] | None:
    """For each (k, lag), the coefficient of lambda^k*exp(-lambda*lag) in the monic equation.

    They are formulas in the parameters and the equilibrium's states. A model with a distributed
    delay has no such equation, and gives None.
    """
    entries: dict[tuple[int, int, sp.Expr], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            if term.ranges:
                return None
            entries[row, term.state, term.lag] += term.coefficient
    # With a symbol for each entry, expanding the determinant does not expand the entries.
    root, named = sp.Dummy(), {key: sp.Dummy() for key in entries}
    factors = {lag: sp.Dummy() for _, _, lag in entries if lag != 0}
    matrix = root * sp.eye(len(model.states))
    for (row, column, lag), entry in named.items():
        matrix[row, column] -= entry * factors.get(lag, 1)
    written = {entry: entries[key] for key, entry in named.items()}
    found: dict[tuple[int, sp.Expr], sp.Expr] = defaultdict(lambda: sp.S.Zero)
    polynomial = sp.Poly(matrix.det(method="laplace"), root, *factors.values())
    for (power, *repeats), coefficient in polynomial.as_dict().items():
        lag = sp.Add(*(count * each for count, each in zip(repeats, factors, strict=True)))
        found[power, sp.expand(lag)] += coefficient.xreplace(written)
    return dict(found)


def rightmost_roots(cases: Cases) -> NDArray[np.complex128]:
    """Each case's rightmost characteristic root; NaN where there is no equilibrium or no root."""
    if "_rightmost" in cases.known:
        return np.asarray(cases.known["_rightmost"])
    model, x = cases.space.model, cases.equilibrium
    field, terms = steady_field(model), [term for row in linear_terms(model) for term in row]
    found, exists = np.full(len(cases), complex(np.nan, np.nan)), cases.are_at_rest()
    is_plain = np.zeros(len(cases), bool)
    if not (any(term.ranges for term in terms) or conserved_totals(cases.space.ordinary_model)):
        with np.errstate(all="ignore"):
            slopes = field.jacobian(x, cases.parameters)
            is_plain = exists & np.isfinite(slopes).all(axis=(1, 2))
            is_plain &= (field.gaps(x, cases.parameters) != 0).all(axis=1)
        is_plain &= (cases.table([*{term.lag for term in terms}]) == 0).all(axis=1)
        is_plain &= not cases.space.model.is_map
        roots = np.linalg.eigvals(slopes[is_plain]).astype(complex)
        is_neutral = np.abs(roots.real) <= _NEUTRAL * np.abs(roots).max(axis=1, keepdims=True)
        found[is_plain] = np.sort(np.where(is_neutral, 1j * roots.imag, roots), axis=1)[:, -1]
    for row in np.flatnonzero(exists & ~is_plain).tolist():
        with suppress(NumericalError, UnsupportedModel):
            found[row] = Equilibrium(cases.model(row), x[row]).roots[0]
    cases.known["_rightmost"] = found
    return found


def _confirmed_root(case: Cases) -> complex:
    """The rightmost root if the argument principle finds roots as far right, and none further."""
    [root], model = rightmost_roots(case), case.model(0)
    if not np.isfinite(root):
        return complex(root)
    try:
        root = Equilibrium(model, case.equilibrium[0]).roots[0]
    except (NumericalError, UnsupportedModel):
        return complex(np.nan, np.nan)
    system = chained(model, case.equilibrium[0], 2 * abs(root)).system
    held = conserved_totals(model)
    width = _STRIP * (abs(root.real) or _STRIP * system.rate)
    counts = []
    for line in (root.real - width, root.real + width):
        count = roots_right_of(system, line)
        counts.append(None if count is None else count - (len(held) if line < 0 else 0))
    return complex(root) if counts[0] and counts[1] == 0 else complex(np.nan, np.nan)


def _stabilities(cases: Cases) -> Array:
    exists = cases.are_at_rest()
    stable, some = np.full(len(cases), np.nan), cases.subset(exists)
    if len(some):
        stable[exists] = stabilities(cases.space.model, some.equilibrium, some.parameters)
    return stable


def _stability_by_roots(case: Cases) -> float:
    growth = rightmost_roots(case)[0].real
    return float(growth < 0) if abs(growth) > 0 else np.nan


def built_in_quantities(model: Model) -> dict[str, Computed]:
    """`growth` and `omega`, as the check of stability names them, and `stable`, which is 1 or 0.

    A map has the moduli of its multipliers too.
    """

    def of_the_root(part: Callable[[np.ndarray], Array]) -> Computed:
        return Computed(
            lambda cases: part(rightmost_roots(cases)),
            second=lambda case: float(part(np.array(_confirmed_root(case)))),
            inputs=model.state_symbols,
            accuracy=1e-8,
            size=lambda cases: np.abs(rightmost_roots(cases)),
        )

    return {
        "growth": of_the_root(lambda root: root.real),
        "omega": of_the_root(lambda root: np.abs(root.imag)),
        "stable": Computed(_stabilities, _stability_by_roots, model.state_symbols, accuracy=0.0),
        **(multiplier_quantities(model) if model.is_map else {}),
    }
