"""Formulas for the coordinates of an equilibrium: all of them, or only some."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.polynomials import TooLarge, in_factors
from lagcheck.claims.identities.powers import agree_in_every_case
from lagcheck.claims.identities.regions import Formulas, Region, Rules
from lagcheck.claims.kinds.formula.corrections import Correction, corrected, slip_in
from lagcheck.claims.kinds.formula.outcomes import Outcome, compared
from lagcheck.claims.kinds.formula.places import (
    Place,
    at_equilibrium,
    equilibria_with,
    everywhere,
    listed,
    positive_parts,
    rates,
    read_point,
)
from lagcheck.claims.kinds.formula.setting import Setting
from lagcheck.documents.entries import Entry
from lagcheck.model.language.nodes import symbol
from lagcheck.model.latex import name_to_latex


def check_equilibrium(setting: Setting, entry: Entry) -> Outcome:
    """Whether the model has an equilibrium with these coordinates, for all parameters."""
    point = read_point(setting, entry)
    written = {symbol(name): setting.read_at_rest(each) for name, each in entry.mapping().items()}
    at = setting.options.get("at")
    if at is not None and not at.is_text:
        return _at_each(written, at_equilibrium(setting))
    if at is not None:
        at.choice("equilibrium", ["positive"])
    if all(state in point for state in rates(setting)):
        return _check_whole(setting, point, written)
    with suppress(TooLarge):  # the other way, below, needs no solving for the other states
        for whole, _ in equilibria_with(setting, point, may_vanish=at is None):
            absent = listed([state for state in whole if state not in point])
            rest = f"{absent} can be zero and any others" if absent else "the other states can be"
            said = f"With these formulas, {rest} positive so that every rate is zero."
            return Outcome(f"{said} This is shown symbolically.", identity=True)
    zeros = {state: formula for state, formula in point.items() if formula == 0}
    present = [state for state in point if state not in zeros]
    for whole, region in equilibria_with(setting, zeros, at is None, present):
        absent = f"with {listed(whole)} at zero and no other" if whole else "with no state at zero"
        place = Place(setting, setting.narrowed(region), f"at each equilibrium {absent}", whole)
        outcome = _at_each(written, place)
        if not outcome.identity and not any(f.has(*rates(setting)) for f in point.values()):
            closed = list(_from_closed_forms(setting, written, whole))
            return replace(outcome, corrections=closed or outcome.corrections)
        return outcome
    raise Undecided("no equilibrium was found at which just these states are present")


def _at_each(written: Formulas, place: Place) -> Outcome:
    parts = {listed([state]): (formula, state) for state, formula in written.items()}
    return compared("the formula for the equilibrium", parts, place)


def _check_whole(setting: Setting, point: Formulas, written: Formulas) -> Outcome:
    given, states = everywhere(setting).region, positive_parts(point)
    given = replace(given, pieces=tuple(piece.with_formulas(point) for piece in given.pieces))
    region, where = given.where_positive(*states), "real and positive"
    if not region.has_points():
        # A state may be negative by design, or the formula have the wrong sign.
        region, where = given, "real (no values were found that make them all positive)"
    if not region.has_points():
        raise Undecided("no positive values of the parameters were found that make it real")
    every = rates(setting)
    if not region.has_points(*every.values()) and any(
        _is_negative(f, given) for f in point.values()
    ):
        said = "A formula is negative wherever it is real, and the rates are not real there."
        return Outcome(said, identity=False)
    unmet = [state for state, rate in every.items() if not region.is_identity(rate, sp.S.Zero)]
    names = ", ".join(f"${name_to_latex(state.name)}$" for state in unmet)
    result = f"do not make the rate of {names}" if unmet else "make every rate"
    said = f"Put into the model, the formulas {result} zero"
    said += f", where they are {where}." if states else "."
    if not unmet:
        return Outcome(said, identity=True)
    if all(any(sign == 0 for sign, _ in region.signs(every[state])) for state in unmet):
        said += " They do at some of the sample points, so a condition may be missing."
        return Outcome(said, identity=False)
    zeros = {state: formula for state, formula in point.items() if formula == 0}
    corrections = list(_from_closed_forms(setting, written, zeros)) or _from_a_slip(
        setting, written
    )
    return Outcome(said, identity=False, corrections=corrections)


def _is_negative(formula: sp.Expr, region: Region) -> bool:
    cases = (agree_in_every_case(sp.Abs(formula), -formula, p.positive) for p in region.pieces)
    return formula != 0 and all(cases)


def _from_closed_forms(
    setting: Setting, written: Formulas, zeros: Formulas
) -> Iterator[Correction]:
    """Where linear steps lead to one equilibrium, each formula is held against its coordinate."""
    with suppress(Undecided):
        plain = everywhere(setting)
        others = [state for state in rates(setting) if state not in zeros]
        equations = [rate.xreplace(zeros) for rate in rates(setting).values()]
        solutions = plain.region.solving(equations, Rules(others, unknowns_only=True))
        if len(solutions.pieces) != 1 or not set(others) <= set(solutions.pieces[0].solved):
            return
        solved = {**solutions.pieces[0].solved, **zeros}
        for state, formula in written.items():
            if not plain.region.is_identity(formula.xreplace(solved), solved[state]):
                place = replace(plain, region=solutions)
                yield corrected(listed([state]), formula, in_factors(solved[state]), place)


def _from_a_slip(setting: Setting, written: Formulas) -> list[Correction]:
    for state, formula in written.items():

        def residuals(form: sp.Expr, state: sp.Symbol = state) -> list[sp.Expr]:
            parts = list(rates(setting).values())
            for _ in written:
                parts = [part.xreplace({**written, state: form}) for part in parts]
            return parts

        if found := slip_in(listed([state]), formula, residuals, everywhere(setting)):
            return found
    return []
