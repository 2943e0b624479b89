"""The check of any special point on a branch of equilibria or of cycles."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lagcheck.analysis import hopf_points
from lagcheck.analysis.bifurcations.branch_points import (
    BranchPoint,
    direction_on_orbits,
    is_invasion,
)
from lagcheck.analysis.bifurcations.maps import MapSurvey
from lagcheck.analysis.bifurcations.survey import SpecialPoint, Survey
from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, Trial, Undecided, together
from lagcheck.claims.evidence.firings import read_order
from lagcheck.claims.evidence.measures import listed, outcomes
from lagcheck.claims.evidence.naming import listed_places, named_in
from lagcheck.claims.evidence.readings.bifurcations import DIRECTIONS, ON_CYCLES, read_type
from lagcheck.claims.evidence.readings.conventions import HopfPoint
from lagcheck.claims.kinds import thresholds
from lagcheck.claims.kinds.maps import at_crossing, direction_of
from lagcheck.claims.kinds.options import Kind, Options, near_in, printed_as, range_in
from lagcheck.claims.kinds.solutions.cycles import orbit_measures
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.claims.papers.printed import Printed
from lagcheck.documents.entries import Entry, parse_document
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven

_CLOSE = 0.02
"""A printed value within this share of the range from a point is meant for that point."""
_OF_FIXED_POINTS_OR_CYCLES = ("fold", "period doubling", "torus")


@dataclass(frozen=True)
class _Wanted:
    """The point that a claim speaks of. `printed` has its numbers for the parameter and states.

    `is_counted` if the claim uses the number of such points, and `listed` is how many it lists.
    Either way, all must be looked for. `order` is that of the cycle, if the claim gives one.
    """

    claim: Claim
    type: str
    span: tuple[str, float, float]
    which: int | None
    direction: str
    printed: Mapping[str, Printed]
    near: dict[str, float] | None
    is_counted: bool
    listed: int
    order: int | None = None

    @property
    def width(self) -> float:
        return self.span[2] - self.span[1]

    @property
    def value(self) -> Printed | None:
        return self.printed.get(self.span[0])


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
    points = _searched(survey, wanted)
    evidence = _summary(survey, wanted, points)
    needed = max(wanted.which or 1, wanted.listed)
    if wanted.is_counted or len(points) < needed:
        _require_whole(survey, evidence)
    if wanted.is_counted and not (points or wanted.printed or wanted.which or wanted.direction):
        return Finding({"count": 0}, evidence=evidence)
    if len(points) < needed:
        return Finding(holds=False, evidence=evidence)
    meant = _meant(points, wanted)
    if wanted.value and abs(meant[0].value - wanted.value.value) > _CLOSE * wanted.width:
        _require_whole(survey, f"{evidence} None is near the printed value.")
    finding = _found(meant[0], wanted, evidence)
    if wanted.listed:
        finding = replace(finding, values={**finding.values, **_list(points, wanted)})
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
    of_cycles = [point for point in _searched(survey, wanted) if point.orbit]
    meant = [point for point in of_cycles if _agrees(point, wanted) and _fits(point, wanted)]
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
    return _found(_meant(meant, wanted)[0], wanted, _summary(survey, wanted, of_cycles))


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


def _read(point_type: str, model: Model, options: Options, claim: Claim) -> _Wanted:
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
    return _Wanted(
        claim, point_type, span, which, direction, printed, near, is_counted, count, order
    )


def _searched(survey: Survey, wanted: _Wanted) -> list[SpecialPoint]:
    """The points of the wanted type. The survey is widened until it has the one that is meant."""
    fits: dict[SpecialPoint, bool] = {}

    def points() -> list[SpecialPoint]:
        fits.update({p: _is_wanted(p, wanted) for p in survey.points if p not in fits})
        return [point for point, is_wanted in fits.items() if is_wanted]

    def is_enough() -> bool:
        if wanted.is_counted or wanted.listed:
            return False
        if wanted.which:
            return len(points()) >= wanted.which
        return any(_agrees(point, wanted) and _fits(point, wanted) for point in points())

    if not is_enough():
        for _ in survey.widened(wanted.value.value if wanted.value else None):
            if is_enough():
                break
    return points()


def _is_wanted(point: SpecialPoint, wanted: _Wanted) -> bool:
    if point.orbit:
        absent = [state for state, value in (wanted.near or {}).items() if value == 0]
        is_from_history = point.orbit.is_impulsive or point.model.threshold_impulses
        if is_from_history and any(point.orbit.max[state] for state in absent):
            return False
        if wanted.order and point.orbit.order != wanted.order:
            return False
        if point.kind != ON_CYCLES.get(wanted.type, "fold of cycles"):
            return False
        return wanted.type != "transcritical of cycles" or is_invasion(point.orbit)
    # A population cannot be negative, so such a point counts only if the claim asks for it.
    is_asked_for = wanted.near or (wanted.printed and _agrees(point, wanted))
    if point.has_negative_state and not is_asked_for and np.all(history_state(point.model) >= 0):
        return False
    if point.kind != "branch point" or wanted.type in ON_CYCLES:
        return point.kind == wanted.type
    crossing = _branch_point(point, wanted)
    found = crossing.type()
    if wanted.direction and wanted.type == "transcritical" and crossing.is_absent.any():
        return found != "fold" and crossing.is_invasion
    return found == wanted.type or (wanted.type == "branch point" and found != "fold")


def _branch_point(point: SpecialPoint, wanted: _Wanted) -> BranchPoint:
    return BranchPoint(point.model, wanted.span[0], wanted.width, np.array([*point.state.values()]))


def _place(point: SpecialPoint, wanted: _Wanted) -> dict[str, float]:
    """The parameter and the states, with what is zero but for rounding as zero."""
    parameter, lo, hi = wanted.span
    state = point.state
    if point.kind == "branch point" and not point.orbit:
        state = dict(zip(state, _branch_point(point, wanted).x.tolist(), strict=True))
    # In a range across zero, a value is known only to a share of the range.
    is_zero = abs(point.value) < 1e-12 * min(-lo, hi)
    return {parameter: 0.0 if is_zero else point.value} | state


def _agrees(point: SpecialPoint, wanted: _Wanted) -> bool:
    place = _place(point, wanted)
    return all(
        n.agreement(place[name]) != "no" for name, n in wanted.printed.items() if name in place
    )


def _fits(point: SpecialPoint, wanted: _Wanted) -> bool:
    """Whether the claim's formulas, and what it prints of them, are right at this point."""
    claim = wanted.claim
    if not (claim.holds or claim.printed.keys() - wanted.printed.keys()):
        return True
    return all(outcomes(claim, _found(point, wanted, "").values).values())


def _list(points: list[SpecialPoint], wanted: _Wanted) -> dict[str, float]:
    """The places of all the points as lists. A paper may list them in any order, or only some."""
    claim, left = wanted.claim, [_place(point, wanted) for point in points]
    ordered = []
    for k in range(1, wanted.listed + 1):
        names = [name for name in left[0] if nth(name, k) in claim.printed][:1]
        gaps = [sum(abs(at[n] - claim.printed[nth(n, k)].value) for n in names) for at in left]
        ordered.append(left.pop(int(np.argmin(gaps))))
    return listed([*ordered, *left], named_in(claim))


def _meant(points: list[SpecialPoint], wanted: _Wanted) -> list[SpecialPoint]:
    """The points that the claim may speak of, the likeliest first."""
    if wanted.which:
        return [points[wanted.which - 1]]
    points = [point for point in points if _agrees(point, wanted)] or points
    points = [point for point in points if _fits(point, wanted)] or points
    if value := wanted.value:
        return [min(points, key=lambda point: abs(point.value - value.value))]
    if wanted.direction:  # it is the state that loses its stability whose invasion matters
        return [point for point in points if not point.others_unstable] or points
    return points


def _summary(survey: Survey, wanted: _Wanted, points: list[SpecialPoint]) -> str:
    parameter, lo, hi = wanted.span
    followed = "periodic orbits" if survey.on_cycles else "equilibria with no negative state"
    if wanted.near:
        followed = "periodic orbits" if survey.on_cycles else "equilibrium"
        followed += f" near {in_numbers(wanted.near)}"
    said = f"Following the {followed} for {parameter} from {lo:g} to {hi:g} gives"
    if not points:
        return f"{said} no point of the type “{wanted.type}”."
    values = ", ".join(f"{_place(point, wanted)[parameter]:.8g}" for point in points)
    return f"{said} the type “{wanted.type}” at {parameter} = {values}."


def _require_whole(survey: Survey, evidence: str) -> None:
    if survey.gaps:
        raise Undecided(f"{evidence} But the branches were not followed whole: {survey.gaps[0]}.")
    if not survey.has_branches:
        what = "periodic orbit" if survey.on_cycles else "equilibrium"
        raise Undecided(f"no {what} was found to follow; try another range or history")


def _found(point: SpecialPoint, wanted: _Wanted, evidence: str) -> Finding:
    parameter, place = wanted.span[0], _place(point, wanted)
    evidence += f" At {parameter} = {place[parameter]:.8g} the "
    if point.orbit:
        evidence += f"orbit has the period {point.orbit.period:.8g}."
        return Finding(place | orbit_measures(point.orbit), holds=True, evidence=evidence)
    evidence += f"equilibrium is {in_numbers({state: place[state] for state in point.state})}."
    found = Finding(place, holds=True, evidence=evidence)
    if point.model.is_map:
        return together(found, at_crossing(_on_circle(point, wanted), "", wanted.claim))
    return found


def _on_circle(point: SpecialPoint, wanted: _Wanted) -> HopfPoint:
    """A map's fixed point with the multiplier -1 or 1."""
    angle = np.pi if point.kind == "period doubling" else 0.0
    x = np.array([*point.state.values()])
    return HopfPoint(point.model, x, angle, wanted.span[0], wanted.width)


def _with_direction(finding: Finding, meant: list[SpecialPoint], wanted: _Wanted) -> Finding:
    if wanted.type == "period doubling":
        return together(finding, _direction_of_doubling(meant[0], wanted))
    if not all(point.orbit or _branch_point(point, wanted).is_invasion for point in meant):
        raise Undecided(f"{finding.evidence} A direction is found only where absent states invade.")
    directions = {
        direction_on_orbits(point.orbit, wanted.span[0], wanted.width)
        if point.orbit
        else _branch_point(point, wanted).direction()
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


def _direction_of_doubling(point: SpecialPoint, wanted: _Wanted) -> Finding:
    if point.orbit:
        raise Undecided("a direction is found for a map's fixed points, and not for its cycles")
    return direction_of(_on_circle(point, wanted), wanted.direction)


KINDS = {
    "bifurcation": Kind(check_bifurcation, ("type", "vary"), ("near", "which", "direction")),
}
