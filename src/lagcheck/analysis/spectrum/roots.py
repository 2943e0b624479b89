"""The rightmost roots of the characteristic equation det(root*I - sum A_k exp(-root*lag_k)) = 0.

Estimates are the eigenvalues of a Chebyshev collocation of the delay equation, with as many nodes
as a bound on the roots' frequency calls for. That is the method of Breda, Maset and Vermiglio,
"Pseudospectral differencing methods for characteristic roots of delay differential equations", SIAM
J. Sci. Comput. 27 (2005) 482-495. Newton's method on the true equation then polishes each estimate,
and discards those that were artefacts of the collocation.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.kinks import smooth_model
from lagcheck.analysis.spectrum.linearise import DelayedSum, linearise, slope_sizes, spectral_radius
from lagcheck.analysis.spectrum.linearise import feedback_groups as feedback_groups
from lagcheck.analysis.spectrum.memory import NoRootInReach, chained, trusted_edge
from lagcheck.analysis.spectrum.multipliers import block_roots, by_falling_modulus
from lagcheck.analysis.spectrum.polishing import newton_step as newton_step
from lagcheck.analysis.spectrum.polishing import newton_steps as newton_steps
from lagcheck.analysis.spectrum.polishing import polish as polish
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.errors import NumericalError
from lagcheck.model import Model
from lagcheck.model.maps import map_lags

Roots = NDArray[np.complex128]

MAX_MATRIX = 2500
_NEUTRAL = 1e-14
_STEP_OF_A_MAP = 4.0
"""What carrying the states one step on adds to the rounding error, counted as a rate."""
_SPARE_NODES = 14
_COMFORTABLE_NODES = 120
_STRIDE, _MAX_STRIDES = 10, 60


def characteristic_roots(model: Model, x: Array, count: int = 6) -> Roots:
    """The roots at the equilibrium x, by falling real part, with none missed among them.

    A real part that cannot be told from zero is given as 0. Each conserved total causes a root 0,
    which only leads to another level, and is left out. The roots of a map are the logarithms of its
    multipliers, and all of them are given.

    Args:
        model: an autonomous model.
        x: one of its equilibria, shape (n,).
        count: how many roots are wanted.

    Returns:
        A complex array of all the roots that are not stable, and then stable ones until there are
        `count`. A conjugate pair is never split. There are fewer if no more exist, or if the next
        lie too far left to resolve.

    Raises:
        NoRootInReach: x is stable, and the tail of a kernel hides the roots, if there are any.
        OnSwitch: x lies on a switch whose sides have different roots.
        NumericalError: a delay is negative at x, or too long beside the model's rates.
    """
    smooth = smooth_model(model, x)
    return trusted(smooth_roots(smooth, x, count, len(conserved_totals(model))), smooth, x)


def trusted(roots: Roots, model: Model, x: Array) -> Roots:
    """Those of the roots that do not depend on where a kernel over the whole past is cut off."""
    edge = trusted_edge(model, x)
    if not np.any(roots.real > edge):
        raise NoRootInReach(
            f"no characteristic root lies right of {edge:.3g}, and further left the tail of the "
            "kernel decides",
            model.file,
        )
    return np.asarray(roots[roots.real > edge])


def neutral_band(model: Model, x: Array) -> float:
    """The most that rounding can move a simple root."""
    rate = spectral_radius(slope_sizes(model, x))
    return _NEUTRAL * (rate + _STEP_OF_A_MAP if model.is_map else rate)


def smooth_roots(
    model: Model, x: Array, count: int, held: int = 0, members: NDArray[np.intp] | None = None
) -> Roots:
    """As `characteristic_roots`, with no look at switches, and without `held` roots at zero.

    With `members`, they are the roots of that group of states alone. Where a kernel is cut off, the
    stable ones may be false; `trusted` tells.
    """
    if model.is_map:
        return _roots_of_map(model, x, held, members)
    whole = chained(model, x)
    coarse = whole.system
    if coarse.lags.min(initial=0) < -1e-12 * np.abs(coarse.lags).max(initial=0):
        raise NumericalError(
            f"{model.file}: at the equilibrium a delay is {coarse.lags.min():.6g}, "
            "and so points to the future"
        )
    # States that do not feed back on each other have separate spectra, often with no delay.
    found, complete_to, sizes = [], -math.inf, slope_sizes(model, x)
    for group in feedback_groups(coarse.gather(np.abs(coarse.weights)) > 0):
        if members is not None and group[0] not in members:
            continue

        def refined(frequency: float, group: NDArray[np.intp] = group) -> DelayedSum:
            return chained(model, x, frequency).system.block(group).balanced()

        block = coarse.block(group).balanced()
        roots, edge = _block_roots(block, refined, count + held, held)
        roots, own = whole.without_poles(roots, group), group[group < len(x)]
        size = spectral_radius(sizes[np.ix_(own, own)]) + (
            block.rate if len(own) < len(group) else 0
        )
        band = _NEUTRAL * (size + 10 * np.abs(roots.imag))
        found.append(np.where(np.abs(roots.real) <= band, 1j * roots.imag, roots))
        complete_to = max(complete_to, edge)
    roots = np.concatenate(found)
    # A level that is one point has no other root, and there the zeros stand.
    if held and (held < len(roots) or complete_to > -math.inf):
        roots = roots[np.argsort(np.abs(roots), kind="stable")[held:]]
    roots = _sorted(roots)
    if not len(roots):
        raise NumericalError(
            f"{model.file}: every characteristic root lies left of {complete_to:.3g}, too far to "
            "resolve over so long a delay; cut the kernel off where it is negligible"
        )
    wanted = max(count, int(np.sum(roots.real >= 0)) + 2)
    wanted = max(1, min(wanted, int(np.sum(roots.real >= complete_to))))
    return leading(roots, wanted)


def _roots_of_map(model: Model, x: Array, held: int, members: NDArray[np.intp] | None) -> Roots:
    map_lags(model)  # which refuses a lag that is not whole
    system, sizes, found = linearise(model, x), slope_sizes(model, x), []
    for group in feedback_groups(system.gather(np.abs(system.weights)) > 0):
        if members is None or group[0] in members:
            noise = _NEUTRAL * (spectral_radius(sizes[np.ix_(group, group)]) + _STEP_OF_A_MAP)
            found.append(block_roots(system.block(group).balanced(), noise, held))
    roots = np.concatenate(found)
    if held < len(roots):
        roots = roots[np.argsort(np.abs(roots), kind="stable")[held:]]
    return by_falling_modulus(roots)


def leading(values: Roots, count: int) -> Roots:
    """The first `count` of some sorted values, and one more if that completes a conjugate pair."""
    splits_a_pair = len(values) > count and values[count - 1].imag > 0
    return values[: count + 1] if splits_a_pair else values[:count]


def _sorted(roots: Roots) -> Roots:
    """By falling real part; of a pair, the upper root and then its conjugate."""
    upper = sorted(roots[roots.imag >= 0], key=lambda root: (-root.real, root.imag))
    return np.array(
        [r for root in upper for r in ([root, root.conjugate()] if root.imag else [root])]
    )


def _block_roots(
    block: DelayedSum, refined: Callable[[float], DelayedSum], count: int, held: int
) -> tuple[Roots, float]:
    """Roots of one irreducible block, and the real part down to which they are all there.

    Up to `held` of them may be the zeros of conserved totals, which do not end the search.
    """
    longest = block.lags.max(initial=0)
    undelayed = np.linalg.eigvals(block.gather(block.weights)).astype(complex)
    if longest <= 0:
        return _with_exact_zeros(undelayed, block, held), -math.inf
    if longest * block.rate < 1e-4:
        # So short a delay only nudges these roots, and its own lie far to the left.
        return _with_exact_zeros(_polished(block, undelayed, math.inf), block, held), -1 / longest

    # exp(root*theta) must not span more decades over the delay than the arithmetic can hold, so
    # the search moves left in strides for as long as it finds nothing.
    zeros = np.empty(0, complex)
    for shift in -_STRIDE / longest * np.arange(_MAX_STRIDES):
        roots, edge = _roots_near_axis(block, refined, shift, count)
        roots = _with_exact_zeros(roots, block, held)
        if held:
            zeros, roots = zeros if shift else roots[roots == 0], roots[roots != 0]
        if len(zeros) > held or (len(roots) and roots[0].real >= shift - _STRIDE / longest):
            return np.append(zeros, roots), max(edge, shift - 2 * _STRIDE / longest)
    return zeros, float(shift)


def _with_exact_zeros(roots: Roots, block: DelayedSum, held: int) -> Roots:
    """A total's root 0 and a further one beside it split by the square root of rounding error."""
    return np.where(np.abs(roots) < 1e-7 * block.rate, 0, roots) if held else roots


def _roots_near_axis(
    block: DelayedSum, refined: Callable[[float], DelayedSum], shift: float, count: int
) -> tuple[Roots, float]:
    """As `_block_roots`, for the roots near the line Re(root) = shift or right of it."""
    block, longest = block.shifted(shift), block.lags.max()
    most = MAX_MATRIX // len(np.unique(block.columns[block.lags > 0]))
    nodes = _nodes_for(block, 0.0)
    if nodes > _COMFORTABLE_NODES:
        nodes = _nodes_for(block, 0.0, margin=0.001)
    if nodes > most and shift:
        return np.empty(0, complex), shift
    if nodes > most:
        raise NumericalError(
            f"the delay of {longest:.6g} is too long beside the model's rates: deciding stability "
            f"would take {nodes:.0f} collocation nodes, and the limit is {most}"
        )
    most = min(most, max(_COMFORTABLE_NODES, int(1.5 * nodes)))
    nodes = min(most, nodes + 8)
    while True:
        fine = refined(2 * nodes / longest).shifted(shift)
        roots = _collocated_roots(fine, int(nodes), count)
        wanted = max(count, int(np.sum(roots.real >= 0)) + 2)
        needed = _nodes_for(block, roots[wanted - 1].real) if len(roots) >= wanted else 2 * nodes
        if needed <= nodes:
            return roots + shift, roots[wanted - 1].real + shift
        if nodes >= most or (len(roots) < wanted and nodes > 60):
            resolved = [root.real for root in roots if _nodes_for(block, root.real) <= nodes]
            return roots + shift, min([0.0, *resolved]) + shift
        nodes = min(most, needed, 3 * nodes)


def _nodes_for(block: DelayedSum, real_part: float, margin: float = 0.2) -> float:
    """Enough nodes for every root to the right of `real_part`.

    Such a root is an eigenvalue of A_0 + B with |B| at most `bound`, entry by entry. That needs
    |(root*I - A_0)^-1| bound to have a spectral radius of 1 or more, which high frequencies lack.
    """
    longest = float(block.lags.max())
    if -real_part * longest > 600:
        return math.inf
    is_delayed = block.lags > 0
    present = block.gather(block.weights * ~is_delayed)
    bound = block.gather(np.abs(block.weights) * np.exp(-real_part * block.lags) * is_delayed)
    poles = np.linalg.eigvals(present)
    highest = spectral_radius(np.abs(present - np.diag(np.diag(present))) + bound)
    frequencies = np.append(highest * 0.85 ** np.arange(60), np.abs(poles.imag))
    shifted = (real_part + 1.000001j * frequencies + 1e-9j * highest)[:, None, None] * np.eye(
        block.n
    )
    try:
        resolvents = np.linalg.inv(shifted - present)
    except np.linalg.LinAlgError:
        resolvents = np.linalg.pinv(shifted - present)
    # The columns of states that are not delayed are zero, and add only the eigenvalue zero.
    read = bound.any(axis=0)
    loops = np.abs(resolvents[:, read]) @ bound[:, read]
    gains = np.abs(np.linalg.eigvals(loops)).max(axis=1, initial=0)
    possible = np.append(
        frequencies[gains > 1 - margin], np.abs(poles.imag[poles.real >= real_part])
    )
    frequency = min(highest, 1.2 * possible.max(initial=0))
    return math.ceil(0.65 * math.hypot(frequency, min(real_part, 0)) * longest) + _SPARE_NODES


def _collocated_roots(block: DelayedSum, nodes: int, count: int) -> Roots:
    longest = block.lags.max()
    estimates = np.linalg.eigvals(_generator(block, nodes)).astype(complex)
    # A root far to the right hardly feels the past, so it is good even where that is unresolved.
    reach = np.hypot(estimates.imag, np.minimum(estimates.real, 0)) * longest
    estimates = _sorted(estimates[reach < 2 * nodes - _SPARE_NODES])
    roots = np.empty(0, complex)
    while len(estimates) and np.sum(roots.real < 0) < count + 2:
        size = len(leading(estimates, count + 2))
        roots = np.append(roots, _polished(block, estimates[:size], 1e-3 / longest))
        estimates = estimates[size:]
    return _sorted(roots)


@lru_cache(maxsize=32)
def chebyshev_matrices(nodes: int) -> tuple[Array, Array]:
    """From values at the Chebyshev points to their series, and to their derivative on [-1, 1]."""
    points = np.cos(np.pi * np.arange(nodes + 1) / nodes)  # 1 is the present
    to_series = np.asarray(np.linalg.inv(chebyshev.chebvander(points, nodes)), float)
    derivative = chebyshev.chebvander(points, nodes - 1) @ chebyshev.chebder(to_series)
    return to_series, np.asarray(derivative)


def _generator(block: DelayedSum, nodes: int) -> Array:
    """d/dt on (the present of every state, the past of each delayed state at the nodes)."""
    longest, n = block.lags.max(), block.n
    to_series, unit_derivative = chebyshev_matrices(nodes)
    derivative = unit_derivative * 2 / longest
    at_lags = chebyshev.chebvander(1 - 2 * block.lags / longest, nodes)
    feedback = block.gather(block.weights[:, None] * at_lags) @ to_series

    delayed = np.unique(block.columns[block.lags > 0])
    matrix = np.zeros((n + len(delayed) * nodes,) * 2)
    matrix[:n, :n] = feedback[:, :, 0]
    for k, state in enumerate(delayed):
        past = slice(n + k * nodes, n + (k + 1) * nodes)
        matrix[:n, past] = feedback[:, state, 1:]
        matrix[past, state], matrix[past, past] = derivative[1:, 0], derivative[1:, 1:]
    return matrix


def _polished(block: DelayedSum, estimates: Roots, slack: float) -> Roots:
    roots = []
    for estimate in estimates[estimates.imag >= 0]:
        root = polish(block, estimate)
        if abs(root - estimate) <= slack + 1e-4 * abs(estimate):
            upper = complex(root.real, abs(root.imag))
            roots += [upper, upper.conjugate()] if estimate.imag else [upper]
    return np.array(roots, complex)
