"""How near each of many equilibria is to losing its stability, in numbers that are free of scale.

These are estimates, which steer a search. stability.py decides.
"""

from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from lagcheck.analysis.expressions.numeric import Array, Function, Values, as_joint_function
from lagcheck.analysis.expressions.resting import term_sizes
from lagcheck.analysis.expressions.terms import sample_term
from lagcheck.analysis.spectrum.linearise import linear_terms
from lagcheck.analysis.spectrum.multipliers import as_roots, multipliers_of_many
from lagcheck.analysis.spectrum.roots import chebyshev_matrices
from lagcheck.analysis.steady.equations import SteadyField, just_positive, steady_field
from lagcheck.model import Model

_NODES = 7


def oscillation_margins(model: Model, x: Array, parameters: Values) -> Array:
    """For each row of x, the largest Re(root)/|root| among the complex roots; -1 if there are none.

    The rightmost real part would not do, since a slow real root draws a search to where it
    vanishes. With delays the roots are those of a coarse collocation, which resolves the first few.
    The roots of a map are the logarithms of its multipliers, so a negative multiplier counts too.
    """
    if model.is_map:
        logs = as_roots(multipliers_of_many(model, x, parameters))
        with np.errstate(all="ignore"):
            angles = np.where(logs.imag != 0, logs.real / np.abs(logs), -1.0)
        return np.asarray(angles.max(axis=1))
    matrices, longest = _generators(model, x, parameters)
    is_finite = np.asarray(np.isfinite(matrices).all(axis=(1, 2)))
    roots = np.linalg.eigvals(np.where(is_finite[:, None, None], matrices, 0.0))
    phases = np.abs(roots) * longest[:, None]  # in radians, over the longest delay
    with np.errstate(all="ignore"):
        # A root that turns many times within a delay has a small angle whatever its damping.
        angles = (roots.real / np.abs(roots) * np.maximum(1.0, phases)).clip(-1, 1)
    angles = np.where((roots.imag != 0) & (phases < _NODES), angles, -1.0)
    return np.where(is_finite, angles.max(axis=1), np.nan)


def invasion_margins(model: Model, x: Array, parameters: Values) -> Array:
    """For each row of x, the largest real root as a share of the terms that sum to it.

    For a species that is absent, that is about (R0 - 1)/(R0 + 1). Delays do not move a root across
    zero, and are left out.
    """
    field = steady_field(model)
    slopes = field.jacobian(x, parameters)
    with np.errstate(all="ignore"):
        entries = _slope_sizes(field)(field.values(just_positive(x), parameters))
        sizes = np.stack(np.broadcast_arrays(*entries, x[:, 0])[:-1], axis=1).reshape(slopes.shape)
        is_finite = np.isfinite(slopes + sizes).all(axis=(1, 2))
        roots, right = np.linalg.eig(np.where(is_finite[:, None, None], slopes, 0.0))
        right[np.linalg.slogdet(right)[0] == 0] = np.eye(x.shape[1])
        terms = np.einsum("mki,mij,mjk->mk", np.abs(np.linalg.inv(right)), sizes, np.abs(right))
        shares = np.where(roots.imag == 0, roots.real / terms, -1.0)
    # A conserved total has a root that is zero whatever the parameters.
    shares = np.where(np.abs(shares) > 1e-10, shares, -1.0)
    return np.where(is_finite, shares.max(axis=1), np.nan)


@lru_cache(maxsize=64)
def _slope_sizes(field: SteadyField) -> Function:
    columns = [field.derivatives(state.name) for state in field.states]
    return as_joint_function(
        term_sizes(entry) for row in zip(*columns, strict=True) for entry in row
    )


def _generators(model: Model, x: Array, parameters: Values) -> tuple[Array, Array]:
    """d/dt on the present and the delayed states' past, for each row of x, and its longest lag."""
    values, (count, n) = steady_field(model).values(just_positive(x), parameters), x.shape
    samples = []
    for row, terms in enumerate(linear_terms(model)):
        for term in terms:
            with np.errstate(all="ignore"):
                lags, weights, _ = np.broadcast_arrays(*sample_term(term, values, 0.0), x[:, 0])
            samples.append((row, term.state, lags.reshape(-1, count), weights.reshape(-1, count)))
    longest = np.max([np.zeros(count), *(lags.max(axis=0) for _, _, lags, _ in samples)], axis=0)
    delayed = sorted({state for _, state, lags, _ in samples if np.any(lags > 0)})
    matrices = np.zeros((count, *(n + _NODES * len(delayed),) * 2))
    to_series, derivative = chebyshev_matrices(_NODES)
    window = np.where(longest > 0, longest, 1.0)
    places = {
        state: [state, *(n + k * _NODES + np.arange(_NODES))] for k, state in enumerate(delayed)
    }
    with np.errstate(all="ignore"):
        for row, state, lags, weights in samples:
            if state in places:
                at_lags = chebyshev.chebvander(1 - 2 * lags / window, _NODES) @ to_series
                matrices[:, row, places[state]] += np.einsum("qm,qmk->mk", weights, at_lags)
            else:
                matrices[:, row, state] += weights.sum(axis=0)
    for own in places.values():
        block = np.ix_(range(count), own[1:], own)
        matrices[block] = derivative[1:] * 2 * (longest > 0)[:, None, None] / window[:, None, None]
    return matrices, longest
