"""The local facts by which a conclusion about all solutions falls.

Each function returns a sentence that says what is established, or raises Unproved with the reason.
`values` has the theorem's names, and `histories` the ranges that it states for the states.
"""

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp

from lagcheck.analysis.steady.equations import at_rest, steady_equations
from lagcheck.claims.balls import Unproved, ball_text
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.proofs.equilibria import require_smooth
from lagcheck.claims.proofs.facts import EnclosedEquilibrium, Facts
from lagcheck.claims.proofs.spectrum import Characteristic
from lagcheck.claims.proofs.values import Values, names_in, shown
from lagcheck.model import Model
from lagcheck.model.language.nodes import TIME, Past, Where, symbol
from lagcheck.model.latex import name_to_latex

Ends = Mapping[str, tuple[sp.Expr, sp.Expr]]
"""For some states, a least and a greatest value."""
_NO_SOLUTION = "the proof encloses no equilibrium that the theorem's histories are known to reach"


def limit_fails(targets: Ends, values: Values, histories: Ends, facts: Facts) -> str:
    """Some solution ends elsewhere, or the limit is no equilibrium, or it is an unstable one."""
    _require_no_impulses(facts.model)
    ends = {name: [values.ball(end) for end in pair] for name, pair in targets.items()}
    for rest, how in _reached(values, histories, facts):
        if any(not rest.state[name].overlaps(end) for name in ends for end in ends[name]):
            return f"{rest} is not the limit that is claimed, and {how}"
    if all(lo == hi for lo, hi in targets.values()):
        limit = facts.parameters.with_balls({name: ends[name][0] for name in ends})
        if found := _no_limit(list(targets), limit, facts.model):
            return found
        for rest in facts.equilibria:
            is_limit = all(rest.state[name].overlaps(ends[name][0]) for name in ends)
            present = [name for name in ends if not rest.state[name].is_zero()]
            if (
                is_limit
                and _is_among(histories, values, values.with_balls(rest.state), present)
                and _repels(rest, list(targets), facts)
            ):
                return (
                    f"{rest}, the limit that is claimed, has a root with a positive real part. By "
                    "the centre-stable manifold theorem, solutions that tend to it are exceptional"
                )
    raise Unproved("the proof shows neither that the limit is unstable nor that there is another")


def permanence_fails(names: Sequence[str], values: Values, histories: Ends, facts: Facts) -> str:
    """A species is absent from a stable equilibrium, and so cannot invade it."""
    _require_no_impulses(facts.model)
    for rest, how in _reached(values, histories, facts):
        for name in names:
            if rest.state[name].is_zero():
                return f"${name_to_latex(name)}$ is absent from {rest}, and {how}"
    raise Unproved(f"{_NO_SOLUTION}, and that lacks one of the species")


def bound_fails(
    inequalities: Sequence[Inequality], always: bool, values: Values, histories: Ends, facts: Facts
) -> str:
    """Some solution ends outside the region; or, if it is `always` to be inside, leaves it."""
    _require_no_impulses(facts.model)
    for rest, how in _reached(values, histories, facts):
        there = values.with_balls(rest.state)
        for inequality in inequalities:
            # On the edge is not enough: a solution may near it for ever from within.
            if any(there.is_less(larger, smaller) for smaller, larger, _ in inequality.links):
                return f"it is false that {there.in_numbers(inequality)} at {rest}, and {how}"
    for start in facts.starts if always else ():
        if found := _leaves(inequalities, start, values, histories, facts.model):
            return found
    rate = ", nor a start from which a rate points out of it" if always else ""
    raise Unproved(f"{_NO_SOLUTION}, and that is outside the region{rate}")


def _require_no_impulses(model: Model) -> None:
    if model.impulses:
        raise Unproved("with impulses, lagcheck cannot check an argument about all solutions")


def _tied(model: Model) -> list[str]:
    """The states that start from a formula, and not from their history."""
    return [s for s, start in zip(model.states, model.initial, strict=True) if start != symbol(s)]


def _is_among(histories: Ends, values: Values, point: Values, states: Sequence[str]) -> bool:
    """Whether these states of the point are not negative, and lie in the ranges stated."""
    for name in states:
        both = values.with_balls({"_level": point.balls[name]})
        if name in point.exact:
            both = both.with_formula("_level", point.exact[name])
        lo, hi = histories.get(name, (sp.S.Zero, symbol("_level")))
        pairs = [(sp.S.Zero, symbol("_level")), (lo, symbol("_level")), (symbol("_level"), hi)]
        if not all(both.is_less(*pair, may_equal=True) for pair in pairs):
            return False
    return True


def _reached(
    values: Values, histories: Ends, facts: Facts
) -> Iterator[tuple[EnclosedEquilibrium, str]]:
    """The equilibria at which a solution from an admitted, positive history ends, and why."""
    model = facts.model
    for rest in facts.equilibria:
        point = facts.parameters.with_balls(rest.state)
        if not _is_among(histories, values, point, model.states):
            continue
        if rest.is_stable:
            start = {
                name: point.ball(at_rest(formula, model.state_symbols).subs(TIME, model.start))
                for name, formula in zip(model.states, model.initial, strict=True)
            }
            if not rest.is_apart_from(start):
                yield rest, "it is stable, so the solutions that start near it tend to it"
        elif rest.is_positive and not _tied(model):
            yield rest, "it is itself a positive solution"


def _no_limit(names: list[str], limit: Values, model: Model) -> str:
    """Why no solution can tend to these values of the states named, or else ""."""
    rates = dict(zip(model.states, steady_equations(model), strict=True))
    for name in names:
        equation, latex = model.equations[model.states.index(name)], name_to_latex(name)
        try:
            require_smooth(model, limit)
            if not limit.ball(rates[name]).contains(0) and _reads(equation, model) <= {*names}:
                rate = ball_text(limit.ball(rates[name]))
                return f"the limit is no equilibrium: the rate of ${latex}$ there is ${rate}$"
        except Unproved:
            pass  # the rate rests on states of which the limit says nothing, or may jump
        if limit.balls[name] < 0 and name not in _tied(model) and _is_per_capita(equation, name):
            return f"the limit of ${latex}$ is negative, while ${latex}$ keeps its sign"
    return ""


def _is_per_capita(equation: sp.Expr, name: str) -> bool:
    """Whether the rate is the state times a polynomial in it, so that it never reaches zero."""
    state = symbol(name)
    is_plain = not equation.has(Where) and equation.is_polynomial(state)
    return bool(is_plain and equation.xreplace({state: sp.S.Zero}) == 0)


def _reads(equation: sp.Expr, model: Model) -> set[str]:
    past = {model.states[each.args[0]] for each in equation.atoms(Past)}
    return past | (names_in(equation) & {*model.states})


def _repels(rest: EnclosedEquilibrium, names: list[str], facts: Facts) -> bool:
    """Whether a growing root belongs to states that the limit names, and that start freely.

    Else the other states could keep moving while these settle, or the start could exclude the root.
    """
    model = facts.model
    if any(not _reads(model.equations[model.states.index(s)], model) <= {*names} for s in names):
        return False
    free = [k for k, s in enumerate(model.states) if s in names and s not in _tied(model)]
    others = [k for k in range(len(model.states)) if k not in free]
    if not others:
        return bool(rest.growing_roots)
    function = Characteristic(model, facts.parameters.with_balls(rest.state))
    if any(c.row in free and c.column in others for c in function.couplings):
        return False
    return any(not function.at(root, others).contains(0) for root in rest.growing_roots)


def _leaves(
    inequalities: Sequence[Inequality], start: Values, values: Values, histories: Ends, model: Model
) -> str:
    """How the solution from this constant history leaves the region at once, or else ""."""
    if _tied(model) or not _is_among(histories, values, start, model.states):
        return ""
    require_smooth(model, start)
    there = values.without(model.states)
    for name in model.states:
        there = there.with_formula(name, start.exact[name])
    place = shown({name: start.balls[name] for name in model.states})
    rates = list(zip(model.state_symbols, steady_equations(model), strict=True))
    for inequality in inequalities:
        for smaller, larger, _ in inequality.links:
            gap = larger - smaller
            if gap.has(Where) or not there.is_less(larger, smaller, may_equal=True):
                continue
            rate = there.ball(sp.Add(*(gap.diff(state) * speed for state, speed in rates)))
            if rate < 0:
                return (
                    f"from the constant history {place}, the margin of ${inequality.latex}$ is not "
                    f"positive and has the rate ${ball_text(rate)}$. So that solution breaks it, "
                    "and so do those near it"
                )
    return ""
