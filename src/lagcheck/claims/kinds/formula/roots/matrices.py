"""Jacobians and characteristic matrices."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import sympy as sp

from lagcheck.analysis.spectrum.symbolic import delay_factor
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.kinds.formula.corrections import (
    in_latex,
)
from lagcheck.claims.kinds.formula.outcomes import Outcome, compared
from lagcheck.claims.kinds.formula.places import Place, at_equilibrium, everywhere, is_located
from lagcheck.claims.kinds.formula.roots import spectra
from lagcheck.claims.kinds.formula.roots.spectra import Monomial
from lagcheck.claims.kinds.formula.setting import Setting, acting_states, by_delay
from lagcheck.documents.entries import Entry

Pairs = dict[str, tuple[sp.Expr, sp.Expr]]

_OR_ANOTHER = (
    "Nor does it hold at every state. If another equilibrium is meant, give it under `at`."
)


def at_any_state_or_at_rest(setting: Setting, check: Callable[[Place], Outcome]) -> Outcome:
    """At the place under `at`. With none, at any state, or else at the positive equilibria."""
    if is_located(setting):
        return check(at_equilibrium(setting))
    general = check(everywhere(setting))
    if general.identity or "from" in setting.options:
        return general
    try:
        resting = at_equilibrium(setting)
    except Undecided as reason:
        raise Undecided(f"it does not hold at every state, and {reason}; give `at`") from None
    outcome = check(resting)
    return outcome if outcome.identity else replace(outcome, said=f"{outcome.said} {_OR_ANOTHER}")


def check_jacobian(setting: Setting, entry: Entry) -> Outcome:
    """One matrix for all the states, present and past; or one for each delay."""
    root, _ = spectra.variables(setting)
    if by_delay(entry):
        printed = {lag: _read_matrix(setting, each) for lag, each in entry.mapping().items()}
        with entry.blamed():
            lags = {text: setting.read_at_rest(text) for text in printed}
        return at_any_state_or_at_rest(setting, lambda at: _by_lag(printed, lags, at, root))
    matrix = _read_matrix(setting, entry)

    def check(place: Place) -> Outcome:
        derived = _matrix_like(matrix, place, root)
        slopes = root * sp.eye(matrix.rows) - derived
        if matrix.has(root):
            return _closest("the Jacobian", matrix, [slopes, derived, -derived], place)
        if setting.model.is_map:
            summed = sp.eye(matrix.rows) - _matrix_like(matrix, place, sp.S.One)
        else:
            summed = -_matrix_like(matrix, place, sp.S.Zero)
        return compared("the Jacobian", entries(matrix, summed), place)

    return at_any_state_or_at_rest(setting, check)


def _by_lag(
    printed: Mapping[str, sp.Matrix], lags: Mapping[str, sp.Expr], place: Place, root: sp.Symbol
) -> Outcome:
    pairs: Pairs = {}
    for text, matrix in printed.items():
        slopes = root * sp.eye(matrix.rows) - _matrix_like(matrix, place, root)
        terms = [spectra.terms_of(entry, root) for entry in slopes]
        model, found = place.setting.model, (monomial for each in terms for monomial in each)
        if not model.is_map and any(monomial.other != 1 or monomial.power for monomial in found):
            raise Undecided("a distributed delay has no matrix of its own; give the whole Jacobian")
        factor = delay_factor(model, root, sp.expand(place.put(lags[text])))
        [monomial] = spectra.terms_of(factor, root)
        own = sp.Matrix(*matrix.shape, [each.get(monomial, 0) for each in terms])
        pairs |= entries(matrix, own, f" for the delay ${in_latex(lags[text], place)}$")
    return compared("the Jacobian", pairs, place)


def is_matrix(entry: Entry) -> bool:
    rows = entry.items()
    return bool(rows) and rows != [entry] and all(row.items() != [row] for row in rows)


def _read_matrix(setting: Setting, entry: Entry) -> sp.Matrix:
    n = len(setting.model.states)
    rows = [row.items() for row in entry.items()]
    sizes = n, len(acting_states(setting.model)) or n
    if len(rows) not in sizes or any(len(row) != len(rows) for row in rows):
        raise entry.error(
            f"'{entry.label}' needs {n} rows of {n} entries, in the order "
            f"{', '.join(setting.model.states)}; put an entry that holds a comma in quotes"
        )
    return sp.Matrix([[setting.read_at_rest(each) for each in row] for row in rows])


def _matrix_like(printed: sp.Matrix, place: Place, root: sp.Expr) -> sp.Matrix:
    """The characteristic matrix, for as many states as the print has."""
    matrix, kept = spectra.matrix_at(place, root), acting_states(place.setting.model)
    return matrix if printed.rows == matrix.rows else matrix.extract(kept, kept)


def entries(printed: sp.Matrix, derived: sp.Matrix, ending: str = "") -> Pairs:
    places = ((i, j) for i in range(printed.rows) for j in range(printed.cols))
    return {f"entry ({i + 1}, {j + 1}){ending}": (printed[i, j], derived[i, j]) for i, j in places}


def _closest(what: str, printed: sp.Matrix, readings: list[sp.Matrix], place: Place) -> Outcome:
    """Against the reading that the most entries fit, since papers differ in their signs."""
    root = next(s for s in printed.free_symbols if s.name in place.setting.variables)

    def fits(reading: sp.Matrix) -> tuple[int, int]:
        slopes = (
            spectra.terms_of(a - b, root).get(Monomial(1), 0)
            for a, b in zip(printed.diagonal(), reading.diagonal(), strict=True)
        )
        same = sum(place.region.proves(*pair) for pair in entries(printed, reading).values())
        return sum(slope == 0 for slope in slopes), same

    return compared(what, entries(printed, max(readings, key=fits)), place)


def check_characteristic_matrix(setting: Setting, entry: Entry) -> Outcome:
    """Up to its sign."""
    root, _ = spectra.variables(setting)
    matrix = _read_matrix(setting, entry)
    spectra.require_variable(root, matrix, entry)

    def check(place: Place) -> Outcome:
        derived = _matrix_like(matrix, place, root)
        return _closest("the characteristic matrix", matrix, [derived, -derived], place)

    return at_any_state_or_at_rest(setting, check)
