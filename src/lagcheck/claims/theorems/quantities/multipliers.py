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
from lagcheck.analysis.spectrum.multipliers import as_multipliers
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
