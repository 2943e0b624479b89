"""lagcheck hopf"""

import argparse

from lagcheck.analysis.continuation.branch import Family
from lagcheck.analysis.continuation.crossings import Crossing, Scan, merged
from lagcheck.analysis.spectrum.normal_form import strong_resonance
from lagcheck.cli.options import read_model, read_near, read_range
from lagcheck.model.seasons import without_idle_seasons
from lagcheck.output import note, print_json, print_table


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    name, lo, hi = read_range(arguments.vary, model)
    model = without_idle_seasons(model, moving=[name])
    family = Family(model, name, lo, hi)
    scans = [Scan(branch) for branch in family.branches(read_near(arguments.near, model))]
    points = merged(point for scan in scans for point in scan.crossings() if point.is_hopf)
    for remark in dict.fromkeys(remark for scan in scans for remark in scan.notes):
        note(remark)
    span = f"for {name} from {lo:g} to {hi:g}"
    if not scans:
        note(f"found no positive equilibrium {span}; --near follows one of any sign")
    elif not points:
        what = "Neimark-Sacker" if model.is_map else "Hopf"
        note(f"there is no {what} point {span}; try a wider range")
    elif model.is_map:
        note("these are Neimark-Sacker points, with the multipliers exp(+-i*omega)")
    if any(point.kind == "period doubling" for scan in scans for point in scan.crossings()):
        note("a multiplier passes -1 in this range; `lagcheck branch` gives the period doublings")
    if arguments.json:
        keys = ("value", "omega", "state", "crossing", "lyapunov")
        listed = [{key: getattr(point, key) for key in keys} for point in points]
        print_json(
            {"hopf": listed} | ({"conserved": family.held_totals()} if family.totals else {})
        )
    elif points:
        rows: list[list[str | float]] = [
            [p.value, p.omega, f"{p.crossing:.6g}", _direction_at(p), *p.state.values()]
            for p in points
        ]
        print_table([name, "omega", "crossing", "lyapunov", *model.states], rows)
    return 0


def _direction_at(point: Crossing) -> str:
    resonance = strong_resonance(point.omega) if point.kind == "torus" else None
    return direction(point.lyapunov, resonance)


def direction(lyapunov: float | None, resonance: str | None = None) -> str:
    if resonance:
        return f"undefined (strong resonance {resonance})"
    if lyapunov is None:
        return "undefined"
    kind = "supercritical" if lyapunov < 0 else "subcritical" if lyapunov > 0 else "degenerate"
    return f"{lyapunov:.6g} ({kind})"
