"""From a theorem's own `if` and `then` to a proof, if one of the prover's methods gives one."""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import sympy as sp

from lagcheck.analysis.steady.equations import is_autonomous
from lagcheck.claims.balls import Unproved
from lagcheck.claims.evidence.inequalities import Inequality
from lagcheck.claims.proofs.prover.algebra.formulas import Formulas
from lagcheck.claims.proofs.prover.algebra.polynomials import Domain, NoMethod, Relation, all_of
from lagcheck.claims.proofs.prover.counting import prove_count
from lagcheck.claims.proofs.prover.lyapunov import prove_by_lyapunov
from lagcheck.claims.proofs.prover.monotone import (
    prove_convergence,
    prove_extinction,
    require_cooperative,
)
from lagcheck.claims.proofs.prover.orthant import Orthant
from lagcheck.claims.proofs.prover.positivity import positive_states, states_that_start_positive
from lagcheck.claims.proofs.prover.premises import (
    Premises,
    allows_count,
    assume_equilibrium,
    assumes_an_equilibrium,
    condition_of,
    counts_equilibria,
    listed,
    readings_of,
    require_equilibrium,
)
from lagcheck.claims.proofs.prover.stability import prove_stability
from lagcheck.claims.proofs.prover.steps import Steps
from lagcheck.claims.proofs.prover.volterra import volterra_function, volterra_weights
from lagcheck.claims.theorems.cases import Cases
from lagcheck.claims.theorems.conclusions.bounds import Keeps
from lagcheck.claims.theorems.conclusions.inequalities import Holds
from lagcheck.claims.theorems.conclusions.local import Stability
from lagcheck.claims.theorems.conclusions.tendency import TendsTo
from lagcheck.claims.theorems.space import EQUILIBRIA
from lagcheck.claims.theorems.theorem import Theorem
from lagcheck.errors import UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.language.nodes import Where, symbol
from lagcheck.model.latex import sympy_to_latex

_WITNESSES = 4096
_MANY = (2, 3, 10**6)
"""Counts of equilibria that stand for all those above one."""
_SIDES: tuple[tuple[int, Relation, str], ...] = ((1, ">", ">"), (-1, ">", "<"), (1, "=", "="))


@dataclass(frozen=True)
class Attempt:
    """What came of trying to prove a theorem.

    If it is proved, `steps` has the proof and `scope` says for which parameters it holds. If not,
    `reason` says what was lacking, and `doubts` has parameters at which the theorem may be false.
    `has_method` is false if the theorem is of a form that the prover does not take at all.
    """

    steps: Steps | None = None
    scope: str = ""
    reason: str = ""
    doubts: list[dict[str, float]] = field(default_factory=list)
    has_method: bool = True


def prove(theorem: Theorem, has_cases: bool = False) -> Attempt:
    """Try to prove a theorem: first for all positive parameters, and then inside its ranges.

    Args:
        theorem: The statement. No search need have been made.
        has_cases: Whether some case is known to meet the hypotheses. If not, one is looked for,
            since anything follows from hypotheses that contradict each other.
    """
    if not has_cases:
        unit = np.random.default_rng(0).random((_WITNESSES, len(theorem.space.axes)))
        if not len(theorem.admitted(Cases(theorem.space, unit))):
            return Attempt(reason="no case was found that meets the hypotheses")
    reason, doubts = "", list[dict[str, float]]()
    for premises in readings_of(theorem):
        steps = Steps()
        try:
            _prove_conclusion(premises, steps)
            return Attempt(steps, premises.scope)
        except (NoMethod, UnsupportedModel) as failure:
            cause = getattr(failure, "cause", str(failure))
            return Attempt(reason=reason or cause, doubts=doubts, has_method=bool(reason))
        except Unproved as failure:
            reason = reason or str(failure)
            doubts += _doubts(premises)
    return Attempt(reason=reason, doubts=doubts)


def _doubts(premises: Premises) -> list[dict[str, float]]:
    """The parameters at each point where z3 saw a step fail."""
    doubts = []
    for region in premises.regions:
        places = {
            name: min(region.values[name].variables) for name in premises.theorem.space.ranges
        }
        doubts += [
            {k: point[at] for k, at in places.items() if at in point} for point in region.doubts
        ]
    return [doubt for doubt in doubts if doubt]


def _prove_conclusion(premises: Premises, steps: Steps) -> None:
    conclusion = premises.theorem.conclusion
    refuse(premises.model, "the prover", *ModelClass)
    if EQUILIBRIA in premises.model.scope.declared:
        raise NoMethod(f"the model has its own meaning for '{EQUILIBRIA}'")
    if isinstance(conclusion, Stability):
        prove_stability(premises, conclusion.is_stable, steps)
    elif isinstance(conclusion, Holds):
        for inequality in conclusion.inequalities:
            is_count = sp.Tuple(*inequality.sides).has(symbol(EQUILIBRIA))
            (_prove_count if is_count else _prove_inequality)(premises, inequality, steps)
    elif isinstance(conclusion, Keeps) and conclusion.always:
        _prove_always(premises, conclusion.inequalities, steps)
    elif isinstance(conclusion, TendsTo) and conclusion.names_a_limit:
        _prove_limit(premises, conclusion, steps)
    else:
        raise NoMethod("the prover has no method for this kind of conclusion")


def _prove_inequality(premises: Premises, inequality: Inequality, steps: Steps) -> None:
    space = premises.theorem.space
    for name in sorted(space.functions_in(sp.Tuple(*inequality.sides))):
        if not space.computed[name].infected:
            raise NoMethod(f"the prover has no formula for {listed([name])}")
    region = premises.region(at_equilibrium=True)
    argument = region.require(
        condition_of(region, inequality), f"${inequality.latex}$ was not shown"
    )
    if not premises.has_formulas_for_states and premises.model.states[0] in region.values:
        steps.say("Take any positive equilibrium, without solving for it.")
    steps.established(
        f"Written over a common denominator, ${inequality.latex}$ holds", argument, region
    )


def _prove_count(premises: Premises, inequality: Inequality, steps: Steps) -> None:
    """The inequality allows some counts, and those that it does not allow must be ruled out."""
    if not counts_equilibria(inequality) or any(
        side.is_number and abs(side) > _MANY[0] for side in inequality.sides
    ):
        raise NoMethod("the prover tells only no equilibrium, one, and more apart")
    allows = partial(allows_count, inequality)
    region, model = premises.region(at_equilibrium=False), premises.model
    if not allows(1):
        if not allows(0):
            raise NoMethod("the prover cannot show that there are several equilibria")
        return prove_count(region, model, "none", steps)
    if not allows(0):
        prove_count(region, model, "some", steps)
    if not all(map(allows, _MANY)):
        prove_count(region, model, "at most one", steps)


def _prove_always(premises: Premises, inequalities: list[Inequality], steps: Steps) -> None:
    region = premises.region(at_equilibrium=False)
    orthant = Orthant(
        region, premises.model, Domain.POSITIVE, positive_states(premises, region, steps)
    )
    for inequality in inequalities:
        along = Inequality("", tuple(map(orthant.frozen, inequality.sides)), inequality.signs)
        if not orthant.region.argument_for(condition_of(orthant.region, along), with_z3=False):
            raise Unproved(
                f"${inequality.latex}$ was not seen to follow from the form of the equations"
            )


def _prove_limit(premises: Premises, conclusion: TendsTo, steps: Steps) -> None:
    model, function = premises.model, premises.theorem.lyapunov
    if model.impulses or not is_autonomous(model):
        raise NoMethod("the prover takes limits of autonomous models only")
    region = premises.region(at_equilibrium=False)
    if len(states_that_start_positive(premises, region)) < len(model.states):
        raise Unproved("a state may not start positive")
    if function is None and not volterra_weights(model):  # the one method left fails soonest here
        require_cooperative(region, model, Domain.POSITIVE, Steps())
    ends = sp.Tuple(*(lo for lo, _ in conclusion.targets.values()))
    if len(switches := ends.atoms(Where)) != 1:
        return _prove_one_limit(premises, region, conclusion, steps)
    gap = switches.pop().args[0]  # as in max(a - b, 0)/c
    for sign, relation, side in _SIDES:
        steps.suppose(f"{sympy_to_latex(gap)} {side} 0")
        part = region.copy()
        part.assume(part.condition(sign * gap, relation))
        _prove_one_limit(premises, part, conclusion, steps)


def _prove_one_limit(
    premises: Premises, region: Formulas, conclusion: TendsTo, steps: Steps
) -> None:
    model, function = premises.model, premises.theorem.lyapunov
    at_rest = _limit(premises, region, conclusion, steps)
    named = all_of(
        at_rest.sign(at_rest.value(symbol(k)) - at_rest.value(lo), "=")
        for k, (lo, _) in conclusion.targets.items()
    )
    at_rest.require(named, "the limit was not shown to be that equilibrium")
    if function is None and (weights := volterra_weights(model)):
        function = volterra_function(weights, [x for x in weights if at_rest.value(x).is_zero])
    if function is None:
        return _prove_by_order(region, at_rest, model, steps)
    own = Steps()
    try:
        if len(positive_states(premises, region, own)) < len(model.states):
            raise Unproved("the states were not shown to stay positive")
        prove_by_lyapunov(at_rest, model, function, own)
        steps.extend(own)
    except Unproved as failure:
        try:
            _prove_by_order(region, at_rest, model, steps)
        except Unproved:
            raise failure from None


def _prove_by_order(region: Formulas, at_rest: Formulas, model: Model, steps: Steps) -> None:
    absent = all_of(at_rest.condition(state, "=") for state in model.state_symbols)
    if at_rest.argument_for(absent, with_z3=False):
        return prove_extinction(region, model, steps)
    positive = all_of(at_rest.condition(state, ">") for state in model.state_symbols)
    at_rest.require(positive, "the limit is neither zero nor shown to be positive")
    prove_convergence(region, at_rest, model, steps)


def _limit(premises: Premises, region: Formulas, conclusion: TendsTo, steps: Steps) -> Formulas:
    """The region in which the states' names stand for the limit, which is shown to exist."""
    model, at_rest = premises.model, region.copy()
    targets = {name: lo for name, (lo, _) in conclusion.targets.items()}
    if not premises.has_formulas_for_states:
        is_whole = len(targets) == len(model.states) or all(each == 0 for each in targets.values())
        if not is_whole or any(map(premises.theorem.space.needs_equilibrium, targets.values())):
            if not assumes_an_equilibrium(premises.theorem):
                prove_count(region, model, "some", steps)
            assume_equilibrium(at_rest, model)
            return at_rest
        at_rest.values |= {
            name: at_rest.value(targets.get(name, sp.S.Zero)) for name in model.states
        }
    require_equilibrium(at_rest, model)
    steps.say("The limit's formulas make every rate zero.")
    return at_rest
