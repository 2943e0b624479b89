"""What the checks on equilibria find of a map's fixed point, where that differs from the rest."""

import math

import numpy as np

from lagcheck.analysis import Equilibrium
from lagcheck.analysis.spectrum.frequencies import delay_frequencies
from lagcheck.analysis.spectrum.multipliers import as_multipliers
from lagcheck.analysis.spectrum.normal_form import normal_form, strong_resonance
from lagcheck.analysis.steady.conservation import conserved_totals
from lagcheck.analysis.steady.equations import steady_field
from lagcheck.claims.evidence.findings import Finding, Undecided, together
from lagcheck.claims.evidence.naming import (
    are_counts_right,
    asked_for,
    listed_places,
    named_apart,
)
from lagcheck.claims.evidence.readings.conventions import SIZED, SPEEDS, HopfPoint
from lagcheck.claims.evidence.readings.roots import listed_roots
from lagcheck.claims.papers.claim import Claim
from lagcheck.model.latex import name_to_latex

_LONGEST_LAG = 120
"""Each whole lag up to this one is tried."""
_DEGENERATE = "the cubic coefficient of the normal form is zero or undefined there"
_TIE = 1e-9
"""A gain this near to 1 may lie on either side of it."""


def largest_multiplier(root: complex, claim: Claim) -> tuple[dict[str, float], str]:
    """What `stability` finds of the multiplier with this logarithm, and the multiplier as text.

    `multiplier` is its modulus, as for a cycle. Printed as a negative number, it has its sign.
    """
    [value] = as_multipliers([root]).tolist()
    values = {"multiplier": abs(value), "spectral_radius": abs(value), "omega": abs(root.imag)}
    if value:
        values["growth"] = root.real
    if "multiplier" in claim.printed and claim.printed["multiplier"].value < 0 and not value.imag:
        values["multiplier"] = value.real
    if not value.imag:
        return values, f"{value.real:.8g}"
    return values, f"{value.real:.8g} ± {abs(value.imag):.8g}i, of modulus {abs(value):.8g}"


def direction_of(point: HopfPoint, claimed: str) -> Finding:
    """Whether a period doubling or a Neimark-Sacker point has the direction that is claimed."""
    if resonance := strong_resonance(point.omega):
        raise Undecided(f"this is the strong resonance {resonance}, which has no direction")
    coefficient = normal_form(point.model, point.x, point.omega).lyapunov
    if not coefficient:
        raise Undecided(_DEGENERATE)
    direction = "subcritical" if coefficient > 0 else "supercritical"
    born = "cycle of period 2" if point.omega == math.pi else "closed invariant curve"
    return Finding(
        holds=direction == claimed,
        evidence=f"The cubic coefficient of the normal form there is {coefficient:.6g}, so the "
        f"bifurcation is {direction}: the {born} that is born "
        f"{'repels' if coefficient > 0 else 'attracts'} in the critical directions.",
    )


def at_crossing(point: HopfPoint, direction: str, claim: Claim) -> Finding:
    """What the claim asks of a fixed point with a multiplier on the unit circle.

    That is its multipliers, the sign of `lyapunov`, and the `direction` if one is claimed.
    """
    if asked_for(claim) & {"cycles", "cycle_period", "cycle_multiplier"}:
        raise Undecided("what is born at a map's fixed point is not counted; use the kind `cycle`")
    asked = asked_for(claim) & {*SIZED, *SPEEDS}
    if names := sorted(name for name in asked if name != "lyapunov" or name in claim.printed):
        raise Undecided(
            f"for a map, `{names[0]}` depends on the coordinates that a paper chooses; check the "
            "sign of `lyapunov` or of `crossing`, or give `direction`"
        )
    parts = [listed_roots(Equilibrium(point.model, point.x), claim, [])]
    if point.omega == math.pi:
        parts.append(Finding(evidence="A multiplier is -1 there, so the period doubles."))
    if point.omega and "lyapunov" in asked:
        coefficient = normal_form(point.model, point.x, point.omega).lyapunov
        if not coefficient:
            raise Undecided(_DEGENERATE)
        parts.append(Finding(named_apart({"lyapunov": coefficient}, point.model, claim)))
    return together(*parts, *([direction_of(point, direction)] if direction else []))


def over_all_lags(rest: Equilibrium, lag: str, claimed: bool | None, claim: Claim) -> Finding:
    """The kind `frequencies` for a map. The lag's value is the least that changes the stability."""
    model, name = rest.model, f"${name_to_latex(lag)}$"
    found = delay_frequencies(model, rest.x, lag)
    if listed_places(asked_for(claim)) or asked_for(claim) & {*SIZED, *SPEEDS, "crossing"}:
        raise Undecided("the lag of a map is whole, so no multiplier crosses the circle with it")
    omegas = sorted({round(each.omega, 9): each.omega for each in found.crossings}.values())
    values = {"frequencies": float(len(omegas))}
    values |= {"gain": found.gain} if found.gain < math.inf else {}
    values |= {"omega": found.crossings[0].omega} if omegas else {}
    values = named_apart(values, model, claim)
    counts = {key: value for key, value in values.items() if key.startswith("frequencies")}
    counted = Finding(values | rest.state, holds=are_counts_right(counts, claim))

    def is_stable(steps: int) -> bool | None:
        return Equilibrium(model.with_parameters({lag: steps}), rest.x).verdict.stable

    at_zero, change = is_stable(0), None
    if found.gain >= 1 - _TIE:
        change = next((k for k in range(1, _LONGEST_LAG + 1) if is_stable(k) != at_zero), None)
    if at_zero is None or (change and is_stable(change) is None):
        raise Undecided(f"at {name} = {change or 0} a multiplier lies on the unit circle")
    said = f"With {name} = 0 it is {'stable' if at_zero else 'unstable'}"
    if change:
        said += f", and the least lag that changes this is {name} = {change}."
        holds = None if claimed is None else False
        return together(
            counted, Finding(_lag_found(lag, change, claim), holds=holds, evidence=said)
        )
    if found.gain < 1 - _TIE:
        said += f", and no lag changes this: the gain peaks at {found.gain:.4g}."
    elif not at_zero and _has_multiplier_above_one(rest):
        said += ", and a real multiplier is above 1 whatever the lag."
    elif claimed in (None, at_zero):
        raise Undecided(f"{said}, and so up to {name} = {_LONGEST_LAG}; longer lags were not tried")
    else:
        said += "."
    if lag in claim.printed or ("omega" in claim.printed and not omegas):
        return Finding(holds=False, evidence=said)
    return together(
        counted, Finding(holds=None if claimed is None else claimed == at_zero, evidence=said)
    )


def _lag_found(lag: str, change: int, claim: Claim) -> dict[str, float]:
    """A paper may print the last lag before the change, or a bound that lies between the two."""
    if lag in claim.printed and change - 1 <= claim.printed[lag].value < change:
        raise Undecided(
            f"the stability changes between {lag} = {change - 1} and {change}, so the printed "
            f"{claim.printed[lag].text} may be a bound; check `stability` at each of the two"
        )
    return {lag: float(change)}


def _has_multiplier_above_one(rest: Equilibrium) -> bool:
    """The characteristic function at 1 does not depend on the lags, and is positive far right."""
    slopes = steady_field(rest.model).jacobian(rest.x, rest.model.parameters)
    is_regular = np.linalg.matrix_rank(slopes) == len(slopes) and not conserved_totals(rest.model)
    return bool(is_regular and np.linalg.slogdet(-slopes)[0] < 0)
