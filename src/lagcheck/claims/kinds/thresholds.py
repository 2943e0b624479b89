"""Checks that move a parameter: where stability changes, and Hopf points."""

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from lagcheck.analysis import Crossing, Equilibrium, hopf_points, stability_changes
from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.continuation.crossings import totals_note
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.spectrum.frequencies import delay_frequencies
from lagcheck.analysis.spectrum.normal_form import normal_form
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided, the_equilibrium, together
from lagcheck.claims.evidence.firings import read_order
from lagcheck.claims.evidence.naming import (
    are_counts_right,
    asked_for,
    listed_places,
    named_apart,
    used_names,
)
from lagcheck.claims.evidence.readings.conventions import (
    SIZED,
    SPEEDS,
    HopfPoint,
    hopf_coefficients,
)
from lagcheck.claims.evidence.readings.families import Critical, critical_lists
from lagcheck.claims.evidence.readings.roots import listed_roots
from lagcheck.claims.kinds.maps import at_crossing
from lagcheck.claims.kinds.options import Kind, Options, near_in, printed_as, range_in
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.errors import NumericalError, UnsupportedModel
from lagcheck.model import Model
from lagcheck.model.latex import name_to_latex
from lagcheck.model.seasons import is_driven

DIRECTIONS = ("supercritical", "subcritical")
_RESOLUTION = 1e-12
_AT_A_POINT = ("omega", "period", "crossing", *SIZED, *SPEEDS)
_OF_A_CYCLE = ("cycle_period", "cycle_multiplier")
_ON_THE_CIRCLE = 1e-3


def check_critical(trial: Trial, options: Options, claim: Claim) -> Finding:
    if is_driven(trial.model):
        return on_orbits(trial.model, options, claim)
    return _on_equilibria(stability_changes, "stability change", trial.model, options, claim)


def check_hopf(trial: Trial, options: Options, claim: Claim) -> Finding:
    what = "Neimark-Sacker point" if trial.model.is_map else "Hopf point"
    return _on_equilibria(hopf_points, what, trial.model, options, claim)


def which_in(options: Options) -> int:
    """The place, counted from 1, of the point that the claim means."""
    which = options["which"].text() if "which" in options else "1"
    if not (which.isdecimal() and len(which) < 10 and int(which) > 0):
        raise options["which"].error("'which' counts from 1")
    return int(which)


def _on_equilibria(
    find: Callable[..., list[Crossing]], what: str, model: Model, options: Options, claim: Claim
) -> Finding:
    claimed = options["direction"].choice("direction", DIRECTIONS) if "direction" in options else ""
    (name, lo, hi), which = range_in(model, options), which_in(options)
    with next(iter(options["vary"].mapping().values())).blamed():
        family = Family(model, name, lo, hi)
        near = branch_near(family, near_in(model, options))
        found = find(model, name, lo, hi, near)
    # In a range across zero, a value is known only to a share of the range.
    noise = _RESOLUTION * min(-lo, hi)
    found = [replace(each, value=0.0) if abs(each.value) < noise else each for each in found]
    counted = _counted(len(found), what, "equilibrium", model, options, claim)
    if held := totals_note(family, "`"):
        counted = replace(counted, evidence=f"{counted.evidence} Here {held}.")
    if len(found) < which:
        if counted.values and not family.branches(near):
            raise Undecided("the model has no positive equilibrium anywhere in the range")
        return _absent(counted, model, options, claim)

    point = found[which - 1]
    values = described(name, point, claim)
    place = f"${name_to_latex(name)}$ = {point.value:.8g}"
    said = f"At {place} the equilibrium is {in_numbers(point.state)}."
    parts = [Finding(values, holds=True), counted, Finding(evidence=said)]
    there, x = model.with_parameters({name: point.value}), np.array([*point.state.values()])
    points = [Critical(each.value, each.omega, (each.crossing or 0) > 0) for each in found]
    frequencies = partial(_all_frequencies, there, x, name)
    parts.append(critical_lists(points[which - 1 :], name, (lo, hi), claim, frequencies))
    hopf = HopfPoint(there, x, point.omega, name, abs(point.value) or hi - lo)
    if model.is_map:
        parts.append(at_crossing(hopf, claimed, claim))
    else:
        parts.append(listed_roots(Equilibrium(there, x), claim, []))
    if point.omega and not model.is_map:
        parts.append(hopf_coefficients(hopf, claim, together(*parts).values))
        parts += [_direction(hopf, claimed)] if claimed else []
        parts.append(_cycles(model, (name, lo, hi), point, claim))
    elif not point.omega and asked_for(claim) & {*_AT_A_POINT} & {*claim.printed}:
        return Finding(
            holds=False, evidence=f"{counted.evidence} {said} A real root crosses there."
        )
    return together(*parts)


def _counted(
    count: int, what: str, followed: str, model: Model, options: Options, claim: Claim
) -> Finding:
    name, lo, hi = range_in(model, options)
    if near := near_in(model, options):
        followed += f" near {in_numbers(near)}"
    points = what if count == 1 else f"{what}s"
    span = f"${name_to_latex(name)}$ from {lo:g} to {hi:g}"
    said = f"Following the {followed} for {span} gives {count} {points}."
    values = named_apart({"crossings": count}, model, claim)
    if "crossings" not in asked_for(claim):
        return Finding(evidence=said)
    return Finding(values, holds=are_counts_right(values, claim), evidence=said)


def _absent(counted: Finding, model: Model, options: Options, claim: Claim) -> Finding:
    name, lo, hi = range_in(model, options)
    for number in printed_as(claim, [name, nth(name, 1)]).values():
        if not lo - number.rounding <= number.value <= hi + number.rounding:
            raise Undecided(
                f"{counted.evidence} The printed {number.text} lies outside that range."
            )
    if "crossings" not in asked_for(claim) or {"which", "direction"} & {*options}:
        return Finding(holds=False, evidence=counted.evidence)
    return without_point(counted, [name, *model.states], claim)


def without_point(finding: Finding, names: Collection[str], claim: Claim) -> Finding:
    """What is left of a finding that has no crossing, for a claim that allows there to be none.

    `names` are the parameter and any states that only a crossing would give a value.
    """
    of_a_point = {*names, *_AT_A_POINT}
    if printed_as(claim, of_a_point) or listed_places(claim.printed):
        return Finding(holds=False, evidence=finding.evidence)
    used = used_names(claim, keys=("values", "holds"))
    used -= claim.model.scope.declared - {*names}
    if missing := sorted({*listed_places(used)} | (of_a_point & used)):
        raise Undecided(f"{finding.evidence} So `{missing[0]}` has no value.")
    return finding


def _cycles(model: Model, span: tuple[str, float, float], point: Crossing, claim: Claim) -> Finding:
    """The cycles that the branch born at this Hopf point has at the model's own parameters."""
    asked = asked_for(claim)
    places = {name: listed_places(asked).get(name, 0) for name in _OF_A_CYCLE}
    if not (asked & {"cycles", *_OF_A_CYCLE} or any(places.values())):
        return Finding()
    from lagcheck.analysis.continuation.orbits import branch_from_hopf  # slow to load
    from lagcheck.analysis.continuation.orbits.ends import AT_HOPF

    name, lo, hi = span
    own = model.parameters[name]
    if not lo < own < hi:
        raise Undecided(f"the cycles are wanted at {name} = {own:g}, which is outside the range")
    branch = branch_from_hopf(model, name, lo, hi, point)
    cycles = branch.at(own)
    there = f"${name_to_latex(name)}$ = {own:g}"
    said = f"At {there}, the number of cycles on the branch born there is {len(cycles)}."
    is_whole = branch.values[-1] in (lo, hi) or any(AT_HOPF in end for end in branch.ends)
    wanted = max(*places.values(), 1 if asked & {*_OF_A_CYCLE} else 0)
    if len(cycles) < wanted or ("cycles" in asked and not is_whole):
        raise Undecided(f"{said} The branch stops because {'; '.join(branch.ends)}.")
    values: dict[str, float] = {"cycles": len(cycles)} if is_whole else {}
    for place, cycle in enumerate(cycles[:wanted], 1):
        multiplier = float(np.abs(cycle.nontrivial_multipliers).max(initial=0))
        for key, value in zip(_OF_A_CYCLE, (cycle.period, multiplier), strict=True):
            values |= {key: value} if place == 1 else {}
            values |= {nth(key, place): value} if place <= places[key] else {}
    return Finding(named_apart(values, model, claim), evidence=said)


def _all_frequencies(model: Model, x: Array, name: str) -> list[float] | None:
    try:
        return [each.omega for each in delay_frequencies(model, x, name).crossings]
    except (UnsupportedModel, NumericalError):
        return None


def _direction(point: HopfPoint, claimed: str) -> Finding:
    form = normal_form(point.model, point.x, point.omega)
    if form.lyapunov is None or point.is_degenerate(form):
        raise Undecided("the first Lyapunov coefficient is zero or undefined at this Hopf point")
    direction = "subcritical" if form.lyapunov > 0 else "supercritical"
    return Finding(
        holds=direction == claimed,
        evidence=f"The first Lyapunov coefficient there is {form.lyapunov:.6g}, so the bifurcation "
        f"is {direction}{'' if direction == claimed else f', and not {claimed} as claimed'}.",
    )


def described(name: str, point: Crossing, claim: Claim | None = None) -> dict[str, float]:
    """What a check finds at this crossing of the parameter `name`.

    With the claim, no quantity takes a name that its model declares.
    """
    values = {"omega": point.omega} if point.omega else {}
    if point.crossing is not None:
        values |= {"period": 2 * math.pi / point.omega, "crossing": point.crossing}
    if point.lyapunov is not None:
        values["lyapunov"] = point.lyapunov
    if claim:
        values = named_apart(values, claim.model, claim)
    return {name: point.value} | values | point.state | {name: point.value}


def branch_near(family: Family, near: dict[str, float] | None) -> dict[str, float] | None:
    """The point that picks the branch to follow. A tie is Undecided, as it is at one value."""
    model = family.model_at(family.own_value)
    if near and len(conserved_totals(model)) == len(family.totals):
        with suppress(NumericalError):  # with none here, the scan looks at other values
            return the_equilibrium(model, near).state
    return near


def on_orbits(model: Model, options: Options, claim: Claim) -> Finding:
    """With seasons or impulses, the orbit of their period takes the equilibrium's place.

    With impulses at a threshold it is their cycles, or only those of the option `order`.
    """
    from lagcheck.analysis.continuation.diagram import bifurcation_diagram

    (name, lo, hi), which = range_in(model, options), which_in(options)
    near = near_in(model, options)
    with next(iter(options["vary"].mapping().values())).blamed():
        diagram = bifurcation_diagram(model, name, lo, hi, near)
    order = read_order(options["order"], model) if "order" in options else None
    absent = [state for state, value in (near or {}).items() if value == 0]
    points = [
        Critical(event.value, 0.0, None)
        for event in diagram.events
        if np.abs(event.orbit.multipliers).max() < 1 + _ON_THE_CIRCLE
        and not any(event.orbit.max[state] for state in absent)
        and (not order or event.orbit.order == order)
    ]
    if not points and diagram.notes:
        raise Undecided(diagram.notes[0])
    counted = _counted(len(points), "stability change", "periodic orbit", model, options, claim)
    if len(points) < which:
        return _absent(counted, model, options, claim)
    lists = critical_lists(points[which - 1 :], name, (lo, hi), claim, lambda: None)
    return together(Finding({name: points[which - 1].value}, holds=True), counted, lists)


KINDS = {
    "critical": Kind(check_critical, ("vary",), ("near", "which")),
    "hopf": Kind(check_hopf, ("vary",), ("near", "which", "direction")),
}
