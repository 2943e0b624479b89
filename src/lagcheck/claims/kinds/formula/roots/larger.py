"""Matrices with further rows: the remembered steps of a map, or the chain of a gamma kernel.

Papers order and scale the further states as they like. So a print is right if eliminating them, by
a Schur complement, leaves the model's own characteristic matrix. It is wrong if its roots are.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import combinations, islice, product

import sympy as sp

from lagcheck.analysis.spectrum.symbolic import delay_factor, determinant
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.kinds.formula.outcomes import Outcome, compared, proved, refuted
from lagcheck.claims.kinds.formula.places import Place
from lagcheck.claims.kinds.formula.roots import characteristic, matrices, spectra
from lagcheck.claims.kinds.formula.setting import Setting, acting_states, by_delay
from lagcheck.documents.entries import Entry
from lagcheck.model.language.nodes import endless_integrals
from lagcheck.model.maps import map_lags

_MOST_ORDERS = 70
_MOST_SLIPS = 2
"""If more entries differ from ours, the paper has probably chosen other states."""


def check_jacobian(setting: Setting, entry: Entry) -> Outcome:
    """As `matrices.check_jacobian`, but the matrix may have further rows."""
    return _check("the Jacobian", matrices.check_jacobian, setting, entry)


def check_characteristic(setting: Setting, entry: Entry) -> Outcome:
    """As `characteristic.check_characteristic`, but a matrix may have further rows."""
    return _check("the characteristic matrix", characteristic.check_characteristic, setting, entry)


def _check(
    what: str, plainly: Callable[[Setting, Entry], Outcome], setting: Setting, entry: Entry
) -> Outcome:
    model = setting.model
    has_memory = map_lags(model) if model.is_map else endless_integrals(*model.equations)
    by_lag = by_delay(entry) or {"0": entry}
    size = len(next(iter(by_lag.values())).items())
    if not (has_memory and all(_is_square(each, size) for each in by_lag.values())):
        return plainly(setting, entry)
    # With the states left out that no other uses, it may be as large as the model's own.
    plain = plainly(setting, entry) if size <= len(model.states) else None
    if plain and plain.identity:
        return plain
    root, _ = spectra.variables(setting)
    summed = sp.zeros(size)
    for lag, each in by_lag.items():
        cells = [[setting.read_at_rest(cell) for cell in row.items()] for row in each.items()]
        summed += sp.Matrix(cells) * delay_factor(model, root, setting.read_at_rest(lag))
    printed = _as_characteristic(summed, root)

    def check(place: Place) -> Outcome:
        if _reduces_to_ours(printed.applyfunc(place.put), place, root):
            said = " Eliminating its further states gives the model's own linearisation."
            return Outcome(proved(what, place) + said, identity=True)
        return plain or _by_eigenvalues(what, printed, entry, place, root)

    outcome = matrices.at_any_state_or_at_rest(setting, check)
    return outcome if outcome.identity else plain or outcome


def _is_square(entry: Entry, size: int) -> bool:
    rows = entry.items()
    return matrices.is_matrix(entry) and {len(rows), *(len(row.items()) for row in rows)} == {size}


def _as_characteristic(printed: sp.Matrix, root: sp.Symbol) -> sp.Matrix:
    """root*I - J, from that, from its negative, or from J."""
    sign = spectra.terms_of(printed[0, 0], root).get(spectra.Monomial(1))
    return sign * printed if sign in (1, -1) else root * sp.eye(printed.rows) - printed


def _reduces_to_ours(printed: sp.Matrix, place: Place, root: sp.Symbol) -> bool:
    whole, acting = spectra.matrix_at(place, root), acting_states(place.setting.model)
    for ours in (whole, whole.extract(acting, acting)):
        if not 0 < ours.rows < printed.rows:
            continue
        for kept in islice(combinations(range(printed.rows), ours.rows), _MOST_ORDERS):
            further = [k for k in range(printed.rows) if k not in kept]
            divisor = determinant(printed.extract(further, further))
            if _are_only_memories(divisor, place, root) and all(
                place.region.proves(
                    determinant(printed.extract([row, *further], [column, *further])),
                    ours[i, j] * divisor,
                )
                for (i, row), (j, column) in product(enumerate(kept), repeat=2)
            ):
                return True
    return False


def _are_only_memories(divisor: sp.Expr, place: Place, root: sp.Symbol) -> bool:
    """Whether the further states, left to themselves, fade as the model's memory does."""
    poles = [root] if place.setting.model.is_map else spectra.kernel_poles(place, root)
    return spectra.is_made_of(divisor, poles, root)


def _by_eigenvalues(
    what: str, printed: sp.Matrix, entry: Entry, place: Place, root: sp.Symbol
) -> Outcome:
    outcome = characteristic.check_equation(determinant(printed), entry, place, root)
    if outcome.identity:
        raise Undecided(
            "the matrix has the right characteristic equation, but its rows were not matched with "
            "the model's states; keep those in the model's order, or give the equation"
        )
    said = f"{refuted(what, place)} Its characteristic equation is not the model's."
    ours = spectra.enlarged_at(place, root)
    if ours is not None and ours.shape == printed.shape:
        slopes = [root * sp.eye(ours.rows) - each for each in (printed, ours)]
        if not any(root in each.free_symbols for each in slopes):
            by_entry = compared(what, matrices.entries(*slopes), place)
            if 0 < len(by_entry.corrections) <= _MOST_SLIPS:
                outcome = by_entry
    return replace(outcome, said=said)
