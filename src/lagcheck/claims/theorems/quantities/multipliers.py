"""The multipliers of a map at a theorem's fixed point: their moduli, and their polynomial."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.equilibria.stability import roots_right_of
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.linearise import linearise
from lagcheck.analysis.spectrum.multipliers import as_multipliers, as_roots, multipliers_of_many
from lagcheck.analysis.spectrum.symbolic import characteristic_function
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.space import Computed
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.maps import step_parameters

_ON_THE_CIRCLE, _STRIP = 1e-9, 1e-4
_ACCURACY = 1e-7
"""Rounding moves a double multiplier this far."""
_FIRST_SECTIONS, _SECTIONS, _ROUNDS = 64, 16, 3
"""A range is scanned in so many sections, and that with a crossing is then cut up, so often."""
_NEAR_THE_CIRCLE = 1e-3


def _moduli(case: Cases, row: int) -> Array:
    """Of one case's multipliers, falling; a single NaN if it has none."""
    with suppress(NumericalError, UnsupportedModel):
        roots = Equilibrium(case.model(row), case.equilibrium[row]).roots
        return np.asarray(np.abs(as_multipliers(roots)))
    return np.array([np.nan])


def _count_outside(moduli: NDArray[np.float64]) -> float:
    is_clear = np.all(np.abs(moduli - 1) > _ON_THE_CIRCLE)
    return float(np.sum(moduli > 1)) if is_clear else np.nan


def _is_confirmed(case: Cases, moduli: Array) -> bool:
    """Whether the argument principle finds as many multipliers beyond circles that lie by them."""
    model = case.model(0)
    system, held = linearise(model, case.equilibrium[0]), len(conserved_totals(model))
    ends = [modulus for modulus in (moduli[0], moduli[-1]) if modulus > _STRIP]
    radii = [modulus * (1 + side * _STRIP) for modulus in ends for side in (-1, 1)]
    return all(
        roots_right_of(system, np.log(radius)) == np.sum(moduli > radius) + held * (radius < 1)
        for radius in radii
    )


def multiplier_quantities(model: Model) -> dict[str, Computed]:
    """The largest and least modulus of a multiplier, and how many lie outside the unit circle."""

    def of_moduli(part: Callable[[Array], float], accuracy: float) -> Computed:
        def each(cases: Cases) -> Array:
            at_rest = enumerate(cases.are_at_rest())
            return np.array([part(_moduli(cases, k)) if is_so else np.nan for k, is_so in at_rest])

        def second(case: Cases) -> float:
            moduli = _moduli(case, 0)
            is_sure = np.isfinite(moduli).all() and _is_confirmed(case, moduli)
            return part(moduli) if is_sure else np.nan

        return Computed(each, second, model.state_symbols, accuracy)

    return {
        "multiplier": of_moduli(np.max, _ACCURACY),
        "least_multiplier": of_moduli(np.min, _ACCURACY),
        "outside": of_moduli(_count_outside, 0.0),
    }


def scanned(cases: Cases, parameter: str, lo: Array, hi: Array, which: int) -> tuple[Array, Array]:
    """In each case, a value of the parameter with a flip or a Neimark-Sacker point, and its angle.

    It is number `which`, from 1, of those from lo to hi; NaN if there are fewer. Two crossings that
    undo each other within one of the first sections are missed.
    """

    def roots_at(rows: NDArray[np.intp], values: Array) -> NDArray[np.complex128]:
        """For values (rows, k), shape (rows, k, roots). A root 0 is a fold's or a total's."""
        moved = cases.subset(rows.repeat(values.shape[1])).at_parameters(
            {parameter: values.ravel()}
        )
        found = as_roots(
            multipliers_of_many(cases.space.model, moved.equilibrium, moved.parameters)
        )
        found = np.where(np.abs(found) < _ACCURACY, -1.0, found)
        return np.asarray(found.reshape(*values.shape, -1))

    def has_crossing(roots: NDArray[np.complex128]) -> NDArray[np.bool_]:
        counts = np.where(np.isnan(roots).any(axis=2), np.nan, (roots.real > 0).sum(axis=2))
        return np.asarray(np.abs(np.diff(counts, axis=1)) > 0)

    points, angles = np.full((2, len(cases)), np.nan)
    grid = np.linspace(lo, hi, _FIRST_SECTIONS + 1, axis=1)
    rows, first = np.nonzero(has_crossing(roots_at(np.arange(len(cases)), grid)))
    if not len(rows):
        return points, angles
    ends, each = grid[rows[:, None], first[:, None] + np.arange(2)], np.arange(len(rows))[:, None]
    for _ in range(_ROUNDS):
        grid = np.linspace(ends[:, 0], ends[:, 1], _SECTIONS + 1, axis=1)
        roots = roots_at(rows, grid)
        sides = each, has_crossing(roots).argmax(axis=1)[:, None] + np.arange(2)
        ends, roots = grid[sides], roots[sides]
    nearest = np.take_along_axis(roots, np.abs(roots.real).argmin(axis=2)[..., None], 2)[..., 0]
    before, after = nearest.real.T + 1j * np.abs(nearest.imag.T)
    with np.errstate(all="ignore"):
        share = before.real / (before.real - after.real)
    is_real = (np.abs(after - before) < _NEAR_THE_CIRCLE) & (before.real * after.real <= 0)
    is_real &= before.imag > 0
    for row in np.unique(rows[is_real]).tolist():
        for k in np.flatnonzero(is_real & (rows == row))[which - 1 : which]:
            points[row] = ends[k, 0] + share[k] * (ends[k, 1] - ends[k, 0])
            angles[row] = (before[k] + share[k] * (after[k] - before[k])).imag
    return points, angles


def polynomial_coefficient(model: Model, power: int) -> sp.Expr:
    """The coefficient of this power in the monic polynomial whose roots are the multipliers.

    Raises:
        UnsupportedModel: A lag is a parameter, so that the polynomial has no one degree.
    """
    if step_parameters(model) - {name.name for name in model.start.free_symbols}:
        cause = "with a lag that is a parameter, a map's polynomial has no fixed coefficients"
        raise UnsupportedModel(cause, model.file)
    root = sp.Dummy()
    function = sp.expand_mul(sp.expand_multinomial(characteristic_function(model, root)))
    terms = [term.as_coeff_exponent(root) for term in sp.Add.make_args(function)]
    lowest = min(0, *(exponent for _, exponent in terms))
    return sp.Add(*(each for each, exponent in terms if exponent - lowest == power))
