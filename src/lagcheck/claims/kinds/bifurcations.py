"""The check of any special point on a branch of equilibria or of cycles."""

from dataclasses import replace

import numpy as np

from lagcheck.analysis import hopf_points
from lagcheck.analysis.bifurcations.branch_points import (
    direction_on_orbits,
)
from lagcheck.analysis.bifurcations.maps import MapSurvey
from lagcheck.analysis.bifurcations.survey import SpecialPoint, Survey
from lagcheck.analysis.continuation.branch import Family
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided, together
from lagcheck.claims.evidence.firings import read_order
from lagcheck.claims.evidence.measures import outcomes
from lagcheck.claims.evidence.naming import listed_places, named_in
from lagcheck.claims.evidence.readings.bifurcations import DIRECTIONS, ON_CYCLES, read_type
from lagcheck.claims.kinds import thresholds
from lagcheck.claims.kinds.maps import direction_of
from lagcheck.claims.kinds.options import Kind, Options, near_in, printed_as, range_in
from lagcheck.claims.kinds.special_points import (
    Wanted,
    agrees,
    as_branch_point,
    as_lists,
    fits_formulas,
    found_at,
    meant_points,
    on_circle,
    searched_points,
    summary,
)
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.printed import Printed
from lagcheck.documents.entries import Entry, parse_document
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven

_CLOSE = 0.02
"""A printed value within this share of the range from a point is meant for that point."""
_OF_FIXED_POINTS_OR_CYCLES = ("fold", "period doubling", "torus")


def check_bifurcation(trial: Trial, options: Options, claim: Claim) -> Finding:
    """Find the point. That there is none is said only if the branches were followed whole."""
    model = trial.model
    point_type, direction = read_type(options["type"], model)
    if direction and "direction" in options:
        raise options["direction"].error("the type says the direction already")
    if direction:
        options = options | {"direction": _word(direction, options["type"])}
    if point_type == "hopf":
        return _hopf(trial, options, claim)
    if model.is_map and not is_driven(model) and point_type in _OF_FIXED_POINTS_OR_CYCLES:
        return _of_map(point_type, trial, options, claim)
    return _of_type(point_type, point_type in ON_CYCLES, model, options, claim)


def _of_type(
    point_type: str, on_cycles: bool, model: Model, options: Options, claim: Claim
) -> Finding:
    wanted = _read(point_type, model, options, claim)
    with next(iter(options["vary"].mapping().values())).blamed():
        near = wanted.near
        if not (is_driven(model) or (model.threshold_impulses and on_cycles)):
            near = thresholds.branch_near(Family(model, *wanted.span), near)
        if model.is_map and on_cycles:
            survey: Survey = MapSurvey(model, wanted.span, near)
        else:
            survey = Survey(model, wanted.span, near, on_cycles)
    points = searched_points(survey, wanted)
    evidence = summary(survey, wanted, points)
    needed = max(wanted.which or 1, wanted.listed)
    if wanted.is_counted or len(points) < needed:
        _require_whole(survey, evidence)
    if wanted.is_counted and not (points or wanted.printed or wanted.which or wanted.direction):
        return Finding({"count": 0}, evidence=evidence)
    if len(points) < needed:
        return Finding(holds=False, evidence=evidence)
    meant = meant_points(points, wanted)
    if wanted.value and abs(meant[0].value - wanted.value.value) > _CLOSE * wanted.width:
        _require_whole(survey, f"{evidence} None is near the printed value.")
    finding = found_at(meant[0], wanted, evidence)
    if wanted.listed:
        finding = replace(finding, values={**finding.values, **as_lists(points, wanted)})
    if not all(outcomes(claim, finding.values).values()) and not (wanted.value or wanted.which):
        _require_whole(survey, f"{evidence} None fits the claim.")
    if wanted.is_counted:
        finding = replace(finding, values={**finding.values, "count": len(points)})
    return _with_direction(finding, meant, wanted) if wanted.direction else finding


def _of_map(point_type: str, trial: Trial, options: Options, claim: Claim) -> Finding:
    """Papers name the points of a map's cycles as they do those of its fixed points.

    A claim is taken to be of a fixed point, unless it fails there and names no state.
    """
    model, span = trial.model, range_in(trial.model, options)
    if point_type == "torus":
        fixed = _hopf(trial, options, claim)
    else:
        fixed = _of_type(point_type, False, model, options, claim)
    wanted = _read(point_type, model, {k: v for k, v in options.items() if k != "direction"}, claim)
    names_a_state = wanted.near or wanted.printed.keys() - {span[0]}
    is_place_right = (
        wanted.value and span[0] in fixed.values and _is_at(wanted.value, fixed, span[0])
    )
    is_right = fixed.holds is not False and all(outcomes(claim, fixed.values).values())
    is_one_of_many = wanted.is_counted or wanted.listed or (wanted.which or 1) > 1
    may_be_of_cycles = wanted.value or (point_type == "period doubling" and not wanted.direction)
    if is_right or names_a_state or (is_place_right and not is_one_of_many) or not may_be_of_cycles:
        return fixed
    if point_type == "period doubling" and is_one_of_many:
        return _of_type(point_type, True, model, options, claim)
    survey = MapSurvey(model, span, None)
    of_cycles = [point for point in searched_points(survey, wanted) if point.orbit]
    meant = [point for point in of_cycles if agrees(point, wanted) and fits_formulas(point, wanted)]
    if wanted.value and not meant:
        printed = wanted.value.value
        gap = abs(fixed.values.get(span[0], np.inf) - printed)
        is_inside = span[1] <= printed <= span[2]
        if point_type != "torus" and is_inside and gap > _CLOSE * wanted.width:
            if not survey.has_attractor(printed):
                raise Undecided(
                    f"{fixed.evidence} But at the printed value no stable cycle was followed, so "
                    "it may be that of a cycle; give `near` if a fixed point is meant."
                )
            meant = [point for point in of_cycles if abs(point.value - printed) < gap]
    if not meant or is_one_of_many:
        return fixed
    if "direction" in options:
        raise Undecided("a direction is found for a map's fixed points, and not for its cycles")
    return found_at(meant_points(meant, wanted)[0], wanted, summary(survey, wanted, of_cycles))


def _is_at(printed: Printed, finding: Finding, name: str) -> bool:
    return printed.agreement(finding.values[name]) != "no"


def _word(text: str, place: Entry) -> Entry:
    """An entry for what the claim implies at this place."""
    return replace(place, node=parse_document(text, place.file).node)


def _hopf(trial: Trial, options: Options, claim: Claim) -> Finding:
    """The kind `hopf`, with the point chosen and counted as for the other types."""
    model, span = trial.model, range_in(trial.model, options)
    value = printed_as(claim, [span[0]]).get(span[0])
    is_counted = "count" in named_in(claim) - model.scope.declared
    if not is_counted and ("which" in options or not value):
        return thresholds.KINDS["hopf"].check(trial, options, claim)
    with next(iter(options["vary"].mapping().values())).blamed():
        near = thresholds.branch_near(Family(model, *span), near_in(model, options))
        places = [point.value for point in hopf_points(model, *span, near)]
    if value and places and "which" not in options:
        nearest = int(np.argmin(np.abs(np.array(places) - value.value)))
        options = options | {"which": _word(str(nearest + 1), options["type"])}
    finding = thresholds.KINDS["hopf"].check(trial, options, claim)
    if is_counted and places:
        return replace(finding, values={**finding.values, "count": len(places)})
    if is_counted and not (value or {"which", "direction"} & {*options}):
        return Finding({"count": 0}, evidence=finding.evidence)
    return finding


def _read(point_type: str, model: Model, options: Options, claim: Claim) -> Wanted:
    span, direction = range_in(model, options), ""
    which = thresholds.which_in(options) if "which" in options else None
    if "direction" in options and model.is_map and point_type == "period doubling":
        direction = options["direction"].choice("direction", thresholds.DIRECTIONS)
    elif "direction" in options:
        if not point_type.startswith(("transcritical", "pitchfork")):
            raise options["direction"].error(
                "'direction' goes with the type transcritical or hopf, or with a pitchfork"
            )
        direction = DIRECTIONS[options["direction"].choice("direction", DIRECTIONS)]
    printed = printed_as(claim, [span[0], *model.states])
    is_counted = "count" in named_in(claim) - model.scope.declared
    lists = listed_places(named_in(claim))
    count = max(lists.get(name, 0) for name in (span[0], *model.states))
    near = near_in(model, options)
    order = read_order(options["order"], model) if "order" in options else None
    return Wanted(
        claim, point_type, span, which, direction, printed, near, is_counted, count, order
    )


def _require_whole(survey: Survey, evidence: str) -> None:
    if survey.gaps:
        raise Undecided(f"{evidence} But the branches were not followed whole: {survey.gaps[0]}.")
    if not survey.has_branches:
        what = "periodic orbit" if survey.on_cycles else "equilibrium"
        raise Undecided(f"no {what} was found to follow; try another range or history")


def _with_direction(finding: Finding, meant: list[SpecialPoint], wanted: Wanted) -> Finding:
    if wanted.type == "period doubling":
        return together(finding, _direction_of_doubling(meant[0], wanted))
    if not all(point.orbit or as_branch_point(point, wanted).is_invasion for point in meant):
        raise Undecided(f"{finding.evidence} A direction is found only where absent states invade.")
    directions = {
        direction_on_orbits(point.orbit, wanted.span[0], wanted.width)
        if point.orbit
        else as_branch_point(point, wanted).direction()
        for point in meant
    }
    if None in directions:
        raise Undecided(f"{finding.evidence} The new branch leaves too steeply to tell which way.")
    if len(directions) > 1:
        raise Undecided(f"{finding.evidence} Their directions differ; choose one with 'which'.")
    [direction] = directions
    side = "cannot" if direction == "backward" else "can"
    return replace(
        finding,
        holds=direction == wanted.direction,
        evidence=f"{finding.evidence} The positive branch leaves towards the side where the absent "
        f"states {side} invade, so the bifurcation is {direction}.",
    )


def _direction_of_doubling(point: SpecialPoint, wanted: Wanted) -> Finding:
    if point.orbit:
        raise Undecided("a direction is found for a map's fixed points, and not for its cycles")
    return direction_of(on_circle(point, wanted), wanted.direction)


KINDS = {
    "bifurcation": Kind(check_bifurcation, ("type", "vary"), ("near", "which", "direction")),
}
