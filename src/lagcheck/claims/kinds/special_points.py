"""Which special point of a survey a claim speaks of, and what the check finds there."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lagcheck.analysis.bifurcations.branch_points import (
    BranchPoint,
    is_invasion,
)
from lagcheck.analysis.bifurcations.survey import SpecialPoint, Survey
from lagcheck.analysis.steady.equations import history_state
from lagcheck.claims.evidence.choosing import in_numbers
from lagcheck.claims.evidence.findings import Finding, together
from lagcheck.claims.evidence.measures import listed, outcomes
from lagcheck.claims.evidence.naming import named_in
from lagcheck.claims.evidence.readings.bifurcations import ON_CYCLES
from lagcheck.claims.evidence.readings.conventions import HopfPoint
from lagcheck.claims.kinds.maps import at_crossing
from lagcheck.claims.kinds.solutions.cycles import orbit_measures
from lagcheck.claims.papers.claim import Claim
from lagcheck.claims.papers.listing import nth
from lagcheck.claims.papers.printed import Printed
from lagcheck.model.latex import name_to_latex


@dataclass(frozen=True)
class Wanted:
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


def searched_points(survey: Survey, wanted: Wanted) -> list[SpecialPoint]:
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
        return any(agrees(point, wanted) and fits_formulas(point, wanted) for point in points())

    if not is_enough():
        for _ in survey.widened(wanted.value.value if wanted.value else None):
            if is_enough():
                break
    return points()


def _is_wanted(point: SpecialPoint, wanted: Wanted) -> bool:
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
    is_asked_for = wanted.near or (wanted.printed and agrees(point, wanted))
    if point.has_negative_state and not is_asked_for and np.all(history_state(point.model) >= 0):
        return False
    if point.kind != "branch point" or wanted.type in ON_CYCLES:
        return point.kind == wanted.type
    crossing = as_branch_point(point, wanted)
    found = crossing.type()
    if wanted.direction and wanted.type == "transcritical" and crossing.is_absent.any():
        return found != "fold" and crossing.is_invasion
    return found == wanted.type or (wanted.type == "branch point" and found != "fold")


def as_branch_point(point: SpecialPoint, wanted: Wanted) -> BranchPoint:
    return BranchPoint(point.model, wanted.span[0], wanted.width, np.array([*point.state.values()]))


def _place(point: SpecialPoint, wanted: Wanted) -> dict[str, float]:
    """The parameter and the states, with what is zero but for rounding as zero."""
    parameter, lo, hi = wanted.span
    state = point.state
    if point.kind == "branch point" and not point.orbit:
        state = dict(zip(state, as_branch_point(point, wanted).x.tolist(), strict=True))
    # In a range across zero, a value is known only to a share of the range.
    is_zero = abs(point.value) < 1e-12 * min(-lo, hi)
    return {parameter: 0.0 if is_zero else point.value} | state


def agrees(point: SpecialPoint, wanted: Wanted) -> bool:
    place = _place(point, wanted)
    return all(
        n.agreement(place[name]) != "no" for name, n in wanted.printed.items() if name in place
    )


def fits_formulas(point: SpecialPoint, wanted: Wanted) -> bool:
    """Whether the claim's formulas, and what it prints of them, are right at this point."""
    claim = wanted.claim
    if not (claim.holds or claim.printed.keys() - wanted.printed.keys()):
        return True
    return all(outcomes(claim, found_at(point, wanted, "").values).values())


def as_lists(points: list[SpecialPoint], wanted: Wanted) -> dict[str, float]:
    """The places of all the points as lists. A paper may list them in any order, or only some."""
    claim, left = wanted.claim, [_place(point, wanted) for point in points]
    ordered = []
    for k in range(1, wanted.listed + 1):
        names = [name for name in left[0] if nth(name, k) in claim.printed][:1]
        gaps = [sum(abs(at[n] - claim.printed[nth(n, k)].value) for n in names) for at in left]
        ordered.append(left.pop(int(np.argmin(gaps))))
    return listed([*ordered, *left], named_in(claim))


def meant_points(points: list[SpecialPoint], wanted: Wanted) -> list[SpecialPoint]:
    """The points that the claim may speak of, the likeliest first."""
    if wanted.which:
        return [points[wanted.which - 1]]
    points = [point for point in points if agrees(point, wanted)] or points
    points = [point for point in points if fits_formulas(point, wanted)] or points
    if value := wanted.value:
        return [min(points, key=lambda point: abs(point.value - value.value))]
    if wanted.direction:  # it is the state that loses its stability whose invasion matters
        return [point for point in points if not point.others_unstable] or points
    return points


def summary(survey: Survey, wanted: Wanted, points: list[SpecialPoint]) -> str:
    parameter, lo, hi = wanted.span
    followed = "periodic orbits" if survey.on_cycles else "equilibria with no negative state"
    if wanted.near:
        followed = "periodic orbits" if survey.on_cycles else "equilibrium"
        followed += f" near {in_numbers(wanted.near)}"
    name = f"${name_to_latex(parameter)}$"
    said = f"Following the {followed} for {name} from {lo:g} to {hi:g} gives"
    if not points:
        return f"{said} no point of the type “{wanted.type}”."
    values = ", ".join(f"{_place(point, wanted)[parameter]:.8g}" for point in points)
    return f"{said} the type “{wanted.type}” at {name} = {values}."


def found_at(point: SpecialPoint, wanted: Wanted, evidence: str) -> Finding:
    parameter, place = wanted.span[0], _place(point, wanted)
    evidence += f" At ${name_to_latex(parameter)}$ = {place[parameter]:.8g} the "
    if point.orbit:
        evidence += f"orbit has the period {point.orbit.period:.8g}."
        return Finding(place | orbit_measures(point.orbit), holds=True, evidence=evidence)
    evidence += f"equilibrium is {in_numbers({state: place[state] for state in point.state})}."
    found = Finding(place, holds=True, evidence=evidence)
    if point.model.is_map:
        return together(found, at_crossing(on_circle(point, wanted), "", wanted.claim))
    return found


def on_circle(point: SpecialPoint, wanted: Wanted) -> HopfPoint:
    """A map's fixed point with the multiplier -1 or 1."""
    angle = np.pi if point.kind == "period doubling" else 0.0
    x = np.array([*point.state.values()])
    return HopfPoint(point.model, x, angle, wanted.span[0], wanted.width)
