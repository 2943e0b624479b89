"""Checks that move a parameter: where stability changes, and Hopf points."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lagcheck.analysis import Crossing, hopf_points, stability_changes
from lagcheck.analysis.continuation import Family
from lagcheck.analysis.crossings import totals_note
from lagcheck.analysis.normal_form import normal_form
from lagcheck.analysis.steady import state_scales
from lagcheck.claims.claim import Claim
from lagcheck.claims.evidence import Finding, Trial, Undecided
from lagcheck.claims.kinds.options import Options, near_in, range_in
from lagcheck.model import Model

DIRECTIONS = ("supercritical", "subcritical")
_DEGENERATE = 1e-9
"""A Lyapunov coefficient this small, with each state in units of its size, has no sure sign."""


def check_critical(trial: Trial, options: Options, claim: Claim) -> Finding:
    find = _on_orbits if trial.model.periodic_impulses else _on_equilibria(stability_changes)
    return _chosen(find, "stability change", trial.model, options)


def check_hopf(trial: Trial, options: Options, claim: Claim) -> Finding:
    claimed = options["direction"].choice("direction", DIRECTIONS) if "direction" in options else ""
    finding = _chosen(_on_equilibria(hopf_points), "Hopf point", trial.model, options)
    if not (claimed and finding.holds):
        return finding
    lyapunov = finding.values.get("lyapunov", 0.0)
    name = range_in(trial.model, options)[0]
    model = trial.model.with_parameters({name: finding.values[name]})
    x = np.array([finding.values[state] for state in model.states])
    swing = normal_form(model, x, finding.values["omega"]).eigenvector / state_scales(model).of(x)
    if abs(lyapunov) < _DEGENERATE * np.linalg.norm(swing) ** 2:
        raise Undecided("the first Lyapunov coefficient is zero or undefined at this Hopf point")
    direction = DIRECTIONS[int(lyapunov > 0)]
    return replace(
        finding,
        holds=direction == claimed,
        evidence=f"{finding.evidence} The first Lyapunov coefficient there is {lyapunov:.6g}, "
        f"so the bifurcation is {direction}.",
    )


Finder = Callable[[Model, str, float, float, dict[str, float] | None], list[dict[str, float]]]


def _chosen(find: Finder, what: str, model: Model, options: Options) -> Finding:
    name, lo, hi = range_in(model, options)
    which = options["which"].text() if "which" in options else "1"
    if not (which.isdecimal() and len(which) < 10 and int(which) > 0):
        raise options["which"].error("'which' counts from 1")
    with next(iter(options["vary"].mapping().values())).blamed():
        found = find(model, name, lo, hi, near_in(model, options))
    followed = "periodic orbit" if model.periodic_impulses else "equilibrium"
    evidence = f"Following the {followed} for {name} from {lo:g} to {hi:g} gives {len(found)} "
    evidence += f"{what}{'s' * (len(found) != 1)}."
    if not model.periodic_impulses and (held := totals_note(Family(model, name, lo, hi), "`")):
        evidence += f" Here {held}."
    if len(found) < int(which):
        return Finding(holds=False, evidence=evidence)
    return Finding(found[int(which) - 1], holds=True, evidence=evidence)


def _on_equilibria(find: Callable[..., list[Crossing]]) -> Finder:
    def described(name: str, point: Crossing) -> dict[str, float]:
        values = {"omega": point.omega} if point.omega else {}
        if point.crossing is not None:
            values |= {"period": 2 * math.pi / point.omega, "crossing": point.crossing}
        if point.lyapunov is not None:
            values["lyapunov"] = point.lyapunov
        return {name: point.value} | values | point.state | {name: point.value}

    return lambda model, name, *rest: [described(name, p) for p in find(model, name, *rest)]


def _on_orbits(
    model: Model, name: str, lo: float, hi: float, near: dict[str, float] | None
) -> list[dict[str, float]]:
    from lagcheck.analysis.diagram import bifurcation_diagram

    diagram = bifurcation_diagram(model, name, lo, hi, near)
    absent = [state for state, value in (near or {}).items() if value == 0]
    changes = [
        {name: event.value}
        for event in diagram.events
        if np.abs(event.orbit.multipliers).max() < 1 + 1e-3
        and not any(event.orbit.max[state] for state in absent)
    ]
    if not changes and diagram.notes:
        raise Undecided(diagram.notes[0])
    return changes
