"""lagcheck orbit"""

import argparse
import math
from pathlib import Path

from lagcheck.analysis.continuation.diagram import bifurcation_diagram
from lagcheck.analysis.orbits import NoCycle, find_orbit
from lagcheck.analysis.periodic import Orbit
from lagcheck.analysis.periodic.histories import starting_near
from lagcheck.analysis.periodic.maps import Cycle
from lagcheck.cli.options import (
    check_targets,
    read_model,
    read_near,
    read_range,
    refuse_overwriting,
)
from lagcheck.errors import InputError
from lagcheck.model import Model
from lagcheck.model.seasons import is_driven, without_idle_seasons
from lagcheck.output import complex_text, note, pairs, print_json, print_table

_MOST_POINTS = 64
"""A map's cycle is printed point by point if it has no more."""


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    near = read_near(arguments.near, model)
    check_targets(model, arguments.out, arguments.plot)
    refuse_overwriting(arguments)
    if arguments.from_hopf:
        orbit = _from_hopf(model, read_range(arguments.from_hopf, model, "--from-hopf"), near)
    else:
        model = without_idle_seasons(model)
        start = starting_near(model, near) if is_driven(model) else model.with_history(near or {})
        orbit = find_orbit(start)
    if arguments.out:
        orbit.sample().save(arguments.out)
    if arguments.plot:
        from lagcheck.report.figures.plots import save_time_course

        save_time_course(orbit.sample(periods=2), Path(arguments.plot))
    if arguments.json:
        keys = ("period", "min", "max", "stable", "error", "accuracy")
        found = {key: getattr(orbit, key) for key in keys}
        if model.threshold_impulses:
            found |= {"order": orbit.order, "firing_times": orbit.firing_times.tolist()}
        if isinstance(orbit, Cycle):
            found["points"] = dict(zip(model.states, orbit.points.T.tolist(), strict=True))
        listed = [pair if math.isfinite(pair[0]) else None for pair in pairs(orbit.multipliers)]
        print_json(found | {"multipliers": listed})
        return 0
    print(f"{'A stable' if orbit.stable else 'An unstable'} orbit of period {orbit.period:.10g}\n")
    if model.threshold_impulses:
        print(_firings(orbit), end="\n\n")
    print_table(["state", "min", "max"], [[s, orbit.min[s], orbit.max[s]] for s in model.states])
    if isinstance(orbit, Cycle) and orbit.period <= _MOST_POINTS:
        print()
        rows = enumerate(orbit.points.tolist())
        print_table(["step", *model.states], [[str(k), *point] for k, point in rows])
    print()
    print_table(
        ["multiplier", "modulus"],
        [[complex_text(m), f"{abs(m):.8g}"] for m in orbit.multipliers if m.imag >= 0],
    )
    trivial = (
        "" if orbit.accuracy is None else f"; the trivial multiplier is {orbit.accuracy:.1g} from 1"
    )
    print(f"\nEstimated relative error {orbit.error:.1g}{trivial}")
    return 0


def _firings(orbit: Orbit) -> str:
    if not orbit.order:
        return "No impulse at a threshold fires on it."
    times = ", ".join(f"{time:.10g}" for time in orbit.firing_times)
    return f"It is of order {orbit.order}, and fires at t = {times}."


def _from_hopf(
    model: Model, span: tuple[str, float, float], near: dict[str, float] | None
) -> Orbit:
    name, lo, hi = span
    value = model.parameters[name]
    if not lo <= value <= hi:
        raise InputError(f"--from-hopf: the range must hold the model's own {name} = {value:g}")
    diagram = bifurcation_diagram(without_idle_seasons(model, moving=[name]), name, lo, hi, near)
    if orbits := diagram.orbits_at(value):
        if len(orbits) > 1:
            note(f"{len(orbits)} orbits exist here; this is the first along the branch")
        return orbits[0]
    if not diagram.stretches:
        reason = "there is no positive equilibrium in the range; --near picks one of any sign"
    elif model.is_map and not diagram.orbit_branches:
        reason = "no cycle is born by period doubling in the range; try a wider one"
    elif not any(crossing.omega for crossing in diagram.crossings):
        reason = "there is no Hopf point in the range; try a wider one"
    else:
        values = [value for branch in diagram.orbit_branches for value in branch.values]
        reasons = list(diagram.notes)
        if values:
            reach = f"{name} = {min(values):.6g} to {max(values):.6g}"
            reasons.insert(0, f"the cycles span {reach}; choose a value there with --set")
        reason = "; ".join(reasons)
    raise NoCycle(f"{model.file}: found no cycle at {name} = {value:g}: {reason}")
