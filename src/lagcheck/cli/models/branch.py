"""lagcheck branch"""

import argparse
import math
from pathlib import Path
from typing import Any

from lagcheck.analysis.continuation.diagram import Diagram, Stretch, bifurcation_diagram
from lagcheck.analysis.continuation.doubling import add_doubled_branches
from lagcheck.analysis.spectrum.normal_form import strong_resonance
from lagcheck.cli.models.hopf import direction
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
from lagcheck.output import note, print_json, print_table


def run(arguments: argparse.Namespace) -> int:
    model = read_model(arguments)
    spans = [read_range(text, model) for text in arguments.vary]
    model = without_idle_seasons(model, moving=[name for name, _, _ in spans])
    near = read_near(arguments.near, model)
    check_targets(model, None, arguments.plot)
    refuse_overwriting(arguments)
    if len(spans) > 2:
        raise InputError("--vary takes one parameter for a diagram, or two for a chart")
    if len(spans) == 2:
        return _chart(arguments, model, spans, near)
    diagram = bifurcation_diagram(model, *spans[0], near, cycles=not arguments.no_cycles)
    if is_driven(model) and not model.is_map:
        add_doubled_branches(diagram)
    for remark in diagram.notes:
        note(remark)
    if not diagram.stretches:
        note("found no positive equilibrium in the range; --near follows one of any sign")
    if arguments.plot and (diagram.stretches or model.is_map):
        from lagcheck.report import figures
        from lagcheck.report.figures import bifurcations

        figures.save(lambda: bifurcations.diagram_figure(diagram), Path(arguments.plot))
    points = _points(diagram)
    if arguments.json:
        stretches = [_stretch(stretch, model) for stretch in diagram.stretches]
        print_json(
            {
                "parameter": diagram.parameter,
                "points": points,
                "branches": stretches,
                "notes": diagram.notes,
            }
        )
    elif diagram.stretches:
        _print_diagram(diagram, points)
    return 0


def _points(diagram: Diagram) -> list[dict[str, Any]]:
    keys = ("kind", "value", "state", "omega", "crossing", "lyapunov")
    points = [{key: getattr(crossing, key) for key in keys} for crossing in diagram.crossings]
    for point in points:
        if point["kind"] == "torus":
            point["resonance"] = strong_resonance(point["omega"])
    points += [
        {
            "kind": e.kind,
            "value": e.value,
            "period": e.orbit.period,
            "min": e.orbit.min,
            "max": e.orbit.max,
            **({"order": e.orbit.order} if diagram.model.threshold_impulses else {}),
        }
        for e in diagram.events
    ]
    return sorted(points, key=lambda point: point["value"])


def _stretch(stretch: Stretch, model: Model) -> dict[str, Any]:
    low, high = (
        dict(zip(model.states, edge.T.tolist(), strict=True))
        for edge in (stretch.low, stretch.high)
    )
    common = {"stable": stretch.stable, "values": stretch.values.tolist()}
    if stretch.periods is None:
        return {"kind": "equilibrium", **common, "states": low}
    if model.threshold_impulses:
        common["order"] = stretch.order
    if stretch.points is not None:
        common["points"] = dict(
            zip(model.states, stretch.points.transpose(2, 0, 1).tolist(), strict=True)
        )
    return {"kind": "orbit", **common, "period": stretch.periods.tolist(), "min": low, "max": high}


def _print_diagram(diagram: Diagram, points: list[dict[str, Any]]) -> None:
    def absent(highest: dict[str, float]) -> str:
        return ", ".join(name for name, value in highest.items() if abs(value) < 1e-100)

    rows: list[list[str | float]] = []
    for stretch in diagram.stretches:
        sizes = (abs(stretch.low) + abs(stretch.high)).max(axis=0)
        kind = "equilibrium" if stretch.periods is None else "orbit"
        if diagram.model.is_map:
            kind = "fixed point" if stretch.periods is None else f"{stretch.periods[0]:g}-cycle"
        if stretch.order:
            kind = f"cycle of order {stretch.order}"
        ends = [f"{value:.6g}" for value in sorted(stretch.values[[0, -1]])]
        without = absent(dict(zip(diagram.model.states, sizes, strict=True)))
        rows.append([kind, "stable" if stretch.stable else "unstable", *ends, without])
    print_table(["branch", "stability", "from", "to", "at zero"], rows)
    print()
    rows = []
    for point in points:
        detail = f"period {point['period']:.8g}" if "period" in point else ""
        if point.get("order"):
            detail += f", order {point['order']}"
        if point["kind"] == "hopf":
            detail = f"omega {point['omega']:.8g}, {direction(point['lyapunov'])}"
        kind = point["kind"]
        if diagram.model.is_map and kind == "torus":
            kind = "Neimark-Sacker"
        if diagram.model.is_map and point.get("omega"):
            detail = f"omega {point['omega']:.8g}, " if kind == "Neimark-Sacker" else ""
            detail += direction(point["lyapunov"], point.get("resonance"))
        rows.append([kind, point["value"], detail, absent(point.get("state") or point["max"])])
    if rows:
        print_table(["point", diagram.parameter, "", "at zero"], rows)
    else:
        print("There is no bifurcation in this range.")


def _chart(
    arguments: argparse.Namespace,
    model: Model,
    spans: list[tuple[str, float, float]],
    near: dict[str, float] | None,
) -> int:
    from lagcheck.analysis.continuation.hopf_curves import hopf_curves

    chart, names = hopf_curves(model, spans[0], spans[1], near), [span[0] for span in spans]
    if not chart.curves:
        note("found no Hopf point in these ranges; try wider ones, or another --near")
    elif arguments.plot:
        from lagcheck.report import figures
        from lagcheck.report.figures import bifurcations

        figures.save(lambda: bifurcations.chart_figure(chart), Path(arguments.plot))
    if arguments.json:
        curves = [
            {
                "values": dict(zip(names, curve.parameters.T.tolist(), strict=True)),
                "omega": curve.omega.tolist(),
                "lyapunov": [None if math.isnan(c) else c for c in curve.lyapunov.tolist()],
                "turns": [
                    dict(zip(names, row, strict=True))
                    for row in curve.parameters[curve.turns].tolist()
                ],
            }
            for curve in chart.curves
        ]
        print_json({"curves": curves})
    elif chart.curves:
        rows: list[list[str | float]] = []
        for number, curve in enumerate(chart.curves, 1):
            marks = [(0, "end"), *((k, "change of direction") for k in curve.turns), (-1, "end")]
            rows += [[str(number), mark, *curve.parameters[k], curve.omega[k]] for k, mark in marks]
        print_table(["Hopf curve", "point", *names, "omega"], rows)
    return 0
