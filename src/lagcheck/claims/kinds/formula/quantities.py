"""A quantity held against a formula, or against a sign: `left`, a derivative, a jump."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from lagcheck.analysis.spectrum.enlarged import enlarged_matrix
from lagcheck.analysis.spectrum.symbolic import (
    determinant,
    difference_along,
    jacobian,
    jump_at,
    rate_along,
    with_past_rates,
)
from lagcheck.analysis.steady.equations import steady_equations
from lagcheck.claims.evidence.findings import Undecided
from lagcheck.claims.identities.integrals import in_standard_form
from lagcheck.claims.identities.means import is_least_at
from lagcheck.claims.identities.regions import Rules
from lagcheck.claims.identities.signs import evident_sign
from lagcheck.claims.kinds.formula.outcomes import Outcome, compared
from lagcheck.claims.kinds.formula.places import (
    Place,
    at_equilibrium,
    everywhere,
    is_located,
    totals,
)
from lagcheck.claims.kinds.formula.setting import Setting, names_in
from lagcheck.documents.entries import Entry
from lagcheck.documents.letters import canonical
from lagcheck.errors import LagcheckError, unknown
from lagcheck.model.language.nodes import TIME, Diff, Floor, Past, Quadrature, Slope, Where, symbol
from lagcheck.model.latex import sympy_to_latex
from lagcheck.model.maps import map_lags

SIGNS = {"negative": -1, "positive": 1, "not positive": -1, "not negative": 1}
_OF_JACOBIAN: dict[str, Callable[[sp.Matrix], sp.Expr]] = {
    "trace": sp.trace,
    "determinant": determinant,
}


def check_left(setting: Setting, entry: Entry) -> Outcome:
    """`left` against `right` or `sign`. It may use the Jacobian's `trace` and `determinant`."""
    model = setting.model
    used = {name for each in (*_sides(setting), *setting.let.values()) for name in names_in(each)}
    functions = {
        setting.add_variable(name): function
        for name, function in _OF_JACOBIAN.items()
        if name in used and not setting.is_taken(name)
    }
    if not functions:
        return _check_sides(setting, entry, {})

    def check(matrix: sp.Matrix, note: str = "") -> Outcome:
        outcome = _check_sides(setting, entry, {k: of(matrix) for k, of in functions.items()})
        return replace(outcome, said=outcome.said + note)

    enlarged = enlarged_matrix(model, sp.S.Zero, setting.special_case)
    if enlarged is None:
        if model.is_map and any(setting.special(TIME - p.args[1]) != 0 for p in map_lags(model)):
            raise Undecided("the size of the Jacobian depends on the lag; give that under `with`")
        return check(jacobian(model))
    further = "each step that is remembered" if model.is_map else "each link of the kernel's chain"
    note = f" The Jacobian is taken with a row for {further}."
    if model.is_map:
        return check(-enlarged, note)
    # A paper may also mean the matrix with no delay, so a claim fails only if it does for both.
    with suppress(Undecided):
        plain = check(jacobian(model))
        if plain.identity or plain.holds:
            return plain
    return check(-enlarged, note)


def _sides(setting: Setting) -> list[Entry]:
    return [setting.options[key] for key in ("left", "right") if key in setting.options]


def _check_sides(setting: Setting, entry: Entry, derived: dict[sp.Symbol, sp.Expr]) -> Outcome:
    options, states, entries = setting.options, setting.model.state_symbols, _sides(setting)
    used = {name for each in (*entries, *setting.let.values()) for name in names_in(each)}
    written = [setting.as_written(each) for each in entries]
    sides = [setting.read(each).xreplace(derived) for each in entries]
    stars = {star.name for star in setting.stars.values()}
    # Beside x_star a plain x is any state, unless one side is about the equilibrium alone.
    is_moving = bool(used & stars) and setting.has_stars(*sides) and not written[0].is_Symbol
    if len(sides) == 2 and not any(setting.has_stars(s) and s.has(*states, Past) for s in sides):
        is_moving = is_moving and any(side.has(Past) for side in sides)
    slopes = (part for each in written for part in each.atoms(Diff))
    is_through = any(f.has(*states) and p not in states for f, p in (s.args for s in slopes))
    if is_located(setting) or is_through or setting.has_stars(*sides):
        place = at_equilibrium(setting, is_moving)
    else:
        place = everywhere(setting)
    sides = [setting.special(side if is_moving else setting.resting(side)) for side in sides]
    if "as" in options:
        sides = [_limit(setting, side, options["as"]) for side in sides]
    if "sign" in options:
        return _check_sign("the quantity", sides[0], options["sign"], place)
    # In `left: x` or `left: trace`, it is the right side that a paper prints.
    is_named = canonical(entry.formula()).isidentifier() or isinstance(written[0], Diff)
    if is_named and canonical(entry.formula()) not in setting.let:
        return compared("the formula", {"the right side": (sides[1], sides[0])}, place)
    outcome = compared("the formula", {"the left side": (sides[0], sides[1])}, place)
    # The terms of a limit are not those in print, so there is none to point at.
    return replace(outcome, corrections=()) if "as" in options else outcome


def check_derivative(setting: Setting, entry: Entry) -> Outcome:
    """The rate of a Lyapunov function or functional along solutions; for a map, its change."""
    if setting.model.is_map:
        change = difference_along(setting.model, setting.read(entry))
        return _against_right("the change in one step", change, setting)
    rate = with_past_rates(setting.model, rate_along(setting.model, setting.read(entry)))
    if rate.has(Slope):
        raise Undecided("the derivative holds the slope of a past value, which is not known")
    return _against_right("the derivative along solutions", rate, setting)


def check_jump(setting: Setting, entry: Entry) -> Outcome:
    """By how much a function of the states changes at an impulse."""
    impulses, place = setting.model.impulses, setting.options.get("impulse")
    if not impulses:
        raise entry.error("the model has no impulse, so nothing jumps")
    if place is None and len(impulses) > 1:
        raise entry.error("the model has several impulses; choose one, as in 'impulse: 1'")
    places = [str(k) for k in range(1, len(impulses) + 1)]
    impulse = impulses[int(place.choice("impulse", places)) - 1 if place else 0]
    jump = jump_at(setting.model, impulse, setting.read(entry))
    jump = min(jump, sp.expand_mul(jump), key=sp.count_ops)
    return _against_right("the jump at an impulse", jump, setting)


def check_divergence(setting: Setting, entry: Entry) -> Outcome:
    """The divergence of the rates times a Dulac function, with any delay left out."""
    weight, model = setting.resting(setting.read(entry)), setting.model
    pairs = zip(steady_equations(model), model.state_symbols, strict=True)
    divergence = sp.Add(*(sp.diff(weight * rate, state) for rate, state in pairs))
    return _against_right("the divergence", divergence, setting)


def _against_right(what: str, derived: sp.Expr, setting: Setting) -> Outcome:
    """The states are free here, and an equilibrium enters only as x_star."""
    options = setting.options
    printed = setting.read(options["right"]) if "right" in options else sp.S.Zero
    if setting.has_stars(derived, printed):
        place = at_equilibrium(setting, is_moving=True)
        place = replace(place, said=f"for all states, with the starred ones {place.said}")
    else:
        place = everywhere(setting, is_moving=True)
    if "sign" in options:
        return _check_sign(what, setting.special(derived), options["sign"], place)
    pair = setting.special(printed), setting.special(derived)
    if (held := _with_totals(place)) and not place.region.proves(*pair):
        place = held
    outcome = compared(what, {what: pair}, place)
    if is_located(setting) and place.point is None and not outcome.identity:
        hint = "The states are free here: the equilibrium's are written as x_star."
        return replace(outcome, said=f"{outcome.said} {hint}")
    return outcome


def _with_totals(place: Place) -> Place | None:
    """Only the states that a solution can reach, where a total such as S + I is conserved."""
    with suppress(LagcheckError):
        if not any(rate.has(Past) for rate in place.setting.model.equations):
            zero = totals(place.setting)
            held = " and ".join(f"${sympy_to_latex(each)} = 0$" for each in zero)
            if zero and (region := place.region.solving(zero, Rules())).has_points():
                return replace(place, region=region, said=f"{place.said} where {held}".strip())
    return None


def _limit(setting: Setting, formula: sp.Expr, entry: Entry) -> sp.Expr:
    """The limit as each name tends from above to its value, or to inf, one after another."""
    known = [*setting.model.parameters, *setting.model.states, *setting.free, "t"]
    for name, each in entry.mapping().items():
        if name not in known:
            raise each.error(unknown("name", name, known))
        end = sp.oo if each.formula() in ("inf", "∞") else setting.read_at_rest(each)
        formula, variable = in_standard_form(formula), symbol(name)
        if any(part.has(variable) for part in formula.atoms(Where, Floor)):
            raise Undecided(f"the formula has a switch in {name}, so its limit is not taken")
        value = formula.xreplace({variable: end})
        poles = (p.base for p in formula.atoms(sp.Pow) if p.has(variable) and not p.exp.is_positive)
        is_singular = any(sp.expand(base.xreplace({variable: end})) == 0 for base in poles)
        if end is sp.oo or is_singular or value.has(sp.nan, sp.zoo):
            value = _by_series(formula, variable, end)
        formula = value
    return formula


def _by_series(formula: sp.Expr, variable: sp.Symbol, end: sp.Expr) -> sp.Expr:
    positive = {
        s: sp.Dummy(positive=True)
        for s in {variable, *(formula + end).free_symbols, *formula.free_symbols}
    }
    try:
        value = sp.limit(formula.xreplace(positive), positive[variable], end.xreplace(positive))
    except (NotImplementedError, ValueError, sp.PoleError):
        value = sp.nan
    if value.has(sp.Limit, sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds, sp.Piecewise, sp.I):
        raise Undecided(f"no finite limit in {variable.name} was found that holds for all values")
    return value.xreplace({dummy: name for name, dummy in positive.items()})


def _check_sign(what: str, quantity: sp.Expr, entry: Entry, place: Place) -> Outcome:
    word = entry.choice("sign", SIGNS)
    where = place.said or "for all positive states and parameters"
    wrong = sign_fails_at(quantity * SIGNS[word], place, may_vanish=word.startswith("not"))
    if wrong is None:
        said = f"{what.capitalize()} is {word} {where}, as shown symbolically."
        return Outcome(said, holds=True)
    point = ", ".join(f"{k} = {value:.7g}" for k, value in wrong.items() if not k.startswith("_"))
    said = f"{what.capitalize()} was to be {word} {where}, but it fails at {point or 'any point'}."
    return Outcome(said, holds=False, counterexample=wrong)


def sign_fails_at(quantity: sp.Expr, place: Place, may_vanish: bool) -> dict[str, float] | None:
    """A point where it is negative, or None if it is shown to be positive. Else Undecided."""
    region = place.region
    is_shown = all(
        _is_positive(in_standard_form(quantity.xreplace(piece.solved)), piece.positive, may_vanish)
        for piece in region.pieces
    )
    if evident_sign(in_standard_form(quantity), may_vanish) > 0 or (region.pieces and is_shown):
        return None
    if region.proves(quantity, sp.S.Zero):
        return None if may_vanish else next((p.completed(at) for p, at in region.samples()), {})
    if may_vanish and _is_least_at_rest(quantity, place):
        return None
    negative = region.where_positive(-quantity)
    for piece, point in negative.samples():
        if place.may_mean_another(piece.completed(point)):
            raise Undecided("the sign fails at one of several equilibria; say which is meant")
        return piece.completed(point)
    raise Undecided("the sign is right at sample points, but no symbolic proof was found")


def _is_least_at_rest(quantity: sp.Expr, place: Place) -> bool:
    """As the rate of a Volterra function is, but for its sign, at a positive equilibrium."""
    if not place.is_moving or place.point != {} or quantity.has(Quadrature):
        return False
    states, stars = place.setting.model.state_symbols, place.setting.stars
    quantity = in_standard_form(quantity)
    rest = {past: stars[states[past.args[0]]] for past in quantity.atoms(Past)} | stars
    return bool(place.region.pieces) and all(
        is_least_at(quantity.xreplace(each), {k: star.xreplace(each) for k, star in rest.items()})
        for each in (piece.solved for piece in place.region.pieces)
    )


def _is_positive(quantity: sp.Expr, positive: tuple[sp.Expr, ...], may_vanish: bool) -> bool:
    """Plainly so, or a plainly positive multiple of something that is known to be."""
    return any(evident_sign(quantity / known, may_vanish) > 0 for known in (sp.S.One, *positive))
