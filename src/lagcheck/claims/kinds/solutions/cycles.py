"""Checks on a periodic orbit."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
import sympy as sp

from lagcheck.analysis.asymptotics.cycles import is_at_rest
from lagcheck.analysis.expressions.numeric import Array
from lagcheck.analysis.orbits import NoCycle, Settles, find_orbit, orbit_of_impulses
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.runs.course import JUST_AFTER, Course, Trace
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided
from lagcheck.claims.evidence.firings import as_papers_have_it, cycle_of_order, read_order
from lagcheck.claims.evidence.measures import (
    listed,
    outcomes,
    quantities_of,
    statistics,
    undeclared,
)
from lagcheck.claims.evidence.naming import are_counts_right, listed_places, named_in
from lagcheck.claims.kinds.options import Kind, Options, printed_as
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.documents.entries import items_at, mapping_at
from lagcheck.model import Model
from lagcheck.model.classes import ModelClass, classes_of
from lagcheck.model.latex import name_to_latex

_ON_THE_CIRCLE = 1e-7


def check_cycle(trial: Trial, options: Options, claim: Claim) -> Finding:
    """Whether each history leads to a cycle. With `exists: false` the claim is that none does."""
    claimed = options["exists"].flag() if "exists" in options else True
    model = trial.model
    models = [model.with_history(entry.mapping()) for entry in items_at(options, "histories")]
    findings = [_from_history(each, claimed, options, claim) for each in models or [model]]
    if len(findings) == 1:
        return findings[0]
    # The claim must hold from each history, so the record shows one from which it fails.
    worst = min(findings, key=lambda f: bool(f.holds) and all(outcomes(claim, f.values).values()))
    which = f"All {len(findings)} histories were tried; this is number {findings.index(worst) + 1}."
    return replace(worst, evidence=f"{which} {worst.evidence}")


def _from_history(model: Model, claimed: bool, options: Options, claim: Claim) -> Finding:
    quantities = quantities_of(model, mapping_at(options, "of"), named_in(claim))
    order = read_order(options["order"], model) if "order" in options else None
    if order and (finding := _of_order(model, order, claimed, quantities, claim)):
        return finding
    try:
        orbit = find_orbit(model)
    except Settles as rest:
        place = re.sub(r"(\w+) =", lambda name: f"{_typeset([name[1]])} =", rest.place)
        evidence = f"The run does not cycle: it settles at the equilibrium {place}."
        return Finding(holds=not claimed, evidence=evidence)
    except NoCycle as reason:
        raise Undecided(str(reason).removeprefix(f"{model.file}: ").partition(". ")[0]) from None
    if is_at_rest(orbit):
        evidence = f"Despite the seasons, the run comes to rest at {in_numbers(orbit.max)}."
        return Finding(holds=not claimed, evidence=evidence)
    if order:
        said = (
            f"the run leads to a cycle of order {orbit.order}, and none of order {order} is found"
        )
        if orbit.order > order:  # the shorter cycle may live on, unstable
            raise Undecided(said)
        return Finding(holds=not claimed, evidence=f"From this history {said}.")
    values = measures_for(orbit, claim, quantities)
    counts = {"order": values["order"]} if model.threshold_impulses and "order" in values else {}
    shape = f"order {orbit.order} and period" if counts else "period"
    method = "Newton's method" if model.is_map else "collocation"
    kind = "a stable" if orbit.stable else "an unstable"
    return Finding(
        values,
        holds=claimed and are_counts_right(counts, claim) is not False,
        evidence=f"From this history the run leads to {kind} orbit of {shape} {orbit.period:.8g}, "
        f"which was then solved by {method}.",
    )


def _of_order(
    model: Model, order: int, claimed: bool, quantities: dict[str, sp.Expr], claim: Claim
) -> Finding | None:
    """The finding that a cycle with so many firings exists, stable or not; or else None."""
    try:
        orbit = cycle_of_order(model, order)
    except NoCycle:
        return None
    return Finding(
        measures_for(orbit, claim, quantities),
        holds=claimed,
        evidence=f"Collocation finds {'a stable' if orbit.stable else 'an unstable'} cycle of "
        f"order {order}, with the period {orbit.period:.8g}.",
    )


def measures_for(
    orbit: Orbit, claim: Claim, quantities: dict[str, sp.Expr] | None = None
) -> dict[str, float]:
    """The orbit's measures, listed from the impulse or the step that suits the claim best."""
    model = orbit.model
    quantities = quantities or quantities_of(model, {}, named_in(claim))

    def agreements(values: dict[str, float]) -> int:
        return sum(n.agreement(values[k]) != "no" for k, n in printed_as(claim, values).items())

    if model.is_map:
        return max(_map_readings(orbit, quantities, claim), key=agreements)
    shifts = range(orbit.order if _only_fires(orbit) else orbit.multiple)
    readings = [orbit_measures(orbit, quantities, shift) for shift in shifts]
    if model.threshold_impulses:
        readings = [as_papers_have_it(values, orbit, claim) for values in readings]
    return max(readings, key=agreements)


def _only_fires(orbit: Orbit) -> bool:
    """Whether the orbit jumps, and does so only at thresholds."""
    model = orbit.model
    return bool(model.threshold_impulses and orbit.order and not model.periodic_impulses)


def _map_readings(
    cycle: Orbit, quantities: dict[str, sp.Expr], claim: Claim
) -> list[dict[str, float]]:
    """The measures, with the points of the cycle as the lists that the claim uses.

    A paper may list the points from any of them on, or by their size.
    """
    measures, used = orbit_measures(cycle, quantities), named_in(claim)
    if not listed_places(used):
        return [measures]
    trace, times = Trace.of_orbit(cycle), cycle.model.start_time + np.arange(cycle.period)
    table = np.column_stack([Course(trace, q, *times[[0, -1]])(times) for q in quantities.values()])
    points = [dict(zip(quantities, row, strict=True)) for row in table.tolist()]
    orders = [np.roll(np.arange(len(points)), -first) for first in range(len(points))]
    orders += [np.argsort(sign * table[:, 0]) for sign in (1, -1)]
    return [measures | listed([points[k] for k in order], used) for order in orders]


def orbit_stability(model: Model, claimed: bool | None, against: Sequence[str] = ()) -> Finding:
    """With seasons or impulses, the orbit of their period takes an equilibrium's place.

    `against` names absent states. Then only their multipliers count, which say if they can invade.
    """
    return stability_of(orbit_of_impulses(model), claimed, against)


def stability_of(orbit: Orbit, claimed: bool | None, against: Sequence[str] = ()) -> Finding:
    """The finding on this orbit's multipliers, with the arguments of `orbit_stability`."""
    model = orbit.model
    multiplier, is_stable, whose = _largest_multiplier(orbit), orbit.stable, ""
    absent = list(compress(model.states, orbit.profile.is_absent))
    if against:
        if not set(against) <= set(absent):
            raise Undecided("'against' names a state that is not absent from the orbit; see 'near'")
        multiplier = float(
            np.abs(orbit.multipliers_of(np.isin(model.states, against))).max(initial=0)
        )
        is_stable, whose = multiplier < 1, f" of {_typeset(against)}"
    lacking = f" It is the orbit without {_typeset(absent)}." if absent else ""
    if claimed is not None and abs(multiplier - 1) < _ON_THE_CIRCLE:
        raise Undecided("a multiplier is on the unit circle, so it cannot decide stability")
    if not multiplier and ModelClass.WHOLE_PAST in classes_of(model):
        seen = f"Each Floquet multiplier{whose} is too small to resolve, so the orbit is stable."
        return Finding(orbit_measures(orbit), holds=claimed, evidence=seen + lacking)
    return Finding(
        orbit_measures(orbit) | undeclared(model, {"multiplier": multiplier}),
        holds=None if claimed is None else claimed == is_stable,
        evidence=f"At this one set of parameters the largest Floquet multiplier{whose} has modulus "
        f"{multiplier:.8g}, so the orbit is {'stable' if is_stable else 'not stable'}.{lacking}",
    )


def _typeset(states: Iterable[str]) -> str:
    return ", ".join(f"${name_to_latex(state)}$" for state in states)


def orbit_measures(
    orbit: Orbit, quantities: dict[str, sp.Expr] | None = None, shift: int = 0
) -> dict[str, float]:
    """`period`, `multiplier`, and the extremes and mean of each quantity, by default the states.

    With impulses there are also `x_before` and `x_after`. If a period holds several, these are of
    the first, and all are listed too. The list begins `shift` periods of the impulses on,
    or so many firings at a threshold, whose number is the `order`.
    """
    model, trace = orbit.model, Trace.of_orbit(orbit)
    quantities = quantities or quantities_of(model, {}, [])
    begin, end = trace.mesh[0], trace.mesh[-1]
    values = {"period": orbit.period}
    if not _has_hidden_multipliers(orbit):
        values["multiplier"] = _largest_multiplier(orbit)
    values |= statistics(trace, quantities, begin, end)
    for state in model.states:  # the orbit's own keep their digits in a deep trough
        values |= {f"{state}_min": orbit.min[state], f"{state}_max": orbit.max[state]}
    if model.threshold_impulses:
        values["order"] = orbit.order
    if model.periodic_impulses or _only_fires(orbit):
        if model.periodic_impulses:
            times = begin + _impulse_times(orbit) + shift * orbit.period / orbit.multiple
        else:
            times = begin + np.roll(orbit.firing_times, -shift)
        nudge = 10 * JUST_AFTER * (abs(begin) + orbit.period)
        for name, expression in quantities.items():
            course = Course(trace, expression, begin, end)
            for side, step in (("before", -nudge), ("after", nudge)):
                found = 2 * course(times + step) - course(times + 2 * step)  # the limit at step 0
                values[f"{name}_{side}"] = float(found[0])
                if len(found) > 1:
                    values |= {nth(f"{name}_{side}", k): x for k, x in enumerate(found.tolist(), 1)}
    return undeclared(model, values)


def _has_hidden_multipliers(orbit: Orbit) -> bool:
    """Whether all that decide stability are so small that a kernel's tail hides them."""
    return not len(orbit.nontrivial_multipliers) and ModelClass.WHOLE_PAST in classes_of(
        orbit.model
    )


def _largest_multiplier(orbit: Orbit) -> float:
    return float(np.abs(orbit.nontrivial_multipliers).max(initial=0))


def _impulse_times(orbit: Orbit) -> Array:
    """The times in one period, from 0, at which any impulse acts."""
    return np.array([orbit.period * moment.phase for moment in orbit.system.moments])


KINDS = {
    "cycle": Kind(check_cycle, optional=("run", "of", "exists", "histories", "order")),
}
