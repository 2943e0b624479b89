"""lagcheck equilibria"""

import argparse
from pathlib import Path
from typing import Any

from lagcheck.analysis import Equilibrium, equilibrium_near, find_equilibria
from lagcheck.analysis.equilibria.equilibrium import held_clause, held_totals
from lagcheck.cli.options import check_targets, read_model, read_near, refuse_overwriting
from lagcheck.errors import UnsupportedModel
from lagcheck.model.seasons import without_idle_seasons
from lagcheck.output import complex_text, note, pairs, print_json, print_table


def run(arguments: argparse.Namespace) -> int:
    model = without_idle_seasons(read_model(arguments))
    near = read_near(arguments.near, model)
    check_targets(model, None, arguments.plot)
    refuse_overwriting(arguments)
    found = [equilibrium_near(model, near)] if near else find_equilibria(model)
    key = "multipliers" if model.is_map else "roots"
    listed = [_described(equilibrium, key) for equilibrium in found]
    if totals := held_totals(model):
        note(held_clause(totals))
    for remark in dict.fromkeys(entry["note"] for entry in listed if "note" in entry):
        note(remark)
    if any(entry.get("virtual") for entry in listed):
        note("a virtual equilibrium lies beyond a threshold; a run from the near side fires first")
    if not found:
        note("found no equilibrium without a negative state; --near looks for one of any sign")
    if drawn := arguments.plot and [e for e, d in zip(found, listed, strict=True) if d[key]]:
        from lagcheck.report import figures
        from lagcheck.report.figures import bifurcations

        figures.save(lambda: bifurcations.spectra_figure(drawn), Path(arguments.plot))
    if arguments.json:
        print_json({"equilibria": listed} | ({"conserved": totals} if totals else {}))
    elif found:
        rows = [[*e["state"].values(), _stability_text(e), _root_text(e[key])] for e in listed]
        leading = "largest multiplier" if model.is_map else "rightmost root"
        print_table([*model.states, "stability", leading], rows)
    return 0


def _described(equilibrium: Equilibrium, key: str) -> dict[str, Any]:
    entry: dict[str, Any] = {"state": equilibrium.state, "stable": None, key: []}
    entry["isolated"] = equilibrium.isolated
    if equilibrium.model.threshold_impulses:
        entry["virtual"] = equilibrium.is_virtual
    if not equilibrium.isolated:
        entry["note"] = "some equilibria form a continuum; one point of each is listed"
    try:
        verdict = equilibrium.verdict
        entry["stable"] = equilibrium.stable
        if verdict.root is None and not verdict.is_on_switch:
            entry["note"] = f"at an equilibrium, {verdict.reason}"
        elif verdict.root is None:
            entry["note"] = f"an equilibrium lies on a switch, so it has no {key}; {verdict.reason}"
        else:
            is_map = equilibrium.model.is_map
            entry[key] = pairs(equilibrium.multipliers if is_map else equilibrium.roots)
    except UnsupportedModel as reason:
        entry["note"] = str(reason)
    return entry


def _stability_text(entry: dict[str, Any]) -> str:
    word = {True: "stable", False: "not stable", None: "unknown"}[entry["stable"]]
    return f"{word}, virtual" if entry.get("virtual") else word


def _root_text(roots: list[list[float]]) -> str:
    return complex_text(complex(*roots[0])) if roots else ""
