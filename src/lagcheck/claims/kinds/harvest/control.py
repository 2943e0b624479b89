"""The checks of a steady state at which the controls are set: by an optimum, or by open access."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from lagcheck.analysis.optimisation import ControlProblem, OptimalState, bionomic_equilibria
from lagcheck.analysis.optimisation.balances import Bounds
from lagcheck.analysis.optimisation.control import DISCOUNT
from lagcheck.analysis.steady.equations import steady_equations
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.naming import named_in
from lagcheck.claims.evidence.quantities import Quantities
from lagcheck.claims.kinds.harvest.prices import check_price_formulas, price_name, price_names
from lagcheck.claims.kinds.harvest.reading import controls_in, objective_in, one_or_more, own_name
from lagcheck.claims.kinds.options import Options, printed_as
from lagcheck.claims.papers.claim import Claim
from lagcheck.documents.entries import mapping_at
from lagcheck.errors import UnsupportedModel, unknown
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, refuse
from lagcheck.model.language.nodes import Past

Candidate = Mapping[str, float]

_CLEAR = 3
"""A print this many times nearer to one candidate than to the next is meant for that one."""


def check_bionomic(trial: Trial, options: Options, claim: Claim) -> Finding:
    """The efforts and the states at the positive equilibrium where each profit is zero."""
    model, bounds = trial.model, controls_in(trial.model, options["control"])
    profits = [model.scope.read(entry) for entry in one_or_more(options["profit"])]
    if len(profits) != len(bounds):
        raise options["profit"].error("give one profit for each control")
    found = bionomic_equilibria(model, profits, bounds)
    if not found:
        raise Undecided(f"no positive equilibrium was found with zero profit and {_within(bounds)}")
    chosen = found[_chosen(found, model, options, claim)]
    said = f"The profit is zero at the positive equilibrium {in_numbers(chosen)}."
    others = [in_numbers(other) for other in found if other is not chosen]
    also = f" It is also zero at {' and '.join(others)}." if others else " No other was found."
    return Finding(chosen, evidence=said + also)


def check_control(trial: Trial, options: Options, claim: Claim) -> Finding:
    """The controls, the states, their shadow prices and `optimum`, at Pontryagin's steady state."""
    model = trial.model
    objective, sign = objective_in(model, options)
    bounds, discount = controls_in(model, options["control"]), model.scope.read(options["discount"])
    with options["discount"].blamed():
        problem = ControlProblem(model, objective, bounds, discount, sign)
    found = problem.steady_states()
    formulas = None
    if "adjoint" in options or "relations" in options:
        advice = "papers differ in the step at which they date a price"
        refuse(model, "the check of formulas for shadow prices", ModelClass.MAP, advice=advice)
        formulas = check_price_formulas(problem, found, options)
        if not (claim.printed or claim.values or claim.holds):
            return formulas
    candidates = [each for each in found if each.curvature != "worst"]
    if not candidates:
        raise Undecided(_why_none(problem, found))
    chosen = candidates[_chosen([_values(model, c) for c in candidates], model, options, claim)]
    values, said = _values(model, chosen), _described(problem, chosen, found)
    asked = named_in(claim) - {*claim.values}
    values |= {k: chosen.prices[state] for k, state in price_names(model).items() if k in asked}
    if model.is_map and not _fits(values, claim):
        _require_own_prices(problem, values, claim)
    if not _fits(values, claim) and _fits_with_no_delay(problem, claim):
        said += " What is printed follows if the adjoint equations leave the delay out."
    if formulas is None:
        return Finding(values, evidence=said)
    return replace(formulas, values=values, evidence=f"{said} {formulas.evidence}")


def _values(model: Model, steady: OptimalState) -> dict[str, float]:
    prices = {price_name(model, state): price for state, price in steady.prices.items()}
    return steady.controls | steady.state | prices | {own_name(model, "optimum"): steady.value}


def _fits(candidate: Candidate, claim: Claim) -> bool:
    printed = printed_as(claim, candidate)
    return all(number.agreement(candidate[name]) != "no" for name, number in printed.items())


def _require_own_prices(problem: ControlProblem, values: Candidate, claim: Claim) -> None:
    """A paper may give a map's prices as they are worth one step earlier, and not be wrong."""
    model, factor = problem.model, 1 + problem.parameters[DISCOUNT.name]
    prices = {*price_names(model), *(price_name(model, state) for state in model.states)}
    if _fits({k: x / factor if k in prices else x for k, x in values.items()}, claim):
        raise Undecided(
            "the printed shadow prices fit only if they are discounted by one step; if the paper "
            "counts so, print values that are defined as the prices over 1 + the discount rate"
        )


def _fits_with_no_delay(problem: ControlProblem, claim: Claim) -> bool:
    """A common slip is to differentiate H as if each past state were the present one."""
    model = problem.model
    if not any(rate.has(Past) for rate in model.equations):
        return False
    at_once = replace(problem, model=replace(model, equations=steady_equations(model)))
    try:
        return any(_fits(_values(model, steady), claim) for steady in at_once.steady_states())
    except UnsupportedModel:
        return False


def _chosen(candidates: Sequence[Candidate], model: Model, options: Options, claim: Claim) -> int:
    """The one nearest to `near`, or else the one that is printed."""
    near = {}
    for name, entry in mapping_at(options, "near").items():
        if name not in candidates[0]:
            raise entry.error(unknown("state or control", name, candidates[0]))
        near[name] = Quantities(model).value(entry)
    if len(candidates) == 1:
        return 0
    printed = printed_as(claim, candidates[0])
    place = near or {name: number.value for name, number in printed.items()}
    distances = [
        math.hypot(*((c[k] - v) / (max(abs(c[k]), abs(v)) or 1) for k, v in place.items()))
        for c in candidates
    ]
    first, second, *_ = sorted(range(len(candidates)), key=lambda k: distances[k])
    fitting = [k for k, candidate in enumerate(candidates) if _fits(candidate, claim)]
    if not near and len(fitting) <= 1:  # a print that fits none is wrong, whichever is meant
        return fitting[0] if fitting else first
    if near and _CLEAR * distances[first] < distances[second]:
        return first
    listed = " or ".join(map(in_numbers, candidates))
    raise Undecided(f"there are several candidates: {listed}; choose one with 'near'")


def _within(bounds: Bounds) -> str:
    return " and ".join(
        f"{name} from {lo:g} to {hi:g}" if math.isfinite(hi) else f"{name} not negative"
        for name, (lo, hi) in bounds.items()
    )


def _place(steady: OptimalState) -> str:
    return in_numbers(steady.controls | steady.state)


def _why_none(problem: ControlProblem, found: list[OptimalState]) -> str:
    if found:
        return (
            f"Pontryagin's conditions hold at {' and '.join(map(_place, found))}, but there any "
            "slow change of the control does better, so it is no optimum"
        )
    return (
        "no steady state of Pontryagin's conditions was found with every state positive and "
        f"{_within(problem.bounds)}; the best control may be at a bound, or empty a stock"
    )


def _described(problem: ControlProblem, chosen: OptimalState, found: list[OptimalState]) -> str:
    said = [
        "Pontryagin's conditions were derived from the model. Their steady state with every state "
        f"positive and {_within(problem.bounds)} is {_place(chosen)}, where what is optimised has "
        f"the rate {chosen.value:.7g}."
    ]
    if chosen.curvature == "saddle":
        said.append("Some slow changes of the controls do better there, so it is a saddle.")
    for other in (each for each in found if each is not chosen):
        kind = "which is locally the worst" if other.curvature == "worst" else "a rival"
        said.append(f"They also hold at {_place(other)}, {kind}, with the rate {other.value:.7g}.")
    if sum(each.curvature != "worst" for each in found) > 1:
        said.append("Which of these is best can depend on where the stock starts.")
    return " ".join(said)
