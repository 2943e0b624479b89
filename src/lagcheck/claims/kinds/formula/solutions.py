"""Solutions in closed form, also those that impulses interrupt at equal intervals."""

from itertools import pairwise

import sympy as sp

from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.regions import Formulas
from lagcheck.claims.kinds.formula.corrections import Correction, slip_in
from lagcheck.claims.kinds.formula.outcomes import Outcome
from lagcheck.claims.kinds.formula.places import Place, everywhere, listed
from lagcheck.claims.kinds.formula.setting import Setting
from lagcheck.claims.kinds.formula.stretches import stretches_of
from lagcheck.claims.kinds.options import states_in
from lagcheck.documents.entries import Entry
from lagcheck.model.language.nodes import TIME, Floor, Past, symbol

_COUNT = symbol("_count")
"""How many periods have passed."""
_FIRST_PERIODS = (0, 1, 2)

Residuals = dict[tuple[str, sp.Symbol, int], sp.Expr]
"""For each state's "equation" and "impulse" in each stretch of the period, what must be zero."""


def check_solution(setting: Setting, entry: Entry) -> Outcome:
    """Whether the formulas solve the equations and any periodic impulses. No history is imposed."""
    model, options = setting.model, setting.options
    is_counted = bool(model.periodic_impulses or model.is_map) and not setting.is_taken("n")
    counter = setting.add_variable("n") if is_counted else None
    written = {
        symbol(k): setting.special(setting.read(e)) for k, e in states_in(model, entry).items()
    }
    if not written:
        raise entry.error("'solution' needs a formula for at least one state")
    with_impulses = options["impulses"].flag() if "impulses" in options else True
    period = _period(setting) if with_impulses else None
    place = everywhere(setting)
    if model.is_map:
        period = sp.S.One

    def residuals(formulas: Formulas, first: int = 0) -> Residuals:
        for _ in formulas:
            formulas = {state: each.xreplace(formulas) for state, each in formulas.items()}
        if any(each.has(Past, *model.state_symbols) for each in formulas.values()):
            raise entry.error("a solution must be in t, and use only states that have a formula")
        if model.is_map:
            return _of_steps(setting, formulas, entry, counter)
        if period is None:
            return _of_equations(setting, formulas, entry)
        counted = {counter: _COUNT + first} if counter else {}
        return _of_periods(setting, formulas, entry, period, counted)

    def unmet_from(first: int) -> list[tuple[str, sp.Symbol]]:
        found = residuals(written, first).items()
        return [*dict.fromkeys(k[:2] for k, r in found if not _is_zero(r, place, period))]

    # Papers count the periods from 0, as in t - n*T, or from 1, as in t - (n - 1)*T.
    has_counter = counter is not None and any(each.has(counter) for each in written.values())
    unmet = unmet_from(0)
    unmet = [] if unmet and has_counter and not unmet_from(1) else unmet
    both = "the equations between impulses, and each impulse" if period else "the equations"
    if model.is_map:
        both = "the recursion at every step"
    if not unmet:
        note = " Impulses were left out." if model.impulses and period is None else ""
        return Outcome(f"The formulas meet {both}, as shown symbolically.{note}", identity=True)
    faults = " or ".join(f"the {what} of {listed([state])}" for what, state in unmet)
    corrections: list[Correction] = []
    for state, formula in written.items():

        def first_period(form: sp.Expr, state: sp.Symbol = state) -> list[sp.Expr]:
            return [
                r.xreplace({_COUNT: sp.S.Zero})
                for r in residuals({**written, state: form}).values()
            ]

        corrections = corrections or slip_in(listed([state]), formula, first_period, place)
    said = f"At a sample point, the formulas do not meet {faults}."
    return Outcome(said, identity=False, corrections=corrections)


def _period(setting: Setting) -> sp.Expr | None:
    periods = {setting.special(impulse.every) for impulse in setting.model.periodic_impulses}
    if len(periods) > 1 or (periods and setting.model.start != 0):
        raise Undecided("the impulses must have one period, counted from t = 0")
    return periods.pop() if periods else None


def _put_in(
    formula: sp.Expr, setting: Setting, now: Formulas, ever: Formulas, entry: Entry
) -> sp.Expr:
    """With formulas for the states: `now` for the present, and `ever` for any other time."""
    states = setting.model.state_symbols

    def past(index: sp.Integer, time: sp.Expr) -> sp.Expr:
        return (
            ever[states[index]].xreplace({TIME: time}) if states[index] in ever else states[index]
        )

    formula = setting.special(formula).xreplace(now).replace(Past, past)
    if missing := [state.name for state in states if formula.has(state)]:
        raise entry.error(
            f"the equations of these states use '{missing[0]}'; give it a formula too"
        )
    return formula


def _of_equations(
    setting: Setting, now: Formulas, entry: Entry, ever: Formulas | None = None
) -> Residuals:
    equations = dict(zip(setting.model.state_symbols, setting.model.equations, strict=True))
    return {
        ("equation", state, 0): formula.diff(TIME)
        - _put_in(equations[state], setting, now, ever or now, entry)
        for state, formula in now.items()
    }


def _of_steps(
    setting: Setting, formulas: Formulas, entry: Entry, counter: sp.Symbol | None
) -> Residuals:
    """For a map, whose steps may be called n as well as t."""
    model = setting.model
    now = {k: each.xreplace({counter: TIME} if counter else {}) for k, each in formulas.items()}
    rules = dict(zip(model.state_symbols, model.next, strict=True))
    residuals = {}
    for state, formula in now.items():
        gap = formula.xreplace({TIME: TIME + 1}) - _put_in(rules[state], setting, now, now, entry)
        gap = gap.xreplace({TIME: _COUNT + model.start})
        residuals["equation", state, 0] = sp.expand_power_exp(gap)
    return residuals


def _of_periods(
    setting: Setting, formulas: Formulas, entry: Entry, period: sp.Expr, counter: Formulas
) -> Residuals:
    """A formula with neither n nor floor(t/T) is in the time since the last impulse.

    If the impulses fall at several moments, that time counts from the beginning of the period.
    """
    origin, stretches = stretches_of(setting, period)
    passed = Floor((TIME - origin) / period)
    counted = {passed: _COUNT} | dict(counter)
    now = {state: formula.xreplace(counted) for state, formula in formulas.items()}
    begin = origin + _COUNT * period
    if not any(
        formula.has(_COUNT) or (origin != 0 and formula.has(Floor)) for formula in now.values()
    ):
        now = {k: formula.xreplace({TIME: TIME - begin}) for k, formula in now.items()}
    ever = {state: formula.xreplace({_COUNT: passed}) for state, formula in now.items()}
    pieces = [now]
    if len(stretches) > 1 or origin != 0:
        pieces = [{k: each.piece_of(f, begin) for k, f in now.items()} for each in stretches]
    pieces.append({k: formula.xreplace({_COUNT: _COUNT + 1}) for k, formula in pieces[0].items()})
    residuals: Residuals = {}
    for place, (stretch, (own, following)) in enumerate(
        zip(stretches, pairwise(pieces), strict=True)
    ):
        # Each positive value of t then stands for one time between two impulses.
        between = {TIME: begin + stretch.begin + (stretch.end - stretch.begin) * TIME / (1 + TIME)}
        for (what, state, _), residual in _of_equations(setting, own, entry, ever).items():
            residuals[what, state, place] = residual.xreplace(between)
        values = dict(own)
        for impulse in stretch.impulses:
            after = dict(zip(setting.model.state_symbols, impulse.values, strict=True))
            values = {state: _put_in(after[state], setting, values, ever, entry) for state in own}
        for state, formula in following.items():
            gap = formula - values[state]
            residuals["impulse", state, place] = gap.xreplace({TIME: begin + stretch.end})
    if len(stretches) > 1 and any(each.has(Floor) for each in residuals.values()):
        raise Undecided("with impulses at several moments, a delay reads across them")
    return {key: _with_whole_periods(each) for key, each in residuals.items()}


def _with_whole_periods(residual: sp.Expr) -> sp.Expr:
    """Exponents multiplied out, so that the count cancels; and floors that it fixes worked out."""

    def floor(value: sp.Expr) -> sp.Expr:
        rest = sp.cancel(value - _COUNT - TIME / (1 + TIME))
        return _COUNT + rest if rest.is_Integer else _COUNT + Floor(sp.cancel(value - _COUNT))

    residual = residual.replace(
        lambda p: isinstance(p, Floor) and p.has(_COUNT), lambda p: floor(*p.args)
    )
    return residual.replace(sp.exp, lambda exponent: sp.exp(sp.expand(exponent)))


def _is_zero(residual: sp.Expr, place: Place, period: sp.Expr | None) -> bool:
    """The count is a whole number, so only a whole number can show the formula wrong."""
    if period is None or not residual.has(_COUNT):
        return place.region.is_identity(residual, sp.S.Zero)
    whole = sp.Dummy(integer=True, nonnegative=True)  # so that sin(2*pi*n + u) is sin(u)
    simpler = residual.xreplace({_COUNT: whole})
    waves = {w: w.func(sp.expand(w.args[0])) for w in simpler.atoms(sp.sin, sp.cos)}
    if place.region.proves(simpler.xreplace(waves).xreplace({whole: _COUNT}), sp.S.Zero):
        return True
    for count in _FIRST_PERIODS:
        if not place.region.is_identity(residual.xreplace({_COUNT: sp.Integer(count)}), sp.S.Zero):
            return False
    raise Undecided("the formulas hold in the first periods, but no proof for all was found")
